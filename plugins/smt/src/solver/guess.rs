//! Deciding easy queries without Z3. Most branch conditions compare an input with a constant.

use slicecheck_sdk::ir::{BinaryOp, Type, UnaryOp};
use slicecheck_sdk::semantics;

use super::Outcome;
use super::circuit::Circuit;
use crate::{Node, Terms};

/// The gate evaluations that each technique may spend on a query: about what a call of Z3 costs.
const EFFORT: usize = 200_000;

pub(super) fn guess(circuit: &mut Circuit) -> Outcome {
    if circuit.is_satisfied() || repair(circuit) {
        return Outcome::Sat(circuit.assignment());
    }
    match enumerate(circuit) {
        Some(true) => Outcome::Sat(circuit.assignment()),
        Some(false) => Outcome::Unsat,
        None => Outcome::Unknown,
    }
}

/// Gives leaves their preferred values again where the query stays true.
pub(super) fn tidy(terms: &Terms, circuit: &mut Circuit) {
    for leaf in circuit.leaves.clone().into_iter().take(10 * EFFORT / circuit.gates.len()) {
        let (found, preferred) = (circuit.values[leaf], terms.preferred(circuit.gates[leaf].term));
        if found != preferred {
            circuit.set(leaf, preferred);
            if !circuit.is_satisfied() {
                circuit.set(leaf, found);
            }
        }
    }
}

/// Local search: takes a failing condition, and changes one leaf so that it would hold.
fn repair(circuit: &mut Circuit) -> bool {
    let mut dice = Dice(0x9e37_79b9_7f4a_7c15);
    let moves = (4 * circuit.leaves.len() + 12).min(10 * EFFORT / circuit.gates.len());
    for _ in 0..moves {
        let failing: Vec<usize> = circuit.failing_roots().collect();
        let (mut gate, mut wanted) = (failing[dice.below(failing.len())], 1);
        while let Some(next) = blame(circuit, gate, wanted, &mut dice) {
            (gate, wanted) = (next.0, next.1 & circuit.gates[next.0].term.unsigned().mask());
        }
        if matches!(circuit.gates[gate].node, Node::Leaf(_)) {
            circuit.set(gate, wanted);
        }
        if circuit.is_satisfied() {
            return true;
        }
    }
    false
}

/// An operand of a gate, and a value for it that may give the gate the wanted one.
fn blame(circuit: &Circuit, gate: usize, wanted: u128, dice: &mut Dice) -> Option<(usize, u128)> {
    let value = |gate: usize| circuit.values[gate];
    let ty = |gate: usize| circuit.gates[gate].term.unsigned();
    match circuit.gates[gate].node {
        Node::Constant(_) | Node::Leaf(_) => None,
        Node::Unary(op, from, to, a) => Some((a, semantics::unary(op, to, from, wanted))),
        Node::Extract(a, low) => Some((a, value(a) & !(ty(gate).mask() << low) | wanted << low)),
        Node::Concat(high, _, at) if value(high) != wanted >> at && !circuit.is_constant(high) => {
            Some((high, wanted >> at))
        }
        Node::Concat(_, low, _) => Some((low, wanted)),
        Node::Ite(condition, a, b) => {
            let (taken, other) = if value(condition) == 1 { (a, b) } else { (b, a) };
            let switch = circuit.is_constant(taken) || value(other) == wanted || dice.below(4) == 0;
            Some(if switch { (condition, value(condition) ^ 1) } else { (taken, wanted) })
        }
        Node::Binary(BinaryOp::And, Type::BOOL, a, b) if wanted == 1 => {
            Some((if value(a) == 0 { a } else { b }, 1))
        }
        Node::Binary(op, ty, a, b) => {
            // Addresses of objects are moved last, since the machine has them where it likes.
            let is_fixed = |it: usize| circuit.is_constant(it) || circuit.gates[it].term.has_base();
            let left = match (is_fixed(a), is_fixed(b)) {
                (false, true) => true,
                (true, false) => false,
                _ => circuit.is_constant(b) || !circuit.is_constant(a) && dice.below(2) == 0,
            };
            let (own, other) = if left { (a, b) } else { (b, a) };
            Some((own, invert(op, ty, left, [value(own), value(other), wanted], dice)))
        }
    }
}

