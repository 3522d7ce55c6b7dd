//! Bounds on what the operators yield, before the result wraps around.

use slicecheck_sdk::ir::{BinaryOp, Type};

use crate::range::Bounds;

/// Bounds on `a op b`; `None` if there are no useful ones.
pub(crate) fn bounds(op: BinaryOp, ty: Type, a: Bounds, b: Bounds) -> Option<Bounds> {
    let is_count = 0 <= b.0 && b.1 < ty.bits.into();
    match op {
        BinaryOp::Add => Some((a.0 + b.0, a.1 + b.1)),
        BinaryOp::Sub => Some((a.0 - b.1, a.1 - b.0)),
        BinaryOp::Mul => corners(a, b, i128::checked_mul),
        BinaryOp::Div if b.0 > 0 || b.1 < 0 => corners(a, b, i128::checked_div),
        BinaryOp::Rem if b.0 > 0 || b.1 < 0 => Some(remainder(a, b)),
        BinaryOp::Shl if is_count => corners(a, b, |value, count| value.checked_mul(1 << count)),
        BinaryOp::Shr if is_count => corners(a, b, |value, count| Some(value >> count)),
        BinaryOp::And => {
            [a, b].into_iter().filter(|operand| operand.0 >= 0).map(|operand| (0, operand.1)).min()
        }
        BinaryOp::Or if a.0 >= 0 && b.0 >= 0 => Some((a.0.max(b.0), all_ones(a.1 | b.1))),
        BinaryOp::Xor if a.0 >= 0 && b.0 >= 0 => Some((0, all_ones(a.1 | b.1))),
        _ => None,
    }
}

/// For an operator that is monotone in each operand.
fn corners(a: Bounds, b: Bounds, op: impl Fn(i128, i128) -> Option<i128>) -> Option<Bounds> {
    let values = [op(a.0, b.0)?, op(a.0, b.1)?, op(a.1, b.0)?, op(a.1, b.1)?];
    Some((values.into_iter().min()?, values.into_iter().max()?))
}

fn remainder(a: Bounds, b: Bounds) -> Bounds {
    if b.0 == b.1 && a.0 / b.0 == a.1 / b.0 {
        return (a.0 % b.0, a.1 % b.0);
    }
    let largest = b.0.abs().max(b.1.abs()) - 1;
    (a.0.clamp(-largest, 0), a.1.clamp(0, largest))
}

/// The greatest number with no more binary digits than `value`.
fn all_ones(value: i128) -> i128 {
    (value as u128 + 1).next_power_of_two() as i128 - 1
}
