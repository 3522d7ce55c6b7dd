//! The Büchi automaton of the words that violate a formula, built as far as it is asked for.
//!
//! A state is a set of obligations on the rest of the word. Acceptance is generalised and lies on
//! the moves: a run is accepted if no `until` is put off in all moves from some point on. Exactly one
//! symbol holds at each position, so moves are worked out for a symbol and need no labels.

use super::formula::{Formula, Symbol};
use crate::engine::eca::Interner;

/// A state with more moves on one symbol makes the automaton too large.
const MOST_MOVES: usize = 2000;

/// A set of obligations, one bit each.
pub(super) type Obligations = u128;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Move {
    pub to: Obligations,
    /// The `until` formulas that it puts off.
    pub postponed: Obligations,
}

/// A formula with negations on symbols alone. Operands are ids.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Normal {
    Constant(bool),
    Is(Symbol, bool),
    And(u32, u32),
    Or(u32, u32),
    Next(u32),
    Until(u32, u32),
    Release(u32, u32),
}

#[derive(Default)]
pub(super) struct Automaton {
    formulas: Interner<Normal>,
    /// The formula that each bit stands for.
    obligations: Interner<u32>,
}

const FREE: Move = Move { to: 0, postponed: 0 };

impl Automaton {
    /// Its first state.
    pub const START: Obligations = 1;

    pub fn violating(formula: &Formula) -> Automaton {
        let mut automaton = Automaton::default();
        let root = automaton.normalise(formula, false);
        automaton.obligations.id(root);
        automaton
    }

    /// The formula if it is to hold, and otherwise its negation.
    fn normalise(&mut self, formula: &Formula, holds: bool) -> u32 {
        let mut both = |a, b| (self.normalise(a, holds), self.normalise(b, holds));
        let normal = match formula {
            Formula::Not(a) => return self.normalise(a, !holds),
            Formula::True => Normal::Constant(holds),
            Formula::Is(symbol) => Normal::Is(*symbol, holds),
            Formula::Next(a) => Normal::Next(self.normalise(a, holds)),
            Formula::And(a, b) => {
                let (a, b) = both(a, b);
                if holds { Normal::And(a, b) } else { Normal::Or(a, b) }
            }
            Formula::Until(a, b) => {
                let (a, b) = both(a, b);
                if holds { Normal::Until(a, b) } else { Normal::Release(a, b) }
            }
            Formula::WeakUntil(a, b) => {
                let (a, b) = both(a, b);
                let either =
                    self.formulas.id(if holds { Normal::Or(a, b) } else { Normal::And(a, b) });
                if holds { Normal::Release(b, either) } else { Normal::Until(b, either) }
            }
        };
        self.formulas.id(normal)
    }

    /// The moves from a state over several symbols in a row; `None` if they are too many.
    pub fn moves(&mut self, from: Obligations, word: &[Symbol]) -> Option<Vec<Move>> {
        let mut moves = vec![Move { to: from, postponed: Obligations::MAX }];
        for &symbol in word {
            let mut longer = Vec::new();
            for first in moves {
                let mut seconds = vec![FREE];
                for bit in (0..Obligations::BITS).filter(|bit| first.to >> bit & 1 == 1) {
                    seconds = both(&seconds, &self.ways(self.obligations[bit], symbol)?)?;
                }
                let joined =
                    |second: Move| Move { postponed: first.postponed & second.postponed, ..second };
                longer.extend(seconds.into_iter().map(joined));
            }
            moves = weakest(longer)?;
        }
        Some(moves)
    }

    /// The ways in which a formula can hold at a position with this symbol.
    fn ways(&mut self, formula: u32, symbol: Symbol) -> Option<Vec<Move>> {
        let only_if = |holds: bool| Some(if holds { vec![FREE] } else { Vec::new() });
        match self.formulas[formula] {
            Normal::Constant(holds) => only_if(holds),
            Normal::Is(other, holds) => only_if((other == symbol) == holds),
            Normal::And(a, b) => both(&self.ways(a, symbol)?, &self.ways(b, symbol)?),
            Normal::Or(a, b) => weakest([self.ways(a, symbol)?, self.ways(b, symbol)?].concat()),
            Normal::Next(a) => Some(vec![Move { to: self.bit(a), ..FREE }]),
            Normal::Until(a, b) => {
                let later = Move { to: self.bit(formula), postponed: self.bit(formula) };
                weakest([self.ways(b, symbol)?, both(&self.ways(a, symbol)?, &[later])?].concat())
            }
            Normal::Release(a, b) => {
                let later = vec![Move { to: self.bit(formula), ..FREE }];
                both(&self.ways(b, symbol)?, &[self.ways(a, symbol)?, later].concat())
            }
        }
    }

    fn bit(&mut self, formula: u32) -> Obligations {
        1 << self.obligations.id(formula)
    }
}

/// The ways to do one of each.
fn both(left: &[Move], right: &[Move]) -> Option<Vec<Move>> {
    let join = |a: Move, b: &Move| Move { to: a.to | b.to, postponed: a.postponed | b.postponed };
    weakest(left.iter().flat_map(|&a| right.iter().map(move |b| join(a, b))).collect())
}

/// Drops each move that asks for more than another.
fn weakest(mut moves: Vec<Move>) -> Option<Vec<Move>> {
    moves.sort_unstable();
    let mut kept: Vec<Move> = Vec::new();
    for it in moves {
        if !kept.iter().any(|weak| weak.to & !it.to == 0 && weak.postponed & !it.postponed == 0) {
            kept.push(it);
        }
        if kept.len() > MOST_MOVES {
            return None;
        }
    }
    Some(kept)
}
