//! k-induction, strengthened with those guessed claims that turn out to keep one another true.

use std::time::Duration;

use rustc_hash::FxHashMap;
use slicecheck_smt::{Answer, Fidelity, Term};

use super::claims::Guesses;
use super::loops::Loops;
use super::summaries::{Hypotheses, Hypothesis, Obligation};
use super::walk::Walk;
use crate::engine::board::Board;
use crate::engine::confirm::{Docket, Inquiry, Suspect};
use crate::engine::pace::{Pace, Stop};
use crate::program::Prepared;

/// The numbers of iterations that are assumed to have gone well.
const DEPTHS: [u32; 5] = [0, 1, 2, 4, 8];
/// A claim whose proof takes longer than this is not cheap.
const PROOF_TIME: Duration = Duration::from_millis(100);

pub(in crate::engine) fn run(prepared: &Prepared, board: &Board, pace: &Pace) -> Result<(), Stop> {
    let loops = Loops::new(prepared);
    let mut hypotheses = Hypotheses::new(Guesses::new(&prepared.program));
    for depth in DEPTHS {
        let (mut inquiry, met) = loop {
            let mut inquiry =
                Inquiry::new(prepared, pace, Fidelity::Exact).with_integers().remembering(board);
            let walk = Walk::new(&mut inquiry, &loops, depth, Some(&mut hypotheses));
            let Some(met) = walk.finish() else { return pace.proceed() };
            match broken(&mut inquiry, &met.obligations)? {
                broken if broken.is_empty() => break (inquiry, met),
                broken => hypotheses.refuted.extend(broken),
            }
        };
        let mut docket = Docket::new(&prepared.program, board);
        if !met.cut_off.is_empty() || !sift(&mut inquiry, &mut docket, met.suspects)? {
            break;
        }
        docket.close();
        if !met.is_summed_up {
            break;
        }
    }
    pace.proceed()
}

/// Some of the hypotheses that are not shown to hold; none if all do.
fn broken(inquiry: &mut Inquiry, obligations: &[Obligation]) -> Result<Vec<Hypothesis>, Stop> {
    inquiry.pace.proceed()?;
    let any = inquiry.any(obligations.iter().map(|it| it.breach));
    match inquiry.solve(&[any], inquiry.pace.solver_time().min(20 * PROOF_TIME)) {
        Answer::Unsat => return Ok(Vec::new()),
        Answer::Sat(mut model) => {
            let breached =
                obligations.iter().filter(|it| model.holds(&inquiry.encoder.terms, it.breach));
            let broken: Vec<_> = breached.map(|it| it.hypothesis).collect();
            if !broken.is_empty() {
                return Ok(broken);
            }
        }
        Answer::Unknown => {}
    }
    let mut breaches = FxHashMap::<Hypothesis, Vec<Term>>::default();
    obligations.iter().for_each(|it| breaches.entry(it.hypothesis).or_default().push(it.breach));
    let mut broken = Vec::new();
    for (hypothesis, breaches) in breaches {
        inquiry.pace.proceed()?;
        let any = inquiry.any(breaches);
        if !matches!(inquiry.solve(&[any], PROOF_TIME), Answer::Unsat) {
            broken.push(hypothesis);
        }
    }
    Ok(broken)
}

/// Notes the targets that a suspect may get to, and says whether the solver found them all.
fn sift(
    inquiry: &mut Inquiry,
    docket: &mut Docket,
    mut suspects: Vec<Suspect>,
) -> Result<bool, Stop> {
    loop {
        suspects.retain(|suspect| docket.may_prove(suspect.edge));
        let guards: Vec<Term> =
            suspects.iter().map(|it| inquiry.encoder.guard(it.state.path())).collect();
        match inquiry.persist(|inquiry, limit| inquiry.find(&guards, limit))? {
            Some(Some((index, _))) => docket.doubt(suspects[index].edge),
            Some(None) => return Ok(true),
            None => return Ok(false),
        }
    }
}