/// A value for one operand, the left or the right, that may make `op` yield the wanted result.
fn invert(op: BinaryOp, ty: Type, left: bool, values: [u128; 3], dice: &mut Dice) -> u128 {
    let [own, other, wanted] = values;
    let apply = |op, a, b| semantics::binary(op, ty, a, b);
    let step = 1 + if dice.below(2) == 0 { 0 } else { dice.below(64) as u128 };
    let step = semantics::unary(UnaryOp::Convert, Type::INT, ty, step);
    match op {
        BinaryOp::Add => apply(BinaryOp::Sub, wanted, other),
        BinaryOp::Sub if left => apply(BinaryOp::Add, wanted, other),
        BinaryOp::Sub => apply(BinaryOp::Sub, other, wanted),
        BinaryOp::Mul if ty.is_float() => apply(BinaryOp::Div, wanted, other),
        BinaryOp::Mul => semantics::binary(BinaryOp::Div, Type::signed(ty.bits), wanted, other),
        BinaryOp::Div if left => apply(BinaryOp::Mul, wanted, other),
        BinaryOp::Div => apply(BinaryOp::Div, other, wanted),
        BinaryOp::Shl if left => apply(BinaryOp::Shr, wanted, other),
        BinaryOp::Shr if left => apply(BinaryOp::Shl, wanted, other),
        BinaryOp::Shl | BinaryOp::Shr => dice.below(ty.bits.into()) as u128,
        BinaryOp::Rem => wanted,
        BinaryOp::And => own & !other | wanted,
        BinaryOp::Or => own & other | wanted & !other,
        BinaryOp::Xor => wanted ^ other,
        BinaryOp::Eq if wanted == 1 => other,
        BinaryOp::Eq | BinaryOp::Ne => apply(BinaryOp::Add, other, step),
        BinaryOp::Lt if wanted == 0 && dice.below(2) == 0 => other,
        BinaryOp::Lt | BinaryOp::Le if left == (wanted == 1) => apply(BinaryOp::Sub, other, step),
        BinaryOp::Lt | BinaryOp::Le => apply(BinaryOp::Add, other, step),
    }
}

/// Tries values that between them cover every case, if there are few enough.
fn enumerate(circuit: &mut Circuit) -> Option<bool> {
    let cases = cases(circuit)?;
    let count = cases.iter().try_fold(1usize, |count, it| count.checked_mul(it.len()))?;
    if count.checked_mul(circuit.gates.len())? > EFFORT {
        return None;
    }
    Some((0..count).any(|mut number| {
        for (&leaf, values) in circuit.leaves.iter().zip(&cases) {
            circuit.values[leaf] = values[number % values.len()];
            number /= values.len();
        }
        circuit.evaluate_from(0);
        circuit.is_satisfied()
    }))
}

/// For each leaf, all its values, or, if it is only offset and compared with constants, one from
/// each stretch in which those comparisons do not change.
fn cases(circuit: &Circuit) -> Option<Vec<Vec<u128>>> {
    let mut bounds: Vec<Option<Vec<u128>>> = vec![Some(vec![0]); circuit.leaves.len()];
    let shifted = |gate: usize| match circuit.gates[gate].node {
        Node::Binary(BinaryOp::Add, ty, a, b) if !ty.is_float() && circuit.is_constant(b) => {
            (a, circuit.values[b])
        }
        _ => (gate, 0),
    };
    for (at, gate) in circuit.gates.iter().enumerate().filter(|&(at, _)| shifted(at).0 == at) {
        for (operand, shift) in gate.node.operands().map(shifted) {
            let Ok(leaf) = circuit.leaves.binary_search(&operand) else { continue };
            match (circuit.gates[at].node, &mut bounds[leaf]) {
                (Node::Binary(BinaryOp::Eq | BinaryOp::Lt, ty, _, b), Some(bounds))
                    if !ty.is_float() && circuit.is_constant(b) =>
                {
                    let starts =
                        [circuit.values[b], circuit.values[b].wrapping_add(1), 0, ty.sign_bit()];
                    bounds.extend(starts.map(|start| start.wrapping_sub(shift) & ty.mask()));
                }
                (_, bounds) => *bounds = None,
            }
        }
    }
    let values = |(bounds, &leaf): (Option<Vec<u128>>, &usize)| {
        let bits = circuit.gates[leaf].term.bits();
        let mut values =
            bounds.filter(|_| bits > 1).or((bits <= 8).then(|| (0..1 << bits).collect()))?;
        values.sort_unstable();
        values.dedup();
        Some(values)
    };
    bounds.into_iter().zip(&circuit.leaves).map(values).collect()
}

/// A xorshift generator, so that every run guesses alike.
struct Dice(u64);

impl Dice {
    fn below(&mut self, limit: usize) -> usize {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        (self.0 >> 16) as usize % limit
    }
}
