//! What the benchmarks in `benches/` measure. They see nothing else of this crate.

use std::error::Error;
use std::path::Path;

use crate::config::Config;
use crate::task::Recipe;
use crate::{engine, frontend, program};

/// Searches through some states of a RERS problem, and counts the concrete steps. `start` is called
/// before the first.
pub fn count_eca_steps(
    problem: &Path,
    states: usize,
    start: impl FnOnce(),
) -> Result<usize, Box<dyn Error + Send + Sync>> {
    let recipe = Recipe { config: Some(Config::load("rers")?), ..Recipe::default() };
    let task = recipe.program(String::new(), &[problem.to_owned()])?;
    let prepared = program::prepare(frontend::lower(&task.request())?.program);
    Ok(engine::eca::count_steps(&prepared, states, start).ok_or("the program is no ECA system")?)
}
