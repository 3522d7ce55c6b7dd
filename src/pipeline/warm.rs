//! Verifying a task again. Verdicts are kept only if the IR that matters is the same; otherwise the
//! engine starts from the old precision and counterexamples, which can't change a verdict.

use serde::{Deserialize, Serialize};

use super::Analysis;
use crate::engine::{self, Control, Finding, Outcome, Plan, Reason, Reuse, Run, Verdict};

/// What one run on a task leaves for the next. It holds only for one build of slicecheck.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Memo {
    reuse: Reuse,
    verdicts: Option<Verdicts>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Verdicts {
    fingerprint: u64,
    targets: Vec<Kept>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum Kept {
    Unreachable,
    /// Its execution is replayed, which gives it the positions of today.
    Reachable,
    Open(String),
}

impl Memo {
    /// Makes the next run analyse the program even if it has not changed.
    pub fn without_verdicts(self) -> Memo {
        Memo { verdicts: None, reuse: self.reuse.without_answers() }
    }

    pub(super) fn with_verdicts(self, fingerprint: u64, outcome: &Outcome) -> Memo {
        Memo { verdicts: Verdicts::of(fingerprint, outcome), ..self }
    }

    pub(super) fn resume(&self, run: Run, fingerprint: u64) -> Analysis {
        let run = Run { reuse: Some(&self.reuse), ..run };
        let verdicts = self.verdicts.as_ref().filter(|it| it.fingerprint == fingerprint);
        if let Some(outcome) = verdicts.and_then(|verdicts| verdicts.restore(&run)) {
            let memo = Some(self.clone());
            return Analysis { outcome, memo, is_unchanged: true, ..Analysis::default() };
        }
        let mut outcome = engine::verify(&run);
        let verdicts = Verdicts::of(fingerprint, &outcome);
        let memo = Memo { reuse: std::mem::take(&mut outcome.reuse), verdicts };
        Analysis { outcome, memo: Some(memo), ..Analysis::default() }
    }
}

impl Verdicts {
    /// `None` if the outcome speaks of positions, which the fingerprint does not cover.
    fn of(fingerprint: u64, outcome: &Outcome) -> Option<Verdicts> {
        let kept = |finding: &Finding| match finding {
            Finding::Reachable(_) => Some(Kept::Reachable),
            Finding::Open(Reason { message, position }) => {
                position.is_none().then(|| Kept::Open(message.clone()))
            }
            Finding::Unreachable => Some(Kept::Unreachable),
        };
        let targets = outcome.findings.iter().map(kept).collect::<Option<_>>()?;
        outcome.warnings.is_empty().then_some(Verdicts { fingerprint, targets })
    }

    /// `None` if a counterexample does not replay, as when an input that is of no concern was added.
    fn restore(&self, run: &Run) -> Option<Outcome> {
        let plan = &Plan { strategies: Vec::new(), all_targets: true, ..run.plan.clone() };
        let control = &Control::new(run.control.remaining());
        let replayed = engine::verify(&Run { plan, control, emit: &|_| {}, ..*run });
        let finding = |(kept, replayed): (&Kept, Finding)| match kept {
            _ if replayed.verdict() == Verdict::False => Some(replayed),
            Kept::Reachable => None,
            Kept::Unreachable => Some(Finding::Unreachable),
            Kept::Open(message) => {
                Some(Finding::Open(Reason { message: message.clone(), position: None }))
            }
        };
        let findings = self.targets.iter().zip(replayed.findings).map(finding);
        Some(Outcome { findings: findings.collect::<Option<_>>()?, ..Outcome::default() })
    }
}
