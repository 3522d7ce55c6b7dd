//! Finding and loading abstract domains.

pub mod conformance;
mod library;

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};

use slicecheck_sdk::abi::DomainTable;

use crate::engine::DomainKind;
use crate::input::user_folder;

/// The shipped domains are linked in as well, since `cargo install` copies no plugin files.
static BUILT_IN: &[(&str, &DomainTable)] = &[
    ("interval", &slicecheck_interval::TABLE),
    ("predicate", &slicecheck_predicate::TABLE),
    ("value", &slicecheck_value::TABLE),
];

/// Why a domain can't be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum PluginError {
    /// No plugin has the name.
    #[error("there is no domain `{name}`; the domains are {}", available.join(", "))]
    Unknown {
        /// The name asked for.
        name: String,
        /// The names that there are.
        available: Vec<String>,
    },
    /// The plugin's file is not usable.
    #[error("{}: {cause}", path.display())]
    Broken {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        cause: String,
    },
}

/// Where a domain's code comes from.
#[derive(Clone, Debug)]
pub enum Origin {
    /// It is part of the binary.
    BuiltIn(&'static DomainTable),
    /// It is loaded from this file.
    File(PathBuf),
}

impl fmt::Display for Origin {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Origin::BuiltIn(_) => out.write_str("built in"),
            Origin::File(path) => path.display().fmt(out),
        }
    }
}

/// One domain, as `slicecheck plugins` shows it.
#[derive(Clone, Debug)]
pub struct Listing {
    /// Its name.
    pub name: String,
    /// The code in use for that name.
    pub origin: Origin,
    /// Why it can't be used, if it can't.
    pub error: Option<PluginError>,
}

/// The domains that can be loaded, by name.
#[derive(Clone, Debug)]
pub struct Registry {
    origins: BTreeMap<String, Origin>,
}

impl Registry {
    /// Only the domains that are part of the binary.
    pub fn built_in() -> Registry {
        let origins =
            BUILT_IN.iter().map(|&(name, table)| (name.to_owned(), Origin::BuiltIn(table)));
        Registry { origins: origins.collect() }
    }

    /// Looks for plugin files in [`Registry::folders`], without loading any.
    pub fn discover(extra_dirs: &[PathBuf]) -> Registry {
        let mut registry = Registry::built_in();
        for folder in Registry::folders(extra_dirs).iter().rev() {
            for entry in folder.read_dir().into_iter().flatten().flatten() {
                if let Some(name) = library::domain_name(&entry.file_name()) {
                    registry.origins.insert(name.to_owned(), Origin::File(entry.path()));
                }
            }
        }
        registry
    }

    /// Where plugins are looked for. The first file of a name wins, and any beats a built-in one.
    pub fn folders(extra_dirs: &[PathBuf]) -> Vec<PathBuf> {
        let binary = std::env::current_exe().ok();
        let beside_binary = binary.as_deref().and_then(Path::parent).map(Path::to_owned);
        let personal = user_folder("XDG_DATA_HOME", ".local/share").map(|it| it.join("plugins"));
        extra_dirs.iter().cloned().chain(personal).chain(beside_binary).collect()
    }

    /// The domains that come from files, as names and paths.
    pub fn files(&self) -> impl Iterator<Item = (&str, &Path)> {
        self.origins.iter().filter_map(|(name, origin)| match origin {
            Origin::File(path) => Some((&**name, &**path)),
            Origin::BuiltIn(_) => None,
        })
    }

    /// Loads one domain. Its library stays in the process for good.
    pub fn load(&self, name: &str) -> Result<DomainKind, PluginError> {
        let table = match self.origins.get(name) {
            Some(Origin::BuiltIn(table)) => table,
            Some(Origin::File(path)) => library::load(path, name)
                .map_err(|cause| PluginError::Broken { path: path.clone(), cause })?,
            None => {
                let available = self.origins.keys().cloned().collect();
                return Err(PluginError::Unknown { name: name.to_owned(), available });
            }
        };
        Ok(DomainKind { name: name.to_owned(), table })
    }

    /// Loads every domain, and says how that went.
    pub fn list(&self) -> Vec<Listing> {
        let listing = |(name, origin): (&String, &Origin)| Listing {
            name: name.clone(),
            origin: origin.clone(),
            error: self.load(name).err(),
        };
        self.origins.iter().map(listing).collect()
    }
}
