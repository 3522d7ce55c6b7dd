//! Invariants about all elements of arrays in a range of indexes.
//!
//! They speak of an index that nothing constrains, so what is proved for it holds for all.

use std::collections::BTreeSet;

use slicecheck_sdk::ir::BinaryOp;
use slicecheck_smt::{Leaf, Node, Term};

use super::material::Material;
use super::template::Template;
use crate::space::{Name, Space};

const MOST_ATOMS: usize = 32;
const MOST_RANGES: usize = 16;

/// Says whether a term means anything at the template's location.
type Scope<'a> = &'a dyn Fn(&mut Space, Term) -> bool;

/// What the function compares and stores at one index may be so at all others in a range.
pub fn template(space: &mut Space, material: &Material, is_in_scope: Scope) -> Template {
    let (mut atoms, mut indexes) = (BTreeSet::new(), BTreeSet::new());
    for &atom in material.atoms.iter().chain(&material.stores) {
        for variable in index_variables(space, atom) {
            let any = space.index(variable.bits());
            let general = space.at(&mut space.replacing([(variable, any)]), atom);
            indexes.insert(variable);
            atoms.extend(Some(general).filter(|&it| is_in_scope(space, it)));
        }
    }
    let mut guards = ranges(space, &indexes, &material.atoms);
    guards.retain(|&guard| !atoms.is_empty() && is_in_scope(space, guard));
    Template {
        atoms: atoms.into_iter().take(MOST_ATOMS).collect(),
        guards: guards.into_iter().take(MOST_RANGES).collect(),
        indexes: indexes.into_iter().filter(|&it| is_in_scope(space, it)).collect(),
        ..Template::default()
    }
}

/// What some claims about all indexes say about the given ones.
pub fn instances(space: &mut Space, claims: &[Term], indexes: &[Term]) -> Vec<Term> {
    let mut instances = Vec::new();
    for &index in indexes {
        let any = space.index(index.bits());
        let mut replacement = space.replacing([(any, index)]);
        instances.extend(claims.iter().map(|&claim| space.at(&mut replacement, claim)));
    }
    instances
}

/// The integer variables in the indexes of a term's reads.
fn index_variables(space: &Space, term: Term) -> Vec<Term> {
    let index = |leaf| match space.encoder.terms.node(leaf) {
        Node::Leaf(Leaf::Read(_, index)) => Some(index),
        _ => None,
    };
    let indexes: Vec<Term> = space.leaves(&[term]).into_iter().filter_map(index).collect();
    let is_integer = |&leaf: &Term| matches!(space.name(leaf), Some(Name::Variable(it)) if !space.program[it].ty.is_pointer());
    space.leaves(&indexes).into_iter().filter(is_integer).collect()
}

/// For each index variable: what a loop has been through, what it has yet to go through, and both.
fn ranges(space: &mut Space, indexes: &BTreeSet<Term>, atoms: &[Term]) -> BTreeSet<Term> {
    let mut ranges = BTreeSet::new();
    for &index in indexes {
        let Some(Name::Variable(variable)) = space.name(index) else { continue };
        let (ty, any) = (space.program[variable].ty, space.index(index.bits()));
        let terms = space.terms();
        let zero = terms.number(ty.bits, 0);
        let limits = atoms.iter().filter_map(|&atom| match terms.node(atom) {
            Node::Binary(BinaryOp::Lt, _, below, limit) if below == index => Some(limit),
            _ => None,
        });
        let ends: Vec<_> = limits.flat_map(|limit| [(zero, limit), (index, limit)]).collect();
        for (low, high) in ends.into_iter().chain([(zero, index)]) {
            let above = terms.binary(BinaryOp::Le, ty, low, any);
            let below = terms.binary(BinaryOp::Lt, ty, any, high);
            ranges.insert(terms.and(above, below));
        }
    }
    ranges
}
