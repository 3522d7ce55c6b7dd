//! Transformations that keep a program's executions and make it easier to analyse.

mod coalesce;
mod compact;
mod control_flow;
mod frames;
mod indirect_calls;
mod inline;
mod promote;
mod single_instances;
mod unknown_code;

use slicecheck_sdk::ir::{Edge, ExprId, ExprKind, Op, Program};

pub(super) use inline::inline_calls;
pub(super) use single_instances::name_single_instances;

use super::Builder;
use super::facts::points_to::PointsTo;

/// Brings the front end's output into the form that domains are promised.
pub(super) fn normalise(program: Program) -> Program {
    let mut builder = Builder::new(program);
    promote::promote_cells(&mut builder);
    let mut program = builder.finish();
    control_flow::simplify(&mut program);
    coalesce::coalesce_copies(&mut program);
    coalesce::drop_unread_declarations(&mut program);

    let mut builder = Builder::new(program);
    let is_indirect = |edge: &Edge| matches!(edge.op, Op::CallPointer { .. } | Op::Clobber { .. });
    if builder.edges.iter().any(is_indirect) {
        let points_to = PointsTo::new(&builder);
        indirect_calls::resolve(&mut builder, &points_to);
        unknown_code::add_effects(&mut builder, &points_to);
    }
    frames::allocate_recursive_frames(&mut builder);
    tidy(builder.finish())
}

/// Drops what is never used, and numbers the rest as [`slicecheck_sdk::facts::Facts`] has it.
pub(super) fn tidy(mut program: Program) -> Program {
    control_flow::drop_uncalled_bodies(&mut program);
    control_flow::simplify(&mut program);
    compact::compact(program)
}

/// Rebuilds the expressions of all edges from the leaves up. Where `replace` has an answer for a
/// node, that stands in for the node.
fn rewrite_exprs(
    builder: &mut Builder,
    mut replace: impl FnMut(&mut Builder, ExprId) -> Option<ExprId>,
) {
    let mut rewritten: Vec<ExprId> = Vec::with_capacity(builder.exprs.len());
    for id in builder.expr_ids() {
        let new = replace(builder, id).unwrap_or_else(|| {
            let old = builder[id];
            let kind: ExprKind = old.kind.map_operands(|operand| rewritten[operand.index()]);
            if kind == old.kind { id } else { builder.expr(old.ty, kind) }
        });
        rewritten.push(new);
    }
    for edge in builder.edges.iter_mut() {
        edge.op.map_exprs(|expr| rewritten[expr.index()]);
    }
}
