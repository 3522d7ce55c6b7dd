//! Deciding whether an error path is real. A solver proposes inputs, and only their replay on the
//! concrete machine makes a counterexample.

mod replay;
mod trace;

use std::time::Duration;

use slicecheck_sdk::ir::{EdgeId, Op, Step};
use slicecheck_smt::{Answer, Encoder, Fidelity, Solver, State};

use super::pace::Pace;
use super::{Counterexample, Reason};
use crate::program::Prepared;

pub(crate) use replay::{replay, replay_inputs};

/// What became of an error path.
pub(crate) enum Confirmation {
    /// An execution reaches its target.
    Real(Counterexample),
    /// No execution takes it.
    Infeasible,
    /// Neither could be shown.
    Undecided(Reason),
}

/// Examines a path from the program's start that ends with a `Reach` edge.
pub(crate) fn confirm(prepared: &Prepared, path: &[Step], pace: &Pace) -> Confirmation {
    let (control, program) = (pace.control(), &prepared.program);
    let stopped = || control.stopped().is_some();
    let Some(reach) = path.last().map(|step| step.edge()) else { return Confirmation::Infeasible };
    let attempt = |fidelity| {
        let mut encoder = Encoder::new(program, &prepared.facts, fidelity);
        let confirmation = match follow(prepared, &mut encoder, path, pace) {
            Some(state) => {
                let suspect = Suspect { state: &state, reach, steps: path.len() as u64 };
                let solver = &mut Solver::until(&stopped);
                suspect.examine(prepared, (&mut encoder, solver), pace.solver_time(), pace)
            }
            None => undecided(prepared, reach, "an error path is too long to be checked"),
        };
        (confirmation, encoder.is_exact())
    };
    let confirmation = match attempt(Fidelity::Optimistic) {
        (real @ Confirmation::Real(_), _) | (real, true) => real,
        _ => attempt(Fidelity::Exact).0,
    };
    let approximation = path.iter().find_map(|step| approximation(prepared, step.edge()));
    match (confirmation, approximation) {
        (Confirmation::Undecided(_), Some(reason)) => Confirmation::Undecided(reason),
        (confirmation, _) => confirmation,
    }
}

/// The symbolic state at the end of a path, unless time or memory runs out.
fn follow(prepared: &Prepared, encoder: &mut Encoder, path: &[Step], pace: &Pace) -> Option<State> {
    let (mut state, mut frames) = (encoder.initial(), Vec::new());
    for (index, &step) in path.iter().enumerate() {
        match (step, &prepared.program[step.edge()].op) {
            _ if state.is_dead() => break,
            (Step::Return(_), _) => encoder.leave(&mut state, &frames.pop()?),
            (Step::Take(call), Op::Call { .. }) => frames.push(encoder.enter(&mut state, call)),
            (Step::Take(edge), _) => encoder.apply(&mut state, edge),
        }
        if index % 256 == 255 && (pace.proceed().is_err() || is_full(encoder)) {
            return None;
        }
    }
    Some(state)
}

/// Whether an encoder has used up the memory that one strategy may take.
pub(super) fn is_full(encoder: &Encoder) -> bool {
    encoder.footprint() > 400 << 20
}

/// The executions of a symbolic state that stands before a `Reach` edge.
pub(super) struct Suspect<'a> {
    pub state: &'a State,
    pub reach: EdgeId,
    /// None of them takes more steps.
    pub steps: u64,
}

impl Suspect<'_> {
    /// Looks for a real one among them. Each solver call may take `limit`.
    pub fn examine(
        &self,
        prepared: &Prepared,
        (encoder, solver): (&mut Encoder, &mut Solver),
        limit: Duration,
        pace: &Pace,
    ) -> Confirmation {
        let undecided = |message| undecided(prepared, self.reach, message);
        let gave_up = || undecided("the solver could not decide an error path in time");
        let mut conditions = vec![encoder.guard(self.state.path()), self.state.faithful()];
        let mut model = match solver.solve(&mut encoder.terms, &conditions, limit) {
            Answer::Sat(model) => model,
            Answer::Unknown => return gave_up(),
            Answer::Unsat => {
                return match solver.solve(&mut encoder.terms, &conditions[..1], limit) {
                    Answer::Unsat => Confirmation::Infeasible,
                    Answer::Unknown => gave_up(),
                    Answer::Sat(_) => undecided(
                        "an error path needs an invalid access to memory, an approximation, or a write by unknown code",
                    ),
                };
            }
        };
        conditions.extend(encoder.machine_addresses(self.state, &mut model));
        let replay = |encoder: &Encoder, model| {
            let mut witness = encoder.witness(self.state, model);
            replay(prepared, &mut witness, self.steps.saturating_add(1), pace).and_then(
                |(target, found)| {
                    let is_meant = prepared.program[self.reach].op == Op::Reach { target };
                    if is_meant { Ok(found) } else { Err(None) }
                },
            )
        };
        let replayed = replay(encoder, *model).or_else(|failure| {
            match solver.solve(&mut encoder.terms, &conditions, limit) {
                Answer::Sat(model) => replay(encoder, *model),
                _ => Err(failure),
            }
        });
        match replayed {
            Ok(counterexample) => Confirmation::Real(counterexample),
            Err(Some(reason)) => Confirmation::Undecided(reason),
            Err(None) => undecided(
                "the inputs found for an error path do not reach the target when replayed",
            ),
        }
    }
}

fn undecided(prepared: &Prepared, edge: EdgeId, message: &str) -> Confirmation {
    let position = Some(prepared.program[edge].position);
    Confirmation::Undecided(Reason { message: message.to_owned(), position })
}

/// Why no counterexample may pass an edge, if none may.
pub(super) fn approximation(prepared: &Prepared, edge: EdgeId) -> Option<Reason> {
    let message = match &prepared.program[edge].op {
        Op::Approximate { reason } => format!("an error path passes an approximation: {reason}"),
        Op::Unsupported { reason } => format!("not supported: {reason}"),
        _ => return None,
    };
    Some(Reason { message, position: Some(prepared.program[edge].position) })
}
