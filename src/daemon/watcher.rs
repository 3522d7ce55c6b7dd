//! The system's notices of changed files. Folders are watched, since a save by rename ends a watch
//! on the file; and each by itself, so that ignored ones cost nothing.

use std::collections::BTreeSet;
use std::ops::Bound;
use std::path::{Path, PathBuf};

use crossbeam::channel::Sender;
use notify::{ErrorKind, EventKindMask, RecommendedWatcher, RecursiveMode, Watcher as _};

use super::Message;

pub(super) enum Change {
    /// Something has happened to this file or folder.
    At(PathBuf),
    /// Notices were lost.
    Anywhere,
}

pub(super) struct Watcher {
    /// `None` if changes must be polled for.
    system: Option<RecommendedWatcher>,
    watched: BTreeSet<PathBuf>,
    /// Why the system can't be used, until that is reported.
    pub failure: Option<String>,
}

impl Watcher {
    pub fn new(poll: bool, daemon: Sender<Message>) -> Watcher {
        let forward = move |event: notify::Result<notify::Event>| {
            let changes = match event {
                Ok(event) if !event.need_rescan() => {
                    event.paths.into_iter().map(Change::At).collect()
                }
                _ => vec![Change::Anywhere],
            };
            changes.into_iter().for_each(|change| drop(daemon.send(Message::Changed(change))));
        };
        // Our own reads must not wake us.
        let config = notify::Config::default().with_event_kinds(EventKindMask::CORE);
        let system = (!poll).then(|| RecommendedWatcher::new(forward, config)).transpose();
        let failure = system.as_ref().err().map(ToString::to_string);
        Watcher { system: system.ok().flatten(), watched: BTreeSet::new(), failure }
    }

    pub fn must_poll(&self) -> bool {
        self.system.is_none()
    }

    /// Watches a folder or, until it exists, the nearest one above it. Says whether that is new.
    pub fn add(&mut self, folder: &Path) -> bool {
        let Some(system) = &mut self.system else { return false };
        let known_or_real = |it: &&Path| self.watched.contains(*it) || it.is_dir();
        let Some(folder) = folder.ancestors().find(known_or_real) else { return false };
        if !self.watched.insert(folder.to_owned()) {
            return false;
        }
        if let Err(error) = system.watch(folder, RecursiveMode::NonRecursive)
            && matches!(error.kind, ErrorKind::MaxFilesWatch)
        {
            (self.system, self.failure) = (None, Some(error.to_string()));
        }
        true
    }

    /// Watches these folders and no others. Says whether any is new.
    pub fn set(&mut self, folders: &BTreeSet<&Path>) -> bool {
        let leads_to_one = |watched: &Path| {
            let mut from = folders.range::<Path, _>((Bound::Included(watched), Bound::Unbounded));
            from.next().is_some_and(|folder| folder.starts_with(watched))
        };
        self.remove(self.watched.iter().filter(|it| !leads_to_one(it)).cloned().collect());
        folders.iter().filter(|folder| self.add(folder)).count() > 0
    }

    /// Drops the watches at and below a path, which a rename or a deletion has made worthless.
    /// Says whether there were any.
    pub fn drop_below(&mut self, path: &Path) -> bool {
        let from = self.watched.range::<Path, _>((Bound::Included(path), Bound::Unbounded));
        let below: Vec<PathBuf> = from.take_while(|it| it.starts_with(path)).cloned().collect();
        let were_any = !below.is_empty();
        self.remove(below);
        were_any
    }

    fn remove(&mut self, folders: Vec<PathBuf>) {
        for folder in folders {
            self.watched.remove(&folder);
            // The system has dropped the watch of a deleted folder by itself.
            self.system.iter_mut().for_each(|system| drop(system.unwatch(&folder)));
        }
    }
}
