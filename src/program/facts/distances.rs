//! How many steps lie between a location and the nearest target, whatever the data.

use slicecheck_sdk::facts::BitSet;
use slicecheck_sdk::ir::{EdgeId, LocationId, Op, Program};
use slicecheck_sdk::list::Rows;

use crate::program::graph::CallGraph;

/// Shortest distances in steps. An unsupported construct counts as a target.
#[derive(Clone, Debug, Default)]
pub struct Distances {
    to_exit: Vec<u32>,
    /// Without returning from the location's function.
    to_target: Vec<u32>,
}

impl Distances {
    /// The distance to what can't be reached.
    pub const NEVER: u32 = u32::MAX;

    pub(super) fn new(program: &Program, calls: &CallGraph) -> Self {
        let never = vec![Self::NEVER; program.locations.len()];
        let mut distances = Distances { to_exit: never.clone(), to_target: never };
        for function in &program.functions {
            distances.to_exit[function.exit.index()] = 0;
        }
        let bodies = bodies(program);
        for group in &calls.groups {
            // Most edges lead forwards, so a backward sweep settles all but the loops.
            let edges =
                || group.iter().flat_map(|function| bodies.row(function.index()).iter().rev());
            while edges().filter(|&&edge| distances.relax(program, edge)).count() > 0 {}
        }
        distances
    }

    fn relax(&mut self, program: &Program, edge: EdgeId) -> bool {
        let (from, to) = (program[edge].from.index(), program[edge].to.index());
        let (length, inside) = match program[edge].op {
            Op::Call { function, .. } => {
                let entry = program[function].entry.index();
                (sum(self.to_exit[entry], 2), sum(self.to_target[entry], 1))
            }
            Op::Reach { .. } | Op::Unsupported { .. } => (Self::NEVER, 0),
            _ => (1, Self::NEVER),
        };
        let old = (self.to_exit[from], self.to_target[from]);
        let new = (
            old.0.min(sum(length, self.to_exit[to])),
            old.1.min(inside).min(sum(length, self.to_target[to])),
        );
        (self.to_exit[from], self.to_target[from]) = new;
        new != old
    }

    /// The distance from `location` to a target, if that is `after_return` once its function returns.
    pub fn to_target(&self, location: LocationId, after_return: u32) -> u32 {
        self.to_target[location.index()].min(sum(self.to_exit[location.index()], after_return))
    }

    /// The locations from which a target may be reached, after whichever call they were reached by.
    pub(super) fn hopeful(&self, program: &Program, calls: &CallGraph) -> BitSet {
        let bodies = bodies(program);
        let mut after_return = vec![Self::NEVER; program.functions.len()];
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for caller in calls.bottom_up().rev() {
                for &edge in bodies.row(caller.index()) {
                    if let Op::Call { function, .. } = program[edge].op
                        && after_return[function.index()] == Self::NEVER
                        && self.to_target(program[edge].to, after_return[caller.index()])
                            != Self::NEVER
                    {
                        after_return[function.index()] = 0;
                        changed = true;
                    }
                }
            }
        }
        let distance = |location: LocationId| {
            self.to_target(location, after_return[program[location].function.index()])
        };
        program
            .location_ids()
            .filter(|&location| distance(location) != Self::NEVER)
            .map(LocationId::index)
            .collect()
    }
}

fn bodies(program: &Program) -> Rows<EdgeId> {
    let pairs = program.edge_ids().map(|edge| (program[program[edge].from].function.index(), edge));
    Rows::group(program.functions.len(), pairs)
}

/// Nested calls can make a distance exponential, and a long way must not turn into no way.
fn sum(a: u32, b: u32) -> u32 {
    if a == Distances::NEVER || b == Distances::NEVER {
        Distances::NEVER
    } else {
        a.saturating_add(b).min(Distances::NEVER - 1)
    }
}
