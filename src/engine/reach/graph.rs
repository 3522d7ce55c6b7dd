//! The stored states, and the activations of functions that they belong to.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};
use slicecheck_sdk::ir::LocationId;

use super::trails::{Blocks, Trails};
use crate::engine::product::State;

/// Indexes [`Graph::nodes`]. A node comes after all that it was derived from.
pub(in crate::engine) type NodeId = u32;

/// What makes two nodes one. Coverage is a lookup of this.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Key {
    pub activation: u32,
    pub location: LocationId,
    pub state: State,
}

/// How a node was first reached.
#[derive(Clone, Copy)]
pub(super) enum Parent {
    /// It is the program's start.
    None,
    /// By the call at this node.
    Call(NodeId),
    /// Through a region, by the trail or block at `way`.
    Region { from: NodeId, way: u64 },
    /// By the call at `call`, whose callee ended at `exit`.
    Return { call: NodeId, exit: NodeId },
}

pub(super) struct Node {
    pub key: Key,
    pub parent: Parent,
    /// The number of steps from its activation's entry.
    pub length: u32,
    pub is_pruned: bool,
}

/// A function, run from one state. Its exits are its summary, which all its callers share.
pub(super) struct Activation {
    /// The number of steps from the program's start to the entry, by the first call.
    pub depth: u32,
    /// The distance to a target from where the first call returns.
    pub after_return: u32,
    pub callers: Vec<NodeId>,
    pub exits: Vec<NodeId>,
}

#[derive(Default)]
pub(super) struct Graph {
    pub nodes: Vec<Node>,
    pub table: HashTable<NodeId>,
    pub activations: Vec<Activation>,
    /// By entry location and state.
    pub activation_ids: FxHashMap<(LocationId, State), u32>,
    /// The nodes still to expand, the most promising first and among those the newest.
    pub waiting: BinaryHeap<(Reverse<u64>, NodeId)>,
    /// From nodes to successors that were there before; kept only for lazy pruning and export.
    pub links: Vec<(NodeId, NodeId)>,
    pub trails: Trails,
    pub blocks: Blocks,
}

impl Graph {
    pub fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id as usize]
    }

    pub fn find(&self, key: &Key) -> Option<NodeId> {
        self.table.find(FxBuildHasher.hash_one(key), |&id| self.node(id).key == *key).copied()
    }

    pub fn add(&mut self, key: Key, parent: Parent, length: u32) -> NodeId {
        let id = self.nodes.len() as NodeId;
        self.nodes.push(Node { key, parent, length, is_pruned: false });
        let hash = |&id: &NodeId| FxBuildHasher.hash_one(self.nodes[id as usize].key);
        self.table.insert_unique(hash(&id), id, hash);
        id
    }
}
