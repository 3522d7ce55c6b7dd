//! When one run of the machine stands for all executions.

use slicecheck_sdk::ir::{BinaryOp, ExprId, ExprKind, Op, Program};

/// Whether the machine asks its oracle for everything that may differ between two executions. It
/// does not ask where objects lie, nor what unknown code does to them.
pub(super) fn shows_all_it_takes(program: &Program) -> bool {
    let is_address =
        |expr: ExprId| program[expr].ty.is_pointer() && program.constant(expr).is_none();
    let looks_at_address = |expr: ExprId| match program[expr].kind {
        ExprKind::Binary(BinaryOp::Add | BinaryOp::Sub, _, offset) => is_address(offset),
        ExprKind::Binary(BinaryOp::Eq | BinaryOp::Ne, _, b) if program.constant(b) == Some(0) => {
            false
        }
        kind @ (ExprKind::Unary(..) | ExprKind::Binary(..)) => kind.operands().any(is_address),
        _ => false,
    };
    // An address in memory could be read back as a number.
    let is_hidden = |op: &Op| match *op {
        Op::Store { value, .. } => is_address(value),
        Op::Forget { .. } => true,
        _ => false,
    };
    let mut initials = program.objects.iter().flat_map(|object| object.initial.iter());
    !program.expr_ids().any(looks_at_address)
        && !program.edges.iter().any(|edge| is_hidden(&edge.op))
        && !initials.any(|initial| is_address(initial.value))
}
