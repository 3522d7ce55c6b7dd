//! Trying a script on recorded refinements, with no analysis behind them.

use std::path::Path;

use super::{Sandbox, Script, recording};
use crate::engine::{Refinement, Selection};
use crate::input::InputError;

/// Within its limits, a script can nest its data deeper than an ordinary stack reaches.
const STACK_BYTES: usize = 512 << 20;

/// What the script chooses at each of these refinements.
pub fn trial(script: &Script, refinements: &[Refinement]) -> Result<Vec<Selection>, InputError> {
    let select_all = || {
        let sandbox = Sandbox::new(script)?;
        refinements.iter().map(|it| Ok(sandbox.select(&it.candidates, &it.context)?.0)).collect()
    };
    let failed = |cause: String| InputError::in_file(script.main.origin(), cause);
    std::thread::scope(|scope| {
        let thread =
            std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, select_all);
        let thread =
            thread.map_err(|error| failed(format!("could not start a thread: {error}")))?;
        thread.join().map_err(|panic| failed(crate::engine::internal_error(panic)))?
    })
}

/// Refinements that were recorded on the shipped examples.
pub fn sample_refinements() -> Vec<Refinement> {
    recording::parse(Path::new("samples.jsonl"), include_str!("samples.jsonl"))
        .expect("the samples are a recording")
}
