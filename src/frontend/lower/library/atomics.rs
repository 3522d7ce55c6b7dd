//! The `__atomic` and `__sync` builtins, in a program with one thread.

use lang_c::ast::BinaryOperator;
use slicecheck_sdk::ir::{BinaryOp, Source, Type, UnaryOp};

use super::{Call, Modelled};
use crate::frontend::lower::expression::Need;
use crate::frontend::lower::place::{Place, Value};
use crate::frontend::lower::{Lowerer, Outcome};
use crate::frontend::types::CType;

impl Lowerer<'_> {
    pub(super) fn atomic_model(&mut self, call: Call) -> Modelled {
        let Some(name) = ["__atomic_", "__sync_"].iter().find_map(|it| call.name.strip_prefix(it))
        else {
            return Ok(None);
        };
        if matches!(name, "synchronize" | "thread_fence" | "signal_fence") {
            return Ok(Some(self.void()));
        }
        let arguments: Vec<Value> = call.arguments.iter().map(|&it| self.pinned(it)).collect();
        let Some((Some(ty), pointer, rest)) = arguments
            .split_first()
            .map(|(first, rest)| (self.types.pointee(first.ty), first, rest))
        else {
            return Ok(None);
        };
        let place = Place::new(if ty.is(CType::VOID) { CType::CHAR } else { ty }, pointer.expr);
        let behind = |pointer: Value| Place::new(place.ty, pointer.expr);
        Ok(Some(match (name, rest) {
            ("load_n", [_]) => self.snapshot(place)?,
            ("load", &[to, _]) => self.transfer(behind(to), place)?,
            ("store", &[from, _]) => self.transfer(place, behind(from))?,
            ("store_n" | "exchange_n", &[new, _]) | ("lock_test_and_set", &[new]) => {
                self.exchange(place, new)?
            }
            ("exchange", &[from, to, _]) => {
                let new = self.load(behind(from));
                let old = self.exchange(place, new)?;
                self.assign(behind(to), old, Need::Effects)?
            }
            ("lock_release", []) => {
                let zero = self.number(CType::INT, 0);
                self.exchange(place, zero)?
            }
            ("test_and_set" | "clear", [_]) => {
                let new = self.number(CType::CHAR, (name != "clear").into());
                let old = self.exchange(Place::new(CType::CHAR, place.address), new)?;
                self.convert(old, CType::BOOL)?
            }
            ("val_compare_and_swap", &[expected, new]) => {
                self.swap_if(place, expected, new, None)?.0
            }
            ("bool_compare_and_swap", &[expected, new]) => {
                self.swap_if(place, expected, new, None)?.1
            }
            ("compare_exchange" | "compare_exchange_n", &[expected, new, weak, _, _]) => {
                let new = if name == "compare_exchange" { self.load(behind(new)) } else { new };
                let wanted = self.load(behind(expected));
                let (old, swapped) = self.swap_if(place, wanted, new, Some(weak))?;
                self.assign(behind(expected), old, Need::Effects)?;
                swapped
            }
            (_, &[operand, ..]) => return self.fetch_and_modify(name, place, operand),
            _ => return Ok(None),
        }))
    }

    /// What a place holds now, whatever is stored there later.
    fn snapshot(&mut self, place: Place) -> Outcome<Value> {
        let value = self.load(place);
        let expr = self.passed(value)?;
        Ok(self.pinned(Value { expr, ..value }))
    }

    fn transfer(&mut self, to: Place, from: Place) -> Outcome<Value> {
        let value = self.load(from);
        self.assign(to, value, Need::Effects)
    }

    fn exchange(&mut self, place: Place, new: Value) -> Outcome<Value> {
        let old = self.snapshot(place)?;
        self.assign(place, new, Need::Effects)?;
        Ok(old)
    }

    /// Gives the old value, and whether it was replaced. A weak exchange may fail for no reason.
    fn swap_if(
        &mut self,
        place: Place,
        expected: Value,
        new: Value,
        weak: Option<Value>,
    ) -> Outcome<(Value, Value)> {
        let (old, expected) = (self.snapshot(place)?, self.convert(expected, place.ty)?);
        if self.types.scalar(place.ty).is_none_or(Type::is_float) {
            return Ok((
                old,
                self.unsupported_value("an atomic comparison of this type", CType::BOOL),
            ));
        }
        let mut swaps = self.builder.binary(BinaryOp::Eq, old.expr, expected.expr);
        if weak.is_some_and(|weak| self.builder.constant(weak.expr) != Some(0)) {
            let fails = self.havoc(Type::BOOL, Source::Environment, "a weak exchange fails");
            let works = self.builder.unary(UnaryOp::Not, Type::BOOL, fails);
            swaps = self.builder.binary(BinaryOp::And, swaps, works);
        }
        let swaps = self.pin(swaps);
        self.when(swaps, |this| this.assign(place, new, Need::Effects).map(drop))?;
        Ok((old, Value { ty: CType::BOOL, expr: swaps }))
    }

    /// `fetch_add`, `fetch_and_add`, `add_fetch`, `add_and_fetch` and so on.
    fn fetch_and_modify(&mut self, name: &str, place: Place, operand: Value) -> Modelled {
        let gives_old = name.strip_prefix("fetch_and_").or(name.strip_prefix("fetch_"));
        let gives_new = name.strip_suffix("_and_fetch").or(name.strip_suffix("_fetch"));
        let operator = match gives_old.or(gives_new) {
            Some("add") => BinaryOperator::Plus,
            Some("sub") => BinaryOperator::Minus,
            Some("and" | "nand") => BinaryOperator::BitwiseAnd,
            Some("or") => BinaryOperator::BitwiseOr,
            Some("xor") => BinaryOperator::BitwiseXor,
            _ => return Ok(None),
        };
        let old = self.snapshot(place)?;
        // These builtins move a pointer by bytes.
        let bytes = self.types.pointee(old.ty).map(|_| Value { ty: CType::VOID_POINTER, ..old });
        let mut new = self.arithmetic(&operator, bytes.unwrap_or(old), operand)?;
        if name.contains("nand") {
            new.expr = self.builder.unary(UnaryOp::Not, self.builder.type_of(new.expr), new.expr);
        }
        let new = self.assign(place, new, Need::Value)?;
        Ok(Some(if gives_old.is_some() { old } else { new }))
    }
}
