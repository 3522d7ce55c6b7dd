//! Deciding targets. The engine knows no particular domain, no Rhai and no files: it takes a
//! program, domains and a selector, and emits events.

mod abstraction;
mod board;
mod bounded;
mod candidate;
mod cegar;
mod confirm;
pub(crate) mod eca;
mod event;
mod fuzzing;
mod modes;
mod pace;
mod plan;
mod portfolio;
mod product;
mod reach;
mod reuse;
mod symbolic;
#[cfg(test)]
mod tests;
mod turns;
mod vacuity;
mod verdict;

pub use abstraction::{AbstractState, Abstraction};
pub use candidate::{Candidate, Choice, Condition, Context, Selection, Selector, VariableInfo};
pub use event::{Event, Refinement};
pub(crate) use pace::Pace;
pub use pace::{Control, Stop};
pub use plan::{Cegar, Plan, PrecisionScope, Refine, Restart, Strategy};
pub(crate) use portfolio::internal_error;
pub use portfolio::verify;
pub use reuse::Reuse;
pub use verdict::{Counterexample, Finding, Input, Outcome, Reason, TraceStep, Verdict, Via};

use slicecheck_sdk::abi::DomainTable;

use crate::program::Prepared;

/// A loaded abstract domain.
#[derive(Clone, Debug)]
pub struct DomainKind {
    /// The name that configurations use.
    pub name: String,
    /// Its functions.
    pub table: &'static DomainTable,
}

/// Everything that one run needs.
pub struct Run<'a> {
    /// The name of the task, for heuristics.
    pub task: &'a str,
    /// The program.
    pub prepared: &'a Prepared,
    /// The strategies to run.
    pub plan: &'a Plan,
    /// The domains that the plan names.
    pub domains: &'a [DomainKind],
    /// Chooses among refinements.
    pub selector: &'a dyn Selector,
    /// What an earlier run on this task has learnt. If there is one, even an empty one, the outcome
    /// has what this run learns.
    pub reuse: Option<&'a Reuse>,
    /// Stops the run.
    pub control: &'a Control,
    /// Gets each event as it happens, on the thread where it happens.
    pub emit: &'a (dyn Fn(Event) + Sync),
}
