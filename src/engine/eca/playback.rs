//! Runs a word of letters on the sdk's machine, which knows nothing of the compiled system.

use slicecheck_sdk::ir::{Op, Step};
use slicecheck_sdk::machine::{Halt, Machine, Place, Unknown};

use super::system::{Answer, Outputs, Question, System, from_bits};
use crate::program::Prepared;

/// What the machine did on a word.
#[derive(Default)]
pub(crate) struct Playback {
    /// The values that it took from outside, in order.
    pub answers: Vec<u128>,
    /// What it printed in each round that it completed.
    pub outputs: Vec<Outputs>,
    pub steps: u64,
}

/// Plays a word up to its end, or until the execution halts.
pub(crate) fn play(prepared: &Prepared, system: &System, word: &[usize]) -> Playback {
    let mut machine = Machine::checked(&prepared.program, &prepared.facts);
    let mut playback = Playback::default();
    // The prologue is a round without a letter.
    let rounds = word.iter().map(|&letter| &system.letters[letter].answers[..]);
    for (index, answers) in std::iter::once(&[][..]).chain(rounds).enumerate() {
        match playback.round(prepared, system, &mut machine, answers) {
            Ok(outputs) => playback.outputs.extend((index > 0).then_some(outputs)),
            Err(_) => break,
        }
    }
    playback
}

impl Playback {
    fn round(
        &mut self,
        Prepared { program, .. }: &Prepared,
        system: &System,
        machine: &mut Machine,
        answers: &[Answer],
    ) -> Result<Outputs, Halt> {
        let oracle = &mut |unknown: Unknown| {
            let question = match unknown.place {
                Place::Variable(variable) => Question::Uninitialised(variable),
                _ => Question::Havoc(unknown.edge),
            };
            let answer = answers.iter().find(|answer| answer.question == question);
            let bits = answer.map_or(1, Answer::value) as u128 & unknown.ty.mask();
            self.answers.push(bits);
            bits
        };
        let mut outputs = Outputs::new();
        loop {
            self.steps += 1;
            if let Step::Take(edge) = machine.step(oracle)?
                && let Op::Output { value } = program[edge].op
            {
                outputs.push(from_bits(program[value].ty, machine.evaluate(value, oracle)));
            }
            if machine.location() == system.head {
                return Ok(outputs);
            }
        }
    }
}
