//! Event-condition-action systems: programs that are one endless loop, which reads an input with a
//! few values that matter and runs a cascade of guarded assignments.
//!
//! [`compile`] turns such a program into a [`System`], on which both a concrete search and an
//! abstraction run. The search finds the reachable targets; the abstraction proves the others
//! unreachable, and tells the search where to look.

mod bands;
mod compile;
mod graph;
mod interner;
mod playback;
mod search;
mod store;
mod strategy;
mod system;
#[cfg(test)]
mod tests;

pub(crate) use bands::{
    Bands, Precision, Refinement, Scale, Transfer, Values, most_visits, scales,
};
pub(crate) use compile::{Refusal, compile};
pub(crate) use graph::Graph;
#[cfg(test)]
pub(crate) use graph::Transition;
pub(crate) use interner::Interner;
pub(crate) use playback::play;
pub(crate) use strategy::bytes;
pub(super) use strategy::run;
pub(crate) use system::{Ending, Outputs, Runner, System};

use super::{Control, Pace};
use crate::program::Prepared;

/// For the benchmark: searches breadth first through some states, and counts the steps. `start` is
/// called before the first.
pub fn count_steps(prepared: &Prepared, states: usize, start: impl FnOnce()) -> Option<usize> {
    let system = &compile(prepared, &Pace::alone(&Control::new(None))).ok()?.without_repeats();
    let scales = &scales(system);
    let mut search = search::Search::new(system, scales, Default::default(), usize::MAX);
    start();
    let expanded = (0..states).take_while(|_| search.advance(&mut |_, _| {})).count();
    Some(expanded * system.letters.len())
}
