//! The functions of `math.h` that are single operations on floats.

use lang_c::ast::{BinaryOperator, Expression};
use lang_c::span::Node;
use slicecheck_sdk::ir::{BinaryOp, ExprId, Type, UnaryOp};
use slicecheck_sdk::semantics::quiet_nan;

use super::{Call, Modelled, is_among};
use crate::frontend::lower::assumptions::Premise;
use crate::frontend::lower::expression::Need;
use crate::frontend::lower::place::Value;
use crate::frontend::lower::scope::Binding;
use crate::frontend::lower::start::Effect;
use crate::frontend::lower::statement::name_of;
use crate::frontend::lower::{Lowerer, Outcome};
use crate::frontend::types::{CType, Rank, Types};

const STANDARD: &str = "acos acosh asin asinh atan atan2 atanh cbrt cos cosh erf erfc exp exp2 \
    expm1 fdim fma fmod frexp hypot ilogb ldexp lgamma llrint llround log log10 log1p log2 logb \
    lrint lround modf nextafter nexttoward pow remainder remquo scalbln scalbn sin sinh sqrt tan \
    tanh tgamma";

/// The ways to read a name as a function for `double`, `float` or `long double`, with their widths.
fn readings(name: &str) -> impl Iterator<Item = (&str, u8)> {
    let suffixes = [("", 64), ("f", 32), ("l", 80)].into_iter();
    suffixes.filter_map(move |(suffix, bits)| Some((name.strip_suffix(suffix)?, bits)))
}

/// The type that a function of `math.h` returns; `None` for other functions.
pub(super) fn result_type(name: &str, types: &mut Types) -> Option<CType> {
    let (stem, bits) = readings(name).find(|(stem, _)| is_among(STANDARD, stem))?;
    Some(match stem {
        "ilogb" => CType::INT,
        "lrint" | "lround" => types.integer(Rank::Long, true),
        "llrint" | "llround" => CType::LONG_LONG,
        _ => types.float(bits),
    })
}

/// The number of bits after the exponent. The x87's format spells out the leading one.
fn significand_bits(ty: Type) -> u32 {
    match ty.bits {
        32 => 23,
        64 => 52,
        80 => 64,
        _ => 112,
    }
}

/// The positive float with this exponent field and a significand of 1.
fn with_exponent(ty: Type, exponent: u128) -> u128 {
    let leading_one = if ty.bits == 80 { 1 << 63 } else { 0 };
    (exponent << significand_bits(ty)) & (ty.sign_bit() - 1) | leading_one
}

fn infinity(ty: Type) -> u128 {
    with_exponent(ty, u128::MAX)
}

