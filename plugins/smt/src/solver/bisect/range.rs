//! What the operators do to ranges of values of at most 64 bits.
//!
//! Rounding is monotonic, so a float operator's rounded results at the ends of ranges enclose its
//! rounded results within them.

use slicecheck_sdk::ir::{BinaryOp, Type, UnaryOp};

use crate::Node;

/// The numbers from the first to the second.
type Span = (i128, i128);

/// A set of bit patterns.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Range {
    /// These numbers, modulo the width.
    Integers(Span),
    Floats(Floats),
}

/// The floats from `low` to `high`, with both zeros if with any, and perhaps every NaN.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Floats {
    low: f64,
    high: f64,
    nan: bool,
}

impl Floats {
    const ALL: Floats = Floats { low: f64::NEG_INFINITY, high: f64::INFINITY, nan: true };
    const NAN: Floats = Floats { low: f64::INFINITY, high: f64::NEG_INFINITY, nan: true };

    /// The floats between two in the order in which NaNs lie beyond the infinities of their sign.
    pub fn between(low: f64, high: f64) -> Floats {
        match (low.is_nan(), high.is_nan()) {
            (true, true) if low.is_sign_negative() == high.is_sign_negative() => Floats::NAN,
            (below, above) => Floats {
                low: if below { f64::NEG_INFINITY } else { low },
                high: if above { f64::INFINITY } else { high },
                nan: below || above,
            },
        }
    }

    fn has_numbers(self) -> bool {
        self.low <= self.high
    }

    fn has_zero(self) -> bool {
        self.low <= 0.0 && 0.0 <= self.high
    }

    fn is_finite(self) -> bool {
        self.low.is_finite() && self.high.is_finite()
    }

    /// Applies a function that never falls.
    fn map(self, function: impl Fn(f64) -> f64) -> Floats {
        Floats { low: function(self.low), high: function(self.high), ..self }
    }

    fn rounded(self, bits: u8) -> Floats {
        if bits == 32 { self.map(|value| f64::from(value as f32)) } else { self }
    }

    fn magnitude(self) -> Floats {
        let (a, b) = (self.low.abs(), self.high.abs());
        Floats { low: if self.has_zero() { 0.0 } else { a.min(b) }, high: a.max(b), ..self }
    }
}

pub(super) fn float_from(bits: u8, pattern: u64) -> f64 {
    match bits {
        // Converting a NaN need not keep its sign.
        32 => f64::from(f32::from_bits(pattern as u32)).copysign(if pattern >> 31 & 1 == 1 {
            -1.0
        } else {
            1.0
        }),
        _ => f64::from_bits(pattern),
    }
}

pub(super) fn pattern_of(bits: u8, float: f64) -> u64 {
    if bits == 32 { (float as f32).to_bits().into() } else { float.to_bits() }
}

fn all(ty: Type) -> Span {
    let lowest = if ty.is_signed() { -(ty.sign_bit() as i128) } else { 0 };
    (lowest, lowest + ty.mask() as i128)
}

fn hull(a: Span, b: Span) -> Span {
    (a.0.min(b.0), a.1.max(b.1))
}

fn truth(may_fail: bool, may_hold: bool) -> Range {
    Range::Integers(((!may_fail).into(), may_hold.into()))
}

impl Range {
    /// Its values as numbers of an integer type.
    pub fn integers(self, ty: Type) -> Span {
        let (low, high) = match self {
            Range::Integers(span) => span,
            Range::Floats(it) if it.nan || it.has_zero() => return all(ty),
            Range::Floats(it) => {
                let [a, b] = [it.low, it.high].map(|end| i128::from(pattern_of(ty.bits, end)));
                (a.min(b), a.max(b))
            }
        };
        let (lowest, highest) = all(ty);
        let start = lowest + (low.wrapping_sub(lowest) & ty.mask() as i128);
        match high.checked_sub(low) {
            Some(length) if length <= highest - start => (start, start + length),
            _ => (lowest, highest),
        }
    }

    fn floats(self, bits: u8) -> Floats {
        let Range::Floats(floats) = self else {
            let (low, high) = self.integers(Type::signed(bits));
            let [a, b] = [low, high].map(|end| float_from(bits, end as u64));
            return match (low < 0, high < 0) {
                (false, _) => Floats::between(a, b),
                (_, true) => Floats::between(b, a),
                _ => Floats::ALL,
            };
        };
        floats
    }

