//! Deciding a query by halving the ranges of its leaves until each part is refuted by interval
//! arithmetic. For polynomials over a few floats this takes milliseconds where their circuits take
//! a SAT solver hours.

mod range;

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use slicecheck_sdk::ir::Type;

use super::circuit::Circuit;
use super::{Limit, Outcome};
use crate::{Node, Term, Terms};
use range::{Floats, Range, float_from, pattern_of};

/// The gates that may be evaluated for a query on integers, which Z3 is better at.
const INTEGER_EFFORT: usize = 20_000;
/// With floats, halving goes on until so many ranges of leaves are undecided at once.
const MOST_UNDECIDED: usize = 1 << 18;
/// With more leaves than this, halving leads nowhere.
const MOST_LEAVES: usize = 8;
/// A condition of at most so many gates on one leaf is used to narrow its range beforehand.
const SIMPLE: usize = 6;

/// A leaf's values from the first to the second, by their ranks in its order.
type Side = (u64, u64);

/// How a leaf's values are ordered: as floats or as unsigned numbers.
#[derive(Clone, Copy)]
struct Order(Type);

impl Order {
    fn pattern(self, rank: u64) -> u64 {
        let (sign, mask) = (self.0.sign_bit() as u64, self.0.mask() as u64);
        match self.0.is_float() {
            true if rank & sign == 0 => rank ^ mask,
            true => rank ^ sign,
            false => rank,
        }
    }

    fn float(self, rank: u64) -> f64 {
        float_from(self.0.bits, self.pattern(rank))
    }

    fn range(self, (low, high): Side) -> Range {
        if self.0.is_float() && low < high {
            Range::Floats(Floats::between(self.float(low), self.float(high)))
        } else {
            Range::Integers((self.pattern(low).into(), self.pattern(high).into()))
        }
    }

    /// The last rank of a side's lower half. Floats are halved by value, as they crowd near zero.
    fn middle(self, (low, high): Side) -> u64 {
        let by_value = self.0.is_float().then(|| self.float(low).midpoint(self.float(high)));
        let rank = by_value.filter(|value| value.is_finite()).map(|value| {
            let flipped = if value.is_sign_negative() { self.0.mask() } else { self.0.sign_bit() };
            pattern_of(self.0.bits, value) ^ flipped as u64
        });
        rank.filter(|rank| (low..high).contains(rank)).unwrap_or(low.midpoint(high))
    }
}

/// A circuit, evaluated on ranges.
struct Enclosure {
    /// By gate.
    ranges: Vec<Range>,
}

impl Enclosure {
    /// Whether the circuit holds for all or for none of the leaves' values, if that shows.
    fn decide(
        &mut self,
        circuit: &Circuit,
        mut leaves: impl Iterator<Item = Range>,
    ) -> Option<bool> {
        self.ranges.clear();
        for gate in &circuit.gates {
            let range = match gate.node {
                Node::Leaf(_) => leaves.next()?,
                node => {
                    let is_square = matches!(node, Node::Binary(.., a, b) if a == b);
                    let operands = node.map(|it| (self.ranges[it], circuit.gates[it].term.bits()));
                    Range::of(operands, gate.term.bits(), is_square)
                }
            };
            self.ranges.push(range);
        }
        let outcomes = || circuit.roots.iter().map(|&root| self.ranges[root].integers(Type::BOOL));
        if outcomes().any(|outcome| outcome == (0, 0)) {
            return Some(false);
        }
        outcomes().all(|outcome| outcome == (1, 1)).then_some(true)
    }

    /// Cuts those values off the ends of a side that fail a circuit with one leaf.
    fn narrow(&mut self, circuit: &Circuit, order: Order, (low, high): Side) -> Side {
        let mut fails = |side| self.decide(circuit, [order.range(side)].into_iter()) == Some(false);
        let low = low + longest(high - low, |count| fails((low, low + count - 1)));
        (low, high - longest(high - low, |count| fails((high - count + 1, high))))
    }
}

/// A large count up to `most` that was found to pass, or else 0.
fn longest(most: u64, mut passes: impl FnMut(u64) -> bool) -> u64 {
    let bits = (0..u64::BITS - most.leading_zeros()).rev();
    bits.fold(0, |found, bit| {
        Some(found | 1 << bit).filter(|&it| it <= most && passes(it)).unwrap_or(found)
    })
}

