//! The files of a tree that can matter, as far as `.gitignore` leaves them in.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use crate::daemon::sources::Stamp;
use crate::{frontend, input, task};

/// What a file may be to us, by its name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::daemon) enum Kind {
    Source,
    Header,
    /// An SV-COMP task definition.
    Task,
    /// A configuration, script, property, compilation database or plugin.
    Definition,
    IgnoreRules,
}

impl Kind {
    pub fn of(path: &Path) -> Option<Kind> {
        Some(match (path.file_name()?.to_str()?, path.extension().and_then(|it| it.to_str())) {
            _ if task::is_c_file(path) => Kind::Source,
            _ if task::is_definition(path) => Kind::Task,
            (_, Some("h" | "inc" | "def")) => Kind::Header,
            (super::DATABASE, _) | (_, Some("ron" | "rhai" | "prp" | "so")) => Kind::Definition,
            (".gitignore" | ".ignore", _) => Kind::IgnoreRules,
            _ => return None,
        })
    }
}

/// What a look at some files has found.
#[derive(Default)]
pub(in crate::daemon) struct Difference {
    pub may_change_tasks: bool,
    /// Whether any header is new or changed.
    pub has_headers: bool,
    pub new_headers: Vec<PathBuf>,
}

pub(in crate::daemon) struct Files {
    pub(super) root: PathBuf,
    folders: Vec<PathBuf>,
    /// Sources, headers and task definitions.
    files: BTreeMap<PathBuf, File>,
}

struct File {
    stamp: Stamp,
    /// Whether it defines each of the functions that we have looked for.
    defines: Vec<(String, bool)>,
}

impl Files {
    pub fn new(root: PathBuf) -> Files {
        Files { root, folders: Vec::new(), files: BTreeMap::new() }
    }

    pub fn folders(&self) -> impl Iterator<Item = &Path> {
        self.folders.iter().map(PathBuf::as_path)
    }

    /// The files of a kind, relative to the root.
    pub(super) fn of_kind(&self, kind: Kind) -> Vec<PathBuf> {
        let paths = self.files.keys().filter(|path| Kind::of(path) == Some(kind));
        paths.filter_map(|path| Some(path.strip_prefix(&self.root).ok()?.to_owned())).collect()
    }

    pub(super) fn defines(&mut self, file: &Path, function: &str) -> bool {
        let path = self.root.join(file);
        let Some(File { defines, .. }) = self.files.get_mut(&path) else { return false };
        if !defines.iter().any(|(known, _)| known == function) {
            defines.push((function.to_owned(), scan(&path, function)));
        }
        defines.iter().any(|(known, is_defined)| known == function && *is_defined)
    }

    /// Looks at the whole tree.
    pub fn walk(&mut self, difference: &mut Difference) {
        let mut found = BTreeSet::new();
        self.folders.clear();
        // As for git, rules from above the tree count only as far up as its repository reaches.
        let is_in_git = self.root.ancestors().any(|folder| folder.join(".git").exists());
        let mut walk = ignore::WalkBuilder::new(&self.root);
        for entry in walk.require_git(is_in_git).parents(is_in_git).build().flatten() {
            if entry.file_type().is_some_and(|it| it.is_dir()) {
                self.folders.push(entry.into_path());
            } else if matches!(
                Kind::of(entry.path()),
                Some(Kind::Source | Kind::Header | Kind::Task)
            ) {
                self.look_at(entry.path(), difference);
                found.insert(entry.into_path());
            }
        }
        self.files.retain(|path, _| found.contains(path));
    }

    /// Looks at these files. Returns `false` if one is new, so that only a walk can tell whether
    /// it is ignored.
    pub fn update(&mut self, paths: &BTreeSet<PathBuf>, difference: &mut Difference) -> bool {
        let mut is_complete = true;
        for path in paths {
            if self.files.contains_key(path) {
                self.look_at(path, difference);
            } else {
                if Kind::of(path) == Some(Kind::Header) {
                    difference.has_headers = true;
                    difference.new_headers.push(path.clone());
                }
                is_complete &= !path.starts_with(&self.root) || !path.is_file();
            }
        }
        is_complete
    }

    fn look_at(&mut self, path: &Path, difference: &mut Difference) {
        let Some(stamp) = Stamp::of(path) else {
            difference.may_change_tasks |= self.files.remove(path).is_some();
            return;
        };
        let is_header = Kind::of(path) == Some(Kind::Header);
        match self.files.get_mut(path) {
            Some(file) if file.stamp == stamp => return,
            Some(file) => {
                file.stamp = stamp;
                difference.may_change_tasks |= task::is_definition(path);
                for (function, is_defined) in &mut file.defines {
                    difference.may_change_tasks |=
                        std::mem::replace(is_defined, scan(path, function)) != *is_defined;
                }
            }
            None => {
                self.files.insert(path.to_owned(), File { stamp, defines: Vec::new() });
                difference.new_headers.extend(is_header.then(|| path.to_owned()));
            }
        }
        difference.has_headers |= is_header;
    }
}

fn scan(path: &Path, function: &str) -> bool {
    let text = input::read_bytes(path).and_then(|bytes| input::normalise(path, bytes));
    text.is_ok_and(|text| frontend::defines_function(&text, function))
}
