//! The way of a task: sources, IR, program facts, engine, findings; all within its limits.

mod proofs;
mod warm;
pub mod watchdog;

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use slicecheck_sdk::ir::{Op, Program, Target, TargetId};

pub use warm::Memo;

use crate::engine::{
    self, Abstraction, Control, DomainKind, Event, Finding, Outcome, Plan, Reason, Refinement, Run,
    Stop, Verdict,
};
use crate::frontend::{self, Assumption, Request};
use crate::heuristic::{Failure, Heuristic, Script};
use crate::input::InputError;
use crate::plugin::{PluginError, Registry};
use crate::program::{Prepared, prepare};
use crate::proof::Certificate;
use crate::task::Task;
use watchdog::{Ending, Signal, Watchdog};

/// What a stopped engine gets to say why targets are open, and to hand over what it has learnt.
const WIND_DOWN: Duration = Duration::from_millis(250);
/// What it gets after a proof, to see whether assumptions cut off every execution.
const VACUITY_CHECK: Duration = Duration::from_millis(1500);

/// A task that is ready to run. Its clock is running.
pub struct Job {
    task: Task,
    plan: Plan,
    domains: Vec<DomainKind>,
    /// Chooses among refinements. Its script can be swapped from another thread.
    pub heuristic: Heuristic,
    /// Stops the run, and shows its progress.
    pub control: Control,
    /// What an earlier run on this task has left. With one, even an empty one, this run leaves one.
    pub memo: Option<Memo>,
    /// Picks targets that need no verdict. They only end an execution, and so come out unreachable.
    pub skips: Box<dyn Fn(&Target) -> bool + Send + Sync>,
    /// Whether counterexamples need a value for each call of an undefined function.
    pub keeps_results: bool,
}

/// A task's program, as the engine gets it.
#[derive(Debug)]
pub struct Translation {
    /// The IR and its facts.
    pub prepared: Prepared,
    /// What the front end took for granted.
    pub assumptions: Vec<Assumption>,
    /// Every file that was read.
    pub dependencies: Vec<PathBuf>,
    /// Only if the job has a memo.
    fingerprint: Option<u64>,
}

