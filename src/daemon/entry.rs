//! What the daemon knows of one task. The details of its result are in the store.

use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

use super::control::{Phase, TaskStatus};
use super::scripts::Choice;
use super::worker::Worker;
use crate::engine::Verdict;
use crate::input::InputError;
use crate::report::{Report, Timeline, text};
use crate::task::Task;

/// A file is read no sooner than this after a change. By then the rest of a save has arrived, and
/// the file system's clock has moved on, so that any later write gets a time stamp of its own.
pub(super) const SETTLING_TIME: Duration = Duration::from_millis(12);
const SHOWN_FAILURES: usize = 10;

/// The name of a task.
pub(super) type Name = Arc<str>;

pub(super) struct Entry {
    /// The index of its tree.
    pub tree: usize,
    /// Its name in that tree's store.
    pub key: String,
    pub task: Result<Task, InputError>,
    /// A hash of the settings and the code that its verdicts were found with.
    pub basis: String,
    /// The heuristic that a client chose, in place of the configured one.
    pub switched: Option<String>,
    /// The hash of the script that it runs with.
    pub script: String,
    /// Whether the next run must analyse it even if it has not changed.
    pub is_forced: bool,
    pub state: State,
    /// The latest result, which is current only in [`State::Done`].
    pub summary: Option<Summary>,
    /// Counts changes, so that a page knows when to ask again.
    pub revision: u64,
}

pub(super) enum State {
    Queued { edit: u64, not_before: Instant },
    Running(Box<Running>),
    Done,
    Refused(InputError),
}

pub(super) struct Running {
    pub worker: Worker,
    pub edit: u64,
    pub started: SystemTime,
    /// When a worker that has not ended by itself is killed.
    pub deadline: Option<Instant>,
    /// Whether a header has changed since, which may be the one that it fails to find.
    pub has_missed_a_header: bool,
    pub timeline: Timeline,
    pub refinements: usize,
    pub states: usize,
}

/// What of a report stays in memory.
pub(super) struct Summary {
    status: TaskStatus,
    has_open_targets: bool,
}

impl Summary {
    pub fn new(report: &Report) -> Summary {
        let with = |verdict| report.targets.iter().filter(move |target| target.verdict == verdict);
        let status = TaskStatus {
            verdict: Some(report.verdict),
            reason: report.reason.clone(),
            targets: report.targets.len(),
            proved: with(Verdict::True).count(),
            failures: with(Verdict::False).take(SHOWN_FAILURES).map(text::target_line).collect(),
            refinements: report.refinements,
            states: report.states,
            seconds: report.seconds,
            unchanged: report.unchanged,
            ..TaskStatus::default()
        };
        Summary { status, has_open_targets: with(Verdict::Unknown).next().is_some() }
    }
}

impl State {
    pub fn queued(edit: u64) -> State {
        State::Queued { edit, not_before: Instant::now() + SETTLING_TIME }
    }
}

impl Entry {
    /// Has the task run again. A worker that is at it is ended.
    pub fn queue(&mut self, edit: u64) {
        self.enter(match &self.task {
            Ok(_) => State::queued(edit),
            Err(error) => State::Refused(error.clone()),
        });
    }

    pub fn enter(&mut self, state: State) {
        self.state = state;
        self.revision += 1;
    }

    pub fn running(&mut self) -> Option<&mut Running> {
        match &mut self.state {
            State::Running(running) => Some(running),
            _ => None,
        }
    }

    pub fn is_unfinished(&self) -> bool {
        matches!(self.state, State::Queued { .. } | State::Running(_))
    }

    /// Whether another heuristic might settle more than the latest run has.
    pub fn is_undecided(&self) -> bool {
        let wants_all = self.task.as_ref().is_ok_and(|task| task.config.all_targets);
        self.summary.as_ref().is_some_and(|summary| {
            summary.status.verdict == Some(Verdict::Unknown)
                || wants_all && summary.has_open_targets
        })
    }

    /// The heuristic that it is to run with.
    pub fn choice(&self) -> Option<Choice> {
        let configured = self.task.as_ref().ok()?.config.script_name();
        Some((self.tree, self.switched.as_deref().unwrap_or(configured).to_owned()))
    }

    /// When it next needs attention without a message, given that all up to `now` is done.
    pub fn alarm(&self, now: Instant) -> Option<Instant> {
        match &self.state {
            // Once that time has passed, the task waits for a worker to end, which is a message.
            State::Queued { not_before, .. } => Some(*not_before).filter(|&time| time > now),
            State::Running(running) => running.deadline,
            _ => None,
        }
    }

    pub fn status(&self, name: &str) -> TaskStatus {
        let latest = self.summary.as_ref().map(|summary| &summary.status);
        let stale =
            TaskStatus { previous: latest.and_then(|it| it.verdict), ..TaskStatus::default() };
        let status = match &self.state {
            State::Queued { .. } => stale,
            State::Running(running) => TaskStatus {
                phase: Phase::Running,
                refinements: running.refinements,
                states: running.states,
                seconds: running.started.elapsed().unwrap_or_default().as_secs_f64(),
                ..stale
            },
            State::Done => TaskStatus { phase: Phase::Done, ..latest.cloned().unwrap_or_default() },
            State::Refused(error) => {
                TaskStatus { phase: Phase::Error, failures: vec![text::error(error)], ..stale }
            }
        };
        let configured = self.task.as_ref().map(|task| task.config.heuristic.clone());
        let heuristic = self.switched.clone().or(configured.ok()).unwrap_or_default();
        TaskStatus { task: name.to_owned(), heuristic, revision: self.revision, ..status }
    }
}
