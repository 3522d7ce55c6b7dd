//! What a search needs that follows one path at a time.

use rustc_hash::FxHashSet;
use slicecheck_sdk::ir::VariableId;

use super::{Encoder, Path, State};
use crate::{Leaf, Node, Term};

/// A known value is put into terms down to this depth.
const SUBSTITUTION_DEPTH: u32 = 4;

impl Encoder<'_> {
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

    /// If a condition that was assumed gives an unknown one value, puts that into the variables.
    pub fn specialise(&mut self, state: &mut State, condition: Term) {
        let (leaf, value) = match self.terms.negated(condition) {
            Some(opposite) => (opposite, Term::FALSE),
            None => self.terms.equated(condition).unwrap_or((condition, Term::TRUE)),
        };
        if !matches!(self.terms.node(leaf), Node::Leaf(Leaf::Fresh(_) | Leaf::Read(..))) {
            return;
        }
        for variable in state.variables.differences(&Default::default()) {
            let variable = VariableId::new(variable);
            let Some(old) = state.get(variable) else { continue };
            let new = self.substitute(old, (leaf, value), SUBSTITUTION_DEPTH);
            if new != old {
                state.set(variable, new);
            }
        }
    }

    fn substitute(&mut self, term: Term, (leaf, value): (Term, Term), depth: u32) -> Term {
        if term == leaf {
            return value;
        } else if term.is_constant() || term < leaf || depth == 0 {
            return term;
        }
        let old = self.terms.node(term);
        let new = old.map(|operand| self.substitute(operand, (leaf, value), depth - 1));
        if new == old { term } else { self.terms.build(term.bits(), new) }
    }
}
