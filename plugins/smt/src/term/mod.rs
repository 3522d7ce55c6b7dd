//! The table of terms. Its constructors fold constants and simplify.

mod bits;
mod compare;
mod linear;
mod logic;
mod node;
mod operators;
#[cfg(test)]
mod tests;

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use slicecheck_sdk::ir::{BinaryOp, Type, UnaryOp, VariableId};

pub use linear::Linear;
pub use node::{Bytes, Leaf, Node, Term};
use node::{DEEPEST_TABLE, HAS_BASE, LARGE_CONSTANT, WILD};

/// What is known about the address of an instance.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Extent {
    /// So many bytes from it on belong to no other instance; at least one.
    pub size: Term,
    pub alignment: u64,
}

/// All terms of one analysis.
#[derive(Default)]
pub struct Terms {
    nodes: Vec<Node>,
    table: HashTable<Term>,
    unknowns: u32,
    /// The results of operators that were pushed into tables.
    lifted: FxHashMap<(Node, u8), Term>,
    extents: FxHashMap<u32, Extent>,
    /// The leaves that point into no instance.
    foreign: FxHashSet<Term>,
    preferred: FxHashMap<Term, u64>,
}

impl Terms {
    /// Roughly the bytes that the table takes.
    pub fn footprint(&self) -> usize {
        self.nodes.len() * 56 + self.lifted.len() * 96 + self.preferred.len() * 48
    }

    /// A term's operator and operands.
    #[inline]
    pub fn node(&self, term: Term) -> Node {
        term.inline_value().map_or_else(|| self.nodes[term.index()], Node::Constant)
    }

    /// The value of a term that is a constant.
    #[inline]
    pub fn constant(&self, term: Term) -> Option<u128> {
        match term.is_constant().then(|| self.node(term)) {
            Some(Node::Constant(value)) => Some(value),
            _ => None,
        }
    }

    /// A constant, cut to the width.
    #[inline]
    pub fn number(&mut self, bits: u8, value: u128) -> Term {
        Term::inline(bits, value).unwrap_or_else(|| {
            self.share(bits, Node::Constant(value & Type::unsigned(bits).mask()))
        })
    }

    /// A new [`Leaf::Fresh`].
    pub fn fresh(&mut self, bits: u8) -> Term {
        self.unknowns += 1;
        self.share(bits, Node::Leaf(Leaf::Fresh(self.unknowns)))
    }

    /// A new [`Leaf::Wild`].
    pub fn wild(&mut self, bits: u8) -> Term {
        self.unknowns += 1;
        self.share(bits, Node::Leaf(Leaf::Wild(self.unknowns)))
    }

    /// The [`Leaf::Variable`] of a variable.
    pub fn variable(&mut self, variable: VariableId, bits: u8) -> Term {
        self.share(bits, Node::Leaf(Leaf::Variable(variable)))
    }

    /// New unknown bytes. Wild ones may hold addresses of objects.
    pub(crate) fn bytes(&mut self, wild: bool) -> Bytes {
        self.unknowns += 1;
        Bytes { number: self.unknowns, wild }
    }

    /// `size` unknown bytes from `index` on.
    pub(crate) fn read(&mut self, bytes: Bytes, index: Term, size: u8) -> Term {
        self.share(size * 8, Node::Leaf(Leaf::Read(bytes, index)))
    }

    /// The address of instance `number`.
    pub(crate) fn base(&mut self, number: u32, extent: Extent) -> Term {
        self.extents.insert(number, extent);
        self.share(extent.size.bits(), Node::Leaf(Leaf::Base(number)))
    }

    /// What is known about a term that is the address of an instance.
    pub(crate) fn extent(&self, term: Term) -> Option<Extent> {
        match self.node(term) {
            Node::Leaf(Leaf::Base(number)) => Some(self.extents[&number]),
            _ => None,
        }
    }

    /// States that a leaf points into no instance.
    pub(crate) fn mark_foreign(&mut self, leaf: Term) {
        self.foreign.insert(leaf);
    }

    pub(crate) fn is_foreign(&self, leaf: Term) -> bool {
        self.foreign.contains(&leaf)
    }

    /// Asks models to give a leaf this value where any would do. The first wish stands.
    pub(crate) fn prefer(&mut self, leaf: Term, value: u64) {
        self.preferred.entry(leaf).or_insert(value);
    }

    pub(crate) fn preferred(&self, leaf: Term) -> u128 {
        self.preferred.get(&leaf).map_or(0, |&value| u128::from(value) & leaf.unsigned().mask())
    }

