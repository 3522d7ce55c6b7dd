//! Seeded random executions of a program.

use std::hash::{DefaultHasher, Hash, Hasher};

use slicecheck_sdk::ir::{Formula, Op, Step};
use slicecheck_sdk::machine::{Machine, Oracle, Unknown};

use crate::program::Prepared;

const MAX_STEPS: usize = 400;

/// Mostly small numbers and those next to a power of two, where programs tell values apart.
#[derive(Clone)]
struct Dice {
    seed: u64,
    rolls: u64,
}

impl Dice {
    fn roll(&mut self) -> u64 {
        self.rolls += 1;
        let mut hasher = DefaultHasher::new();
        (self.seed, self.rolls).hash(&mut hasher);
        hasher.finish()
    }
}

impl Oracle for Dice {
    fn value(&mut self, unknown: Unknown) -> u128 {
        let small = u128::from(self.roll() % 8);
        match self.roll() % 8 {
            // A small address is none of the program's.
            _ if unknown.ty.is_pointer() => small * 8,
            0 => self.roll().into(),
            1 => unknown.ty.sign_bit().wrapping_add(small).wrapping_sub(4),
            2 => small.wrapping_neg(),
            _ => small,
        }
    }
}

/// The steps of one execution, as far as a target may still follow.
pub(super) struct Execution<'p> {
    prepared: &'p Prepared,
    seed: u64,
    steps: Vec<Step>,
}

impl<'p> Execution<'p> {
    pub fn new(prepared: &'p Prepared, seed: u64) -> Self {
        let mut execution = Execution { prepared, seed, steps: Vec::new() };
        let Replay { mut machine, mut dice } = execution.replay();
        while execution.steps.len() < MAX_STEPS
            && let Ok(step) = machine.step(&mut dice)
            && prepared.facts.hopeful.contains(machine.location().index())
        {
            execution.steps.push(step);
        }
        execution
    }

    /// The same execution, from its start.
    pub fn replay(&self) -> Replay<'p> {
        let machine =
            Machine::checked(&self.prepared.program, &self.prepared.facts).within_bounds();
        Replay { machine, dice: Dice { seed: self.seed, rolls: 0 } }
    }

    /// Paths that follow the execution to a branch, and there take the other edge.
    pub fn deviations(&self, count: usize) -> Vec<Vec<Step>> {
        let Prepared { program, facts, .. } = self.prepared;
        let other_edge = |(index, step): (usize, &Step)| {
            let edges = facts.outgoing(program[step.edge()].from);
            Some((index, *edges.iter().find(|&&edge| edge != step.edge())?))
        };
        let branches: Vec<_> = self.steps.iter().enumerate().filter_map(other_edge).collect();
        let mut dice = Dice { seed: !self.seed, rolls: 0 };
        let chosen =
            (0..count.min(branches.len())).map(|_| branches[dice.roll() as usize % branches.len()]);
        chosen.map(|(index, edge)| [&self.steps[..index], &[Step::Take(edge)]].concat()).collect()
    }

    /// The steps from cut point to cut point. Each half of a call is a stretch of its own.
    pub fn stretches(&self) -> impl Iterator<Item = &[Step]> {
        let Prepared { program, facts, .. } = self.prepared;
        let is_call = |step: &Step| matches!(program[step.edge()].op, Op::Call { .. });
        self.steps.chunk_by(move |a, b| {
            !is_call(a) && !is_call(b) && !facts.is_loop_head(program[a.edge()].to)
        })
    }
}

pub(super) struct Replay<'p> {
    machine: Machine<'p>,
    dice: Dice,
}

impl Replay<'_> {
    pub fn take(&mut self, step: Step) {
        let taken = self.machine.step(&mut self.dice);
        debug_assert_eq!(taken, Ok(step), "the same dice give the same execution");
    }

    /// Reading an uninitialised value would fix it, so the formula is tried on a copy.
    pub fn satisfies(&self, formula: &Formula) -> bool {
        formula.conjuncts.is_empty()
            || self.machine.clone().satisfies(formula, &mut self.dice.clone())
    }
}
