//! Which tasks have read which files, and how those files looked. An event is only a hint to
//! look again, so polling and lost events need no code of their own.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsStr;
use std::ops::Bound;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use super::entry::Name;

/// Differs between any two versions of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Stamp {
    /// Unlike the time of modification, no program can set this back.
    pub changed: SystemTime,
    inode: u64,
    bytes: u64,
}

impl Stamp {
    /// `None` if there is no such file.
    pub fn of(path: &Path) -> Option<Stamp> {
        let file = path.metadata().ok().filter(|it| it.is_file())?;
        let since_epoch = Duration::new(file.ctime().max(0) as u64, file.ctime_nsec() as u32);
        Some(Stamp {
            changed: SystemTime::UNIX_EPOCH + since_epoch,
            inode: file.ino(),
            bytes: file.len(),
        })
    }
}

#[derive(Default)]
pub(super) struct Sources {
    files: BTreeMap<PathBuf, Source>,
}

struct Source {
    stamp: Option<Stamp>,
    readers: BTreeSet<Name>,
}

impl Source {
    fn has_changed(&mut self, path: &Path) -> bool {
        std::mem::replace(&mut self.stamp, Stamp::of(path)) != self.stamp
    }
}

impl Sources {
    /// Notes that `task` reads a file, and says whether that is news.
    pub fn add(&mut self, task: &Name, path: &Path) -> bool {
        let unread = || Source { stamp: Stamp::of(path), readers: BTreeSet::new() };
        self.files.entry(path.to_owned()).or_insert_with(unread).readers.insert(task.clone())
    }

    /// Notes that `task` reads no files but these.
    pub fn restrict(&mut self, task: &str, paths: &BTreeSet<PathBuf>) {
        self.files.retain(|path, source| {
            if source.readers.contains(task) && !paths.contains(path) {
                source.readers.remove(task);
            }
            !source.readers.is_empty()
        });
    }

    pub fn is_read_by(&self, task: &str, path: &Path) -> bool {
        self.files.get(path).is_some_and(|source| source.readers.contains(task))
    }

    pub fn folders(&self) -> impl Iterator<Item = &Path> {
        self.files.keys().filter_map(|path| path.parent())
    }

    /// Looks again at the files at or below `path`. Returns the readers of those that have changed.
    pub fn check_below(&mut self, path: &Path) -> BTreeSet<Name> {
        let from = self.files.range_mut::<Path, _>((Bound::Included(path), Bound::Unbounded));
        readers_of_changed(from.take_while(|(file, _)| file.starts_with(path)))
    }

    /// The same for the files that `task` reads.
    pub fn check_task(&mut self, task: &str) -> BTreeSet<Name> {
        readers_of_changed(
            self.files.iter_mut().filter(|(_, source)| source.readers.contains(task)),
        )
    }

    /// The tasks for which one of these new headers may hide another of the same name.
    pub fn shadowed_by(&self, headers: &[PathBuf]) -> BTreeSet<Name> {
        let unread = headers.iter().filter(|header| !self.files.contains_key(*header));
        let names: BTreeSet<Option<&OsStr>> = unread.map(|header| header.file_name()).collect();
        let hidden = self.files.iter().filter(|(path, _)| names.contains(&path.file_name()));
        hidden.flat_map(|(_, source)| source.readers.iter().cloned()).collect()
    }
}

fn readers_of_changed<'s>(
    files: impl Iterator<Item = (&'s PathBuf, &'s mut Source)>,
) -> BTreeSet<Name> {
    let changed = files.filter_map(|(path, source)| source.has_changed(path).then_some(source));
    changed.flat_map(|source| source.readers.iter().cloned()).collect()
}

/// The paths at which a change to this file can show: the one given, and where its links lead.
pub(super) fn spellings(path: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let in_real_folder = || {
        let path = std::path::absolute(path).ok()?;
        let folder = path.parent()?.canonicalize();
        Some(folder.ok().zip(path.file_name()).map_or(path.clone(), |(it, name)| it.join(name)))
    };
    in_real_folder().into_iter().chain(path.canonicalize())
}
