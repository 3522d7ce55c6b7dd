//! Proving targets again without an abstraction, by following every execution to its end. That
//! ends only if the program's loops and recursions do.

use slicecheck_sdk::ir::{EdgeId, FunctionId, LocationId, Op, TargetId};
use slicecheck_smt::{Path, State, Term};

use super::Certificate;
use super::prover::{Checked, Frontier, Prover};
use crate::engine::Control;
use crate::program::Prepared;

/// The check recurses as the program does.
const MOST_CALLS: usize = 100_000;

struct Unroller<'p> {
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
    control: &Control,
) -> Certificate {
    let prover = Prover::new(prepared, control);
    let state = prover.encoder.initial();
    let (feasible, rounds, next_question, calls) = (Path::EMPTY, 0, 0, 0);
    let mut unroller = Unroller { prover, targets, feasible, rounds, next_question, calls };
    let way = "every execution was followed to its end a second time".to_owned();
    unroller.run(prepared.program.start, state).err().unwrap_or(Certificate::Accepted(way))
}

impl Unroller<'_> {
    /// The state at the function's exit, if an execution that matters gets there.
    fn run(&mut self, function: FunctionId, state: State) -> Checked<Option<State>> {
        let Prepared { program, facts, .. } = self.prover.prepared;
        let (mut frontier, mut returning) = (Frontier::default(), Vec::new());
        frontier.add(program[function].entry, state);
        while let Some((location, state)) = frontier.take(&mut self.prover.encoder) {
            if location == program[function].exit {
                returning.push(state);
                continue;
            }
            let is_recursion =
                location == program[function].entry && facts.function(function).recursive;
            if (facts.is_loop_head(location) || is_recursion) && !self.goes_round(&state)? {
                continue;
            }
            for (to, state) in self.step(location, state)? {
                frontier.add(to, state);
            }
        }
        Ok(self.prover.encoder.merge_all(returning))
    }

    fn step(&mut self, location: LocationId, state: State) -> Checked<Vec<(LocationId, State)>> {
        let Prepared { program, facts, .. } = self.prover.prepared;
        match facts.outgoing(location).first().map(|&edge| (edge, &program[edge].op)) {
            Some((_, Op::Reach { target })) if !self.targets.contains(target) => Ok(Vec::new()),
            Some((_, Op::Reach { .. } | Op::Unsupported { .. })) => {
                self.exclude(location, &state).map(|()| Vec::new())
            }
            Some((edge, &Op::Call { function, .. })) => {
                Ok(self.call(edge, function, state)?.into_iter().collect())
            }
            _ => Ok(self.prover.advance(location, &state)),
        }
    }

    fn call(
        &mut self,
        edge: EdgeId,
        callee: FunctionId,
        mut state: State,
    ) -> Checked<Option<(LocationId, State)>> {
        self.prover.proceed()?;
        if self.calls == MOST_CALLS {
            return Err(Certificate::Unchecked("the recursion is too deep".to_owned()));
        }
        let frame = self.prover.encoder.enter(&mut state, edge);
        self.calls += 1;
        let returned = self.run(callee, state)?;
        self.calls -= 1;
        let Some(mut state) = returned else { return Ok(None) };
        self.prover.encoder.leave(&mut state, &frame);
        let after = self.prover.prepared.program[edge].to;
        Ok(self.prover.matters(after, &state).then_some((after, state)))
    }

    /// Whether to follow a state round a cycle. Following one that is infeasible does no harm, so
    /// the solver is asked the more rarely, the longer it has said yes.
    fn goes_round(&mut self, state: &State) -> Checked<bool> {
        self.prover.proceed()?;
        self.rounds += u64::from(state.path() != self.feasible);
        if state.path() == self.feasible || self.rounds < self.next_question {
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
