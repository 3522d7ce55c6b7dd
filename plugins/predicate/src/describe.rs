//! Terms as expressions of the IR, in the types and forms that people would write.

use rustc_hash::FxHashMap;
use slicecheck_sdk::ir::{BinaryOp, ExprId, ExprKind, Formula, Type, UnaryOp};
use slicecheck_smt::{Leaf, Node, Term, Terms};

use crate::space::{Name, Space};

/// The conjunction of those conditions that speak of variables and memory only.
pub fn formula(space: &mut Space, conditions: &[Term]) -> Formula {
    let is_plain = |name: &Name| matches!(name, Name::Variable(_) | Name::Memory(_));
    let (all, mut conditions) = (conditions.len(), conditions.to_vec());
    conditions.retain(|&condition| space.names(condition).iter().all(is_plain));
    let (is_partial, (formula, exprs)) = (conditions.len() < all, Default::default());
    let mut writer = Writer { space, terms: &space.encoder.terms, formula, exprs };
    let conjuncts = conditions.into_iter().map(|it| writer.typed(it, Type::BOOL)).collect();
    Formula { conjuncts, is_partial, ..writer.formula }
}

struct Writer<'a> {
    space: &'a Space<'a>,
    terms: &'a Terms,
    formula: Formula,
    exprs: FxHashMap<Term, ExprId>,
}

