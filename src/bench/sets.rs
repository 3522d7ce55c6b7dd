//! Finding the tasks that `.yml` files, `.set` files, folders and patterns name.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::config::read_property;
use crate::engine::Verdict;
use crate::frontend::Property;
use crate::input::{self, InputError};
use crate::task::{Definition, is_definition};

/// One task of a benchmark.
#[derive(Clone, Debug)]
pub struct Entry {
    pub(super) definition: PathBuf,
    /// The set file, folder or pattern that it came from.
    pub(super) set: String,
    pub(super) expected: Option<Verdict>,
    property: PathBuf,
    /// The definition, and the files that it names.
    pub(super) files: Vec<PathBuf>,
}

/// The tasks that a command line names, each once.
#[derive(Debug, Default)]
pub struct Selection {
    /// Those that can be run.
    pub entries: Vec<Entry>,
    /// The number of those that lack the property, or have none that can be checked.
    pub skipped: usize,
}

impl Selection {
    /// Reads the definitions. With a `property`, only the tasks that list an equal one count.
    pub fn find(sources: &[PathBuf], property: Option<&Path>) -> Result<Selection, InputError> {
        let wanted = property.map(read_property).transpose()?;
        let (mut selection, mut seen) = (Selection::default(), BTreeSet::new());
        for source in sources {
            for (set, path) in definitions(source)? {
                if seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone())) {
                    match Entry::read(set, path, wanted.as_ref())? {
                        Some(entry) => selection.entries.push(entry),
                        None => selection.skipped += 1,
                    }
                }
            }
        }
        if selection.entries.is_empty() {
            return Err(InputError::general("none of the tasks has a property to check"));
        }
        Ok(selection)
    }
}

impl Entry {
    fn read(
        set: String,
        path: PathBuf,
        wanted: Option<&Property>,
    ) -> Result<Option<Entry>, InputError> {
        let definition = Definition::read(&path)?;
        for (file, expected) in &definition.properties {
            // A property that we can't check is no fault, but a missing file is.
            input::read_bytes(file)?;
            if read_property(file).is_ok_and(|found| wanted.is_none_or(|it| *it == found)) {
                let files = [&definition.files[..], &[path.clone(), file.clone()]].concat();
                let (property, expected) = (file.clone(), *expected);
                return Ok(Some(Entry { definition: path, set, expected, property, files }));
            }
        }
        Ok(None)
    }

    pub(super) fn arguments(&self) -> Vec<String> {
        let property = format!("--property={}", self.property.display());
        vec![property, "--".to_owned(), self.definition.display().to_string()]
    }
}

/// The definitions that one argument names, each with the name of its set.
fn definitions(source: &Path) -> Result<Vec<(String, PathBuf)>, InputError> {
    let name = source.to_string_lossy();
    let paths = if source.is_dir() {
        matches(source, "**/*.yml")
    } else if source.exists() {
        Ok(vec![source.to_owned()])
    } else {
        matches(Path::new(""), &name)
    };
    let mut found = Vec::new();
    for path in paths.map_err(|cause| InputError::in_file(source, cause))? {
        if path.extension().is_some_and(|extension| extension == "set") {
            let set = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
            found.extend(members(&path)?.into_iter().map(|member| (set.clone(), member)));
        } else if is_definition(&path) {
            let set = if path == source { "other".into() } else { name.clone() };
            found.push((set.into_owned(), path));
        } else {
            return Err(InputError::in_file(path, "expected a .yml task or a .set file"));
        }
    }
    Ok(found)
}

/// A set file has one pattern a line, relative to its folder, and comments after `#`.
fn members(set: &Path) -> Result<Vec<PathBuf>, InputError> {
    let mut members = Vec::new();
    for (number, line) in (1..).zip(input::read_text(set)?.lines().map(str::trim)) {
        if !line.is_empty() && !line.starts_with('#') {
            let found = matches(&set.with_file_name(""), line);
            members.extend(found.map_err(|cause| InputError::at(set, number, 1, cause))?);
        }
    }
    Ok(members)
}

fn matches(folder: &Path, pattern: &str) -> Result<Vec<PathBuf>, String> {
    let whole = Path::new(&glob::Pattern::escape(&folder.to_string_lossy())).join(pattern);
    let paths = glob::glob(&whole.to_string_lossy()).map_err(|error| error.msg.to_owned())?;
    match paths.collect::<Result<Vec<_>, _>>().map_err(|error| error.to_string())? {
        paths if paths.is_empty() => Err(format!("no file matches `{pattern}`")),
        paths => Ok(paths),
    }
}