    /// The terms that `roots` are made of, without constants, operands first.
    pub fn cone(&self, roots: &[Term]) -> Vec<Term> {
        let mut seen = FxHashSet::default();
        let mut cone: Vec<Term> =
            roots.iter().copied().filter(|&it| !it.is_constant() && seen.insert(it)).collect();
        let mut next = 0;
        while let Some(&term) = cone.get(next) {
            cone.extend(
                self.node(term).operands().filter(|&it| !it.is_constant() && seen.insert(it)),
            );
            next += 1;
        }
        cone.sort_unstable();
        cone
    }

    /// Any node of this width, simplified as by the constructor for its kind.
    pub fn build(&mut self, bits: u8, node: Node) -> Term {
        match node {
            Node::Constant(value) => self.number(bits, value),
            Node::Leaf(_) => self.share(bits, node),
            Node::Unary(op, from, to, a) => self.unary(op, from, to, a),
            Node::Binary(op, ty, a, b) => self.binary(op, ty, a, b),
            Node::Extract(a, low) => self.extract(a, low, bits),
            Node::Concat(high, low, _) => self.concat(high, low),
            Node::Ite(condition, a, b) => self.ite(condition, a, b),
        }
    }

    /// Pushes an operator into its one operand that is not constant, if that is a table of at most
    /// this depth. This is what keeps merged flags and program counters cheap.
    fn lift(&mut self, bits: u8, node: Node, deepest: u32) -> Option<Term> {
        let mut unknowns = node.operands().filter(|operand| !operand.is_constant());
        let table = unknowns.next().filter(|it| (1..=deepest).contains(&it.table_depth()))?;
        let (Node::Ite(condition, a, b), None) = (self.node(table), unknowns.next()) else {
            return None;
        };
        if let Some(&known) = self.lifted.get(&(node, bits)) {
            return Some(known);
        }
        let [a, b] =
            [a, b].map(|to| self.build(bits, node.map(|it| if it == table { to } else { it })));
        let lifted = self.ite(condition, a, b);
        self.lifted.insert((node, bits), lifted);
        Some(lifted)
    }

    /// The term for a node as it is, without simplification.
    pub(crate) fn share(&mut self, bits: u8, node: Node) -> Term {
        let hash = FxBuildHasher.hash_one(node);
        let same = |term: &Term| term.bits() == bits && self.nodes[term.index()] == node;
        if let Some(&term) = self.table.find(hash, same) {
            return term;
        }
        let zeros = self.zeros_of(node).min(bits.into());
        let term = Term::stored(self.nodes.len(), bits, flags(bits, node), zeros, depth(node));
        self.nodes.push(node);
        self.table.insert_unique(hash, term, |it| FxBuildHasher.hash_one(self.nodes[it.index()]));
        term
    }

    fn zeros_of(&self, node: Node) -> u32 {
        match node {
            _ if node.is_float() => 0,
            Node::Constant(value) => value.trailing_zeros(),
            Node::Leaf(Leaf::Base(number)) => {
                self.extents[&number].alignment.max(1).trailing_zeros()
            }
            Node::Unary(UnaryOp::Convert, .., a) => a.zeros(),
            Node::Binary(BinaryOp::Add, _, a, b) | Node::Ite(_, a, b) => a.zeros().min(b.zeros()),
            Node::Binary(BinaryOp::Mul, _, a, b) => a.zeros() + b.zeros(),
            Node::Extract(a, low) => a.zeros().saturating_sub(low.into()),
            Node::Concat(high, low, at) if low.zeros() == at.into() => high.zeros() + low.zeros(),
            Node::Concat(_, low, _) => low.zeros(),
            _ => 0,
        }
    }
}

fn flags(bits: u8, node: Node) -> u64 {
    match node {
        Node::Constant(_) => LARGE_CONSTANT,
        _ if bits == 1 => 0,
        Node::Leaf(Leaf::Base(_)) => HAS_BASE,
        Node::Leaf(Leaf::Wild(_) | Leaf::Variable(_) | Leaf::Read(Bytes { wild: true, .. }, _)) => {
            WILD
        }
        _ => node.operands().fold(0, |flags, operand| flags | operand.origins()),
    }
}

fn depth(node: Node) -> u32 {
    let is_table = |it: Term| it.is_constant() || (1..DEEPEST_TABLE).contains(&it.table_depth());
    match node {
        Node::Ite(_, a, b) if is_table(a) && is_table(b) => {
            1 + a.table_depth().max(b.table_depth())
        }
        _ => 0,
    }
}
