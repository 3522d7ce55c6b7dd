//! Values for leaves, and through them for every term.

use rustc_hash::FxHashMap;

use crate::{Bytes, Leaf, Node, Term, Terms};

/// Values that satisfy a query. A leaf that the query left open gets one when it is first needed,
/// and keeps it.
#[derive(Clone, Debug, Default)]
pub struct Model {
    /// What a solver chose.
    chosen: FxHashMap<Term, u128>,
    values: FxHashMap<Term, u128>,
    /// The leaves that have a value.
    pub(super) leaves: Vec<Term>,
    bytes: FxHashMap<(Bytes, u64), (u8, ReadByte)>,
    /// Reads of one byte that got different values. A model that is handed out has none.
    pub(super) clashes: Vec<[ReadByte; 2]>,
}

/// A [`Leaf::Read`], and the position of a byte in it.
pub(super) type ReadByte = (Term, u8);

impl Model {
    /// The model in which these leaves have these values.
    pub(crate) fn from_leaves(leaves: impl IntoIterator<Item = (Term, u128)>) -> Self {
        Model { chosen: leaves.into_iter().collect(), ..Model::default() }
    }

    /// The value of a term.
    pub fn value(&mut self, terms: &Terms, root: Term) -> u128 {
        let mut pending = vec![root];
        while let Some(&term) = pending.last() {
            let waiting = pending.len();
            if self.known(terms, term).is_none() {
                let node = terms.node(term);
                let index =
                    if let Node::Leaf(Leaf::Read(_, index)) = node { Some(index) } else { None };
                pending.extend(
                    node.operands().chain(index).filter(|&it| self.known(terms, it).is_none()),
                );
                if pending.len() > waiting {
                    continue;
                }
                let value = match node {
                    Node::Leaf(leaf) => self.settle(terms, term, leaf),
                    _ => node.map(|it| self.known(terms, it).unwrap_or(0)).compute(term.bits()),
                };
                self.values.insert(term, value);
            }
            pending.pop();
        }
        self.known(terms, root).unwrap_or(0)
    }

    /// Whether a condition holds.
    pub fn holds(&mut self, terms: &Terms, condition: Term) -> bool {
        self.value(terms, condition) == 1
    }

    /// One of some unknown bytes, if a term that was evaluated reads it.
    pub fn byte(&self, bytes: Bytes, index: u64) -> Option<u8> {
        self.bytes.get(&(bytes, index)).map(|&(value, _)| value)
    }

    fn known(&self, terms: &Terms, term: Term) -> Option<u128> {
        terms.constant(term).or_else(|| self.values.get(&term).copied())
    }

    fn settle(&mut self, terms: &Terms, term: Term, leaf: Leaf) -> u128 {
        self.leaves.push(term);
        let chosen = self.chosen.get(&term).copied();
        let wish = chosen.unwrap_or_else(|| terms.preferred(term));
        let Leaf::Read(bytes, index) = leaf else { return wish };
        let first = self.known(terms, index).unwrap_or(0);
        let mut value = wish.to_le_bytes();
        for position in 0..term.bits() / 8 {
            let at = ((first + u128::from(position)) & index.unsigned().mask()) as u64;
            let byte = &mut value[usize::from(position)];
            let (earlier, reader) =
                *self.bytes.entry((bytes, at)).or_insert((*byte, (term, position)));
            if chosen.is_none() {
                *byte = earlier;
            } else if *byte != earlier {
                self.clashes.push([reader, (term, position)]);
            }
        }
        u128::from_le_bytes(value)
    }
}