impl Writer<'_> {
    fn type_of(&self, expr: ExprId) -> Type {
        self.formula.exprs[expr.index()].ty
    }

    /// A term as a type of its own width.
    fn typed(&mut self, term: Term, ty: Type) -> ExprId {
        match self.terms.node(term) {
            Node::Constant(value) => self.formula.add(ty, ExprKind::Constant(value)),
            Node::Leaf(Leaf::Read(_, index)) => self.load(term, index, ty),
            _ => {
                let expr = self.expr(term);
                let is_float = ty.is_float() || self.type_of(expr).is_float();
                self.cast(if is_float { UnaryOp::Reinterpret } else { UnaryOp::Convert }, expr, ty)
            }
        }
    }

    fn cast(&mut self, op: UnaryOp, expr: ExprId, ty: Type) -> ExprId {
        if self.type_of(expr) == ty {
            expr
        } else {
            self.formula.add(ty, ExprKind::Unary(op, expr))
        }
    }

    /// The integer type in which a term reads best.
    fn natural_type(&mut self, term: Term) -> Type {
        let expr = self.expr(term);
        Some(self.type_of(expr)).filter(|ty| !ty.is_float()).unwrap_or(term.unsigned())
    }

    fn expr(&mut self, term: Term) -> ExprId {
        if let Some(&expr) = self.exprs.get(&term) {
            return expr;
        }
        let (ty, program) = (term.unsigned(), self.space.program);
        let expr = match self.terms.node(term) {
            Node::Leaf(Leaf::Variable(it)) => {
                self.formula.add(program[it].ty, ExprKind::Variable(it))
            }
            Node::Constant(_) | Node::Leaf(Leaf::Read(..)) => self.typed(term, ty),
            Node::Leaf(_) => {
                let object = self.space.encoder.object_of(term).expect("other leaves have names");
                self.formula.add(program.data_model.pointer(), ExprKind::Address(object))
            }
            Node::Unary(UnaryOp::Not, .., a) if ty == Type::BOOL => self.negation(a),
            Node::Unary(op, from, to, a) => {
                let a = self.typed(a, from);
                self.formula.add(to, ExprKind::Unary(op, a))
            }
            Node::Binary(op, ty, a, b) => self.binary(op, ty, a, b),
            Node::Extract(a, low) => {
                let shifted = self.shifted(a, low);
                self.cast(UnaryOp::Convert, shifted, ty)
            }
            Node::Concat(high, low, at) => self.concatenation(high, low, at),
            Node::Ite(condition, a, b) => {
                let ty = self.natural_type(if a.is_constant() { b } else { a });
                let condition = self.typed(condition, Type::BOOL);
                let [a, b] = [a, b].map(|side| self.typed(side, ty));
                self.formula.add(ty, ExprKind::Select(condition, a, b))
            }
        };
        self.exprs.insert(term, expr);
        expr
    }

    fn load(&mut self, read: Term, index: Term, ty: Type) -> ExprId {
        let model = self.space.program.data_model;
        let address = match self.space.name(read) {
            Some(Name::Memory(Some(object))) => {
                let base = self.formula.add(model.pointer(), ExprKind::Address(object));
                let offset = self.typed(index, model.size());
                self.formula.add(model.pointer(), ExprKind::Binary(BinaryOp::Add, base, offset))
            }
            _ => self.typed(index, model.pointer()),
        };
        self.formula.add(ty, ExprKind::Load(address))
    }

    fn negation(&mut self, condition: Term) -> ExprId {
        let Some(parts) = self.terms.conjoined(condition) else {
            let condition = self.typed(condition, Type::BOOL);
            return self.formula.add(Type::BOOL, ExprKind::Unary(UnaryOp::Not, condition));
        };
        let [a, b] = parts.map(|part| match self.terms.negated(part) {
            Some(inner) => self.typed(inner, Type::BOOL),
            None => self.negation(part),
        });
        self.formula.add(Type::BOOL, ExprKind::Binary(BinaryOp::Or, a, b))
    }

    fn binary(&mut self, mut op: BinaryOp, mut ty: Type, a: Term, mut b: Term) -> ExprId {
        let constant = self.terms.constant(b).filter(|_| !ty.is_float());
        if let (BinaryOp::Eq, Node::Extract(whole, low), Some(value)) =
            (op, self.terms.node(a), constant)
        {
            let field = self.field(whole, low, a.bits());
            return self.formula.apply(op, field, whole.unsigned(), value);
        }
        if !ty.is_float() && matches!(op, BinaryOp::Add | BinaryOp::Mul | BinaryOp::Eq) {
            ty = self.natural_type(a);
            ty = if ty.is_pointer() && op != BinaryOp::Eq { a.unsigned() } else { ty };
        }
        let left = self.typed(a, ty);
        if op == BinaryOp::Add && !ty.is_float() {
            match (constant, self.terms.node(b)) {
                (Some(value), _) if value > ty.sign_bit() => {
                    return self.formula.apply(BinaryOp::Sub, left, ty, value.wrapping_neg());
                }
                (_, Node::Binary(BinaryOp::Mul, of, negated, factor))
                    if !of.is_float() && self.terms.constant(factor) == Some(ty.mask()) =>
                {
                    (op, b) = (BinaryOp::Sub, negated);
                }
                _ => {}
            }
        }
        let right = self.typed(b, ty);
        let result = if op.is_comparison() { Type::BOOL } else { ty };
        self.formula.add(result, ExprKind::Binary(op, left, right))
    }

    fn shifted(&mut self, whole: Term, low: u8) -> ExprId {
        let (ty, expr) = (whole.unsigned(), self.typed(whole, whole.unsigned()));
        if low == 0 { expr } else { self.formula.apply(BinaryOp::Shr, expr, ty, low.into()) }
    }

    /// Some bits of a term, in its own width, since C has no types of odd widths.
    fn field(&mut self, whole: Term, low: u8, bits: u8) -> ExprId {
        let shifted = self.shifted(whole, low);
        self.formula.apply(BinaryOp::And, shifted, whole.unsigned(), Type::unsigned(bits).mask())
    }

    fn concatenation(&mut self, high: Term, low: Term, at: u8) -> ExprId {
        let ty = Type::unsigned(high.bits() + at);
        let mut widened = |part: Term| {
            let narrow = match self.terms.node(part) {
                Node::Constant(value) => return self.formula.add(ty, ExprKind::Constant(value)),
                Node::Extract(whole, low) => self.field(whole, low, part.bits()),
                _ => self.typed(part, part.unsigned()),
            };
            self.cast(UnaryOp::Convert, narrow, ty)
        };
        let (top, bottom) = (widened(high), widened(low));
        if self.terms.constant(high) == Some(0) {
            return bottom;
        }
        let top = self.formula.apply(BinaryOp::Shl, top, ty, at.into());
        match self.terms.constant(low) {
            Some(0) => top,
            _ => self.formula.add(ty, ExprKind::Binary(BinaryOp::Or, top, bottom)),
        }
    }
}
