//! `setjmp` and `longjmp`, as ordinary control flow.
//!
//! `setjmp` stores a token in its buffer. `longjmp` copies that to a global variable, and then each
//! function returns early until one finds the token to be its own.

use rustc_hash::{FxHashMap, FxHashSet};
use slicecheck_sdk::ir::{
    BinaryOp, Edge, EdgeId, ExprId, FunctionId, LocationId, Op, Position, Scope, Type, Variable,
    VariableId,
};

use crate::frontend::lower::Lowerer;
use crate::frontend::lower::assumptions::Premise;
use crate::frontend::lower::place::Value;
use crate::frontend::types::CType;

/// A call of `setjmp`.
#[derive(Clone, Copy, Debug)]
struct Landing {
    /// The address of an automatic object, which tells activations apart.
    token: ExprId,
    result: VariableId,
    /// The edge that sets the result to 0.
    first_return: EdgeId,
}

/// The global variables of a jump in progress.
#[derive(Clone, Copy, Debug)]
struct Flight {
    /// Null while there is none.
    token: VariableId,
    value: VariableId,
}

#[derive(Debug, Default)]
pub(in crate::frontend::lower) struct Unwinding {
    landings: Vec<Landing>,
    /// The locations at which calls of `longjmp` end.
    departures: Vec<LocationId>,
    flight: Option<Flight>,
}

impl Lowerer<'_> {
    pub(super) fn set_jump(&mut self, buffer: Value) -> Value {
        self.rely_on(Premise::NonLocalJump);
        let address = self.taken(buffer, CType::VOID_POINTER);
        let token = self.scratch("setjmp", CType::CHAR).address;
        self.emit(Op::Store { address, value: token });
        let (result, zero) = (self.temporary("setjmp()", Type::INT), self.number(CType::INT, 0));
        if let Some(first_return) = self.emit(Op::Assign { variable: result, value: zero.expr }) {
            self.deferred.unwinding.landings.push(Landing { token, result, first_return });
        }
        Value { ty: CType::INT, expr: self.builder.read(result) }
    }

    pub(super) fn long_jump(&mut self, buffer: Value, value: Value) {
        if self.cursor.here.is_none() {
            return;
        }
        let (flight, pointer) = (self.flight(), self.request.data_model.pointer());
        let (buffer, given) =
            (self.taken(buffer, CType::VOID_POINTER), self.taken(value, CType::INT));
        let (is_nonzero, one) = (self.builder.truth(given), self.builder.number(Type::INT, 1));
        let (value, token) =
            (self.builder.select(is_nonzero, given, one), self.builder.load(pointer, buffer));
        self.emit(Op::Assign { variable: flight.value, value });
        self.emit(Op::Assign { variable: flight.token, value: token });
        self.deferred.unwinding.departures.extend(self.cursor.here.take());
    }

    fn flight(&mut self) -> Flight {
        *self.deferred.unwinding.flight.get_or_insert_with(|| {
            let pointer = self.request.data_model.pointer();
            let [token, value] =
                [("longjmp target", pointer), ("longjmp value", Type::INT)].map(|(name, ty)| {
                    let (name, position) = (name.into(), Position::default());
                    self.builder.add_variable(Variable {
                        name,
                        position,
                        ty,
                        scope: Scope::Global,
                        temporary: true,
                    })
                });
            Flight { token, value }
        })
    }

    /// Adds the early returns, once the whole program is lowered.
    pub(in crate::frontend::lower) fn connect_long_jumps(&mut self) {
        let Unwinding { landings, mut departures, flight } =
            std::mem::take(&mut self.deferred.unwinding);
        let Some(flight) = flight else {
            for landing in landings {
                let reason = "a `setjmp` for unknown code to jump to".into();
                self.builder[landing.first_return].op = Op::Unsupported { reason };
            }
            return;
        };
        let (token, nowhere) = (self.builder.read(flight.token), Position::default());
        let condition = self.builder.truth(token);

        for edge in self.interrupted_edges(&departures) {
            let Edge { to, position, .. } = self.builder[edge];
            let returned = self.builder.add_location(self.builder[to].function);
            self.builder[edge].to = returned;
            self.builder.add_edge(returned, to, Op::Assume { condition, holds: false }, position);
            departures.push(self.builder.append(
                returned,
                Op::Assume { condition, holds: true },
                position,
            ));
        }
        let mut catchers = FxHashMap::default();
        for from in departures {
            let function = self.builder[from].function;
            let to = *catchers
                .entry(function)
                .or_insert_with(|| self.catcher(function, &landings, flight));
            self.builder.add_edge(from, to, Op::Skip, nowhere);
        }
        let (start, null) = (self.builder.start, self.void().expr);
        self.builder
            .prepend(start, vec![(Op::Assign { variable: flight.token, value: null }, nowhere)]);
    }

    /// The calls in which a jump may start.
    fn interrupted_edges(&self, departures: &[LocationId]) -> Vec<EdgeId> {
        let function_at = |location: LocationId| self.builder[location].function;
        let mut jumping: FxHashSet<FunctionId> =
            departures.iter().map(|&it| function_at(it)).collect();
        loop {
            let may_jump = |&edge: &EdgeId| match &self.builder[edge].op {
                Op::Call { function, .. } => jumping.contains(function),
                op => matches!(op, Op::CallPointer { .. } | Op::Clobber { .. }),
            };
            let edges: Vec<EdgeId> = self.builder.edge_ids().filter(may_jump).collect();
            let known = jumping.len();
            jumping.extend(edges.iter().map(|&edge| function_at(self.builder[edge].from)));
            if jumping.len() == known {
                return edges;
            }
        }
    }

    /// A location from which a function goes to the `setjmp` that a jump is for, or returns.
    fn catcher(
        &mut self,
        function: FunctionId,
        landings: &[Landing],
        flight: Flight,
    ) -> LocationId {
        let first = self.builder.add_location(function);
        let (token, value) = (self.builder.read(flight.token), self.builder.read(flight.value));
        let (mut undecided, null) = (first, self.void().expr);
        for landing in landings {
            let Edge { to, position, .. } = self.builder[landing.first_return];
            if self.builder[to].function != function {
                continue;
            }
            let condition = self.builder.binary(BinaryOp::Eq, token, landing.token);
            let mut at =
                self.builder.append(undecided, Op::Assume { condition, holds: true }, position);
            at = self.builder.append(
                at,
                Op::Assign { variable: flight.token, value: null },
                position,
            );
            self.builder.add_edge(at, to, Op::Assign { variable: landing.result, value }, position);
            undecided =
                self.builder.append(undecided, Op::Assume { condition, holds: false }, position);
        }
        let exit = self.builder[function].exit;
        self.builder.add_edge(undecided, exit, Op::Skip, Position::default());
        first
    }
}
