//! Copies callees into their callers, so that large blocks span calls.

use rustc_hash::FxHashMap;
use slicecheck_sdk::ir::{
    Edge, EdgeId, ExprId, ExprKind, FunctionId, LocationId, Op, Program, Scope, Storage, Variable,
    VariableId,
};

use crate::program::Builder;
use crate::program::graph::CallGraph;

/// Inlines calls of functions that are not recursive, from the leaves of the call graph up. `None`
/// if that adds more than `budget` edges.
pub(in crate::program) fn inline_calls(program: Program, mut budget: usize) -> Option<Program> {
    let calls = CallGraph::new(&program);
    let mut bodies: Vec<Vec<EdgeId>> = vec![Vec::new(); program.functions.len()];
    for edge in program.edge_ids() {
        bodies[program[program[edge].from].function.index()].push(edge);
    }
    let mut builder = Builder::new(program);
    for caller in calls.bottom_up() {
        let first_new = builder.edges.len();
        let mut copier =
            Copier { caller, variables: FxHashMap::default(), exprs: FxHashMap::default() };
        for &edge in &bodies[caller.index()] {
            let Op::Call { function: callee, .. } = builder[edge].op else { continue };
            let body = &bodies[callee.index()];
            if !calls.recursive.contains(callee.index()) {
                budget = budget.checked_sub(body.len())?;
                copier.inline(&mut builder, edge, body);
            }
        }
        bodies[caller.index()].extend((first_new..builder.edges.len()).map(EdgeId::new));
    }
    // A callee's objects now serve in its callers. They still have one instance at a time.
    for object in builder.objects.iter_mut() {
        if matches!(object.storage, Storage::Automatic(_)) {
            object.storage = Storage::Static;
        }
    }
    Some(builder.finish())
}

/// Copies bodies into one caller. Two calls of a function are never under way at once, so they
/// share the copies of its variables, and with them what is learnt about those.
struct Copier {
    caller: FunctionId,
    variables: FxHashMap<VariableId, VariableId>,
    exprs: FxHashMap<ExprId, ExprId>,
}

impl Copier {
    fn inline(&mut self, builder: &mut Builder, call: EdgeId, body: &[EdgeId]) {
        let Edge { to: after, position, op: Op::Call { function, arguments, results }, .. } =
            builder[call].clone()
        else {
            return;
        };
        let callee = builder[function].clone();
        let mut locations: FxHashMap<LocationId, LocationId> = FxHashMap::default();
        let caller = self.caller;
        let mut copy_of = |builder: &mut Builder, location| {
            *locations.entry(location).or_insert_with(|| builder.add_location(caller))
        };
        for &edge in body {
            let Edge { from, to, mut op, position } = builder[edge].clone();
            op.map_exprs(|expr| self.expr(builder, expr));
            op.written_variables_mut()
                .iter_mut()
                .for_each(|old| *old = self.variable(builder, *old));
            let (from, to) = (copy_of(builder, from), copy_of(builder, to));
            builder.add_edge(from, to, op, position);
        }
        let mut at = copy_of(builder, callee.exit);
        for (&variable, &result) in results.iter().zip(&callee.results) {
            let result = self.variable(builder, result);
            let value = builder.read(result);
            at = builder.append(at, Op::Assign { variable, value }, position);
        }
        builder.add_edge(at, after, Op::Skip, position);
        builder[call].to = copy_of(builder, callee.entry);
        let bind = |(&parameter, &value)| Op::Assign {
            variable: self.variable(builder, parameter),
            value,
        };
        let bindings = callee.parameters.iter().zip(&arguments).map(bind).collect();
        builder.replace(call, bindings);
    }

    fn variable(&mut self, builder: &mut Builder, variable: VariableId) -> VariableId {
        if builder[variable].scope == Scope::Global {
            return variable;
        }
        *self.variables.entry(variable).or_insert_with(|| {
            builder.add_variable(Variable {
                scope: Scope::Local(self.caller),
                ..builder[variable].clone()
            })
        })
    }

    fn expr(&mut self, builder: &mut Builder, expr: ExprId) -> ExprId {
        if let Some(&copy) = self.exprs.get(&expr) {
            return copy;
        }
        let kind = match builder[expr].kind {
            ExprKind::Variable(variable) => ExprKind::Variable(self.variable(builder, variable)),
            kind => kind.map_operands(|operand| self.expr(builder, operand)),
        };
        let copy = builder.expr(builder.type_of(expr), kind);
        self.exprs.insert(expr, copy);
        copy
    }
}
