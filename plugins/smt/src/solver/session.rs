//! A series of related queries on one incremental solver.

use std::rc::Rc;
use std::time::Duration;

use rustc_hash::FxHashMap;
use z3::ast::Bool;

use super::integers::Integers;
use super::sat::{self, Clauses};
use super::translate::Translation;
use super::{Answer, Cancelled, Limit, Outcome, backend, lemmas};
use crate::{Term, Terms};

/// Assertions, checked under assumptions. It serves one table of terms only, and starts
/// Z3 at the first check that needs it.
#[derive(Default)]
pub struct Session<'a> {
    cancelled: Option<Cancelled<'a>>,
    assertions: Vec<Term>,
    core: Vec<Term>,
    clauses: Option<Clauses<'a>>,
    z3: Option<Mirror>,
    integers: Option<Integers>,
}

/// Z3's copy of a session, which may lag behind.
struct Mirror {
    solver: z3::Solver,
    takes_floats: bool,
    translation: Translation,
    asserted: usize,
    /// The literal that stands for each assumption.
    literals: FxHashMap<Term, Bool>,
}

impl<'a> Session<'a> {
    /// A session that gives up soon after `cancelled` starts to hold.
    pub fn until(cancelled: impl Fn() -> bool + Sync + 'a) -> Self {
        Session { cancelled: Some(Rc::new(cancelled)), ..Session::default() }
    }

    /// As [`super::Solver::with_integers`].
    pub fn with_integers(self) -> Self {
        Session { integers: Some(Integers::default()), ..self }
    }

    /// Adds a condition for good.
    pub fn assert(&mut self, condition: Term) {
        if condition != Term::TRUE {
            self.assertions.push(condition);
        }
    }

    /// Whether the assertions and `assumptions` can all hold. Z3 may overrun the limit.
    pub fn check(&mut self, terms: &mut Terms, assumptions: &[Term], limit: Duration) -> Answer {
        let limit = &Limit::new(limit, self.cancelled.clone());
        self.core.clear();
        if self.assertions.contains(&Term::FALSE) {
            return Answer::Unsat;
        } else if assumptions.contains(&Term::FALSE) {
            self.core.push(Term::FALSE);
            return Answer::Unsat;
        }
        loop {
            let roots = [&self.assertions, assumptions].concat();
            let assignment = match self.decide(terms, &terms.cone(&roots), assumptions, limit) {
                Outcome::Sat(assignment) => assignment,
                Outcome::Unsat => return Answer::Unsat,
                Outcome::Unknown => return Answer::Unknown,
            };
            match lemmas::complete(terms, &assignment) {
                Ok(mut model) => {
                    let is_right = roots.iter().all(|&root| model.holds(terms, root));
                    return if is_right { Answer::Sat(Box::new(model)) } else { Answer::Unknown };
                }
                Err(lemmas) => self.assertions.extend(lemmas),
            }
        }
    }

    /// After [`Answer::Unsat`]: assumptions that suffice for it, in their order. There may be
    /// fewer that do.
    pub fn core(&self) -> &[Term] {
        &self.core
    }

    fn decide(
        &mut self,
        terms: &Terms,
        cone: &[Term],
        assumptions: &[Term],
        limit: &Limit<'a>,
    ) -> Outcome {
        if cone.is_empty() {
            return Outcome::Sat(Vec::new());
        } else if limit.left().is_zero() {
            return Outcome::Unknown;
        }
        if let Some(integers) = &mut self.integers {
            let roots = [&self.assertions, assumptions].concat();
            let outcome = integers.decide(terms, (&roots, assumptions.len()), cone, limit);
            if !matches!(outcome, Outcome::Unknown) {
                self.core = std::mem::take(&mut integers.core);
                return outcome;
            }
        }
        if sat::suits(terms, cone) {
            let clauses = Clauses::resume(&mut self.clauses, &self.assertions, limit);
            let outcome = clauses.decide(terms, (&self.assertions, assumptions), cone, limit);
            if matches!(outcome, Outcome::Unsat) {
                self.core = clauses.core(assumptions);
            }
            return outcome;
        }
        let floats = cone.iter().any(|&term| terms.node(term).is_float());
        self.z3.take_if(|z3| floats && !z3.takes_floats);
        let z3 = self.z3.get_or_insert_with(|| Mirror::new(floats));
        z3.catch_up(terms, &self.assertions);
        let literals: Vec<Bool> = assumptions.iter().map(|&it| z3.literal(terms, it)).collect();
        let outcome =
            backend::check(&z3.solver, &literals, (terms, &mut z3.translation), cone, limit);
        match outcome {
            Outcome::Unsat => self.core = backend::core(&z3.solver, assumptions, &literals),
            // A solver that was interrupted is not trusted with another query.
            Outcome::Unknown => self.z3 = None,
            _ => {}
        }
        outcome
    }
}

impl Mirror {
    fn new(takes_floats: bool) -> Self {
        let solver = if takes_floats { backend::general() } else { backend::incremental() };
        // A solver that has never seen a scope would start afresh at each check.
        solver.push();
        let (translation, literals) = Default::default();
        Mirror { solver, takes_floats, translation, asserted: 0, literals }
    }

    fn catch_up(&mut self, terms: &Terms, assertions: &[Term]) {
        for &assertion in &assertions[self.asserted..] {
            self.solver.assert(self.translation.condition(terms, assertion));
        }
        self.asserted = assertions.len();
    }

    fn literal(&mut self, terms: &Terms, assumption: Term) -> Bool {
        let define = || {
            let literal = Bool::fresh_const("a");
            self.solver.assert(literal.implies(self.translation.condition(terms, assumption)));
            literal
        };
        self.literals.entry(assumption).or_insert_with(define).clone()
    }
}
