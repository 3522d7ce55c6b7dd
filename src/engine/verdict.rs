//! What a run found.

use std::sync::Arc;

use slicecheck_sdk::ir::{Position, Source, Type};

use super::Reuse;

/// The answer for a target or for a whole task.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize, serde::Deserialize,
)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// No execution reaches it.
    True,
    /// Neither could be shown.
    Unknown,
    /// An execution reaches it.
    False,
}

/// A target's verdict with its evidence.
#[derive(Clone, Debug)]
pub enum Finding {
    /// No execution reaches the target.
    Unreachable,
    /// This execution does.
    Reachable(Arc<Counterexample>),
    /// The target is not settled.
    Open(Reason),
}

impl Finding {
    /// The verdict without its evidence.
    pub fn verdict(&self) -> Verdict {
        match self {
            Finding::Unreachable => Verdict::True,
            Finding::Reachable(_) => Verdict::False,
            Finding::Open(_) => Verdict::Unknown,
        }
    }
}

/// Why a target is not settled.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reason {
    /// What stood in the way.
    pub message: String,
    /// Where, if it has a place in the program.
    pub position: Option<Position>,
}

/// An execution that reaches a target. It was replayed on the concrete semantics.
#[derive(Clone, Debug, Default)]
pub struct Counterexample {
    /// The values that it takes from outside, in order.
    pub inputs: Vec<Input>,
    /// Its steps, ending at the target. A very long execution keeps only the last ones.
    pub trace: Vec<TraceStep>,
    /// The number of steps before the first one in `trace`.
    pub omitted_steps: u64,
    /// Where each function stands at the end, with its name, from the target outwards.
    pub stack: Vec<(Position, String)>,
}

/// One value that an execution takes from outside.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Input {
    /// The function that yields it, or the uninitialised variable or memory that holds it.
    pub origin: String,
    /// What it stands for.
    pub source: Source,
    /// Where it is taken.
    pub position: Position,
    /// Its type.
    pub ty: Type,
    /// Its bits.
    pub value: u128,
    /// How it gets into the program.
    pub via: Via,
}

/// How a value from outside gets into a program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Via {
    /// Its origin yields it.
    Result {
        /// The variable of the source that gets it next, and unchanged.
        receiver: Option<String>,
    },
    /// A variable, an object or the choice of a branch has it from the start.
    Variable,
    /// It is read from this address outside the program's objects.
    Outside(u64),
}

/// One step of an execution.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TraceStep {
    /// Where it stands.
    pub position: Position,
    /// The function that it runs in.
    pub function: String,
    /// The number of calls under way.
    pub depth: u32,
    /// The operation, as text.
    pub operation: String,
    /// What it wrote, as names and values.
    pub values: Vec<(String, String)>,
    /// Whether the operation is a condition that could have had another outcome.
    pub is_branch: bool,
    /// Whether it helps to explain why the target is reached.
    pub matters: bool,
}

/// The result of a run.
#[derive(Clone, Debug, Default)]
pub struct Outcome {
    /// One finding for each target of the program, in order.
    pub findings: Vec<Finding>,
    /// The number of refinements, over all strategies.
    pub refinements: usize,
    /// The number of states stored, over all strategies and restarts.
    pub states: usize,
    /// What the user should know beside the verdict.
    pub warnings: Vec<String>,
    /// What a later run on this task can start from.
    pub reuse: Reuse,
}

impl Outcome {
    /// FALSE if any target is, else UNKNOWN if any target is, else TRUE.
    pub fn verdict(&self) -> Verdict {
        self.findings.iter().map(Finding::verdict).max().unwrap_or(Verdict::True)
    }
}
