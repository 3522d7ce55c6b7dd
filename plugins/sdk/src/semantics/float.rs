//! Floating-point operators, in software so that the host's unit and modes do not matter.
//! Arithmetic rounds to nearest, ties to even, and every NaN that it yields is [`quiet_nan`].

use rustc_apfloat::ieee::{Double, Quad, Single, X87DoubleExtended};
use rustc_apfloat::{Float, FloatConvert, Round, Status};

use crate::ir::{BinaryOp, Type, UnaryOp};

/// Evaluates `$body` with `$format` naming the software type for the float type `$ty`.
macro_rules! with_format {
    ($ty:expr, $format:ident => $body:expr) => {
        match $ty.bits {
            32 => {
                type $format = Single;
                $body
            }
            64 => {
                type $format = Double;
                $body
            }
            80 => {
                type $format = X87DoubleExtended;
                $body
            }
            _ => {
                type $format = Quad;
                $body
            }
        }
    };
}

/// The NaN that operators yield in a float type: positive, quiet and without a payload.
pub fn quiet_nan(ty: Type) -> u128 {
    with_format!(ty, F => F::NAN.to_bits())
}

fn bits<F: Float>(value: F) -> u128 {
    if value.is_nan() { F::NAN.to_bits() } else { value.to_bits() }
}

pub(super) fn unary(op: UnaryOp, from: Type, to: Type, a: u128) -> u128 {
    let direction = match op {
        UnaryOp::Floor => Round::TowardNegative,
        UnaryOp::Ceil => Round::TowardPositive,
        UnaryOp::Truncate => Round::TowardZero,
        UnaryOp::Round => Round::NearestTiesToAway,
        UnaryOp::RoundEven => Round::NearestTiesToEven,
        UnaryOp::Sqrt => return square_root(from, a),
        _ => return convert(from, to, a),
    };
    with_format!(from, F => bits(F::from_bits(a).round_to_integral(direction).value))
}

/// IEEE 754 requires the hardware's square root to be correctly rounded.
fn square_root(ty: Type, a: u128) -> u128 {
    if ty.bits == 32 {
        bits(Single::from_bits(f32::from_bits(a as u32).sqrt().to_bits().into()))
    } else {
        bits(Double::from_bits(f64::from_bits(a as u64).sqrt().to_bits().into()))
    }
}

fn convert(from: Type, to: Type, a: u128) -> u128 {
    if !to.is_float() {
        with_format!(from, F => to_integer(F::from_bits(a), to))
    } else if from.is_float() {
        with_format!(from, F => with_format!(to, T => {
            bits::<T>(F::from_bits(a).convert(&mut false).value)
        }))
    } else if from.is_signed() {
        with_format!(to, T => T::from_i128(from.sign_extend(a)).value.to_bits())
    } else {
        with_format!(to, T => T::from_u128(a).value.to_bits())
    }
}

fn to_integer<F: Float>(value: F, to: Type) -> u128 {
    let magnitude = value.abs().to_u128(128);
    let limit = match (to.is_signed(), value.is_negative()) {
        (true, true) => to.sign_bit(),
        (true, false) => to.sign_bit() - 1,
        (false, true) => 0,
        (false, false) => to.mask(),
    };
    if magnitude.status.contains(Status::INVALID_OP) || magnitude.value > limit {
        to.sign_bit()
    } else if value.is_negative() {
        magnitude.value.wrapping_neg() & to.mask()
    } else {
        magnitude.value
    }
}

pub(super) fn binary(op: BinaryOp, ty: Type, a: u128, b: u128) -> u128 {
    with_format!(ty, F => apply(op, F::from_bits(a), F::from_bits(b)))
}

fn apply<F: Float>(op: BinaryOp, a: F, b: F) -> u128 {
    match op {
        BinaryOp::Add => bits((a + b).value),
        BinaryOp::Sub => bits((a - b).value),
        BinaryOp::Mul => bits((a * b).value),
        BinaryOp::Div => bits((a / b).value),
        BinaryOp::Eq => (a == b).into(),
        BinaryOp::Ne => (a != b).into(),
        BinaryOp::Lt => (a < b).into(),
        BinaryOp::Le => (a <= b).into(),
        _ => unreachable!("{op:?} is not defined on floats"),
    }
}
