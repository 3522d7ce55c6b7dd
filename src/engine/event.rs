//! What the engine tells the world. Text, JSON and every other report are views of these events.

use std::sync::Arc;

use slicecheck_sdk::ir::TargetId;

use super::{Abstraction, Candidate, Context, Finding, Selection};

/// Something that happened in a run.
#[derive(Clone, Debug)]
pub enum Event {
    /// An infeasible error path was refined.
    Refinement(Box<Refinement>),
    /// A target got its final verdict, TRUE or FALSE.
    Settled(TargetId, Finding),
    /// A CEGAR analysis is about to settle targets with these states. Only if the plan `exports`.
    Abstraction(Arc<Abstraction>),
}

/// One refinement, with all that the selector saw.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Refinement {
    /// The state of the analysis, with the refinement's number.
    pub context: Context,
    /// The number of steps in the error path.
    pub path_length: usize,
    /// The reasons why the path is infeasible.
    pub candidates: Vec<Candidate>,
    /// The choice among them. Its heuristic is `classic` where Algorithm 2 left none to make.
    pub selection: Selection,
}
