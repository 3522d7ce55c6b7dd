//! Values in terms of the state. They are shared and simplified as they are made, and every choice
//! between values is moved to the top, where it can become a branch.

use std::ops::Index;

use slicecheck_sdk::ir::{BinaryOp, Type, VariableId};

use super::classes::Open;
use super::{Compiled, unsuited};
use crate::engine::eca::interner::Interner;
use crate::engine::eca::system::apply;

/// No term has more nodes when it is written out as a tree.
const LARGEST_TERM: u32 = 10_000;

pub(super) type TermId = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Term {
    Constant(i32),
    Variable(VariableId),
    /// Never an operand: whatever uses it settles it first.
    Open(Open),
    Binary(BinaryOp, Type, TermId, TermId),
    /// The element of a table at an index.
    Element(u32, TermId),
    /// 1 if a value lies from the one bound to the other, else 0.
    Within(TermId, i32, i32),
    Select(TermId, TermId, TermId),
}

#[derive(Default)]
pub(super) struct Terms {
    terms: Interner<Term>,
    sizes: Vec<u32>,
}

impl Index<TermId> for Terms {
    type Output = Term;

    fn index(&self, id: TermId) -> &Term {
        &self.terms[id]
    }
}

/// The least and the greatest value that a register holds for a type.
pub(super) fn limits(ty: Type) -> (i32, i32) {
    match ty.bits {
        32.. => (i32::MIN, i32::MAX),
        bits if ty.is_signed() => (-1 << (bits - 1), (1 << (bits - 1)) - 1),
        _ => (0, ty.mask() as i32),
    }
}

fn operands(term: Term) -> impl Iterator<Item = TermId> {
    let operands = match term {
        Term::Constant(_) | Term::Variable(_) | Term::Open(_) => [None; 3],
        Term::Element(_, a) | Term::Within(a, ..) => [Some(a), None, None],
        Term::Binary(_, _, a, b) => [Some(a), Some(b), None],
        Term::Select(a, b, c) => [Some(a), Some(b), Some(c)],
    };
    operands.into_iter().flatten()
}

impl Terms {
    /// A term as it is.
    pub fn add(&mut self, term: Term) -> Compiled<TermId> {
        let id = self.terms.id(term);
        if id as usize == self.sizes.len() {
            self.sizes.push(1 + operands(term).map(|it| self.sizes[it as usize]).sum::<u32>());
        }
        if self.sizes[id as usize] > LARGEST_TERM { unsuited("a huge expression") } else { Ok(id) }
    }

    pub fn constant(&mut self, value: i32) -> Compiled<TermId> {
        self.add(Term::Constant(value))
    }

    pub fn for_each_variable(&self, term: TermId, visit: &mut impl FnMut(VariableId)) {
        match self[term] {
            Term::Variable(variable) => visit(variable),
            other => operands(other).for_each(|operand| self.for_each_variable(operand, visit)),
        }
    }

    pub fn mentions(&self, term: TermId, variable: VariableId) -> bool {
        let mut found = false;
        self.for_each_variable(term, &mut |other| found |= other == variable);
        found
    }

    /// A term that is a choice, as its condition and its two values.
    pub fn as_choice(&mut self, term: TermId) -> Compiled<Option<(TermId, TermId, TermId)>> {
        Ok(match self[term] {
            Term::Select(condition, a, b) => Some((condition, a, b)),
            Term::Within(..) => Some((term, self.constant(1)?, self.constant(0)?)),
            _ => None,
        })
    }

    pub fn select(&mut self, condition: TermId, a: TermId, b: TermId) -> Compiled<TermId> {
        match (self[condition], self[a], self[b]) {
            (Term::Constant(0), ..) => Ok(b),
            (Term::Constant(_), ..) => Ok(a),
            (Term::Within(..), Term::Constant(1), Term::Constant(0)) => Ok(condition),
            _ if a == b => Ok(a),
            _ => self.add(Term::Select(condition, a, b)),
        }
    }

    pub fn not(&mut self, condition: TermId) -> Compiled<TermId> {
        let (no, yes) = (self.constant(0)?, self.constant(1)?);
        self.select(condition, no, yes)
    }

    /// Applies `make` to each of the values that a term chooses from.
    pub fn map_choices(
        &mut self,
        term: TermId,
        make: &mut dyn FnMut(&mut Terms, TermId) -> Compiled<TermId>,
    ) -> Compiled<TermId> {
        let Some((condition, a, b)) = self.as_choice(term)? else { return make(self, term) };
        let (a, b) = (self.map_choices(a, make)?, self.map_choices(b, make)?);
        self.select(condition, a, b)
    }

    pub fn within(&mut self, term: TermId, low: i32, high: i32) -> Compiled<TermId> {
        self.map_choices(term, &mut |terms, term| match terms[term] {
            Term::Constant(value) => terms.constant((low <= value && value <= high).into()),
            _ if low > high => terms.constant(0),
            _ => terms.add(Term::Within(term, low, high)),
        })
    }

