//! Doing a benchmark's runs as a Slurm job array. The jobs leave their results in the shared
//! folder, so a job that was lost or cancelled shows as results that are missing.

use std::path::Path;
use std::process::{Command, Output};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::execute::{GRACE, record};
use super::{Benchmark, Run, Store, own_binary};
use crate::input::{self, InputError};
use crate::report::write_file;

/// Slurm's default limit on the size of an array. With more runs, each element does several.
const MOST_ELEMENTS: usize = 1000;
/// After this many arrays in a row that add no result, the rest is left undone.
const MOST_FRUITLESS: usize = 3;
/// The controller may be silent for this many looks in a row, as during a restart.
const MOST_SILENT: u32 = 20;
const LONGEST_PAUSE: Duration = Duration::from_secs(30);
/// What a job needs beyond the memory limit of its run, in MB.
const HEADROOM: u64 = 256;
/// Names the array that is under way, for a benchmark that is resumed.
const CURRENT: &str = "runs/array.json";

/// The runs of one array. Element `i` does each run whose index is `i` modulo `elements`.
#[derive(Serialize, Deserialize)]
struct Batch {
    elements: usize,
    runs: Vec<Run>,
}

/// What happens on the cluster.
pub enum Progress<'a> {
    /// This job array was submitted for this many runs.
    Submitted(&'a str, usize),
    /// This job array, from before an interruption, is waited for.
    Resumed(&'a str),
    /// This many runs have no result yet.
    Missing(usize),
}

/// Submits what is missing, again and again while that helps. `options` are passed to `sbatch`.
pub fn run(
    benchmark: &Benchmark,
    store: &Store,
    options: &[String],
    mut progress: impl FnMut(Progress),
) -> Result<(), InputError> {
    let mut missing = benchmark.missing(store);
    if let Some(job) = store.read::<String>(CURRENT) {
        progress(Progress::Resumed(&job));
        wait(&job, store, &mut missing, &mut progress)?;
    }
    let mut fruitless = 0;
    while !missing.is_empty() && fruitless < MOST_FRUITLESS {
        let (job, before) = (submit(&missing, store, options)?, missing.len());
        store.write(CURRENT, &job)?;
        progress(Progress::Submitted(&job, before));
        wait(&job, store, &mut missing, &mut progress)?;
        fruitless = if missing.len() < before { 0 } else { fruitless + 1 };
    }
    Ok(())
}

/// Does the share of one element of an array.
pub fn run_element(folder: &Path, batch: &str, element: usize) -> Result<(), InputError> {
    let store = Store::open(folder)?;
    let Some(Batch { elements, runs }) = store.read(batch) else {
        return Err(InputError::in_file(store.path(batch), "not a list of runs"));
    };
    let share = runs.iter().skip(element).step_by(elements.max(1));
    share.filter(|run| store.load(run).is_none()).try_for_each(|run| record(run, &store))
}

fn submit(runs: &[Run], store: &Store, options: &[String]) -> Result<String, InputError> {
    let (elements, limits) = (runs.len().min(MOST_ELEMENTS), runs[0].limits);
    let name = format!("runs/batch-{}", input::digest(runs.iter().map(|it| it.key.as_bytes())));
    let (batch, script) = (format!("{name}.json"), store.path(&format!("{name}.sh")));
    store.write(&batch, &Batch { elements, runs: runs.to_vec() })?;
    write_file(&script, &job_script(store, &batch)?)?;
    let seconds = limits.time.saturating_add(GRACE).as_secs_f64();
    let minutes = (seconds * runs.len().div_ceil(elements) as f64 / 60.0).ceil() + 1.0;
    let output = finish(
        Command::new("sbatch")
            .args(["--parsable", "--job-name=slicecheck", "--output=/dev/null"])
            .arg(format!("--array=0-{}", elements - 1))
            .arg(format!("--time={minutes}"))
            .arg(format!("--cpus-per-task={}", limits.cores))
            .arg(format!("--mem={}M", limits.megabytes.saturating_add(HEADROOM)))
            .args(options)
            .arg(Path::new(".").join(script)),
    )?;
    // On a federation, the cluster's name follows the number.
    let answer = String::from_utf8_lossy(&output.stdout);
    match answer.trim().split(';').next().filter(|job| job.parse::<u64>().is_ok()) {
        Some(job) if output.status.success() => Ok(job.to_owned()),
        _ => Err(refusal("sbatch", &output)),
    }
}

/// The script sets up its own log, since `--output` would take a `%` in the path for a pattern.
fn job_script(store: &Store, batch: &str) -> Result<String, InputError> {
    let quote = |path: &Path| {
        let path = Path::new(".").join(path);
        let quoted = path.to_str().and_then(|text| shlex::try_quote(text).ok());
        let fault = || InputError::in_file(&path, "the path can't be written in a job script");
        quoted.map(String::from).ok_or_else(fault)
    };
    let (binary, folder) = (quote(&own_binary()?)?, quote(&store.path(""))?);
    let log = quote(&store.path("slurm.log"))?;
    let element = "\"$SLURM_ARRAY_TASK_ID\"";
    Ok(format!("#!/bin/sh\nexec {binary} bench-element {folder} {batch} {element} >>{log} 2>&1\n"))
}

/// Waits until no element of an array is queued or running, and keeps `missing` up to date.
fn wait(
    job: &str,
    store: &Store,
    missing: &mut Vec<Run>,
    progress: &mut impl FnMut(Progress),
) -> Result<(), InputError> {
    let (mut pause, mut silent) = (Duration::from_millis(500), 0);
    loop {
        let output = finish(Command::new("squeue").args(["--noheader", "--format=%i", "-j", job]))?;
        missing.retain(|run| store.load(run).is_none());
        progress(Progress::Missing(missing.len()));
        let is_forgotten = String::from_utf8_lossy(&output.stderr).contains("Invalid job id");
        if is_forgotten || output.status.success() && output.stdout.is_empty() {
            _ = std::fs::remove_file(store.path(CURRENT));
            return Ok(());
        }
        silent = if output.status.success() { 0 } else { silent + 1 };
        if silent == MOST_SILENT {
            return Err(refusal("squeue", &output));
        }
        // A controller serves a whole cluster, so a long wait asks ever less often.
        std::thread::sleep(pause);
        pause = pause.mul_f64(1.1).min(LONGEST_PAUSE);
    }
}

fn finish(command: &mut Command) -> Result<Output, InputError> {
    command.output().map_err(|error| {
        InputError::general(format!("cannot run `{}`: {error}", command.get_program().display()))
    })
}

fn refusal(program: &str, output: &Output) -> InputError {
    let cause = String::from_utf8_lossy(&output.stderr);
    InputError::general(format!("`{program}` failed: {}", cause.trim()))
}