    /// Whether it has this bit pattern.
    #[cfg(test)]
    pub fn contains(self, bits: u8, pattern: u128) -> bool {
        let Range::Floats(Floats { low, high, nan }) = self else {
            let within = |ty, value| (self.integers(ty).0..=self.integers(ty).1).contains(&value);
            let signed = Type::signed(bits);
            return within(Type::unsigned(bits), pattern as i128)
                && within(signed, signed.sign_extend(pattern));
        };
        let value = float_from(bits, pattern as u64);
        if value.is_nan() { nan } else { (low..=high).contains(&value) }
    }

    /// The range of a node of this width that is not a leaf. Each operand comes with its width, and
    /// `is_square` says that both are one term.
    pub fn of(node: Node<(Range, u8)>, bits: u8, is_square: bool) -> Range {
        let unsigned = |(range, bits): (Range, u8)| range.integers(Type::unsigned(bits));
        match node {
            Node::Constant(value) => Range::Integers((value as i128, value as i128)),
            Node::Leaf(_) => unreachable!("a leaf's range is chosen"),
            Node::Unary(op, from, to, (a, _)) if from.is_float() => {
                float_unary(op, to, a.floats(from.bits))
            }
            Node::Unary(op, from, to, (a, _)) => {
                let (low, high) = a.integers(from);
                let float = |value: i128| {
                    if to.bits == 32 { f64::from(value as f32) } else { value as f64 }
                };
                match op {
                    UnaryOp::Not => Range::Integers((!high, !low)),
                    _ if to.is_float() => Range::Floats(Floats::between(float(low), float(high))),
                    _ => Range::Integers((low, high)),
                }
            }
            Node::Binary(op, ty, (a, _), (b, _)) if ty.is_float() => {
                let [a, b] = [a, b].map(|it| it.floats(ty.bits));
                let is_square = is_square && op == BinaryOp::Mul && a.has_numbers();
                let [a, b] = if is_square { [a.magnitude(); 2] } else { [a, b] };
                float_binary(op, ty.bits, a, b)
            }
            Node::Binary(op, ty, (a, _), (b, _)) => integer_binary(op, ty, a, b),
            Node::Extract((a, width), low) => {
                let (first, last) = narrowest(a, width);
                Range::Integers((first >> low, last >> low))
            }
            Node::Concat(high, low, at) => {
                let (high, low) = (narrowest(high.0, high.1), unsigned(low));
                Range::Integers(((high.0 << at) + low.0, (high.1 << at) + low.1))
            }
            Node::Ite(condition, (a, _), (b, _)) => match unsigned(condition) {
                (1, _) => a,
                (_, 0) => b,
                _ => either(a, b, bits),
            },
        }
    }
}

/// The signed or the unsigned reading of a range, whichever loses less.
fn narrowest(range: Range, bits: u8) -> Span {
    narrower([Type::unsigned(bits), Type::signed(bits)].map(|ty| range.integers(ty)))
}

fn narrower([a, b]: [Span; 2]) -> Span {
    let size = |(low, high): Span| (high - low, low.abs());
    if size(a) <= size(b) { a } else { b }
}

fn either(a: Range, b: Range, bits: u8) -> Range {
    if let (Range::Integers(_), Range::Integers(_)) = (a, b) {
        let hulls = [Type::unsigned(bits), Type::signed(bits)]
            .map(|ty| hull(a.integers(ty), b.integers(ty)));
        return Range::Integers(narrower(hulls));
    }
    let (a, b) = (a.floats(bits), b.floats(bits));
    Range::Floats(Floats { low: a.low.min(b.low), high: a.high.max(b.high), nan: a.nan || b.nan })
}

