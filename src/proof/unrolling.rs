//! Proving targets again without an abstraction, by following every execution to its end. That
//! ends only if the program's recursions do, and its loops end or come full circle.

use std::collections::VecDeque;

use slicecheck_sdk::ir::{EdgeId, FunctionId, LocationId, Op, TargetId};
use slicecheck_smt::{Path, State, Term};

use super::Certificate;
use super::prover::{Checked, Frontier, Prover};
use crate::engine::Control;
use crate::program::Prepared;

/// The check recurses as the program does.
const MOST_CALLS: usize = 100_000;
/// So many of an activation's latest states at loop heads are kept, to see when one comes back.
const LONGEST_CIRCLE: usize = 1024;

/// What becomes of paths that meet.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Paths {
    /// They go on as one, which suits programs with many.
    Merged,
    /// Each goes on with its own values, which may then repeat in an endless loop.
    Apart,
}

struct Unroller<'p> {
    paths: Paths,
    prover: Prover<'p>,
    targets: &'p [TargetId],
    /// The latest path that the solver has found to be feasible.
    feasible: Path,
    /// The number of times that the solver could have been asked whether to go round again.
    rounds: u64,
    next_question: u64,
    calls: usize,
}

/// If it is accepted, no execution reaches one of the `targets`.
pub fn check_by_unrolling(
    prepared: &Prepared,
    targets: &[TargetId],
    paths: Paths,
    control: &Control,
) -> Certificate {
    let prover = Prover::new(prepared, control);
    let state = prover.encoder.initial();
    let (feasible, rounds, next_question, calls) = (Path::EMPTY, 0, 0, 0);
    let mut unroller = Unroller { paths, prover, targets, feasible, rounds, next_question, calls };
    let way = "every execution was followed to its end a second time".to_owned();
    unroller.run(prepared.program.start, state).err().unwrap_or(Certificate::Accepted(way))
}

impl Unroller<'_> {
    /// The states at the function's exit, of the executions that matter.
    fn run(&mut self, function: FunctionId, state: State) -> Checked<Vec<State>> {
        let Prepared { program, facts, .. } = self.prover.prepared;
        let (mut frontier, mut returning, mut seen) = <(Frontier, Vec<_>, VecDeque<_>)>::default();
        frontier.add(program[function].entry, state);
        while let Some((location, state)) = match self.paths {
            Paths::Merged => frontier.take(&mut self.prover.encoder),
            Paths::Apart => frontier.take_one(),
        } {
            if location == program[function].exit {
                returning.push(state);
                continue;
            }
            let is_recursion =
                location == program[function].entry && facts.function(function).recursive;
            if (facts.is_loop_head(location) || is_recursion)
                && (!self.goes_round(&state)? || self.is_covered(location, &state, &mut seen)?)
            {
                continue;
            }
            for (to, state) in self.step(location, state)? {
                frontier.add(to, state);
            }
        }
        Ok(match self.paths {
            Paths::Merged => self.prover.encoder.merge_all(returning).into_iter().collect(),
            Paths::Apart => returning,
        })
    }

    /// Whether a state that was seen here stands for all executions of this one. If not, it is seen
    /// from now on.
    fn is_covered(
        &mut self,
        location: LocationId,
        state: &State,
        seen: &mut VecDeque<(LocationId, State)>,
    ) -> Checked<bool> {
        seen.truncate(if self.paths == Paths::Apart { LONGEST_CIRCLE } else { 1 });
        if let Some((_, earlier)) =
            seen.iter().find(|it| it.0 == location && it.1.has_values_of(state))
        {
            let guard = self.prover.encoder.guard(earlier.path());
            let is_new = self.prover.encoder.terms.not(guard);
            if !self.prover.is_possible(state, is_new)? {
                return Ok(true);
            }
        }
        seen.push_front((location, state.clone()));
        Ok(false)
    }

    fn step(&mut self, location: LocationId, state: State) -> Checked<Vec<(LocationId, State)>> {
        let Prepared { program, facts, .. } = self.prover.prepared;
        match facts.outgoing(location).first().map(|&edge| (edge, &program[edge].op)) {
            Some((_, Op::Reach { target })) if !self.targets.contains(target) => Ok(Vec::new()),
            Some((_, Op::Reach { .. } | Op::Unsupported { .. })) => {
                self.exclude(location, &state).map(|()| Vec::new())
            }
            Some((edge, &Op::Call { function, .. })) => self.call(edge, function, state),
            _ => self.branch(location, &state),
        }
    }

    fn branch(&mut self, location: LocationId, state: &State) -> Checked<Vec<(LocationId, State)>> {
        let mut successors = Vec::new();
        for (to, next) in self.prover.advance(location, state) {
            let is_checked = self.paths == Paths::Apart && next.path() != state.path();
            if !is_checked || self.prover.is_possible(&next, Term::TRUE)? {
                successors.push((to, next));
            }
        }
        Ok(successors)
    }

    fn call(
        &mut self,
        edge: EdgeId,
        callee: FunctionId,
        mut state: State,
    ) -> Checked<Vec<(LocationId, State)>> {
        self.prover.proceed()?;
        if self.calls == MOST_CALLS {
            return Err(Certificate::Unchecked("the recursion is too deep".to_owned()));
        }
        let frame = self.prover.encoder.enter(&mut state, edge);
        self.calls += 1;
        let mut returned = self.run(callee, state)?;
        self.calls -= 1;
        returned.iter_mut().for_each(|state| self.prover.encoder.leave(state, &frame));
        let after = self.prover.prepared.program[edge].to;
        returned.retain(|state| self.prover.matters(after, state));
        Ok(returned.into_iter().map(|state| (after, state)).collect())
    }

    /// Whether to follow a state round a cycle. Following one that is infeasible does no harm, so
    /// the solver is asked the more rarely, the longer it has said yes.
    fn goes_round(&mut self, state: &State) -> Checked<bool> {
        self.prover.proceed()?;
        self.rounds += u64::from(state.path() != self.feasible);
        if self.paths == Paths::Apart
            || state.path() == self.feasible
            || self.rounds < self.next_question
        {
            return Ok(true);
        }
        let is_feasible = self.prover.is_possible(state, Term::TRUE)?;
        if is_feasible {
            (self.feasible, self.next_question) = (state.path(), self.rounds + self.rounds / 4);
        } else {
            (self.rounds, self.next_question) = (0, 0);
        }
        Ok(is_feasible)
    }

    /// Proves that a state before a target or an unsupported construct stands for no execution.
    fn exclude(&mut self, location: LocationId, state: &State) -> Checked<()> {
        if !self.prover.is_possible(state, Term::TRUE)? {
            return Ok(());
        }
        let place = self.prover.show(location);
        Err(match self.prover.is_possible(state, state.faithful())? {
            true => Certificate::Rejected(format!("an execution gets to {place}")),
            false => Certificate::Unchecked(format!("an approximated execution gets to {place}")),
        })
    }
}
