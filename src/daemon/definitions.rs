//! Bringing the tasks in line with the configurations, scripts and plugins on disk.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::Daemon;
use super::entry::{Entry, Name, State, Summary};
use super::sources::{Stamp, spellings};
use crate::config::Config;
use crate::input::{self, InputError};
use crate::plugin::Registry;
use crate::report::{Line, text};
use crate::task::Task;

/// The files that one round of loading has depended on, and what was wrong with them.
#[derive(Default)]
pub(super) struct Reading {
    pub files: BTreeSet<PathBuf>,
    pub faults: Vec<InputError>,
}

impl Reading {
    pub fn fail(&mut self, fault: InputError) {
        self.files.extend(fault.file.is_absolute().then(|| fault.file.clone()));
        if !self.faults.contains(&fault) {
            self.faults.push(fault);
        }
    }
}

/// The versions of the code that workers run.
struct Code {
    binary: Option<Stamp>,
    plugins: BTreeMap<String, Option<Stamp>>,
}

impl Code {
    fn new(folders: &[PathBuf], reading: &mut Reading) -> Code {
        let registry = Registry::discover(folders);
        reading.files.extend(registry.files().map(|(_, path)| path.to_owned()));
        let plugins = registry.files().map(|(name, path)| (name.to_owned(), Stamp::of(path)));
        Code { binary: *super::worker::BINARY_STAMP, plugins: plugins.collect() }
    }

    /// A hash of all but the program and the script that a task's result depends on.
    fn basis(&self, task: &Task) -> String {
        let config = Config { heuristic: String::new(), files: Vec::new(), ..task.config.clone() };
        let plan = task.config.plan();
        let plugins: Vec<_> =
            plan.domain_names().into_iter().map(|it| self.plugins.get(it)).collect();
        input::digest([format!("{:?}", (self.binary, plugins, &plan, config)).as_bytes()])
    }
}

impl Daemon<'_> {
    /// Loads everything that defines tasks. What is broken stays as it last was.
    pub(super) fn redefine(&mut self) {
        let mut reading = Reading::default();
        let code = Code::new(&self.options.plugin_folders, &mut reading);
        let mut vanished: BTreeSet<Name> = self.tasks.keys().cloned().collect();
        self.edits += 1;
        for index in 0..self.trees.len() {
            let tree = &mut self.trees[index];
            if let Err(fault) = tree.project.reload(&self.options, &mut reading.files) {
                reading.fail(fault);
            }
            for (path, task) in tree.project.tasks(&tree.prefix) {
                let name: Name = self.trees[index].prefix.join(&path).to_string_lossy().into();
                reading
                    .files
                    .extend(task.iter().flat_map(|task| task.config.files.iter().cloned()));
                vanished.remove(&name);
                self.define(name, index, &path, task, &code);
            }
        }
        for name in vanished {
            self.tasks.remove(&name);
            self.sources.restrict(&name, &BTreeSet::new());
            self.out.json(&Line::Removed { task: &name });
            self.pulse.beat();
        }
        self.reload_scripts(&mut reading);
        self.report_reloads(reading);
    }

    fn define(
        &mut self,
        name: Name,
        tree: usize,
        path: &Path,
        task: Result<Task, InputError>,
        code: &Code,
    ) {
        let basis = task.as_ref().map(|task| code.basis(task)).unwrap_or_default();
        let is_new = !self.tasks.contains_key(&name);
        let entry = self.tasks.entry(name.clone()).or_insert_with(|| {
            let key = path.to_string_lossy().into_owned();
            Entry {
                summary: self.trees[tree].store.get(&key).map(|report| Summary::new(&report)),
                tree,
                key,
                task: task.clone(),
                basis: basis.clone(),
                switched: None,
                script: String::new(),
                is_forced: false,
                state: State::Done,
                revision: 0,
            }
        });
        let is_same_program = match (&entry.task, &task) {
            (Ok(old), Ok(new)) => (&old.files, &old.stubs) == (&new.files, &new.stubs),
            (old, new) => old == new,
        };
        let has_changed = is_new || !is_same_program || entry.basis != basis;
        (entry.task, entry.basis) = (task, basis);
        if has_changed {
            entry.queue(self.edits);
            self.pulse.beat();
            entry.task.as_ref().err().inspect(|error| self.out.error(Some(&name), error));
        }
    }

    fn reload_scripts(&mut self, reading: &mut Reading) {
        let choices = self.tasks.values().filter_map(Entry::choice).collect();
        self.scripts.reload(choices, |tree| self.trees[tree].project.script_folder(), reading);
        for entry in self.tasks.values_mut() {
            let Some(scripts) = entry.choice().map(|choice| self.scripts.versions(&choice)) else {
                continue;
            };
            let Some(script) = scripts.last().filter(|it| it.hash() != entry.script) else {
                continue;
            };
            entry.script = script.hash().to_owned();
            match &entry.state {
                State::Running(running) => running.worker.swap(script.clone()),
                State::Done if entry.is_undecided() => entry.queue(self.edits),
                _ => {}
            }
            self.pulse.beat();
        }
    }

    fn report_reloads(&mut self, Reading { files, faults }: Reading) {
        let is_first = self.definitions.is_empty();
        let files = files.iter().flat_map(|file| spellings(file));
        let stamps: BTreeMap<_, _> = files.map(|file| (file.clone(), Stamp::of(&file))).collect();
        let old = std::mem::replace(&mut self.definitions, stamps.clone());
        let has_changed = |file: &PathBuf| old.get(file).copied().flatten() != Stamp::of(file);
        let real = |fault: &InputError| spellings(&fault.file).collect::<Vec<_>>();
        let is_news = |fault: &&InputError| {
            !self.faults.contains(fault) || real(fault).iter().any(has_changed)
        };
        faults
            .iter()
            .filter(is_news)
            .for_each(|fault| self.report_reload(&fault.file, Some(fault)));
        let at_fault: Vec<PathBuf> = faults.iter().flat_map(real).collect();
        for file in stamps.keys() {
            if !is_first && has_changed(file) && !at_fault.contains(file) {
                self.report_reload(file, None);
            }
            self.watch(file);
        }
        if std::mem::replace(&mut self.faults, faults) != self.faults {
            self.pulse.beat();
        }
    }

    pub(super) fn report_reload(&self, file: &Path, fault: Option<&InputError>) {
        let within = |tree: &super::Tree| {
            Some(tree.prefix.join(file.strip_prefix(tree.project.root()).ok()?))
        };
        let file = self.trees.iter().find_map(within).unwrap_or_else(|| file.to_owned());
        let (file, error) = (&file.to_string_lossy(), fault.map(ToString::to_string));
        self.out.json(&Line::Reload { file, ok: fault.is_none(), error });
        match fault {
            Some(fault) => self
                .out
                .remark(&format!("{} (the last good version stays in force)", text::error(fault))),
            None => self.out.text(|| vec![format!("reloaded {file}")]),
        }
    }

    /// Only at the start, so that what a branch switch takes away is still warm when it comes back.
    pub(super) fn forget_vanished_tasks(&mut self) {
        for (index, tree) in self.trees.iter_mut().enumerate() {
            let here = self.tasks.values().filter(|entry| entry.tree == index);
            let keys: BTreeSet<&str> = here.map(|entry| &*entry.key).collect();
            if let Err(error) = tree.store.keep_only(|key| keys.contains(key)) {
                self.out.warning(None, &format!("cannot write to the store: {error}"));
            }
        }
    }
}
