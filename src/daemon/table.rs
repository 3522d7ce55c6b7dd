//! The live table at the bottom of the daemon's terminal.

use super::Daemon;
use super::control::{Phase, Status, TaskStatus};
use crate::engine::Verdict;
use crate::report::{Line, text};

const ROWS: usize = 12;

impl Daemon<'_> {
    pub(super) fn show_table(&mut self, is_busy: bool) {
        if self.was_busy && !is_busy {
            self.out.json(&Line::Idle);
        }
        if self.out.wants_live(!is_busy) {
            let mut status = self.status();
            let totals = status.totals();
            status.tasks.sort_by_key(urgency);
            status.tasks.truncate(ROWS);
            let mut lines = vec![String::new()];
            lines.extend(status.tasks.iter().map(TaskStatus::row).chain([totals]));
            self.out.show_live(&lines);
        }
    }
}

fn urgency(task: &TaskStatus) -> u8 {
    match (task.phase, task.verdict) {
        (Phase::Running, _) => 0,
        (Phase::Error, _) | (_, Some(Verdict::False)) => 1,
        (_, Some(Verdict::Unknown)) => 2,
        (Phase::Queued, _) => 3,
        _ => 4,
    }
}

impl TaskStatus {
    /// Its verdict, or what it has in place of one.
    pub fn label(&self) -> &'static str {
        match (self.phase, self.verdict) {
            (Phase::Done, Some(verdict)) => text::verdict(verdict),
            (Phase::Running, _) => "running",
            (Phase::Error, _) => "ERROR",
            _ => "queued",
        }
    }

    /// Its line in a table.
    pub fn row(&self) -> String {
        let work = text::work(self.refinements, self.states);
        let detail = match (self.phase, &self.reason, self.previous) {
            (Phase::Running, ..) => format!("{work}, {:.1} s", self.seconds),
            (Phase::Done, Some(reason), _) => reason.clone(),
            (Phase::Done, None, _) => format!("{} of {} proved", self.proved, self.targets),
            (.., previous) => {
                previous.map(|it| format!("was {}", text::verdict(it))).unwrap_or_default()
            }
        };
        format!("{:8} {:32} {detail}", self.label(), self.task).trim_end().to_owned()
    }
}

impl Status {
    /// How many tasks there are of each kind.
    pub fn totals(&self) -> String {
        let total = |label| {
            let count = self.tasks.iter().filter(|task| task.label() == label).count();
            (count > 0).then(|| format!(", {count} {label}"))
        };
        let totals = ["TRUE", "FALSE", "UNKNOWN", "ERROR", "running", "queued"].map(total);
        [text::counted(self.tasks.len(), "task")]
            .into_iter()
            .chain(totals.into_iter().flatten())
            .collect()
    }
}