fn integer_binary(op: BinaryOp, ty: Type, a: Range, b: Range) -> Range {
    let (x, y) = match op {
        BinaryOp::Add | BinaryOp::Mul => (narrowest(a, ty.bits), narrowest(b, ty.bits)),
        _ => (a.integers(ty), b.integers(ty)),
    };
    let corners = |apply: fn(i128, i128) -> Option<i128>| {
        let [p, q, r, s] = [apply(x.0, y.0)?, apply(x.0, y.1)?, apply(x.1, y.0)?, apply(x.1, y.1)?];
        Some((p.min(q).min(r).min(s), p.max(q).max(r).max(s)))
    };
    let span = match op {
        BinaryOp::Lt => return truth(x.1 >= y.0, x.0 < y.1),
        BinaryOp::Eq => return truth(x != y || x.0 != x.1, x.0 <= y.1 && y.0 <= x.1),
        _ if x.0 == x.1 && y.0 == y.1 => {
            let [a, b] = [x.0, y.0].map(|value| value as u128 & ty.mask());
            let value = slicecheck_sdk::semantics::binary(op, ty, a, b) as i128;
            Some((value, value))
        }
        BinaryOp::Add => corners(i128::checked_add),
        BinaryOp::Mul => corners(i128::checked_mul),
        BinaryOp::Div if y.0 > 0 || y.1 < 0 => corners(i128::checked_div),
        BinaryOp::Rem if y.0 > 0 => Some((x.0.clamp(1 - y.1, 0), x.1.clamp(0, y.1 - 1))),
        BinaryOp::And if x.0 >= 0 && y.0 >= 0 => Some((0, x.1.min(y.1))),
        _ => None,
    };
    Range::Integers(span.unwrap_or(all(ty)))
}

fn float_unary(op: UnaryOp, to: Type, a: Floats) -> Range {
    if !to.is_float() {
        let (low, high) = (a.low as i128, a.high as i128);
        let fits = !a.nan && all(to).0 <= low && high <= all(to).1;
        return Range::Integers(if fits { (low, high) } else { all(to) });
    }
    let result = match op {
        _ if !a.has_numbers() => a,
        UnaryOp::Negate => Floats { low: -a.high, high: -a.low, ..a },
        UnaryOp::Abs => a.magnitude(),
        UnaryOp::Sqrt => Floats { nan: a.nan || a.low < 0.0, ..a.map(|it| it.max(0.0).sqrt()) },
        UnaryOp::Floor => a.map(f64::floor),
        UnaryOp::Ceil => a.map(f64::ceil),
        UnaryOp::Truncate => a.map(f64::trunc),
        UnaryOp::Round => a.map(f64::round),
        UnaryOp::RoundEven => a.map(f64::round_ties_even),
        _ => a,
    };
    Range::Floats(result.rounded(to.bits))
}

/// A double has so many digits that rounding twice does no harm to an operation on singles.
fn float_binary(op: BinaryOp, bits: u8, a: Floats, b: Floats) -> Range {
    let (nan, numbers) = (a.nan || b.nan, a.has_numbers() && b.has_numbers());
    let apply: fn(f64, f64) -> f64 = match op {
        BinaryOp::Lt => return truth(nan || a.high >= b.low, numbers && a.low < b.high),
        BinaryOp::Le => return truth(nan || a.high > b.low, numbers && a.low <= b.high),
        BinaryOp::Eq => {
            let is_one_value = a.low == b.high && a.high == b.low;
            return truth(nan || !is_one_value, numbers && a.low <= b.high && b.low <= a.high);
        }
        _ if !numbers => return Range::Floats(Floats::NAN),
        BinaryOp::Div if b.has_zero() => return Range::Floats(Floats::ALL),
        BinaryOp::Add => |a, b| a + b,
        BinaryOp::Sub => |a, b| a - b,
        BinaryOp::Mul => |a, b| a * b,
        _ => |a, b| a / b,
    };
    let corners =
        [apply(a.low, b.low), apply(a.low, b.high), apply(a.high, b.low), apply(a.high, b.high)];
    let zero_meets_infinity = a.has_zero() && !b.is_finite() || b.has_zero() && !a.is_finite();
    if corners.iter().any(|corner| corner.is_nan()) || op == BinaryOp::Mul && zero_meets_infinity {
        return Range::Floats(Floats::ALL);
    }
    let [low, high] = [f64::min, f64::max].map(|pick| corners.into_iter().fold(corners[0], pick));
    Range::Floats(Floats { low, high, nan }.rounded(bits))
}
