//! One layer of settings, as a configuration file or the command line gives it.

use std::num::{NonZeroU64, NonZeroUsize};
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use slicecheck_sdk::ir;

use super::ron_file::FormatVersion;
use crate::engine::Strategy;
use crate::frontend::Environment;
use crate::input::names_a_file;

/// Settings that replace those of a [`Config`](super::Config), where they are given.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename = "Config")]
pub struct Settings {
    /// The version of the file format.
    pub version: FormatVersion,
    /// The configuration that decides all that this one leaves open.
    pub extends: Option<String>,
    /// The ways to settle targets, which run together.
    pub strategies: Option<Vec<Strategy>>,
    /// A script's name or file, or `classic`.
    pub heuristic: Option<String>,
    /// What the world outside the program does.
    pub environment: Option<Environment>,
    /// The sizes of types.
    pub data_model: Option<DataModel>,
    /// What must not be reached.
    pub property: Option<Targets>,
    /// The function in which executions start.
    pub entry: Option<String>,
    /// Whether to go on with the other targets once one is found reachable.
    pub all_targets: Option<bool>,
    /// The time limit of a task.
    pub timeout: Option<Seconds>,
    /// The memory limit of a task, in MB.
    pub memory: Option<NonZeroU64>,
    /// The number of cores to use.
    pub jobs: Option<NonZeroUsize>,
}

impl Settings {
    /// Makes the paths in these settings relative to `folder`.
    pub fn anchor(&mut self, folder: &Path) {
        for (choice, extension) in [(&mut self.extends, "ron"), (&mut self.heuristic, "rhai")] {
            if let Some(file) = choice.as_mut().filter(|choice| names_a_file(choice, extension)) {
                *file = folder.join(&*file).to_string_lossy().into_owned();
            }
        }
        if let Some(Targets::File(file)) = &mut self.property {
            *file = folder.join(&*file);
        }
    }
}

/// What must not be reached.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Targets {
    /// What an SV-COMP property file says.
    File(PathBuf),
    /// These places.
    Reach {
        /// Whether failing `assert`s count.
        #[serde(default)]
        assertions: bool,
        /// Calls of these functions.
        #[serde(default)]
        calls: Vec<String>,
        /// These labels.
        #[serde(default)]
        labels: Vec<String>,
    },
}

/// The sizes of C's types, by the names that SV-COMP gives them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "UPPERCASE")]
#[value(rename_all = "UPPER")]
pub enum DataModel {
    /// `int`, `long` and pointers have 32 bits.
    Ilp32,
    /// `long` and pointers have 64 bits.
    #[default]
    Lp64,
}

impl From<DataModel> for ir::DataModel {
    fn from(model: DataModel) -> Self {
        match model {
            DataModel::Ilp32 => ir::DataModel::Ilp32,
            DataModel::Lp64 => ir::DataModel::Lp64,
        }
    }
}

/// A positive length of time.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "f64")]
pub struct Seconds(Duration);

impl TryFrom<f64> for Seconds {
    type Error = String;

    fn try_from(seconds: f64) -> Result<Self, String> {
        let duration = Duration::try_from_secs_f64(seconds).ok().filter(|it| !it.is_zero());
        duration.map(Seconds).ok_or_else(|| "expected a positive number of seconds".to_owned())
    }
}

impl FromStr for Seconds {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        text.parse().unwrap_or(f64::NAN).try_into()
    }
}

impl From<Seconds> for Duration {
    fn from(seconds: Seconds) -> Self {
        seconds.0
    }
}
