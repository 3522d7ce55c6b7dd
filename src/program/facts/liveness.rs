//! Where local variables stop mattering.

use slicecheck_sdk::facts::BitSet;
use slicecheck_sdk::ir::{EdgeId, LocationId, Program, Scope, VariableId};
use slicecheck_sdk::list::Rows;

/// By edge: the local variables that are live before it or written by it, and dead after it.
pub(in crate::program) fn dying(
    program: &Program,
    outgoing: &Rows<EdgeId>,
    incoming: &Rows<EdgeId>,
) -> Rows<VariableId> {
    let (reads, writes) = occurrences(program);
    let mut range = LiveRange::new(program, incoming, reads);
    let mut deaths: Vec<(usize, VariableId)> = Vec::new();
    for variable in program.variable_ids() {
        let Scope::Local(function) = program[variable].scope else { continue };
        range.follow(variable);
        let entry = program[function].entry;
        let is_unread_parameter =
            !range.contains(entry) && program[function].parameters.contains(&variable);
        let before = range.locations.iter().copied().chain(is_unread_parameter.then_some(entry));
        let carrying = before
            .flat_map(|location| outgoing.row(location.index()))
            .filter(|&&edge| !program[edge].op.written_variables().contains(&variable));
        let holding = carrying.chain(writes.row(variable.index()));
        let last = holding.filter(|&&edge| !range.contains(program[edge].to));
        deaths.extend(last.map(|edge| (edge.index(), variable)));
    }
    Rows::group(program.edges.len(), deaths)
}

/// The local variables that may be read after `location` before they are written.
pub(crate) fn live_at(program: &Program, incoming: &Rows<EdgeId>, location: LocationId) -> BitSet {
    let mut range = LiveRange::new(program, incoming, occurrences(program).0);
    let scope = Scope::Local(program[location].function);
    let is_live = |&variable: &VariableId| {
        range.follow(variable);
        range.contains(location)
    };
    let locals = program.variable_ids().filter(|&variable| program[variable].scope == scope);
    locals.filter(is_live).map(VariableId::index).collect()
}

/// Where one variable at a time is live. It is followed back from its reads to its writes, so the
/// cost is the total length of the live ranges, and most are short.
struct LiveRange<'a> {
    program: &'a Program,
    incoming: &'a Rows<EdgeId>,
    reads: Rows<LocationId>,
    locations: Vec<LocationId>,
    /// By location: whether it is among `locations`.
    is_live: Vec<bool>,
    pending: Vec<LocationId>,
}

impl<'a> LiveRange<'a> {
    fn new(program: &'a Program, incoming: &'a Rows<EdgeId>, reads: Rows<LocationId>) -> Self {
        let is_live = vec![false; program.locations.len()];
        LiveRange { program, incoming, reads, locations: Vec::new(), is_live, pending: Vec::new() }
    }

    fn follow(&mut self, variable: VariableId) {
        self.locations.drain(..).for_each(|location| self.is_live[location.index()] = false);
        self.pending.extend(self.reads.row(variable.index()));
        while let Some(location) = self.pending.pop() {
            if !std::mem::replace(&mut self.is_live[location.index()], true) {
                self.locations.push(location);
                let edges = self.incoming.row(location.index()).iter().map(|&it| &self.program[it]);
                let passing = edges.filter(|edge| !edge.op.written_variables().contains(&variable));
                self.pending.extend(passing.map(|edge| edge.from));
            }
        }
    }

    fn contains(&self, location: LocationId) -> bool {
        self.is_live[location.index()]
    }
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
