//! Benchmarks: sets of SV-COMP tasks under several configurations, each run in its own process.

mod execute;
mod plot;
mod sets;
pub mod slurm;
mod store;
mod table;

use std::path::{Path, PathBuf};
use std::time::{Duration, UNIX_EPOCH};

use serde::{Deserialize, Serialize};

pub use execute::run_locally;
pub use sets::{Entry, Selection};
pub use store::Store;
pub use table::Table;

use crate::config::{Config, Settings};
use crate::engine::Verdict;
use crate::heuristic::Script;
use crate::input::{self, InputError};

/// A configuration with a heuristic: one column of the comparison.
#[derive(Clone, Debug)]
pub struct Variant {
    name: String,
    arguments: Vec<String>,
    /// Changes when the configuration or the script does.
    identity: String,
}

/// What each run may use.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Limits {
    /// The wall time.
    pub time: Duration,
    /// The memory, in MB.
    pub megabytes: u64,
    /// The number of cores.
    pub cores: usize,
}

/// One task under one variant.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Run {
    /// Names its result. It covers all that the result depends on, so a stale one is never used.
    key: String,
    arguments: Vec<String>,
    limits: Limits,
}

/// How a run ended.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Measurement {
    /// `None` if the process failed.
    verdict: Option<Verdict>,
    reason: Option<String>,
    cpu_seconds: f64,
    wall_seconds: f64,
    megabytes: u64,
    refinements: usize,
    states: usize,
}

/// Every task under every variant.
pub struct Benchmark {
    entries: Vec<Entry>,
    variants: Vec<Variant>,
    /// Task by task, so that the variants meet the same load on the machine.
    runs: Vec<Run>,
}

impl Variant {
    /// Each configuration with each heuristic, or with its own if none is given.
    pub fn all(configs: &[String], heuristics: &[String]) -> Result<Vec<Variant>, InputError> {
        let mut variants = Vec::<Variant>::new();
        for config in configs {
            let own = heuristics.is_empty().then_some(None);
            for heuristic in heuristics.iter().map(Some).chain(own) {
                let variant = Variant::new(config, heuristic)?;
                if variants.iter().any(|known| known.name == variant.name) {
                    return Err(InputError::general(format!("`{}` is given twice", variant.name)));
                }
                variants.push(variant);
            }
        }
        Ok(variants)
    }

    fn new(config: &str, heuristic: Option<&String>) -> Result<Variant, InputError> {
        let settings = Settings { heuristic: heuristic.cloned(), ..Settings::default() };
        let loaded = Config::load(config)?.with(&settings)?;
        let script = Script::load(loaded.script_name(), None)?;
        script.compile()?;
        let mut arguments = vec![format!("--config={config}")];
        arguments.extend(heuristic.map(|it| format!("--heuristic={it}")));
        Ok(Variant {
            name: heuristic.map_or(config.to_owned(), |it| format!("{config}+{it}")),
            arguments,
            identity: format!("{loaded:?} {}", script.hash()),
        })
    }
}

impl Benchmark {
    /// Plans the runs. `shared` are further arguments of `verify`.
    pub fn new(
        entries: Vec<Entry>,
        variants: Vec<Variant>,
        limits: Limits,
        shared: &[String],
    ) -> Result<Benchmark, InputError> {
        let binary = own_binary()?;
        let bytes =
            std::fs::read(&binary).map_err(|it| InputError::in_file(binary, it.to_string()));
        let build = input::digest([&bytes?[..]]);
        let mut runs = Vec::new();
        for entry in &entries {
            let stamps: String = entry.files.iter().map(|file| stamp(file)).collect();
            for variant in &variants {
                let arguments = [shared, &variant.arguments, &entry.arguments()].concat();
                let identity = format!("{build} {limits:?} {shared:?} {}", variant.identity);
                let key = input::digest([identity.as_bytes(), stamps.as_bytes()]);
                runs.push(Run { key, arguments, limits });
            }
        }
        Ok(Benchmark { entries, variants, runs })
    }

    /// The number of runs.
    pub fn size(&self) -> usize {
        self.runs.len()
    }

    /// The runs that have no result yet.
    pub fn missing(&self, store: &Store) -> Vec<Run> {
        self.runs.iter().filter(|run| store.load(run).is_none()).cloned().collect()
    }
}

/// Tells the versions of a file apart without reading it.
fn stamp(file: &Path) -> String {
    let version = file.metadata().ok().map(|it| {
        (it.len(), it.modified().ok().and_then(|time| time.duration_since(UNIX_EPOCH).ok()))
    });
    format!("{:?} {version:?}", file.canonicalize().ok())
}

fn own_binary() -> Result<PathBuf, InputError> {
    std::env::current_exe()
        .map_err(|error| InputError::general(format!("cannot find its own binary: {error}")))
}
