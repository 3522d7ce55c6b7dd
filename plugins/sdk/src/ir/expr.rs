//! Expressions: free of side effects, total, and with every conversion explicit.

use super::{ExprId, ObjectId, Type, VariableId};
use crate::list::List;

/// One node of an expression. Its operands have smaller ids than it has.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Expr {
    /// What is computed.
    pub kind: ExprKind,
    /// The type of the result.
    pub ty: Type,
}

/// What an expression computes.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ExprKind {
    /// These bits.
    Constant(u128),
    /// A variable's value.
    Variable(VariableId),
    /// The address of an object's first byte. Never used for [`super::Storage::Dynamic`].
    Address(ObjectId),
    /// The value in memory at an address.
    Load(ExprId),
    /// An operator applied to one operand.
    Unary(UnaryOp, ExprId),
    /// An operator applied to two operands of one type. The exception is `Add` and `Sub` with a
    /// pointer on the left, whose right operand has the type [`super::DataModel::size`].
    Binary(BinaryOp, ExprId, ExprId),
    /// `condition ? first : second`, with a condition of type [`Type::BOOL`].
    Select(ExprId, ExprId, ExprId),
}

impl ExprKind {
    /// The direct operands, from left to right.
    pub fn operands(self) -> impl Iterator<Item = ExprId> {
        let operands = match self {
            Self::Constant(_) | Self::Variable(_) | Self::Address(_) => [None; 3],
            Self::Load(a) | Self::Unary(_, a) => [Some(a), None, None],
            Self::Binary(_, a, b) => [Some(a), Some(b), None],
            Self::Select(a, b, c) => [Some(a), Some(b), Some(c)],
        };
        operands.into_iter().flatten()
    }

    /// The same node over other operands.
    pub fn map_operands(self, mut map: impl FnMut(ExprId) -> ExprId) -> Self {
        match self {
            Self::Constant(_) | Self::Variable(_) | Self::Address(_) => self,
            Self::Load(a) => Self::Load(map(a)),
            Self::Unary(op, a) => Self::Unary(op, map(a)),
            Self::Binary(op, a, b) => Self::Binary(op, map(a), map(b)),
            Self::Select(a, b, c) => Self::Select(map(a), map(b), map(c)),
        }
    }
}

/// Whether an expression of a table is made of constants and addresses alone.
pub fn is_fixed(exprs: &[Expr], expr: ExprId) -> bool {
    match exprs[expr.index()].kind {
        ExprKind::Variable(_) | ExprKind::Load(_) => false,
        kind => kind.operands().all(|operand| is_fixed(exprs, operand)),
    }
}

/// Operators of one operand. [`crate::semantics::unary`] defines them.
#[repr(u8)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnaryOp {
    /// C's conversion to the expression's type, except that [`Type::BOOL`] gets the lowest bit.
    Convert,
    /// The same bits as another type of the same width.
    Reinterpret,
    /// Arithmetic negation.
    Negate,
    /// Flips each bit of an integer; on [`Type::BOOL`], logical negation.
    Not,
    /// A float's magnitude.
    Abs,
    /// The square root of a float of 32 or 64 bits.
    Sqrt,
    /// Rounds a float to a whole number, downwards.
    Floor,
    /// Rounds a float to a whole number, upwards.
    Ceil,
    /// Rounds a float to a whole number, towards zero.
    Truncate,
    /// Rounds a float to the nearest whole number, ties away from zero.
    Round,
    /// Rounds a float to the nearest whole number, ties to even.
    RoundEven,
}

/// Operators of two operands. [`crate::semantics::binary`] defines them.
#[repr(u8)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    /// Sum. Integers wrap around, here and below.
    Add,
    /// Difference.
    Sub,
    /// Product.
    Mul,
    /// Quotient; for integers rounded towards zero, and 0 for a zero divisor.
    Div,
    /// Integer remainder with the dividend's sign; the dividend for a zero divisor.
    Rem,
    /// Left shift, by the right operand read as unsigned, modulo the width.
    Shl,
    /// Right shift, counted likewise; it keeps the sign of a signed operand.
    Shr,
    /// Bitwise and.
    And,
    /// Bitwise or.
    Or,
    /// Bitwise exclusive or.
    Xor,
    /// `==`. Comparisons have the type [`Type::BOOL`].
    Eq,
    /// `!=`.
    Ne,
    /// `<`.
    Lt,
    /// `<=`.
    Le,
}

impl BinaryOp {
    /// Whether the result is a truth value.
    #[inline]
    pub fn is_comparison(self) -> bool {
        matches!(self, Self::Eq | Self::Ne | Self::Lt | Self::Le)
    }
}

/// A conjunction of conditions on a program's variables and objects, made outside the program.
/// It has its own table of expressions.
#[repr(C)]
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Formula {
    /// The nodes that the formula's [`ExprId`]s index.
    pub exprs: List<Expr>,
    /// Expressions of type [`Type::BOOL`] that all hold. None at all means true.
    pub conjuncts: List<ExprId>,
    /// Whether it leaves out some of what it describes. A proof that fails for lack of that is
    /// not taken for a wrong one.
    pub is_partial: bool,
}

impl Formula {
    /// Adds a node.
    pub fn add(&mut self, ty: Type, kind: ExprKind) -> ExprId {
        self.exprs.push(Expr { kind, ty });
        ExprId::new(self.exprs.len() - 1)
    }

    /// Adds the node `left op constant`, where the constant has type `ty`.
    pub fn apply(&mut self, op: BinaryOp, left: ExprId, ty: Type, constant: u128) -> ExprId {
        let right = self.add(ty, ExprKind::Constant(constant & ty.mask()));
        let result = if op.is_comparison() { Type::BOOL } else { self.exprs[left.index()].ty };
        self.add(result, ExprKind::Binary(op, left, right))
    }
}
