//! Gives each activation of a recursive function its own objects.

use rustc_hash::FxHashMap;
use slicecheck_sdk::facts::BitSet;
use slicecheck_sdk::ir::{ExprKind, Object, Op, Storage};

use super::rewrite_exprs;
use crate::program::Builder;
use crate::program::graph::CallGraph;

pub(super) fn allocate_recursive_frames(builder: &mut Builder) {
    let recursive = CallGraph::new(builder).recursive;
    if recursive.is_empty() {
        return;
    }
    let mut mentioned = BitSet::default();
    for edge in &builder.edges {
        edge.op.for_each_expr(|expr| {
            builder.walk(expr, &mut |node| {
                if let ExprKind::Address(object) = builder[node].kind {
                    mentioned.insert(object.index());
                }
            });
        });
    }
    let mut addresses = FxHashMap::default();
    for object in builder.object_ids().filter(|object| mentioned.contains(object.index())) {
        let Object { storage: Storage::Automatic(function), position, size, .. } = builder[object]
        else {
            continue;
        };
        if recursive.contains(function.index()) {
            let (name, pointer) =
                (format!("&{}", builder[object].name), builder.data_model.pointer());
            let variable = builder.add_temporary(function, name.into(), pointer, position);
            let size = builder.size(size);
            builder.prepend(function, vec![(Op::Allocate { variable, object, size }, position)]);
            (builder[object].storage, builder[object].size) = (Storage::Dynamic, 0);
            addresses.insert(object, variable);
        }
    }
    rewrite_exprs(builder, |builder, expr| match builder[expr].kind {
        ExprKind::Address(object) => Some(builder.read(*addresses.get(&object)?)),
        _ => None,
    });
}
