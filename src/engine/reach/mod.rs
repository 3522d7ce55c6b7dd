//! The reachability algorithm: explores the abstract states of a program until it meets an error.
//!
//! States are stored at cut points only. Each function is explored once for each state that it is
//! entered in, and the states at its exit serve all such calls, which also makes recursion finite.

mod error_path;
mod export;
mod graph;
mod prune;
mod region;
mod runs;
mod trails;

use std::cmp::Reverse;

use slicecheck_sdk::ir::{EdgeId, LocationId, Op};

pub(super) use error_path::ErrorPath;

use super::pace::{Pace, Stop};
use super::product::{Product, State};
use crate::program::{Distances, Prepared};
use graph::{Activation, Graph, Key, NodeId, Parent};
use region::Region;
use runs::Runs;

/// How much more the way ahead counts than the way behind, in choosing the next state.
const GREED: u64 = 2;
/// How many states pass between two looks at the clock.
const PACE_INTERVAL: usize = 512;

/// A state before a `Reach` or `Unsupported` edge.
#[derive(Clone, Copy)]
pub(super) struct ErrorState {
    node: NodeId,
    pub edge: EdgeId,
}

pub(super) struct Reach<'p> {
    prepared: &'p Prepared,
    pace: &'p Pace<'p>,
    pub product: Product<'p>,
    runs: Runs,
    region: Region,
    graph: Graph,
    keeps_links: bool,
    /// The states passed through since the last restart, stored or not.
    work: usize,
    next_look: usize,
}

impl<'p> Reach<'p> {
    pub fn new(
        prepared: &'p Prepared,
        pace: &'p Pace<'p>,
        product: Product<'p>,
        keeps_links: bool,
    ) -> Self {
        let runs = Runs::new(&prepared.program, &prepared.facts);
        let (region, graph, work, next_look) = Default::default();
        Reach { prepared, pace, product, runs, region, graph, keeps_links, work, next_look }
    }

    /// Drops all states but the initial one.
    pub fn restart(&mut self) {
        (self.graph, self.work, self.next_look) = Default::default();
        let program = &self.prepared.program;
        if let Some(state) = self.product.initial() {
            let (depth, after_return) = (0, Distances::NEVER);
            self.graph.activations.push(Activation {
                depth,
                after_return,
                callers: Vec::new(),
                exits: Vec::new(),
            });
            let key = self.key(0, program[program.start].entry, state);
            self.insert(key, Parent::None, 0);
        }
    }

    /// The number of states stored since the last restart.
    pub fn states(&self) -> usize {
        self.graph.nodes.len()
    }

    pub fn work(&self) -> usize {
        self.work
    }

    /// Whether every reachable abstract state has been found and expanded.
    pub fn is_complete(&self) -> bool {
        self.graph.waiting.is_empty()
    }

    /// Explores on to the next error, until none is left or the work done passes `work_limit`.
    pub fn next_error(&mut self, work_limit: usize) -> Result<Option<ErrorState>, Stop> {
        let Prepared { program, facts, .. } = self.prepared;
        while self.work <= work_limit
            && let Some((_, node)) = self.graph.waiting.pop()
        {
            if self.work >= self.next_look || self.product.large.is_some() {
                self.next_look = self.work + PACE_INTERVAL;
                self.pace.proceed()?;
            }
            self.work += 1;
            let location = self.graph.node(node).key.location;
            match facts.outgoing(location).first().map(|&edge| (edge, &program[edge].op)) {
                Some((edge, Op::Reach { .. } | Op::Unsupported { .. })) => {
                    return Ok(Some(ErrorState { node, edge }));
                }
                Some((edge, &Op::Call { function, .. })) => {
                    self.call(node, edge, program[function].entry)
                }
                Some(_) => self.cross_region(node)?,
                None if location == program[program[location].function].exit => {
                    self.finish_activation(node)
                }
                None => {}
            }
            self.product.sweep();
        }
        Ok(None)
    }

