//! How each stored state was reached from the one before it, in little room.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use slicecheck_sdk::domain::{Arc, Block};
use slicecheck_sdk::ir::{EdgeId, LocationId};

use super::runs::Runs;

/// Single ways through regions, as one bit for each branch.
#[derive(Default)]
pub(super) struct Trails {
    bits: Vec<u64>,
    length: u64,
    reversed: Vec<u32>,
}

/// The bits that it takes to choose among the runs from a location.
fn choice_width(runs: &Runs, location: LocationId) -> u32 {
    runs.from(location).len().next_power_of_two().trailing_zeros()
}

impl Trails {
    /// Records runs that are given from the last to the first, and returns where they start.
    pub fn record(&mut self, runs: &Runs, way_back: impl Iterator<Item = u32>) -> u64 {
        let start = self.length;
        self.reversed.extend(way_back);
        while let Some(run) = self.reversed.pop() {
            let from = runs.get(run).from;
            let choice = u64::from(run - runs.from(from).start);
            for bit in 0..choice_width(runs, from) {
                self.bits.resize((self.length / 64 + 1) as usize, 0);
                self.bits[(self.length / 64) as usize] |= (choice >> bit & 1) << (self.length % 64);
                self.length += 1;
            }
        }
        start
    }

    /// The edges of the way from `location` that was recorded at `position`.
    pub fn edges(&self, runs: &Runs, mut location: LocationId, mut position: u64) -> Vec<EdgeId> {
        let mut edges = Vec::new();
        loop {
            let mut choice = 0;
            for bit in 0..choice_width(runs, location) {
                choice |= (self.bits[(position / 64) as usize] >> (position % 64) & 1) << bit;
                position += 1;
            }
            let run = runs.get(runs.from(location).start + choice as u32);
            edges.extend(runs.edges(run));
            if run.ends_region {
                return edges;
            }
            location = run.to;
        }
    }
}

/// Large blocks, each kept once.
#[derive(Default)]
pub(super) struct Blocks {
    blocks: Vec<Rc<Block>>,
    indexes: FxHashMap<Rc<Block>, u64>,
}

impl Blocks {
    pub fn add(&mut self, block: &Block) -> u64 {
        self.indexes.get(block).copied().unwrap_or_else(|| {
            let (index, block) = (self.blocks.len() as u64, Rc::<Block>::from(block));
            self.blocks.push(block.clone());
            self.indexes.insert(block, index);
            index
        })
    }

    pub fn get(&self, index: u64) -> &Block {
        &self.blocks[index as usize]
    }
}

/// `proposed`, if it leads through the block, and otherwise any path that does.
pub(super) fn checked_path(block: &Block, proposed: Vec<EdgeId>) -> Vec<EdgeId> {
    let end = block.last().map_or(0, |arc| arc.to);
    let arcs: FxHashMap<(u32, EdgeId), u32> =
        block.iter().map(|arc| ((arc.from, arc.edge), arc.to)).collect();
    if proposed.iter().try_fold(0, |node, &edge| arcs.get(&(node, edge)).copied()) == Some(end) {
        return proposed;
    }
    let arc_into =
        |node: u32| block.get(block.partition_point(|arc| arc.to < node)).filter(|_| node > 0);
    let mut edges: Vec<EdgeId> =
        std::iter::successors(arc_into(end), |arc: &&Arc| arc_into(arc.from))
            .map(|arc| arc.edge)
            .collect();
    edges.reverse();
    edges
}
