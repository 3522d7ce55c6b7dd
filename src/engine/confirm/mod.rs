//! Deciding whether an error path is real. A solver proposes inputs, and only their replay on the
//! concrete machine makes a counterexample.

mod docket;
mod inquiry;
mod relevance;
mod replay;
mod trace;

use slicecheck_sdk::ir::{EdgeId, Op, Step};
use slicecheck_smt::{Fidelity, State};

use super::pace::Pace;
use super::{Counterexample, Reason};
use crate::program::Prepared;

pub(super) use docket::Docket;
pub(super) use inquiry::{Inquiry, Ruling, Suspect};
pub(crate) use replay::{MOST_INPUTS, replay, replay_inputs};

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
    let Some(edge) = path.last().map(|step| step.edge()) else { return Confirmation::Infeasible };
    let mut inquiry = Inquiry::new(prepared, pace, Fidelity::Optimistic);
    let mut confirmation = examine(&mut inquiry, path, edge);
    if !matches!(confirmation, Confirmation::Real(_)) && !inquiry.encoder.is_exact() {
        inquiry = Inquiry::new(prepared, pace, Fidelity::Exact);
        confirmation = examine(&mut inquiry, path, edge);
    }
    let approximation = path.iter().find_map(|step| approximation(prepared, step.edge()));
    match (confirmation, approximation) {
        (Confirmation::Undecided(_), Some(reason)) => Confirmation::Undecided(reason),
        (confirmation, _) => confirmation,
    }
}

fn examine(inquiry: &mut Inquiry, path: &[Step], edge: EdgeId) -> Confirmation {
    let Some(state) = follow(inquiry, path) else {
        return Confirmation::Undecided(
            inquiry.reason(edge, "an error path is too long to be checked"),
        );
    };
    let suspect = Suspect { state, edge, steps: path.len() as u64 };
    match inquiry.examine(&[suspect], inquiry.pace.solver_time()) {
        Some(Ruling::Real(_, counterexample)) => Confirmation::Real(counterexample),
        Some(Ruling::Infeasible) => Confirmation::Infeasible,
        Some(Ruling::Doubtful(_, reason)) => Confirmation::Undecided(reason),
        None => Confirmation::Undecided(inquiry.too_hard(edge)),
    }
}

/// The symbolic state at the end of a path, unless time or memory runs out.
fn follow(inquiry: &mut Inquiry, path: &[Step]) -> Option<State> {
    let (mut state, mut frames) = (inquiry.encoder.initial(), Vec::new());
    for (index, &step) in path.iter().enumerate() {
        let encoder = &mut inquiry.encoder;
        match (step, &inquiry.prepared.program[step.edge()].op) {
            _ if state.is_dead() => break,
            (Step::Return(_), _) => encoder.leave(&mut state, &frames.pop()?),
            (Step::Take(call), Op::Call { .. }) => frames.push(encoder.enter(&mut state, call)),
            (Step::Take(edge), _) => encoder.apply(&mut state, edge),
        }
        if index % 256 == 255 && (inquiry.pace.proceed().is_err() || inquiry.is_full()) {
            return None;
        }
    }
    Some(state)
}

/// Why no counterexample may pass an edge, if none may.
fn approximation(prepared: &Prepared, edge: EdgeId) -> Option<Reason> {
    let message = match &prepared.program[edge].op {
        Op::Approximate { reason } => format!("an error path passes an approximation: {reason}"),
        Op::Unsupported { reason } => format!("not supported: {reason}"),
        _ => return None,
    };
    Some(Reason { message, position: Some(prepared.program[edge].position) })
}
