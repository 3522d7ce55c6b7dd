//! Deciding whether a lasso is an execution that violates a formula.

use std::fmt;

use super::formula::Formula;
use super::model::{Round, symbols};
use super::product::Lasso;
use crate::engine::eca::{Runner, Scale, System, Transfer, Values, play};
use crate::program::Prepared;
use crate::rers::list;

/// The turns of the cycle that are replayed on the machine.
const REPLAYED_TURNS: usize = 2;
/// The turns that are run concretely, in the hope that a state comes again.
const CONCRETE_TURNS: usize = 128;

impl fmt::Display for Lasso {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{} ({})*", list(symbols(&self.stem)), list(symbols(&self.cycle)))
    }
}

impl Lasso {
    /// Whether the program runs like this for ever, and the formula fails on that run.
    pub fn refutes(
        &self,
        formula: &Formula,
        prepared: &Prepared,
        system: &System,
        scales: &[Scale],
    ) -> bool {
        !formula.holds_on(&symbols(&self.stem), &symbols(&self.cycle))
            && (self.is_certain || self.is_endless(system, scales))
            && self.replays(prepared, system)
    }

    fn replays(&self, prepared: &Prepared, system: &System) -> bool {
        let turns = std::iter::repeat_n(&self.cycle, REPLAYED_TURNS);
        let rounds = self.stem.iter().chain(turns.flatten());
        let word: Vec<usize> = rounds.clone().map(|round| round.letter).collect();
        play(prepared, system, &word).outputs.iter().eq(rounds.map(|round| &round.outputs))
    }

    /// Counters and arithmetic can keep the states from repeating for billions of turns. Then it is
    /// enough to find a box of states that a turn of the cycle never leaves.
    fn is_endless(&self, system: &System, scales: &[Scale]) -> bool {
        let mut runner = Runner::new(system);
        let mut states: Vec<Vec<i32>> = Vec::new();
        for rounds in std::iter::once(&self.stem).chain([&self.cycle; CONCRETE_TURNS]) {
            let mut follows = |round: &Round| {
                let (ending, trail) = runner.step(round.letter);
                round.is_taken(ending, !trail.is_empty(), &runner.outputs)
            };
            if !rounds.iter().all(&mut follows) {
                return false;
            }
            if states.iter().any(|state| state == runner.state()) {
                return true;
            }
            states.push(runner.state().to_vec());
        }
        let mut transfer = Transfer::new(system);
        let mut region: Vec<Values> = runner.state().iter().copied().map(Values::exactly).collect();
        while let Some(after) = self.turn(&mut transfer, region.clone()) {
            let widen = |((&old, new), scale): ((&Values, Values), &Scale)| scale.widen(old, new);
            let wider: Vec<Values> = region.iter().zip(after).zip(scales).map(widen).collect();
            if wider == region {
                return true;
            }
            region = wider;
        }
        false
    }

    /// The states after one turn, if all states of a box follow the cycle.
    fn turn(&self, transfer: &mut Transfer, region: Vec<Values>) -> Option<Vec<Values>> {
        self.cycle.iter().try_fold(region, |region, round| {
            let ways = transfer.step(&region, round.letter);
            let follow = ways
                .iter()
                .all(|(ending, way)| round.is_taken(*ending, !way.trail.is_empty(), &way.outputs));
            let joined = |index: usize| {
                ways.iter().map(|(_, way)| way.variables[index]).reduce(Values::join)
            };
            follow.then(|| (0..region.len()).map(joined).collect())?
        })
    }
}
