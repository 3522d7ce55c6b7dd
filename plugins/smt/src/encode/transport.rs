//! What a term over the arbitrary state is worth in another state.

use rustc_hash::FxHashMap;
use slicecheck_sdk::facts::Pointees;

use super::{Encoder, State};
use crate::{Leaf, Node, Term};

impl Encoder<'_> {
    /// The value in `state` of a term over [`Encoder::arbitrary`]. `known` has the values of terms
    /// that were asked for before, and may start with replacements for leaves.
    pub fn transport(
        &mut self,
        state: &mut State,
        term: Term,
        known: &mut FxHashMap<Term, Term>,
    ) -> Term {
        if term.is_constant() {
            return term;
        } else if let Some(&value) = known.get(&term) {
            return value;
        }
        let value = match self.terms.node(term) {
            Node::Leaf(Leaf::Variable(variable)) => self.read(state, variable),
            Node::Leaf(Leaf::Read(bytes, index)) => {
                let (index, size) = (self.transport(state, index, known), term.bits() / 8);
                match self.owner_of(bytes) {
                    Some(Some(object)) => {
                        let contents = self.contents(state, object.0);
                        self.layers.read(&mut self.terms, &contents, index, size)
                    }
                    Some(None) => self.read_unnamed(state, index, size),
                    None => self.terms.read(bytes, index, size),
                }
            }
            Node::Leaf(_) => term,
            node => {
                let node = node.map(|operand| self.transport(state, operand, known));
                self.terms.build(term.bits(), node)
            }
        };
        known.insert(term, value);
        value
    }

    /// Reads what an arbitrary state takes for outside memory: that, and the allocated instances.
    fn read_unnamed(&mut self, state: &State, address: Term, size: u8) -> Term {
        let objects = self.allocations.keys().map(|site| site.index()).collect();
        let cases = self.resolve(state, address, Some(&Pointees { objects, outside: false }));
        let mut value = None;
        for case in cases.into_iter().rev() {
            let (region, offset) = match case.region < self.outside() {
                true => (self.outside(), address),
                false => (case.region, case.offset),
            };
            let contents = self.contents(state, region);
            let read = self.layers.read(&mut self.terms, &contents, offset, size);
            value = Some(value.map_or(read, |other| self.terms.ite(case.guard, read, other)));
        }
        value.unwrap_or_else(|| self.terms.wild(8 * size))
    }
}
