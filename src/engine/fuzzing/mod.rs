//! Running the program on made-up inputs, and varying those that did something new.
//!
//! This finds bugs at the end of paths that are too long or too hard for a solver. It proves
//! something only of a program that has a single execution.

mod budget;
mod coverage;
mod hints;
mod player;
mod single;
mod values;

use fastrand::Rng;
use slicecheck_sdk::ir::TargetId;
use slicecheck_sdk::machine::{Halt, Machine};

use super::board::Board;
use super::confirm::{MOST_INPUTS, replay};
use super::pace::{Pace, Stop};
use crate::program::Prepared;
use budget::Budget;
use coverage::Coverage;
use player::{Answer, Player};

/// A seed keeps so many answers after the one that led to something new.
const TAIL: usize = 200;
/// The answers that all seeds together may hold.
const MOST_KEPT: usize = 1 << 22;
/// The search ends once it has gone without news for this many steps, or this many executions,
/// and for several times as long as it took to get the last.
const PATIENCE: (u64, u64) = (60_000_000, 100_000);

/// The answers of an execution that did something new.
struct Seed {
    answers: Vec<Answer>,
    /// So many of them were given by then.
    needed: usize,
    /// So many steps were taken.
    steps: u64,
    /// The steps that have gone into its variations.
    effort: u64,
}

/// How an execution went.
struct Trial {
    steps: u64,
    /// `None` if it was cut short.
    halt: Option<Halt>,
    /// The numbers of its answers and of its steps when it last did something new.
    news: Option<(usize, u64)>,
}

struct Fuzzer<'p> {
    prepared: &'p Prepared,
    board: &'p Board<'p>,
    pace: &'p Pace<'p>,
    machine: Machine<'p>,
    player: Player<'p>,
    coverage: Coverage,
    budget: Budget,
    seeds: Vec<Seed>,
    kept: usize,
    rng: Rng,
}

pub(super) fn run(prepared: &Prepared, board: &Board, pace: &Pace) -> Result<(), Stop> {
    let mut rng = Rng::with_seed(1);
    let mut fuzzer = Fuzzer {
        prepared,
        board,
        pace,
        machine: Machine::checked(&prepared.program, &prepared.facts).within_bounds(),
        player: Player::new(prepared, rng.fork()),
        coverage: Coverage::new(prepared),
        budget: Budget::default(),
        seeds: Vec::new(),
        kept: 0,
        rng,
    };
    fuzzer.search()
}

impl Fuzzer<'_> {
    fn search(&mut self) -> Result<(), Stop> {
        let (mut spent, mut at_last_news) = ((0, 0), (0, 0));
        while spent.0 < 4 * at_last_news.0 + PATIENCE.0 && spent.1 < 4 * at_last_news.1 + PATIENCE.1
        {
            let seed = self.choose_seed(spent.0);
            match seed.map(|seed| &self.seeds[seed]) {
                Some(seed) => self.player.vary(&seed.answers, seed.needed),
                None => self.player.vary(&[], 0),
            }
            let trial = self.execute(seed.map_or(0, |seed| self.seeds[seed].steps))?;
            if let Some(Halt::Reached(target)) = trial.halt {
                self.report(target, trial.steps);
            }
            if self.player.answers().is_empty() {
                self.conclude_from_only_execution(trial.halt);
                break;
            }
            spent = (spent.0 + trial.steps, spent.1 + 1);
            if let Some(seed) = seed {
                self.seeds[seed].effort += trial.steps + self.seeds[seed].answers.len() as u64;
            }
            if let Some((needed, steps)) = trial.news {
                self.keep(needed, steps);
                at_last_news = spent;
            }
        }
        self.pace.proceed()
    }

    /// One of the seeds that have had the least attention, or none for a fresh start.
    fn choose_seed(&mut self, spent: u64) -> Option<usize> {
        if self.seeds.is_empty() || self.rng.u8(..16) == 0 {
            return None;
        }
        let rivals = (0..1 << self.rng.u8(..5)).map(|_| self.rng.usize(..self.seeds.len()));
        let chosen = rivals.min_by_key(|&seed| self.seeds[seed].effort)?;
        // A long seed would take all the time if it had as many turns as the others.
        let Seed { effort, steps, .. } = self.seeds[chosen];
        let is_due = effort + steps / 4 <= 4 * spent / self.seeds.len() as u64;
        if is_due { Some(chosen) } else { self.choose_seed(spent) }
    }

    /// Runs the player's execution. It may always take twice the steps that have led to news, in it
    /// or, as `earned`, in its seed.
    fn execute(&mut self, earned: u64) -> Result<Trial, Stop> {
        self.machine.reset();
        self.coverage.begin();
        let mut trial = Trial { steps: 0, halt: None, news: None };
        loop {
            self.pace.proceed()?;
            let before = trial.steps;
            self.advance(&mut trial);
            self.budget.spend(before, trial.steps - before);
            let answers = self.player.answers().len();
            let earned = trial.news.map_or(earned, |(_, steps)| steps.max(earned));
            let may_go_on =
                || answers == 0 || trial.steps <= 2 * earned || self.budget.allows(trial.steps);
            if trial.halt.is_some() || answers > MOST_INPUTS || !may_go_on() {
                return Ok(trial);
            }
        }
    }

    /// Takes one stride of steps.
    fn advance(&mut self, trial: &mut Trial) {
        let hopeful = &self.prepared.facts.hopeful;
        for _ in 0..Budget::STRIDE {
            match self.machine.step(&mut self.player) {
                Ok(_) if !hopeful.contains(self.machine.location().index()) => {
                    trial.halt = Some(Halt::Finished);
                    return;
                }
                Ok(step) if self.coverage.is_news(step, &self.machine) => {
                    trial.news = Some((self.player.answers().len(), trial.steps));
                }
                Ok(_) => {}
                Err(halt) => {
                    trial.halt = Some(halt);
                    return;
                }
            }
            trial.steps += 1;
        }
    }

    fn report(&self, target: TargetId, steps: u64) {
        let mut values = self.player.answers().iter().map(|answer| answer.value);
        let oracle = &mut |_| values.next().unwrap_or(0);
        if self.board.is_open(target)
            && let Ok((target, found)) = replay(self.prepared, oracle, steps + 1, self.pace)
        {
            self.board.refute(target, found);
        }
    }

    fn keep(&mut self, needed: usize, steps: u64) {
        let answers = self.player.answers();
        let answers = &answers[..answers.len().min(needed + TAIL)];
        if self.kept + answers.len() <= MOST_KEPT {
            self.kept += answers.len();
            self.seeds.push(Seed { answers: answers.to_vec(), needed, steps, effort: 0 });
        }
    }

    /// An execution that took nothing from outside is the only one, wherever its objects lie.
    fn conclude_from_only_execution(&self, halt: Option<Halt>) {
        let reached = match halt {
            Some(Halt::Finished | Halt::Blocked) => None,
            Some(Halt::Reached(target)) => Some(target),
            _ => return,
        };
        if single::shows_all_it_takes(&self.prepared.program) {
            let others = self.board.open_targets().filter(|&target| Some(target) != reached);
            others.for_each(|target| self.board.prove(target));
        }
    }
}
