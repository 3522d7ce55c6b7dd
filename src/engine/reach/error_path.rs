//! The paper's `ExtractErrorPath`: the steps by which an error state was reached.

use slicecheck_sdk::ir::{EdgeId, Step};

use super::graph::{NodeId, Parent};
use super::trails::checked_path;
use super::{ErrorState, Reach};

/// Summaries can stand for paths of exponential length.
const MAX_STEPS: usize = 20_000_000;

pub(in crate::engine) struct ErrorPath {
    /// From the program's start, up to and with the error's edge.
    pub steps: Vec<Step>,
    /// The stored states along it, each with the number of steps before it.
    waypoints: Vec<(usize, NodeId)>,
}

impl ErrorPath {
    /// The first stored state that comes after the step at `index`.
    pub(super) fn node_after(&self, index: usize) -> NodeId {
        let position = self.waypoints.partition_point(|&(steps, _)| steps <= index);
        self.waypoints[position.min(self.waypoints.len() - 1)].1
    }
}

impl Reach<'_> {
    /// `None` if the path is too long to be of use.
    pub fn error_path(&mut self, error: ErrorState) -> Option<ErrorPath> {
        // Both are built backwards.
        let mut steps = vec![Step::Take(error.edge)];
        let mut waypoints = Vec::new();
        // The calls whose callee the walk is in, having come in by its exit.
        let mut returned_from: Vec<NodeId> = Vec::new();
        let mut node = error.node;
        while steps.len() <= MAX_STEPS {
            waypoints.push((steps.len(), node));
            node = match self.graph.node(node).parent {
                Parent::Region { from, way } => {
                    steps.extend(
                        self.edges_between(from, node, way).into_iter().rev().map(Step::Take),
                    );
                    from
                }
                Parent::Return { call, exit } => {
                    steps.push(Step::Return(self.call_at(call)));
                    returned_from.push(call);
                    exit
                }
                Parent::Call(first_caller) => {
                    let call = returned_from.pop().unwrap_or(first_caller);
                    steps.push(Step::Take(self.call_at(call)));
                    call
                }
                Parent::None => {
                    steps.reverse();
                    let waypoints = waypoints
                        .into_iter()
                        .rev()
                        .map(|(after, node)| (steps.len() - after, node));
                    return Some(ErrorPath { waypoints: waypoints.collect(), steps });
                }
            };
        }
        None
    }

    fn edges_between(&mut self, from: NodeId, to: NodeId, way: u64) -> Vec<EdgeId> {
        let (from, to) = (self.graph.node(from).key, self.graph.node(to).key);
        let Some(large) = self.product.large else {
            return self.graph.trails.edges(&self.runs, from.location, way);
        };
        let block = self.graph.blocks.get(way);
        checked_path(
            block,
            self.product.members[large].domain.trace(from.state[large], block, to.state[large]),
        )
    }

    /// An estimate of the states that pruning after the step at `index` would drop.
    pub fn rework(&self, path: &ErrorPath, index: usize) -> usize {
        self.states() - path.node_after(index) as usize
    }
}
