//! Checking proofs a second time. This code shares nothing with the domains and the searches: it
//! trusts the program with its facts, the symbolic semantics and the solver.

mod inductive;
mod prover;
mod unrolling;

use serde::{Deserialize, Serialize};

pub use inductive::check_abstraction;
pub use unrolling::{Paths, check_by_unrolling};

/// What became of a proof.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "status", content = "detail", rename_all = "lowercase")]
pub enum Certificate {
    /// It was proved again, in this way.
    Accepted(String),
    /// It could be neither proved again nor faulted, for this reason.
    Unchecked(String),
    /// It has this flaw.
    Rejected(String),
}
