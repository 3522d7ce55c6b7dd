//! Removes the copies and declarations that lowering leaves behind and nobody would miss.

use slicecheck_sdk::ir::{
    EdgeId, ExprKind, FunctionId, LocationId, Op, Program, Scope, Source, VariableId,
};
use slicecheck_sdk::list::Rows;

use crate::program::facts::liveness;
use crate::program::graph;

struct Coalescer {
    outgoing: Rows<EdgeId>,
    incoming: Rows<EdgeId>,
    reads: Vec<u32>,
}

/// Turns `t = f(); x = t` into `x = f()`, and `f(p) { x = p; }` into `f(x)`, where `t` and `p` have
/// no other use.
pub(super) fn coalesce_copies(program: &mut Program) {
    let mut reads = vec![0; program.variables.len()];
    for edge in &program.edges {
        edge.op
            .for_each_expr(|expr| program.for_each_variable(expr, |read| reads[read.index()] += 1));
    }
    for result in program.functions.iter().flat_map(|function| &function.results) {
        reads[result.index()] += 1;
    }
    let coalescer =
        Coalescer { outgoing: graph::outgoing(program), incoming: graph::incoming(program), reads };
    for function in program.function_ids() {
        coalescer.adopt_parameters(program, function);
    }
    for edge in program.edge_ids() {
        coalescer.write_directly(program, edge);
    }
}

impl Coalescer {
    /// The only edge out of a location that has at most one edge into it.
    fn straight_on(&self, location: LocationId) -> Option<EdgeId> {
        match (self.incoming.row(location.index()), self.outgoing.row(location.index())) {
            ([] | [_], &[next]) => Some(next),
            _ => None,
        }
    }

    /// `(to, from)`, if the edge is the only use of `from` and copies it to a local variable.
    fn last_copy(&self, program: &Program, edge: EdgeId) -> Option<(VariableId, VariableId)> {
        let Op::Assign { variable: to, value } = program[edge].op else { return None };
        let ExprKind::Variable(from) = program[value].kind else { return None };
        (self.reads[from.index()] == 1 && program[to].scope != Scope::Global).then_some((to, from))
    }

    fn adopt_parameters(&self, program: &mut Program, function: FunctionId) {
        let mut location = program[function].entry;
        let mut mentioned: Vec<VariableId> = Vec::new();
        let mut unadopted = program[function].parameters.len();
        while let Some(edge) = self.straight_on(location).filter(|_| unadopted > 0) {
            if let Some((to, from)) = self.last_copy(program, edge)
                && !mentioned.contains(&to)
                && !mentioned.contains(&from)
                && !program[function].parameters.contains(&to)
                && let Some(slot) =
                    program[function].parameters.iter_mut().find(|slot| **slot == from)
            {
                *slot = to;
                program[edge].op = Op::Skip;
                unadopted -= 1;
            }
            let op = &program[edge].op;
            mentioned.extend(op.written_variables());
            op.for_each_expr(|expr| program.for_each_variable(expr, |read| mentioned.push(read)));
            location = program[edge].to;
        }
    }

    fn write_directly(&self, program: &mut Program, edge: EdgeId) {
        if let &[written] = program[edge].op.written_variables()
            && program[written].temporary
            && let Some(next) = self.straight_on(program[edge].to)
            && let Some((to, from)) = self.last_copy(program, next)
            && from == written
            && next != edge
        {
            program[edge].op.written_variables_mut()[0] = to;
            program[next].op = Op::Skip;
        }
    }
}

/// Removes the declarations of variables that are written before they are read.
pub(super) fn drop_unread_declarations(program: &mut Program) {
    let dying = liveness::dying(program, &graph::outgoing(program), &graph::incoming(program));
    for (index, edge) in program.edges.iter_mut().enumerate() {
        if let Op::Havoc { variable, source: Source::Uninitialised, .. } = edge.op
            && dying.row(index).contains(&variable)
        {
            edge.op = Op::Skip;
        }
    }
}
