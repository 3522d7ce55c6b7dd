//! Building programs: expressions are shared and simplified as they are made.

use std::ops::{Deref, DerefMut};

use rustc_hash::FxHashMap;
use slicecheck_sdk::ir::{
    BinaryOp, Edge, EdgeId, Expr, ExprId, ExprKind, Function, FunctionId, Location, LocationId,
    Object, ObjectId, Op, Position, Program, Scope, Type, UnaryOp, Variable, VariableId,
};
use slicecheck_sdk::list::{List, Text};
use slicecheck_sdk::semantics;

/// A program under construction.
#[derive(Debug)]
pub struct Builder {
    program: Program,
    shared: FxHashMap<Expr, ExprId>,
}

impl Deref for Builder {
    type Target = Program;

    fn deref(&self) -> &Program {
        &self.program
    }
}

impl DerefMut for Builder {
    fn deref_mut(&mut self) -> &mut Program {
        &mut self.program
    }
}

impl Builder {
    /// Goes on building `program`.
    pub fn new(program: Program) -> Self {
        let shared = program.expr_ids().map(|id| (program[id], id)).collect();
        Builder { program, shared }
    }

    /// The finished program.
    pub fn finish(self) -> Program {
        self.program
    }

    /// Adds a function with an entry and an exit, and no parameters, results or edges.
    pub fn add_function(&mut self, name: Text, position: Position) -> FunctionId {
        let id = FunctionId::new(self.functions.len());
        let (entry, exit) = (self.add_location(id), self.add_location(id));
        let (parameters, results) = (List::default(), List::default());
        self.functions.push(Function { name, position, entry, exit, parameters, results });
        id
    }

    /// Adds a location to a function.
    pub fn add_location(&mut self, function: FunctionId) -> LocationId {
        self.locations.push(Location { function });
        LocationId::new(self.locations.len() - 1)
    }

    /// Adds an edge.
    pub fn add_edge(&mut self, from: LocationId, to: LocationId, op: Op, position: Position) {
        self.edges.push(Edge { from, to, op, position });
    }

    /// Adds an edge to a new location, which it returns.
    pub fn append(&mut self, from: LocationId, op: Op, position: Position) -> LocationId {
        let to = self.add_location(self.program[from].function);
        self.add_edge(from, to, op, position);
        to
    }

    /// Makes an edge do several operations in a row, or none, in place of its own.
    pub fn replace(&mut self, edge: EdgeId, mut ops: Vec<Op>) {
        let Edge { mut from, position, .. } = self.program[edge];
        self.program[edge].op = ops.pop().unwrap_or(Op::Skip);
        for op in ops {
            from = self.append(from, op, position);
        }
        self.program[edge].from = from;
    }

    /// Makes a function start with these operations.
    pub fn prepend(&mut self, function: FunctionId, ops: Vec<(Op, Position)>) {
        for (op, position) in ops.into_iter().rev() {
            let entry = self.add_location(function);
            self.add_edge(entry, self.program[function].entry, op, position);
            self.program[function].entry = entry;
        }
    }

    /// Adds a variable.
    pub fn add_variable(&mut self, variable: Variable) -> VariableId {
        self.variables.push(variable);
        VariableId::new(self.variables.len() - 1)
    }

    /// Adds a variable for an intermediate value, which `name` describes.
    pub fn add_temporary(
        &mut self,
        function: FunctionId,
        name: Text,
        ty: Type,
        position: Position,
    ) -> VariableId {
        let scope = Scope::Local(function);
        self.add_variable(Variable { name, position, ty, scope, temporary: true })
    }

    /// Adds an object.
    pub fn add_object(&mut self, object: Object) -> ObjectId {
        self.objects.push(object);
        ObjectId::new(self.objects.len() - 1)
    }

    /// The type of an expression.
    pub fn type_of(&self, expr: ExprId) -> Type {
        self.program[expr].ty
    }

    /// A constant, cut to the type's width.
    pub fn number(&mut self, ty: Type, bits: u128) -> ExprId {
        self.share(ty, ExprKind::Constant(bits & ty.mask()))
    }

    /// A constant number of bytes.
    pub fn size(&mut self, bytes: u64) -> ExprId {
        self.number(self.data_model.size(), bytes.into())
    }

    /// A variable's value.
    pub fn read(&mut self, variable: VariableId) -> ExprId {
        self.share(self.program[variable].ty, ExprKind::Variable(variable))
    }

    /// An object's address.
    pub fn address(&mut self, object: ObjectId) -> ExprId {
        self.share(self.data_model.pointer(), ExprKind::Address(object))
    }

    /// The address `bytes` past another.
    pub fn offset(&mut self, address: ExprId, bytes: u64) -> ExprId {
        let bytes = self.size(bytes);
        self.binary(BinaryOp::Add, address, bytes)
    }

    /// The value in memory at an address.
    pub fn load(&mut self, ty: Type, address: ExprId) -> ExprId {
        self.share(ty, ExprKind::Load(address))
    }

    /// A value converted as by [`UnaryOp::Convert`].
    pub fn convert(&mut self, ty: Type, value: ExprId) -> ExprId {
        self.unary(UnaryOp::Convert, ty, value)
    }

