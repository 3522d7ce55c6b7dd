//! The events of `--format json`, one object a line. `docs/command-line.md` describes the fields.

use serde::Serialize;

use super::{Moment, Place, Report, Target};
use crate::engine::Verdict;
use crate::input::InputError;

/// One line of output.
#[derive(Debug, Serialize)]
#[serde(tag = "event", rename_all = "snake_case")]
pub enum Line<'a> {
    /// An error path was refined away.
    Refinement {
        task: &'a str,
        number: usize,
        heuristic: &'a str,
        heuristic_hash: &'a str,
        candidates: usize,
        domain: &'a str,
        variables: Vec<&'a str>,
        states: usize,
    },
    /// A target got its verdict.
    Target { task: &'a str, description: &'a str, place: &'a Place, verdict: Verdict },
    /// A task is done.
    Result(&'a Report),
    /// All that the heuristic saw and said at a refinement.
    Candidates {
        task: &'a str,
        #[serde(flatten)]
        moment: &'a Moment,
    },
    /// The daemon has started.
    Watching { tasks: usize, page: Option<&'a str> },
    /// The daemon has given a task to the worker with this process id.
    Started { task: &'a str, worker: Option<u32> },
    /// The daemon has read a changed script, configuration or plugin.
    Reload { file: &'a str, ok: bool, error: Option<String> },
    /// A task of the daemon is gone.
    Removed { task: &'a str },
    /// The daemon has nothing left to do.
    Idle,
    /// Something is wrong, but the work goes on.
    Warning { task: Option<&'a str>, message: &'a str },
    /// A task can't be verified as it is.
    Error {
        task: Option<&'a str>,
        message: String,
        file: String,
        line: Option<u32>,
        column: Option<u32>,
    },
}

impl<'a> Line<'a> {
    /// The line for a refinement.
    pub fn refinement(task: &'a str, moment: &'a Moment) -> Self {
        let chosen = moment.prefixes.iter().find(|prefix| prefix.chosen);
        Line::Refinement {
            task,
            number: moment.number,
            heuristic: &moment.heuristic,
            heuristic_hash: &moment.heuristic_hash,
            candidates: moment.candidates,
            domain: chosen.map_or("", |prefix| &prefix.domain),
            variables: chosen
                .iter()
                .flat_map(|it| &it.variables)
                .map(|(name, _)| &**name)
                .collect(),
            states: moment.states,
        }
    }

    /// The line for a settled target.
    pub fn target(task: &'a str, Target { description, place, verdict, .. }: &'a Target) -> Self {
        Line::Target { task, description, place, verdict: *verdict }
    }

    /// The line for bad input.
    pub fn error(task: Option<&'a str>, error: &InputError) -> Self {
        Line::Error {
            task,
            message: error.message.clone(),
            file: error.file.to_string_lossy().into_owned(),
            line: error.place.map(|(line, _)| line),
            column: error.place.map(|(_, column)| column),
        }
    }
}
