//! From symbolic states that stand before targets to a counterexample, or to the proof of none.

use std::time::{Duration, Instant};

use slicecheck_sdk::ir::{EdgeId, Op, TargetId};
use slicecheck_smt::{Answer, Encoder, Fidelity, Model, Solver, State, Term};

use super::{approximation, replay};
use crate::engine::board::Board;
use crate::engine::pace::{LONGEST_SOLVER_CALL, Pace, Stop};
use crate::engine::{Counterexample, Reason};
use crate::program::Prepared;

/// The bytes that the terms of one strategy may take.
const MEMORY: usize = 400 << 20;

/// The executions of a symbolic state that stands before a `Reach` or an `Unsupported` edge.
#[derive(Clone)]
pub(in crate::engine) struct Suspect {
    pub state: State,
    pub edge: EdgeId,
    /// None of them has taken more steps.
    pub steps: u64,
}

/// What became of some suspects.
pub(in crate::engine) enum Ruling {
    /// One reaches this target, and was replayed.
    Real(TargetId, Counterexample),
    /// None of them has an execution.
    Infeasible,
    /// One before this edge may have an execution, but yields no counterexample.
    Doubtful(EdgeId, Reason),
}

/// An encoder with its solver.
pub(in crate::engine) struct Inquiry<'p> {
    pub prepared: &'p Prepared,
    pub pace: &'p Pace<'p>,
    pub encoder: Encoder<'p>,
    solver: Solver<'p>,
}

impl<'p> Inquiry<'p> {
    pub fn new(prepared: &'p Prepared, pace: &'p Pace<'p>, fidelity: Fidelity) -> Self {
        let control = pace.control();
        let encoder = Encoder::new(&prepared.program, &prepared.facts, fidelity);
        Inquiry { prepared, pace, encoder, solver: Solver::until(|| control.stopped().is_some()) }
    }

    /// See [`Solver::with_integers`].
    pub fn with_integers(self) -> Self {
        Inquiry { solver: self.solver.with_integers(), ..self }
    }

    /// Makes its solver use what the board has from an earlier run.
    pub fn remembering(self, board: &'p Board) -> Self {
        Inquiry { solver: self.solver.remembering(board.refutations.as_ref()), ..self }
    }

    /// Whether it has used up the memory that it may take.
    pub fn is_full(&self) -> bool {
        self.encoder.footprint() > MEMORY
    }

    pub fn solve(&mut self, conditions: &[Term], limit: Duration) -> Answer {
        self.solver.solve(&mut self.encoder.terms, conditions, limit)
    }

    /// The condition that at least one of these holds.
    pub fn any(&mut self, conditions: impl IntoIterator<Item = Term>) -> Term {
        conditions.into_iter().fold(Term::FALSE, |any, next| self.encoder.terms.or(any, next))
    }

    /// Repeats an attempt that runs out of time, as long as the pace has more time for it.
    pub fn persist<T>(
        &mut self,
        mut attempt: impl FnMut(&mut Self, Duration) -> Option<T>,
    ) -> Result<Option<T>, Stop> {
        loop {
            self.pace.proceed()?;
            let (limit, started) = (self.pace.attempt_time(), Instant::now());
            let result = attempt(self, limit);
            let is_last = limit >= LONGEST_SOLVER_CALL && self.pace.control().remaining().is_none();
            if result.is_some() || is_last || started.elapsed() < limit / 2 {
                return Ok(result);
            }
        }
    }

    /// Looks for a real execution among the suspects; `None` if the solver gives up. Each of its
    /// calls may take `limit`.
    pub fn examine(&mut self, suspects: &[Suspect], limit: Duration) -> Option<Ruling> {
        let guards: Vec<Term> =
            suspects.iter().map(|it| self.encoder.guard(it.state.path())).collect();
        let faithfully = |(suspect, &guard): (&Suspect, &Term)| {
            let is_target = matches!(self.prepared.program[suspect.edge].op, Op::Reach { .. });
            self.encoder
                .terms
                .and(guard, if is_target { suspect.state.faithful() } else { Term::FALSE })
        };
        let faithful: Vec<Term> = suspects.iter().zip(&guards).map(faithfully).collect();
        if let Some((index, model)) = self.find(&faithful, limit)? {
            return Some(self.replay(&suspects[index], faithful[index], model, limit));
        }
        let found = if faithful == guards { None } else { self.find(&guards, limit)? };
        Some(found.map_or(Ruling::Infeasible, |(index, _)| {
            let edge = suspects[index].edge;
            Ruling::Doubtful(edge, approximation(self.prepared, edge).unwrap_or_else(|| self.reason(edge,
                "an error path needs an invalid access to memory, an approximation, or a write by unknown code")))
        }))
    }

    /// One of the conditions that can hold, with a model of it; `None` if the solver gives up.
    pub fn find(&mut self, conditions: &[Term], limit: Duration) -> Option<Option<(usize, Model)>> {
        let any = self.any(conditions.iter().copied());
        match self.solve(&[any], limit) {
            Answer::Sat(mut model) => {
                let terms = &self.encoder.terms;
                let index = conditions.iter().position(|&it| model.holds(terms, it))?;
                Some(Some((index, *model)))
            }
            Answer::Unsat => Some(None),
            Answer::Unknown => None,
        }
    }

    /// Replays a model of `condition`, and if that fails one with the machine's own addresses.
    fn replay(
        &mut self,
        suspect: &Suspect,
        condition: Term,
        mut model: Model,
        limit: Duration,
    ) -> Ruling {
        let mut pinned = self.encoder.machine_addresses(&suspect.state, &mut model);
        pinned.push(condition);
        let replayed =
            self.replay_model(suspect, model).or_else(|failure| match self.solve(&pinned, limit) {
                Answer::Sat(model) => self.replay_model(suspect, *model),
                _ => Err(failure),
            });
        replayed.unwrap_or_else(|reason| {
            let astray = "the inputs found for an error path do not reach the target when replayed";
            Ruling::Doubtful(
                suspect.edge,
                reason.unwrap_or_else(|| self.reason(suspect.edge, astray)),
            )
        })
    }

    fn replay_model(&self, suspect: &Suspect, model: Model) -> Result<Ruling, Option<Reason>> {
        let mut witness = self.encoder.witness(&suspect.state, model);
        let steps = suspect.steps.saturating_add(1);
        let (target, found) = replay(self.prepared, &mut witness, steps, self.pace)?;
        let is_meant = self.prepared.program[suspect.edge].op == Op::Reach { target };
        if is_meant { Ok(Ruling::Real(target, found)) } else { Err(None) }
    }

    /// The reason for suspects before an edge that the solver could not decide.
    pub fn too_hard(&self, edge: EdgeId) -> Reason {
        self.reason(edge, "the solver could not decide an error path in time")
    }

    pub(super) fn reason(&self, edge: EdgeId, message: &str) -> Reason {
        Reason { message: message.to_owned(), position: Some(self.prepared.program[edge].position) }
    }
}
