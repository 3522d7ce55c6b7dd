//! Sums in a normal form, so that equal addresses are equal terms and their differences fold.

use slicecheck_sdk::ir::{BinaryOp, Type};
use smallvec::SmallVec;

use super::operators::SHALLOW;
use super::{Node, Term, Terms};

/// A longer sum is not taken apart, which keeps each addition cheap.
const LONGEST_SUM: usize = 8;

/// A constant plus multiples of terms, modulo the width.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Linear {
    /// The terms with their factors, none zero, by rising term.
    pub parts: SmallVec<[(Term, u128); 4]>,
    /// The constant.
    pub constant: u128,
}

impl Linear {
    /// Adds a multiple of another sum.
    pub(crate) fn add(&mut self, other: &Linear, factor: u128, ty: Type) {
        let plus = |a: u128, b: u128| a.wrapping_add(b.wrapping_mul(factor)) & ty.mask();
        self.constant = plus(self.constant, other.constant);
        for &(term, count) in &other.parts {
            match self.parts.binary_search_by_key(&term, |part| part.0) {
                Ok(at) => self.parts[at].1 = plus(self.parts[at].1, count),
                Err(at) => self.parts.insert(at, (term, plus(0, count))),
            }
        }
        self.parts.retain(|part| part.1 != 0);
    }
}

impl Terms {
    /// `a + b`.
    pub fn add(&mut self, a: Term, b: Term) -> Term {
        match (self.constant(a), self.constant(b)) {
            (_, Some(constant)) => self.offset(a, constant),
            (Some(constant), _) => self.offset(b, constant),
            _ => self.combine(a, b, 1),
        }
    }

    /// `a - b`.
    pub fn subtract(&mut self, a: Term, b: Term) -> Term {
        match self.constant(b) {
            Some(constant) => self.offset(a, constant.wrapping_neg()),
            None => self.combine(a, b, u128::MAX),
        }
    }

    /// `a + constant`.
    pub fn offset(&mut self, a: Term, constant: u128) -> Term {
        let (anchor, first) = self.split(a);
        let constant = self.number(a.bits(), first.wrapping_add(constant));
        match anchor {
            None => constant,
            Some(anchor) if self.constant(constant) == Some(0) => anchor,
            Some(anchor) if a.bits() == 1 => self.not(anchor),
            Some(anchor) => {
                self.opaque(a.bits(), Node::Binary(BinaryOp::Add, a.unsigned(), anchor, constant))
            }
        }
    }

    /// A term as its *anchor*, the part that is not constant, plus a constant.
    #[inline]
    pub fn split(&self, term: Term) -> (Option<Term>, u128) {
        match self.node(term) {
            Node::Constant(value) => (None, value),
            Node::Binary(BinaryOp::Add, ty, anchor, b) if !ty.is_float() => {
                self.constant(b).map_or((Some(term), 0), |constant| (Some(anchor), constant))
            }
            _ => (Some(term), 0),
        }
    }

    /// A term as a sum.
    pub fn linear(&self, term: Term) -> Linear {
        let (anchor, constant) = self.split(term);
        let mut sum = Linear { parts: SmallVec::new(), constant };
        let mut rest = anchor;
        while let Some(term) = rest.take() {
            let last = match self.node(term) {
                Node::Binary(BinaryOp::Add, ty, others, last) if !ty.is_float() => {
                    rest = Some(others);
                    last
                }
                _ => term,
            };
            sum.parts.push(match self.node(last) {
                Node::Binary(BinaryOp::Mul, ty, a, b) if !ty.is_float() => {
                    self.constant(b).map_or((last, 1), |factor| (a, factor))
                }
                _ => (last, 1),
            });
            if sum.parts.len() > LONGEST_SUM {
                sum.parts = anchor.map(|anchor| (anchor, 1)).into_iter().collect();
                break;
            }
        }
        sum.parts.sort_unstable();
        sum
    }

    /// The term for a sum.
    pub fn sum(&mut self, bits: u8, sum: &Linear) -> Term {
        let ty = Type::unsigned(bits);
        let mut anchor = None;
        for &(mut term, factor) in &sum.parts {
            if factor != 1 {
                let factor = self.number(bits, factor);
                term = self.share(bits, Node::Binary(BinaryOp::Mul, ty, term, factor));
            }
            anchor = Some(match anchor {
                Some(others) => self.share(bits, Node::Binary(BinaryOp::Add, ty, others, term)),
                None => term,
            });
        }
        match anchor {
            Some(anchor) => self.offset(anchor, sum.constant),
            None => self.number(bits, sum.constant),
        }
    }

    /// `a * b`.
    pub(super) fn multiply(&mut self, a: Term, b: Term) -> Term {
        match (self.constant(a), self.constant(b)) {
            (_, Some(factor)) => self.scale(a, factor),
            (Some(factor), _) => self.scale(b, factor),
            _ => {
                self.share(a.bits(), Node::Binary(BinaryOp::Mul, a.unsigned(), a.min(b), a.max(b)))
            }
        }
    }

    /// `a * factor`.
    pub(super) fn scale(&mut self, a: Term, factor: u128) -> Term {
        let constant = self.number(a.bits(), factor);
        let product = Node::Binary(BinaryOp::Mul, a.unsigned(), a, constant);
        self.lift(a.bits(), product, SHALLOW).unwrap_or_else(|| {
            let mut sum = Linear::default();
            sum.add(&self.linear(a), factor, a.unsigned());
            self.sum(a.bits(), &sum)
        })
    }

    /// `a + b * factor`.
    fn combine(&mut self, a: Term, b: Term, factor: u128) -> Term {
        let mut sum = Linear::default();
        sum.add(&self.linear(a), 1, a.unsigned());
        sum.add(&self.linear(b), factor, a.unsigned());
        self.sum(a.bits(), &sum)
    }
}
