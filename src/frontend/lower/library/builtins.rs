//! gcc's builtins, and the markers that the token pass spells as calls.

use lang_c::ast::Expression;
use lang_c::span::Node;
use slicecheck_sdk::ir::{BinaryOp, Source, Type, UnaryOp};

use super::{Call, Modelled};
use crate::frontend::lower::expression::{Need, Operand};
use crate::frontend::lower::place::Value;
use crate::frontend::lower::statement::name_of;
use crate::frontend::lower::{Lowerer, Outcome};
use crate::frontend::syntax::marker;
use crate::frontend::types::{CType, Rank, Shape};

impl Lowerer<'_> {
    /// What looks like a call, but does not just take the values of its arguments.
    pub(in crate::frontend::lower) fn special_form(
        &mut self,
        name: &str,
        arguments: &[Node<Expression>],
        need: Need,
    ) -> Outcome<Option<Operand>> {
        let value = match (name, arguments) {
            (marker::ALIGNOF, [operand]) => self.align_of(operand, false)?,
            (marker::PREFERRED_ALIGNOF, [operand]) => self.align_of(operand, true)?,
            (marker::LABEL_ADDRESS, [label]) => self.label_address(name_of(label).unwrap_or("")),
            ("__builtin_choose_expr", [condition, first, second]) => {
                let chosen = if self.integer_constant(condition)? != 0 { first } else { second };
                return self.operand(chosen, need).map(Some);
            }
            ("__builtin_types_compatible_p", [a, b]) => {
                let (a, b) =
                    self.unevaluated(|this| Ok((this.wrapped_type(a)?, this.wrapped_type(b)?)))?;
                self.number(
                    CType::INT,
                    self.types.compatible(a.unqualified(), b.unqualified()).into(),
                )
            }
            ("__builtin_constant_p", [operand]) => {
                let value = self.unevaluated(|this| this.value(operand))?;
                let is_literal = matches!(operand.node, Expression::StringLiteral(_));
                self.number(
                    CType::INT,
                    (is_literal || self.builder.constant(value.expr).is_some()).into(),
                )
            }
            ("__builtin_tgmath", operands) => self.type_generic_call(operands, need)?,
            ("__builtin_classify_type", [operand]) => {
                let ty = self.unevaluated(|this| this.value(operand))?.ty;
                self.number(CType::INT, self.type_class(ty))
            }
            ("__builtin_object_size" | "__builtin_dynamic_object_size", [_, _]) => {
                self.unknown(CType::SIZE, Source::Approximation, name)
            }
            ("__builtin_va_start", [list, ..]) => {
                let first = self.body.variadic.unwrap_or(self.void().expr);
                let cursor = self.variadic_cursor(list)?;
                self.assign(cursor, Value { ty: cursor.ty, expr: first }, Need::Effects)?
            }
            ("__builtin_va_copy", [to, from]) => {
                let (to, from) = (self.variadic_cursor(to)?, self.variadic_cursor(from)?);
                let next = self.load(from);
                self.assign(to, next, Need::Effects)?
            }
            _ => return Ok(None),
        };
        Ok(Some(Operand::Value(value)))
    }

    fn type_class(&self, ty: CType) -> u128 {
        match self.types.shape(ty) {
            Shape::Void => 0,
            Shape::Integer(_) => 1,
            Shape::Float(_) => 8,
            Shape::Opaque { .. } => 9,
            Shape::Record(id) => 12 + u128::from(self.types.record(id).is_union),
            Shape::Pointer(_) | Shape::Array(..) | Shape::Function(_) => 5,
        }
    }

    pub(super) fn builtin_model(&mut self, call: Call) -> Modelled {
        Ok(Some(match (call.name, call.arguments) {
            ("expect", &[value, _]) | ("expect_with_probability", &[value, _, _]) => {
                let long = self.types.integer(Rank::Long, true);
                self.coerce(value, long)
            }
            ("assume_aligned", &[pointer, _, ..]) => self.coerce(pointer, CType::VOID_POINTER),
            ("va_end" | "prefetch", [_, ..]) => self.void(),
            ("return_address" | "frame_address", [_]) => {
                self.unknown(CType::VOID_POINTER, Source::Approximation, call.name)
            }
            ("bswap16" | "htons" | "ntohs", &[value]) => self.swap_bytes(value, 16),
            ("bswap32" | "htonl" | "ntohl", &[value]) => self.swap_bytes(value, 32),
            ("bswap64", &[value]) => self.swap_bytes(value, 64),
            ("abs" | "labs" | "llabs" | "imaxabs", &[value]) => self.magnitude(call.name, value),
            (name, &[value]) => return Ok(self.count_bits(name, value)),
            (name, &[a, b, result]) => return self.checked_arithmetic(name, a, b, result),
            _ => return Ok(None),
        }))
    }

    /// Splits off the `l` or `ll` that tells an operand's type.
    fn ranked<'n>(&mut self, name: &'n str, signed: bool) -> (&'n str, CType) {
        let suffixes = [("ll", Rank::LongLong), ("l", Rank::Long)];
        let found =
            suffixes.iter().find_map(|(suffix, rank)| Some((name.strip_suffix(suffix)?, *rank)));
        let (stem, rank) = found.unwrap_or((name, Rank::Int));
        (stem, self.types.integer(rank, signed))
    }

    fn magnitude(&mut self, name: &str, value: Value) -> Value {
        let ty = match name {
            "abs" => CType::INT,
            "labs" => self.types.integer(Rank::Long, true),
            _ => CType::LONG_LONG,
        };
        let x = self.taken(value, ty);
        let x = self.pin(x);
        let negated = self.builder.unary(UnaryOp::Negate, self.builder.type_of(x), x);
        let is_negative = self.with_constant(BinaryOp::Lt, x, 0);
        Value { ty, expr: self.builder.select(is_negative, negated, x) }
    }

    fn swap_bytes(&mut self, value: Value, bits: u8) -> Value {
        let ty = self.types.integer_of_width(bits, false);
        let x = self.taken(value, ty);
        let x = self.pin(x);
        let mut swapped = self.number(ty, 0).expr;
        for shift in (0..u128::from(bits)).step_by(8) {
            let byte = self.with_constant(BinaryOp::Shr, x, shift);
            let byte = self.with_constant(BinaryOp::And, byte, 0xff);
            let moved = self.with_constant(BinaryOp::Shl, byte, u128::from(bits) - 8 - shift);
            swapped = self.builder.binary(BinaryOp::Or, moved, swapped);
        }
        Value { ty, expr: swapped }
    }

    fn count_bits(&mut self, name: &str, value: Value) -> Option<Value> {
        let (stem, ty) = self.ranked(name, false);
        if !matches!(stem, "popcount" | "parity" | "clz" | "clrsb" | "ctz" | "ffs") {
            return None;
        }
        let mut x = self.taken(value, ty);
        if stem == "clrsb" {
            // The highest bit that differs from the one below it ends the copies of the sign.
            let below = self.with_constant(BinaryOp::Shl, x, 1);
            let differences = self.builder.binary(BinaryOp::Xor, x, below);
            x = self.with_constant(BinaryOp::Or, differences, 1);
        }
        let x = self.pin(x);
        let width = u128::from(self.builder.type_of(x).bits);
        let mut count = match stem {
            // For zero these two are undefined.
            "clz" | "ctz" if self.builder.constant(x).is_none_or(|x| x == 0) => {
                self.havoc(Type::INT, Source::Approximation, name)
            }
            _ => self.builder.number(Type::INT, 0),
        };
        for step in 0..width {
            // Later steps override earlier ones.
            let (bit, answer) = match stem {
                "clz" | "clrsb" => (step, width - 1 - step),
                "ctz" => (width - 1 - step, width - 1 - step),
                _ => (width - 1 - step, width - step),
            };
            let shifted = self.with_constant(BinaryOp::Shr, x, bit);
            let is_set = self.builder.convert(Type::BOOL, shifted);
            count = if matches!(stem, "popcount" | "parity") {
                let op = if stem == "parity" { BinaryOp::Xor } else { BinaryOp::Add };
                let one = self.boolean(is_set).expr;
                self.builder.binary(op, one, count)
            } else {
                let answer = self.builder.number(Type::INT, answer);
                self.builder.select(is_set, answer, count)
            };
        }
        Some(Value { ty: CType::INT, expr: count })
    }

    /// `__builtin_add_overflow`, `__builtin_umull_overflow`, `__builtin_sub_overflow_p` and so on.
    fn checked_arithmetic(
        &mut self,
        name: &str,
        mut a: Value,
        mut b: Value,
        result: Value,
    ) -> Modelled {
        let only_tests = name.ends_with("_overflow_p");
        let Some(mut stem) =
            name.strip_suffix(if only_tests { "_overflow_p" } else { "_overflow" })
        else {
            return Ok(None);
        };
        if let Some((sign @ ("s" | "u"), length)) = stem.get(..1).zip(stem.get(4..)) {
            let ty = self.ranked(length, sign == "s").1;
            (stem, a, b) = (&stem[1..4], self.coerce(a, ty), self.coerce(b, ty));
        }
        let op = match stem {
            "add" => BinaryOp::Add,
            "sub" => BinaryOp::Sub,
            "mul" => BinaryOp::Mul,
            _ => return Ok(None),
        };
        let place = (!only_tests).then(|| self.dereference(result)).transpose()?;
        let ty = place.map_or(result.ty, |place| place.ty);
        let integers =
            [a.ty, b.ty, ty].map(|ty| self.types.as_integer(ty).filter(|it| it.bits <= 64));
        let [Some(x), Some(y), Some(narrow)] = integers else {
            return Ok(Some(
                self.unsupported_value(&format!("`{name}` on these types"), CType::BOOL),
            ));
        };
        // A product that wraps in twice the width is still outside the result's range.
        let wide = Type::signed(2 * x.bits.max(y.bits).max(narrow.bits).max(32));
        let (a, b) = (self.builder.convert(wide, a.expr), self.builder.convert(wide, b.expr));
        let exact = self.builder.binary(op, a, b);
        let exact = self.pin(exact);
        let kept = self.builder.convert(narrow.scalar(), exact);
        if let Some(place) = place {
            self.store(place, Value { ty, expr: kept })?;
        }
        let kept = self.builder.convert(wide, kept);
        Ok(Some(Value { ty: CType::BOOL, expr: self.builder.binary(BinaryOp::Ne, kept, exact) }))
    }
}
