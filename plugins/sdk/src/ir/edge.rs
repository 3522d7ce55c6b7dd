//! Edges and their operations.

use super::{EdgeId, ExprId, FunctionId, LocationId, ObjectId, Position, TargetId, VariableId};
use crate::list::{List, Text};

/// One operation between two locations of a function.
///
/// A location with several outgoing edges has only `Assume` and `Skip` edges; usually they are the
/// two outcomes of one condition. An execution that finds no edge to take ends there, as after
/// `exit` or a failed assumption, unless the location is its function's exit.
#[repr(C)]
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Edge {
    /// Where the edge starts.
    pub from: LocationId,
    /// Where it ends.
    pub to: LocationId,
    /// What it does.
    pub op: Op,
    /// The source text that it came from.
    pub position: Position,
}

/// What an edge does. Addresses have the pointer type, and sizes the data model's size type.
#[repr(C)]
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// Nothing.
    Skip,
    /// Sets a variable to a value of its own type.
    Assign {
        /// The variable written.
        variable: VariableId,
        /// Its new value.
        value: ExprId,
    },
    /// Lets only those executions pass in which a condition has the given outcome.
    Assume {
        /// An expression of type [`super::Type::BOOL`].
        condition: ExprId,
        /// The outcome that passes.
        holds: bool,
    },
    /// Sets a variable to any value.
    Havoc {
        /// The variable written.
        variable: VariableId,
        /// What the value stands for.
        source: Source,
        /// The function or construct that yields it; empty for an uninitialised variable.
        origin: Text,
    },
    /// Writes a value to memory.
    Store {
        /// The first byte written.
        address: ExprId,
        /// The value, whose type gives the number of bytes.
        value: ExprId,
    },
    /// Copies bytes, as `memmove` does.
    Copy {
        /// The first byte written.
        to: ExprId,
        /// The first byte read.
        from: ExprId,
        /// The number of bytes.
        size: ExprId,
    },
    /// Sets bytes to one value, as `memset` does.
    Fill {
        /// The first byte written.
        to: ExprId,
        /// An expression of type [`super::Type::BYTE`].
        byte: ExprId,
        /// The number of bytes.
        size: ExprId,
    },
    /// Sets bytes to any values.
    Scramble {
        /// The first byte written.
        to: ExprId,
        /// The number of bytes.
        size: ExprId,
        /// What the values stand for.
        source: Source,
    },
    /// Hands a pointer to unknown code, which sets the whole object that it points into to any
    /// bytes, unless that is constant. The `Forget` edges after it cover what else is in reach.
    Clobber {
        /// The pointer handed out.
        pointer: ExprId,
        /// The function or construct that gets it.
        origin: Text,
    },
    /// Unknown code may have changed any instance of an object. A proof must allow for any bytes
    /// there; a counterexample must leave them as they are.
    Forget {
        /// The object in reach of the unknown code.
        object: ObjectId,
    },
    /// Makes a new instance of a [`super::Storage::Dynamic`] object. It never fails.
    Allocate {
        /// Gets the instance's address.
        variable: VariableId,
        /// The allocation site.
        object: ObjectId,
        /// The instance's number of bytes.
        size: ExprId,
    },
    /// Runs a function from its entry to its exit. The callee's other variables start with any
    /// values, and each activation has its own.
    Call {
        /// The callee.
        function: FunctionId,
        /// One value for each parameter, of the parameter's type.
        arguments: List<ExprId>,
        /// Variables that get the callee's results, of the same types; empty to drop them.
        results: List<VariableId>,
    },
    /// Calls the function at an address. The host replaces it by direct calls, so no domain
    /// sees one.
    CallPointer {
        /// The callee's address.
        pointer: ExprId,
        /// As for `Call`, by the type that the pointer was declared with.
        arguments: List<ExprId>,
        /// Likewise.
        results: List<VariableId>,
        /// Functions whose type the program never turns into the pointer's, in rising order.
        unrelated: List<FunctionId>,
    },
    /// Shows a value to an observer. It changes nothing.
    Output {
        /// The value shown.
        value: ExprId,
    },
    /// Reaches a target, which ends the execution.
    Reach {
        /// The target.
        target: TargetId,
    },
    /// Changes nothing, but an execution that passes it may not be a real one.
    Approximate {
        /// What is over-approximated from here on.
        reason: Text,
    },
    /// A construct that is not modelled. If it is reachable, no target is proved unreachable.
    Unsupported {
        /// Names the construct.
        reason: Text,
    },
}

