//! Floats in Z3, with nothing left unspecified: NaNs and failed conversions are as in the sdk.

use slicecheck_sdk::ir::{BinaryOp, Type, UnaryOp};
use slicecheck_sdk::semantics;
use z3::ast::{Ast, BV, Bool, Float, RoundingMode};
use z3::{Context, Sort};
use z3_sys::{Z3_ast, Z3_context, Z3_mk_fpa_to_fp_bv, Z3_mk_fpa_to_fp_signed, Z3_sort};

use super::translate::number;

fn sort(bits: u8) -> Sort {
    match bits {
        32 => Sort::float32(),
        64 => Sort::double(),
        80 => Sort::float(15, 64),
        _ => Sort::float(15, 113),
    }
}

fn nearest() -> RoundingMode {
    RoundingMode::round_nearest_ties_to_even()
}

/// A float from one of the constructors that the z3 crate does not wrap.
fn construct(bits: u8, make: impl FnOnce(Z3_context, Z3_sort) -> Option<Z3_ast>) -> Float {
    let (context, sort) = (Context::thread_local(), sort(bits));
    let ast =
        make(context.get_z3_context(), sort.get_z3_sort()).expect("the operands are well sorted");
    // SAFETY: the node is a float that this context has just made.
    unsafe { Float::wrap(&context, ast) }
}

pub(super) fn from_bits(bits: &BV) -> Float {
    let width = bits.get_size() as u8;
    let reinterpret = |packed: &BV| {
        // SAFETY: the operand and the sort are alive, and belong to this thread's context.
        construct(width, |z3, sort| unsafe { Z3_mk_fpa_to_fp_bv(z3, packed.get_z3_ast(), sort) })
    };
    if width != 80 {
        return reinterpret(bits);
    }
    // The x87 stores the leading bit. Without it, only a subnormal number is valid.
    let (exponent, leads) = (bits.extract(78, 64), bits.extract(63, 63).eq(number(1, 1)));
    let is_tiny = exponent.eq(number(15, 0));
    let exponent = Bool::and(&[&is_tiny, &leads]).ite(&number(15, 1), &exponent);
    let packed = bits.extract(79, 79).concat(exponent).concat(bits.extract(62, 0));
    Bool::or(&[is_tiny, leads]).ite(&reinterpret(&packed), &Float::nan(&sort(80)))
}

pub(super) fn to_bits(float: &Float, width: u8) -> BV {
    let mut bits = float.to_ieee_bv();
    if width == 80 {
        let leading = bits.extract(77, 63).bvredor();
        bits = bits.extract(78, 63).concat(leading).concat(bits.extract(62, 0));
    }
    float.is_nan().ite(&number(width, semantics::quiet_nan(Type::float(width))), &bits)
}

pub(super) fn from_integer(bits: &BV, from: Type, to: Type) -> Float {
    // Z3's circuit for this needs a few bits to work on.
    let spare = 8u32.saturating_sub(from.bits.into()).max(1);
    let signed = if from.is_signed() { bits.sign_ext(spare) } else { bits.zero_ext(spare) };
    let mode = nearest();
    // SAFETY: the operands and the sort are alive, and belong to this thread's context.
    construct(to.bits, |z3, sort| unsafe {
        Z3_mk_fpa_to_fp_signed(z3, mode.get_z3_ast(), signed.get_z3_ast(), sort)
    })
}

pub(super) fn to_integer(float: &Float, from: Type, to: Type) -> BV {
    let towards_zero = RoundingMode::round_towards_zero();
    let constant = |value| from_bits(&number(from.bits, value));
    let exact = |value| semantics::unary(UnaryOp::Convert, Type::unsigned(128), from, value);
    let half = exact(to.sign_bit());
    let (floor, ceiling, converted) = if to.is_signed() {
        // The lowest value is what a failed conversion gives anyway.
        (
            half | from.sign_bit(),
            half,
            float.to_sbv_with_rounding_mode(&towards_zero, to.bits.into()),
        )
    } else {
        let limit = semantics::binary(BinaryOp::Add, from, half, half);
        let magnitude = float.unary_abs().to_ubv_with_rounding_mode(&towards_zero, to.bits.into());
        (exact(1) | from.sign_bit(), limit, magnitude)
    };
    let fits = Bool::and(&[float.gt(constant(floor)), float.lt(constant(ceiling))]);
    fits.ite(&converted, &number(to.bits, to.sign_bit()))
}

pub(super) fn unary(op: UnaryOp, float: &Float, to: Type) -> Float {
    let direction = match op {
        UnaryOp::Floor => RoundingMode::round_towards_negative(),
        UnaryOp::Ceil => RoundingMode::round_towards_positive(),
        UnaryOp::Truncate => RoundingMode::round_towards_zero(),
        UnaryOp::Round => RoundingMode::round_nearest_ties_to_away(),
        UnaryOp::RoundEven => nearest(),
        UnaryOp::Sqrt => return float.sqrt_with_rounding_mode(&nearest()),
        _ => return float.to_fp_with_rounding_mode(&nearest(), &sort(to.bits)),
    };
    float.round_to_integral_with_rounding_mode(&direction)
}

pub(super) fn arithmetic(op: BinaryOp, a: &Float, b: &Float) -> Float {
    match op {
        BinaryOp::Add => a.add_with_rounding_mode(b, &nearest()),
        BinaryOp::Sub => a.sub_with_rounding_mode(b, &nearest()),
        BinaryOp::Mul => a.mul_with_rounding_mode(b, &nearest()),
        _ => a.div_with_rounding_mode(b, &nearest()),
    }
}
