//! Stopping a run, and sharing cores among its strategies.

use std::fmt;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use super::turns::Seat;

/// What a solver call may take in a run without a time limit.
pub(super) const LONGEST_SOLVER_CALL: Duration = Duration::from_secs(60);
/// What it may always take, though others wait.
const SHORTEST_SOLVER_CALL: Duration = Duration::from_secs(1);
/// The same for a call that will be repeated if it runs out of time.
const SHORTEST_ATTEMPT: Duration = Duration::from_millis(30);

/// Why a run was stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// Nothing is left to settle.
    Finished,
    /// The time limit has passed.
    Timeout,
    /// The memory limit was reached.
    Memory,
    /// Its owner no longer wants the result.
    Cancelled,
}

impl fmt::Display for Stop {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Stop::Finished => "not examined, since another target is reachable",
            Stop::Timeout => "time limit reached",
            Stop::Memory => "memory limit reached",
            Stop::Cancelled => "cancelled",
        })
    }
}

/// The owner's handle on a run: it stops the run and shows its progress, from any thread.
#[derive(Debug)]
pub struct Control {
    started: Instant,
    deadline: Option<Instant>,
    stop: OnceLock<Stop>,
    bytes: AtomicU64,
    pub(super) states: AtomicUsize,
    pub(super) refinements: AtomicUsize,
}

impl Control {
    /// Starts the clock.
    pub fn new(time_limit: Option<Duration>) -> Self {
        let started = Instant::now();
        let deadline = time_limit.and_then(|limit| started.checked_add(limit));
        let (stop, bytes, states, refinements) = Default::default();
        Control { started, deadline, stop, bytes, states, refinements }
    }

    /// Asks the run to stop. The first reason given stays. A solver call may end late.
    pub fn stop(&self, why: Stop) {
        self.stop.get_or_init(|| why);
    }

    /// Why the run must stop, if it must.
    pub fn stopped(&self) -> Option<Stop> {
        if self.remaining().is_some_and(|left| left.is_zero()) {
            self.stop(Stop::Timeout);
        }
        self.stop.get().copied()
    }

    /// Tells the run how much memory it takes.
    pub fn report_memory(&self, bytes: u64) {
        self.bytes.store(bytes, Ordering::Relaxed);
    }

    /// The time since the clock started.
    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    /// The time left, if there is a limit.
    pub fn remaining(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// The number of states stored so far.
    pub fn states(&self) -> usize {
        self.states.load(Ordering::Relaxed)
    }

    /// The number of refinements so far.
    pub fn refinements(&self) -> usize {
        self.refinements.load(Ordering::Relaxed)
    }
}

/// One strategy's share of a run's time.
pub(crate) struct Pace<'a> {
    control: &'a Control,
    seat: Option<Seat<'a>>,
}

impl<'a> Pace<'a> {
    /// The pace of a strategy that has a core to itself.
    pub fn alone(control: &'a Control) -> Self {
        Pace { control, seat: None }
    }

    pub(super) fn in_turns(control: &'a Control, seat: Seat<'a>) -> Self {
        Pace { control, seat: Some(seat) }
    }

    /// To be called about every millisecond. It waits while other strategies have their turn.
    pub fn proceed(&self) -> Result<(), Stop> {
        let bytes = || self.control.bytes.load(Ordering::Relaxed);
        let is_dismissed = self.seat.as_ref().is_some_and(|seat| !seat.take_turn(bytes));
        self.control.stopped().or(is_dismissed.then_some(Stop::Memory)).map_or(Ok(()), Err)
    }

    /// How long one solver call may take. It can't be paused, so while others wait it gets no more
    /// than the strategy has had so far.
    pub fn solver_time(&self) -> Duration {
        self.share(SHORTEST_SOLVER_CALL)
    }

    /// As [`Pace::solver_time`], for a call that is repeated until it has had enough.
    pub fn attempt_time(&self) -> Duration {
        self.share(SHORTEST_ATTEMPT)
    }

    fn share(&self, least: Duration) -> Duration {
        let left = self.control.remaining().unwrap_or(LONGEST_SOLVER_CALL);
        let used = self.seat.as_ref().and_then(Seat::time_used_while_others_wait);
        used.map_or(left, |used| used.max(least).min(left))
    }

    pub(super) fn time_used(&self) -> Duration {
        self.seat.as_ref().map_or_else(|| self.control.elapsed(), Seat::time_used)
    }

    /// The run's handle, which unlike the pace can be asked from other threads.
    pub fn control(&self) -> &'a Control {
        self.control
    }

    /// Reports newly stored states.
    pub fn count_states(&self, states: usize) {
        self.control.states.fetch_add(states, Ordering::Relaxed);
    }

    pub(super) fn count_refinement(&self) {
        self.control.refinements.fetch_add(1, Ordering::Relaxed);
    }
}
