//! The oracle of a fuzzed execution. It plays back a seed's answers edge by edge, so that a change
//! of one leaves the later ones where they belong, and makes up the rest.

use fastrand::Rng;
use slicecheck_sdk::ir::EdgeId;
use slicecheck_sdk::machine::{Oracle, Unknown};

use super::values::Values;
use crate::program::Prepared;

#[derive(Clone, Copy)]
pub(super) struct Answer {
    pub value: u128,
    unknown: Unknown,
}

/// What one edge has got and is going to get in this execution.
#[derive(Clone, Copy, Default)]
struct Cue {
    /// An index into the script.
    next: Option<u32>,
    /// An index into the answers.
    latest: Option<u32>,
}

pub(super) struct Player<'p> {
    values: Values<'p>,
    /// Each planned answer, and the next one for its edge.
    script: Vec<(Answer, Option<u32>)>,
    /// By edge.
    cues: Vec<Cue>,
    answers: Vec<Answer>,
}

impl<'p> Player<'p> {
    pub fn new(Prepared { program, .. }: &'p Prepared, rng: Rng) -> Self {
        let cues = vec![Cue::default(); program.edges.len()];
        Player { values: Values::new(program, rng), script: Vec::new(), cues, answers: Vec::new() }
    }

    /// The answers of this execution so far.
    pub fn answers(&self) -> &[Answer] {
        &self.answers
    }

    /// Starts an execution like that of a seed, whose first `needed` answers led to its news.
    pub fn vary(&mut self, seed: &[Answer], needed: usize) {
        for answer in self.answers.drain(..).chain(self.script.drain(..).map(|it| it.0)) {
            self.cues[answer.unknown.edge.index()] = Cue::default();
        }
        self.values.change_mood();
        let (kept, changes) = match self.values.rng.u8(..8) {
            _ if seed.is_empty() => (0, 0),
            0 | 1 => (needed, 0),
            2 => (self.near(needed, seed.len()), 0),
            3..6 => (seed.len(), 1),
            _ => (seed.len(), self.values.rng.u8(2..6)),
        };
        self.script.extend(seed[..kept].iter().map(|&answer| (answer, None)));
        for _ in 0..changes {
            let at = self.near(needed, kept);
            let Answer { value, unknown } = &mut self.script[at].0;
            *value = self.values.change(*unknown, *value);
        }
        for (index, (answer, next)) in self.script.iter_mut().enumerate().rev() {
            *next = self.cues[answer.unknown.edge.index()].next.replace(index as u32);
        }
    }

    /// An index below `end`. Each order of magnitude of its distance from `centre` is as likely.
    fn near(&mut self, centre: usize, end: usize) -> usize {
        let rng = &mut self.values.rng;
        let reach = 2 << rng.u32(..=end.ilog2() + 1);
        rng.usize(centre.saturating_sub(reach)..end.min(centre + reach))
    }

    fn scripted(&mut self, edge: EdgeId) -> Option<u128> {
        let cue = &mut self.cues[edge.index()];
        let answer;
        (answer, cue.next) = self.script[cue.next? as usize];
        Some(answer.value)
    }
}

impl Oracle for Player<'_> {
    fn value(&mut self, unknown: Unknown) -> u128 {
        let latest = self.cues[unknown.edge.index()].latest.replace(self.answers.len() as u32);
        let before = latest.map(|index| self.answers[index as usize].value);
        let value =
            self.scripted(unknown.edge).unwrap_or_else(|| self.values.draw(unknown, before));
        self.answers.push(Answer { value: value & unknown.ty.mask(), unknown });
        value
    }
}
