//! Eliminating values from a conjunction: what it says about the others.

use slicecheck_sdk::ir::{BinaryOp, Type};
use slicecheck_smt::{Node, Term};

use crate::space::Space;

/// A condition of more terms than this would cost more as a predicate than it could bring.
const LARGEST: usize = 400;

/// Says which leaves must go.
type Unwanted<'a> = &'a dyn Fn(&Space, Term) -> bool;

/// Rids `conditions` of the unwanted leaves, and says whether nothing else was lost.
pub fn project(space: &mut Space, conditions: &mut Vec<Term>, unwanted: Unwanted) -> bool {
    *conditions = space.conjuncts(conditions);
    while let Some(solution) = conditions.iter().find_map(|&it| solve(space, it, unwanted)) {
        let mut replacement = space.replacing([solution]);
        conditions
            .iter_mut()
            .for_each(|condition| *condition = space.at(&mut replacement, *condition));
        *conditions = space.conjuncts(conditions);
    }
    let must_go = |space: &Space, term: Term| {
        space.leaves(&[term]).into_iter().any(|leaf| unwanted(space, leaf))
            || space.encoder.terms.cone(&[term]).len() > LARGEST
    };
    let lost: Vec<Term> = conditions.extract_if(.., |it| must_go(space, *it)).collect();
    let orders: Vec<Order> = lost.iter().filter_map(|&it| Order::of(space, it)).collect();
    for below in &orders {
        for above in orders.iter().filter(|above| (above.low, above.ty) == (below.high, below.ty)) {
            let op = if below.is_strict || above.is_strict { BinaryOp::Lt } else { BinaryOp::Le };
            let chained = space.terms().binary(op, below.ty, below.low, above.high);
            conditions.extend(Some(chained).filter(|&it| !must_go(space, it)));
        }
    }
    *conditions = space.conjuncts(conditions);
    lost.is_empty()
}

/// An unwanted leaf that a condition gives a value, and that value.
fn solve(space: &mut Space, condition: Term, unwanted: Unwanted) -> Option<(Term, Term)> {
    let is_unknown = |space: &Space, term| space.name(term).is_some() && unwanted(space, term);
    let atom = space.terms().negated(condition).unwrap_or(condition);
    if is_unknown(space, atom) {
        return Some((atom, if atom == condition { Term::TRUE } else { Term::FALSE }));
    }
    let Node::Binary(BinaryOp::Eq, ty, a, b) = space.terms().node(condition) else { return None };
    let difference = (!ty.is_float()).then(|| space.terms().subtract(a, b))?;
    space.terms().linear(difference).parts.into_iter().find_map(|(leaf, factor)| {
        let value = match factor {
            _ if !is_unknown(space, leaf) => return None,
            1 => space.terms().subtract(leaf, difference),
            _ if factor == ty.mask() => space.terms().add(leaf, difference),
            _ => return None,
        };
        (!space.leaves(&[value]).contains(&leaf)).then_some((leaf, value))
    })
}

/// `low < high` or `low <= high`.
struct Order {
    ty: Type,
    low: Term,
    high: Term,
    is_strict: bool,
}

impl Order {
    fn of(space: &mut Space, condition: Term) -> Option<Order> {
        let negated = space.terms().negated(condition);
        match (space.terms().node(negated.unwrap_or(condition)), negated) {
            (Node::Binary(BinaryOp::Lt, ty, low, high), None) => {
                Some(Order { ty, low, high, is_strict: true })
            }
            (Node::Binary(BinaryOp::Lt, ty, high, low), Some(_)) if !ty.is_float() => {
                Some(Order { ty, low, high, is_strict: false })
            }
            _ => None,
        }
    }
}
