//! The targets of a run, shared by its strategies.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use slicecheck_sdk::ir::TargetId;
use slicecheck_smt::Refutations;

use super::reuse::Execution;
use super::{Counterexample, Event, Finding, Outcome, Reason, Reuse, Run, Stop};

/// Where strategies post what they find. The first verdict on a target stands.
pub(crate) struct Board<'a> {
    run: &'a Run<'a>,
    settled: Vec<AtomicBool>,
    findings: Mutex<Vec<Option<Finding>>>,
    learnt: Mutex<Reuse>,
    /// Present if the run hands what it learns to a later one.
    pub refutations: Option<Refutations>,
}

impl<'a> Board<'a> {
    pub fn new(run: &'a Run<'a>) -> Self {
        let targets = run.prepared.program.targets.len();
        let settled = (0..targets).map(|_| AtomicBool::new(false)).collect();
        Board {
            run,
            settled,
            findings: Mutex::new(vec![None; targets]),
            refutations: run.reuse.map(|earlier| Refutations::new(earlier.refuted.clone())),
            learnt: Mutex::new(Reuse {
                executions: Vec::new(),
                winner: None,
                ..run.reuse.cloned().unwrap_or_default()
            }),
        }
    }

    pub fn is_open(&self, target: TargetId) -> bool {
        !self.settled[target.index()].load(Ordering::Relaxed)
    }

    pub fn open_targets(&self) -> impl Iterator<Item = TargetId> {
        self.run.prepared.program.target_ids().filter(|&target| self.is_open(target))
    }

    /// Posts a proof that no execution reaches `target`.
    pub fn prove(&self, target: TargetId) {
        self.settle(target, Finding::Unreachable);
    }

    /// Posts a replayed execution that reaches `target`.
    pub fn refute(&self, target: TargetId, counterexample: Counterexample) {
        if self.run.reuse.is_some() && self.is_open(target) {
            self.learnt().executions.extend(Execution::new(&counterexample));
        }
        self.settle(target, Finding::Reachable(Arc::new(counterexample)));
        if !self.run.plan.all_targets {
            self.run.control.stop(Stop::Finished);
        }
    }

    /// Says why a strategy can't settle `target`. Others still may. The first reason is kept,
    /// unless a later one is the first with a position.
    pub fn give_up(&self, target: TargetId, reason: Reason) {
        let reason = Reason { position: reason.position.filter(|it| it.is_in_source()), ..reason };
        let finding = &mut self.findings()[target.index()];
        let is_vague = matches!(finding, Some(Finding::Open(Reason { position: None, .. })));
        if finding.is_none() || is_vague && reason.position.is_some() {
            *finding = Some(Finding::Open(reason));
        }
    }

    /// As `give_up`, for every open target.
    pub fn give_up_all(&self, reason: &Reason) {
        self.open_targets().for_each(|target| self.give_up(target, reason.clone()));
    }

    /// What the run hands to a later one.
    pub fn learnt(&self) -> MutexGuard<'_, Reuse> {
        self.learnt.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn settle(&self, target: TargetId, finding: Finding) {
        if self.settled[target.index()].swap(true, Ordering::SeqCst) {
            return;
        }
        self.findings()[target.index()] = Some(finding.clone());
        (self.run.emit)(Event::Settled(target, finding));
        if self.settled.iter().all(|settled| settled.load(Ordering::SeqCst)) {
            self.run.control.stop(Stop::Finished);
        }
    }

    fn findings(&self) -> MutexGuard<'_, Vec<Option<Finding>>> {
        self.findings.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn outcome(&self) -> Outcome {
        let control = self.run.control;
        let message =
            control.stopped().map_or("no strategy applies".to_owned(), |stop| stop.to_string());
        let unexplained = || Finding::Open(Reason { message: message.clone(), position: None });
        Outcome {
            findings: self
                .findings()
                .iter()
                .map(|f| f.clone().unwrap_or_else(unexplained))
                .collect(),
            refinements: control.refinements(),
            states: control.states(),
            warnings: Vec::new(),
            reuse: Reuse {
                refuted: self.refutations.iter().flat_map(Refutations::to_keep).collect(),
                ..self.learnt().clone()
            },
        }
    }
}
