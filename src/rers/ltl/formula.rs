//! Formulas of linear temporal logic, and what they mean on a word that ends in a cycle.

use std::fmt;

use crate::rers::Spelled;

/// What happens at one position of a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Symbol {
    Input(i32),
    Output(i32),
}

impl fmt::Display for Symbol {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Symbol::Input(value) => write!(out, "i{}", Spelled(value)),
            Symbol::Output(value) => write!(out, "o{}", Spelled(value)),
        }
    }
}

/// The other operators are written with these.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Formula {
    True,
    Is(Symbol),
    Not(Box<Formula>),
    And(Box<Formula>, Box<Formula>),
    Next(Box<Formula>),
    Until(Box<Formula>, Box<Formula>),
    /// As `Until`, or else the first holds for ever.
    WeakUntil(Box<Formula>, Box<Formula>),
}

impl Formula {
    pub fn negated(self) -> Formula {
        Formula::Not(self.into())
    }

    pub fn and(self, other: Formula) -> Formula {
        Formula::And(self.into(), other.into())
    }

    pub fn or(self, other: Formula) -> Formula {
        self.negated().and(other.negated()).negated()
    }

    pub fn until(self, other: Formula) -> Formula {
        Formula::Until(self.into(), other.into())
    }

    pub fn weak_until(self, other: Formula) -> Formula {
        Formula::WeakUntil(self.into(), other.into())
    }

    pub fn release(self, other: Formula) -> Formula {
        self.negated().until(other.negated()).negated()
    }

    /// Whether it holds on `stem` followed by `cycle` for ever. This shares nothing with the
    /// automata, whose counterexamples it checks.
    pub fn holds_on(&self, stem: &[Symbol], cycle: &[Symbol]) -> bool {
        self.truths(&[stem, cycle].concat(), stem.len())[0]
    }

    /// By position of a word whose last position is followed by `again`.
    fn truths(&self, word: &[Symbol], again: usize) -> Vec<bool> {
        let of = |formula: &Formula| formula.truths(word, again);
        let after = |at: usize| if at + 1 == word.len() { again } else { at + 1 };
        match self {
            Formula::True => vec![true; word.len()],
            Formula::Is(symbol) => word.iter().map(|other| other == symbol).collect(),
            Formula::Not(a) => of(a).into_iter().map(|holds| !holds).collect(),
            Formula::And(a, b) => of(a).into_iter().zip(of(b)).map(|(a, b)| a && b).collect(),
            Formula::Next(a) => {
                let a = of(a);
                (0..word.len()).map(|at| a[after(at)]).collect()
            }
            Formula::Until(a, b) | Formula::WeakUntil(a, b) => {
                let (a, b) = (of(a), of(b));
                let mut truths = vec![matches!(self, Formula::WeakUntil(..)); word.len()];
                // The first pass settles the start of the cycle, and the second all the rest.
                for at in (again..word.len()).rev().chain((0..word.len()).rev()) {
                    truths[at] = b[at] || (a[at] && truths[after(at)]);
                }
                truths
            }
        }
    }
}
