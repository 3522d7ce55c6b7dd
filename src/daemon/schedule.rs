//! Giving tasks to workers, and taking in what they find.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use super::Daemon;
use super::entry::{Entry, Name, Running, SETTLING_TIME, State, Summary};
use super::sources::{Stamp, spellings};
use super::store::Learnt;
use super::worker::{Assignment, News, Worker};
use crate::engine::Stop;
use crate::input::InputError;
use crate::pipeline::Memo;
use crate::report::{Line, Report, Timeline, text};

/// A worker keeps its time limit by itself. One that is this late is hung.
const GRACE: Duration = Duration::from_secs(3);

impl Daemon<'_> {
    /// The latest edit goes first. It does not wait for older work: it gets one worker more than
    /// was asked for, and beyond that takes the place of the oldest task.
    pub(super) fn start_workers(&mut self, now: Instant) {
        while let Some((edit, name)) = self.next_task(now) {
            let running =
                |(name, entry): (&Name, &mut Entry)| Some((entry.running()?.edit, name.clone()));
            let running: BTreeSet<(u64, Name)> =
                self.tasks.iter_mut().filter_map(running).collect();
            let is_latest = running.last().is_none_or(|(latest, _)| edit > *latest);
            if running.len() >= self.options.workers && !is_latest {
                return;
            }
            if let Some((edit, oldest)) =
                running.first().filter(|_| running.len() > self.options.workers)
            {
                self.tasks.entry(oldest.clone()).and_modify(|entry| entry.queue(*edit));
            }
            self.start_worker(&name, edit);
        }
    }

    fn next_task(&self, now: Instant) -> Option<(u64, Name)> {
        let ready = self.tasks.iter().filter_map(|(name, entry)| match entry.state {
            State::Queued { edit, not_before } if not_before <= now => Some((edit, Reverse(name))),
            _ => None,
        });
        ready.max().map(|(edit, Reverse(name))| (edit, name.clone()))
    }

    fn start_worker(&mut self, name: &Name, edit: u64) {
        let entry = &self.tasks[name];
        let (Ok(task), Some(choice)) = (entry.task.clone(), entry.choice()) else { return };
        let deadline =
            task.config.timeout.and_then(|it| Instant::now().checked_add(it.saturating_add(GRACE)));
        let files: Vec<PathBuf> = task.paths().flat_map(spellings).collect();
        let assignment = Assignment {
            task,
            scripts: self.scripts.versions(&choice).to_vec(),
            plugin_folders: self.options.plugin_folders.clone(),
            memo: self.memo(entry),
        };
        for file in &files {
            self.depend(name, file);
        }
        let started = SystemTime::now();
        let state = match Worker::spawn(name.clone(), assignment, self.sender.clone()) {
            Ok(worker) => {
                let (has_missed_a_header, timeline, refinements, states) = Default::default();
                Running {
                    worker,
                    edit,
                    started,
                    deadline,
                    has_missed_a_header,
                    timeline,
                    refinements,
                    states,
                }
            }
            Err(error) => return self.give_up(name, format!("cannot start a worker: {error}")),
        };
        self.out.json(&Line::Started { task: name, worker: state.worker.process() });
        self.enter(name, State::Running(Box::new(state)));
    }

    fn memo(&self, entry: &Entry) -> Memo {
        let Some(learnt) = self.trees[entry.tree].store.get::<Learnt>(&entry.key) else {
            return Memo::default();
        };
        let deserves_a_retry = learnt.script != entry.script && entry.is_undecided();
        if entry.is_forced || learnt.basis != entry.basis || deserves_a_retry {
            learnt.memo.without_verdicts()
        } else {
            learnt.memo
        }
    }

    fn enter(&mut self, name: &Name, state: State) {
        self.tasks.entry(name.clone()).and_modify(|entry| entry.enter(state));
        self.pulse.beat();
    }

    pub(super) fn end_overdue_workers(&mut self, now: Instant) {
        let overdue = |(name, entry): (&Name, &mut Entry)| {
            (entry.running()?.deadline? <= now).then(|| name.clone())
        };
        for name in self.tasks.iter_mut().filter_map(overdue).collect::<Vec<_>>() {
            self.give_up(&name, format!("{}, and the worker had to be killed", Stop::Timeout));
        }
    }

    /// Takes in a worker's news, unless its work has gone stale since.
    pub(super) fn hear(&mut self, name: &Name, worker: u64, news: Option<News>) {
        let Some(entry) = self.tasks.get_mut(name) else { return };
        let State::Running(running) = &mut entry.state else { return };
        if running.worker.id() != worker {
            return;
        }
        entry.revision += 1;
        match news {
            Some(News::Refined(moment)) => {
                self.out.json(&Line::refinement(name, &moment));
                running.timeline.push(moment);
            }
            Some(News::Counted { refinements, states }) => {
                (running.refinements, running.states) = (refinements, states);
                self.pulse.beat();
            }
            Some(News::ScriptFailed(failure)) => {
                self.scripts.reject(&failure);
                self.redefine();
            }
            Some(News::Read(files)) => {
                let (started, files) = (running.started, files.into_iter().collect());
                self.sources.restrict(name, &files);
                self.depend_since(name, started, &files);
            }
            Some(News::Refused(error)) => {
                let (started, must_retry) = (running.started, running.has_missed_a_header);
                self.refuse(name, started, must_retry, error);
            }
            Some(News::Done(report, memo)) => self.finish(name, &report, memo.as_deref()),
            None => {
                let cause = running.worker.cause_of_death();
                self.give_up(name, cause);
            }
        }
    }

    fn depend(&mut self, name: &Name, file: &Path) -> bool {
        self.watch(file);
        self.sources.add(name, file)
    }

    /// Adds files that a worker has read. If one was written before we knew, the work is stale.
    fn depend_since(&mut self, name: &Name, started: SystemTime, files: &BTreeSet<PathBuf>) {
        // The file system's clock lags behind ours.
        let is_recent =
            |file: &Path| Stamp::of(file).is_some_and(|it| it.changed + SETTLING_TIME >= started);
        if files.iter().filter(|file| self.depend(name, file) && is_recent(file)).count() > 0 {
            self.queue_all([name.clone()]);
        }
    }

    /// Whether a task's work is still current. The notice of a change may be on its way.
    fn is_current(&mut self, name: &Name) -> bool {
        let stale = self.sources.check_task(name);
        self.queue_all(stale);
        self.tasks.get_mut(name).and_then(Entry::running).is_some()
    }

    fn refuse(&mut self, name: &Name, started: SystemTime, must_retry: bool, error: InputError) {
        if error.file.is_absolute() {
            self.depend_since(name, started, &spellings(&error.file).collect());
        }
        if must_retry {
            self.queue_all([name.clone()]);
        } else if self.is_current(name) {
            self.out.error(Some(name), &error);
            self.enter(name, State::Refused(error));
        }
    }

    fn finish(&mut self, name: &Name, report: &Report, memo: Option<&Memo>) {
        if self.is_current(name) {
            self.record(name, report, memo);
        }
    }

    fn give_up(&mut self, name: &Name, reason: String) {
        self.record(name, &Report::unknown(name, reason), None);
    }

    fn record(&mut self, name: &Name, report: &Report, memo: Option<&Memo>) {
        let Some(entry) = self.tasks.get_mut(name) else { return };
        let store = &mut self.trees[entry.tree].store;
        let timeline: Timeline =
            entry.running().map(|it| std::mem::take(&mut it.timeline)).unwrap_or_default();
        store.put(&entry.key, report);
        if !report.unchanged {
            store.put(&entry.key, &timeline);
            if let Some(memo) = memo.cloned() {
                store.put(
                    &entry.key,
                    &Learnt { basis: entry.basis.clone(), script: entry.script.clone(), memo },
                );
            }
        }
        if let Err(error) = store.commit() {
            self.out.warning(Some(name), &format!("cannot write to the store: {error}"));
        }
        (entry.summary, entry.is_forced) = (Some(Summary::new(report)), false);
        self.out.json(&Line::Result(report));
        self.out.text(|| text::brief(report));
        self.enter(name, State::Done);
    }
}
