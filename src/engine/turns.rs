//! Sharing a few cores and the memory among more strategies. Whoever has run least goes next, in
//! growing slices. When memory gets short, whoever has taken most is dismissed.

use std::cell::Cell;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

const SHORTEST_SLICE: Duration = Duration::from_millis(15);
const LONGEST_SLICE: Duration = Duration::from_secs(1);

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Status {
    #[default]
    Waiting,
    Running,
    Done,
}

#[derive(Clone, Copy, Default)]
struct Account {
    status: Status,
    time: Duration,
    /// By how much the process has grown in its slices.
    bytes: u64,
    is_dismissed: bool,
}

pub(super) struct Turns {
    cores: usize,
    /// Long enough for the first strategy to settle most easy tasks before any other starts.
    first_slice: Duration,
    /// The bytes at which the next strategy is dismissed.
    mark: AtomicU64,
    /// By strategy.
    accounts: Mutex<Vec<Account>>,
    changed: Condvar,
}

impl Turns {
    /// An easy task takes no more than twice as long as its translation has. Memory counts as
    /// short well before the limit, since a solver may take a gigabyte before it can be stopped.
    pub fn new(strategies: usize, cores: usize, translation: Duration, most_bytes: u64) -> Self {
        Turns {
            cores: cores.max(1),
            first_slice: (2 * translation).clamp(SHORTEST_SLICE, LONGEST_SLICE),
            mark: AtomicU64::new(most_bytes / strategies.clamp(2, 4) as u64),
            accounts: Mutex::new(vec![Account::default(); strategies]),
            changed: Condvar::new(),
        }
    }

    /// Lets one strategy run this long before the others get their first turn.
    pub fn give_head_start(&self, index: usize, time: Duration) {
        self.lock()
            .iter_mut()
            .enumerate()
            .filter(|it| it.0 != index)
            .for_each(|it| it.1.time = time);
    }

    /// The place of one strategy. Each must be taken once, and is given up by dropping it.
    pub fn seat(&self, index: usize) -> Seat<'_> {
        Seat { turns: self, index, slice: Cell::new(None) }
    }

    fn lock(&self) -> MutexGuard<'_, Vec<Account>> {
        self.accounts.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn is_short_of_memory(&self, bytes: u64) -> bool {
        bytes > self.mark.load(Ordering::Relaxed)
    }

    /// Dismisses the greediest strategy but the first, which gets the next turn so as to leave.
    /// What it frees may stay with the process, so only further growth dismisses another.
    fn make_room(&self, accounts: &mut [Account], bytes: u64) {
        self.mark.store(bytes + bytes / 16, Ordering::Relaxed);
        let others = accounts.iter_mut().filter(|it| it.status != Status::Done).skip(1);
        if let Some(greediest) = others.max_by_key(|it| (it.is_dismissed, it.bytes)) {
            (greediest.is_dismissed, greediest.time) = (true, Duration::ZERO);
        }
    }
}

#[derive(Clone, Copy)]
struct Slice {
    start: Instant,
    end: Instant,
    bytes_at_start: u64,
}

pub(super) struct Seat<'a> {
    turns: &'a Turns,
    index: usize,
    slice: Cell<Option<Slice>>,
}

