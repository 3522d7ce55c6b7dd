//! `slicecheck watch`.

use std::path::PathBuf;

use super::Exit;
use super::options::AnalysisOptions;
use crate::config::{Config, Settings};
use crate::daemon::{self, Options};
use crate::input::InputError;
use crate::report::Reporter;

#[derive(clap::Args)]
pub struct Arguments {
    /// The trees to watch
    #[arg(value_name = "DIR", default_value = ".")]
    trees: Vec<PathBuf>,
    /// Look for changes every second, as network mounts need
    #[arg(long)]
    poll: bool,
    /// The page's port on loopback [default: any free one]
    #[arg(long)]
    port: Option<u16>,
    /// Serve no page
    #[arg(long, conflicts_with = "port")]
    no_page: bool,
    #[command(flatten)]
    analysis: AnalysisOptions,
}

pub fn run(arguments: Arguments, out: &mut Reporter) -> Result<Exit, InputError> {
    let Arguments { trees, poll, port, no_page, analysis } = arguments;
    let here =
        std::env::current_dir().map_err(|error| InputError::in_file(".", error.to_string()))?;
    let mut overrides = Settings { extends: analysis.config.clone(), ..analysis.overrides() };
    let workers =
        Config { jobs: overrides.jobs.take().map(usize::from), ..Config::default() }.cores();
    overrides.anchor(&here);
    let options = Options {
        trees,
        config: overrides.extends.take(),
        overrides,
        workers,
        plugin_folders: analysis.plugins.folders,
        poll,
        port: (!no_page).then_some(port.unwrap_or(0)),
    };
    daemon::run(options, out).map(|()| Exit::Success)
}
