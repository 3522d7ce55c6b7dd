//! The states of a CEGAR analysis as plain data, which stands without the domains that made it.

use slicecheck_sdk::ir::{Formula, LocationId, Op, TargetId};
use smallvec::SmallVec;

use crate::program::Prepared;

/// An abstract reachability graph.
#[derive(Clone, Debug)]
pub struct Abstraction {
    /// The program that was explored: the task's, or that with calls inlined.
    pub prepared: Prepared,
    /// The domains that made it.
    pub domains: Vec<String>,
    /// What the states say.
    pub formulas: Vec<Formula>,
    /// The first is at the program's start.
    pub states: Vec<AbstractState>,
    /// Whether it claims to cover every execution, as long as that may still get to a target.
    pub is_complete: bool,
}

/// What holds at a cut point.
#[derive(Clone, Debug)]
pub struct AbstractState {
    /// The states of one function that come from one state at its entry share this number.
    pub activation: u32,
    /// Where it is.
    pub location: LocationId,
    /// Indexes of the formulas that all hold.
    pub formulas: SmallVec<[u32; 4]>,
    /// Indexes of the states at the next cut points. A call has both the callee's entry and the
    /// states after it.
    pub successors: Vec<u32>,
}

impl Abstraction {
    /// The formulas that hold in a state.
    pub fn formulas_of(&self, state: &AbstractState) -> impl Iterator<Item = &Formula> {
        state.formulas.iter().map(|&index| &self.formulas[index as usize])
    }

    /// The targets that can't be reached if it does cover every execution.
    pub fn excluded_targets(&self) -> Vec<TargetId> {
        let Prepared { program, facts, .. } = &self.prepared;
        let mut is_excluded = vec![self.is_complete; program.targets.len()];
        for &edge in self.states.iter().flat_map(|state| facts.outgoing(state.location)) {
            match program[edge].op {
                Op::Reach { target } => is_excluded[target.index()] = false,
                Op::Unsupported { .. } => return Vec::new(),
                _ => {}
            }
        }
        program.target_ids().filter(|target| is_excluded[target.index()]).collect()
    }
}
