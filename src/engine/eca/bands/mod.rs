//! A finite abstraction of a system.
//!
//! States that the same assignments led to are joined into one box. Those assignments set the
//! control state, whichever variables encode it, so its variables stay exact, and arithmetic ones
//! stay in the bands that go with it. A precision can keep boxes apart by further variables.

mod precision;
mod refiner;
mod scale;
mod transfer;
mod values;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::graph::{Graph, Transition};
use super::system::{Ending, NodeId, System, Trail};
use crate::engine::pace::{Pace, Stop};
pub(crate) use precision::{Doubt, Precision};
pub(crate) use refiner::Refinement;
pub(crate) use scale::{Scale, scales};
use transfer::Runs;
pub(crate) use transfer::Transfer;
pub(crate) use values::Values;

/// A box that falls into more pieces than this makes an abstraction too costly.
const MOST_PIECES: usize = 4096;

/// The visits that an abstraction may take under a memory limit in bytes. It has no more regions
/// than visits, and a few abstractions are held at once.
pub(crate) fn most_visits(system: &System, memory: usize) -> usize {
    let transitions = 2 * system.letters.len() * size_of::<Transition>();
    memory / 16 / (size_of::<Region>() + system.width * size_of::<Values>() + transitions)
}

type Key = (Trail, SmallVec<[u32; 4]>);

/// The states of one node of the graph.
pub(super) struct Region {
    pub trail: Trail,
    pub state: Vec<Values>,
    /// The letters on which a step from here can go several ways, with the tests that part them.
    splits: Vec<(usize, NodeId, Runs)>,
    has_grown: bool,
}

/// An abstraction under construction.
pub(crate) struct Bands<'s> {
    system: &'s System,
    scales: &'s [Scale],
    transfer: Transfer<'s>,
    pub(super) precision: Precision,
    nodes: FxHashMap<Key, usize>,
    /// What was run on each trail.
    runs: FxHashMap<Trail, Runs>,
    pub(super) regions: Vec<Region>,
    pub graph: Graph,
    /// The node that the current sweep has got to, and the number of regions that have grown.
    cursor: usize,
    grown: usize,
    pub visits: usize,
    /// Whether pieces of a box were left out, so that it can never be complete.
    is_abandoned: bool,
}

impl<'s> Bands<'s> {
    pub fn new(system: &'s System, scales: &'s [Scale], precision: Precision) -> Self {
        let (nodes, runs, regions, graph) = Default::default();
        let transfer = Transfer::new(system);
        let mut bands = Bands {
            system,
            scales,
            transfer,
            precision,
            nodes,
            runs,
            regions,
            graph,
            cursor: 0,
            grown: 0,
            visits: 0,
            is_abandoned: false,
        };
        let initial: Vec<Values> = system.initial().iter().copied().map(Values::exactly).collect();
        bands.include(Key::default(), &initial);
        bands
    }

    /// Goes on until the graph has every execution, and says whether that took no more than `visits`
    /// in all.
    pub fn complete(&mut self, visits: usize, pace: &Pace) -> Result<bool, Stop> {
        while self.grown > 0 && !self.is_abandoned && self.visits.max(self.regions.len()) < visits {
            pace.proceed()?;
            let before = self.regions.len();
            self.advance();
            pace.count_states(self.regions.len() - before);
        }
        Ok(self.grown == 0 && !self.is_abandoned)
    }

    /// Takes the steps from one more region that has grown.
    fn advance(&mut self) {
        while !self.regions[self.cursor].has_grown {
            self.cursor = (self.cursor + 1) % self.regions.len();
        }
        let node = self.cursor;
        self.visits += 1;
        (self.regions[node].has_grown, self.grown) = (false, self.grown - 1);
        let (mut transitions, mut splits) = (Vec::new(), Vec::new());
        for letter in 0..self.system.letters.len() {
            let first = transitions.len();
            for (ending, mut way) in self.transfer.step(&self.regions[node].state, letter) {
                let mut targets = Vec::new();
                if ending == Ending::Next && !way.trail.is_empty() {
                    self.runs.entry(way.trail).or_insert(way.runs);
                    let (key, tracked) =
                        (&mut (way.trail, SmallVec::new()), self.precision.at(way.trail));
                    self.distribute(
                        key,
                        &tracked,
                        &mut way.variables[..self.system.width],
                        &mut targets,
                    );
                } else {
                    targets.push(node);
                }
                let (outputs, assigns, is_certain) = (way.outputs, !way.trail.is_empty(), false);
                let transition = |to| Transition {
                    letter,
                    outputs: outputs.clone(),
                    ending,
                    to,
                    assigns,
                    is_certain,
                };
                transitions.extend(targets.into_iter().map(transition));
            }
            match &mut transitions[first..] {
                [only] => only.is_certain = true,
                _ => splits.extend(
                    self.transfer.splits.drain(..).map(|(test, runs)| (letter, test, runs)),
                ),
            }
        }
        (self.graph.0[node], self.regions[node].splits) = (transitions, splits);
        self.cursor = (node + 1) % self.regions.len();
    }

    /// Cuts a box along the cells of some variables, and adds each piece to its region.
    fn distribute(
        &mut self,
        key: &mut Key,
        tracked: &[usize],
        state: &mut [Values],
        targets: &mut Vec<usize>,
    ) {
        let Some((&variable, rest)) = tracked.split_first() else {
            return targets.push(self.include(key.clone(), state));
        };
        let (whole, scales) = (state[variable], self.scales);
        for (cell, part) in scales[variable].parts(whole) {
            self.is_abandoned |= targets.len() > MOST_PIECES;
            if self.is_abandoned {
                return;
            }
            state[variable] = part;
            key.1.push(cell as u32);
            self.distribute(key, rest, state, targets);
            key.1.pop();
        }
        state[variable] = whole;
    }

    fn include(&mut self, key: Key, state: &[Values]) -> usize {
        let (trail, fresh) = (key.0, self.regions.len());
        let node = *self.nodes.entry(key).or_insert(fresh);
        if node == fresh {
            self.regions.push(Region {
                trail,
                state: state.to_vec(),
                splits: Vec::new(),
                has_grown: true,
            });
            self.graph.0.push(Vec::new());
            self.grown += 1;
        }
        let region = &mut self.regions[node];
        for ((old, &new), scale) in region.state.iter_mut().zip(state).zip(self.scales) {
            if old.join(new) != *old {
                *old = scale.widen(*old, new);
                self.grown += usize::from(!std::mem::replace(&mut region.has_grown, true));
            }
        }
        node
    }
}
