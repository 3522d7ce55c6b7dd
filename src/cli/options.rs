//! The options that several subcommands share.

use std::num::{NonZeroU64, NonZeroUsize};
use std::path::{Path, PathBuf};

use clap::Args;

use crate::config::{Config, DataModel, Seconds, Settings, Targets};
use crate::input::InputError;
use crate::plugin::Registry;
use crate::task::{Flags, Recipe};

/// How to analyse.
#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Analysis")]
pub struct AnalysisOptions {
    /// A shipped configuration (default, svcomp, drivers, ...) or a file
    #[arg(long, value_name = "NAME|FILE.ron")]
    pub config: Option<String>,
    /// A shipped heuristic (auto, domain-types, eca, classic, ...) or a script
    #[arg(long, value_name = "NAME|FILE.rhai")]
    pub heuristic: Option<String>,
    /// An SV-COMP property [default: assertions, reach_error and __VERIFIER_error]
    #[arg(long, value_name = "FILE.prp")]
    pub property: Option<PathBuf>,
    /// The sizes of types [default: LP64]
    #[arg(long, value_enum, ignore_case = true, value_name = "MODEL")]
    pub data_model: Option<DataModel>,
    /// Answer UNKNOWN for what is not settled in this time
    #[arg(long, value_name = "SECONDS")]
    pub timeout: Option<Seconds>,
    /// Answer UNKNOWN for what is not settled in this much memory [default: 4096]
    #[arg(long, value_name = "MB")]
    pub memory: Option<NonZeroU64>,
    /// The number of cores to use [default: all]
    #[arg(long, short, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,
    #[command(flatten)]
    pub plugins: PluginOptions,
}

/// Where domains come from.
#[derive(Args, Clone, Debug)]
pub struct PluginOptions {
    /// Look for domain plugins in this folder first
    #[arg(long = "plugin-dir", value_name = "DIR", value_parser = existing_folder)]
    pub folders: Vec<PathBuf>,
}

/// How to read the program.
#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Program")]
pub struct ProgramOptions {
    /// Look for headers in this folder
    #[arg(short = 'I', value_name = "DIR")]
    include: Vec<String>,
    /// Define a macro
    #[arg(short = 'D', value_name = "NAME[=VALUE]")]
    define: Vec<String>,
    /// Start in this function, with any arguments [default: main]
    #[arg(long, value_name = "FUNCTION")]
    entry: Option<String>,
    /// A C file whose definitions stand in for those that the program lacks
    #[arg(long, value_name = "FILE")]
    stub: Vec<PathBuf>,
}

impl AnalysisOptions {
    /// What these options put in place of a configuration's settings.
    pub fn overrides(&self) -> Settings {
        Settings {
            heuristic: self.heuristic.clone(),
            property: self.property.clone().map(Targets::File),
            data_model: self.data_model,
            timeout: self.timeout,
            memory: self.memory,
            jobs: self.jobs,
            ..Settings::default()
        }
    }

    /// What makes tasks of the files on the command line.
    pub fn recipe(&self, program: &ProgramOptions) -> Result<Recipe, InputError> {
        let ProgramOptions { include, define, entry, stub } = program.clone();
        let words = (include.into_iter().flat_map(|folder| ["-I".to_owned(), folder]))
            .chain(define.into_iter().flat_map(|definition| ["-D".to_owned(), definition]));
        let flags = Flags::filter(&words.collect::<Vec<_>>(), Path::new("."));
        Ok(Recipe {
            config: self.config.as_deref().map(Config::load).transpose()?,
            overrides: Settings { entry, ..self.overrides() },
            flags: flags.map_err(InputError::general)?,
            stubs: stub,
            ..Recipe::default()
        })
    }
}

impl PluginOptions {
    /// The domains that can be loaded.
    pub fn registry(&self) -> Registry {
        Registry::discover(&self.folders)
    }
}

/// Parses an argument into the canonical path of a folder.
pub fn existing_folder(text: &str) -> Result<PathBuf, String> {
    let path = Path::new(text).canonicalize().map_err(|error| error.to_string())?;
    if path.is_dir() { Ok(path) } else { Err("not a folder".to_owned()) }
}
