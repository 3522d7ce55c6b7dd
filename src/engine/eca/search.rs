//! A search over concrete states. Left to itself it goes breadth first. With a guide it skips the
//! states from which no open target can be reached, and those go first that are new in a variable
//! on which the abstraction is undecided, the nearer to the constant in question the sooner.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};
use slicecheck_sdk::facts::BitSet;
use slicecheck_sdk::ir::TargetId;

use super::bands::Scale;
use super::store::{StateId, Store};
use super::system::{Ending, Runner, System, Trail};

/// What an abstraction can tell a search.
#[derive(Default)]
pub(super) struct Guide {
    /// After these no open target can be reached.
    pub hopeless: FxHashSet<Trail>,
    /// Variables, each with a value near which it may take a step a new way.
    pub goals: Vec<(usize, i32)>,
}

/// The states that are new in one variable, by their distance from one value.
struct Queue {
    variable: usize,
    goal: i32,
    /// Where its cells start in each of [`Search::seen`].
    offset: usize,
    states: BinaryHeap<Reverse<(u32, StateId)>>,
}

pub(super) struct Search<'s> {
    system: &'s System,
    scales: &'s [Scale],
    runner: Runner<'s>,
    hopeless: FxHashSet<Trail>,
    store: Store,
    memory: usize,
    /// For each trail that a step has left: the cells that each queue's variable was in.
    seen: FxHashMap<Trail, BitSet>,
    /// The trails that were seen before the latest restart.
    seen_earlier: FxHashSet<Trail>,
    /// The first state of each trail.
    pioneers: VecDeque<StateId>,
    queues: Vec<Queue>,
    /// The number of entries that they have had.
    queued: usize,
    turn: usize,
    /// By state. All before `oldest` are.
    is_expanded: Vec<bool>,
    oldest: usize,
    /// Whether a step's successors are missing, for a fault or for want of memory.
    pub has_gaps: bool,
    state: Vec<i32>,
}

impl<'s> Search<'s> {
    pub fn new(system: &'s System, scales: &'s [Scale], guide: Guide, memory: usize) -> Self {
        let mut store = Store::default();
        store.insert(system.initial(), 0, 0);
        let mut cells = 0;
        let queue = |&(variable, goal): &(usize, i32)| {
            let offset = cells;
            cells += scales[variable].cell_count();
            Queue { variable, goal, offset, states: BinaryHeap::new() }
        };
        Search {
            system,
            scales,
            runner: Runner::new(system),
            queues: guide.goals.iter().map(queue).collect(),
            hopeless: guide.hopeless,
            store,
            memory,
            seen: FxHashMap::from_iter([Default::default()]),
            seen_earlier: FxHashSet::default(),
            pioneers: VecDeque::new(),
            queued: 0,
            turn: 0,
            is_expanded: vec![false],
            oldest: 0,
            has_gaps: false,
            state: system.initial().to_vec(),
        }
    }

    /// Follows a guide from now on. For a new goal it starts again, to queue the states for it.
    pub fn steer(&mut self, guide: Guide) {
        let is_known = |goal| self.queues.iter().any(|it| (it.variable, it.goal) == goal);
        if guide.goals.iter().copied().all(is_known) {
            self.queues.retain(|it| guide.goals.contains(&(it.variable, it.goal)));
            self.hopeless = guide.hopeless;
        } else {
            let old =
                std::mem::replace(self, Search::new(self.system, self.scales, guide, self.memory));
            self.seen_earlier = old.seen_earlier.into_iter().chain(old.seen.into_keys()).collect();
        }
    }

    /// Whether any step has left this trail.
    pub fn has_seen(&self, trail: Trail) -> bool {
        self.seen.contains_key(&trail) || self.seen_earlier.contains(&trail)
    }

    pub fn states(&self) -> usize {
        self.store.len()
    }

    /// Takes all steps from one more state, and shows `reached` each target that one of them reaches,
    /// with a way to get the word. Returns false if no state is left.
    pub fn advance(&mut self, reached: &mut impl FnMut(TargetId, &dyn Fn() -> Vec<usize>)) -> bool {
        let Some(id) = self.next() else { return false };
        self.is_expanded[id as usize] = true;
        self.store.unpack(id, &mut self.state);
        self.runner.set_state(&self.state);
        for letter in 0..self.system.letters.len() {
            let (ending, trail) = self.runner.step(letter);
            match ending {
                Ending::Next if trail.is_empty() => continue,
                Ending::Next => self.add(id, letter, trail),
                Ending::Reach(target) => {
                    reached(target, &|| [self.store.word(id), vec![letter]].concat())
                }
                Ending::Stop => {}
                Ending::Fault => self.has_gaps = true,
            }
            self.runner.set_state(&self.state);
        }
        true
    }

    fn footprint(&self) -> usize {
        self.store.footprint() + self.queued * size_of::<(u32, StateId)>()
    }

    /// The queues take turns with the oldest state, so that none is passed over for ever.
    fn next(&mut self) -> Option<StateId> {
        let is_due = |id: &StateId| !self.is_expanded[*id as usize];
        if let Some(id) = std::iter::from_fn(|| self.pioneers.pop_front()).find(is_due) {
            return Some(id);
        }
        for _ in 0..=self.queues.len() {
            self.turn = (self.turn + 1) % (self.queues.len() + 1);
            let next = match self.queues.get_mut(self.turn) {
                Some(queue) => {
                    std::iter::from_fn(|| queue.states.pop()).map(|it| it.0.1).find(is_due)
                }
                None => {
                    self.oldest +=
                        self.is_expanded[self.oldest..].iter().take_while(|&&it| it).count();
                    (self.oldest < self.store.len()).then_some(self.oldest as StateId)
                }
            };
            if next.is_some() {
                return next;
            }
        }
        None
    }

    fn add(&mut self, parent: StateId, letter: usize, trail: Trail) {
        if self.hopeless.contains(&trail) {
            return;
        }
        let (state, trails) = (self.runner.state(), self.seen.len());
        let seen = self.seen.entry(trail).or_default();
        let mut is_new_in = |queue: &Queue| {
            seen.insert(queue.offset + self.scales[queue.variable].cell_of(state[queue.variable]))
        };
        let news: smallvec::SmallVec<[usize; 8]> =
            (0..self.queues.len()).filter(|&queue| is_new_in(&self.queues[queue])).collect();
        let is_pioneer = self.seen.len() > trails;
        // The last quarter of the memory is kept for states that are new in some way.
        let room = if is_pioneer || !news.is_empty() { self.memory } else { self.memory / 4 * 3 };
        if self.footprint() > room || self.store.len() == StateId::MAX as usize {
            self.has_gaps = true;
            return;
        }
        let (id, is_new) = self.store.insert(state, parent, letter);
        self.queued += news.len();
        if is_new {
            self.is_expanded.push(false);
            self.pioneers.extend(is_pioneer.then_some(id));
            for queue in news {
                let queue = &mut self.queues[queue];
                queue.states.push(Reverse((state[queue.variable].abs_diff(queue.goal), id)));
            }
        }
    }
}
