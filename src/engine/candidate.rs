//! What a heuristic gets to see, and how it answers.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::program::{DomainType, Traits};

/// Picks the sliced prefix to learn from. Whatever it picks, the verdict is the same.
pub trait Selector: Sync {
    /// Chooses one of `candidates`, of which there is at least one. It is asked afresh at every
    /// refinement, so its heuristic may change in between.
    fn select(&self, candidates: &[Candidate], context: &Context) -> Selection;
}

/// A selector's answer.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Selection {
    /// The index of the chosen candidate.
    pub chosen: usize,
    /// The name of the heuristic that chose.
    pub heuristic: String,
    /// Identifies the version of that heuristic.
    pub heuristic_hash: String,
    /// Each candidate's score as text; empty if the heuristic gives none.
    pub scores: Vec<String>,
    /// What the heuristic printed.
    pub printed: Vec<String>,
}

/// One reason why an error path is infeasible: a sliced prefix, as one domain sees it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Candidate {
    /// The domain that found it.
    pub domain: String,
    /// The number of steps in the prefix.
    pub length: usize,
    /// The number of locations with a non-trivial interpolant.
    pub width: usize,
    /// The number of steps before the first of them.
    pub pivot_depth: usize,
    /// An estimate of the states that lazy pruning would explore again.
    pub rework: usize,
    /// Whether the reason rests on non-linear arithmetic.
    pub is_nonlinear: bool,
    /// The condition that fails.
    pub condition: Arc<Condition>,
    /// The variables and memory cells of its interpolants.
    pub variables: Vec<Arc<VariableInfo>>,
}

/// The assumption that ends a sliced prefix.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Condition {
    /// The condition as the path takes it.
    pub text: String,
    /// Its file.
    pub file: String,
    /// Its line.
    pub line: u32,
    /// Its column.
    pub column: u32,
    /// The variables that it mentions.
    pub variables: Vec<Arc<VariableInfo>>,
    /// Whether it is among the conditions that directly guard the target.
    pub in_target_guard: bool,
    /// Whether it is in a model of the C library, and so has no place.
    pub in_library: bool,
}

/// A variable or memory cell.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct VariableInfo {
    /// Its name in the source.
    pub name: String,
    /// The function that it is local to.
    pub function: Option<String>,
    /// How it is used.
    pub domain_type: DomainType,
    /// Whether it holds an input of the program, or a copy of one.
    pub is_input: bool,
    /// Whether an earlier refinement in the candidate's domain was about it.
    pub is_tracked: bool,
    /// The number of places that write it.
    pub assignments: u32,
    /// The number of conditions that mention it.
    pub condition_uses: u32,
}

/// The state of the analysis that asks.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Context {
    /// The name of the task.
    pub task: String,
    /// The shape of the program.
    pub program: Traits,
    /// The number of this refinement, from 1.
    pub refinement: usize,
    /// The number of abstract states when the error path was found.
    pub states: usize,
    /// The seconds since the run began.
    pub elapsed: f64,
    /// The latest earlier choices, oldest first.
    pub history: Vec<Choice>,
}

/// What an earlier refinement chose.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Choice {
    /// The candidate's domain.
    pub domain: String,
    /// The names of its variables.
    pub variables: Vec<String>,
    /// The number of abstract states at the time.
    pub states: usize,
}
