//! The text of a script with all that it imports. Once loaded, it needs no files.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::engine::Selection;
use crate::input::{self, InputError};

macro_rules! shipped {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../heuristics/", $name, ".rhai")))),*]
    };
}

/// The scripts that are built in, as names and texts.
pub const SHIPPED: &[(&str, &str)] = shipped![
    "auto",
    "common",
    "domain-types",
    "eca",
    "fewest-globals",
    "least-rework",
    "linear",
    "longest",
    "narrowest",
    "random",
    "shortest",
];

const MAX_SCRIPT_BYTES: usize = 1 << 20;
const MAX_IMPORTS: usize = 32;

/// A heuristic's source code.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Script {
    pub(super) main: Unit,
    /// Each comes after those that it imports.
    pub(super) imports: Vec<Unit>,
    hash: String,
}

/// One file of a script.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Unit {
    pub name: String,
    /// `None` if it is built in.
    pub path: Option<PathBuf>,
    pub text: String,
}

impl Script {
    /// Loads a `.rhai` file or a script by name. Names, also those in imports, are looked up beside
    /// that file or else in `folder`, and then among the shipped scripts.
    pub fn load(choice: &str, folder: Option<&Path>) -> Result<Script, InputError> {
        let path = Path::new(choice);
        let (main, folder) = if input::names_a_file(choice, "rhai") {
            (Unit::read(path)?, path.parent())
        } else {
            (Unit::named(choice, folder)?.ok_or_else(|| unknown(choice))?, folder)
        };
        let mut imports = Vec::new();
        gather_imports(&main, folder, &mut Vec::new(), &mut imports)?;
        let hash = input::digest(imports.iter().chain([&main]).map(|unit| unit.text.as_bytes()));
        Ok(Script { main, imports, hash })
    }

    /// The shipped `auto`, which stands in where there is no good script.
    pub fn fallback() -> Script {
        Script::load("auto", None).expect("`auto` is shipped")
    }

    /// Finds the faults that show without running it.
    pub fn compile(&self) -> Result<(), InputError> {
        super::trial(self, &[]).map(drop)
    }

    /// Its file name without the extension.
    pub fn name(&self) -> &str {
        &self.main.name
    }

    /// Identifies this version of its text and of its imports.
    pub fn hash(&self) -> &str {
        &self.hash
    }

    /// The files that it was read from.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.units().filter_map(|unit| unit.path.as_deref())
    }

    /// Whether no part of it comes from a file.
    pub fn is_built_in(&self) -> bool {
        self.files().next().is_none()
    }

    pub(super) fn units(&self) -> impl Iterator<Item = &Unit> {
        [&self.main].into_iter().chain(&self.imports)
    }

    /// The choice of the first candidate, in this script's name.
    pub(super) fn selection(&self) -> Selection {
        let (heuristic, heuristic_hash) = (self.main.name.clone(), self.hash.clone());
        Selection { heuristic, heuristic_hash, ..Selection::default() }
    }
}

fn unknown(name: &str) -> InputError {
    let shipped = SHIPPED.iter().map(|(name, _)| *name).filter(|name| *name != "common");
    let advice = input::suggestion(name, shipped.chain(["classic"]));
    InputError::in_file(name, format!("no such heuristic, and not a .rhai file; {advice}"))
}

/// Imports that are missing or circular are left for the compiler, which knows their place.
fn gather_imports(
    unit: &Unit,
    folder: Option<&Path>,
    seen: &mut Vec<String>,
    imports: &mut Vec<Unit>,
) -> Result<(), InputError> {
    for name in unit.imported_names() {
        if seen.iter().any(|seen| seen == name) {
            continue;
        }
        seen.push(name.to_owned());
        if seen.len() > MAX_IMPORTS {
            return Err(InputError::in_file(unit.origin(), format!("over {MAX_IMPORTS} imports")));
        }
        // A script that imports its own name builds on the shipped script that it replaces.
        let folder = folder.filter(|_| name != unit.name);
        if let Some(import) = Unit::named(name, folder)? {
            gather_imports(&import, folder, seen, imports)?;
            imports.push(import);
        }
    }
    Ok(())
}

impl Unit {
    fn read(path: &Path) -> Result<Unit, InputError> {
        let text = input::read_text(path)?;
        if text.len() > MAX_SCRIPT_BYTES {
            return Err(InputError::in_file(path, "the script is over the limit of 1 MB"));
        }
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        Ok(Unit { name, path: Some(path.to_owned()), text })
    }

    fn named(name: &str, folder: Option<&Path>) -> Result<Option<Unit>, InputError> {
        let file = folder.map(|folder| folder.join(format!("{name}.rhai")));
        if let Some(file) = file.filter(|file| file.is_file()) {
            return Unit::read(&file).map(Some);
        }
        let shipped = SHIPPED.iter().find(|(shipped, _)| *shipped == name);
        Ok(shipped.map(|&(_, text)| Unit { name: name.to_owned(), path: None, text: text.into() }))
    }

    /// Plain names only, so that a script can't reach out of its folder.
    fn imported_names(&self) -> impl Iterator<Item = &str> {
        self.text
            .split("import")
            .skip(1)
            .filter_map(|rest| Some(rest.trim_start().strip_prefix('"')?.split_once('"')?.0))
            .filter(|name| !name.contains(['/', '\\']))
    }

    /// Its file, as messages name it.
    pub fn origin(&self) -> PathBuf {
        self.path.clone().unwrap_or_else(|| format!("{}.rhai (built in)", self.name).into())
    }

    /// A fault of `function` as a whole, placed at its definition.
    pub fn fault_of(&self, function: &str, message: String) -> InputError {
        let defines = |line: &str| {
            let name = line.split_once("fn ").and_then(|(_, rest)| rest.split('(').next());
            !line.trim_start().starts_with("//") && name.map(str::trim) == Some(function)
        };
        let line = self.text.lines().position(defines).unwrap_or(0);
        InputError::at(self.origin(), line as u32 + 1, 1, message)
    }
}
