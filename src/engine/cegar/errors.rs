//! The error states of one exploration, and what their absence proves.

use std::collections::VecDeque;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};
use slicecheck_sdk::ir::{Op, Step, TargetId};

use super::{Analysis, Suspect};
use crate::engine::reach::ErrorState;
use crate::engine::{Reason, Stop};

/// With several targets, this much work beyond that done so far may go into finishing an
/// exploration, which proves the targets that it does not reach.
const LOOK_AHEAD_WORK: usize = 20_000;

#[derive(Default)]
pub(super) struct Errors {
    /// All that were met.
    met: Vec<ErrorState>,
    unexamined: VecDeque<ErrorState>,
    /// The hashes of paths that could be neither confirmed nor refined away. They outlast restarts.
    hopeless: FxHashSet<u64>,
}

impl Errors {
    pub fn clear(&mut self) {
        self.retain(|_| false);
    }

    pub fn retain(&mut self, keep: impl Fn(ErrorState) -> bool) {
        self.met.retain(|&error| keep(error));
        self.unexamined.retain(|&error| keep(error));
    }

    fn add(&mut self, error: ErrorState) {
        self.met.push(error);
        self.unexamined.push_back(error);
    }
}

impl Analysis<'_> {
    /// `None` for an unsupported construct.
    fn target_of(&self, error: ErrorState) -> Option<TargetId> {
        match self.prepared.program[error.edge].op {
            Op::Reach { target } => Some(target),
            _ => None,
        }
    }

    /// The path to the next error state that bears on an open target; `None` once all are examined.
    pub(super) fn next_error_path(&mut self) -> Result<Option<Suspect>, Stop> {
        loop {
            self.pace.proceed()?;
            if self.errors.unexamined.is_empty() {
                let Some(error) = self.reach.next_error(usize::MAX)? else { return Ok(None) };
                self.errors.add(error);
                self.look_ahead()?;
            }
            let is_open = |&error: &ErrorState| {
                self.target_of(error).is_none_or(|target| self.board.is_open(target))
            };
            let Some(error) = self.errors.unexamined.front().copied().filter(is_open) else {
                self.errors.unexamined.pop_front();
                continue;
            };
            self.errors.unexamined.pop_front();
            match self.reach.error_path(error) {
                Some(path)
                    if self.errors.hopeless.contains(&FxBuildHasher.hash_one(&path.steps[..])) => {}
                Some(path) => {
                    return Ok(Some(Suspect { error, path, confirmation: Default::default() }));
                }
                None => self.set_aside(
                    error,
                    &[],
                    Reason { message: "an error path is too long".to_owned(), position: None },
                ),
            }
        }
    }

    /// Finishes the exploration if that is cheap, so that easy targets need not wait for hard ones.
    fn look_ahead(&mut self) -> Result<(), Stop> {
        let is_first = self.errors.met.len() == 1;
        if !is_first || !self.run.plan.all_targets || self.board.open_targets().nth(1).is_none() {
            return Ok(());
        }
        let limit = 2 * self.reach.work() + LOOK_AHEAD_WORK;
        while let Some(error) = self.reach.next_error(limit)? {
            self.errors.add(error);
        }
        if self.reach.is_complete() { self.prove_unreached() } else { Ok(()) }
    }

    /// After a complete exploration, proves the targets that it has not met.
    pub(super) fn prove_unreached(&mut self) -> Result<(), Stop> {
        if let Some(message) = self.reach.product.failure() {
            self.board.give_up_all(&Reason { message, position: None });
            return Ok(());
        }
        let reached: Option<FxHashSet<TargetId>> =
            self.errors.met.iter().map(|&error| self.target_of(error)).collect();
        // Past an unsupported construct, anything may happen.
        let Some(reached) = reached else { return Ok(()) };
        if self.board.open_targets().any(|target| !reached.contains(&target)) {
            self.export(true);
        }
        self.board
            .open_targets()
            .filter(|target| !reached.contains(target))
            .for_each(|target| self.board.prove(target));
        self.pace.proceed()
    }

    /// Goes on without an answer for this error state, since another path may yet be real.
    pub(super) fn set_aside(&mut self, error: ErrorState, steps: &[Step], reason: Reason) {
        self.errors.hopeless.insert(FxBuildHasher.hash_one(steps));
        if self.pace.proceed().is_ok() {
            match self.target_of(error) {
                Some(target) => self.board.give_up(target, reason),
                None => self.board.give_up_all(&reason),
            }
        }
    }
}
