//! The strategy: search and abstraction take turns, and each is told what the other has found.

use rustc_hash::FxHashSet;
use slicecheck_sdk::ir::TargetId;

use super::bands::{Bands, Doubt, Precision, Refinement, most_visits, scales};
use super::compile::{Refusal, compile};
use super::playback::play;
use super::search::{Guide, Search};
use super::system::{Ending, System};
use crate::engine::board::Board;
use crate::engine::confirm::replay;
use crate::engine::pace::{Pace, Stop};
use crate::engine::{Reason, Run};

/// The regions that the abstraction may visit in its first turn. Each turn doubles that.
const FIRST_TURN: usize = 1000;
/// On a program of the typical shape, the core is shared only once a turn is longer than this.
const HEAD_START: usize = 8000;
/// The search expands this many states in the time that the abstraction visits a region.
const STATES_PER_VISIT: usize = 8;
/// The states that are expanded between two looks at the clock.
const STRIDE: usize = 64;

pub(in crate::engine) fn run(run: &Run, board: &Board, shared: &Pace) -> Result<(), Stop> {
    let alone = &Pace::alone(run.control);
    let pace = if run.prepared.traits.is_eca { alone } else { shared };
    let system = &match compile(run.prepared, pace) {
        Ok(system) => system.without_repeats(),
        Err(Refusal::Unsuited(_)) => return Ok(()),
        Err(Refusal::Stopped(stop)) => return Err(stop),
    };
    let scales = &scales(system);
    // A vector that grows is there twice for a moment, and other strategies need room too.
    let search = Search::new(system, scales, Guide::default(), bytes(run.plan.memory) / 4);
    let mut analysis = Analysis {
        run,
        board,
        pace,
        shared,
        system,
        search,
        reached: FxHashSet::default(),
        turn: FIRST_TURN,
    };
    analysis.alternate(Bands::new(system, scales, Precision::default()))?;
    let message =
        "the states of the ECA system outgrow the memory, or lead to what is not modelled";
    board.give_up_all(&Reason { message: message.to_owned(), position: None });
    Ok(())
}

/// A memory limit in bytes.
pub(crate) fn bytes(megabytes: u64) -> usize {
    usize::try_from(megabytes).unwrap_or(usize::MAX).saturating_mul(1 << 20)
}

struct Analysis<'a> {
    run: &'a Run<'a>,
    board: &'a Board<'a>,
    pace: &'a Pace<'a>,
    /// The pace after the head start.
    shared: &'a Pace<'a>,
    system: &'a System,
    search: Search<'a>,
    /// The targets that the search has met, even if their replay has failed.
    reached: FxHashSet<TargetId>,
    turn: usize,
}

impl<'a> Analysis<'a> {
    /// Returns when neither search nor abstraction can go on.
    fn alternate(&mut self, mut coarse: Bands<'a>) -> Result<(), Stop> {
        let most = most_visits(self.system, bytes(self.run.plan.memory));
        self.search(FIRST_TURN)?;
        while !coarse.complete(self.turn.min(most), self.pace)? {
            if !self.search(self.turn.saturating_mul(STATES_PER_VISIT))? && self.turn >= most {
                return Ok(());
            }
            self.double_turn();
        }
        // With the number of targets that were open when it branched off.
        let mut finer: Option<(Bands, usize)> = None;
        loop {
            let bands = finer.as_ref().map_or(&coarse, |(bands, _)| bands);
            self.prove(bands);
            self.search.steer(self.advice(bands).0);
            let can_search = self.search(self.turn.saturating_mul(STATES_PER_VISIT))?;
            let open = self.board.open_targets().count();
            let open_then = finer.as_ref().map_or(open, |&(_, open)| open);
            let visits = self.turn.max(2 * coarse.visits).min(most);
            match bands.refine(&self.advice(bands).1, visits, self.pace)? {
                Refinement::Finer(bands) => {
                    finer = Some((*bands, open_then));
                    continue;
                }
                // What was tracked for targets that are settled now may stand in the way.
                Refinement::TooCostly if open < open_then => finer = None,
                Refinement::TooCostly if visits < most => {}
                _ if can_search => {}
                _ => return Ok(()),
            }
            self.double_turn();
        }
    }

