//! How to search. None of this can change a verdict, only the time that it takes.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

/// The strategies of one run.
#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    /// They share settled targets. With fewer cores than strategies they take turns, in this order.
    pub strategies: Vec<Strategy>,
    /// The number of cores to use.
    pub jobs: usize,
    /// The memory limit, in megabytes. A strategy that can do with less keeps well below it.
    pub memory: u64,
    /// Whether to go on with the other targets once one is found reachable.
    pub all_targets: bool,
    /// Whether CEGAR hands over the abstractions with which it settles targets.
    pub exports: bool,
}

impl Plan {
    /// The domains that the strategies use, each once.
    pub fn domain_names(&self) -> Vec<&str> {
        let products = self.strategies.iter().flat_map(|strategy| match strategy {
            Strategy::Cegar(cegar) => &cegar.domains[..],
            _ => &[],
        });
        products.map(String::as_str).collect::<BTreeSet<_>>().into_iter().collect()
    }
}

/// One way to settle targets.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Strategy {
    /// Counterexample-guided abstraction refinement.
    Cegar(Cegar),
    /// Concrete executions on made-up inputs, guided by coverage.
    Fuzzing,
    /// Symbolic execution, path by path.
    SymbolicExecution,
    /// All paths up to a growing bound, merged into one formula.
    BoundedChecking,
    /// k-induction, with guessed invariants.
    Induction,
    /// Concrete search with an abstraction, for event-condition-action systems. On any other
    /// program it ends at once.
    Eca,
}

impl Strategy {
    /// A short name for its thread, which profilers show.
    pub(super) fn label(&self) -> String {
        match self {
            Strategy::Cegar(cegar) => cegar.domains.last().cloned().unwrap_or_default(),
            other => format!("{other:?}"),
        }
    }
}

/// The settings of [`Strategy::Cegar`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Cegar {
    /// The domains of the product, cheapest first.
    pub domains: Vec<String>,
    /// How an infeasible path becomes a precision.
    pub refinement: Refine,
    /// Where a precision applies.
    pub precision: PrecisionScope,
    /// What is explored again after a refinement.
    pub restart: Restart,
    /// Whether calls are inlined first, so that large blocks span them, if the program stays small.
    pub inline: bool,
}

impl Default for Cegar {
    fn default() -> Self {
        Cegar {
            domains: vec!["value".to_owned()],
            refinement: Refine::Sliced,
            precision: PrecisionScope::Scope,
            restart: Restart::Root,
            inline: false,
        }
    }
}

/// How an infeasible path becomes a precision.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Refine {
    /// Algorithm 2: interpolate the path as it is.
    Classic,
    /// Choose among the sliced prefixes by their use-def chains, and interpolate the chosen one.
    Sliced,
    /// Algorithm 4 to the letter: interpolate every sliced prefix, then choose.
    InterpolateAll,
}

/// Where a precision applies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum PrecisionScope {
    /// Wherever its variables are in scope.
    Scope,
    /// At the locations whose interpolants it came from.
    Location,
}

/// What is explored again after a refinement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Restart {
    /// Everything.
    Root,
    /// What lies below the first state whose interpolant is not trivial.
    Lazy,
}
