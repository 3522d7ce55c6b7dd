//! `slicecheck bench`.

use std::num::{NonZeroU64, NonZeroUsize};
use std::path::PathBuf;

use super::Exit;
use super::options::PluginOptions;
use crate::bench::slurm::{self, Progress};
use crate::bench::{Benchmark, Limits, Selection, Store, Table, Variant, run_locally};
use crate::config::Seconds;
use crate::input::InputError;
use crate::report::Reporter;
use crate::report::text::counted;

pub const EXIT_CODES: &str =
    "Exit codes: 0 done, 1 a wrong verdict or a failed run, 2 bad usage or input, 3 runs missing";

#[derive(clap::Args)]
pub struct Arguments {
    /// SV-COMP .yml tasks, .set files, folders, or patterns for those files
    #[arg(required = true, value_name = "TASKS")]
    tasks: Vec<PathBuf>,
    /// The folder for results; those that it has already are kept
    #[arg(long, value_name = "DIR", default_value = "bench-results")]
    out: PathBuf,
    /// A configuration to measure; the first is the baseline
    #[arg(long, value_name = "NAME|FILE.ron", default_value = "svcomp")]
    config: Vec<String>,
    /// A heuristic to measure with each configuration
    #[arg(long, value_name = "NAME|FILE.rhai")]
    heuristic: Vec<String>,
    /// Only the tasks that have this property [default: the first that can be checked]
    #[arg(long, value_name = "FILE.prp")]
    property: Option<PathBuf>,
    /// The time limit of a run
    #[arg(long, value_name = "SECONDS", default_value = "900")]
    timeout: Seconds,
    /// The memory limit of a run
    #[arg(long, value_name = "MB", default_value = "4096")]
    memory: NonZeroU64,
    /// The number of cores for each run
    #[arg(long, value_name = "N", default_value = "1")]
    cores: NonZeroUsize,
    /// The number of cores to use in all [default: all]
    #[arg(long, short, value_name = "N", conflicts_with = "slurm")]
    jobs: Option<NonZeroUsize>,
    /// Submit the runs as a Slurm job array
    #[arg(long)]
    slurm: bool,
    /// Pass this option to sbatch, as in --sbatch=--partition=short
    #[arg(long, value_name = "OPTION", requires = "slurm", allow_hyphen_values = true)]
    sbatch: Vec<String>,
    #[command(flatten)]
    plugins: PluginOptions,
}

/// What an element of a job array is started with.
#[derive(clap::Args)]
pub struct Element {
    folder: PathBuf,
    batch: String,
    index: usize,
}

pub fn run(arguments: Arguments, out: &mut Reporter) -> Result<Exit, InputError> {
    let benchmark = arguments.benchmark(out)?;
    let store = Store::open(&arguments.out)?;
    let _lock = store.lock()?;
    arguments.complete(&benchmark, &store, out)?;
    out.clear_live();

    let table = Table::load(&benchmark, &store);
    table.write(&store)?;
    let (faults, missing) = (table.faults(), benchmark.missing(&store).len());
    faults.iter().for_each(|fault| out.warning(None, fault));
    table.summaries().iter().for_each(|summary| out.json(summary));
    out.text(|| table.text());
    out.remark(&format!("results.csv and the plots are in {}", arguments.out.display()));
    if missing > 0 {
        let runs = counted(missing, "run");
        out.warning(None, &format!("no result for {runs}; the same command tries again"));
        return Ok(if faults.is_empty() { Exit::Unknown } else { Exit::Failure });
    }
    Ok(if faults.is_empty() { Exit::Success } else { Exit::Failure })
}

pub fn run_element(Element { folder, batch, index }: Element) -> Result<Exit, InputError> {
    slurm::run_element(&folder, &batch, index).map(|()| Exit::Success)
}

impl Arguments {
    fn benchmark(&self, out: &Reporter) -> Result<Benchmark, InputError> {
        let variants = Variant::all(&self.config, &self.heuristic)?;
        let Selection { entries, skipped } =
            Selection::find(&self.tasks, self.property.as_deref())?;
        if skipped > 0 {
            out.remark(&format!("left out: {} with other properties", counted(skipped, "task")));
        }
        let (time, megabytes) = (self.timeout.into(), self.memory.get());
        let folder = |folder: &PathBuf| format!("--plugin-dir={}", folder.display());
        let shared: Vec<String> = self.plugins.folders.iter().map(folder).collect();
        let limits = Limits { time, megabytes, cores: self.cores.get() };
        Benchmark::new(entries, variants, limits, &shared)
    }

    /// Does the runs that have no result.
    fn complete(
        &self,
        benchmark: &Benchmark,
        store: &Store,
        out: &mut Reporter,
    ) -> Result<(), InputError> {
        let (missing, all) = (benchmark.missing(store), benchmark.size());
        let mut done = all - missing.len();
        out.remark(&format!("{}, {done} done before", counted(all, "run")));
        let show =
            |out: &mut Reporter, done| out.show_live(&[format!("{done} of {all} runs done")]);
        show(out, done);
        if self.slurm {
            return slurm::run(benchmark, store, &self.sbatch, |progress| match progress {
                Progress::Submitted(job, runs) => {
                    out.remark(&format!("submitted job array {job} with {}", counted(runs, "run")));
                }
                Progress::Resumed(job) => out.remark(&format!("waiting for job array {job}")),
                Progress::Missing(runs) => show(out, all - runs),
            });
        }
        let cores = self.jobs.or(std::thread::available_parallelism().ok()).map_or(1, usize::from);
        run_locally(&missing, (cores / self.cores).max(1), store, || {
            done += 1;
            out.json(&serde_json::json!({ "event": "progress", "done": done, "runs": all }));
            show(out, done);
        })
    }
}
