//! Terms, and the nodes that they stand for.

use std::fmt;

use slicecheck_sdk::ir::{BinaryOp, Type, UnaryOp, VariableId};
use slicecheck_sdk::semantics;

/// A value of 1 to 128 bits. One of a single bit is a truth value, and a float is its bits.
///
/// Terms from one [`super::Terms`] are equal if they were built alike. A term is greater than its
/// operands, constants aside. Small constants are held in the handle, so that concrete
/// computations leave no trace in the table.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term(u64);

// The lowest byte has the width less one and `INLINE`. The rest is a sign-extended constant, or
// the flags, the known trailing zeros, the table depth and the node's index.
const INLINE: u64 = 1 << 7;
const ZEROS_AT: u32 = 12;
const DEPTH_AT: u32 = 20;
const INDEX_AT: u32 = 32;
pub(super) const HAS_BASE: u64 = 1 << 8;
pub(super) const WILD: u64 = 1 << 9;
pub(super) const LARGE_CONSTANT: u64 = 1 << 10;
/// Deeper tables are not rewritten, since that recurses.
pub(super) const DEEPEST_TABLE: u32 = 1000;

impl Term {
    /// The truth value that never holds.
    pub const FALSE: Term = Term(INLINE);
    /// The truth value that always holds.
    pub const TRUE: Term = Term(!0xff | INLINE);

    /// The number of bits.
    #[inline]
    pub fn bits(self) -> u8 {
        (self.0 & 0x7f) as u8 + 1
    }

    /// Whether it is a constant.
    #[inline]
    pub fn is_constant(self) -> bool {
        self.0 & (INLINE | LARGE_CONSTANT) != 0
    }

    /// The unsigned type of its width.
    #[inline]
    pub fn unsigned(self) -> Type {
        Type::unsigned(self.bits())
    }

    #[inline]
    pub(super) fn inline(bits: u8, value: u128) -> Option<Term> {
        let signed = Type::unsigned(bits).sign_extend(value);
        let fits = (-1 << 55..1 << 55).contains(&signed);
        fits.then(|| Term((signed as u64) << 8 | INLINE | u64::from(bits - 1)))
    }

    #[inline]
    pub(super) fn inline_value(self) -> Option<u128> {
        (self.0 & INLINE != 0).then(|| (self.0 as i64 >> 8) as u128 & self.unsigned().mask())
    }

    pub(super) fn stored(index: usize, bits: u8, flags: u64, zeros: u32, depth: u32) -> Term {
        let summary = u64::from(zeros) << ZEROS_AT | u64::from(depth) << DEPTH_AT | flags;
        Term((index as u64) << INDEX_AT | summary | u64::from(bits - 1))
    }

    #[inline]
    pub(super) fn index(self) -> usize {
        (self.0 >> INDEX_AT) as usize
    }

    pub(super) fn origins(self) -> u64 {
        if self.is_constant() { 0 } else { self.0 & (HAS_BASE | WILD) }
    }

    /// Whether it is computed from an object's address.
    pub(crate) fn has_base(self) -> bool {
        self.origins() & HAS_BASE != 0
    }

    /// Whether it is computed from a value that may be an object's address for all we know.
    pub(crate) fn is_wild(self) -> bool {
        self.origins() & WILD != 0
    }

    /// How many of its lowest bits are known to be zero.
    pub(crate) fn zeros(self) -> u32 {
        match self.inline_value() {
            Some(value) => value.trailing_zeros().min(self.bits().into()),
            None => (self.0 >> ZEROS_AT) as u32 & 0xff,
        }
    }

    /// The depth of a *table*, a nest of `Ite`s with constant leaves; otherwise 0.
    #[inline]
    pub(super) fn table_depth(self) -> u32 {
        if self.is_constant() { 0 } else { (self.0 >> DEPTH_AT) as u32 & 0xfff }
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.inline_value() {
            Some(value) => write!(out, "{value}:{}", self.bits()),
            None => write!(out, "t{}:{}", self.index(), self.bits()),
        }
    }
}

/// An endless array of unknown bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bytes {
    pub(super) number: u32,
    pub(super) wild: bool,
}

/// A value that a model chooses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Leaf {
    /// An input or another value from outside the program.
    Fresh(u32),
    /// A value that stands in for whatever the program may have computed, addresses included.
    Wild(u32),
    /// What a variable holds in [`crate::Encoder::arbitrary`].
    Variable(VariableId),
    /// The address of an object's instance; see [`crate::Encoder::object_of`].
    Base(u32),
    /// Unknown bytes from an index on, least significant first.
    Read(Bytes, Term),
}

/// The operator of a term, over operands of type `T`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node<T = Term> {
    /// These bits.
    Constant(u128),
    /// An unknown.
    Leaf(Leaf),
    /// As [`semantics::unary`], from the first type to the second. On integers there are only
    /// `Not` and the `Convert` that extends a sign.
    Unary(UnaryOp, Type, Type, T),
    /// As [`semantics::binary`]. There is no `Ne`, and on integers no `Sub` and no `Le`. Truth
    /// values have no `Or`.
    Binary(BinaryOp, Type, T, T),
    /// The operand's bits from this one on.
    Extract(T, u8),
    /// The high part, the low part, and the low part's width.
    Concat(T, T, u8),
    /// `condition ? first : second`.
    Ite(T, T, T),
}

impl<T: Copy> Node<T> {
    /// The operands, from left to right. The index of a [`Leaf::Read`] is not among them.
    pub fn operands(self) -> impl Iterator<Item = T> {
        let operands = match self {
            Node::Constant(_) | Node::Leaf(_) => [None; 3],
            Node::Unary(.., a) | Node::Extract(a, _) => [Some(a), None, None],
            Node::Binary(.., a, b) | Node::Concat(a, b, _) => [Some(a), Some(b), None],
            Node::Ite(a, b, c) => [Some(a), Some(b), Some(c)],
        };
        operands.into_iter().flatten()
    }

    /// The same operator over other operands.
    #[inline]
    pub fn map<U>(self, mut map: impl FnMut(T) -> U) -> Node<U> {
        match self {
            Node::Constant(value) => Node::Constant(value),
            Node::Leaf(leaf) => Node::Leaf(leaf),
            Node::Unary(op, from, to, a) => Node::Unary(op, from, to, map(a)),
            Node::Binary(op, ty, a, b) => Node::Binary(op, ty, map(a), map(b)),
            Node::Extract(a, low) => Node::Extract(map(a), low),
            Node::Concat(high, low, at) => Node::Concat(map(high), map(low), at),
            Node::Ite(condition, a, b) => Node::Ite(map(condition), map(a), map(b)),
        }
    }

    /// Whether it computes on floats.
    pub fn is_float(self) -> bool {
        match self {
            Node::Unary(_, from, to, _) => from.is_float() || to.is_float(),
            Node::Binary(_, ty, ..) => ty.is_float(),
            _ => false,
        }
    }
}

impl Node<u128> {
    /// The value, of this many bits, of a node that is not a leaf.
    #[inline]
    pub fn compute(self, bits: u8) -> u128 {
        match self {
            Node::Constant(value) => value,
            Node::Leaf(_) => unreachable!("a leaf's value is chosen"),
            Node::Unary(op, from, to, a) => semantics::unary(op, from, to, a),
            Node::Binary(op, ty, a, b) => semantics::binary(op, ty, a, b),
            Node::Extract(a, low) => a >> low & Type::unsigned(bits).mask(),
            Node::Concat(high, low, at) => high << at | low,
            Node::Ite(0, _, b) => b,
            Node::Ite(_, a, _) => a,
        }
    }
}
