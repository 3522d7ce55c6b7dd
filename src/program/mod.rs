//! Passes over the IR, and the facts that they establish.

mod builder;
mod components;
mod facts;
mod fingerprint;
mod graph;
mod passes;
mod profile;

use slicecheck_sdk::facts::Facts;
use slicecheck_sdk::ir::Program;

pub use builder::Builder;
pub use facts::Distances;
pub use profile::{DomainType, Profile, Traits};

pub(crate) use components::Components;
pub(crate) use facts::liveness::live_at;
use graph::CallGraph;
pub(crate) use profile::cells_at;

/// A program that is ready for analysis.
#[derive(Clone, Debug)]
pub struct Prepared {
    /// The IR, with plain variables wherever possible and with direct calls only.
    pub program: Program,
    /// What domains are told about it.
    pub facts: Facts,
    /// What searches steer by.
    pub distances: Distances,
    /// What heuristics are told about its variables.
    pub profile: Profile,
    /// What heuristics are told about the whole.
    pub traits: Traits,
}

/// Normalises a program from the front end and works out its facts.
pub fn prepare(program: Program) -> Prepared {
    Prepared::new(passes::normalise(program))
}

impl Prepared {
    fn new(program: Program) -> Self {
        let calls = CallGraph::new(&program);
        let (facts, distances) = facts::establish(&program, &calls);
        let profile = Profile::new(&program, &facts, &calls);
        let traits = Traits::new(&program, &facts, &calls, &profile);
        Prepared { program, facts, distances, profile, traits }
    }

    /// The same program, with the same targets, with calls inlined; `None` if that would add more
    /// than `budget` edges.
    pub fn inlined(&self, budget: usize) -> Option<Prepared> {
        Some(Prepared::new(passes::tidy(passes::inline_calls(self.program.clone(), budget)?)))
    }

    /// The same program with ordinary objects for the allocations that are made only once; `None` if
    /// it has none.
    pub fn with_named_instances(&self) -> Option<Prepared> {
        Some(Prepared::new(passes::tidy(passes::name_single_instances(&self.program)?)))
    }
}
