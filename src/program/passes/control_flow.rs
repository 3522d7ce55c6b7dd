//! Removes edges that do nothing or are never taken, and puts locations in a useful order.

use slicecheck_sdk::facts::BitSet;
use slicecheck_sdk::ir::{Edge, EdgeId, Location, LocationId, Op, Program};
use slicecheck_sdk::list::Rows;

use crate::program::components::Components;
use crate::program::graph::{self, CallGraph};

/// Empties the functions that no chain of calls from the start reaches.
pub(super) fn drop_uncalled_bodies(program: &mut Program) {
    let called: BitSet =
        CallGraph::new(program).bottom_up().map(|function| function.index()).collect();
    let edges = Vec::from(std::mem::take(&mut program.edges)).into_iter();
    program.edges =
        edges.filter(|edge| called.contains(program[edge.from].function.index())).collect();
}

/// Afterwards each function's locations are consecutive and in weak topological order, and the
/// edges are sorted by where they start.
pub(super) fn simplify(program: &mut Program) {
    decide_constant_conditions(program);
    bypass_idle_locations(program);
    let order = weak_topological_order(program);
    let mut renamed = vec![None; program.locations.len()];
    for (new, &old) in order.iter().enumerate() {
        renamed[old.index()] = Some(LocationId::new(new));
    }
    program.locations =
        order.iter().map(|&old| Location { function: program[old].function }).collect();
    let rename = |old: LocationId| renamed[old.index()];
    let edges = Vec::from(std::mem::take(&mut program.edges)).into_iter();
    let mut edges: Vec<Edge> = edges
        .filter_map(|edge| Some(Edge { from: rename(edge.from)?, to: rename(edge.to)?, ..edge }))
        .collect();
    edges.sort_by_cached_key(|edge| edge.from);
    program.edges = edges.into();
    for function in program.functions.iter_mut() {
        for location in [&mut function.entry, &mut function.exit] {
            *location = rename(*location).expect("entries and exits are always ordered");
        }
    }
}

fn decide_constant_conditions(program: &mut Program) {
    let mut edges = Vec::from(std::mem::take(&mut program.edges));
    edges.retain_mut(|edge| {
        let Op::Assume { condition, holds } = edge.op else { return true };
        let Some(value) = program.constant(condition) else { return true };
        edge.op = Op::Skip;
        (value != 0) == holds
    });
    program.edges = edges.into();
}

/// Makes edges lead past every location whose outgoing edges change nothing and meet again.
fn bypass_idle_locations(program: &mut Program) {
    let outgoing = graph::outgoing(program);
    let mut forward: Vec<LocationId> = program.location_ids().collect();
    let mut successors_first = Vec::new();
    Components::new(forward.len()).search(
        program.functions.iter().map(|function| function.entry.index()),
        |location| outgoing.row(location).iter().map(|&edge| program[edge].to.index()),
        |component| successors_first.extend(component.iter().rev().copied()),
    );
    for location in successors_first {
        let edges = outgoing.row(location);
        let is_entry = program[program.locations[location].function].entry.index() == location;
        if !is_entry && is_idle(program, edges) {
            let first = resolve(&mut forward, program[edges[0]].to);
            if edges.iter().all(|&edge| resolve(&mut forward, program[edge].to) == first) {
                forward[location] = first;
            }
        }
    }
    let mut edges = Vec::from(std::mem::take(&mut program.edges));
    edges.retain_mut(|edge| {
        edge.to = resolve(&mut forward, edge.to);
        forward[edge.from.index()] == edge.from
    });
    program.edges = edges.into();
}

/// Whether every execution passes one of the edges unchanged.
fn is_idle(program: &Program, edges: &[EdgeId]) -> bool {
    match *edges {
        [only] => program[only].op == Op::Skip,
        [first, second] => match program[first].op {
            Op::Assume { condition, holds } => {
                program[second].op == Op::Assume { condition, holds: !holds }
            }
            _ => false,
        },
        _ => false,
    }
}

fn resolve(forward: &mut [LocationId], mut location: LocationId) -> LocationId {
    while forward[location.index()] != location {
        let shortcut = forward[forward[location.index()].index()];
        forward[location.index()] = shortcut;
        location = shortcut;
    }
    location
}

/// The reachable locations and the exits, function by function. Each loop is consecutive and starts
/// with its head, and only edges to a head lead backwards (Bourdoncle's order).
fn weak_topological_order(program: &Program) -> Vec<LocationId> {
    let pairs = program.edges.iter().map(|edge| (edge.from.index(), edge.to.index()));
    let successors = Rows::group(program.locations.len(), pairs);
    let mut components = Components::new(program.locations.len());
    let mut placed = vec![false; program.locations.len()];
    // The innermost loop found so far that each location lies in.
    let mut region = vec![0; program.locations.len()];
    let mut regions = 0;
    let mut order = Vec::new();
    for function in &program.functions {
        let mut pending = vec![function.entry.index()];
        while let Some(head) = pending.pop() {
            placed[head] = true;
            order.push(LocationId::new(head));
            if region[head] == ALONE {
                continue;
            }
            let inside = |location: &usize| region[*location] == region[head] && !placed[*location];
            let inner =
                |location: usize| successors.row(location).iter().rev().copied().filter(inside);
            let mut loops = Vec::new();
            let first = pending.len();
            components.search(inner(head), inner, |component| {
                pending.push(component[0]);
                if component.len() > 1 {
                    loops.push(component.to_vec());
                }
            });
            pending[first..].iter().for_each(|&location| region[location] = ALONE);
            for members in loops {
                regions += 1;
                members.into_iter().for_each(|location| region[location] = regions);
            }
        }
        if !placed[function.exit.index()] {
            order.push(function.exit);
        }
    }
    order
}

/// The region of a location that heads no loop with other locations in it.
const ALONE: usize = usize::MAX;
