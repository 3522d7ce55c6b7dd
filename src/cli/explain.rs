//! `slicecheck explain`: `verify`, with all that the heuristic saw and said.

use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;

use super::{Exit, verify};
use crate::heuristic::recording;
use crate::input::InputError;
use crate::pipeline::Progress;
use crate::report::{Line, Moment, Report, Reporter};

#[derive(clap::Args)]
pub struct Arguments {
    /// Also write the candidates to a file, for `slicecheck heuristic check`
    #[arg(long, value_name = "FILE")]
    record: Option<PathBuf>,
    #[command(flatten)]
    tasks: verify::Tasks,
}

pub fn run(Arguments { record, tasks }: Arguments, out: &mut Reporter) -> Result<Exit, InputError> {
    let unwritable = |error: std::io::Error| {
        InputError::in_file(
            record.clone().unwrap_or_default(),
            format!("cannot write the file: {error}"),
        )
    };
    let mut file = record.as_ref().map(std::fs::File::create).transpose().map_err(unwritable)?;
    tasks.for_each(out, |mut job, out| {
        job.heuristic.score_lone_candidates();
        let (job, mut failure) = (Arc::new(job), None);
        let task = &job.task().name;
        let analysis = job.run(|progress| {
            let Progress::Refined(refinement) = progress else {
                return out.progress(task, &progress);
            };
            show(task, &Moment::whole(&refinement), out);
            if let Some(file) = file.as_mut().filter(|_| failure.is_none()) {
                failure = file.write_all(recording::line(&refinement).as_bytes()).err();
            }
        })?;
        failure.map(unwritable).map_or_else(|| Ok(Report::new(task, &analysis)), Err)
    })
}

pub fn show(task: &str, moment: &Moment, out: &Reporter) {
    out.json(&Line::Candidates { task, moment });
    out.text(|| moment.lines());
}
