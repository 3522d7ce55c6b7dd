//! The IR's operators on terms.

use slicecheck_sdk::ir::{BinaryOp, Type, UnaryOp};
use slicecheck_sdk::semantics;

use super::{Node, Term, Terms};

/// Arithmetic copies a table, so it is pushed into shallow ones only.
pub(super) const SHALLOW: u32 = 4;

impl Terms {
    /// As [`semantics::unary`].
    #[inline]
    pub fn unary(&mut self, op: UnaryOp, from: Type, to: Type, a: Term) -> Term {
        match self.constant(a) {
            Some(value) => self.number(to.bits, semantics::unary(op, from, to, value)),
            None => self.symbolic_unary(op, from, to, a),
        }
    }

    /// As [`semantics::binary`].
    #[inline]
    pub fn binary(&mut self, op: BinaryOp, ty: Type, a: Term, b: Term) -> Term {
        debug_assert_eq!((a.bits(), b.bits()), (ty.bits, ty.bits), "the operands of {op:?}");
        match (self.constant(a), self.constant(b)) {
            (Some(a), Some(b)) => self.number(width(op, ty), semantics::binary(op, ty, a, b)),
            _ => self.symbolic_binary(op, ty, a, b),
        }
    }

    fn symbolic_unary(&mut self, op: UnaryOp, from: Type, to: Type, a: Term) -> Term {
        match op {
            UnaryOp::Reinterpret => a,
            UnaryOp::Not => self.not(a),
            _ if from.is_float() || to.is_float() => {
                self.opaque(to.bits, Node::Unary(op, from, to, a))
            }
            UnaryOp::Negate => self.scale(a, u128::MAX),
            UnaryOp::Abs => {
                let magnitude = self.number(to.bits, !to.sign_bit());
                self.bitwise(BinaryOp::And, a, magnitude)
            }
            _ if to.bits <= from.bits => self.truncate(a, to.bits),
            _ if from.is_signed() => self.sign_extend(a, to.bits),
            _ => self.zero_extend(a, to.bits),
        }
    }

    fn symbolic_binary(&mut self, op: BinaryOp, ty: Type, a: Term, b: Term) -> Term {
        let ty = if ty.is_pointer() { a.unsigned() } else { ty };
        match op {
            BinaryOp::Ne => {
                let equal = self.binary(BinaryOp::Eq, ty, a, b);
                self.not(equal)
            }
            _ if ty.is_float() => self.opaque(width(op, ty), Node::Binary(op, ty, a, b)),
            BinaryOp::Add => self.add(a, b),
            BinaryOp::Sub => self.subtract(a, b),
            BinaryOp::Mul => self.multiply(a, b),
            BinaryOp::Div | BinaryOp::Rem => self.divide(op, ty, a, b),
            BinaryOp::Shl | BinaryOp::Shr => self.shift(op, ty, a, b),
            BinaryOp::And | BinaryOp::Or | BinaryOp::Xor => self.bitwise(op, a, b),
            BinaryOp::Eq => self.equal(a, b),
            BinaryOp::Lt => self.less(ty, a, b),
            BinaryOp::Le => {
                let greater = self.less(ty, b, a);
                self.not(greater)
            }
        }
    }

    fn divide(&mut self, op: BinaryOp, ty: Type, a: Term, b: Term) -> Term {
        let is_quotient = op == BinaryOp::Div;
        match self.constant(b) {
            Some(0) if is_quotient => b,
            Some(0) => a,
            // The quotient is a shift if nothing is rounded towards zero from below.
            Some(divisor)
                if divisor.is_power_of_two()
                    && (!ty.is_signed()
                        || divisor != ty.sign_bit() && a.zeros() >= divisor.trailing_zeros()) =>
            {
                let (op, operand) = match is_quotient {
                    true => (BinaryOp::Shr, divisor.trailing_zeros().into()),
                    false => (BinaryOp::And, divisor - 1),
                };
                let operand = self.number(ty.bits, operand);
                self.binary(op, ty, a, operand)
            }
            _ => self.opaque(ty.bits, Node::Binary(op, ty, a, b)),
        }
    }

    /// A node that has no rules of its own.
    pub(super) fn opaque(&mut self, bits: u8, node: Node) -> Term {
        self.lift(bits, node, SHALLOW).unwrap_or_else(|| self.share(bits, node))
    }
}

fn width(op: BinaryOp, ty: Type) -> u8 {
    if op.is_comparison() { 1 } else { ty.bits }
}
