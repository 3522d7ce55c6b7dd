//! From one stored state to the next cut points. Nothing in between is stored.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use rustc_hash::FxHashMap;
use slicecheck_sdk::domain::Arc;
use slicecheck_sdk::ir::LocationId;

use super::runs::Runs;
use crate::engine::pace::{Pace, Stop};
use crate::engine::product::{Product, State};

/// How many states pass between two looks at the clock.
const PACE_INTERVAL: usize = 4096;

/// One way to a state. Locations are in topological order, so in the order of these fields all ways
/// to a state come one after another, the shortest first, and after all that lead to them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Arrival {
    is_end: bool,
    location: LocationId,
    state: State,
    length: u32,
    from: u32,
    run: u32,
}

/// A state within the region.
pub(super) struct Point {
    pub location: LocationId,
    pub state: State,
    /// The number of edges on the shortest way here.
    pub length: u32,
    ways: Range<u32>,
}

/// The states between a cut point and the next ones. Its buffers serve one region after another.
#[derive(Default)]
pub(super) struct Region {
    pending: BinaryHeap<Reverse<Arrival>>,
    points: Vec<Point>,
    /// Each as the point that it comes from, and its run.
    ways: Vec<(u32, u32)>,
}

impl Region {
    /// Returns the indexes of the points at the next cut points.
    pub fn explore(
        &mut self,
        runs: &Runs,
        product: &mut Product,
        (location, state): (LocationId, State),
        pace: &Pace,
    ) -> Result<Range<usize>, Stop> {
        self.pending.clear();
        self.points.clear();
        self.ways.clear();
        self.points.push(Point { location, state, length: 0, ways: 0..0 });
        self.expand(runs, product);
        let mut first_end = 1;
        while let Some(Reverse(first)) = self.pending.pop() {
            let start = self.ways.len() as u32;
            self.ways.push((first.from, first.run));
            while let Some(Reverse(next)) = self.pending.peek()
                && (next.location, next.state) == (first.location, first.state)
            {
                self.ways.push((next.from, next.run));
                self.pending.pop();
            }
            let Arrival { location, state, length, .. } = first;
            self.points.push(Point {
                location,
                state,
                length,
                ways: start..self.ways.len() as u32,
            });
            if !first.is_end {
                first_end = self.points.len();
                self.expand(runs, product);
            }
            if self.points.len().is_multiple_of(PACE_INTERVAL) {
                pace.proceed()?;
            }
        }
        Ok(first_end..self.points.len())
    }

    /// Follows the runs from the newest point.
    #[inline]
    fn expand(&mut self, runs: &Runs, product: &mut Product) {
        let from = self.points.len() - 1;
        let point = &self.points[from];
        for index in runs.from(point.location) {
            let run = runs.get(index);
            let edges = runs.edges(run);
            if let Some(state) = product.post(&point.state, edges) {
                let length = point.length + edges.len() as u32;
                let (is_end, location, from) = (run.ends_region, run.to, from as u32);
                self.pending.push(Reverse(Arrival {
                    is_end,
                    location,
                    state,
                    length,
                    from,
                    run: index,
                }));
            }
        }
    }

    pub fn point(&self, index: usize) -> &Point {
        &self.points[index]
    }

    /// The number of points, as a measure of the work done.
    pub fn size(&self) -> usize {
        self.points.len()
    }

    fn ways_to(&self, point: u32) -> &[(u32, u32)] {
        let Range { start, end } = self.points[point as usize].ways;
        &self.ways[start as usize..end as usize]
    }

    /// The runs of the shortest way to a point, from the last to the first.
    pub fn way_back(&self, point: usize) -> impl Iterator<Item = u32> {
        let previous = |&(from, _): &(u32, u32)| self.ways_to(from).first().copied();
        std::iter::successors(self.ways_to(point as u32).first().copied(), previous)
            .map(|(_, run)| run)
    }

    /// All ways to a point.
    pub fn block(&self, runs: &Runs, point: usize) -> Vec<Arc> {
        let mut members = vec![point as u32];
        let mut nodes: FxHashMap<u32, u32> = FxHashMap::default();
        let mut visited = 0;
        while let Some(&member) = members.get(visited) {
            visited += 1;
            let sources = self.ways_to(member).iter().map(|&(from, _)| from);
            members.extend(sources.filter(|&from| nodes.insert(from, 0).is_none()));
        }
        members.sort_unstable();
        let (mut arcs, mut last_node) = (Vec::new(), 0);
        for &member in &members[1..] {
            // Arcs are sorted by where they lead, so the last edges of all ways come together.
            let mut closing = Vec::new();
            for &(source, run) in self.ways_to(member) {
                let Some((&last, inner)) = runs.edges(runs.get(run)).split_last() else { continue };
                let mut from = nodes[&source];
                for &edge in inner {
                    last_node += 1;
                    arcs.push(Arc {
                        from: std::mem::replace(&mut from, last_node),
                        to: last_node,
                        edge,
                    });
                }
                closing.push((from, last));
            }
            last_node += 1;
            arcs.extend(closing.into_iter().map(|(from, edge)| Arc { from, to: last_node, edge }));
            nodes.insert(member, last_node);
        }
        arcs
    }
}
