//! Queries on integers as clauses for a SAT solver. Z3 spends most of an easy query on building
//! its own terms, and can't go on with a hard one after a pause.

mod gates;
mod words;

use std::cell::Cell;

use batsat::{Callbacks, Lit, SolverInterface, SolverOpts, lbool};
use rustc_hash::{FxHashMap, FxHashSet};
use slicecheck_sdk::ir::BinaryOp;

use super::{Limit, Outcome};
use crate::{Node, Term, Terms};
use gates::{Bit, Gates};
use words::Word;

/// A gate with its clauses takes about 300 bytes.
const MOST_GATES: usize = 1_500_000;
/// The decisions between two looks at the clock.
const STRIDE: u32 = 256;

struct Watch<'a> {
    limit: Limit<'a>,
    decisions: Cell<u32>,
    is_up: Cell<bool>,
}

impl<'a> Watch<'a> {
    fn new(limit: &Limit<'a>) -> Self {
        Watch { limit: limit.clone(), decisions: Cell::new(0), is_up: Cell::new(false) }
    }
}

impl Callbacks for Watch<'_> {
    fn stop(&self) -> bool {
        self.decisions.set(self.decisions.get().wrapping_add(1));
        if self.decisions.get().is_multiple_of(STRIDE) {
            self.is_up.set(self.limit.left().is_zero());
        }
        self.is_up.get()
    }
}

/// Whether terms suit the SAT solver. Z3 has floats, and its algebra helps with products.
pub(super) fn suits(terms: &Terms, cone: &[Term]) -> bool {
    cone.iter().all(|&term| match terms.node(term) {
        node if node.is_float() => false,
        Node::Binary(BinaryOp::Mul | BinaryOp::Div | BinaryOp::Rem, .., b) => b.is_constant(),
        _ => true,
    })
}

/// Some assertions, with all that the solver has learnt about them.
pub(super) struct Clauses<'a> {
    gates: Gates,
    words: FxHashMap<Term, Word>,
    /// By gate, once its clauses are there. Bits that no condition depends on get none.
    literals: Vec<Option<Lit>>,
    solver: batsat::Solver<Watch<'a>>,
    asserted: FxHashSet<Term>,
}

impl<'a> Clauses<'a> {
    fn new(limit: &Limit<'a>) -> Self {
        let (gates, words, literals, asserted) = Default::default();
        let solver = batsat::Solver::new(SolverOpts::default(), Watch::new(limit));
        Clauses { gates, words, literals, solver, asserted }
    }

