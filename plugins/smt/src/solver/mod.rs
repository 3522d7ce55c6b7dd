//! Deciding whether conditions can hold together.
//!
//! Each model is checked by our own evaluation before it is handed out, and a solver that gives up
//! yields [`Answer::Unknown`], never [`Answer::Unsat`].

mod backend;
mod bisect;
mod circuit;
mod float;
mod guess;
mod integers;
mod lemmas;
mod model;
mod refutations;
mod sat;
mod session;
mod translate;

use std::rc::Rc;
use std::time::Duration;

use rustc_hash::FxHashMap;

use crate::{Term, Terms};
use backend::{Cancelled, Limit};
use circuit::Circuit;
use integers::Integers;
use sat::Clauses;
use translate::Translation;

#[cfg(test)]
pub(crate) use integers::has_integer_solution;
pub use model::Model;
pub use refutations::{Digest, Refutations};
pub use session::Session;
#[cfg(test)]
pub(crate) use {bisect::escapes, sat::allowed, translate::fold_in_z3};

/// The words of memory that remembered answers may take.
const CACHE_SIZE: usize = 1 << 24;

/// Whether conditions can hold together.
#[derive(Clone, Debug)]
pub enum Answer {
    /// They do in this model.
    Sat(Box<Model>),
    /// They can't.
    Unsat,
    /// The time or the memory ran out.
    Unknown,
}

/// Values for leaves, by rising leaf.
type Assignment = Vec<(Term, u128)>;

/// An answer that takes no account of what holds between leaves.
#[derive(Clone)]
enum Outcome {
    Sat(Assignment),
    Unsat,
    Unknown,
}

/// Decides queries one at a time. It splits each into independent parts and remembers their
/// answers, so it serves one table of terms only.
#[derive(Default)]
pub struct Solver<'a> {
    cancelled: Option<Cancelled<'a>>,
    /// The latest query for the SAT solver, which the next one may well extend or repeat.
    clauses: Option<Clauses<'a>>,
    answers: FxHashMap<Vec<Term>, Outcome>,
    cached: usize,
    is_z3_only: bool,
    integers: Option<Integers>,
    refutations: Option<&'a Refutations>,
}

impl<'a> Solver<'a> {
    /// A solver that gives up soon after `cancelled` starts to hold.
    pub fn until(cancelled: impl Fn() -> bool + Sync + 'a) -> Self {
        Solver { cancelled: Some(Rc::new(cancelled)), ..Solver::default() }
    }

    /// Makes it try arithmetic on integers first, which suits the proofs of invariants.
    pub fn with_integers(self) -> Self {
        Solver { integers: Some(Integers::default()), ..self }
    }

    /// Makes it take answers from earlier runs, and note its own for later ones.
    pub fn remembering(self, refutations: Option<&'a Refutations>) -> Self {
        Solver { refutations, ..self }
    }

    /// Makes it ask Z3 in place of the SAT solver, for a second opinion.
    pub fn with_z3_only(self) -> Self {
        Solver { is_z3_only: true, ..self }
    }

    /// Whether all of `conditions` can hold. Z3 may overrun the limit. With a limit of zero it only
    /// guesses.
    pub fn solve(&mut self, terms: &mut Terms, conditions: &[Term], limit: Duration) -> Answer {
        let limit = &Limit::new(limit, self.cancelled.clone());
        let mut conditions = conditions.to_vec();
        loop {
            let assignment = match self.decide(terms, &conditions, limit) {
                Outcome::Sat(assignment) => assignment,
                Outcome::Unsat => return Answer::Unsat,
                Outcome::Unknown => return Answer::Unknown,
            };
            match lemmas::complete(terms, &assignment) {
                Ok(model) => return Answer::Sat(Box::new(model)),
                Err(_) if limit.left().is_zero() => return Answer::Unknown,
                Err(lemmas) => conditions.extend(lemmas),
            }
        }
    }

    fn decide(&mut self, terms: &mut Terms, conditions: &[Term], limit: &Limit<'a>) -> Outcome {
        let conjuncts = terms.conjuncts(conditions);
        let is_denied =
            |it| terms.negated(it).is_some_and(|it| conjuncts.binary_search(&it).is_ok());
        if conjuncts.iter().any(|&it| it == Term::FALSE || is_denied(it)) {
            return Outcome::Unsat;
        }
        let (mut assignment, mut hard) = (Vec::new(), Vec::new());
        for part in independent_parts(terms, &conjuncts) {
            let outcome = self.answers.get(&part).cloned().unwrap_or_else(|| {
                let outcome = guess::guess(&mut Circuit::new(terms, &part, &terms.cone(&part)));
                self.remember(&part, outcome)
            });
            match outcome {
                Outcome::Sat(values) => assignment.extend(values),
                Outcome::Unsat => return Outcome::Unsat,
                Outcome::Unknown => hard.push(part),
            }
        }
        for part in hard {
            let outcome = self.decide_hard(terms, &part, limit);
            match self.remember(&part, outcome) {
                Outcome::Sat(values) => assignment.extend(values),
                other => return other,
            }
        }
        assignment.sort_unstable();
        Outcome::Sat(assignment)
    }

