//! The program cut into straight runs of edges, which is what domains are handed.

use std::ops::Range;

use slicecheck_sdk::facts::Facts;
use slicecheck_sdk::ir::{EdgeId, LocationId, Op, Program};

/// Edges with no branch, join or cut point between them.
pub(super) struct Run {
    edges: Range<u32>,
    pub from: LocationId,
    pub to: LocationId,
    /// Whether states are stored at `to`.
    pub ends_region: bool,
}

pub(super) struct Runs {
    runs: Vec<Run>,
    /// By location: the index of its first run.
    starts: Vec<u32>,
    edges: Vec<EdgeId>,
}

impl Runs {
    /// Runs that lead away from every target are left out.
    pub fn new(program: &Program, facts: &Facts) -> Self {
        let is_call = |edge: &EdgeId| matches!(program[*edge].op, Op::Call { .. });
        let is_stop =
            |edge: &EdgeId| matches!(program[*edge].op, Op::Reach { .. } | Op::Unsupported { .. });
        let is_cut_point = |location| facts.is_cut_point(program, location);
        let cut_points: Vec<bool> = program.location_ids().map(is_cut_point).collect();
        let is_inside_run = |location: LocationId| {
            !cut_points[location.index()]
                && facts.incoming(location).len() == 1
                && facts.outgoing(location).len() == 1
        };
        let (mut runs, mut starts, mut edges) = (Vec::new(), vec![0], Vec::new());
        for from in program.location_ids() {
            for &first in facts
                .outgoing(from)
                .iter()
                .filter(|edge| !is_inside_run(from) && !is_call(edge) && !is_stop(edge))
            {
                let start = edges.len() as u32;
                edges.push(first);
                let mut to = program[first].to;
                while is_inside_run(to) {
                    edges.push(facts.outgoing(to)[0]);
                    to = program[facts.outgoing(to)[0]].to;
                }
                if facts.hopeful.contains(to.index()) {
                    runs.push(Run {
                        edges: start..edges.len() as u32,
                        from,
                        to,
                        ends_region: cut_points[to.index()],
                    });
                }
            }
            starts.push(runs.len() as u32);
        }
        Runs { runs, starts, edges }
    }

    /// The indexes of the runs that start at a location.
    #[inline]
    pub fn from(&self, location: LocationId) -> Range<u32> {
        self.starts[location.index()]..self.starts[location.index() + 1]
    }

    #[inline]
    pub fn get(&self, index: u32) -> &Run {
        &self.runs[index as usize]
    }

    #[inline]
    pub fn edges(&self, run: &Run) -> &[EdgeId] {
        &self.edges[run.edges.start as usize..run.edges.end as usize]
    }
}
