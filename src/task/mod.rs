//! Tasks: a program with the configuration to verify it under, and the files that define them.

mod compilation;
mod flags;
mod svcomp;

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

pub use compilation::Database;
pub use flags::Flags;
pub use svcomp::Definition;

use crate::config::{Config, Settings};
use crate::frontend::{Request, SourceFile};
use crate::input::InputError;

/// One program to verify.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Task {
    /// What results call it.
    pub name: String,
    /// Its translation units.
    pub files: Vec<SourceFile>,
    /// Units that define what `files` leave undefined.
    pub stubs: Vec<SourceFile>,
    /// How to verify it.
    pub config: Config,
}

impl Task {
    /// Its C files, stubs included.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.files.iter().chain(&self.stubs).map(|file| &*file.path)
    }

    /// What the front end is asked for.
    pub fn request(&self) -> Request {
        Request {
            files: self.files.clone(),
            stubs: self.stubs.clone(),
            data_model: self.config.data_model.into(),
            property: self.config.property.clone(),
            environment: self.config.environment,
            ..Request::default()
        }
    }
}

/// All that makes a task of some files.
#[derive(Clone, Debug, Default)]
pub struct Recipe {
    /// The configuration, if one was chosen.
    pub config: Option<Config>,
    /// Settings that win over the configuration and over what the files say.
    pub overrides: Settings,
    /// Preprocessor flags for every file.
    pub flags: Flags,
    /// Further flags, file by file.
    pub database: Database,
    /// C files that define what the program leaves undefined.
    pub stubs: Vec<PathBuf>,
}

impl Recipe {
    /// The task of verifying the program that these C files make up.
    pub fn program(&self, name: String, files: &[PathBuf]) -> Result<Task, InputError> {
        self.task(name, files, "default", Settings::default())
    }

    /// The task that an SV-COMP `.yml` file defines.
    pub fn definition(&self, name: String, path: &Path) -> Result<Task, InputError> {
        let definition = Definition::read(path)?;
        let stated = definition.settings(self.overrides.property.is_none())?;
        let mut task = self.task(name, &definition.files, "svcomp", stated)?;
        task.config.files.push(path.to_owned());
        Ok(task)
    }

    /// The tasks that a command line names: each `.yml` file is one, and all C files together are
    /// one. A `.json` file is a compilation database, which names the C files if nothing else does.
    pub fn tasks(mut self, paths: &[PathBuf]) -> Vec<Result<Task, InputError>> {
        let (definitions, others): (Vec<_>, Vec<_>) =
            paths.iter().cloned().partition(|path| is_definition(path));
        let (databases, mut files): (Vec<_>, Vec<_>) =
            others.into_iter().partition(|path| has_extension(path, &["json"]));
        if let Err(error) = databases.iter().try_for_each(|path| self.database.add(path)) {
            return vec![Err(error)];
        }
        let name = |path: &PathBuf| path.to_string_lossy().into_owned();
        let program = files.first().or(databases.first().filter(|_| definitions.is_empty()));
        let program = program.map(name);
        if files.is_empty() {
            files = self.database.files().map(Path::to_owned).collect();
        }
        let defined = definitions.iter().map(|path| self.definition(name(path), path));
        program.map(|name| self.program(name, &files)).into_iter().chain(defined).collect()
    }

    fn task(
        &self,
        name: String,
        files: &[PathBuf],
        usual_config: &str,
        mut stated: Settings,
    ) -> Result<Task, InputError> {
        let mut unit = |path: &PathBuf| {
            let flags = self.database.flags_of(path)?.and(&self.flags);
            stated.data_model = stated.data_model.or(flags.data_model);
            Ok(SourceFile { path: path.clone(), flags: flags.words })
        };
        let files = files.iter().map(&mut unit).collect::<Result<_, InputError>>()?;
        let stubs = self.stubs.iter().map(&mut unit).collect::<Result<_, InputError>>()?;
        let config = self.config.clone().map_or_else(|| Config::load(usual_config), Ok)?;
        Ok(Task { name, files, stubs, config: config.with(&stated)?.with(&self.overrides)? })
    }
}

/// Whether the file is named like an SV-COMP task definition.
pub fn is_definition(path: &Path) -> bool {
    has_extension(path, &["yml", "yaml"])
}

/// Whether the file is named like C source text, preprocessed or not.
pub fn is_c_file(path: &Path) -> bool {
    has_extension(path, &["c", "i"])
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    let is_among = |found: &OsStr| extensions.iter().any(|it| found.eq_ignore_ascii_case(it));
    // To a compiler, `.C` means C++.
    path.extension().is_some_and(|found| found != "C" && is_among(found))
}
