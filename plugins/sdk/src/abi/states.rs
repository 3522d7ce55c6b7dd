//! Handles for a domain's states.

use std::hash::{BuildHasher, Hash};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::StateId;

/// Marks the handles of states that are only passed through between two cut points.
const FLEETING: StateId = 1 << 31;

/// Numbers distinct states.
struct Interner<State> {
    states: Vec<State>,
    /// With each index its state's hash, so that growing the table hashes nothing again.
    indexes: HashTable<(u32, u32)>,
}

impl<State: Eq + Hash> Interner<State> {
    fn new() -> Self {
        Interner { states: Vec::new(), indexes: HashTable::new() }
    }

    fn intern(&mut self, state: State) -> u32 {
        let spread = |hash: u32| u64::from(hash) << 32 | u64::from(hash);
        let hash = FxBuildHasher.hash_one(&state) as u32;
        let same =
            |&(index, other): &(u32, u32)| hash == other && self.states[index as usize] == state;
        if let Some(&(index, _)) = self.indexes.find(spread(hash), same) {
            return index;
        }
        let index = self.states.len() as u32;
        self.states.push(state);
        self.indexes.insert_unique(spread(hash), (index, hash), |&(_, hash)| spread(hash));
        index
    }

    fn clear(&mut self) {
        // Clearing costs the table's capacity, which one large region must not raise for good.
        let expected = 4 * self.states.len() + 64;
        self.states.clear();
        self.indexes.clear();
        if self.indexes.capacity() > 8 * expected {
            self.indexes = HashTable::with_capacity(expected);
        }
    }
}

/// The states that the host has handles for.
pub(super) struct States<State> {
    kept: Interner<State>,
    fleeting: Interner<State>,
}

impl<State: Clone + Eq + Hash> States<State> {
    pub fn new() -> Self {
        States { kept: Interner::new(), fleeting: Interner::new() }
    }

    pub fn get(&self, id: StateId) -> &State {
        let interner = if id & FLEETING == 0 { &self.kept } else { &self.fleeting };
        &interner.states[(id & !FLEETING) as usize]
    }

    pub fn add(&mut self, state: State) -> StateId {
        self.fleeting.intern(state) | FLEETING
    }

    pub fn keep(&mut self, id: StateId) -> StateId {
        if id & FLEETING == 0 { id } else { self.kept.intern(self.get(id).clone()) }
    }

    pub fn sweep(&mut self) {
        self.fleeting.clear();
    }
}