    /// The condition that a value is not zero.
    pub fn truth(&mut self, value: ExprId) -> ExprId {
        let zero = self.number(self.type_of(value), 0);
        self.binary(BinaryOp::Ne, value, zero)
    }

    /// An operator of one operand, whose result has type `ty`.
    pub fn unary(&mut self, op: UnaryOp, ty: Type, a: ExprId) -> ExprId {
        let Expr { kind, ty: from } = self.program[a];
        match (op, kind) {
            (UnaryOp::Convert | UnaryOp::Reinterpret, _) if from == ty => a,
            (_, ExprKind::Constant(bits)) => self.number(ty, semantics::unary(op, from, ty, bits)),
            (UnaryOp::Not, ExprKind::Unary(UnaryOp::Not, inner)) => inner,
            // The conversion in between keeps every bit that this one looks at.
            (UnaryOp::Convert, ExprKind::Unary(UnaryOp::Convert, inner))
                if ty.bits <= from.bits
                    && ![ty, from, self.type_of(inner)].iter().any(|ty| ty.is_float()) =>
            {
                self.convert(ty, inner)
            }
            _ => self.share(ty, ExprKind::Unary(op, a)),
        }
    }

    /// An operator of two operands.
    pub fn binary(&mut self, op: BinaryOp, a: ExprId, b: ExprId) -> ExprId {
        let ty = self.type_of(a);
        let moves_pointer = ty.is_pointer() && matches!(op, BinaryOp::Add | BinaryOp::Sub);
        let expected = if moves_pointer { self.data_model.size() } else { ty };
        debug_assert_eq!(self.type_of(b), expected, "the right operand of {op:?}");
        let result = if op.is_comparison() { Type::BOOL } else { ty };
        let simpler = match (self.constant(a), self.constant(b)) {
            (Some(a), Some(b)) => Some(self.number(result, semantics::binary(op, ty, a, b))),
            _ if ty.is_float() => None,
            (Some(_), None) if matches!(op, BinaryOp::Eq | BinaryOp::Ne) => {
                Some(self.binary(op, b, a))
            }
            (None, Some(constant)) => self.simplify_with_constant(op, a, constant),
            _ => None,
        };
        simpler.unwrap_or_else(|| self.share(result, ExprKind::Binary(op, a, b)))
    }

    /// `condition ? a : b`.
    pub fn select(&mut self, condition: ExprId, a: ExprId, b: ExprId) -> ExprId {
        match self.constant(condition) {
            Some(0) => b,
            Some(_) => a,
            None if a == b => a,
            None => self.share(self.type_of(a), ExprKind::Select(condition, a, b)),
        }
    }

    /// Any node, simplified as by the method for its kind.
    pub fn expr(&mut self, ty: Type, kind: ExprKind) -> ExprId {
        match kind {
            ExprKind::Unary(op, a) => self.unary(op, ty, a),
            ExprKind::Binary(op, a, b) => self.binary(op, a, b),
            ExprKind::Select(condition, a, b) => self.select(condition, a, b),
            _ => self.share(ty, kind),
        }
    }

    /// A simpler form of the integer or pointer expression `a op constant`, if there is one.
    fn simplify_with_constant(
        &mut self,
        op: BinaryOp,
        a: ExprId,
        constant: u128,
    ) -> Option<ExprId> {
        use BinaryOp::{Add, Div, Eq, Mul, Ne, Or, Shl, Shr, Sub, Xor};
        let Expr { kind, ty } = self.program[a];
        match (op, kind, constant) {
            (Add | Sub | Or | Xor | Shl | Shr, _, 0) | (Mul | Div, _, 1) => Some(a),
            (Sub, ..) if ty.is_pointer() => Some(self.offset(a, constant.wrapping_neg() as u64)),
            (Add, ExprKind::Binary(Add, base, first), _) if ty.is_pointer() => {
                let sum = self.constant(first)? + constant;
                Some(self.offset(base, sum as u64))
            }
            (Eq | Ne, ..) if ty == Type::BOOL => {
                let keeps = (op == Eq) == (constant == 1);
                Some(if keeps { a } else { self.unary(UnaryOp::Not, ty, a) })
            }
            (Eq | Ne, ExprKind::Address(_), 0) => Some(self.number(Type::BOOL, (op == Ne).into())),
            // Widening loses nothing, so the comparison can be made before it.
            (Eq | Ne, ExprKind::Unary(UnaryOp::Convert, inner), _) => {
                let narrow = self.type_of(inner);
                if narrow.is_float() || narrow.bits > ty.bits {
                    return None;
                }
                let narrowed = constant & narrow.mask();
                if semantics::unary(UnaryOp::Convert, narrow, ty, narrowed) != constant {
                    return Some(self.number(Type::BOOL, (op == Ne).into()));
                }
                let narrowed = self.number(narrow, narrowed);
                Some(self.binary(op, inner, narrowed))
            }
            _ => None,
        }
    }

    fn share(&mut self, ty: Type, kind: ExprKind) -> ExprId {
        let expr = Expr { kind, ty };
        *self.shared.entry(expr).or_insert_with(|| {
            self.program.exprs.push(expr);
            ExprId::new(self.program.exprs.len() - 1)
        })
    }
}
