//! What the operators compute. This is their one concrete definition; the symbolic one is held to
//! it by a property test.
//!
//! ```
//! use slicecheck_sdk::ir::{BinaryOp, Type};
//! use slicecheck_sdk::semantics::binary;
//!
//! assert_eq!(binary(BinaryOp::Add, Type::BYTE, 200, 100), 44);
//! assert_eq!(binary(BinaryOp::Lt, Type::signed(8), 200, 100), 1);
//! ```

mod float;

use crate::ir::{BinaryOp, Type, UnaryOp};

pub use float::quiet_nan;

/// Applies `op` to a value of type `from`, giving one of type `to`.
///
/// A float that does not fit the integer type that it is converted to gives the value with only
/// the highest bit set.
#[inline]
pub fn unary(op: UnaryOp, from: Type, to: Type, a: u128) -> u128 {
    match op {
        UnaryOp::Reinterpret => a,
        UnaryOp::Not => !a & to.mask(),
        UnaryOp::Negate if from.is_float() => a ^ from.sign_bit(),
        UnaryOp::Negate => a.wrapping_neg() & to.mask(),
        UnaryOp::Abs => a & !from.sign_bit(),
        _ if from.is_float() || to.is_float() => float::unary(op, from, to, a),
        _ if from.is_signed() => from.sign_extend(a) as u128 & to.mask(),
        _ => a & to.mask(),
    }
}

/// Applies `op` to two values, of which the left has type `ty`.
#[inline]
pub fn binary(op: BinaryOp, ty: Type, a: u128, b: u128) -> u128 {
    if ty.is_float() {
        return float::binary(op, ty, a, b);
    }
    let signed = |value: u128| ty.sign_extend(value);
    let count = || (b % u128::from(ty.bits)) as u32;
    let result = match op {
        BinaryOp::Add => a.wrapping_add(b),
        BinaryOp::Sub => a.wrapping_sub(b),
        BinaryOp::Mul => a.wrapping_mul(b),
        BinaryOp::Div if b == 0 => 0,
        BinaryOp::Div if ty.is_signed() => signed(a).wrapping_div(signed(b)) as u128,
        BinaryOp::Div => a / b,
        BinaryOp::Rem if b == 0 => a,
        BinaryOp::Rem if ty.is_signed() => signed(a).wrapping_rem(signed(b)) as u128,
        BinaryOp::Rem => a % b,
        BinaryOp::Shl => a << count(),
        BinaryOp::Shr if ty.is_signed() => (signed(a) >> count()) as u128,
        BinaryOp::Shr => a >> count(),
        BinaryOp::And => a & b,
        BinaryOp::Or => a | b,
        BinaryOp::Xor => a ^ b,
        BinaryOp::Eq => return (a == b).into(),
        BinaryOp::Ne => return (a != b).into(),
        BinaryOp::Lt if ty.is_signed() => return (signed(a) < signed(b)).into(),
        BinaryOp::Lt => return (a < b).into(),
        BinaryOp::Le if ty.is_signed() => return (signed(a) <= signed(b)).into(),
        BinaryOp::Le => return (a <= b).into(),
    };
    result & ty.mask()
}
