//! Replaces each call through a pointer by a choice among the functions that it may point to.

use slicecheck_sdk::ir::{
    BinaryOp, Edge, ExprId, FunctionId, LocationId, Op, Position, Source, Type, VariableId,
};

use crate::program::Builder;
use crate::program::facts::points_to::PointsTo;

/// One call through a pointer.
struct Site {
    caller: FunctionId,
    arguments: Vec<ExprId>,
    results: Vec<VariableId>,
    after: LocationId,
    position: Position,
}

pub(super) fn resolve(builder: &mut Builder, points_to: &PointsTo) {
    for edge in builder.edge_ids() {
        let Edge { from, to: after, position, ref op } = builder[edge];
        let Op::CallPointer { pointer, ref arguments, ref results, .. } = *op else { continue };
        let callees = points_to.callees(builder, edge, pointer);
        let caller = builder[from].function;
        let site = Site {
            caller,
            arguments: arguments.to_vec(),
            results: results.to_vec(),
            after,
            position,
        };
        let mut undecided = builder.add_location(caller);
        builder[edge] = Edge { from, to: undecided, op: Op::Skip, position };
        for (object, function) in callees {
            let address = builder.address(object);
            let condition = builder.binary(BinaryOp::Eq, pointer, address);
            let chosen = builder.append(undecided, Op::Assume { condition, holds: true }, position);
            let ops = site.call(builder, function);
            site.finish(builder, chosen, ops);
            undecided = builder.append(undecided, Op::Assume { condition, holds: false }, position);
        }
        let ops = site.call_outside(builder, points_to.may_be_outside(pointer));
        site.finish(builder, undecided, ops);
    }
}

fn travel_alike(a: Type, b: Type) -> bool {
    a == b || !a.is_float() && !b.is_float()
}

/// Whatever is left in a register that one side of a call reads, and the other does not write.
fn garbage(variable: VariableId) -> Op {
    let origin = "a call through the wrong type".into();
    Op::Havoc { variable, source: Source::Approximation, origin }
}

impl Site {
    /// Calls `function`, converting what its type and the pointer's disagree on.
    fn call(&self, builder: &mut Builder, function: FunctionId) -> Vec<Op> {
        let mut ops = Vec::new();
        let mut arguments = Vec::new();
        let parameters = builder[function].parameters.to_vec();
        // Floats travel in registers of their own, so one mix-up may shift all that follows.
        let is_mixed_up = (self.arguments.iter().zip(&parameters))
            .any(|(&given, &taken)| !travel_alike(builder.type_of(given), builder[taken].ty));
        for (index, parameter) in parameters.into_iter().enumerate() {
            let ty = builder[parameter].ty;
            arguments.push(match self.arguments.get(index) {
                Some(&argument) if !is_mixed_up => builder.convert(ty, argument),
                _ => {
                    let variable = self.stand_in(builder, parameter);
                    ops.push(garbage(variable));
                    builder.read(variable)
                }
            });
        }
        let returned = builder[function].results.to_vec();
        let results: Vec<VariableId> =
            returned.into_iter().map(|result| self.stand_in(builder, result)).collect();
        ops.push(Op::Call {
            function,
            arguments: arguments.into(),
            results: results.clone().into(),
        });
        for (index, &variable) in self.results.iter().enumerate() {
            ops.push(match results.get(index) {
                Some(&result) if travel_alike(builder[result].ty, builder[variable].ty) => {
                    let (ty, value) = (builder[variable].ty, builder.read(result));
                    Op::Assign { variable, value: builder.convert(ty, value) }
                }
                _ => garbage(variable),
            });
        }
        ops
    }

    /// Calls a function that is not the program's.
    fn call_outside(&self, builder: &Builder, may_be_outside: bool) -> Vec<Op> {
        let origin = || "a function outside the program".into();
        let mut ops = Vec::new();
        if !builder.sealed {
            let reason = "a call through a pointer to no known function".into();
            ops.push(Op::Approximate { reason });
        }
        if may_be_outside && !builder.sealed {
            let has_room = |ty: Type| ty.bits >= builder.data_model.pointer().bits;
            let pointers = self.arguments.iter().filter(|&&it| has_room(builder.type_of(it)));
            ops.extend(pointers.map(|&pointer| Op::Clobber { pointer, origin: origin() }));
        }
        let results = self.results.iter();
        ops.extend(results.map(|&variable| Op::Havoc {
            variable,
            source: Source::Environment,
            origin: origin(),
        }));
        ops
    }

    /// A temporary of the caller with the name and type of one of the callee's variables.
    fn stand_in(&self, builder: &mut Builder, variable: VariableId) -> VariableId {
        let (name, ty) = (builder[variable].name.clone(), builder[variable].ty);
        builder.add_temporary(self.caller, name, ty, self.position)
    }

    fn finish(&self, builder: &mut Builder, from: LocationId, ops: Vec<Op>) {
        let last = ops.into_iter().fold(from, |at, op| builder.append(at, op, self.position));
        builder.add_edge(last, self.after, Op::Skip, self.position);
    }
}
