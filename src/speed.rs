//! What the benchmarks in `benches/` measure. They see nothing else of this crate.

use std::error::Error;
use std::path::Path;

use crate::config::Config;
use crate::task::Recipe;
use crate::{engine, frontend, program};

/// The speed of the concrete search through some states of a RERS problem, by a given clock.
pub fn eca_steps_a_second(
    problem: &Path,
    states: usize,
    clock: fn() -> f64,
) -> Result<f64, Box<dyn Error + Send + Sync>> {
    let recipe = Recipe { config: Some(Config::load("rers")?), ..Recipe::default() };
    let task = recipe.program(String::new(), &[problem.to_owned()])?;
    let prepared = program::prepare(frontend::lower(&task.request())?.program);
    Ok(engine::eca_steps_a_second(&prepared, states, clock)
        .ok_or("the program is no ECA system")?)
}
