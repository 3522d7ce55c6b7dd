//! Which tasks a tree has.

mod files;
mod init;
mod manifest;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::Duration;

pub(super) use files::{Difference, Kind};
pub use init::{copy_scripts, write_manifest};

use super::Options;
use crate::input::InputError;
use crate::task::{self, Task};
use files::Files;
use manifest::{Rule, Rules};

const MANIFEST: &str = "slicecheck.ron";
const DATABASE: &str = "compile_commands.json";
const SCRIPT_FOLDER: &str = "heuristics";
/// Without a limit, one hard task would keep a worker for good.
const USUAL_TIMEOUT: Duration = Duration::from_secs(60);

pub(super) struct Project {
    pub files: Files,
    /// The last good ones.
    rules: Rules,
}

impl Project {
    pub fn new(root: PathBuf) -> Project {
        Project { files: Files::new(root), rules: Rules::default() }
    }

    pub fn root(&self) -> &Path {
        &self.files.root
    }

    /// Where scripts are looked for before the shipped ones.
    pub fn script_folder(&self) -> PathBuf {
        self.root().join(SCRIPT_FOLDER)
    }

    /// Reads the manifest and what it names. Adds the files that this depends on to `read`.
    pub fn reload(
        &mut self,
        options: &Options,
        read: &mut BTreeSet<PathBuf>,
    ) -> Result<(), InputError> {
        self.rules = manifest::load(self.root(), options, read)?;
        Ok(())
    }

    /// The tasks, each with its file's path in the tree. Their names start with `prefix`.
    pub fn tasks(&mut self, prefix: &Path) -> Vec<(PathBuf, Result<Task, InputError>)> {
        let Project { files, rules } = self;
        let included = |kind| {
            let mut paths = files.of_kind(kind);
            paths.retain(|path| !rules.exclude.iter().any(|glob| glob.matches(path)));
            paths
        };
        let (sources, definitions) = (included(Kind::Source), included(Kind::Task));
        let mut tasks = Vec::new();
        let mut unclaimed: Vec<&PathBuf> = definitions.iter().chain(&sources).collect();
        for (index, rule) in rules.rules.iter().chain([&rules.otherwise]).enumerate() {
            let libraries = libraries(rule, &sources, files);
            unclaimed.retain(|&path| {
                let name = || prefix.join(path).to_string_lossy().into_owned();
                let task = match task::is_definition(path) {
                    _ if !rule.programs.matches(path) => return true,
                    // Most YAML files have nothing to do with us.
                    true if index < rules.rules.len() => {
                        rule.recipe.definition(name(), &files.root.join(path))
                    }
                    false if files.defines(path, &rule.entry) => {
                        let units =
                            [&path].into_iter().chain(&libraries).map(|it| files.root.join(it));
                        rule.recipe.program(name(), &units.collect::<Vec<_>>())
                    }
                    _ => return true,
                };
                tasks.push((path.clone(), task.map(with_daemon_defaults)));
                false
            });
        }
        tasks
    }
}

/// The files that a rule links to each of its programs.
fn libraries<'p>(rule: &Rule, sources: &'p [PathBuf], files: &mut Files) -> Vec<&'p PathBuf> {
    let named = sources.iter().filter(|path| rule.link.iter().any(|glob| glob.matches(path)));
    named.filter(|path| !files.defines(path, &rule.entry)).collect()
}

/// The daemon's cores go to different tasks, unless a configuration wants more for one.
fn with_daemon_defaults(mut task: Task) -> Task {
    task.config.timeout.get_or_insert(USUAL_TIMEOUT);
    task.config.jobs.get_or_insert(1);
    task
}