    fn decide_hard(&mut self, terms: &mut Terms, part: &[Term], limit: &Limit<'a>) -> Outcome {
        let memory = self.refutations.map(|known| (known, refutations::digest(terms, part)));
        let outcome = match memory {
            Some((known, query)) if known.contains(query) => Outcome::Unsat,
            _ => match bisect_cases(terms, part, &limit.halved()) {
                Outcome::Unknown => self.search(terms, part.to_vec(), limit),
                outcome => outcome,
            },
        };
        if let (Outcome::Unsat, Some((known, query))) = (&outcome, memory) {
            known.add(query);
        }
        outcome
    }

    fn remember(&mut self, part: &[Term], outcome: Outcome) -> Outcome {
        self.cached +=
            8 + part.len() + if let Outcome::Sat(it) = &outcome { 4 * it.len() } else { 0 };
        if self.cached > CACHE_SIZE {
            (self.answers, self.cached) = Default::default();
        }
        self.answers.insert(part.to_vec(), outcome.clone());
        outcome
    }

    fn search(&mut self, terms: &mut Terms, mut roots: Vec<Term>, limit: &Limit<'a>) -> Outcome {
        if limit.left().is_zero() {
            return Outcome::Unknown;
        }
        let has_constant_size =
            |terms: &Terms, it| terms.extent(it).is_some_and(|it| it.size.is_constant());
        for term in terms.cone(&roots) {
            if has_constant_size(terms, term) {
                roots.extend(lemmas::well_placed(terms, term));
            }
        }
        let cone = terms.cone(&roots);
        match self.integers.as_mut().map(|it| it.decide(terms, (&roots, 0), &cone, limit)) {
            None | Some(Outcome::Unknown) => {}
            Some(decided) => return decided,
        }
        let mut circuit = Circuit::new(terms, &roots, &cone);
        let outcome = if !self.is_z3_only && sat::suits(terms, &cone) {
            let clauses = Clauses::resume(&mut self.clauses, &roots, limit);
            clauses.decide(terms, (&roots, &[]), &cone, limit)
        } else {
            let (solver, mut translation) =
                (backend::thorough(circuit.has_floats()), Translation::default());
            roots.iter().for_each(|&root| solver.assert(translation.condition(terms, root)));
            backend::check(&solver, &[], (terms, &mut translation), &cone, limit)
        };
        let Outcome::Sat(assignment) = outcome else { return outcome };
        circuit.assign(&assignment);
        if !circuit.is_satisfied() {
            return Outcome::Unknown;
        }
        guess::tidy(terms, &mut circuit);
        Outcome::Sat(circuit.assignment())
    }
}

/// Bisects a query, or each of its cases if it is a disjunction on floats. The conjuncts of a case
/// give its leaves their bounds.
fn bisect_cases(terms: &mut Terms, part: &[Term], limit: &Limit) -> Outcome {
    let mut whole = Circuit::new(terms, part, &terms.cone(part));
    let denied = match *part {
        [only] if whole.has_floats() => {
            terms.negated(only).filter(|&it| terms.conjoined(it).is_some())
        }
        _ => None,
    };
    let Some(denied) = denied else { return bisect::bisect(terms, &mut whole, limit) };
    for opposite in terms.conjuncts(&[denied]) {
        let case = terms.not(opposite);
        let case = terms.conjuncts(&[case]);
        match bisect::bisect(terms, &mut Circuit::new(terms, &case, &terms.cone(&case)), limit) {
            Outcome::Unsat if !limit.left().is_zero() => {}
            Outcome::Sat(assignment) => return Outcome::Sat(assignment),
            _ => return Outcome::Unknown,
        }
    }
    Outcome::Unsat
}

/// Groups conditions so that no two groups share a leaf.
fn independent_parts(terms: &Terms, conditions: &[Term]) -> Vec<Vec<Term>> {
    fn find(leaders: &mut [usize], mut at: usize) -> usize {
        while leaders[at] != at {
            leaders[at] = leaders[leaders[at]];
            at = leaders[at];
        }
        at
    }
    let mut leaders: Vec<usize> = (0..conditions.len()).collect();
    let mut owners = FxHashMap::default();
    let mut pending = Vec::new();
    for (index, &condition) in conditions.iter().enumerate() {
        pending.push(condition);
        while let Some(term) = pending.pop() {
            match owners.insert(term, index) {
                Some(owner) => {
                    let leader = find(&mut leaders, owner);
                    leaders[leader] = index;
                }
                None => pending.extend(terms.node(term).operands().filter(|it| !it.is_constant())),
            }
        }
    }
    let mut parts = vec![Vec::new(); conditions.len()];
    for (index, &condition) in conditions.iter().enumerate() {
        parts[find(&mut leaders, index)].push(condition);
    }
    parts.retain(|part| !part.is_empty());
    parts
}
