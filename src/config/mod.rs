//! What defines an analysis: RON configurations that extend one another, and property files.

mod property;
pub(crate) mod ron_file;
mod settings;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::{Deserialize, Serialize};

pub use property::read_property;
pub use settings::{DataModel, Seconds, Settings, Targets};

use crate::engine::{Plan, Refine, Strategy};
use crate::frontend::{Environment, Property};
use crate::input::{self, InputError};

macro_rules! shipped {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../configs/", $name, ".ron")))),*]
    };
}

/// The configurations that are built in, as names and texts.
pub const SHIPPED: &[(&str, &str)] = shipped![
    "default",
    "drivers",
    "rers",
    "rers-arithmetic",
    "rers-data",
    "rers-ltl",
    "rers-plain",
    "svcomp",
    "value-classic",
    "value-sliced",
];

/// The heuristic that is no script: it stands for Algorithm 2, which leaves no choice.
pub const CLASSIC: &str = "classic";

/// An analysis, with every setting decided. [`Settings`] describes the fields.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Config {
    pub strategies: Vec<Strategy>,
    pub heuristic: String,
    pub environment: Environment,
    pub data_model: DataModel,
    pub property: Property,
    pub all_targets: bool,
    pub timeout: Option<Duration>,
    pub memory: u64,
    pub jobs: Option<usize>,
    /// The files that it was read from.
    pub files: Vec<PathBuf>,
}

impl Config {
    /// Loads a shipped configuration by its name, or a `.ron` file.
    pub fn load(choice: &str) -> Result<Config, InputError> {
        Config::load_for(choice, &mut Vec::new())
    }

    /// `heirs` are the files that are waiting to extend this one.
    fn load_for(choice: &str, heirs: &mut Vec<PathBuf>) -> Result<Config, InputError> {
        let path = Path::new(choice);
        let is_file = input::names_a_file(choice, "ron");
        let text = if is_file { input::read_text(path)? } else { shipped(choice)?.to_owned() };
        let mut settings: Settings = ron_file::parse(path, &text)?;
        if is_file {
            let identity = path.canonicalize().unwrap_or_else(|_| path.to_owned());
            if heirs.contains(&identity) {
                let message = "the configuration extends itself";
                return Err(ron_file::fault_at(path, &text, "extends", message));
            }
            heirs.push(identity);
            settings.anchor(path.parent().unwrap_or(path));
        }
        let base = settings.extends.as_deref().or((choice != "default").then_some("default"));
        let mut config = match base {
            Some(base) => Config::load_for(base, heirs)
                .map_err(|error| ron_file::blame(error, path, &text, "extends"))?,
            None => Config::default(),
        };
        config.files.extend(is_file.then(|| path.to_owned()));
        config.with(&settings).map_err(|error| ron_file::blame(error, path, &text, "property"))
    }

    /// This configuration, with what `settings` say in place of its own.
    pub fn with(mut self, settings: &Settings) -> Result<Config, InputError> {
        fn set<T: Clone>(field: &mut T, value: &Option<T>) {
            value.iter().for_each(|value| field.clone_from(value));
        }
        set(&mut self.strategies, &settings.strategies);
        set(&mut self.heuristic, &settings.heuristic);
        set(&mut self.environment, &settings.environment);
        set(&mut self.data_model, &settings.data_model);
        set(&mut self.all_targets, &settings.all_targets);
        set(&mut self.memory, &settings.memory.map(u64::from));
        self.timeout = settings.timeout.map(Duration::from).or(self.timeout);
        self.jobs = settings.jobs.map(usize::from).or(self.jobs);
        match settings.property.clone() {
            Some(Targets::File(path)) => {
                self.property = read_property(&path)?;
                self.files.push(path);
            }
            Some(Targets::Reach { assertions, calls, labels }) => {
                self.property = Property { assertions, calls, labels, ..self.property };
            }
            None => {}
        }
        set(&mut self.property.entry, &settings.entry);
        Ok(self)
    }

    /// The number of cores to use.
    pub fn cores(&self) -> usize {
        self.jobs.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from))
    }

    /// What the engine is to do.
    pub fn plan(&self) -> Plan {
        let mut strategies = self.strategies.clone();
        for strategy in &mut strategies {
            match strategy {
                Strategy::Cegar(cegar) if self.is_classic() => cegar.refinement = Refine::Classic,
                _ => {}
            }
        }
        Plan {
            strategies,
            jobs: self.cores(),
            memory: self.memory,
            all_targets: self.all_targets,
            exports: false,
        }
    }

    /// Whether it uses Algorithm 2.
    pub fn is_classic(&self) -> bool {
        self.heuristic == CLASSIC
    }

    /// The name or the file of the script to load. Algorithm 2 never asks it.
    pub fn script_name(&self) -> &str {
        if self.is_classic() { "shortest" } else { &self.heuristic }
    }
}

fn shipped(name: &str) -> Result<&'static str, InputError> {
    SHIPPED.iter().find(|(shipped, _)| *shipped == name).map(|(_, text)| *text).ok_or_else(|| {
        let advice = input::suggestion(name, SHIPPED.iter().map(|(name, _)| *name));
        InputError::in_file(name, format!("no such configuration, and not a .ron file; {advice}"))
    })
}
