//! Bounded checking: all executions up to a bound in one formula, whose states are merged wherever
//! paths meet. With loops and recursion summed up, and not cut off, the same walk is k-induction.

mod claims;
pub(super) mod induction;
mod loops;
mod summaries;
mod walk;

use std::time::{Duration, Instant};

use slicecheck_smt::{Answer, Fidelity, State, Term};

use super::board::Board;
use super::confirm::{Docket, Inquiry, Ruling, Suspect};
use super::pace::{Pace, Stop};
use crate::program::Prepared;
use loops::Loops;
use walk::Walk;

/// The question whether a bound suffices may always take this long.
const GLANCE: Duration = Duration::from_millis(200);

/// Raises the bound until it covers every execution.
pub(super) fn run(prepared: &Prepared, board: &Board, pace: &Pace) -> Result<(), Stop> {
    let loops = Loops::new(prepared);
    let (mut bound, mut fidelity) = (1u32, Fidelity::Optimistic);
    loop {
        let started = Instant::now();
        let mut inquiry = Inquiry::new(prepared, pace, fidelity).remembering(board);
        let mut docket = Docket::new(&prepared.program, board);
        let Some(unrolled) = Walk::new(&mut inquiry, &loops, bound, None).finish() else { break };
        if !settle(&mut inquiry, &mut docket, unrolled.suspects)? {
            break;
        }
        let may_prove = docket.may_prove_any();
        let matters = |state: &State| {
            let guard = inquiry.encoder.guard(state.path());
            let needed = if may_prove { Term::TRUE } else { state.faithful() };
            inquiry.encoder.terms.and(guard, needed)
        };
        let cut_off: Vec<Term> = unrolled.cut_off.iter().map(matters).collect();
        let goes_on = inquiry.any(cut_off);
        let limit = started.elapsed().max(GLANCE).min(pace.solver_time());
        if !matches!(inquiry.solve(&[goes_on], limit), Answer::Unsat) {
            bound = bound.saturating_add(bound.div_ceil(2));
        } else if inquiry.encoder.is_exact() {
            docket.close();
            break;
        } else {
            fidelity = Fidelity::Exact;
        }
    }
    pace.proceed()
}

/// Posts a ruling on each of the suspects, and says whether the solver managed that.
fn settle(
    inquiry: &mut Inquiry,
    docket: &mut Docket,
    mut suspects: Vec<Suspect>,
) -> Result<bool, Stop> {
    loop {
        suspects.retain(|suspect| docket.is_open(suspect.edge));
        match inquiry.persist(|inquiry, limit| inquiry.examine(&suspects, limit))? {
            None => return Ok(false),
            Some(Ruling::Infeasible) => return Ok(true),
            Some(ruling) => {
                if let Ruling::Doubtful(edge, _) = ruling {
                    suspects.retain(|suspect| suspect.edge != edge);
                }
                docket.post(ruling);
            }
        }
    }
}
