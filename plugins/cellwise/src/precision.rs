//! Which variables and cells are tracked, and where.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use slicecheck_sdk::facts::BitSet;
use slicecheck_sdk::ir::{LocationId, ObjectId, Symbol, VariableId};

use crate::memory::{Content, Extent};
use crate::pointer::Pointer;
use crate::store::Store;
use crate::transfer::{Extents, Tracker};

/// An object that needs more cells than this is an array that is walked, and is tracked whole.
const MAX_CELLS: usize = 16;

pub(crate) struct Precision {
    variables: BitSet,
    /// By object and offset: the size of each tracked cell.
    cells: FxHashMap<ObjectId, BTreeMap<u32, u64>>,
    /// Where each symbol is tracked, if not everywhere.
    places: Option<FxHashSet<(Symbol, LocationId)>>,
    /// Those that are tracked everywhere although there are `places`.
    ubiquitous: FxHashSet<Symbol>,
    /// How many instances of an allocation site are told apart.
    instances: u8,
}

impl Precision {
    pub fn new(is_local: bool) -> Self {
        let (variables, cells, ubiquitous) = Default::default();
        Precision {
            variables,
            cells,
            places: is_local.then(FxHashSet::default),
            ubiquitous,
            instances: 2,
        }
    }

    pub fn is_local(&self) -> bool {
        self.places.is_some()
    }

    pub fn has(&self, symbol: Symbol) -> bool {
        match symbol {
            Symbol::Variable(variable) => self.variables.contains(variable.index()),
            Symbol::Cell(object, offset) => self
                .cells
                .get(&object)
                .is_some_and(|cells| cells.len() > MAX_CELLS || cells.contains_key(&offset)),
        }
    }

    pub fn has_object(&self, object: ObjectId) -> bool {
        self.cells.contains_key(&object)
    }

    /// Tracks a symbol of `size` bytes, and says whether that is new.
    pub fn add(&mut self, symbol: Symbol, size: u64) -> bool {
        match symbol {
            Symbol::Variable(variable) => self.variables.insert(variable.index()),
            Symbol::Cell(object, offset) => {
                let cells = self.cells.entry(object).or_default();
                let is_new =
                    cells.len() <= MAX_CELLS && cells.get(&offset).is_none_or(|&old| old < size);
                if is_new {
                    cells.insert(offset, size);
                }
                is_new
            }
        }
    }

    /// Under a local precision, tracks a symbol at one more place, and says whether that is new.
    pub fn add_place(&mut self, symbol: Symbol, location: LocationId) -> bool {
        self.places.as_mut().is_some_and(|places| places.insert((place_key(symbol), location)))
    }

    pub fn add_everywhere(&mut self, symbol: Symbol, size: u64) {
        self.add(symbol, size);
        self.ubiquitous.insert(place_key(symbol));
    }

    /// Tells more instances apart, and says whether that was possible.
    pub fn add_instances(&mut self) -> bool {
        let old = self.instances;
        self.instances = old.checked_mul(4).unwrap_or(Pointer::SOME_INSTANCE);
        self.instances != old
    }

    /// Every tracked symbol, with the size of a cell.
    pub fn symbols(&self) -> Vec<(Symbol, u64)> {
        let variables =
            self.variables.iter().map(|index| (Symbol::Variable(VariableId::new(index)), 0));
        let cells = self.cells.iter().flat_map(|(&object, cells)| {
            cells.iter().map(move |(&offset, &size)| (Symbol::Cell(object, offset), size))
        });
        variables.chain(cells).collect()
    }

    /// Under a local precision, drops what is not tracked at `location`.
    pub fn restrict<Set: Copy + Eq>(&self, store: &mut Store<Set, ()>, location: LocationId) {
        let Some(places) = &self.places else { return };
        let is_here = |key| places.contains(&(key, location)) || self.ubiquitous.contains(&key);
        store.retain_variables(|variable| is_here(Symbol::Variable(variable)));
        store.changed |=
            store.memory.retain(|extent| is_here(Symbol::Cell(extent.start.object, 0)));
    }
}

/// An object's cells share their places.
fn place_key(symbol: Symbol) -> Symbol {
    match symbol {
        Symbol::Variable(_) => symbol,
        Symbol::Cell(object, _) => Symbol::Cell(object, 0),
    }
}

impl<Set: Copy> Tracker<Set> for Precision {
    type Origin = ();

    #[inline]
    fn tracks(&self, variable: VariableId) -> bool {
        self.variables.contains(variable.index())
    }

    fn select(&self, extent: Extent<Set, ()>, kept: &mut Extents<Set, ()>) {
        let Some(cells) = self.cells.get(&extent.start.object) else { return };
        let mut covered = 0;
        let mut parts = cells.iter().map(|(&offset, &size)| {
            let range = covered.max(offset.into())..u64::from(offset) + size;
            covered = covered.max(range.end);
            range
        });
        let own = extent.offsets();
        match extent.content {
            _ if cells.len() > MAX_CELLS => kept.push(extent),
            Content::Scalar(..) => kept.extend(
                parts.any(|part| part.start < own.end && own.start < part.end).then_some(extent),
            ),
            // Writes to untracked cells would otherwise leave their holes in it.
            Content::Repeated(_) | Content::Initial => {
                kept.extend(parts.filter_map(|part| extent.clipped(part)))
            }
        }
    }

    fn instances(&self) -> u8 {
        self.instances
    }
}
