//! Truth values, as conjunctions and negations, and the choice between two terms.

use rustc_hash::FxHashSet;
use slicecheck_sdk::ir::{BinaryOp, Type, UnaryOp};

use super::{Node, Term, Terms};

impl Terms {
    /// Flips every bit.
    pub fn not(&mut self, a: Term) -> Term {
        match self.node(a) {
            Node::Constant(value) => self.number(a.bits(), !value),
            Node::Unary(UnaryOp::Not, .., inner) => inner,
            _ => self.opaque(a.bits(), Node::Unary(UnaryOp::Not, a.unsigned(), a.unsigned(), a)),
        }
    }

    /// That two conditions both hold.
    pub fn and(&mut self, a: Term, b: Term) -> Term {
        debug_assert_eq!((a.bits(), b.bits()), (1, 1));
        for (a, b) in [(a, b), (b, a)] {
            if a == Term::TRUE || self.implies(b, a) {
                return b;
            }
            if a == Term::FALSE || self.excludes(a, b) {
                return Term::FALSE;
            }
        }
        for (a, b) in [(a, b), (b, a)] {
            // `p`, and not both `p` and `q`.
            if let Some([p, q]) = self.denied_pair(b).filter(|parts| parts.contains(&a)) {
                let rest = self.not(if p == a { q } else { p });
                return self.and(a, rest);
            }
        }
        if let (Some([p, q]), Some([r, s])) = (self.denied_pair(a), self.denied_pair(b)) {
            // Neither `p && q` nor `p && !q`.
            for (p, q, r, s) in [(p, q, r, s), (p, q, s, r), (q, p, r, s), (q, p, s, r)] {
                if p == r && self.are_opposite(q, s) {
                    return self.not(p);
                }
            }
        }
        self.share(1, Node::Binary(BinaryOp::And, Type::BOOL, a.min(b), a.max(b)))
    }

    /// That at least one of two conditions holds.
    pub fn or(&mut self, a: Term, b: Term) -> Term {
        let (a, b) = (self.not(a), self.not(b));
        let neither = self.and(a, b);
        self.not(neither)
    }

    /// That `b` holds if `a` does.
    pub fn implication(&mut self, a: Term, b: Term) -> Term {
        let a = self.not(a);
        self.or(a, b)
    }

    /// `condition ? a : b`.
    pub fn ite(&mut self, condition: Term, a: Term, b: Term) -> Term {
        debug_assert_eq!((condition.bits(), a.bits()), (1, b.bits()));
        if condition == Term::TRUE || a == b {
            return a;
        } else if condition == Term::FALSE {
            return b;
        } else if let Some(opposite) = self.negated(condition) {
            return self.ite(opposite, b, a);
        }
        match (self.node(a), self.node(b)) {
            (Node::Ite(inner, a, _), _) if inner == condition => self.ite(condition, a, b),
            (_, Node::Ite(inner, _, b)) if inner == condition => self.ite(condition, a, b),
            _ if a == Term::TRUE => self.or(condition, b),
            _ if b == Term::FALSE => self.and(condition, a),
            _ if b == Term::TRUE => self.implication(condition, a),
            _ if a == Term::FALSE => {
                let opposite = self.not(condition);
                self.and(opposite, b)
            }
            _ => self.share(a.bits(), Node::Ite(condition, a, b)),
        }
    }

    /// The operand of a term that is a negation.
    pub fn negated(&self, term: Term) -> Option<Term> {
        match self.node(term) {
            Node::Unary(UnaryOp::Not, .., inner) => Some(inner),
            _ => None,
        }
    }

    /// The operands of a condition that is a conjunction.
    pub fn conjoined(&self, term: Term) -> Option<[Term; 2]> {
        match self.node(term) {
            Node::Binary(BinaryOp::And, Type::BOOL, a, b) => Some([a, b]),
            _ => None,
        }
    }

    /// The conditions with their conjunctions taken apart, sorted, and without `TRUE`.
    pub fn conjuncts(&self, conditions: &[Term]) -> Vec<Term> {
        let (mut pending, mut conjuncts) = (conditions.to_vec(), Vec::new());
        let mut seen = FxHashSet::from_iter([Term::TRUE]);
        while let Some(condition) = pending.pop() {
            match self.conjoined(condition) {
                _ if !seen.insert(condition) => {}
                Some(parts) => pending.extend(parts),
                None => conjuncts.push(condition),
            }
        }
        conjuncts.sort_unstable();
        conjuncts
    }

    /// The term and the constant of a condition that equates them bit by bit.
    pub fn equated(&self, condition: Term) -> Option<(Term, Term)> {
        match self.node(condition) {
            Node::Binary(BinaryOp::Eq, ty, a, b) if !ty.is_float() && b.is_constant() => {
                Some((a, b))
            }
            _ => None,
        }
    }

    fn denied_pair(&self, term: Term) -> Option<[Term; 2]> {
        self.conjoined(self.negated(term)?)
    }

    fn are_opposite(&self, a: Term, b: Term) -> bool {
        self.negated(a) == Some(b) || self.negated(b) == Some(a)
    }

    /// Whether `b` follows from `a` at a glance.
    fn implies(&self, a: Term, b: Term) -> bool {
        a == b
            || self.conjoined(a).is_some_and(|parts| parts.contains(&b))
            || self.negated(b).is_some_and(|b| self.excludes(a, b) || self.excludes(b, a))
    }

    /// Whether `a`, or one of its two parts, contradicts `b` at a glance.
    fn excludes(&self, a: Term, b: Term) -> bool {
        let clashes = |a: Term| match (self.equated(a), self.equated(b)) {
            (Some((x, first)), Some((y, second))) => x == y && first != second,
            _ => self.are_opposite(a, b),
        };
        self.conjoined(a).is_some_and(|parts| parts.into_iter().any(clashes)) || clashes(a)
    }
}
