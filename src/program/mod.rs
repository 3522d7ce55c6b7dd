//! Passes over the IR, and the facts that they establish.

mod builder;

pub use builder::Builder;

use slicecheck_sdk::facts::Facts;
use slicecheck_sdk::ir::Program;

/// A program that is ready for analysis.
#[derive(Clone, Debug)]
pub struct Prepared {
    /// The IR, with plain variables wherever possible and with direct calls only.
    pub program: Program,
    /// What domains are told about it.
    pub facts: Facts,
    /// What heuristics are told about it.
    pub traits: Traits,
}

/// The shape of a program as a whole.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Traits {
    /// Whether it is an event-condition-action system: one endless loop that reads an input and
    /// runs a cascade of guarded assignments.
    pub is_eca: bool,
    /// Whether any function is recursive.
    pub is_recursive: bool,
    /// The number of loops.
    pub loops: usize,
    /// The number of functions.
    pub functions: usize,
    /// The number of edges.
    pub edges: usize,
    /// The number of variables.
    pub variables: usize,
}

/// How a variable is used, from the cheapest to track to the dearest.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize, serde::Deserialize,
)]
#[serde(rename_all = "snake_case")]
pub enum DomainType {
    /// Only as a flag and in truth tests.
    Boolean,
    /// Only with literals, `==` and `!=`.
    Enumeration,
    /// Also in sums, products and order comparisons.
    Arithmetic,
    /// In any other way.
    Other,
    /// Stepped in a loop.
    LoopCounter,
}

/// Normalises a program from the front end and works out its facts.
pub fn prepare(program: Program) -> Prepared {
    todo!("{program}")
}