    pub fn binary(&mut self, op: BinaryOp, ty: Type, a: TermId, b: TermId) -> Compiled<TermId> {
        self.map_choices(a, &mut |terms, a| {
            terms.map_choices(b, &mut |terms, b| terms.plain_binary(op, ty, a, b))
        })
    }

    fn plain_binary(&mut self, op: BinaryOp, ty: Type, a: TermId, b: TermId) -> Compiled<TermId> {
        use BinaryOp::{Add, Mul, Sub};
        match (op, self[a], self[b]) {
            (_, Term::Constant(a), Term::Constant(b)) => self.constant(apply(op, ty, a, b)),
            _ if op.is_comparison() => self.comparison(op, ty, a, b),
            _ if ty != Type::INT => self.add(Term::Binary(op, ty, a, b)),
            (Add, _, Term::Constant(amount)) => self.sum(a, amount),
            (Add, Term::Constant(amount), _) => self.sum(b, amount),
            (Sub, _, Term::Constant(amount)) => self.sum(a, amount.wrapping_neg()),
            (Sub, ..) if a == b => self.constant(0),
            (Mul, _, Term::Constant(1)) => Ok(a),
            _ => self.add(Term::Binary(op, ty, a, b)),
        }
    }

    /// An `int` as another and a constant that is added to it.
    pub fn as_sum(&self, term: TermId) -> (TermId, i32) {
        match self[term] {
            Term::Binary(BinaryOp::Add, Type::INT, base, amount) => match self[amount] {
                Term::Constant(amount) => (base, amount),
                _ => (term, 0),
            },
            _ => (term, 0),
        }
    }

    fn sum(&mut self, term: TermId, amount: i32) -> Compiled<TermId> {
        let (base, first) = self.as_sum(term);
        match first.wrapping_add(amount) {
            0 => Ok(base),
            total => {
                let total = self.constant(total)?;
                self.add(Term::Binary(BinaryOp::Add, Type::INT, base, total))
            }
        }
    }

    fn comparison(&mut self, op: BinaryOp, ty: Type, a: TermId, b: TermId) -> Compiled<TermId> {
        let (subject, range) = match (self[a], self[b], self.as_sum(a), self.as_sum(b)) {
            (_, Term::Constant(bound), ..) => (a, Range::left_of(op, ty, bound)),
            (Term::Constant(bound), ..) => (b, Range::right_of(op, ty, bound)),
            // `x < x + 20` and `x - 20 < x` ask whether the sum stays clear of wrapping around.
            (.., (base, amount @ 1..)) if (op, ty, base) == (BinaryOp::Lt, Type::INT, a) => {
                (a, Range::inside(i32::MIN, i32::MAX - amount))
            }
            (.., (base, amount @ ..0), _) if (op, ty, base) == (BinaryOp::Lt, Type::INT, b) => {
                (b, Range::inside(i32::MIN - amount, i32::MAX))
            }
            _ => (self.add(Term::Binary(op, ty, a, b))?, Range::inside(1, 1)),
        };
        let within = self.within(subject, range.low, range.high)?;
        if range.inside { Ok(within) } else { self.not(within) }
    }
}

/// The values that pass a comparison with a constant: those inside the bounds, or the others.
pub(super) struct Range {
    pub low: i32,
    pub high: i32,
    pub inside: bool,
}

impl Range {
    fn inside(low: i32, high: i32) -> Range {
        Range { low, high, inside: true }
    }

    fn others(self) -> Range {
        Range { inside: !self.inside, ..self }
    }

    /// The values `x` with `x op bound`.
    pub fn left_of(op: BinaryOp, ty: Type, bound: i32) -> Range {
        // Registers hold the upper half of the 32-bit unsigned numbers as negative ones.
        let wraps = !ty.is_signed() && ty.bits == 32;
        match op {
            BinaryOp::Ne => Range::inside(bound, bound).others(),
            BinaryOp::Lt if wraps && bound < 0 => Range::inside(bound, -1).others(),
            BinaryOp::Le if wraps && bound < 0 => Range::inside(bound + 1, -1).others(),
            BinaryOp::Lt if wraps => Range::inside(0, bound - 1),
            BinaryOp::Le if wraps => Range::inside(0, bound),
            BinaryOp::Lt => Range::inside(bound, i32::MAX).others(),
            BinaryOp::Le => Range::inside(i32::MIN, bound),
            _ => Range::inside(bound, bound),
        }
    }

    /// The values `x` with `bound op x`.
    pub fn right_of(op: BinaryOp, ty: Type, bound: i32) -> Range {
        match op {
            BinaryOp::Lt => Range::left_of(BinaryOp::Le, ty, bound).others(),
            BinaryOp::Le => Range::left_of(BinaryOp::Lt, ty, bound).others(),
            _ => Range::left_of(op, ty, bound),
        }
    }
}
