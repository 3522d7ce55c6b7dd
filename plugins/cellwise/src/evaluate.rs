//! What a store says about the value of an expression.

use slicecheck_sdk::ir::{
    BinaryOp, Expr, ExprId, ExprKind, Storage, Symbol, Type, UnaryOp, VariableId,
};
use slicecheck_sdk::semantics;

use crate::memory::{Content, Extent};
use crate::pointer::{self, Pointer};
use crate::store::Value;
use crate::transfer::{Tracker, Transfer};
use crate::{Abstraction, Relation};

impl<Set: Abstraction, T: Tracker<Set>> Transfer<'_, Set, T> {
    /// An unknown value rests on nothing, so the reads that led to one are discarded.
    #[inline]
    pub fn evaluate(&mut self, expr: ExprId) -> Value<Set> {
        let Expr { kind, ty } = &self.program[expr];
        match *kind {
            _ if ty.bits > 64 => Value::Any,
            ExprKind::Constant(bits) => Value::Exactly(bits as u64),
            ExprKind::Variable(variable) => self.read(variable),
            _ => {
                let before = self.tracker.reads();
                let value = self.compute(expr);
                if value.is_any() {
                    self.tracker.discard(before..self.tracker.reads());
                }
                value
            }
        }
    }

    #[inline]
    pub fn read(&mut self, variable: VariableId) -> Value<Set> {
        self.store.get(variable).map_or(Value::Any, |binding| {
            self.tracker.read_variable(binding.origin);
            binding.value
        })
    }

    fn compute(&mut self, expr: ExprId) -> Value<Set> {
        let Expr { kind, ty } = self.program[expr];
        match kind {
            ExprKind::Address(object) => Value::Address(Pointer::to(object)),
            ExprKind::Load(address) => match self.evaluate(address) {
                Value::Address(start) => self.load(start, ty),
                _ => Value::Any,
            },
            ExprKind::Unary(op, a) => unary(op, self.program[a].ty, ty, self.evaluate(a)),
            ExprKind::Binary(op, a, b) => self.binary(op, a, b),
            ExprKind::Select(condition, first, second) => match self.evaluate(condition) {
                Value::Exactly(0) => self.evaluate(second),
                Value::Exactly(_) => self.evaluate(first),
                _ => match self.evaluate(first) {
                    value @ Value::Exactly(_) if value == self.evaluate(second) => value,
                    _ => Value::Any,
                },
            },
            ExprKind::Constant(_) | ExprKind::Variable(_) => self.evaluate(expr),
        }
    }

    fn binary(&mut self, op: BinaryOp, left: ExprId, right: ExprId) -> Value<Set> {
        let ty = self.program[left].ty;
        let absorbing = match op {
            _ if ty.is_float() || ty.bits > 64 => None,
            BinaryOp::And | BinaryOp::Mul => Some(Value::Exactly(0)),
            BinaryOp::Or => Some(Value::Exactly(ty.mask() as u64)),
            _ => None,
        };
        let before = self.tracker.reads();
        let a = self.evaluate(left);
        if Some(a) == absorbing {
            return a;
        }
        let between = self.tracker.reads();
        let b = self.evaluate(right);
        if Some(b) == absorbing {
            self.tracker.discard(before..between);
            return b;
        }
        if matches!(op, BinaryOp::Mul | BinaryOp::Div | BinaryOp::Rem)
            && self.program.constant(right).or(self.program.constant(left)).is_none()
        {
            self.tracker.multiplied_unknowns();
        }
        match (a, b) {
            (Value::Exactly(a), Value::Exactly(b)) => {
                Value::Exactly(semantics::binary(op, ty, a.into(), b.into()) as u64)
            }
            _ if ty.is_float() || ty.bits > 64 => Value::Any,
            (Value::Address(_), _) | (_, Value::Address(_)) => {
                if let (Value::Address(p), Value::Address(q)) = (a, b)
                    && p.object == q.object
                    && self.program[p.object].storage == Storage::Dynamic
                {
                    self.tracker.read_identity(Symbol::Cell(p.object, 0));
                }
                pointer::binary(self.program, op, ty, a, b)
            }
            _ if op.is_comparison() => compare(op, ty, a, b),
            _ => Set::binary(op, ty, a.number(), b.number()).into(),
        }
    }

    fn load(&mut self, start: Pointer, ty: Type) -> Value<Set> {
        let pieces = self.pieces(start, ty.bytes());
        pieces.iter().for_each(|piece| self.tracker.read_memory(piece));
        if pieces.iter().map(|piece| piece.size).sum::<u64>() != ty.bytes() {
            return Value::Any;
        }
        if let [Extent { content: Content::Scalar(stored, value), .. }] = pieces[..]
            && stored.bits == ty.bits
        {
            return unary(UnaryOp::Reinterpret, stored, ty, value);
        }
        let mut bits = 0;
        for piece in &pieces {
            let own = match piece.content {
                Content::Scalar(_, Value::Exactly(own)) => own,
                Content::Repeated(byte) => u64::from_le_bytes([byte; 8]) >> (64 - 8 * piece.size),
                _ => return Value::Any,
            };
            bits |= own << (8 * (piece.start.offset - start.offset));
        }
        Value::Exactly(bits & ty.mask() as u64)
    }
}

pub(crate) fn unary<Set: Abstraction>(
    op: UnaryOp,
    from: Type,
    to: Type,
    a: Value<Set>,
) -> Value<Set> {
    let keeps_bits = matches!(op, UnaryOp::Convert | UnaryOp::Reinterpret) && from.bits == to.bits;
    match a {
        _ if from.bits > 64 || to.bits > 64 => Value::Any,
        Value::Exactly(bits) => Value::Exactly(semantics::unary(op, from, to, bits.into()) as u64),
        _ if from.is_float() || to.is_float() => Value::Any,
        Value::Address(_) if keeps_bits => a,
        _ if keeps_bits && from == to => a,
        _ => {
            Set::unary(if keeps_bits { UnaryOp::Convert } else { op }, from, to, a.number()).into()
        }
    }
}

/// A comparison has an outcome if no values allow the other.
fn compare<Set: Abstraction>(op: BinaryOp, ty: Type, a: Value<Set>, b: Value<Set>) -> Value<Set> {
    let is_impossible = |holds| {
        Relation::of(op, holds).is_some_and(|relation| {
            Set::narrow(ty, a.number(), relation, b.number()).is_none()
                || Set::narrow(ty, b.number(), relation.mirrored(), a.number()).is_none()
        })
    };
    [true, false]
        .into_iter()
        .find(|&holds| is_impossible(holds))
        .map_or(Value::Any, |holds| Value::Exactly((!holds).into()))
}
