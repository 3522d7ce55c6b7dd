//! `slicecheck verify`.

use std::path::PathBuf;
use std::sync::Arc;

use super::Exit;
use super::options::{AnalysisOptions, ProgramOptions};
use crate::heuristic::Script;
use crate::input::InputError;
use crate::pipeline::Job;
use crate::plugin::Registry;
use crate::report::{Report, Reporter};
use crate::task::Task;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    tasks: Tasks,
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

pub fn run(arguments: Arguments, out: &mut Reporter) -> Result<Exit, InputError> {
    arguments.tasks.for_each(out, |job, out| {
        let job = Arc::new(job);
        let name = &job.task().name;
        let analysis = job.run(|progress| out.progress(name, &progress))?;
        Ok(Report::new(name, &analysis))
    })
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
