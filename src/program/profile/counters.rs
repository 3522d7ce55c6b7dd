//! Loop counters: variables whose value comes back to them, changed by arithmetic, over and over.
//! Following the flow of values finds steps through temporaries, fields and callees alike.

use slicecheck_sdk::facts::BitSet;
use slicecheck_sdk::ir::{LocationId, Op, Program, Scope, Symbol};
use slicecheck_sdk::list::Rows;

use super::flows::{Change, Flow, Flows};
use crate::program::components::Components;
use crate::program::graph::CallGraph;

/// Indexes into `flows.symbols`.
pub(super) fn find(program: &Program, calls: &CallGraph, flows: &Flows) -> Vec<usize> {
    let in_loop = locations_in_loops(program);
    let repeated = functions_called_repeatedly(program, calls, &in_loop);
    let location = |flow: &Flow| program[flow.edge].from;
    let function = |flow: &Flow| program[location(flow)].function.index();
    let outlives_calls = |&symbol: &usize| match flows.symbols[symbol] {
        Symbol::Variable(variable) => program[variable].scope == Scope::Global,
        Symbol::Cell(..) => true,
    };
    let outgoing =
        Rows::group(flows.symbols.len(), flows.flows.iter().map(|flow| (flow.from, flow)));
    let mut component_of = vec![usize::MAX; flows.symbols.len()];
    let mut counters = Vec::new();
    let successors = |symbol| outgoing.row(symbol).iter().map(|flow| flow.to);
    Components::new(flows.symbols.len()).search(0..flows.symbols.len(), successors, |members| {
        members.iter().for_each(|&member| component_of[member] = members[0]);
        let cycle = || {
            members
                .iter()
                .flat_map(|&member| outgoing.row(member))
                .filter(|flow| component_of[flow.to] == members[0])
        };
        let persists = members.iter().any(outlives_calls);
        let repeats = |flow: &&Flow| {
            in_loop.contains(location(flow).index())
                || calls.recursive.contains(function(flow))
                || (persists && repeated.contains(function(flow)))
        };
        if cycle().any(|flow| flow.change == Change::Step) && cycle().any(repeats) {
            counters.extend(members);
        }
    });
    counters
}

/// A loop's locations are consecutive, from its head to the last edge back to it.
pub(super) fn locations_in_loops(program: &Program) -> BitSet {
    let mut last_return = vec![None; program.locations.len()];
    for edge in program.edges.iter().filter(|edge| edge.to <= edge.from) {
        last_return[edge.to.index()] = last_return[edge.to.index()].max(Some(edge.from));
    }
    let mut open_until: Option<LocationId> = None;
    let inside = program.location_ids().filter(|&location| {
        open_until = open_until.max(last_return[location.index()]);
        Some(location) <= open_until
    });
    inside.map(LocationId::index).collect()
}

fn functions_called_repeatedly(program: &Program, calls: &CallGraph, in_loop: &BitSet) -> BitSet {
    let mut repeated = calls.recursive.clone();
    for edge in program.edges.iter().filter(|edge| in_loop.contains(edge.from.index())) {
        if let Op::Call { function, .. } = edge.op {
            repeated.insert(function.index());
        }
    }
    for caller in calls.bottom_up().rev() {
        if repeated.contains(caller.index()) {
            calls.callees(caller).iter().for_each(|callee| _ = repeated.insert(callee.index()));
        }
    }
    repeated
}
