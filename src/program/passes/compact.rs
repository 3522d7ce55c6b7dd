//! Drops the expressions, variables and objects that nothing mentions, and renumbers the rest.

use slicecheck_sdk::facts::BitSet;
use slicecheck_sdk::ir::{ExprId, ExprKind, ObjectId, Op, Program, Scope, VariableId};
use slicecheck_sdk::list::List;

#[derive(Default)]
struct Used {
    exprs: BitSet,
    variables: BitSet,
    objects: BitSet,
}

impl Used {
    fn new(program: &Program) -> Self {
        let mut used = Used::default();
        let mut pending: Vec<ExprId> = Vec::new();
        let interfaces =
            program.functions.iter().flat_map(|f| f.parameters.iter().chain(&f.results));
        let written = program.edges.iter().flat_map(|edge| edge.op.written_variables());
        used.variables = interfaces.chain(written).map(|variable| variable.index()).collect();
        for edge in &program.edges {
            edge.op.for_each_expr(|expr| pending.push(expr));
            if let Op::Allocate { object, .. } = edge.op {
                used.objects.insert(object.index());
            }
        }
        while let Some(expr) = pending.pop() {
            match program[expr].kind {
                _ if !used.exprs.insert(expr.index()) => {}
                ExprKind::Variable(variable) => _ = used.variables.insert(variable.index()),
                ExprKind::Address(object) => {
                    used.objects.insert(object.index());
                    pending.extend(program[object].initial.iter().map(|initial| initial.value));
                }
                kind => pending.extend(kind.operands()),
            }
        }
        used
    }
}

/// Keeps the entries at `kept`, in that order, and returns each old index's new one.
fn reorder<T>(table: &mut List<T>, kept: impl Iterator<Item = usize>) -> Vec<u32> {
    let mut old: Vec<Option<T>> = Vec::from(std::mem::take(table)).into_iter().map(Some).collect();
    let mut renamed = vec![u32::MAX; old.len()];
    *table = kept
        .enumerate()
        .filter_map(|(new, index)| {
            renamed[index] = new as u32;
            old[index].take()
        })
        .collect();
    renamed
}

/// Global variables come first, so that sorted states grow and shrink at their end.
pub(super) fn compact(mut program: Program) -> Program {
    let used = Used::new(&program);
    let mut order: Vec<usize> = used.variables.iter().collect();
    order.sort_by_key(|&variable| match program.variables[variable].scope {
        Scope::Global => None,
        Scope::Local(function) => Some(function),
    });
    let variables = reorder(&mut program.variables, order.into_iter());
    let objects = reorder(&mut program.objects, used.objects.iter());
    let exprs = reorder(&mut program.exprs, used.exprs.iter());
    let variable = |old: VariableId| VariableId(variables[old.index()]);
    let object = |old: ObjectId| ObjectId(objects[old.index()]);
    let expr = |old: ExprId| ExprId(exprs[old.index()]);

    for node in program.exprs.iter_mut() {
        node.kind = match node.kind {
            ExprKind::Variable(old) => ExprKind::Variable(variable(old)),
            ExprKind::Address(old) => ExprKind::Address(object(old)),
            kind => kind.map_operands(expr),
        };
    }
    for initial in program.objects.iter_mut().flat_map(|object| object.initial.iter_mut()) {
        initial.value = expr(initial.value);
    }
    for function in program.functions.iter_mut() {
        let interface = function.parameters.iter_mut().chain(function.results.iter_mut());
        interface.for_each(|old| *old = variable(*old));
    }
    for edge in program.edges.iter_mut() {
        edge.op.map_exprs(expr);
        edge.op.written_variables_mut().iter_mut().for_each(|old| *old = variable(*old));
        match &mut edge.op {
            Op::Forget { object: old } if !used.objects.contains(old.index()) => edge.op = Op::Skip,
            Op::Forget { object: old } | Op::Allocate { object: old, .. } => *old = object(*old),
            _ => {}
        }
    }
    program
}
