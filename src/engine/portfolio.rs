//! Runs a plan's strategies together: side by side on the cores given, and otherwise in turns.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::board::Board;
use super::confirm::replay_inputs;
use super::pace::{Pace, Stop};
use super::turns::Turns;
use super::{
    Outcome, Reason, Run, Strategy, Verdict, bounded, cegar, eca, fuzzing, symbolic, vacuity,
};

/// Expressions are evaluated by recursion, and the front end allows deep ones. Pages that are never
/// touched cost nothing.
const STACK_BYTES: usize = 512 << 20;

/// Runs the plan until every target is settled, every strategy has given up, or it is stopped.
pub fn verify(run: &Run) -> Outcome {
    let mut outcome = settle(run);
    if run.plan.all_targets && !outcome.findings.is_empty() && outcome.verdict() == Verdict::True {
        outcome.warnings.extend(vacuity::warning(run));
    }
    outcome
}

pub(super) fn settle(run: &Run) -> Outcome {
    let (board, most_bytes) = (&Board::new(run), run.plan.memory.saturating_mul(1 << 20));
    let turns =
        &Turns::new(run.plan.strategies.len(), run.plan.jobs, run.control.elapsed(), most_bytes);
    // What won before an edit is likely to win after it, in about the same time.
    if let Some((index, time)) = run.reuse.and_then(|reuse| reuse.winner) {
        turns.give_head_start(index, time.saturating_add(time / 2));
    }
    replay_earlier_counterexamples(run, board);
    if board.open_targets().next().is_some() {
        // No strategy's panic gets as far as the scope.
        let _ = crossbeam::scope(|scope| {
            for (index, strategy) in run.plan.strategies.iter().enumerate() {
                let turn = turns.seat(index);
                let work = move |_: &_| {
                    let pace = &Pace::in_turns(run.control, turn);
                    pursue(run, board, strategy, pace);
                    if run.control.stopped() == Some(Stop::Finished) {
                        board.learnt().winner.get_or_insert((index, pace.time_used()));
                    }
                };
                let thread = scope.builder().name(strategy.label()).stack_size(STACK_BYTES);
                if let Err(error) = thread.spawn(work) {
                    board.give_up_all(&Reason {
                        message: format!("could not start a thread: {error}"),
                        position: None,
                    });
                }
            }
        });
    }
    board.outcome()
}

/// An edit seldom cures a bug by accident, so what reached a target before is tried first.
fn replay_earlier_counterexamples(run: &Run, board: &Board) {
    for execution in run.reuse.iter().flat_map(|reuse| &reuse.executions) {
        let (steps, pace) =
            (execution.steps.saturating_mul(4).max(100_000), Pace::alone(run.control));
        if let Some((target, found)) =
            replay_inputs(run.prepared, &execution.inputs(), steps, &pace)
        {
            board.refute(target, found);
        }
    }
}

/// Runs one strategy. If it fails, the others go on.
fn pursue(run: &Run, board: &Board, strategy: &Strategy, pace: &Pace) {
    let attempt = || -> Result<(), Stop> {
        pace.proceed()?;
        match strategy {
            Strategy::Cegar(settings) => cegar::run(run, board, pace, settings),
            Strategy::Eca => eca::run(run, board, pace),
            Strategy::Fuzzing => fuzzing::run(run.prepared, board, pace),
            Strategy::SymbolicExecution => symbolic::run(run.prepared, board, pace),
            Strategy::BoundedChecking => bounded::run(run.prepared, board, pace),
            Strategy::Induction => bounded::induction::run(run.prepared, board, pace),
        }
    };
    if let Err(panic) = catch_unwind(AssertUnwindSafe(attempt)) {
        board.give_up_all(&Reason { message: internal_error(panic), position: None });
    }
}

/// The reason that a panic gives for an UNKNOWN.
pub(crate) fn internal_error(panic: Box<dyn std::any::Any + Send>) -> String {
    let owned = panic.downcast_ref::<String>().map(String::as_str);
    let text = owned.or(panic.downcast_ref::<&str>().copied());
    format!("internal error: {}", text.unwrap_or("a panic"))
}
