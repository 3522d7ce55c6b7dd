//! Posting the rulings of one search, and what it proves if it was complete.

use rustc_hash::FxHashSet;
use slicecheck_sdk::ir::{EdgeId, Op, Program, TargetId};

use super::Ruling;
use crate::engine::board::Board;

pub(in crate::engine) struct Docket<'p> {
    program: &'p Program,
    board: &'p Board<'p>,
    /// The targets that the search can't prove. `None` stands for all, since anything may happen
    /// past an unsupported construct.
    doubts: FxHashSet<Option<TargetId>>,
}

impl<'p> Docket<'p> {
    pub fn new(program: &'p Program, board: &'p Board<'p>) -> Self {
        Docket { program, board, doubts: FxHashSet::default() }
    }

    /// Whether executions that get to a `Reach` or an `Unsupported` edge still matter.
    pub fn is_open(&self, edge: EdgeId) -> bool {
        self.target(edge).map_or(!self.doubts.contains(&None), |target| self.board.is_open(target))
    }

    /// Whether the search may still prove something by showing that none gets there.
    pub fn may_prove(&self, edge: EdgeId) -> bool {
        self.is_open(edge)
            && !self.doubts.contains(&None)
            && !self.doubts.contains(&self.target(edge))
    }

    /// Whether an execution still matters that can't be a counterexample.
    pub fn may_prove_any(&self) -> bool {
        self.board.open_targets().any(|target| self.is_clear(target))
    }

    pub fn post(&mut self, ruling: Ruling) {
        match ruling {
            Ruling::Real(target, counterexample) => self.board.refute(target, counterexample),
            Ruling::Infeasible => {}
            Ruling::Doubtful(edge, reason) => {
                self.doubt(edge);
                match self.target(edge) {
                    Some(target) => self.board.give_up(target, reason),
                    None => self.board.give_up_all(&reason),
                }
            }
        }
    }

    /// Notes that an execution may get to a `Reach` or an `Unsupported` edge.
    pub fn doubt(&mut self, edge: EdgeId) {
        self.doubts.insert(self.target(edge));
    }

    /// After a search that has covered every execution, proves the targets that are not in doubt.
    pub fn close(&self) {
        let clear = self.board.open_targets().filter(|&target| self.is_clear(target));
        clear.for_each(|target| self.board.prove(target));
    }

    fn is_clear(&self, target: TargetId) -> bool {
        !self.doubts.contains(&None) && !self.doubts.contains(&Some(target))
    }

    fn target(&self, edge: EdgeId) -> Option<TargetId> {
        match self.program[edge].op {
            Op::Reach { target } => Some(target),
            _ => None,
        }
    }
}
