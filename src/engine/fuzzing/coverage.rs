//! What counts as new: a branch that is taken for the first time, twice as often as ever before,
//! or in another [`Mode`].

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;
use slicecheck_sdk::facts::BitSet;
use slicecheck_sdk::ir::{EdgeId, Op, Step};
use slicecheck_sdk::machine::Machine;

use crate::engine::modes::{Mode, Modes};
use crate::program::Prepared;

/// Pairs of an edge and a mode are hashed to this many bits, and so only so many can be new.
const HASH_BITS: u32 = 18;

#[derive(Clone, Copy, Default)]
struct Tally {
    is_branch: bool,
    /// The times that the edge was taken in this execution, as far as that fits.
    now: u8,
    /// The most times in any execution, rounded down to a power of two.
    record: u8,
}

pub(super) struct Coverage {
    /// By edge.
    tallies: Vec<Tally>,
    taken: Vec<EdgeId>,
    modes: Modes,
    /// `None` if it may have changed.
    mode: Option<Mode>,
    seen: BitSet,
}

impl Coverage {
    pub fn new(prepared: &Prepared) -> Self {
        let is_branch = prepared.program.edges.iter().map(|it| matches!(it.op, Op::Assume { .. }));
        Coverage {
            tallies: is_branch.map(|is_branch| Tally { is_branch, ..Tally::default() }).collect(),
            taken: Vec::new(),
            modes: Modes::new(prepared),
            mode: None,
            seen: BitSet::from_iter([1 << HASH_BITS]),
        }
    }

    /// Starts on another execution.
    pub fn begin(&mut self) {
        self.taken.drain(..).for_each(|edge| self.tallies[edge.index()].now = 0);
        self.mode = None;
    }

    /// Notes the step that a machine has just taken.
    #[inline]
    pub fn is_news(&mut self, step: Step, machine: &Machine) -> bool {
        let edge = step.edge();
        let tally = &mut self.tallies[edge.index()];
        if !tally.is_branch {
            self.mode.take_if(|_| self.modes.is_switch(edge));
            return false;
        }
        if tally.now == u8::MAX {
            return false;
        } else if tally.now == 0 {
            self.taken.push(edge);
        }
        tally.now += 1;
        let is_record = tally.now > tally.record && tally.now.is_power_of_two();
        if is_record {
            tally.record = tally.now;
        }
        let mode = *self.mode.get_or_insert_with(|| self.modes.of(|it| machine.variable(it)));
        let hash = FxBuildHasher.hash_one((mode, edge)) as usize % (1 << HASH_BITS);
        self.seen.insert(hash) || is_record
    }
}
