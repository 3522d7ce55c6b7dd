//! Finer abstractions, one after another, within a budget that grows.

use super::{Bands, Doubt, Precision};
use crate::engine::pace::{Pace, Stop};

/// What an attempt at refinement came to.
pub(crate) enum Refinement<'s> {
    Finer(Box<Bands<'s>>),
    /// Every finer abstraction is over the budget.
    TooCostly,
    /// None can resolve these doubts.
    Exhausted,
}

impl<'s> Bands<'s> {
    /// An abstraction that tracks the variables of all doubts, or else of as many as can be had for
    /// `visits`. Counters come last and one at a time, since each multiplies the graph.
    pub fn refine(
        &self,
        doubts: &[Doubt],
        visits: usize,
        pace: &Pace,
    ) -> Result<Refinement<'s>, Stop> {
        let (counters, others): (Vec<Doubt>, Vec<Doubt>) =
            doubts.iter().partition(|it| self.scales[it.variable].is_counter());
        let same_variable = |a: &Doubt, b: &Doubt| a.variable == b.variable;
        let singles = others.chunk_by(same_variable).chain(counters.chunk_by(same_variable));
        let mut tried: Vec<Precision> = Vec::new();
        for doubts in std::iter::once(&others[..]).chain(singles) {
            let precision = self.refined(doubts);
            if precision != self.precision && !tried.contains(&precision) {
                let mut finer = Bands::new(self.system, self.scales, precision);
                if finer.complete(visits, pace)? {
                    return Ok(Refinement::Finer(Box::new(finer)));
                }
                tried.push(finer.precision);
            }
        }
        Ok(if tried.is_empty() { Refinement::Exhausted } else { Refinement::TooCostly })
    }
}
