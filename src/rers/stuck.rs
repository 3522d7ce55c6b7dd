//! Noticing a problem that no input moves. The challenge has none, but files of two different
//! problems link to one, and its answers would be right about it and wrong in a submission.

use slicecheck_sdk::ir::{Op, Scope, Source, Step, VariableId};
use slicecheck_sdk::machine::{Halt, Machine, Unknown};

use super::Spelled;
use crate::program::Prepared;

/// Why such a problem gets no rows.
pub(super) const REASON: &str =
    "no input changes its first state; check that its files are those of one problem";

/// A round of a problem passes each of its edges about once.
const STEPS_PER_EDGE: usize = 4;

/// Whether the first round leaves the state as it was, whatever the letter.
pub(super) fn is_stuck(prepared: &Prepared) -> bool {
    let mut machine = Machine::checked(&prepared.program, &prepared.facts);
    let mut ignored = 0;
    for letter in Spelled::LETTERS {
        machine.reset();
        match first_round(prepared, &mut machine, letter) {
            Round::Ignores => ignored += 1,
            Round::Exits => {}
            Round::Acts => return false,
        }
    }
    ignored > 0
}

enum Round {
    Ignores,
    Exits,
    Acts,
}

fn first_round(Prepared { program, .. }: &Prepared, machine: &mut Machine, letter: i32) -> Round {
    let is_input = |op: &Op| matches!(op, Op::Havoc { source: Source::Input, .. });
    let is_state = |&variable: &VariableId| program[variable].scope == Scope::Global;
    let state = |machine: &Machine| -> Vec<Option<u128>> {
        program.variable_ids().filter(is_state).map(|it| machine.variable(it)).collect()
    };
    let oracle = &mut |it: Unknown| if it.source == Source::Input { letter as u128 } else { 0 };
    let mut first = None;
    for _ in 0..STEPS_PER_EDGE * program.edges.len() {
        let op = match machine.step(oracle) {
            Ok(Step::Take(edge)) => &program[edge].op,
            Ok(Step::Return(_)) => continue,
            Err(Halt::Reached(_)) => break,
            Err(_) => return Round::Exits,
        };
        match &first {
            None if is_input(op) => first = Some(state(machine)),
            Some(first) if is_input(op) && *first == state(machine) => return Round::Ignores,
            Some(_) if is_input(op) || op.written_address().is_some() => break,
            _ => {}
        }
    }
    Round::Acts
}
