//! `slicecheck verify`.

use std::path::PathBuf;
use std::sync::Arc;

use super::Exit;
use super::evidence::EvidenceOptions;
use super::options::{AnalysisOptions, ProgramOptions};
use crate::heuristic::Script;
use crate::input::InputError;
use crate::pipeline::{Job, Progress};
use crate::plugin::Registry;
use crate::report::text::Detail;
use crate::report::{Moment, Report, Reporter, Timeline};
use crate::task::Task;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    tasks: Tasks,
    #[command(flatten)]
    evidence: EvidenceOptions,
}

/// The tasks that a command line names.
#[derive(clap::Args)]
pub struct Tasks {
    /// C files, which are linked; SV-COMP .yml tasks; or a compile_commands.json
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    analysis: AnalysisOptions,
    #[command(flatten)]
    program: ProgramOptions,
}

pub fn run(
    Arguments { tasks, evidence }: Arguments,
    out: &mut Reporter,
) -> Result<Exit, InputError> {
    evidence.check(&tasks.files)?;
    if evidence.full_trace {
        out.detail = Detail::Full;
    }
    let (mut reports, mut faults) = (Vec::new(), Vec::new());
    let exit = tasks.for_each(out, |mut job, out| {
        evidence.prepare(&mut job);
        let (job, mut timeline) = (Arc::new(job), Timeline::default());
        let mut analysis = job.run(|progress| {
            if let (Progress::Refined(refinement), true) = (&progress, evidence.wants_reports()) {
                timeline.push(Moment::sampled(refinement));
            }
            out.progress(&job.task().name, &progress);
        })?;
        let report = evidence.report(&job, &mut analysis);
        faults.extend(evidence.write(job.task(), &analysis, &report, out));
        reports.extend(evidence.wants_reports().then(|| (report.clone(), timeline)));
        Ok(report)
    })?;
    faults.extend(evidence.write_all(&reports, exit != Exit::BadInput));
    faults.iter().for_each(|fault| out.error(None, fault));
    Ok(if faults.is_empty() { exit } else { Exit::BadInput })
}

impl Tasks {
    /// Has `verify` do each task, and prints its report. A bad task does not stop the others.
    pub fn for_each(
        &self,
        out: &mut Reporter,
        mut verify: impl FnMut(Job, &mut Reporter) -> Result<Report, InputError>,
    ) -> Result<Exit, InputError> {
        let plugins = self.analysis.plugins.registry();
        let mut worst = Exit::Success;
        for task in self.analysis.recipe(&self.program)?.tasks(&self.files) {
            let name = task.as_ref().ok().map(|task| task.name.clone());
            let report = task.and_then(|task| verify(job(task, &plugins)?, out));
            out.clear_live();
            match &report {
                Ok(report) => out.result(report),
                Err(error) => out.error(name.as_deref(), error),
            }
            worst = worst.max(report.map_or(Exit::BadInput, |report| report.verdict.into()));
        }
        Ok(worst)
    }
}

/// The job for a task. A user's script must compile before any work is done.
pub fn job(task: Task, plugins: &Registry) -> Result<Job, InputError> {
    let script = Script::load(task.config.script_name(), None)?;
    if !script.is_built_in() {
        script.compile()?;
    }
    Ok(Job::new(task, script, plugins)?)
}
