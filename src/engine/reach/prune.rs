//! Lazy abstraction: after a refinement, drop only the states that it bears on.

use slicecheck_sdk::facts::BitSet;

use super::graph::{NodeId, Parent};
use super::{ErrorPath, ErrorState, Reach};

impl Reach<'_> {
    /// Drops the first state after the step at `pivot`, with all that was derived from it, and has
    /// each state that loses a successor expanded again.
    pub fn prune(&mut self, path: &ErrorPath, pivot: usize) {
        let pivot = path.node_after(pivot) as usize;
        let mut again = BitSet::default();
        for id in pivot..self.graph.nodes.len() {
            let is_pruned = |node: NodeId| self.graph.node(node).is_pruned;
            let (source, depends) = match self.graph.nodes[id].parent {
                Parent::None => return self.restart(),
                Parent::Call(from) | Parent::Region { from, .. } => (from, is_pruned(from)),
                Parent::Return { call, exit } => (call, is_pruned(call) || is_pruned(exit)),
            };
            if (depends || id == pivot)
                && !std::mem::replace(&mut self.graph.nodes[id].is_pruned, true)
            {
                again.insert(source as usize);
            }
        }
        let graph = &mut self.graph;
        let is_kept = |node: NodeId| !graph.nodes[node as usize].is_pruned;
        again.extend_from(
            &graph
                .links
                .iter()
                .filter(|link| !is_kept(link.1))
                .map(|link| link.0 as usize)
                .collect(),
        );
        // A state that is expanded again links and registers itself anew.
        let stays = |node: NodeId| is_kept(node) && !again.contains(node as usize);
        graph.links.retain(|&(from, _)| stays(from));
        graph.waiting.retain(|&(_, node)| stays(node));
        graph.table.retain(|node| is_kept(*node));
        for activation in &mut graph.activations {
            activation.callers.retain(|&caller| stays(caller));
            activation.exits.retain(|&exit| is_kept(exit));
        }
        let entries = graph
            .nodes
            .iter()
            .filter(|node| node.is_pruned && matches!(node.parent, Parent::Call(_)));
        let dropped: BitSet = entries.map(|entry| entry.key.activation as usize).collect();
        graph.activation_ids.retain(|_, activation| !dropped.contains(*activation as usize));
        let again: Vec<NodeId> =
            again.iter().map(|node| node as NodeId).filter(|&node| is_kept(node)).collect();
        again.into_iter().for_each(|node| self.enqueue(node));
    }

    /// Whether an error state has outlasted the pruning since it was met.
    pub fn still_has(&self, error: ErrorState) -> bool {
        self.graph.nodes.get(error.node as usize).is_some_and(|node| !node.is_pruned)
    }
}