    fn double_turn(&mut self) {
        self.turn = self.turn.saturating_mul(2);
        if self.turn > HEAD_START {
            self.pace = self.shared;
        }
    }

    /// Expands about this many states, and says whether any are left.
    fn search(&mut self, states: usize) -> Result<bool, Stop> {
        for _ in 0..states.div_ceil(STRIDE) {
            self.pace.proceed()?;
            let (before, mut words) = (self.search.states(), Vec::new());
            let note = &mut |target, word: &dyn Fn() -> Vec<usize>| {
                if self.board.is_open(target) && self.reached.insert(target) {
                    words.push((target, word()));
                }
            };
            let goes_on = (0..STRIDE).all(|_| self.search.advance(note));
            self.pace.count_states(self.search.states() - before);
            words.into_iter().for_each(|(target, word)| self.refute(target, &word));
            if !goes_on {
                self.prove_all_but(|_| self.search.has_gaps);
                return self.pace.proceed().map(|()| false);
            }
        }
        Ok(true)
    }

    fn prove(&self, bands: &Bands) {
        let endings: FxHashSet<Ending> = bands.graph.endings().collect();
        let has_fault = endings.contains(&Ending::Fault);
        self.prove_all_but(|target| has_fault || endings.contains(&Ending::Reach(target)));
    }

    fn prove_all_but(&self, is_possible: impl Fn(TargetId) -> bool) {
        let open = self.board.open_targets().filter(|target| !self.reached.contains(target));
        open.filter(|&target| !is_possible(target)).for_each(|target| self.board.prove(target));
    }

    fn refute(&self, target: TargetId, word: &[usize]) {
        let prepared = self.run.prepared;
        let playback = play(prepared, self.system, word);
        let mut answers = playback.answers.into_iter();
        match replay(prepared, &mut |_| answers.next().unwrap_or(0), playback.steps + 1, self.pace)
        {
            Ok((reached, counterexample)) => self.board.refute(reached, counterexample),
            Err(_) if self.pace.control().stopped().is_some() => {}
            Err(reason) => {
                let message = "the inputs found do not reach the target when replayed".to_owned();
                let position = Some(prepared.program[target].position);
                self.board.give_up(target, reason.unwrap_or(Reason { message, position }));
            }
        }
    }

    /// Where the search should look, and where the abstraction should be finer: at the uncertain
    /// steps towards an open target that lead out of what the search has seen.
    fn advice(&self, bands: &Bands) -> (Guide, Vec<Doubt>) {
        let is_wanted = |ending| match ending {
            Ending::Reach(target) => self.board.is_open(target),
            other => other == Ending::Fault,
        };
        let hopeful = bands.graph.leads_to(is_wanted);
        let trail = |node: usize| bands.regions[node].trail;
        let mut hopeless: FxHashSet<_> = (0..hopeful.len()).map(trail).collect();
        (0..hopeful.len())
            .filter(|&node| hopeful[node])
            .for_each(|node| _ = hopeless.remove(&trail(node)));

        let is_seen = |node| self.search.has_seen(trail(node));
        let mut doubts = bands.doubts(|node, step| {
            is_seen(node) && (is_wanted(step.ending) || hopeful[step.to] && !is_seen(step.to))
        });
        if doubts.is_empty() {
            doubts = bands.doubts(|_, step| is_wanted(step.ending) || hopeful[step.to]);
        }
        let mut goals: Vec<_> = doubts.iter().map(|it| (it.variable, it.bound)).collect();
        goals.dedup();
        (Guide { hopeless, goals }, doubts)
    }
}