/// What happens while a job runs.
pub enum Progress<'a> {
    /// The front end is done.
    Translated(&'a Translation),
    /// An error path was refined away.
    Refined(Box<Refinement>),
    /// A target got its verdict.
    Settled(&'a Translation, TargetId, &'a Finding),
    /// The heuristic failed, and an earlier one took over.
    ScriptFailed(Failure),
    /// Some time has passed.
    Tick(&'a Control),
}

/// How a job ended.
#[derive(Debug, Default)]
pub struct Analysis {
    /// `None` if a limit was reached before the front end was done.
    pub translation: Option<Arc<Translation>>,
    /// One finding for each target. Without a translation, one open finding that says why.
    pub outcome: Outcome,
    /// What the heuristic had to say.
    pub notes: Vec<String>,
    /// The time that it took.
    pub elapsed: Duration,
    /// What a later run can start from, if the job had a memo.
    pub memo: Option<Memo>,
    /// Whether the verdicts are those of the memo, since nothing that matters has changed.
    pub is_unchanged: bool,
    /// The abstractions that have settled targets, if they were asked for.
    pub abstractions: Vec<Arc<Abstraction>>,
    /// What [`Job::certify`] has made of the proofs.
    pub certificates: BTreeMap<TargetId, Certificate>,
}

enum Message {
    Translated(Arc<Translation>),
    Engine(Event),
}

impl Job {
    /// Loads the task's domains.
    pub fn new(task: Task, script: Script, plugins: &Registry) -> Result<Job, PluginError> {
        let (plan, control) = (task.config.plan(), Control::new(task.config.timeout));
        let domains = plan.domain_names().into_iter().map(|name| plugins.load(name));
        let domains = domains.collect::<Result<_, _>>()?;
        let (heuristic, skips) = (Heuristic::new(script), Box::new(|_: &Target| false));
        Ok(Job { task, plan, domains, heuristic, control, memo: None, skips, keeps_results: false })
    }

    /// The task.
    pub fn task(&self) -> &Task {
        &self.task
    }

    /// Runs the job, and tells `observe` about it on this thread. It returns on time even if the
    /// analysis is stuck, which then goes on in the background until it notices.
    pub fn run(
        self: &Arc<Self>,
        mut observe: impl FnMut(Progress),
    ) -> Result<Analysis, InputError> {
        let job = self.clone();
        let (mut translation, mut settled) = (None::<Arc<Translation>>, Vec::new());
        let mut abstractions = Vec::new();
        let watchdog = Watchdog { control: &self.control, megabytes: self.task.config.memory };
        let ending = watchdog.supervise(
            move |send| job.analyse(send),
            |signal| {
                let failures = self.heuristic.take_failures().into_iter();
                failures.map(Progress::ScriptFailed).for_each(&mut observe);
                match signal {
                    Signal::Tick => observe(Progress::Tick(&self.control)),
                    Signal::Message(Message::Translated(it)) => {
                        settled = vec![None; it.prepared.program.targets.len()];
                        observe(Progress::Translated(translation.insert(it)));
                    }
                    Signal::Message(Message::Engine(Event::Refinement(it))) => {
                        observe(Progress::Refined(it));
                    }
                    Signal::Message(Message::Engine(Event::Abstraction(it))) => {
                        abstractions.push(it)
                    }
                    Signal::Message(Message::Engine(Event::Settled(target, finding))) => {
                        translation.iter().for_each(|it| {
                            observe(Progress::Settled(it, target, &finding));
                        });
                        settled[target.index()] = Some(finding);
                    }
                    Signal::Stopped(since) if since >= self.patience(&settled) => {
                        return ControlFlow::Break(());
                    }
                    Signal::Stopped(_) => {}
                }
                ControlFlow::Continue(())
            },
        );
        self.heuristic.take_failures().into_iter().map(Progress::ScriptFailed).for_each(observe);
        let analysis = match ending {
            Ending::Done(analysis) => analysis?,
            Ending::CutShort(why) => self.salvage(translation.as_deref(), settled, why),
        };
        let (notes, elapsed) = (self.heuristic.notes(), self.control.elapsed());
        Ok(Analysis { translation, notes, elapsed, abstractions, ..analysis })
    }

    fn analyse(&self, send: &(dyn Fn(Message) + Sync)) -> Result<Analysis, InputError> {
        let lowered =
            frontend::lower(&Request { keep_results: self.keeps_results, ..self.task.request() })?;
        let prepared = prepare(self.without_skipped(lowered.program));
        let translation = Arc::new(Translation {
            fingerprint: self.memo.is_some().then(|| prepared.fingerprint()),
            prepared,
            assumptions: lowered.assumptions,
            dependencies: lowered.dependencies,
        });
        send(Message::Translated(translation.clone()));
        let emit = &|event| send(Message::Engine(event));
        let run = self.setting(&translation, emit);
        Ok(match self.memo.as_ref().zip(translation.fingerprint) {
            Some((memo, fingerprint)) => memo.resume(run, fingerprint),
            None => Analysis { outcome: engine::verify(&run), ..Analysis::default() },
        })
    }

    fn without_skipped(&self, mut program: Program) -> Program {
        let mut edges = Vec::from(std::mem::take(&mut program.edges));
        edges.retain(|it| !matches!(it.op, Op::Reach { target } if (self.skips)(&program[target])));
        Program { edges: edges.into(), ..program }
    }

    fn setting<'a>(
        &'a self,
        translation: &'a Translation,
        emit: &'a (dyn Fn(Event) + Sync),
    ) -> Run<'a> {
        Run {
            task: &self.task.name,
            prepared: &translation.prepared,
            plan: &self.plan,
            domains: &self.domains,
            selector: &self.heuristic,
            reuse: None,
            control: &self.control,
            emit,
        }
    }

    /// How long it is worth waiting for an engine that has been told to stop.
    fn patience(&self, settled: &[Option<Finding>]) -> Duration {
        let is_proof = settled.iter().flatten().all(|it| it.verdict() == Verdict::True);
        match self.control.stopped() {
            Some(Stop::Finished) if self.plan.all_targets && is_proof => VACUITY_CHECK,
            Some(Stop::Finished) if self.memo.is_none() => Duration::ZERO,
            _ => WIND_DOWN,
        }
    }

    /// The result of an analysis that has not come back.
    fn salvage(
        &self,
        translation: Option<&Translation>,
        settled: Vec<Option<Finding>>,
        why: String,
    ) -> Analysis {
        let open = Finding::Open(Reason { message: why, position: None });
        let settled = if translation.is_some() { settled } else { vec![None] };
        let outcome = Outcome {
            findings: settled.into_iter().map(|it| it.unwrap_or_else(|| open.clone())).collect(),
            refinements: self.control.refinements(),
            states: self.control.states(),
            ..Outcome::default()
        };
        let memo = self.memo.clone().zip(translation.and_then(|it| it.fingerprint));
        let memo = memo.map(|(memo, fingerprint)| memo.with_verdicts(fingerprint, &outcome));
        Analysis { outcome, memo, ..Analysis::default() }
    }
}