    fn cross_region(&mut self, from: NodeId) -> Result<(), Stop> {
        let Key { activation, location, state } = self.graph.node(from).key;
        let ends =
            self.region.explore(&self.runs, &mut self.product, (location, state), self.pace)?;
        self.work += self.region.size();
        for end in ends {
            let point = self.region.point(end);
            let (location, mut state) = (point.location, point.state);
            let length = self.graph.node(from).length.saturating_add(point.length);
            let Some(large) = self.product.large else {
                let key = self.key(activation, location, state);
                if !self.is_covered(from, &key) {
                    let way = self.graph.trails.record(&self.runs, self.region.way_back(end));
                    self.insert(key, Parent::Region { from, way }, length);
                }
                continue;
            };
            self.pace.proceed()?;
            let block = self.region.block(&self.runs, end);
            for part in self.product.members[large].domain.cross(state[large], &block) {
                state[large] = part;
                let key = self.key(activation, location, state);
                if !self.is_covered(from, &key) {
                    let way = self.graph.blocks.add(&block);
                    self.insert(key, Parent::Region { from, way }, length);
                }
            }
        }
        Ok(())
    }

    fn call(&mut self, caller: NodeId, edge: EdgeId, entry: LocationId) {
        let Some(state) = self.product.enter(&self.graph.node(caller).key.state, edge) else {
            return;
        };
        let fresh = self.graph.activations.len() as u32;
        let key = self.key(fresh, entry, state);
        let callee = *self.graph.activation_ids.entry((entry, key.state)).or_insert(fresh);
        if callee == fresh {
            let node = self.graph.node(caller);
            let outer = &self.graph.activations[node.key.activation as usize];
            let activation = Activation {
                depth: outer.depth.saturating_add(node.length).saturating_add(1),
                after_return: self
                    .prepared
                    .distances
                    .to_target(self.prepared.program[edge].to, outer.after_return),
                callers: Vec::new(),
                exits: Vec::new(),
            };
            self.graph.activations.push(activation);
            self.insert(key, Parent::Call(caller), 0);
        } else {
            self.is_covered(caller, &Key { activation: callee, ..key });
        }
        self.graph.activations[callee as usize].callers.push(caller);
        for index in 0..self.graph.activations[callee as usize].exits.len() {
            self.return_to(caller, self.graph.activations[callee as usize].exits[index]);
        }
    }

    fn finish_activation(&mut self, exit: NodeId) {
        let callee = self.graph.node(exit).key.activation as usize;
        self.graph.activations[callee].exits.push(exit);
        for index in 0..self.graph.activations[callee].callers.len() {
            self.return_to(self.graph.activations[callee].callers[index], exit);
        }
    }

    fn return_to(&mut self, call: NodeId, exit: NodeId) {
        self.work += 1;
        let (before, inside) = (self.graph.node(call), self.graph.node(exit));
        let edge = self.call_at(call);
        let after = self.prepared.program[edge].to;
        if self.prepared.facts.hopeful.contains(after.index())
            && let Some(state) = self.product.leave(&before.key.state, edge, &inside.key.state)
        {
            let length = before.length.saturating_add(inside.length).saturating_add(2);
            let key = self.key(before.key.activation, after, state);
            if !self.is_covered(call, &key) {
                self.insert(key, Parent::Return { call, exit }, length);
            }
        }
    }

    fn call_at(&self, node: NodeId) -> EdgeId {
        self.prepared.facts.outgoing(self.graph.node(node).key.location)[0]
    }

    /// The key under which a state is stored: widened where it cuts a cycle, and with lasting handles.
    fn key(&mut self, activation: u32, location: LocationId, mut state: State) -> Key {
        let Prepared { program, facts, .. } = self.prepared;
        let function = program[location].function;
        let bounds_recursion = facts.function(function).recursive
            && [program[function].entry, program[function].exit].contains(&location);
        if facts.is_loop_head(location) || bounds_recursion {
            self.product.widen(&mut state, location);
        }
        self.product.keep(&mut state);
        Key { activation, location, state }
    }

    fn is_covered(&mut self, from: NodeId, key: &Key) -> bool {
        let covering = self.graph.find(key);
        self.graph.links.extend(covering.filter(|_| self.keeps_links).map(|to| (from, to)));
        covering.is_some()
    }

    fn insert(&mut self, key: Key, parent: Parent, length: u32) {
        let node = self.graph.add(key, parent, length);
        self.pace.count_states(1);
        self.enqueue(node);
    }

    fn enqueue(&mut self, id: NodeId) {
        let node = self.graph.node(id);
        let activation = &self.graph.activations[node.key.activation as usize];
        let behind = u64::from(activation.depth) + u64::from(node.length);
        let ahead = self.prepared.distances.to_target(node.key.location, activation.after_return);
        self.graph.waiting.push((Reverse(behind + GREED * u64::from(ahead)), id));
    }
}
