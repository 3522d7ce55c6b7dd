//! Checks a domain against the concrete semantics.
//!
//! A program is run on random inputs. Whatever really happened, the domain must allow: it may find
//! no contradiction on the path, and its interpolants and states must hold at each step. The
//! branches that were not taken make the infeasible paths from which it learns a precision.

mod execution;

use std::cell::Cell;
use std::time::{Duration, Instant};

use slicecheck_sdk::abi::{Instance, StateId};
use slicecheck_sdk::domain::{Arc, Task};
use slicecheck_sdk::ir::{EdgeId, Formula, Op, Step};

use crate::engine::DomainKind;
use crate::program::Prepared;
use execution::{Execution, Replay};

/// Programs that exercise flags, arithmetic, memory and calls, as file names and C text.
pub const SAMPLE_PROGRAMS: [(&str, &str); 4] = [
    ("flags.c", include_str!("flags.c")),
    ("arithmetic.c", include_str!("arithmetic.c")),
    ("memory.c", include_str!("memory.c")),
    ("calls.c", include_str!("calls.c")),
];

const EXECUTIONS: u64 = 12;
const BRANCHES_PER_EXECUTION: usize = 4;
/// The time for learning from an execution, and again for following it. A domain that runs out of
/// time must still be sound.
const TURN: Duration = Duration::from_millis(250);

/// How much was checked without finding a fault.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Coverage {
    /// Abstract states that were compared with a concrete one.
    pub states: usize,
    /// Interpolants that were compared with a concrete state.
    pub interpolants: usize,
    /// Refinements that made the precision grow.
    pub refinements: usize,
}

/// Checks a domain on one program. An error says where the domain is unsound, and how.
pub fn check(kind: &DomainKind, prepared: &Prepared) -> Result<Coverage, String> {
    let Prepared { program, facts, .. } = prepared;
    let turn_start = Cell::new(Instant::now());
    let task = Task {
        program,
        facts,
        local_precision: false,
        time_left: &|| TURN.saturating_sub(turn_start.get().elapsed()),
        is_stopped: &|| false,
    };
    let domain = Instance::new(kind.table, task).ok_or("the domain did not start")?;
    let mut checker = Checker { prepared, domain, coverage: Coverage::default() };
    for seed in 0..EXECUTIONS {
        let execution = Execution::new(prepared, seed);
        for check in [Checker::check_paths, Checker::check_states] {
            turn_start.set(Instant::now());
            let outcome = check(&mut checker, &execution);
            checker.domain.failure().map_or(outcome, Err)?;
        }
    }
    Ok(checker.coverage)
}

struct Checker<'p> {
    prepared: &'p Prepared,
    domain: Instance<'p>,
    coverage: Coverage,
}

impl Checker<'_> {
    fn fault(&self, edge: EdgeId, what: &str) -> String {
        let (program, edge) = (&self.prepared.program, &self.prepared.program[edge]);
        format!(
            "{}: at `{}`: {what}",
            program.show_position(edge.position),
            program.show_op(&edge.op)
        )
    }

    fn untrue(&self, edge: EdgeId, what: &str, formula: &Formula) -> String {
        let formula = self.prepared.program.show_formula(formula);
        self.fault(edge, &format!("{what} `{formula}` does not hold in a real execution"))
    }

    fn check_paths(&mut self, execution: &Execution) -> Result<(), String> {
        for path in execution.deviations(BRANCHES_PER_EXECUTION) {
            let last = path.len() - 1;
            self.domain.start_path(&path);
            match self.domain.follow(0) {
                Some(end) if end < last => {
                    return Err(self
                        .fault(path[end].edge(), "`follow` finds a contradiction on a real path"));
                }
                Some(_) => {
                    self.domain.interpolate(last);
                    self.check_interpolants(execution, &path)?;
                    self.coverage.refinements += usize::from(self.domain.learn(last));
                }
                None => {}
            }
        }
        Ok(())
    }

    fn check_interpolants(&mut self, execution: &Execution, path: &[Step]) -> Result<(), String> {
        // An interpolant may speak of an activation that a recursive call hides.
        if self.prepared.traits.is_recursive {
            return Ok(());
        }
        let (mut replay, end) = (execution.replay(), path.len() - 1);
        for (index, &step) in path[..end].iter().enumerate() {
            replay.take(step);
            let interpolant = self.domain.interpolant(end, index);
            if !replay.satisfies(&interpolant) {
                return Err(self.untrue(step.edge(), "the interpolant", &interpolant));
            }
            self.coverage.interpolants += usize::from(!interpolant.conjuncts.is_empty());
        }
        Ok(())
    }

    /// Follows the execution with all the abstract states that may stand for it.
    fn check_states(&mut self, execution: &Execution) -> Result<(), String> {
        let Prepared { program, facts, .. } = self.prepared;
        let mut states: Vec<StateId> = self.domain.initial().into_iter().collect();
        let mut callers: Vec<Vec<StateId>> = Vec::new();
        let mut replay = execution.replay();
        for stretch in execution.stretches() {
            let (first, last) = (stretch[0], stretch[stretch.len() - 1]);
            let before = std::mem::take(&mut states);
            match (first, &program[first.edge()].op) {
                (Step::Take(call), Op::Call { .. }) => {
                    states
                        .extend(before.iter().filter_map(|&state| self.domain.enter(state, call)));
                    callers.push(before);
                }
                (Step::Return(call), _) => {
                    for caller in callers.pop().unwrap_or_default() {
                        states.extend(
                            before.iter().filter_map(|&exit| self.domain.leave(caller, call, exit)),
                        );
                    }
                }
                _ => before
                    .into_iter()
                    .for_each(|state| states.extend(self.successors(state, stretch))),
            }
            stretch.iter().for_each(|&step| replay.take(step));
            let location = program.location_after(last);
            if facts.is_loop_head(location) {
                states.iter_mut().for_each(|state| *state = self.domain.widen(*state, location));
            }
            states = self.those_that_hold(states, &replay, last.edge())?;
        }
        Ok(())
    }

    fn successors(&mut self, state: StateId, stretch: &[Step]) -> Vec<StateId> {
        let edges: Vec<EdgeId> = stretch.iter().map(|step| step.edge()).collect();
        if self.domain.has_large_blocks() {
            let block: Vec<Arc> =
                (0..).zip(edges).map(|(from, edge)| Arc { from, to: from + 1, edge }).collect();
            self.domain.cross(state, &block)
        } else {
            self.domain.post(state, &edges).into_iter().collect()
        }
    }

    fn those_that_hold(
        &mut self,
        states: Vec<StateId>,
        replay: &Replay,
        edge: EdgeId,
    ) -> Result<Vec<StateId>, String> {
        let mut states: Vec<StateId> =
            states.into_iter().map(|state| self.domain.keep(state)).collect();
        states.sort_unstable();
        states.dedup();
        self.coverage.states += states.len();
        let Some(&first) = states.first() else {
            return Err(
                self.fault(edge, "no abstract state gets through, but a real execution does")
            );
        };
        states.retain(|&state| replay.satisfies(&self.domain.describe(state)));
        if states.is_empty() {
            let formula = self.domain.describe(first);
            return Err(self.untrue(edge, "the state", &formula));
        }
        Ok(states)
    }
}
