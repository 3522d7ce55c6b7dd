//! `compile_commands.json`, as CMake and Bear write it. Its commands are read, never run.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::{Flags, is_c_file};
use crate::input::{self, InputError};

/// The flags that each C file is compiled with.
#[derive(Clone, Debug, Default)]
pub struct Database {
    /// By canonical path. A fault in an entry matters only to the tasks that have its file.
    entries: BTreeMap<PathBuf, Result<Flags, InputError>>,
}

#[derive(Deserialize)]
struct Entry {
    directory: PathBuf,
    file: PathBuf,
    arguments: Option<Vec<String>>,
    command: Option<String>,
}

impl Database {
    /// Reads a database. Of several entries for one file, the first counts.
    pub fn add(&mut self, path: &Path) -> Result<(), InputError> {
        let entries: Vec<Entry> = input::parse_json(path, 1, &input::read_text(path)?)?;
        if !entries.iter().any(|entry| is_c_file(&entry.file)) {
            return Err(InputError::in_file(path, "the compilation database names no C file"));
        }
        for entry in entries.into_iter().filter(|entry| is_c_file(&entry.file)) {
            let folder = path.with_file_name("").join(&entry.directory);
            let words = entry.arguments.or_else(|| shlex::split(&entry.command?));
            let flags = words
                .ok_or_else(|| "it has neither `arguments` nor a well-quoted `command`".to_owned())
                .and_then(|words| Flags::filter(&words, &folder))
                .map(|flags| Flags { dropped: Vec::new(), ..flags })
                .map_err(|cause| format!("the entry for {}: {cause}", entry.file.display()))
                .map_err(|message| InputError::in_file(path, message));
            self.entries.entry(canonical(&folder.join(&entry.file))).or_insert(flags);
        }
        Ok(())
    }

    /// The C files that it has entries for.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.entries.keys().map(PathBuf::as_path)
    }

    /// The flags of a file; none if it has no entry.
    pub fn flags_of(&self, file: &Path) -> Result<Flags, InputError> {
        let entry = (!self.entries.is_empty()).then(|| self.entries.get(&canonical(file)));
        entry.flatten().cloned().unwrap_or_else(|| Ok(Flags::default()))
    }
}

fn canonical(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}
