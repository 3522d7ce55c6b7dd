//! The daemon's answers to its clients.

use std::path::Path;

use crossbeam::channel::Sender;

use super::Daemon;
use super::control::{Detail, Reply, Request, Status};
use super::entry::{Name, State};
use super::sources::spellings;
use crate::heuristic::{self, Script};
use crate::input::{self, InputError};
use crate::report::text;

/// The page gets this many lines of source text on each side of the one that it asks for.
const CONTEXT_LINES: usize = 150;
const MAX_LINE_CHARS: usize = 2000;

impl Daemon<'_> {
    pub(super) fn answer(&mut self, request: Request, client: Sender<Reply>) {
        let reply = match request {
            Request::Status { wait: true } => {
                // A hook asks right after a save, of which no notice may have come yet.
                self.sweep();
                return self.waiting.push(client);
            }
            Request::Status { wait: false } => Ok(Reply::Status(self.status())),
            Request::Show { task } => self.find(&task).map(|name| self.detail(&name)),
            Request::Source { task, file, line } => self.source(&task, &file, line),
            Request::Rerun { tasks } => self.rerun(&tasks),
            Request::Switch { task, heuristic } => self.switch(&task, heuristic),
            Request::Stop => Ok(Reply::Done),
        };
        let _ = client.send(reply.unwrap_or_else(Reply::Refused));
    }

    pub(super) fn status(&self) -> Status {
        Status {
            tasks: self.tasks.iter().map(|(name, entry)| entry.status(name)).collect(),
            faults: self.faults.iter().map(text::error).collect(),
            trees: self
                .trees
                .iter()
                .map(|tree| tree.project.root().display().to_string())
                .collect(),
            page: self.page.clone(),
        }
    }

    fn find(&self, task: &str) -> Result<Name, InputError> {
        let by_path = || {
            let path_of =
                |entry: &super::Entry| self.trees[entry.tree].project.root().join(&entry.key);
            self.tasks.iter().find(|(_, entry)| path_of(entry) == Path::new(task))
        };
        let found = self.tasks.get_key_value(task).or_else(by_path).map(|(name, _)| name.clone());
        found.ok_or_else(|| {
            InputError::in_file(task, "no such task; `slicecheck status` lists them")
        })
    }

    fn detail(&self, name: &Name) -> Reply {
        let entry = &self.tasks[name];
        let store = &self.trees[entry.tree].store;
        let (report, timeline) = match &entry.state {
            State::Done => (store.get(&entry.key), store.get(&entry.key).unwrap_or_default()),
            State::Running(running) => (None, running.timeline.clone()),
            _ => Default::default(),
        };
        Reply::Detail(Box::new(Detail { status: entry.status(name), report, timeline }))
    }

    fn source(&self, task: &str, file: &Path, line: usize) -> Result<Reply, InputError> {
        if !spellings(file).any(|path| self.sources.is_read_by(task, &path)) || !file.is_file() {
            return Err(InputError::in_file(file, "the task has not read this file"));
        }
        let (text, skipped) = (input::read_text(file)?, line.saturating_sub(CONTEXT_LINES + 1));
        let lines = text.lines().skip(skipped).take(2 * CONTEXT_LINES + 1);
        let lines = lines.map(|line| format!("{line:.MAX_LINE_CHARS$}")).collect();
        Ok(Reply::Source { first_line: skipped + 1, lines })
    }

    fn rerun(&mut self, tasks: &[String]) -> Result<Reply, InputError> {
        let names: Vec<Name> = match tasks {
            [] => self.tasks.keys().cloned().collect(),
            _ => tasks.iter().map(|task| self.find(task)).collect::<Result<_, _>>()?,
        };
        for name in &names {
            self.tasks.entry(name.clone()).and_modify(|entry| entry.is_forced = true);
        }
        self.queue_all(names);
        Ok(Reply::Done)
    }

    fn switch(&mut self, task: &str, heuristic: String) -> Result<Reply, InputError> {
        let name = self.find(task)?;
        let is_classic = |task: &crate::task::Task| task.config.is_classic();
        if heuristic == crate::config::CLASSIC
            || self.tasks[&name].task.as_ref().is_ok_and(is_classic)
        {
            let message =
                "`classic` is no script, so only a configuration can switch to or from it";
            return Err(InputError::general(message));
        }
        let folder = self.trees[self.tasks[&name].tree].project.script_folder();
        heuristic::trial(
            &Script::load(&heuristic, Some(&folder))?,
            &heuristic::sample_refinements(),
        )?;
        self.tasks.entry(name).and_modify(|entry| entry.switched = Some(heuristic));
        self.redefine();
        Ok(Reply::Done)
    }
}
