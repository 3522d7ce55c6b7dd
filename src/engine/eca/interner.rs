//! Numbers values in the order in which they are first seen.

use std::hash::{BuildHasher, Hash};
use std::ops::Index;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

pub(crate) struct Interner<T> {
    items: Vec<T>,
    ids: HashTable<u32>,
    /// The number of items up to the last one that `ids` has.
    shared: usize,
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Interner { items: Vec::new(), ids: HashTable::new(), shared: 0 }
    }
}

impl<T: Eq + Hash> Interner<T> {
    pub fn id(&mut self, item: T) -> u32 {
        let hash = FxBuildHasher.hash_one(&item);
        if let Some(&id) = self.ids.find(hash, |&id| self[id] == item) {
            return id;
        }
        let id = self.add(item);
        self.ids.insert_unique(hash, id, |&id| FxBuildHasher.hash_one(&self.items[id as usize]));
        self.shared = self.items.len();
        id
    }

    /// A new number, which is cheaper where a value is unlikely to be seen twice.
    pub fn add(&mut self, item: T) -> u32 {
        self.items.push(item);
        self.items.len() as u32 - 1
    }

    /// Takes back the latest calls of [`Interner::add`], down to this many items.
    pub fn take_back_to(&mut self, count: usize) {
        self.items.truncate(count.max(self.shared));
    }

    pub fn items(&self) -> &[T] {
        &self.items
    }
}

impl<T> Index<u32> for Interner<T> {
    type Output = T;

    fn index(&self, id: u32) -> &T {
        &self.items[id as usize]
    }
}
