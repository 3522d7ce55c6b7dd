//! What holds between leaves: equal indexes read equal bytes, and instances are not null, are
//! aligned, and do not overlap. Queries go out without these facts, which are quadratic in number,
//! and get those that a model breaks.

use slicecheck_sdk::ir::BinaryOp;

use super::{Assignment, Model};
use crate::{Leaf, Node, Term, Terms};

/// Up to this many leaves of a kind are all related at their first clash, to save rounds.
const FEW: usize = 12;

/// The model of an assignment, or facts that the assignment breaks.
pub(super) fn complete(terms: &mut Terms, assignment: &Assignment) -> Result<Model, Vec<Term>> {
    let mut model = Model::from_leaves(assignment.iter().copied());
    for &(leaf, _) in assignment {
        model.value(terms, leaf);
    }
    let mut lemmas = placement(terms, &mut model);
    lemmas.extend(congruence(terms, &model));
    lemmas.retain(|&lemma| lemma != Term::TRUE);
    lemmas.sort_unstable();
    lemmas.dedup();
    if lemmas.is_empty() { Ok(model) } else { Err(lemmas) }
}

/// That an instance's address is not null, is aligned, and leaves room for the instance.
pub(super) fn well_placed(terms: &mut Terms, base: Term) -> Option<Term> {
    let (extent, ty) = (terms.extent(base)?, base.unsigned());
    let (zero, room) = (terms.number(ty.bits, 0), terms.not(extent.size));
    // These are kept from the simplifier, which takes them for granted.
    let is_null = terms.share(1, Node::Binary(BinaryOp::Eq, ty, base, zero));
    let wraps = terms.less(ty, room, base);
    let mut wrong = terms.or(is_null, wraps);
    if let low @ 1.. = base.zeros() as u8 {
        let (bits, zero) = (terms.share(low, Node::Extract(base, 0)), terms.number(low, 0));
        let aligned = terms.share(1, Node::Binary(BinaryOp::Eq, bits.unsigned(), bits, zero));
        wrong = terms.implication(aligned, wrong);
    }
    Some(terms.not(wrong))
}

/// That `address` is not in the instance at `base`.
fn is_outside(terms: &mut Terms, address: Term, base: Term) -> Term {
    let Some(extent) = terms.extent(base) else { return Term::TRUE };
    let distance = terms.subtract(address, base);
    let inside = terms.less(base.unsigned(), distance, extent.size);
    terms.not(inside)
}

fn placement(terms: &mut Terms, model: &mut Model) -> Vec<Term> {
    let is_placed = |leaf: &Term| terms.extent(*leaf).is_some() || terms.is_foreign(*leaf);
    let mut placed: Vec<Term> = model.leaves.iter().copied().filter(is_placed).collect();
    placed.sort_by_cached_key(|&leaf| (model.value(terms, leaf), terms.is_foreign(leaf)));
    let mut lemmas = Vec::new();
    let mut latest_base = None;
    for &leaf in &placed {
        lemmas.extend(latest_base.map(|base| is_outside(terms, leaf, base)));
        if let Some(lemma) = well_placed(terms, leaf) {
            lemmas.push(lemma);
            latest_base = Some(leaf);
        }
    }
    lemmas.retain(|&lemma| !model.holds(terms, lemma));
    if !lemmas.is_empty() && placed.len() <= FEW {
        for &a in &placed {
            lemmas.extend(placed.iter().filter(|&&b| a != b).map(|&b| is_outside(terms, a, b)));
        }
    }
    lemmas
}

fn congruence(terms: &mut Terms, model: &Model) -> Vec<Term> {
    let source = |terms: &Terms, read: Term| match terms.node(read) {
        Node::Leaf(Leaf::Read(bytes, index)) => Some((bytes, index)),
        _ => None,
    };
    let mut pairs = model.clashes.clone();
    if let Some(&[(first, _), _]) = pairs.first() {
        let bytes = source(terms, first).map(|it| it.0);
        let alike =
            |it: &&Term| it.bits() == first.bits() && source(terms, **it).map(|it| it.0) == bytes;
        let reads: Vec<Term> = model.leaves.iter().filter(alike).copied().collect();
        for (index, &a) in reads.iter().enumerate().filter(|_| reads.len() <= 2 * FEW) {
            pairs.extend(reads[..index].iter().map(|&b| [(a, 0), (b, 0)]));
        }
    }
    let mut lemmas = Vec::new();
    for [(a, i), (b, j)] in pairs {
        // The reads agree on all that they share at this distance.
        let (i, j) = (i - i.min(j), j - i.min(j));
        let shared = (a.bits() - 8 * i).min(b.bits() - 8 * j);
        let [(here, x), (there, y)] = [(a, i), (b, j)].map(|(read, position)| {
            let index = source(terms, read).map_or(read, |it| it.1);
            (terms.offset(index, position.into()), terms.extract(read, 8 * position, shared))
        });
        let (same_place, same_value) = (terms.equal(here, there), terms.equal(x, y));
        lemmas.push(terms.implication(same_place, same_value));
    }
    lemmas
}
