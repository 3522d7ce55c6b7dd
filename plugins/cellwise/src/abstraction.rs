//! What a cellwise domain has to say about numbers.

use std::fmt::Debug;

use slicecheck_sdk::ir::{BinaryOp, ExprId, Formula, Type, UnaryOp};

/// What is known about an integer or address of up to 64 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Known<Set> {
    /// Nothing.
    Any,
    /// It has these bits.
    Exactly(u64),
    /// It is in this set.
    Within(Set),
}

/// How one number compares with another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "they are C's comparisons")]
pub enum Relation {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

impl Relation {
    /// The relation that a comparison of integers states when it has the outcome `holds`.
    pub(crate) fn of(op: BinaryOp, holds: bool) -> Option<Relation> {
        Some(match (op, holds) {
            (BinaryOp::Eq, true) | (BinaryOp::Ne, false) => Relation::Eq,
            (BinaryOp::Eq, false) | (BinaryOp::Ne, true) => Relation::Ne,
            (BinaryOp::Lt, true) => Relation::Lt,
            (BinaryOp::Lt, false) => Relation::Ge,
            (BinaryOp::Le, true) => Relation::Le,
            (BinaryOp::Le, false) => Relation::Gt,
            _ => return None,
        })
    }

    /// The same relation, seen from the other operand.
    pub(crate) fn mirrored(self) -> Relation {
        match self {
            Relation::Eq | Relation::Ne => self,
            Relation::Lt => Relation::Gt,
            Relation::Le => Relation::Ge,
            Relation::Gt => Relation::Lt,
            Relation::Ge => Relation::Le,
        }
    }
}

/// A set of integers of one type. Every answer must include all the values that can result; the
/// defaults know nothing, which always does. Operators on exact values and on floats never get here.
pub trait Abstraction: Copy + Eq + Debug + 'static {
    /// The results of [`slicecheck_sdk::semantics::unary`].
    fn unary(_op: UnaryOp, _from: Type, _to: Type, _a: Known<Self>) -> Known<Self> {
        Known::Any
    }

    /// The results of [`slicecheck_sdk::semantics::binary`], for any operator but a comparison.
    fn binary(_op: BinaryOp, _ty: Type, _a: Known<Self>, _b: Known<Self>) -> Known<Self> {
        Known::Any
    }

    /// Those values of `a` that are in `relation` to a value of `b`; `None` if there are none.
    /// This decides comparisons too.
    fn narrow(
        _ty: Type,
        a: Known<Self>,
        _relation: Relation,
        _b: Known<Self>,
    ) -> Option<Known<Self>> {
        Some(a)
    }

    /// What to remember of `a` at a loop head. The `landmarks` are the numbers that refinement has
    /// found to matter for it, in rising order.
    fn widen(_ty: Type, a: Known<Self>, _landmarks: &[i128]) -> Known<Self> {
        a
    }

    /// Adds to `formula` the condition that `subject`, of type `ty`, is in the set, and returns it.
    fn describe(self, ty: Type, subject: ExprId, formula: &mut Formula) -> ExprId;

    /// The set as a number, for packing states. Small halves take the least room.
    fn to_bits(self) -> u128;

    /// The inverse of [`Abstraction::to_bits`].
    fn from_bits(bits: u128) -> Known<Self>;
}
