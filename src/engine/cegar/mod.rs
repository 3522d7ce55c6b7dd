//! Counterexample-guided abstraction refinement, for any product of domains and many targets.
//!
//! | The paper | Here |
//! |---|---|
//! | Algorithm 1, `CEGAR` | [`Analysis::cegar`] |
//! | Algorithm 2, `Refine` | [`refine::classic`] |
//! | Algorithm 3, `ExtractSlicedPrefixes` | [`prefixes::extract_sliced_prefixes`] |
//! | Algorithm 4, `Refine+` | [`refine::with_selection`] |

mod candidates;
mod errors;
mod evidence;
mod prefixes;
mod refine;

use std::cell::OnceCell;
use std::time::Duration;

use slicecheck_sdk::domain::Task;
use slicecheck_sdk::ir::Op;

use super::board::Board;
use super::confirm::{Confirmation, confirm};
use super::pace::{Pace, Stop};
use super::product::{Member, Product};
use super::reach::{ErrorPath, ErrorState, Reach};
use super::reuse::{Names, Reuse};
use super::{Cegar, PrecisionScope, Reason, Refine, Restart, Run};
use crate::program::Prepared;
use candidates::Notes;
use errors::Errors;

/// A program to which inlining would add more edges than this is better served by summaries.
const INLINING_BUDGET: usize = 3000;

/// Runs CEGAR until it has nothing more to say about any target.
pub(super) fn run(run: &Run, board: &Board, pace: &Pace, settings: &Cegar) -> Result<(), Stop> {
    let inlined = settings.inline.then(|| run.prepared.inlined(INLINING_BUDGET)).flatten();
    let prepared = inlined.as_ref().unwrap_or(run.prepared);
    let task = Task {
        program: &prepared.program,
        facts: &prepared.facts,
        local_precision: settings.precision == PrecisionScope::Location,
        time_left: &|| pace.proceed().map_or(Duration::ZERO, |()| pace.solver_time()),
        is_stopped: &|| run.control.stopped().is_some(),
    };
    match Product::new(&settings.domains, run.domains, task) {
        Ok(product) => {
            let keeps_links = settings.restart == Restart::Lazy || run.plan.exports;
            let reach = Reach::new(prepared, pace, product, keeps_links);
            let (errors, notes) = Default::default();
            let mut analysis = Analysis {
                run,
                board,
                pace,
                settings,
                prepared,
                reach,
                errors,
                notes,
                is_pruned: false,
            };
            match run.reuse {
                Some(earlier) => analysis.cegar_from(earlier),
                None => analysis.cegar(),
            }
        }
        Err(message) => {
            board.give_up_all(&Reason { message, position: None });
            Ok(())
        }
    }
}

struct Analysis<'p> {
    run: &'p Run<'p>,
    board: &'p Board<'p>,
    pace: &'p Pace<'p>,
    settings: &'p Cegar,
    prepared: &'p Prepared,
    reach: Reach<'p>,
    errors: Errors,
    notes: Notes,
    /// Whether some states were made under an earlier precision.
    is_pruned: bool,
}

/// An error path under examination.
struct Suspect {
    error: ErrorState,
    path: ErrorPath,
    confirmation: OnceCell<Confirmation>,
}

impl Analysis<'_> {
    /// Algorithm 1.
    fn cegar(&mut self) -> Result<(), Stop> {
        self.restart();
        while let Some(suspect) = self.next_error_path()? {
            let pivot = match self.settings.refinement {
                Refine::Classic => refine::classic(self, &suspect)?,
                Refine::Sliced | Refine::InterpolateAll => refine::with_selection(self, &suspect)?,
            };
            match pivot {
                Some(pivot) if self.settings.restart == Restart::Lazy && pivot > 0 => {
                    self.prune(&suspect.path, pivot)
                }
                Some(_) => self.restart(),
                // No domain learns anything from the path, so it may well be feasible.
                None => self.settle(suspect),
            }
        }
        self.prove_unreached()
    }

    /// Starts from an earlier run's precision, and leaves its own on the board.
    fn cegar_from(&mut self, earlier: &Reuse) -> Result<(), Stop> {
        let names = Names::new(&self.prepared.program);
        let product = self.settings.domains.join(" ");
        let key = |domain: &str| {
            format!("{domain} in {product}{}", if self.settings.inline { ", inlined" } else { "" })
        };
        for Member { name, domain, .. } in &mut self.reach.product.members {
            earlier
                .precisions
                .get(&key(name))
                .inspect(|precision| domain.adopt(&names.import(precision)));
        }
        let result = self.cegar();
        for Member { name, domain, .. } in &mut self.reach.product.members {
            self.board.learnt().precisions.insert(key(name), names.export(&domain.precision()));
        }
        result
    }

    fn restart(&mut self) {
        self.reach.restart();
        self.errors.clear();
        self.is_pruned = false;
    }

    fn prune(&mut self, path: &ErrorPath, pivot: usize) {
        self.reach.prune(path, pivot);
        self.errors.retain(|error| self.reach.still_has(error));
        self.is_pruned = true;
    }

    /// The paper's `IsFeasible`, bit-precise. It is asked at most once for a path.
    fn confirmation<'s>(&self, suspect: &'s Suspect) -> &'s Confirmation {
        suspect.confirmation.get_or_init(|| {
            let edge = &self.prepared.program[suspect.error.edge];
            match &edge.op {
                Op::Unsupported { reason } => Confirmation::Undecided(Reason {
                    message: format!("not supported: {reason}"),
                    position: Some(edge.position),
                }),
                _ => confirm(self.prepared, &suspect.path.steps, self.pace),
            }
        })
    }

    /// Reports a path that is real, and sets aside one that is not and can't be refined away.
    fn settle(&mut self, suspect: Suspect) {
        self.confirmation(&suspect);
        let edge = &self.prepared.program[suspect.error.edge];
        let reason = match (suspect.confirmation.into_inner(), &edge.op) {
            (Some(Confirmation::Real(counterexample)), &Op::Reach { target }) => {
                self.export(false);
                return self.board.refute(target, self.with_calls(target, counterexample));
            }
            // The precision may be good enough, and the path run through states that predate it.
            _ if self.is_pruned => return self.restart(),
            (Some(Confirmation::Undecided(reason)), _) => reason,
            _ => {
                let domains = self.settings.domains.join(", ");
                let message = format!(
                    "an error path is infeasible for a reason that the domains ({domains}) can't express"
                );
                Reason { message, position: Some(edge.position) }
            }
        };
        self.set_aside(suspect.error, &suspect.path.steps, reason);
    }
}
