//! The branches that wait to be followed. Those on one edge and in one [`Mode`] form a class, and
//! the class that has had the fewest visits goes first.

use std::collections::{BTreeSet, VecDeque};

use fastrand::Rng;
use rustc_hash::FxHashMap;
use slicecheck_sdk::ir::EdgeId;
use slicecheck_smt::Term;

use super::thread::Thread;
use crate::engine::modes::Mode;

/// A waiting branch takes a few kilobytes.
const MOST_WAITING: usize = 60_000;

pub(super) struct Branch {
    pub thread: Thread,
    /// The edge to take with its condition, unless the thread was only interrupted.
    pub turn: Option<(EdgeId, Term)>,
}

#[derive(Default)]
struct Class {
    visits: u32,
    waiting: VecDeque<Branch>,
}

pub(super) struct Pool {
    /// The first is that of interrupted threads.
    classes: Vec<Class>,
    indexes: FxHashMap<(EdgeId, Mode), usize>,
    /// The classes in which a branch waits, by their visits.
    ready: BTreeSet<(u32, usize)>,
    waiting: usize,
    rng: Rng,
    /// Whether a path was given up.
    pub has_lost_any: bool,
}

impl Default for Pool {
    fn default() -> Self {
        let (indexes, ready, waiting, has_lost_any) = Default::default();
        let (classes, rng) = (vec![Class::default()], Rng::with_seed(1));
        Pool { classes, indexes, ready, waiting, rng, has_lost_any }
    }
}

impl Pool {
    pub fn class(&mut self, edge: EdgeId, mode: Mode) -> usize {
        *self.indexes.entry((edge, mode)).or_insert_with(|| {
            self.classes.push(Class::default());
            self.classes.len() - 1
        })
    }

    /// A random number that tends to be higher for a class that is better known.
    pub fn reluctance(&mut self, class: usize) -> u64 {
        (8 * u64::from(self.classes[class].visits) + 1) * self.rng.u64(1..1 << 10)
    }

    pub fn visit(&mut self, index: usize) {
        let class = &mut self.classes[index];
        self.ready.remove(&(class.visits, index));
        class.visits = class.visits.saturating_add(1);
        if !class.waiting.is_empty() {
            self.ready.insert((class.visits, index));
        }
    }

    pub fn put(&mut self, index: usize, branch: Branch) {
        let class = &mut self.classes[index];
        if self.waiting >= MOST_WAITING && !class.waiting.is_empty() {
            class.waiting.swap_remove_back(self.rng.usize(..class.waiting.len()));
            self.has_lost_any = true;
        } else {
            self.waiting += 1;
        }
        class.waiting.push_back(branch);
        self.ready.insert((class.visits, index));
    }

    /// The oldest of a class finds shallow bugs, and the latest deep ones.
    pub fn take(&mut self) -> Option<Branch> {
        let &(_, index) = self.ready.first()?;
        let waiting = &mut self.classes[index].waiting;
        let branch = if self.rng.bool() { waiting.pop_front() } else { waiting.pop_back() };
        self.waiting -= 1;
        self.visit(index);
        branch
    }
}