impl Op {
    /// Calls `visit` on each expression that the operation evaluates.
    pub fn for_each_expr(&self, mut visit: impl FnMut(ExprId)) {
        match self {
            Op::Assign { value: a, .. }
            | Op::Assume { condition: a, .. }
            | Op::Clobber { pointer: a, .. }
            | Op::Allocate { size: a, .. }
            | Op::Output { value: a } => visit(*a),
            Op::Store { address: a, value: b } | Op::Scramble { to: a, size: b, .. } => {
                [*a, *b].into_iter().for_each(visit);
            }
            Op::Copy { to, from: a, size } | Op::Fill { to, byte: a, size } => {
                [*to, *a, *size].into_iter().for_each(visit);
            }
            Op::Call { arguments, .. } => arguments.iter().copied().for_each(visit),
            Op::CallPointer { pointer, arguments, .. } => {
                visit(*pointer);
                arguments.iter().copied().for_each(visit);
            }
            Op::Skip
            | Op::Havoc { .. }
            | Op::Forget { .. }
            | Op::Reach { .. }
            | Op::Approximate { .. }
            | Op::Unsupported { .. } => {}
        }
    }

    /// Replaces each expression that the operation evaluates.
    pub fn map_exprs(&mut self, mut map: impl FnMut(ExprId) -> ExprId) {
        let mut replace = |expr: &mut ExprId| *expr = map(*expr);
        match self {
            Op::Assign { value: a, .. }
            | Op::Assume { condition: a, .. }
            | Op::Clobber { pointer: a, .. }
            | Op::Allocate { size: a, .. }
            | Op::Output { value: a } => replace(a),
            Op::Store { address: a, value: b } | Op::Scramble { to: a, size: b, .. } => {
                [a, b].into_iter().for_each(replace);
            }
            Op::Copy { to, from: a, size } | Op::Fill { to, byte: a, size } => {
                [to, a, size].into_iter().for_each(replace);
            }
            Op::Call { arguments, .. } => arguments.iter_mut().for_each(replace),
            Op::CallPointer { pointer, arguments, .. } => {
                replace(pointer);
                arguments.iter_mut().for_each(replace);
            }
            Op::Skip
            | Op::Havoc { .. }
            | Op::Forget { .. }
            | Op::Reach { .. }
            | Op::Approximate { .. }
            | Op::Unsupported { .. } => {}
        }
    }

    /// The variables that the operation itself sets.
    pub fn written_variables(&self) -> &[VariableId] {
        match self {
            Op::Assign { variable, .. }
            | Op::Havoc { variable, .. }
            | Op::Allocate { variable, .. } => std::slice::from_ref(variable),
            Op::Call { results, .. } | Op::CallPointer { results, .. } => results,
            _ => &[],
        }
    }

    /// The same variables, to be replaced.
    pub fn written_variables_mut(&mut self) -> &mut [VariableId] {
        match self {
            Op::Assign { variable, .. }
            | Op::Havoc { variable, .. }
            | Op::Allocate { variable, .. } => std::slice::from_mut(variable),
            Op::Call { results, .. } | Op::CallPointer { results, .. } => results,
            _ => &mut [],
        }
    }

    /// The address through which the operation writes to memory, if it does.
    pub fn written_address(&self) -> Option<ExprId> {
        match *self {
            Op::Store { address: to, .. }
            | Op::Copy { to, .. }
            | Op::Fill { to, .. }
            | Op::Scramble { to, .. }
            | Op::Clobber { pointer: to, .. } => Some(to),
            _ => None,
        }
    }
}

/// What an unknown value stands for.
#[repr(u8)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Source {
    /// An input of the program: `__VERIFIER_nondet_int`, `scanf`, an argument of the entry.
    Input,
    /// The result of an undefined function or of inline assembly, or the choice whether a
    /// library function fails.
    Environment,
    /// Whatever an uninitialised variable holds.
    Uninitialised,
    /// A definite value that is not modelled. A counterexample may not depend on it.
    Approximation,
}

/// One step of a path. A call takes two, with the callee's steps between them.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Step {
    /// Takes an edge; for a call, binds the parameters and moves to the callee's entry.
    Take(EdgeId),
    /// Comes back from the callee's exit, over this call edge, and assigns its results.
    Return(EdgeId),
}

impl Step {
    /// The edge that the step belongs to.
    #[inline]
    pub fn edge(self) -> EdgeId {
        let (Step::Take(edge) | Step::Return(edge)) = self;
        edge
    }
}

/// Something that a precision can track and an interpolant can mention.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Symbol {
    /// A variable.
    Variable(VariableId),
    /// The memory cell at this offset, in every instance of an object.
    Cell(ObjectId, u32),
}
