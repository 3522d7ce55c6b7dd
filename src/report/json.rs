//! The events of `--format json`, one object a line. `docs/command-line.md` describes the fields.

use serde::Serialize;

use super::{Place, Report, Target};
use crate::engine::{Refinement, Verdict};
use crate::input::InputError;

/// One line of output.
#[derive(Debug, Serialize)]
#[serde(tag = "event", rename_all = "snake_case")]
#[allow(missing_docs)]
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
    pub fn refinement(Refinement { context, candidates, selection, .. }: &'a Refinement) -> Self {
        let chosen = &candidates[selection.chosen];
        Line::Refinement {
            task: &context.task,
            number: context.refinement,
            heuristic: &selection.heuristic,
            heuristic_hash: &selection.heuristic_hash,
            candidates: candidates.len(),
            domain: &chosen.domain,
            variables: chosen.variables.iter().map(|variable| &*variable.name).collect(),
            states: context.states,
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