impl Lowerer<'_> {
    pub(super) fn maths_model(&mut self, call: Call) -> Modelled {
        for (stem, bits) in readings(call.name) {
            let ty = self.types.float(bits);
            let value = match self.float_operation(stem, ty, call.arguments) {
                Some(expr) => Some(Value { ty, expr }),
                None => self.float_test(stem.trim_start_matches("__"), call.arguments)?,
            };
            if value.is_some() {
                self.rely_on(Premise::FloatingPoint);
                return Ok(value);
            }
        }
        Ok(None)
    }

    /// `__builtin_tgmath(sinf, sin, sinl, ..., x)` calls the function that suits its last operands.
    pub(super) fn type_generic_call(
        &mut self,
        operands: &[Node<Expression>],
        need: Need,
    ) -> Outcome<Value> {
        let function = |operand| match self.look_up(name_of(operand)?)? {
            Binding::Symbol(id, ty) => Some((id, ty, self.types.signature(ty)?)),
            _ => None,
        };
        let functions: Vec<_> = operands.iter().map_while(function).collect();
        let arguments = operands[functions.len()..].iter().map(|operand| self.value(operand));
        let arguments = arguments.collect::<Outcome<Vec<_>>>()?;
        let mut wanted = Some(self.types.float(32));
        let mut generic = 0;
        for (index, argument) in arguments.iter().enumerate() {
            let mut types = functions.iter().map(|it| it.2.parameters.get(index));
            if types.next().is_some_and(|first| types.any(|other| other != first)) {
                let is_integer = self.types.as_integer(argument.ty).is_some();
                let ty = if is_integer { CType::DOUBLE } else { argument.ty };
                (wanted, generic) = (wanted.and_then(|it| self.types.common(it, ty)), index);
            }
        }
        let suits = |parameter: Option<&CType>| parameter.zip(wanted).is_some_and(|(a, b)| a.is(b));
        match functions.iter().find(|it| suits(it.2.parameters.get(generic))) {
            Some(&(id, ty, _)) => self.call_symbol(id, ty, &arguments, need),
            None => Ok(self.unsupported_value("`tgmath.h` on these types", CType::DOUBLE)),
        }
    }

    fn float_operation(&mut self, stem: &str, ty: CType, arguments: &[Value]) -> Option<ExprId> {
        let scalar = self.types.scalar(ty)?;
        let op = match (stem, arguments) {
            ("inf" | "huge_val", []) => return Some(self.builder.number(scalar, infinity(scalar))),
            ("nan", [_]) => return Some(self.builder.number(scalar, quiet_nan(scalar))),
            ("copysign", &[magnitude, sign]) => {
                let (magnitude, sign) = (self.taken(magnitude, ty), self.taken(sign, ty));
                let positive = self.builder.unary(UnaryOp::Abs, scalar, magnitude);
                let negative = self.builder.unary(UnaryOp::Negate, scalar, positive);
                let is_negative = self.sign_bit(sign);
                return Some(self.builder.select(is_negative, negative, positive));
            }
            ("fmin" | "fmax", &[a, b]) => {
                let (a, b) = (self.taken(a, ty), self.taken(b, ty));
                let (low, high) = if stem == "fmin" { (b, a) } else { (a, b) };
                let is_better = self.builder.binary(BinaryOp::Lt, low, high);
                let is_missing = self.builder.binary(BinaryOp::Ne, a, a);
                let takes_second = self.builder.binary(BinaryOp::Or, is_better, is_missing);
                return Some(self.builder.select(takes_second, b, a));
            }
            ("fabs", [_]) => UnaryOp::Abs,
            ("sqrt", [_]) if scalar.bits <= 64 => UnaryOp::Sqrt,
            ("floor", [_]) => UnaryOp::Floor,
            ("ceil", [_]) => UnaryOp::Ceil,
            ("trunc", [_]) => UnaryOp::Truncate,
            ("round", [_]) => UnaryOp::Round,
            ("rint" | "nearbyint" | "roundeven", [_]) => UnaryOp::RoundEven,
            _ => return None,
        };
        if op == UnaryOp::Sqrt {
            self.defer(Effect::SetErrno);
        }
        let operand = self.taken(arguments[0], ty);
        Some(self.builder.unary(op, scalar, operand))
    }

    /// The tests take a float of any type.
    fn float_test(&mut self, stem: &str, arguments: &[Value]) -> Modelled {
        let Some(last) = arguments.last() else { return Ok(None) };
        let (x, ty) = (last.expr, self.builder.type_of(last.expr));
        let condition = match (stem, arguments) {
            (_, &[a, b]) => return self.float_comparison(stem, a, b),
            _ if !ty.is_float() => return Ok(None),
            ("isnan", [_]) => self.builder.binary(BinaryOp::Ne, x, x),
            ("isfinite" | "finite", [_]) => self.magnitude_below(x, infinity(ty)),
            ("signbit", [_]) => self.sign_bit(x),
            ("isnormal", [_]) => return Ok(Some(self.classify_as(x, [0, 0, 1, 0, 0]))),
            ("fpclassify", [_]) => return Ok(Some(self.classify_as(x, [0, 1, 4, 3, 2]))),
            ("fpclassify", &[a, b, c, d, e, _]) => {
                let classes = [a, b, c, d, e].map(|class| self.taken(class, CType::INT));
                return Ok(Some(self.classify(x, classes)));
            }
            ("isinf" | "isinf_sign", [_]) => {
                let [up, down] =
                    [1, u128::MAX].map(|it| self.classify_as(x, [0, it, 0, 0, 0]).expr);
                let is_negative = self.sign_bit(x);
                return Ok(Some(Value {
                    ty: CType::INT,
                    expr: self.builder.select(is_negative, down, up),
                }));
            }
            _ => return Ok(None),
        };
        Ok(Some(self.boolean(condition)))
    }

    fn float_comparison(&mut self, stem: &str, a: Value, b: Value) -> Modelled {
        use BinaryOperator::{BitwiseOr, Greater, GreaterOrEqual, Less, LessOrEqual, NotEquals};
        let mut compare = |operator, a, b| -> Outcome<Value> { self.arithmetic(&operator, a, b) };
        let (first, second) = match stem {
            "isless" => return compare(Less, a, b).map(Some),
            "islessequal" => return compare(LessOrEqual, a, b).map(Some),
            "isgreater" => return compare(Greater, a, b).map(Some),
            "isgreaterequal" => return compare(GreaterOrEqual, a, b).map(Some),
            "islessgreater" => (compare(Less, a, b)?, compare(Greater, a, b)?),
            "isunordered" => (compare(NotEquals, a, a)?, compare(NotEquals, b, b)?),
            _ => return Ok(None),
        };
        compare(BitwiseOr, first, second).map(Some)
    }

    fn sign_bit(&mut self, x: ExprId) -> ExprId {
        let bits = Type::signed(self.builder.type_of(x).bits);
        let bits = self.builder.unary(UnaryOp::Reinterpret, bits, x);
        self.with_constant(BinaryOp::Lt, bits, 0)
    }

    fn magnitude_below(&mut self, x: ExprId, limit: u128) -> ExprId {
        let magnitude = self.builder.unary(UnaryOp::Abs, self.builder.type_of(x), x);
        self.with_constant(BinaryOp::Lt, magnitude, limit)
    }

    fn classify_as(&mut self, x: ExprId, classes: [u128; 5]) -> Value {
        let classes = classes.map(|class| self.builder.number(Type::INT, class));
        self.classify(x, classes)
    }

    fn classify(
        &mut self,
        x: ExprId,
        [nan, infinite, normal, subnormal, zero]: [ExprId; 5],
    ) -> Value {
        let ty = self.builder.type_of(x);
        let tests = [
            (self.magnitude_below(x, infinity(ty)), normal),
            (self.magnitude_below(x, with_exponent(ty, 1)), subnormal),
            (self.with_constant(BinaryOp::Eq, x, 0), zero),
            (self.builder.binary(BinaryOp::Ne, x, x), nan),
        ];
        let choose = |otherwise, (holds, class)| self.builder.select(holds, class, otherwise);
        Value { ty: CType::INT, expr: tests.into_iter().fold(infinite, choose) }
    }
}
