//! Symbolic execution: one path at a time, forking where a branch depends on an unknown.
//!
//! The search dives along a path and leaves the branches that it does not take in a pool, without
//! asking whether they can be taken. If the pool runs dry, all executions are covered.

mod pool;
mod thread;

use std::time::Duration;

use slicecheck_sdk::ir::{EdgeId, Op};
use slicecheck_smt::{Answer, Fidelity, Term};
use smallvec::SmallVec;

use super::board::Board;
use super::confirm::{Docket, Inquiry, Ruling, Suspect};
use super::modes::Modes;
use super::pace::{Pace, Stop};
use crate::program::Prepared;
use pool::{Branch, Pool};
use thread::Thread;

/// A dive ends after so many forks or strides, so that an endless path does not hold up the others.
const DIVE: u32 = 200;
/// The steps between two looks at the clock.
const STRIDE: u64 = 1 << 10;
/// A branch that is not decided in this time counts as open, and a suspect is postponed.
const GLANCE: Duration = Duration::from_millis(200);

struct Search<'p> {
    inquiry: Inquiry<'p>,
    docket: Docket<'p>,
    modes: Modes,
    pool: Pool,
    postponed: Vec<Suspect>,
}

pub(super) fn run(prepared: &Prepared, board: &Board, pace: &Pace) -> Result<(), Stop> {
    for fidelity in [Fidelity::Optimistic, Fidelity::Exact] {
        let mut search = Search {
            inquiry: Inquiry::new(prepared, pace, fidelity).remembering(board),
            docket: Docket::new(&prepared.program, board),
            modes: Modes::new(prepared),
            pool: Pool::default(),
            postponed: Vec::new(),
        };
        if !search.exhaust()? {
            break;
        } else if search.inquiry.encoder.is_exact() {
            search.docket.close();
            break;
        }
    }
    pace.proceed()
}

impl Search<'_> {
    /// Follows all paths, and says whether it could.
    fn exhaust(&mut self) -> Result<bool, Stop> {
        self.dive(Some(Thread::start(&self.inquiry)))?;
        while let Some(branch) = self.pool.take() {
            self.inquiry.pace.proceed()?;
            if self.inquiry.is_full() {
                return Ok(false);
            }
            let thread = self.enter(branch);
            self.dive(thread)?;
        }
        for suspect in std::mem::take(&mut self.postponed) {
            let (edge, suspects) = (suspect.edge, [suspect]);
            if self.docket.is_open(edge) {
                let ruling =
                    self.inquiry.persist(|inquiry, limit| inquiry.examine(&suspects, limit))?;
                let too_hard = || Ruling::Doubtful(edge, self.inquiry.too_hard(edge));
                self.docket.post(ruling.unwrap_or_else(too_hard));
            }
        }
        Ok(!self.pool.has_lost_any)
    }

    fn dive(&mut self, mut next: Option<Thread>) -> Result<(), Stop> {
        for _ in 0..DIVE {
            let Some(thread) = next else { return Ok(()) };
            self.inquiry.pace.proceed()?;
            next = self.advance(thread);
        }
        if let Some(thread) = next {
            self.pool.put(0, Branch { thread, turn: None });
        }
        Ok(())
    }

    /// Takes a thread through one stride, or up to and through a fork. `None` if its path ends.
    fn advance(&mut self, mut thread: Thread) -> Option<Thread> {
        let Prepared { program, facts, .. } = self.inquiry.prepared;
        if thread.state.faithful() == Term::FALSE && !self.docket.may_prove_any() {
            return None;
        }
        for _ in 0..STRIDE {
            if facts.is_loop_head(thread.location) && thread.is_in_a_rut() {
                return None;
            }
            let encoder = &mut self.inquiry.encoder;
            let edges = facts.outgoing(thread.location);
            let Some(&first) = edges.first() else {
                thread.leave(program, encoder)?;
                continue;
            };
            match program[first].op {
                Op::Skip | Op::Assume { .. } => {
                    let open = thread.open_edges(self.inquiry.prepared, encoder, edges);
                    match *open {
                        [(edge, Term::TRUE)] => thread.take(program, encoder, edge, Term::TRUE),
                        _ => return self.fork(thread, open),
                    }
                }
                Op::Call { .. } if thread.is_too_deep() => {
                    self.pool.has_lost_any = true;
                    return None;
                }
                Op::Call { .. } => thread.call(self.inquiry.prepared, encoder, first),
                Op::Reach { .. } | Op::Unsupported { .. } => {
                    self.examine(Suspect { state: thread.state, edge: first, steps: thread.steps });
                    return None;
                }
                _ => thread.take(program, encoder, first, Term::TRUE),
            }
        }
        (!thread.is_hopeless(self.inquiry.prepared)).then_some(thread)
    }

    /// Goes on along the least known of the edges that can be taken, and pools the others.
    fn fork(&mut self, thread: Thread, open: SmallVec<[(EdgeId, Term); 2]>) -> Option<Thread> {
        let terms = &self.inquiry.encoder.terms;
        let mode = self.modes.of(|variable| terms.constant(thread.state.get(variable)?));
        let mut turns: SmallVec<[_; 2]> = open
            .iter()
            .map(|&(edge, condition)| (self.pool.class(edge, mode), edge, condition))
            .collect();
        turns.sort_by_cached_key(|turn| self.pool.reluctance(turn.0));
        self.inquiry.pace.count_states(1);
        let mut chosen = None;
        for (index, &(class, edge, mut condition)) in turns.iter().enumerate() {
            if chosen.is_some() {
                self.pool
                    .put(class, Branch { thread: thread.clone(), turn: Some((edge, condition)) });
                continue;
            }
            // What is the opposite of something impossible goes without saying.
            if index > 0 && self.inquiry.encoder.terms.not(turns[index - 1].2) == condition {
                condition = Term::TRUE;
            }
            self.pool.visit(class);
            chosen = self.enter(Branch { thread: thread.clone(), turn: Some((edge, condition)) });
        }
        chosen
    }

    /// The thread that takes a branch, unless that is impossible.
    fn enter(&mut self, Branch { mut thread, turn }: Branch) -> Option<Thread> {
        let Some((edge, condition)) = turn else { return Some(thread) };
        let (before, encoder) = (thread.state.path(), &mut self.inquiry.encoder);
        thread.take(&self.inquiry.prepared.program, encoder, edge, condition);
        if thread.state.is_dead() {
            return None;
        } else if thread.state.path() != before {
            let related = encoder.related(thread.state.path());
            if matches!(self.inquiry.solve(&related, GLANCE), Answer::Unsat) {
                let opposite = self.inquiry.encoder.terms.not(condition);
                self.inquiry.encoder.note_implied(before, opposite);
                return None;
            }
            self.inquiry.encoder.specialise(&mut thread.state, condition);
        }
        Some(thread)
    }

    fn examine(&mut self, suspect: Suspect) {
        if self.docket.is_open(suspect.edge) {
            match self.inquiry.examine(std::slice::from_ref(&suspect), GLANCE) {
                Some(ruling) => self.docket.post(ruling),
                None => self.postponed.push(suspect),
            }
        }
    }
}
