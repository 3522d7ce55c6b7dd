//! Where an abstraction is undecided, and what it must keep apart to decide there.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::Bands;
use crate::engine::eca::graph::Transition;
use crate::engine::eca::system::{Node, NodeId, Register, System, Trail};

type Variables = SmallVec<[usize; 8]>;

/// For each trail, the variables by whose cells the states after it are kept apart, in rising order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Precision(FxHashMap<Trail, Variables>);

impl Precision {
    pub(super) fn at(&self, trail: Trail) -> Variables {
        self.0.get(&trail).cloned().unwrap_or_default()
    }

    fn add(&mut self, trail: Trail, variable: usize) {
        let variables = self.0.entry(trail).or_default();
        if let Err(place) = variables.binary_search(&variable) {
            variables.insert(place, variable);
        }
    }
}

/// A variable whose values in a node let a step go several ways.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Doubt {
    pub variable: usize,
    /// The constant that the test compares with.
    pub bound: i32,
    pub node: usize,
}

/// The state variables that a register's value is computed from by some nodes.
fn sources(system: &System, runs: &[NodeId], register: Register) -> Variables {
    let mut needed: SmallVec<[Register; 8]> = smallvec![register];
    for &run in runs.iter().rev() {
        let Node::Run { start, end, .. } = system.nodes[run as usize] else { continue };
        for instruction in system.code[start as usize..end as usize].iter().rev() {
            if let Some(place) = needed.iter().position(|&it| Some(it) == instruction.written()) {
                needed.swap_remove(place);
                needed.extend(instruction.read());
                needed.sort_unstable();
                needed.dedup();
            }
        }
    }
    needed.into_iter().map(|it| it as usize).filter(|&it| it < system.width).collect()
}

impl Bands<'_> {
    /// The doubts behind the uncertain transitions that matter, which are given with their nodes.
    pub fn doubts(&self, matters: impl Fn(usize, &Transition) -> bool) -> Vec<Doubt> {
        let mut doubts = Vec::new();
        for (node, region) in self.regions.iter().enumerate() {
            for (letter, test, runs) in &region.splits {
                if self.graph.0[node].iter().any(|it| it.letter == *letter && matters(node, it))
                    && let Node::Test { register, low, high, .. } =
                        self.system.nodes[*test as usize]
                {
                    let bound = if low == i32::MIN { high } else { low };
                    let variables = sources(self.system, runs, register).into_iter();
                    let undecided = variables.filter(|&it| region.state[it].single().is_none());
                    doubts.extend(undecided.map(|variable| Doubt { variable, bound, node }));
                }
            }
        }
        doubts.sort_unstable();
        doubts.dedup();
        doubts
    }

    /// The precision that also tracks the variables of some doubts: there, and backwards from there
    /// whatever they are computed from, for as long as that lies in several cells.
    pub fn refined(&self, doubts: &[Doubt]) -> Precision {
        let mut predecessors = vec![Vec::new(); self.regions.len()];
        for (node, transitions) in self.graph.0.iter().enumerate() {
            transitions
                .iter()
                .filter(|it| it.to != node)
                .for_each(|it| predecessors[it.to].push(node));
        }
        let mut precision = self.precision.clone();
        let mut seen = rustc_hash::FxHashSet::default();
        let mut pending: Vec<(usize, usize)> =
            doubts.iter().map(|it| (it.node, it.variable)).collect();
        while let Some((node, variable)) = pending.pop() {
            let (region, scale) = (&self.regions[node], &self.scales[variable]);
            let values = region.state[variable];
            if scale.cell_of(values.low) == scale.cell_of(values.high)
                || !seen.insert((node, variable))
            {
                continue;
            }
            precision.add(region.trail, variable);
            for source in sources(self.system, &self.runs[&region.trail], variable as Register) {
                pending.extend(predecessors[node].iter().map(|&before| (before, source)));
            }
        }
        precision
    }
}
