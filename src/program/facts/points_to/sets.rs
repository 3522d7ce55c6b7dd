//! Sets of objects, each kept once. In a large program most pointers share a few large sets.

use std::ops::Index;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use slicecheck_sdk::facts::BitSet;

/// Names a set. The default one is empty.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct SetId(u32);

impl SetId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

pub(super) struct Sets {
    sets: Vec<Rc<BitSet>>,
    ids: FxHashMap<Rc<BitSet>, SetId>,
}

impl Sets {
    pub fn new() -> Self {
        let mut sets = Sets { sets: Vec::new(), ids: FxHashMap::default() };
        sets.intern(BitSet::default());
        sets
    }

    pub fn intern(&mut self, set: BitSet) -> SetId {
        self.ids.get(&set).copied().unwrap_or_else(|| {
            let (id, set) = (SetId(self.sets.len() as u32), Rc::new(set));
            self.sets.push(set.clone());
            self.ids.insert(set, id);
            id
        })
    }

    /// The union of `parts`, which it empties.
    pub fn unite(&mut self, parts: &mut Vec<SetId>) -> SetId {
        parts.retain(|&part| part != SetId::default());
        parts.sort_unstable();
        parts.dedup();
        let newest = parts.pop().unwrap_or_default();
        if parts.is_empty() {
            return newest;
        }
        let mut union = self[newest].clone();
        let grew = parts.drain(..).filter(|&part| union.extend_from(&self[part])).count() > 0;
        if grew { self.intern(union) } else { newest }
    }
}

impl Index<SetId> for Sets {
    type Output = BitSet;

    fn index(&self, id: SetId) -> &BitSet {
        &self.sets[id.index()]
    }
}
