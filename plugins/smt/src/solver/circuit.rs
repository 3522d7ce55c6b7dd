//! A query laid out flat, for evaluating it many times.

use super::Assignment;
use crate::{Node, Term, Terms};

/// One term of a query. Operands are indexes of earlier gates.
#[derive(Clone, Copy)]
pub(super) struct Gate {
    pub node: Node<usize>,
    pub term: Term,
}

pub(super) struct Circuit {
    pub gates: Vec<Gate>,
    /// By gate.
    pub values: Vec<u128>,
    pub leaves: Vec<usize>,
    /// The gates that must all be true.
    pub roots: Vec<usize>,
}

impl Circuit {
    /// The circuit of some conditions and their cone, with the leaves at their preferred values.
    pub fn new(terms: &Terms, roots: &[Term], cone: &[Term]) -> Self {
        let (mut gates, mut places) = (Vec::new(), Vec::with_capacity(cone.len()));
        let place = |places: &[usize], term| cone.binary_search(&term).ok().map(|at| places[at]);
        for &term in cone {
            let node = terms.node(term).map(|operand| {
                place(&places, operand).unwrap_or_else(|| {
                    gates.push(Gate { node: terms.node(operand).map(|_| 0), term: operand });
                    gates.len() - 1
                })
            });
            places.push(gates.len());
            gates.push(Gate { node, term });
        }
        let roots = roots.iter().filter_map(|&root| place(&places, root)).collect();
        let leaves: Vec<_> =
            (0..gates.len()).filter(|&at| matches!(gates[at].node, Node::Leaf(_))).collect();
        let mut values = vec![0; gates.len()];
        leaves.iter().for_each(|&leaf| values[leaf] = terms.preferred(gates[leaf].term));
        let mut circuit = Circuit { gates, values, leaves, roots };
        circuit.evaluate_from(0);
        circuit
    }

    pub fn set(&mut self, leaf: usize, value: u128) {
        self.values[leaf] = value & self.gates[leaf].term.unsigned().mask();
        self.evaluate_from(leaf);
    }

    pub fn evaluate_from(&mut self, first: usize) {
        for (at, gate) in self.gates.iter().enumerate().skip(first) {
            if !matches!(gate.node, Node::Leaf(_)) {
                self.values[at] = gate.node.map(|it| self.values[it]).compute(gate.term.bits());
            }
        }
    }

    pub fn failing_roots(&self) -> impl Iterator<Item = usize> {
        self.roots.iter().copied().filter(|&root| self.values[root] == 0)
    }

    pub fn is_satisfied(&self) -> bool {
        self.failing_roots().next().is_none()
    }

    pub fn is_constant(&self, gate: usize) -> bool {
        self.gates[gate].term.is_constant()
    }

    pub fn has_floats(&self) -> bool {
        self.gates.iter().any(|gate| gate.node.is_float())
    }

    pub fn assignment(&self) -> Assignment {
        self.leaves.iter().map(|&leaf| (self.gates[leaf].term, self.values[leaf])).collect()
    }

    /// Takes over values for the leaves, given in their order.
    pub fn assign(&mut self, assignment: &Assignment) {
        for (&leaf, &(_, value)) in self.leaves.iter().zip(assignment) {
            self.values[leaf] = value;
        }
        self.evaluate_from(0);
    }
}
