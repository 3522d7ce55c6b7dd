//! Finds the problems among the files of a download.

use std::path::{Path, PathBuf};

use crate::frontend::defines_function;
use crate::input::{self, InputError};
use crate::task::is_c_file;

/// One problem of the challenge.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    /// What its rows start with: the number in the name of its first file, or else that name.
    pub name: String,
    /// Its C files, the main one first.
    pub files: Vec<PathBuf>,
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

fn numbers(text: &str) -> impl DoubleEndedIterator<Item = &str> {
    text.split(|it: char| !it.is_ascii_digit()).filter(|digits| !digits.is_empty())
}

/// Whether a file is a further part of another, as `Problem4External.c` is of `Problem4.c`.
fn is_part_of(part: &Path, main: &Path) -> bool {
    let suffix = stem(part).strip_prefix(&stem(main)).and_then(|rest| rest.chars().next());
    part.parent() == main.parent() && suffix.is_some_and(char::is_alphabetic)
}

fn files_below(folder: &Path, depth: Option<usize>) -> Result<Vec<PathBuf>, InputError> {
    let mut walk = ignore::WalkBuilder::new(folder);
    let entries = walk.standard_filters(false).hidden(true).max_depth(depth).build();
    let unreadable =
        |error| InputError::in_file(folder, format!("cannot read the folder: {error}"));
    let paths = entries.map(|entry| entry.map(ignore::DirEntry::into_path).map_err(unreadable));
    let mut paths = paths.collect::<Result<Vec<_>, _>>()?;
    paths.retain(|path| path.is_file());
    paths.sort();
    Ok(paths)
}

fn mains_and_parts(files: Vec<PathBuf>) -> Result<(Vec<PathBuf>, Vec<PathBuf>), InputError> {
    let (mut mains, mut parts) = (Vec::new(), Vec::new());
    for file in files {
        let text = input::normalise(&file, input::read_bytes(&file)?)?;
        let kind = if defines_function(&text, "main") { &mut mains } else { &mut parts };
        kind.push(file);
    }
    Ok((mains, parts))
}

impl Problem {
    /// The problems in these files and folders, by rising number. Each file that defines `main` is
    /// one. If only one of the named files does, the others are all parts of it.
    pub fn find(paths: &[PathBuf]) -> Result<Vec<Problem>, InputError> {
        let (folders, named): (Vec<_>, Vec<_>) = paths.iter().cloned().partition(|it| it.is_dir());
        let (mains, parts) = mains_and_parts(named)?;
        let mut problems = match mains.len() {
            0 if parts.is_empty() => Vec::new(),
            0 | 1 => vec![Problem::of([mains, parts].concat())],
            _ => Problem::each_with_its_parts((mains, parts)),
        };
        for folder in folders {
            let mut files = files_below(&folder, None)?;
            files.retain(|path| is_c_file(path));
            let found = Problem::each_with_its_parts(mains_and_parts(files)?);
            if found.is_empty() {
                return Err(InputError::in_file(folder, "no C file in the folder defines `main`"));
            }
            problems.extend(found);
        }
        problems.sort_by_key(|problem| problem.name.parse::<u64>().ok());
        Ok(problems)
    }

    fn each_with_its_parts((mains, parts): (Vec<PathBuf>, Vec<PathBuf>)) -> Vec<Problem> {
        let with_parts = |main: &PathBuf| {
            let parts = parts.iter().filter(|part| is_part_of(part, main));
            Problem::of(std::iter::once(main).chain(parts).cloned().collect())
        };
        mains.iter().map(with_parts).collect()
    }

    fn of(files: Vec<PathBuf>) -> Problem {
        let stem = stem(&files[0]);
        let name = numbers(&stem).next().unwrap_or(&stem).to_owned();
        Problem { name, files }
    }

    /// Its file of formulas in a folder, or beside it: the one named `constraints*.txt` or
    /// `properties*.txt`, or where there is a choice the one that ends in its number.
    pub fn formulas(&self, folder: Option<&Path>) -> Result<PathBuf, InputError> {
        let beside =
            self.files[0].parent().filter(|it| *it != Path::new("")).unwrap_or(Path::new("."));
        let mut found = files_below(folder.unwrap_or(beside), folder.is_none().then_some(1))?;
        found.retain(|path| {
            path.extension().is_some_and(|extension| extension == "txt")
                && ["constraints", "properties"].iter().any(|start| stem(path).starts_with(start))
        });
        let mut neighbours = files_below(beside, Some(1))?;
        neighbours.retain(|path| is_c_file(path));
        let is_alone = folder.is_none() && neighbours.len() == self.files.len();
        if found.len() > 1 || !is_alone {
            found.retain(|path| numbers(&stem(path)).next_back() == Some(&self.name));
        }
        match <[PathBuf; 1]>::try_from(found) {
            Ok([only]) => Ok(only),
            Err(_) => Err(InputError::in_file(
                &self.files[0],
                "cannot tell which file has its formulas; name it with `--ltl FILE`",
            )),
        }
    }
}
