//! Running a program on the checked machine, which is the only way to a counterexample.

use slicecheck_sdk::ir::{EdgeId, Source, TargetId, VariableId};
use slicecheck_sdk::machine::{Halt, Machine, Oracle, Unknown};

use super::{approximation, trace};
use crate::engine::pace::Pace;
use crate::engine::{Counterexample, Reason};
use crate::program::Prepared;

/// The steps between two looks at the clock.
pub(super) const STRIDE: u64 = 1 << 14;
/// An execution that takes more values from outside is not kept.
pub(crate) const MOST_INPUTS: usize = 1 << 22;

/// Passes on another oracle's answers, and notes them.
struct Recorder<'a, O> {
    oracle: &'a mut O,
    answers: Vec<(Unknown, u128)>,
}

impl<O: Oracle> Oracle for Recorder<'_, O> {
    fn value(&mut self, unknown: Unknown) -> u128 {
        let value = self.oracle.value(unknown) & unknown.ty.mask();
        self.answers.push((unknown, value));
        value
    }

    fn scrambled(&mut self, edge: EdgeId, start: u64, size: u64) {
        self.oracle.scrambled(edge, start, size);
    }

    fn uninitialised(&mut self, edge: EdgeId, variable: VariableId) {
        self.oracle.uninitialised(edge, variable);
    }
}

/// Runs the program for at most `steps` steps, and gives the target that it reaches. Otherwise
/// it gives a reason, if there is more to say than that none was reached.
pub(crate) fn replay(
    prepared: &Prepared,
    oracle: &mut impl Oracle,
    steps: u64,
    pace: &Pace,
) -> Result<(TargetId, Counterexample), Option<Reason>> {
    let mut machine = Machine::checked(&prepared.program, &prepared.facts);
    let mut recorder = Recorder { oracle, answers: Vec::new() };
    let mut taken = 0;
    let halt = loop {
        if let Err(halt) = machine.step(&mut recorder) {
            break halt;
        }
        taken += 1;
        let is_hopeless = !prepared.facts.hopeful.contains(machine.location().index());
        let is_long = taken >= steps || recorder.answers.len() > MOST_INPUTS;
        if is_hopeless || is_long || (taken % STRIDE == 0 && pace.proceed().is_err()) {
            return Err(None);
        }
    };
    let here = prepared.facts.outgoing(machine.location()).first();
    let reason = |message: &str| Reason {
        message: message.to_owned(),
        position: here.map(|&edge| prepared.program[edge].position),
    };
    let points_inside = |&(unknown, value): &(Unknown, u128)| {
        unknown.ty.is_pointer() && machine.layout().instance_at(value as u64).is_some()
    };
    match halt {
        Halt::Reached(_)
            if prepared.program.sealed && recorder.answers.iter().any(points_inside) =>
        {
            Err(None)
        }
        Halt::Reached(target) => {
            let counterexample = trace::describe(prepared, machine, &recorder.answers, taken, pace);
            Ok((target, counterexample.ok_or(None)?))
        }
        Halt::Approximated(edge) | Halt::Unsupported(edge) => Err(approximation(prepared, edge)
            .or_else(|| Some(reason("an error path depends on a value that is not modelled")))),
        Halt::InvalidAccess(_) => {
            Err(Some(reason("an error path makes an invalid access to memory")))
        }
        Halt::Exhausted => Err(Some(reason("an error path needs too much memory to be replayed"))),
        _ => Err(None),
    }
}

/// As [`replay`], with given values: those of a [`Counterexample::inputs`], or only the program's
/// inputs. Each source's values are taken in order, and zeros after them.
pub(crate) fn replay_inputs(
    prepared: &Prepared,
    inputs: &[(Source, u128)],
    steps: u64,
    pace: &Pace,
) -> Option<(TargetId, Counterexample)> {
    let mut positions = [0; Source::Approximation as usize + 1];
    let mut oracle = |unknown: Unknown| {
        let position = &mut positions[unknown.source as usize];
        let found = inputs[*position..].iter().position(|input| input.0 == unknown.source);
        *position = found.map_or(inputs.len(), |skipped| *position + skipped + 1);
        found.map_or(0, |_| inputs[*position - 1].1)
    };
    replay(prepared, &mut oracle, steps, pace).ok()
}
