//! What a search needs that follows one path at a time.

use rustc_hash::{FxHashMap, FxHashSet};
use slicecheck_sdk::ir::{BinaryOp, UnaryOp, VariableId};

use super::{Encoder, Path, State};
use crate::{Leaf, Node, Term};

/// A known value is put into terms down to this depth.
const SUBSTITUTION_DEPTH: u32 = 5;

/// So many of a path's conditions are searched for one that has come up again.
const RECALL: usize = 128;

impl Encoder<'_> {
    /// Whether a path is known to imply a condition, with no solver asked.
    pub fn is_known(&self, path: Path, condition: Term) -> bool {
        let earlier = |&path: &Path| self.last(path).map(|(_, before)| before);
        std::iter::successors(Some(path), earlier).take(RECALL).any(|path| {
            self.last(path).is_some_and(|(last, _)| last == condition)
                || self.implied.contains(&(path, condition))
        })
    }

    /// Notes that no execution on a path breaks a condition.
    pub fn note_implied(&mut self, path: Path, condition: Term) {
        self.implied.insert((path, condition));
    }

    /// The last condition of a path, and those that share unknowns with it, directly or not. If the
    /// path can be taken up to its last condition, these nearly always decide the rest.
    pub fn related(&mut self, path: Path) -> Vec<Term> {
        let Some((last, mut rest)) = self.last(path) else { return Vec::new() };
        let mut leaves: FxHashSet<Term> = self.leaves(last).iter().copied().collect();
        let mut oldest = leaves.iter().copied().min().unwrap_or(last);
        let (mut related, mut others) = (vec![last], Vec::new());
        loop {
            let known = leaves.len();
            // A term is greater than its leaves, so the walk can end before the oldest was made.
            while let Some((condition, before)) =
                self.last(rest).filter(|_| self.guard(rest) >= oldest)
            {
                others.push(condition);
                rest = before;
            }
            related.extend(others.extract_if(.., |condition| {
                let own = self.leaves(*condition);
                let is_related = own.iter().any(|leaf| leaves.contains(leaf));
                if is_related {
                    leaves.extend(own);
                    oldest = oldest.min(own[0]);
                }
                is_related
            }));
            if leaves.len() == known {
                return related;
            }
        }
    }

    /// In rising order.
    fn leaves(&mut self, condition: Term) -> &[Term] {
        self.leaves.entry(condition).or_insert_with(|| {
            let is_leaf = |term: &Term| matches!(self.terms.node(*term), Node::Leaf(_));
            let cone = self.terms.cone(&[condition]);
            let leaves: Box<[Term]> = cone.into_iter().filter(is_leaf).collect();
            self.noted_leaves += 8 + leaves.len();
            leaves
        })
    }

    /// Where a condition that was assumed equates an unknown with something older, puts that in its
    /// place in the variables.
    pub fn specialise(&mut self, state: &mut State, condition: Term) {
        let parts = self.terms.conjuncts(&[condition]);
        let known: FxHashMap<Term, Term> =
            parts.iter().filter_map(|&it| self.definition(it)).collect();
        let Some(&oldest) = known.keys().min() else { return };
        for variable in state.variables.differences(&Default::default()) {
            let variable = VariableId::new(variable);
            let Some(old) = state.get(variable) else { continue };
            let new = self.substitute(old, (&known, oldest), SUBSTITUTION_DEPTH);
            if new != old {
                state.set(variable, new);
            }
        }
    }

    /// The unknown that a condition fixes, and its value.
    fn definition(&self, condition: Term) -> Option<(Term, Term)> {
        let is_input =
            |term| matches!(self.terms.node(term), Node::Leaf(Leaf::Fresh(_) | Leaf::Read(..)));
        let is_number = |term| is_input(term) && !self.terms.is_foreign(term) && !term.is_wild();
        let (leaf, value) = match self.terms.node(condition) {
            Node::Unary(UnaryOp::Not, .., opposite) => (opposite, Term::FALSE),
            Node::Binary(BinaryOp::Eq, ty, a, b)
                if !ty.is_float() && is_number(a) && is_number(b) =>
            {
                (a.max(b), a.min(b))
            }
            _ => self.terms.equated(condition).unwrap_or((condition, Term::TRUE)),
        };
        is_input(leaf).then_some((leaf, value))
    }

    /// `known` has the values of some leaves, and the oldest of those.
    fn substitute(
        &mut self,
        term: Term,
        known: (&FxHashMap<Term, Term>, Term),
        depth: u32,
    ) -> Term {
        if term.is_constant() || term < known.1 || depth == 0 {
            return term;
        } else if let Some(&value) = known.0.get(&term) {
            return value;
        }
        let old = self.terms.node(term);
        let new = old.map(|operand| self.substitute(operand, known, depth - 1));
        if new == old { term } else { self.terms.build(term.bits(), new) }
    }
}
