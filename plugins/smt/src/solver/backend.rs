//! Setting up and asking Z3's solvers.

use std::rc::Rc;
use std::sync::Once;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use rustc_hash::FxHashSet;
use z3::ast::Bool;
use z3::{Params, SatResult, Tactic};

use super::translate::Translation;
use super::{Assignment, Outcome};
use crate::{Node, Term, Terms};

/// The megabytes that Z3 may take in all before it gives up on a query.
const MEMORY_LIMIT: u32 = 1200;

/// How often a running solver looks whether it is still wanted.
const POLLING: Duration = Duration::from_millis(20);

/// Says whether the answer is no longer wanted. It is called from another thread.
pub(super) type Cancelled<'a> = Rc<dyn Fn() -> bool + Sync + 'a>;

/// When to give up on a query.
#[derive(Clone)]
pub(super) struct Limit<'a> {
    deadline: Instant,
    cancelled: Option<Cancelled<'a>>,
}

impl<'a> Limit<'a> {
    pub fn new(time: Duration, cancelled: Option<Cancelled<'a>>) -> Self {
        Limit { deadline: Instant::now() + time.min(Duration::from_secs(1 << 20)), cancelled }
    }

    pub fn left(&self) -> Duration {
        match &self.cancelled {
            Some(cancelled) if cancelled() => Duration::ZERO,
            _ => self.deadline.saturating_duration_since(Instant::now()),
        }
    }

    pub fn halved(&self) -> Self {
        Limit::new(self.left() / 2, self.cancelled.clone())
    }

    /// Runs a call of Z3, and interrupts it if it is cancelled.
    fn watch<T>(&self, call: impl FnOnce() -> T) -> T {
        let Some(cancelled) = self.cancelled.as_deref().filter(|_| self.left() > 5 * POLLING)
        else {
            return call();
        };
        let context = z3::Context::thread_local();
        let (handle, (running, ended)) = (context.handle(), mpsc::channel::<()>());
        std::thread::scope(|scope| {
            // Without a watcher the call still ends at its deadline.
            let _ = std::thread::Builder::new().spawn_scoped(scope, move || {
                while ended.recv_timeout(POLLING) == Err(RecvTimeoutError::Timeout) {
                    if cancelled() {
                        handle.interrupt();
                    }
                }
            });
            let _running = running;
            call()
        })
    }
}

fn configure() {
    static CONFIGURED: Once = Once::new();
    // We guard each case that the standard leaves open, so Z3 need not add functions for them.
    CONFIGURED.call_once(|| z3::set_global_param("rewriter.hi_fp_unspecified", "true"));
}

/// A solver for many small queries, or for related ones. It takes no floats.
pub(super) fn incremental() -> z3::Solver {
    configure();
    z3::Solver::new_for_logic("QF_BV").unwrap_or_default()
}

/// A solver that takes floats, and gives cores.
pub(super) fn general() -> z3::Solver {
    configure();
    z3::Solver::new()
}

/// A solver for one large query, which it simplifies as a whole first.
pub(super) fn thorough(floats: bool) -> z3::Solver {
    configure();
    let steps: &[&str] = match floats {
        true => &["fpa2bv", "propagate-values", "simplify", "bit-blast", "sat"],
        false => {
            &["propagate-values", "solve-eqs", "simplify", "max-bv-sharing", "bit-blast", "sat"]
        }
    };
    steps
        .iter()
        .fold(Tactic::new("simplify"), |all, step| all.and_then(&Tactic::new(step)))
        .solver()
}

/// After `Unsat`: the assumptions whose literals it took.
pub(super) fn core(solver: &z3::Solver, assumptions: &[Term], literals: &[Bool]) -> Vec<Term> {
    if literals.is_empty() {
        return Vec::new();
    }
    let core: FxHashSet<Bool> = solver.get_unsat_core().into_iter().collect();
    assumptions.iter().zip(literals).filter(|it| core.contains(it.1)).map(|it| *it.0).collect()
}

/// Runs a solver. `cone` holds the leaves whose values are wanted.
pub(super) fn check(
    solver: &z3::Solver,
    assumptions: &[Bool],
    (terms, translation): (&Terms, &mut Translation),
    cone: &[Term],
    limit: &Limit,
) -> Outcome {
    let left = limit.left();
    if left.is_zero() {
        return Outcome::Unknown;
    }
    let mut params = Params::new();
    params.set_u32("timeout", left.as_millis().clamp(1, 1 << 30) as u32);
    params.set_u32("max_memory", MEMORY_LIMIT);
    solver.set_params(&params);
    let result = limit.watch(|| match assumptions {
        [] => solver.check(),
        _ => solver.check_assumptions(assumptions),
    });
    match result {
        SatResult::Unsat => Outcome::Unsat,
        SatResult::Unknown => Outcome::Unknown,
        SatResult::Sat if limit.cancelled.as_ref().is_some_and(|it| it()) => Outcome::Unknown,
        SatResult::Sat => {
            let leaves = cone.iter().filter(|&&term| matches!(terms.node(term), Node::Leaf(_)));
            let assignment = solver.get_model().and_then(|model| {
                let value = |&leaf| Some((leaf, translation.value(terms, &model, leaf)?));
                leaves.map(value).collect::<Option<Assignment>>()
            });
            assignment.map_or(Outcome::Unknown, Outcome::Sat)
        }
    }
}
