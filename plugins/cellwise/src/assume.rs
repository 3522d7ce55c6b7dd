//! What a store learns from a condition that it can't decide.

use slicecheck_sdk::ir::{BinaryOp, Expr, ExprId, ExprKind, Type, UnaryOp};
use slicecheck_sdk::semantics;

use crate::evaluate::unary;
use crate::memory::Content;
use crate::store::Value;
use crate::transfer::{Tracker, Transfer};
use crate::{Abstraction, Relation};

impl<Set: Abstraction, T: Tracker<Set>> Transfer<'_, Set, T> {
    /// Says whether the condition can have this outcome. If it can't, the store is unchanged.
    #[inline]
    pub fn assume(&mut self, condition: ExprId, holds: bool) -> bool {
        match self.evaluate(condition) {
            Value::Exactly(outcome) => (outcome != 0) == holds,
            _ => {
                self.learn_outcome(condition, holds);
                true
            }
        }
    }

    fn learn_outcome(&mut self, condition: ExprId, holds: bool) {
        match self.program[condition].kind {
            ExprKind::Unary(UnaryOp::Not, inner) => self.learn_outcome(inner, !holds),
            ExprKind::Binary(op @ (BinaryOp::And | BinaryOp::Or), a, b) => {
                let both = holds == (op == BinaryOp::And);
                for (this, other) in [(a, b), (b, a)] {
                    let before = self.tracker.reads();
                    if both || self.evaluate(other) == Value::Exactly((!holds).into()) {
                        self.learn_outcome(this, holds);
                    }
                    self.tracker.discard(before..self.tracker.reads());
                }
            }
            ExprKind::Binary(op, a, b) => {
                // Equal floats may differ in their bits, and a NaN is in no relation.
                let ty = self.program[a].ty;
                if let Some(relation) =
                    Relation::of(op, holds).filter(|_| !ty.is_float() && ty.bits <= 64)
                {
                    self.learn_relation(a, relation, b);
                    self.learn_relation(b, relation.mirrored(), a);
                }
            }
            _ => self.restrict(condition, Value::Exactly(holds.into())),
        }
    }

    fn learn_relation(&mut self, subject: ExprId, relation: Relation, other: ExprId) {
        if !self.can_restrict(subject) {
            return;
        }
        let before = self.tracker.reads();
        let bound = self.evaluate(other);
        let between = self.tracker.reads();
        let old = self.evaluate(subject);
        let new = match (old, bound) {
            (Value::Exactly(_) | Value::Address(_), _) => old,
            (_, Value::Address(pointer)) if pointer.may_be_past(&self.program[pointer.object]) => {
                old
            }
            (_, Value::Exactly(_) | Value::Address(_)) if relation == Relation::Eq => {
                self.tracker.discard(between..self.tracker.reads());
                bound
            }
            _ => Set::narrow(self.program[subject].ty, old.number(), relation, bound.number())
                .map_or(old, Value::from),
        };
        if new != old {
            self.restrict(subject, new);
        }
        self.tracker.discard(before..self.tracker.reads());
    }

    fn can_restrict(&self, expr: ExprId) -> bool {
        match self.program[expr].kind {
            ExprKind::Variable(variable) => self.tracker.tracks(variable),
            ExprKind::Load(address) => !self.facts.pointees(address).objects.is_empty(),
            ExprKind::Unary(UnaryOp::Convert, inner)
            | ExprKind::Binary(BinaryOp::Add | BinaryOp::Sub, inner, _) => self.can_restrict(inner),
            _ => false,
        }
    }

    /// Notes that `expr` has `value`, by undoing its operators down to a variable or a cell.
    fn restrict(&mut self, expr: ExprId, value: Value<Set>) {
        let Expr { kind, ty } = self.program[expr];
        match kind {
            _ if value.is_any() => {}
            ExprKind::Variable(variable) => self.bind(variable, value),
            // A load of a truth value ignores the other bits of its byte.
            ExprKind::Load(address) if ty != Type::BOOL => {
                if let Value::Address(start) = self.evaluate(address)
                    && start.is_definite()
                    && !self.facts.is_unchanging(start.object)
                {
                    self.write(start, ty.bytes(), Content::Scalar(ty, value));
                }
            }
            ExprKind::Unary(UnaryOp::Convert, inner) => {
                let narrow = self.program[inner].ty;
                if !narrow.is_float() && narrow.bits <= ty.bits {
                    self.restrict(inner, unary(UnaryOp::Convert, ty, narrow, value));
                }
            }
            ExprKind::Binary(op @ (BinaryOp::Add | BinaryOp::Sub), inner, amount) => {
                let inverse = if op == BinaryOp::Add { BinaryOp::Sub } else { BinaryOp::Add };
                let undone = match (value, self.evaluate(amount)) {
                    (Value::Exactly(a), Value::Exactly(b)) => {
                        Value::Exactly(semantics::binary(inverse, ty, a.into(), b.into()) as u64)
                    }
                    (Value::Within(_), b @ Value::Exactly(_)) => {
                        Set::binary(inverse, ty, value.number(), b.number()).into()
                    }
                    _ => Value::Any,
                };
                self.restrict(inner, undone);
            }
            _ => {}
        }
    }
}
