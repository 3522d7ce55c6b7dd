//! Refinement heuristics: Rhai scripts in a sandbox, which can be swapped while an analysis runs.

mod api;
pub mod recording;
mod sandbox;
mod score;
mod script;
#[cfg(test)]
mod tests;
mod trial;

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

pub use script::{SHIPPED, Script};
pub use trial::{sample_refinements, trial};

use crate::engine::{Candidate, Context, Selection, Selector};
use crate::input::InputError;
use sandbox::Sandbox;

/// A run keeps no more of a script's notes than this.
const MAX_NOTES: usize = 16;

/// The selector of one run. It follows the newest of its scripts that has not failed.
pub struct Heuristic {
    state: Mutex<State>,
    scores_lone_candidates: bool,
}

#[derive(Default)]
struct State {
    /// The one in force is the last.
    versions: Vec<Arc<Version>>,
    failures: Vec<Failure>,
    notes: Vec<String>,
}

/// A script, compiled when it is first asked.
struct Version {
    script: Script,
    sandbox: OnceLock<Result<Sandbox, InputError>>,
}

/// A script that was taken out of force.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Failure {
    /// The script's [hash](Script::hash).
    pub hash: String,
    /// What went wrong, and where.
    pub error: InputError,
}

impl Heuristic {
    /// Starts with `script`. Should that fail, the shipped `auto` takes over.
    pub fn new(script: Script) -> Self {
        let scores_lone_candidates = !script.is_built_in();
        let heuristic = Heuristic { state: Mutex::default(), scores_lone_candidates };
        heuristic.swap(Script::fallback());
        heuristic.swap(script);
        heuristic
    }

    /// Also asks the script where there is only one candidate, for those who show the scores.
    pub fn score_lone_candidates(&mut self) {
        self.scores_lone_candidates = true;
    }

    /// Puts `script` in force from the next refinement on.
    pub fn swap(&self, script: Script) {
        let versions = &mut self.state().versions;
        versions.retain(|version| version.script != script);
        versions.push(Arc::new(Version { script, sandbox: OnceLock::new() }));
    }

    /// The failures since the last call.
    pub fn take_failures(&self) -> Vec<Failure> {
        std::mem::take(&mut self.state().failures)
    }

    /// What scripts have told the user with `note`, each once.
    pub fn notes(&self) -> Vec<String> {
        self.state().notes.clone()
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn in_force(&self) -> Option<Arc<Version>> {
        self.state().versions.last().cloned()
    }

    fn ask(
        &self,
        Version { script, sandbox }: &Version,
        candidates: &[Candidate],
        context: &Context,
    ) -> Result<Selection, InputError> {
        if candidates.len() == 1 && !self.scores_lone_candidates {
            return Ok(script.selection());
        }
        let sandbox =
            sandbox.get_or_init(|| Sandbox::new(script)).as_ref().map_err(Clone::clone)?;
        let (selection, notes) = sandbox.select(candidates, context)?;
        let known = &mut self.state().notes;
        for note in notes {
            if known.len() < MAX_NOTES && !known.contains(&note) {
                known.push(note);
            }
        }
        Ok(selection)
    }

    fn retire(&self, failed: &Arc<Version>, error: InputError) {
        let mut state = self.state();
        // Another strategy may have met the same fault first.
        if let Some(index) = state.versions.iter().position(|it| Arc::ptr_eq(it, failed)) {
            state.versions.remove(index);
            state.failures.push(Failure { hash: failed.script.hash().to_owned(), error });
        }
    }
}

impl Selector for Heuristic {
    fn select(&self, candidates: &[Candidate], context: &Context) -> Selection {
        while let Some(version) = self.in_force() {
            match self.ask(&version, candidates, context) {
                Ok(selection) => return selection,
                Err(error) => self.retire(&version, error),
            }
        }
        Selection { heuristic: "none".to_owned(), ..Selection::default() }
    }
}
