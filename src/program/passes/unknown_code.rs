//! Spells out what else unknown code may do with a pointer: change all that it reaches, and call
//! the functions that have been handed out.

use rustc_hash::FxHashMap;
use slicecheck_sdk::facts::BitSet;
use slicecheck_sdk::ir::{FunctionId, LocationId, ObjectId, Op, Position, Source, Type};
use slicecheck_sdk::list::List;

use crate::program::Builder;
use crate::program::facts::points_to::PointsTo;

pub(super) fn add_effects(builder: &mut Builder, points_to: &PointsTo) {
    let callbacks = if builder.sealed { Vec::new() } else { points_to.escaped_functions(builder) };
    // Many calls reach the same objects, so each effect is a function that they share.
    let mut effects: FxHashMap<BitSet, FunctionId> = FxHashMap::default();
    for edge in builder.edge_ids() {
        let Op::Clobber { pointer, .. } = builder[edge].op else { continue };
        let mut reached = points_to.writable_beyond(builder, pointer);
        let mut ops = Vec::new();
        if !builder.type_of(pointer).is_pointer() {
            // An integer may or may not be taken for the address that it was made from.
            reached.extend_from(&points_to.writable_at(builder, pointer));
        } else if builder.constant(pointer).is_none() {
            ops.push(builder[edge].op.clone());
        }
        if !reached.is_empty() || !callbacks.is_empty() {
            let position = builder[edge].position;
            let function = *effects
                .entry(reached)
                .or_insert_with_key(|reached| effect(builder, reached, &callbacks, position));
            ops.push(Op::Call { function, arguments: List::default(), results: List::default() });
        }
        builder.replace(edge, ops);
    }
}

/// `do { forget reached; } while (any) { one of callbacks; }`
fn effect(
    builder: &mut Builder,
    reached: &BitSet,
    callbacks: &[FunctionId],
    position: Position,
) -> FunctionId {
    let function = builder.add_function("unknown code".into(), position);
    let again = builder.append(builder[function].entry, Op::Skip, position);
    let forget = |object| Op::Forget { object: ObjectId::new(object) };
    let mut undecided =
        reached.iter().fold(again, |at, object| builder.append(at, forget(object), position));
    for &callback in callbacks {
        let variable = builder.add_temporary(function, "call back".into(), Type::BOOL, position);
        let condition = builder.read(variable);
        let choose =
            Op::Havoc { variable, source: Source::Environment, origin: "unknown code".into() };
        let choice = builder.append(undecided, choose, position);
        let chosen = builder.append(choice, Op::Assume { condition, holds: true }, position);
        let called = call_back(builder, chosen, callback, position);
        builder.add_edge(called, again, Op::Skip, position);
        undecided = builder.append(choice, Op::Assume { condition, holds: false }, position);
    }
    builder.add_edge(undecided, builder[function].exit, Op::Skip, position);
    function
}

fn call_back(
    builder: &mut Builder,
    from: LocationId,
    callback: FunctionId,
    position: Position,
) -> LocationId {
    let caller = builder[from].function;
    let reason = format!("undefined functions may or may not call `{}`", builder[callback].name);
    let mut at = builder.append(from, Op::Approximate { reason: reason.into() }, position);
    let mut arguments = List::default();
    let parameters = builder[callback].parameters.to_vec();
    for parameter in parameters {
        let (name, ty) = (builder[parameter].name.clone(), builder[parameter].ty);
        let variable = builder.add_temporary(caller, name, ty, position);
        let havoc =
            Op::Havoc { variable, source: Source::Environment, origin: "unknown code".into() };
        at = builder.append(at, havoc, position);
        arguments.push(builder.read(variable));
    }
    builder.append(
        at,
        Op::Call { function: callback, arguments, results: List::default() },
        position,
    )
}
