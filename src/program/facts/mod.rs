//! Works out the facts that domains are given.

mod distances;
mod footprints;
pub(super) mod liveness;
pub(super) mod points_to;
mod slice;

use slicecheck_sdk::facts::Facts;
use slicecheck_sdk::ir::Program;

pub use distances::Distances;

use super::graph::{self, CallGraph};
use points_to::PointsTo;

/// The facts about a normalised program.
pub(super) fn establish(program: &Program, calls: &CallGraph) -> (Facts, Distances) {
    let backwards = program.edges.iter().filter(|edge| edge.to <= edge.from);
    let mut facts = Facts {
        outgoing: graph::outgoing(program),
        incoming: graph::incoming(program),
        loop_heads: backwards.map(|edge| edge.to.index()).collect(),
        ..Facts::default()
    };
    facts.dying = liveness::dying(program, &facts.outgoing, &facts.incoming);
    PointsTo::new(program).publish(program, &mut facts);
    footprints::publish(program, calls, &mut facts);
    let distances = Distances::new(program, calls);
    facts.hopeful = distances.hopeful(program, calls);
    facts.slice = slice::relevant_edges(program, &facts);
    (facts, distances)
}
