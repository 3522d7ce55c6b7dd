//! The folder of a benchmark. Each result is a file of its own that appears whole or not at all,
//! so the machines of a cluster can share the folder, and an interruption loses only what runs.

use std::fs::File;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::{Measurement, Run};
use crate::input::InputError;
use crate::report::write_file;

const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Versioned<T> {
    version: u32,
    content: T,
}

/// A benchmark's folder.
pub struct Store {
    folder: PathBuf,
}

impl Store {
    /// Opens the folder, and makes it if need be.
    pub fn open(folder: &Path) -> Result<Store, InputError> {
        let fault = |error| InputError::in_file(folder, format!("cannot make the folder: {error}"));
        std::fs::create_dir_all(folder.join("runs")).map_err(fault)?;
        Ok(Store { folder: folder.to_owned() })
    }

    /// Keeps a second benchmark out for as long as the result lives.
    pub fn lock(&self) -> Result<File, InputError> {
        let path = self.path("runs/lock");
        let file = File::create(&path).map_err(|it| InputError::in_file(path, it.to_string()))?;
        match file.try_lock() {
            Err(std::fs::TryLockError::WouldBlock) => {
                Err(InputError::in_file(&self.folder, "another benchmark is using this folder"))
            }
            // Some network file systems have no locks.
            _ => Ok(file),
        }
    }

    pub(super) fn path(&self, name: &str) -> PathBuf {
        self.folder.join(name)
    }

    /// A damaged result counts as missing, so its run is repeated.
    pub(super) fn load(&self, run: &Run) -> Option<Measurement> {
        self.read(&format!("runs/{}.json", run.key))
    }

    pub(super) fn save(&self, run: &Run, measurement: &Measurement) -> Result<(), InputError> {
        self.write(&format!("runs/{}.json", run.key), measurement)
    }

    pub(super) fn read<T: DeserializeOwned>(&self, name: &str) -> Option<T> {
        let stored: Versioned<T> =
            serde_json::from_slice(&std::fs::read(self.path(name)).ok()?).ok()?;
        (stored.version == VERSION).then_some(stored.content)
    }

    pub(super) fn write(&self, name: &str, content: &impl Serialize) -> Result<(), InputError> {
        let json = serde_json::to_string(&Versioned { version: VERSION, content });
        write_file(&self.path(name), &json.expect("plain data has a JSON form"))
    }
}
