//! A watched tree, with all that the daemon keeps for it.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::Options;
use super::home::{Home, canonical_folder};
use super::project::Project;
use super::store::Store;
use crate::config::CLASSIC;
use crate::heuristic::Script;
use crate::input::InputError;
use crate::report::Reporter;

pub(super) struct Tree {
    pub project: Project,
    /// Before `home`, so that it is closed by the time that the tree is unlocked.
    pub store: Store,
    pub home: Home,
    /// What the names of its tasks start with.
    pub prefix: PathBuf,
}

impl Tree {
    /// Its manifest and what the user has named must be right, since they have no last good version.
    pub fn open(folder: &Path, options: &Options, out: &Reporter) -> Result<Tree, InputError> {
        let root = canonical_folder(folder)?;
        let home = Home::claim(&root)?;
        let mut project = Project::new(root);
        project.reload(options, &mut BTreeSet::new())?;
        if let Some(script) = options.overrides.heuristic.as_deref().filter(|it| *it != CLASSIC) {
            Script::load(script, Some(&project.script_folder()))?.compile()?;
        }
        let store = Store::open(&home.store(), |warning| out.warning(None, warning))?;
        let prefix = if options.trees.len() > 1 { folder.to_owned() } else { PathBuf::new() };
        Ok(Tree { project, store, home, prefix })
    }
}
