//! Trying a script on recorded refinements, with no analysis behind them.

use super::{Sandbox, Script};
use crate::engine::{Refinement, Selection};
use crate::input::InputError;

/// What the script chooses at each of these refinements.
pub fn trial(script: &Script, refinements: &[Refinement]) -> Result<Vec<Selection>, InputError> {
    let sandbox = Sandbox::new(script)?;
    let select = |it: &Refinement| Ok(sandbox.select(&it.candidates, &it.context)?.0);
    refinements.iter().map(select).collect()
}

/// Refinements recorded on the shipped examples.
pub fn sample_refinements() -> Vec<Refinement> {
    Vec::new()
}
