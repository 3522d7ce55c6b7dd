//! An example domain: a number is even or odd.

use slicecheck_cellwise::{Abstraction, Cellwise, Known};
use slicecheck_sdk::ir::{BinaryOp, ExprId, Formula, Type, UnaryOp};

/// The lowest bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Parity(u64);

fn lowest_bit(number: Known<Parity>) -> Option<u64> {
    match number {
        Known::Any => None,
        Known::Exactly(bits) | Known::Within(Parity(bits)) => Some(bits & 1),
    }
}

fn with_lowest_bit(bit: Option<u64>) -> Known<Parity> {
    bit.map_or(Known::Any, |bit| Known::Within(Parity(bit)))
}

impl Abstraction for Parity {
    fn unary(op: UnaryOp, _: Type, _: Type, a: Known<Self>) -> Known<Self> {
        with_lowest_bit(lowest_bit(a).filter(|_| matches!(op, UnaryOp::Convert | UnaryOp::Negate)))
    }

    fn binary(op: BinaryOp, ty: Type, a: Known<Self>, b: Known<Self>) -> Known<Self> {
        match (op, lowest_bit(a), lowest_bit(b)) {
            (BinaryOp::And, Some(bit), _) if b == Known::Exactly(1) => Known::Exactly(bit),
            (BinaryOp::Rem, Some(bit), _)
                if b == Known::Exactly(2) && (bit == 0 || !ty.is_signed()) =>
            {
                Known::Exactly(bit)
            }
            (BinaryOp::Add | BinaryOp::Sub, Some(a), Some(b)) => with_lowest_bit(Some(a ^ b)),
            (BinaryOp::Mul, Some(0), _) | (BinaryOp::Mul, _, Some(0)) => with_lowest_bit(Some(0)),
            _ => Known::Any,
        }
    }

    fn widen(_: Type, a: Known<Self>, _: &[i128]) -> Known<Self> {
        with_lowest_bit(lowest_bit(a))
    }

    fn describe(self, ty: Type, subject: ExprId, formula: &mut Formula) -> ExprId {
        let bit = formula.apply(BinaryOp::And, subject, ty, 1);
        formula.apply(BinaryOp::Eq, bit, ty, self.0.into())
    }

    fn to_bits(self) -> u128 {
        self.0.into()
    }

    fn from_bits(bits: u128) -> Known<Self> {
        Known::Within(Parity(bits as u64))
    }
}

slicecheck_sdk::export_domain!("parity", Cellwise<'static, Parity>);
