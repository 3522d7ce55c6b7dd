//! Comparisons of integers and addresses.

use slicecheck_sdk::ir::{BinaryOp, Type, UnaryOp};
use slicecheck_sdk::semantics;

use super::{DEEPEST_TABLE, Linear, Node, Term, Terms};

impl Terms {
    /// That two terms have the same bits.
    pub fn equal(&mut self, a: Term, b: Term) -> Term {
        debug_assert_eq!(a.bits(), b.bits());
        let ty = a.unsigned();
        let ((left, first), (right, second)) = (self.split(a), self.split(b));
        match (left, right) {
            _ if left == right => self.number(1, (first == second).into()),
            _ if self.are_apart(a, b) || self.are_apart(b, a) => Term::FALSE,
            (Some(a), None) => self.equal_to(a, second.wrapping_sub(first) & ty.mask()),
            (None, Some(b)) => self.equal_to(b, first.wrapping_sub(second) & ty.mask()),
            _ => self.equal_terms(a, b),
        }
    }

    /// `a < b` in an integer type.
    pub fn less(&mut self, ty: Type, a: Term, b: Term) -> Term {
        let lowest = if ty.is_signed() { ty.sign_bit() } else { 0 };
        match (self.constant(a), self.constant(b)) {
            _ if a == b => Term::FALSE,
            (Some(a), Some(b)) => self.number(1, semantics::binary(BinaryOp::Lt, ty, a, b)),
            (Some(highest), _) if highest == lowest ^ ty.mask() => Term::FALSE,
            (Some(bound), _) => {
                let next = self.number(ty.bits, bound.wrapping_add(1));
                let at_most = self.less(ty, b, next);
                self.not(at_most)
            }
            (_, Some(bound)) if bound == lowest => Term::FALSE,
            (_, Some(bound)) if bound == lowest.wrapping_add(1) & ty.mask() => {
                self.equal_to(a, lowest)
            }
            (_, Some(bound)) => self.less_than(ty, a, bound),
            _ => match (self.within(a), self.within(b)) {
                (Some((x, a, _)), Some((y, b, _))) if x == y && !ty.is_signed() => {
                    self.number(1, (a < b).into())
                }
                _ => self.share(1, Node::Binary(BinaryOp::Lt, ty, a, b)),
            },
        }
    }

    fn equal_terms(&mut self, a: Term, b: Term) -> Term {
        for narrow in [Self::zero_extended, Self::sign_extended] {
            if let (Some(a), Some(b)) = (narrow(self, a), narrow(self, b))
                && a.bits() == b.bits()
            {
                return self.equal(a, b);
            }
        }
        let ty = a.unsigned();
        let (mut difference, mut left) = (Linear::default(), Linear::default());
        difference.add(&self.linear(a), 1, ty);
        difference.add(&self.linear(b), u128::MAX, ty);
        // Each part goes to the side where its factor is positive, the first one to the left.
        let is_positive = |factor: u128| factor <= ty.sign_bit();
        let flip = difference.parts.first().is_some_and(|part| !is_positive(part.1));
        left.add(&difference, if flip { u128::MAX } else { 1 }, ty);
        let whole = left.clone();
        left.parts.retain(|part| is_positive(part.1));
        left.constant = 0;
        let mut right = left.clone();
        right.add(&whole, u128::MAX, ty);
        match (self.sum(ty.bits, &left), self.sum(ty.bits, &right)) {
            (a, b) if a.is_constant() || b.is_constant() => self.equal(a, b),
            (a, b) => self.share(1, Node::Binary(BinaryOp::Eq, ty, a, b)),
        }
    }

    fn equal_to(&mut self, a: Term, value: u128) -> Term {
        let (ty, b) = (a.unsigned(), self.number(a.bits(), value));
        if a.bits() == 1 {
            return if value == 1 { a } else { self.not(a) };
        } else if value.trailing_zeros() < a.zeros() {
            return Term::FALSE;
        } else if let Some(inner) = self.sign_extended(a) {
            let narrow = self.number(inner.bits(), value);
            let fits = self.sign_extend(narrow, ty.bits) == b;
            return if fits { self.equal(inner, narrow) } else { Term::FALSE };
        }
        let node = Node::Binary(BinaryOp::Eq, ty, a, b);
        match self.node(a) {
            Node::Concat(high, low, at) if high.is_constant() || low.is_constant() => {
                let (top, bottom) = (self.extract(b, at, high.bits()), self.extract(b, 0, at));
                let (high, low) = (self.equal(high, top), self.equal(low, bottom));
                self.and(high, low)
            }
            // One level of a choice of addresses, so that a test for null folds.
            Node::Ite(condition, x, y) if self.is_plain(x) && self.is_plain(y) => {
                let (x, y) = (self.equal(x, b), self.equal(y, b));
                self.ite(condition, x, y)
            }
            _ => self.lift(1, node, DEEPEST_TABLE).unwrap_or_else(|| self.share(1, node)),
        }
    }

    fn less_than(&mut self, ty: Type, a: Term, bound: u128) -> Term {
        let narrow = match (self.zero_extended(a), self.sign_extended(a)) {
            (Some(inner), _) => Some((inner, inner.unsigned())),
            (_, Some(inner)) if ty.is_signed() => Some((inner, Type::signed(inner.bits()))),
            _ => None,
        };
        let Some((inner, narrow)) = narrow else {
            let node = Node::Binary(BinaryOp::Lt, ty, a, self.number(ty.bits, bound));
            return self.lift(1, node, DEEPEST_TABLE).unwrap_or_else(|| self.share(1, node));
        };
        let cut = self.number(narrow.bits, bound);
        let back = self.unary(UnaryOp::Convert, narrow, ty, cut);
        if self.constant(back) == Some(bound) {
            self.less(narrow, inner, cut)
        } else {
            // The bound lies beyond the narrow type, so every value compares like zero.
            self.number(1, semantics::binary(BinaryOp::Lt, ty, 0, bound))
        }
    }

    fn is_plain(&self, term: Term) -> bool {
        term.is_constant() || self.within(term).is_some()
    }

    /// An address in an instance or just after it: the base, the offset, and whether it is inside.
    fn within(&self, address: Term) -> Option<(Term, u128, bool)> {
        let (base, offset) = self.split(address);
        let base = base.filter(|base| base.has_base())?;
        let size = self.constant(self.extent(base)?.size).unwrap_or(1);
        (offset <= size).then_some((base, offset, offset < size))
    }

    /// Whether `a` lies in an instance, and `b` is null or lies in another one.
    fn are_apart(&self, a: Term, b: Term) -> bool {
        match (self.within(a), self.within(b)) {
            (Some((x, _, true)), Some((y, _, true))) => x != y,
            (Some(_), _) => self.constant(b) == Some(0),
            _ => false,
        }
    }
}