pub(super) fn bisect(terms: &Terms, circuit: &mut Circuit, limit: &Limit) -> Outcome {
    let (has_floats, is_few) = (circuit.has_floats(), circuit.leaves.len() <= MOST_LEAVES);
    if circuit.gates.iter().any(|gate| gate.term.bits() > 64) || !has_floats && !is_few {
        return Outcome::Unknown;
    }
    let (orders, mut enclosure) = (orders(circuit), Enclosure { ranges: Vec::new() });
    let mut undecided = VecDeque::from([(0, first_sides(terms, circuit, &orders, &mut enclosure))]);
    let mut round = 0usize;
    while let Some((turn, sides)) = undecided.pop_front() {
        round += 1;
        let is_spent =
            (!has_floats || !is_few) && round > 1 && round * circuit.gates.len() > INTEGER_EFFORT;
        let is_late = round.is_multiple_of(64) && limit.left().is_zero();
        if is_spent || is_late || undecided.len() * sides.len() > MOST_UNDECIDED {
            return Outcome::Unknown;
        }
        let verdict = enclosure
            .decide(circuit, orders.iter().zip(&sides).map(|(order, &side)| order.range(side)));
        if verdict == Some(false) {
            continue;
        }
        let mut turns = (turn..turn + sides.len()).map(|turn| turn % sides.len());
        let halved = turns.find(|&leaf| sides[leaf].0 < sides[leaf].1);
        if verdict.is_some() || halved.is_none() || round.is_multiple_of(16) {
            for ((&leaf, order), &side) in circuit.leaves.iter().zip(&orders).zip(&sides) {
                circuit.values[leaf] = order.pattern(order.middle(side)).into();
            }
            circuit.evaluate_from(0);
            if circuit.is_satisfied() {
                return Outcome::Sat(circuit.assignment());
            }
        }
        if let Some(leaf) = halved {
            let middle = orders[leaf].middle(sides[leaf]);
            let (mut lower, mut upper) = (sides.clone(), sides);
            (lower[leaf].1, upper[leaf].0) = (middle, middle + 1);
            undecided.extend([(leaf + 1, lower), (leaf + 1, upper)]);
        }
    }
    Outcome::Unsat
}

/// By leaf.
fn orders(circuit: &Circuit) -> Vec<Order> {
    let mut is_float = vec![false; circuit.gates.len()];
    for (at, gate) in circuit.gates.iter().enumerate().rev() {
        match gate.node {
            Node::Ite(_, a, b) if is_float[at] => [is_float[a], is_float[b]] = [true; 2],
            Node::Unary(_, ty, ..) | Node::Binary(_, ty, ..) if ty.is_float() => {
                gate.node.operands().for_each(|operand| is_float[operand] = true);
            }
            _ => {}
        }
    }
    let order = |&leaf: &usize| {
        let bits = circuit.gates[leaf].term.bits();
        Order(if is_float[leaf] { Type::float(bits) } else { Type::unsigned(bits) })
    };
    circuit.leaves.iter().map(order).collect()
}

/// By leaf: the values that the simple conditions on it leave.
fn first_sides(
    terms: &Terms,
    circuit: &Circuit,
    orders: &[Order],
    enclosure: &mut Enclosure,
) -> Box<[Side]> {
    let mut sides: Box<[Side]> = orders.iter().map(|order| (0, order.0.mask() as u64)).collect();
    let indexes: FxHashMap<Term, usize> = circuit
        .leaves
        .iter()
        .enumerate()
        .map(|(index, &leaf)| (circuit.gates[leaf].term, index))
        .collect();
    if !circuit.has_floats() {
        return sides;
    }
    let mut sizes = Vec::with_capacity(circuit.gates.len());
    for gate in &circuit.gates {
        sizes.push(gate.node.operands().fold(1usize, |size, it| size.saturating_add(sizes[it])));
    }
    for &root in circuit.roots.iter().filter(|&&root| sizes[root] <= SIMPLE) {
        let condition = [circuit.gates[root].term];
        let simple = Circuit::new(terms, &condition, &terms.cone(&condition));
        if let [leaf] = simple.leaves[..] {
            let index = indexes[&simple.gates[leaf].term];
            sides[index] = enclosure.narrow(&simple, orders[index], sides[index]);
        }
    }
    sides
}

/// The terms of a cone whose ranges miss their values, when each leaf may stray so far from its own.
#[cfg(test)]
pub(crate) fn escapes(
    terms: &Terms,
    root: Term,
    values: &FxHashMap<Term, u128>,
    reach: u64,
) -> Vec<Term> {
    let mut circuit = Circuit::new(terms, &[], &terms.cone(&[root]));
    if circuit.gates.iter().any(|gate| gate.term.bits() > 64) {
        return Vec::new();
    }
    let assignment: Vec<_> = circuit.assignment().iter().map(|it| (it.0, values[&it.0])).collect();
    circuit.assign(&assignment);
    let ranges = orders(&circuit).into_iter().zip(&assignment).map(|(order, &(_, value))| {
        let (value, ty) = (value as u64, order.0);
        let ranks = [value, value ^ ty.sign_bit() as u64, value ^ ty.mask() as u64];
        let rank = ranks.into_iter().find(|&rank| order.pattern(rank) == value).unwrap();
        order.range((
            rank.saturating_sub(reach),
            rank.saturating_add(reach / 2).min(ty.mask() as u64),
        ))
    });
    let mut enclosure = Enclosure { ranges: Vec::new() };
    enclosure.decide(&circuit, ranges);
    let gates = circuit.gates.iter().zip(enclosure.ranges).zip(&circuit.values);
    gates
        .filter(|((gate, range), value)| !range.contains(gate.term.bits(), **value))
        .map(|it| it.0.0.term)
        .collect()
}