    /// Those in a slot if they have asserted nothing but some of these conditions, or else new ones.
    pub fn resume<'s>(
        slot: &'s mut Option<Self>,
        conditions: &[Term],
        limit: &Limit<'a>,
    ) -> &'s mut Self {
        let conditions: FxHashSet<Term> = conditions.iter().copied().collect();
        slot.take_if(|it| !it.asserted.is_subset(&conditions) || it.is_full());
        slot.get_or_insert_with(|| Clauses::new(limit))
    }

    /// Asserts more conditions, and decides all under some assumptions. `cone` is that of both, and
    /// has no floats.
    pub fn decide(
        &mut self,
        terms: &Terms,
        (conditions, assumptions): (&[Term], &[Term]),
        cone: &[Term],
        limit: &Limit<'a>,
    ) -> Outcome {
        for &term in cone {
            self.translate(terms, term);
            if self.is_full() {
                return Outcome::Unknown;
            }
        }
        for &condition in conditions {
            if self.asserted.insert(condition) {
                let literal = self.condition(terms, condition);
                self.solver.add_clause_reuse(&mut vec![literal]);
            }
        }
        let assumed: Vec<Lit> = assumptions.iter().map(|&it| self.condition(terms, it)).collect();
        *self.solver.cb_mut() = Watch::new(limit);
        match self.solver.solve_limited(&assumed) {
            answer if answer == lbool::FALSE => Outcome::Unsat,
            answer if answer == lbool::TRUE => {
                let leaves = cone.iter().filter(|&&it| matches!(terms.node(it), Node::Leaf(_)));
                Outcome::Sat(leaves.map(|&leaf| (leaf, self.value(terms, leaf))).collect())
            }
            _ => Outcome::Unknown,
        }
    }

    /// After `Unsat`: those of its assumptions that it took.
    pub fn core(&self, assumptions: &[Term]) -> Vec<Term> {
        let denied: FxHashSet<Lit> = self.solver.unsat_core().iter().copied().collect();
        let is_denied = |it: &Term| denied.contains(&!literal(&self.literals, self.words[it][0]));
        assumptions.iter().copied().filter(is_denied).collect()
    }

    fn is_full(&self) -> bool {
        self.gates.list.len() > MOST_GATES
    }

    fn condition(&mut self, terms: &Terms, condition: Term) -> Lit {
        self.translate(terms, condition);
        self.define(self.words[&condition][0])
    }

    /// Makes the circuit of a term whose operands, constants aside, have theirs.
    fn translate(&mut self, terms: &Terms, term: Term) {
        if !self.words.contains_key(&term) {
            let node = terms.node(term);
            node.operands().filter(|it| it.is_constant()).for_each(|it| self.translate(terms, it));
            let word = self.gates.node(term.bits().into(), node.map(|it| &self.words[&it][..]));
            self.words.insert(term, word);
        }
    }

    /// Adds the clauses of a bit and of all below it, without recursion.
    fn define(&mut self, root: Bit) -> Lit {
        let Clauses { gates, literals, solver, .. } = self;
        literals.resize(gates.list.len(), None);
        let (mut pending, mut buffer) = (vec![root], Vec::new());
        while let Some(&bit) = pending.last() {
            let (gate, waiting) = (&gates.list[bit.gate()], pending.len());
            if literals[bit.gate()].is_none() {
                pending.extend(gate.operands().iter().filter(|it| literals[it.gate()].is_none()));
                if pending.len() > waiting {
                    continue;
                }
                literals[bit.gate()] = Some(Lit::new(solver.new_var_default(), true));
                gate.clauses(bit.negated_if(bit.is_negated()), |clause| {
                    buffer.clear();
                    buffer.extend(clause.iter().map(|&it| literal(literals, it)));
                    solver.add_clause_reuse(&mut buffer);
                });
            }
            pending.pop();
        }
        literal(literals, root)
    }

    /// A leaf's value in the solver's model. Its bits that do not matter are as it prefers.
    fn value(&self, terms: &Terms, leaf: Term) -> u128 {
        let preferred = terms.preferred(leaf);
        let place = |(at, bit): (usize, &Bit)| match self.literals.get(bit.gate()) {
            Some(&Some(literal)) => u128::from(self.solver.value_lit(literal) == lbool::TRUE) << at,
            _ => preferred & 1 << at,
        };
        self.words[&leaf].iter().enumerate().map(place).sum()
    }
}

fn literal(literals: &[Option<Lit>], bit: Bit) -> Lit {
    let plain = literals[bit.gate()].expect("operands are defined first");
    if bit.is_negated() { !plain } else { plain }
}

/// What the clauses make of some terms whose leaves have the given values: whether they allow these
/// values for the terms too, and whether they allow others.
#[cfg(test)]
pub(crate) fn allowed(
    terms: &mut Terms,
    leaves: &[(Term, u128)],
    values: &[(Term, u128)],
) -> [bool; 2] {
    use slicecheck_sdk::ir::Type;
    let pin = |terms: &mut Terms, pairs: &[(Term, u128)]| {
        pairs.iter().fold(Term::TRUE, |all, &(term, value)| {
            let value = terms.number(term.bits(), value);
            let own = terms.share(1, Node::Binary(BinaryOp::Eq, term.unsigned(), term, value));
            terms.share(1, Node::Binary(BinaryOp::And, Type::BOOL, all, own))
        })
    };
    let (given, right) = (pin(terms, leaves), pin(terms, values));
    [right, terms.not(right)].map(|goal| {
        let (limit, roots) = (&Limit::new(std::time::Duration::MAX, None), [given, goal]);
        let outcome = Clauses::new(limit).decide(terms, (&roots, &[]), &terms.cone(&roots), limit);
        !matches!(outcome, Outcome::Unsat)
    })
}
