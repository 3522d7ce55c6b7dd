//! The heuristics in use, each with its last good versions.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::definitions::Reading;
use crate::heuristic::{self, Failure, Script};
use crate::input::InputError;

const KEPT_VERSIONS: usize = 4;

/// The index of a tree, and a script's name or file.
pub(super) type Choice = (usize, String);

#[derive(Default)]
pub(super) struct Scripts {
    histories: BTreeMap<Choice, History>,
}

#[derive(Default)]
struct History {
    /// The one in force is the last.
    good: Vec<Script>,
    /// The latest version that has failed, which is not tried again.
    bad: Option<Failure>,
}

impl Scripts {
    /// Loads these scripts again, and forgets all others.
    pub fn reload(
        &mut self,
        choices: BTreeSet<Choice>,
        folder_of: impl Fn(usize) -> PathBuf,
        reading: &mut Reading,
    ) {
        self.histories.retain(|choice, _| choices.contains(choice));
        for (tree, name) in choices {
            let loaded = Script::load(&name, Some(&folder_of(tree)));
            reading.files.extend(loaded.iter().flat_map(Script::files).map(Path::to_owned));
            let history = self.histories.entry((tree, name.clone())).or_default();
            if let Err(fault) = loaded.and_then(|script| history.admit(script)) {
                reading.fail(fault);
            }
            if history.good.is_empty() {
                history.good.push(
                    Script::load(&name, None)
                        .ok()
                        .filter(Script::is_built_in)
                        .unwrap_or_else(Script::fallback),
                );
            }
        }
    }

    /// The good versions of a script, oldest first.
    pub fn versions(&self, choice: &Choice) -> &[Script] {
        self.histories.get(choice).map_or(&[], |history| &history.good)
    }

    /// Takes a version that has failed in a worker out of force.
    pub fn reject(&mut self, failure: &Failure) {
        for history in self.histories.values_mut() {
            if history.good.last().is_some_and(|script| script.hash() == failure.hash) {
                history.bad = Some(failure.clone());
            }
            history.good.retain(|script| script.hash() != failure.hash);
        }
    }
}

impl History {
    fn admit(&mut self, script: Script) -> Result<(), InputError> {
        if let Some(failure) = self.bad.as_ref().filter(|failure| failure.hash == script.hash()) {
            return Err(failure.error.clone());
        }
        if !script.is_built_in() && !self.good.contains(&script) {
            heuristic::trial(&script, &heuristic::sample_refinements()).inspect_err(|error| {
                self.bad = Some(Failure { hash: script.hash().to_owned(), error: error.clone() });
            })?;
        }
        self.bad = None;
        self.good.retain(|version| *version != script);
        self.good.push(script);
        self.good.drain(..self.good.len().saturating_sub(KEPT_VERSIONS));
        Ok(())
    }
}
