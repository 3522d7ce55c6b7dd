//! Sharing a few cores among more strategies. Whoever has run least goes next, in growing slices.

use std::cell::Cell;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

const SHORTEST_SLICE: Duration = Duration::from_millis(15);
const LONGEST_SLICE: Duration = Duration::from_secs(1);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    Waiting,
    Running,
    Done,
}

pub(super) struct Turns {
    cores: usize,
    /// Long enough for the first strategy to settle most easy tasks before any other starts.
    first_slice: Duration,
    /// By strategy: its status and the time that it has had.
    seats: Mutex<Vec<(Status, Duration)>>,
    changed: Condvar,
}

impl Turns {
    /// An easy task takes no more than twice as long as its translation has.
    pub fn new(strategies: usize, cores: usize, translation: Duration) -> Self {
        let first_slice = (2 * translation).clamp(SHORTEST_SLICE, LONGEST_SLICE);
        let seats = Mutex::new(vec![(Status::Waiting, Duration::ZERO); strategies]);
        Turns { cores: cores.max(1), first_slice, seats, changed: Condvar::new() }
    }

    /// Lets one strategy run this long before the others get their first turn.
    pub fn give_head_start(&self, index: usize, time: Duration) {
        self.lock().iter_mut().enumerate().filter(|it| it.0 != index).for_each(|it| it.1.1 = time);
    }

    /// The place of one strategy. Each must be taken once, and is given up by dropping it.
    pub fn seat(&self, index: usize) -> Seat<'_> {
        Seat { turns: self, index, slice: Cell::new(None) }
    }

    fn lock(&self) -> MutexGuard<'_, Vec<(Status, Duration)>> {
        self.seats.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(super) struct Seat<'a> {
    turns: &'a Turns,
    index: usize,
    /// The start and the end of the current slice.
    slice: Cell<Option<(Instant, Instant)>>,
}

impl Seat<'_> {
    /// Returns once it is this strategy's turn, which it mostly is already.
    pub fn take_turn(&self) {
        let now = Instant::now();
        if self.slice.get().is_some_and(|(_, end)| now < end) {
            return;
        }
        let mut seats = self.turns.lock();
        let used = seats[self.index].1 + self.time_in_slice();
        seats[self.index] = (Status::Waiting, used);
        self.turns.changed.notify_all();
        let must_wait = |seats: &mut Vec<(Status, Duration)>| {
            let is_ahead = |&(other, &(status, time)): &(usize, &(Status, Duration))| {
                status == Status::Running
                    || (status == Status::Waiting && (time, other) < (used, self.index))
            };
            seats.iter().enumerate().filter(is_ahead).count() >= self.turns.cores
        };
        let mut seats =
            self.turns.changed.wait_while(seats, must_wait).unwrap_or_else(PoisonError::into_inner);
        seats[self.index].0 = Status::Running;
        let start = Instant::now();
        self.slice
            .set(Some((start, start + (used / 2).clamp(self.turns.first_slice, LONGEST_SLICE))));
    }

    /// The time that this strategy has had, with that of others' head start.
    pub fn time_used(&self) -> Duration {
        self.turns.lock()[self.index].1 + self.time_in_slice()
    }

    fn time_in_slice(&self) -> Duration {
        self.slice.get().map_or(Duration::ZERO, |(start, _)| start.elapsed())
    }

    /// The time that this strategy has had, or `None` if nobody is waiting for its core.
    pub fn time_used_while_others_wait(&self) -> Option<Duration> {
        let seats = self.turns.lock();
        let unfinished = seats.iter().filter(|(status, _)| *status != Status::Done).count();
        (unfinished > self.turns.cores).then_some(seats[self.index].1)
    }
}

impl Drop for Seat<'_> {
    fn drop(&mut self) {
        self.turns.lock()[self.index].0 = Status::Done;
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
                    seat.take_turn();
                    order.lock().unwrap().push(index);
                });
            }
        });
        order.lock().unwrap().clone()
    }

    #[test]
    fn one_core_goes_to_the_strategies_in_their_order_unless_one_has_a_head_start() {
        assert_eq!(order_of_first_turns(&Turns::new(4, 1, Duration::ZERO)), [0, 1, 2, 3]);
        let turns = &Turns::new(4, 1, Duration::ZERO);
        turns.give_head_start(2, SHORTEST_SLICE);
        assert_eq!(order_of_first_turns(turns), [2, 0, 1, 3]);
    }

    #[test]
    fn two_cores_run_two_strategies_at_once() {
        let (turns, meeting) = (&Turns::new(3, 2, Duration::ZERO), &std::sync::Barrier::new(2));
        let last = turns.seat(2);
        std::thread::scope(|scope| {
            for seat in [turns.seat(0), turns.seat(1)] {
                scope.spawn(move || {
                    seat.take_turn();
                    assert!(seat.time_used_while_others_wait().is_some());
                    meeting.wait();
                });
            }
        });
        assert_eq!(last.time_used_while_others_wait(), None);
    }
}