impl Seat<'_> {
    /// Returns once it is this strategy's turn, which it mostly is already, and says whether it may
    /// go on. `bytes` tells the memory that the run takes.
    pub fn take_turn(&self, bytes: impl Fn() -> u64) -> bool {
        let Seat { turns, index, .. } = *self;
        let (slice, taken) = (self.slice.get(), bytes());
        if slice.is_some_and(|it| Instant::now() < it.end) && !turns.is_short_of_memory(taken) {
            return true;
        }
        let mut accounts = turns.lock();
        let own = &mut accounts[index];
        if own.is_dismissed {
            self.slice.set(None);
            return false;
        }
        (own.status, own.time) = (Status::Waiting, own.time + self.time_in_slice());
        own.bytes = (own.bytes + taken).saturating_sub(slice.map_or(taken, |it| it.bytes_at_start));
        if turns.is_short_of_memory(taken) {
            turns.make_room(&mut accounts, taken);
        }
        turns.changed.notify_all();
        let must_wait = |accounts: &mut Vec<Account>| {
            let is_ahead = |&(other, it): &(usize, &Account)| match it.status {
                Status::Waiting => (it.time, other) < (accounts[index].time, index),
                status => status == Status::Running,
            };
            accounts.iter().enumerate().filter(is_ahead).count() >= turns.cores
        };
        let mut accounts =
            turns.changed.wait_while(accounts, must_wait).unwrap_or_else(PoisonError::into_inner);
        let (own, start) = (&mut accounts[index], Instant::now());
        own.status = Status::Running;
        let end = start + (own.time / 2).clamp(turns.first_slice, LONGEST_SLICE);
        self.slice.set((!own.is_dismissed).then(|| Slice { start, end, bytes_at_start: bytes() }));
        !own.is_dismissed
    }

    /// The time that this strategy has had, with that of others' head start.
    pub fn time_used(&self) -> Duration {
        self.turns.lock()[self.index].time + self.time_in_slice()
    }

    fn time_in_slice(&self) -> Duration {
        self.slice.get().map_or(Duration::ZERO, |slice| slice.start.elapsed())
    }

    /// The time that this strategy has had, or its lead over the others if that is more; `None` if
    /// nobody is waiting for its core.
    pub fn time_used_while_others_wait(&self) -> Option<Duration> {
        let accounts = self.turns.lock();
        let unfinished = accounts.iter().filter(|it| it.status != Status::Done).count();
        let waiting = accounts.iter().filter(|it| it.status == Status::Waiting);
        let (own, next) = (accounts[self.index].time, waiting.map(|it| it.time).min());
        (unfinished > self.turns.cores).then(|| own.max(next.unwrap_or(own).saturating_sub(own)))
    }
}

impl Drop for Seat<'_> {
    fn drop(&mut self) {
        self.turns.lock()[self.index].status = Status::Done;
        self.turns.changed.notify_all();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn order_of_first_turns(turns: &Turns) -> Vec<usize> {
        let order = &Mutex::new(Vec::new());
        std::thread::scope(|scope| {
            for index in (0..4).rev() {
                let seat = turns.seat(index);
                scope.spawn(move || {
                    seat.take_turn(|| 0);
                    order.lock().unwrap().push(index);
                });
            }
        });
        order.lock().unwrap().clone()
    }

    #[test]
    fn one_core_goes_to_the_strategies_in_their_order_unless_one_has_a_head_start() {
        assert_eq!(order_of_first_turns(&Turns::new(4, 1, Duration::ZERO, 0)), [0, 1, 2, 3]);
        let turns = &Turns::new(4, 1, Duration::ZERO, 0);
        turns.give_head_start(2, SHORTEST_SLICE);
        assert_eq!(order_of_first_turns(turns), [2, 0, 1, 3]);
    }

    #[test]
    fn two_cores_run_two_strategies_at_once() {
        let (turns, meeting) = (&Turns::new(3, 2, Duration::ZERO, 0), &std::sync::Barrier::new(2));
        let last = turns.seat(2);
        std::thread::scope(|scope| {
            for seat in [turns.seat(0), turns.seat(1)] {
                scope.spawn(move || {
                    seat.take_turn(|| 0);
                    assert!(seat.time_used_while_others_wait().is_some());
                    meeting.wait();
                });
            }
        });
        assert_eq!(last.time_used_while_others_wait(), None);
    }

    #[test]
    fn the_greediest_strategy_but_the_first_is_dismissed_when_memory_gets_short() {
        let turns = &Turns::new(3, 3, Duration::ZERO, 3000);
        let seats = [0, 1, 2].map(|index| turns.seat(index));
        let grow = |index: usize, from, to| {
            let goes_on = seats[index].take_turn(|| from);
            seats[index].slice.update(|slice| slice.map(|it| Slice { end: it.start, ..it }));
            goes_on && seats[index].take_turn(|| to)
        };
        assert!(grow(0, 0, 600) && grow(1, 600, 900) && grow(2, 900, 1010));
        seats.iter().for_each(|seat| seat.slice.set(None));
        assert_eq!([0, 1, 1, 2].map(|it| seats[it].take_turn(|| 1010)), [true, false, false, true]);
    }
}
