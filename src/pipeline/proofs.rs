//! After the verdicts: finding abstractions for the proofs that lack one, and checking the proofs.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Duration;

use slicecheck_sdk::ir::TargetId;

use super::watchdog::{Ending, Signal, Watchdog};
use super::{Analysis, Job, WIND_DOWN};
use crate::engine::{self, Abstraction, Control, Event, Finding, Reason, Run, Strategy};
use crate::program::Prepared;
use crate::proof::{Certificate, Paths, check_abstraction, check_by_unrolling};

/// What certification may take in a run without a time limit.
const USUAL_LIMIT: Duration = Duration::from_secs(60);
/// What a search for invariants may always take.
const GLANCE: Duration = Duration::from_secs(2);

impl Job {
    /// Has the run keep the abstractions that settle targets.
    pub fn export_abstractions(&mut self) {
        self.plan.exports = true;
    }

    /// Lets CEGAR try the targets that another strategy has proved, for about as long as that took.
    pub fn seek_abstractions(self: &Arc<Self>, analysis: &mut Analysis) {
        let left = self.control.remaining().map_or(Duration::MAX, |left| left / 2);
        let findings = analysis.outcome.findings.iter().enumerate();
        let proved = findings.filter(|it| matches!(it.1, Finding::Unreachable));
        let proved = proved.map(|it| TargetId::new(it.0)).collect();
        if !analysis.excludes_all(proved) {
            let found = self.run_cegar(analysis, None, analysis.elapsed.max(GLANCE).min(left));
            analysis.abstractions.extend(found);
        }
    }

    /// Gives each proved target a certificate, within a time limit as long as the run's. A target
    /// whose proof is rejected is open again.
    pub fn certify(self: &Arc<Self>, analysis: &mut Analysis) {
        let clock = Control::new(self.task.config.timeout.or(Some(USUAL_LIMIT)));
        let share = |parts: u32| clock.remaining().unwrap_or_default() / parts;
        self.check_abstractions(analysis, analysis.abstractions.clone(), || share(2));
        self.unroll(analysis, Paths::Merged, share(8));
        self.unroll(analysis, Paths::Apart, share(8));
        let awaiting = analysis.awaiting_certificates();
        if let Some(translation) = analysis.translation.clone().filter(|_| !awaiting.is_empty()) {
            let named = translation.prepared.with_named_instances();
            if named.is_some() || !analysis.excludes_all(awaiting) {
                let found = self.run_cegar(analysis, named, share(2));
                self.check_abstractions(analysis, found, || share(2));
            }
        }
        self.unroll(analysis, Paths::Merged, share(2));
        self.unroll(analysis, Paths::Apart, share(1));
        for (target, certificate) in &analysis.certificates {
            if let Certificate::Rejected(flaw) = certificate {
                let message = format!("the proof was rejected: {flaw}");
                let reason = Reason { message, position: None };
                analysis.outcome.findings[target.index()] = Finding::Open(reason);
            }
        }
    }

    fn check_abstractions(
        &self,
        analysis: &mut Analysis,
        abstractions: Vec<Arc<Abstraction>>,
        limit: impl Fn() -> Duration,
    ) {
        for abstraction in abstractions.into_iter().rev() {
            let mut targets = abstraction.excluded_targets();
            targets.retain(|&target| analysis.awaits_certificate(target));
            if !targets.is_empty() {
                let certificate =
                    self.check(limit(), move |it| check_abstraction(&abstraction, it));
                analysis.certificates.extend(targets.iter().map(|&it| (it, certificate.clone())));
            }
        }
    }

    fn unroll(&self, analysis: &mut Analysis, paths: Paths, limit: Duration) {
        let targets = analysis.awaiting_certificates();
        let Some(translation) = analysis.translation.clone().filter(|_| !targets.is_empty()) else {
            return;
        };
        let wanted = targets.clone();
        let certificate = self
            .check(limit, move |it| check_by_unrolling(&translation.prepared, &wanted, paths, it));
        for target in targets {
            if let Certificate::Unchecked(why) = &certificate {
                // What kept an abstraction from being checked says more.
                let why = format!("no abstraction proves it, and following every execution: {why}");
                analysis.certificates.entry(target).or_insert(Certificate::Unchecked(why));
            } else {
                analysis.certificates.insert(target, certificate.clone());
            }
        }
    }

    /// The abstractions that the plan's CEGAR strategies find, for the program or a variant of it.
    fn run_cegar(
        self: &Arc<Self>,
        analysis: &Analysis,
        variant: Option<Prepared>,
        limit: Duration,
    ) -> Vec<Arc<Abstraction>> {
        let Some(translation) = analysis.translation.clone() else { return Vec::new() };
        let (job, mut plan) = (self.clone(), self.plan.clone());
        plan.strategies.retain(|strategy| matches!(strategy, Strategy::Cegar(_)));
        let work = move |control: &Control, send: &(dyn Fn(Arc<Abstraction>) + Sync)| {
            let emit = &|event| {
                if let Event::Abstraction(abstraction) = event {
                    send(abstraction);
                }
            };
            let prepared = variant.as_ref().unwrap_or(&translation.prepared);
            engine::verify(&Run {
                plan: &plan,
                control,
                prepared,
                ..job.setting(&translation, emit)
            });
        };
        let mut found = Vec::new();
        self.supervise(limit, work, |abstraction| found.push(abstraction));
        found
    }

    fn check(
        &self,
        limit: Duration,
        check: impl FnOnce(&Control) -> Certificate + Send + 'static,
    ) -> Certificate {
        match self.supervise(limit, |control, _| check(control), |()| {}) {
            Ending::Done(certificate) => certificate,
            Ending::CutShort(why) => Certificate::Unchecked(why),
        }
    }

    fn supervise<M: Send + 'static, T: Send + 'static>(
        &self,
        limit: Duration,
        work: impl FnOnce(&Control, &(dyn Fn(M) + Sync)) -> T + Send + 'static,
        mut receive: impl FnMut(M),
    ) -> Ending<T> {
        let control = Arc::new(Control::new(Some(limit)));
        let shared = control.clone();
        Watchdog { control: &control, megabytes: self.task.config.memory }.supervise(
            move |send| work(&shared, send),
            |signal| match signal {
                Signal::Stopped(since) if since >= WIND_DOWN => ControlFlow::Break(()),
                Signal::Message(message) => {
                    receive(message);
                    ControlFlow::Continue(())
                }
                _ => ControlFlow::Continue(()),
            },
        )
    }
}

impl Analysis {
    fn excludes_all(&self, mut targets: Vec<TargetId>) -> bool {
        for excluded in self.abstractions.iter().map(|it| it.excluded_targets()) {
            targets.retain(|target| !excluded.contains(target));
        }
        targets.is_empty()
    }

    fn awaits_certificate(&self, target: TargetId) -> bool {
        matches!(self.outcome.findings[target.index()], Finding::Unreachable)
            && matches!(self.certificates.get(&target), None | Some(Certificate::Unchecked(_)))
    }

    /// The proved targets whose proofs are neither accepted nor rejected.
    fn awaiting_certificates(&self) -> Vec<TargetId> {
        let targets = (0..self.outcome.findings.len()).map(TargetId::new);
        targets.filter(|&target| self.awaits_certificate(target)).collect()
    }
}
