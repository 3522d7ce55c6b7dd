//! From changed files to the tasks that must run again.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::entry::{Name, SETTLING_TIME, State};
use super::project::{Difference, Kind};
use super::sources::spellings;
use super::watcher::Change;
use super::{Daemon, POLL_INTERVAL};

/// Changes that never pause are taken in this often.
const LONGEST_BURST: Duration = Duration::from_millis(250);

/// Changes that may alter which tasks there are, gathered until their burst is over.
pub(super) struct Pending {
    first: Instant,
    last: Instant,
    files: BTreeSet<PathBuf>,
    has_definitions: bool,
    needs_sweep: bool,
}

impl Pending {
    pub fn due(&self) -> Instant {
        (self.last + SETTLING_TIME).min(self.first + LONGEST_BURST)
    }
}

impl Daemon<'_> {
    /// Results go stale at once. All that takes longer waits for the end of the burst.
    pub(super) fn notice(&mut self, change: Change) {
        let Change::At(path) = change else { return self.pending().needs_sweep = true };
        let stale = self.sources.check_below(&path);
        self.queue_all(stale);
        match Kind::of(&path) {
            _ if self.watcher.drop_below(&path) || path.is_dir() => {
                self.pending().needs_sweep = true
            }
            Some(Kind::IgnoreRules) => self.pending().needs_sweep = true,
            Some(Kind::Definition) => self.pending().has_definitions = true,
            _ if self.definitions.contains_key(&path) => self.pending().has_definitions = true,
            Some(_) => drop(self.pending().files.insert(path)),
            None => {}
        }
    }

    fn pending(&mut self) -> &mut Pending {
        let now = Instant::now();
        let (files, has_definitions, needs_sweep) = Default::default();
        let new = Pending { first: now, last: now, files, has_definitions, needs_sweep };
        let pending = self.pending.get_or_insert(new);
        pending.last = now;
        pending
    }

    pub(super) fn take_in(&mut self, pending: Pending) {
        let mut difference = Difference::default();
        let is_local =
            |tree: &mut super::Tree| tree.project.files.update(&pending.files, &mut difference);
        if pending.needs_sweep || !self.trees.iter_mut().all(is_local) {
            self.follow(&difference);
            return self.sweep();
        }
        self.follow(&difference);
        if pending.has_definitions || difference.may_change_tasks {
            self.redefine();
            if self.look_at_header_folders() {
                self.pending().needs_sweep = true;
                self.follow(&Difference { has_headers: true, ..Difference::default() });
            }
        }
    }

    /// Looks at everything, as if no notice had come.
    pub(super) fn sweep(&mut self) {
        // What appears in a folder before it is watched shows only in another round.
        loop {
            let mut difference = Difference::default();
            self.trees.iter_mut().for_each(|tree| tree.project.files.walk(&mut difference));
            let stale = self.sources.check_below(Path::new("/"));
            self.queue_all(stale);
            self.redefine();
            difference.has_headers |= self.look_at_header_folders();
            self.follow(&difference);
            if !self.watch_all() {
                break;
            }
        }
        self.next_poll = self.watcher.must_poll().then(|| Instant::now() + POLL_INTERVAL);
        if let Some(cause) = self.watcher.failure.take() {
            self.out.warning(None, &format!("cannot watch for changes ({cause}); polling instead"));
        }
    }

    /// Whether a file has come or gone where tasks look for headers, which a walk may leave out.
    fn look_at_header_folders(&mut self) -> bool {
        let tasks = self.tasks.values().filter_map(|entry| entry.task.as_ref().ok());
        let flags = tasks.flat_map(|task| &task.files).flat_map(|file| &file.flags);
        let folders: BTreeSet<&Path> = flags.map(Path::new).filter(|it| it.is_absolute()).collect();
        let with_time = |folder: PathBuf| {
            let modified = folder.metadata().and_then(|it| it.modified()).ok();
            (folder, modified)
        };
        let folders = folders.into_iter().flat_map(spellings).map(with_time).collect();
        std::mem::replace(&mut self.header_folders, folders) != self.header_folders
    }

    fn watch_all(&mut self) -> bool {
        let mut searched: Vec<PathBuf> = self.header_folders.keys().cloned().collect();
        searched.extend(self.trees.iter().map(|tree| tree.project.script_folder()));
        searched.extend_from_slice(&self.plugin_folders);

        let mut folders: BTreeSet<&Path> = searched.iter().map(PathBuf::as_path).collect();
        folders.extend(self.trees.iter().flat_map(|tree| tree.project.files.folders()));
        folders.extend(self.definitions.keys().filter_map(|path| path.parent()));
        folders.extend(self.sources.folders());
        self.watcher.set(&folders)
    }

    /// Watches the folder of a file that has turned out to matter.
    pub(super) fn watch(&mut self, file: &Path) {
        self.watcher.add(file.parent().unwrap_or(file));
        if self.watcher.failure.is_some() {
            self.pending().needs_sweep = true;
        }
    }

    /// Headers also matter to tasks that have not read them: one may hide another, or be the one
    /// that a task is missing or has failed in.
    fn follow(&mut self, difference: &Difference) {
        if !difference.has_headers {
            return;
        }
        let mut affected = self.sources.shadowed_by(&difference.new_headers);
        for (name, entry) in &mut self.tasks {
            match &mut entry.state {
                State::Refused(_) if entry.task.is_ok() => drop(affected.insert(name.clone())),
                State::Running(running) => running.has_missed_a_header = true,
                _ => {}
            }
        }
        self.queue_all(affected);
    }

    /// Queues tasks, ahead of all that were queued before.
    pub(super) fn queue_all(&mut self, names: impl IntoIterator<Item = Name>) {
        self.edits += 1;
        for name in names {
            if let Some(entry) = self.tasks.get_mut(&name) {
                entry.queue(self.edits);
                self.pulse.beat();
            }
        }
    }
}
