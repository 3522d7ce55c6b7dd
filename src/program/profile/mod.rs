//! What heuristics are told about a program and its variables. No verdict depends on any of it.

mod counters;
mod domain_types;
mod flows;
mod traits;

use rustc_hash::FxHashMap;
use slicecheck_sdk::facts::Facts;
use slicecheck_sdk::ir::{Program, Symbol};

pub use domain_types::DomainType;
pub(crate) use flows::cells_at;
pub use traits::Traits;

use super::graph::CallGraph;
use flows::Flows;

/// How the program uses one variable or memory cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Usage {
    /// The operations that it, or what it is copied to or from, takes part in.
    pub domain_type: DomainType,
    /// Whether it holds an input, or a copy of one.
    pub is_input: bool,
    /// The number of places that write it.
    pub assignments: u32,
    /// The number of conditions that mention it.
    pub condition_uses: u32,
}

/// The usage of all variables and cells.
#[derive(Clone, Debug, Default)]
pub struct Profile {
    usages: FxHashMap<Symbol, Usage>,
}

impl Profile {
    pub(super) fn new(program: &Program, facts: &Facts, calls: &CallGraph) -> Self {
        let flows = Flows::new(program, facts);
        let mut types = domain_types::classify(program, &flows);
        for counter in counters::find(program, calls, &flows) {
            types[counter] = DomainType::LoopCounter;
        }
        let inputs = flows.inputs();
        let usage = |(index, &symbol): (usize, &Symbol)| {
            let usage = Usage {
                domain_type: types[index],
                is_input: inputs.contains(index),
                assignments: flows.assignments[index],
                condition_uses: flows.condition_uses[index],
            };
            (symbol, usage)
        };
        Profile { usages: flows.symbols.iter().enumerate().map(usage).collect() }
    }

    /// How a variable or cell is used.
    pub fn usage(&self, symbol: Symbol) -> Usage {
        let unseen = Usage {
            domain_type: DomainType::Other,
            is_input: false,
            assignments: 0,
            condition_uses: 0,
        };
        self.usages.get(&symbol).copied().unwrap_or(unseen)
    }
}
