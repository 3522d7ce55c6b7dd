//! Where local variables stop mattering.

use slicecheck_sdk::ir::{EdgeId, LocationId, Program, Scope, VariableId};
use slicecheck_sdk::list::Rows;

/// By edge: the local variables that are live before it or written by it, and dead after it.
///
/// Each variable is followed back from its reads to its writes, so the cost is the total length of
/// the live ranges, and most are short.
pub(in crate::program) fn dying(
    program: &Program,
    outgoing: &Rows<EdgeId>,
    incoming: &Rows<EdgeId>,
) -> Rows<VariableId> {
    let (reads, writes) = occurrences(program);
    let mut live_for: Vec<Option<VariableId>> = vec![None; program.locations.len()];
    let mut live: Vec<LocationId> = Vec::new();
    let mut pending: Vec<LocationId> = Vec::new();
    let mut deaths: Vec<(usize, VariableId)> = Vec::new();
    for variable in program.variable_ids() {
        let Scope::Local(function) = program[variable].scope else { continue };
        let is_written_by = |edge: EdgeId| program[edge].op.written_variables().contains(&variable);
        pending.extend(reads.row(variable.index()));
        while let Some(location) = pending.pop() {
            if live_for[location.index()].replace(variable) != Some(variable) {
                live.push(location);
                let passing =
                    incoming.row(location.index()).iter().filter(|&&edge| !is_written_by(edge));
                pending.extend(passing.map(|&edge| program[edge].from));
            }
        }
        let is_live = |location: LocationId| live_for[location.index()] == Some(variable);
        if !is_live(program[function].entry) && program[function].parameters.contains(&variable) {
            live.push(program[function].entry);
        }
        let carrying = live.drain(..).flat_map(|location| outgoing.row(location.index()));
        let holding =
            carrying.filter(|&&edge| !is_written_by(edge)).chain(writes.row(variable.index()));
        deaths.extend(
            holding
                .filter(|&&edge| !is_live(program[edge].to))
                .map(|edge| (edge.index(), variable)),
        );
    }
    Rows::group(program.edges.len(), deaths)
}

/// By variable: the locations at which it is read, and the edges that write it.
fn occurrences(program: &Program) -> (Rows<LocationId>, Rows<EdgeId>) {
    let (mut reads, mut writes) = (Vec::new(), Vec::new());
    for id in program.edge_ids() {
        let edge = &program[id];
        edge.op.for_each_expr(|expr| {
            program.for_each_variable(expr, |read| reads.push((read.index(), edge.from)))
        });
        writes.extend(edge.op.written_variables().iter().map(|written| (written.index(), id)));
    }
    for function in &program.functions {
        reads.extend(function.results.iter().map(|result| (result.index(), function.exit)));
    }
    (Rows::group(program.variables.len(), reads), Rows::group(program.variables.len(), writes))
}
