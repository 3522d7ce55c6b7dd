//! An unpacked state: what is known about variables and about memory.

use slicecheck_sdk::ir::{ObjectId, VariableId};

use crate::Known;
use crate::memory::Memory;
use crate::pointer::Pointer;

/// What is known about a scalar.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Value<Set> {
    Any,
    Exactly(u64),
    Within(Set),
    Address(Pointer),
}

impl<Set> Value<Set> {
    /// Nothing is known about an address as a number.
    pub fn number(self) -> Known<Set> {
        match self {
            Value::Any | Value::Address(_) => Known::Any,
            Value::Exactly(bits) => Known::Exactly(bits),
            Value::Within(set) => Known::Within(set),
        }
    }

    pub fn is_any(&self) -> bool {
        matches!(self, Value::Any)
    }
}

impl<Set> From<Known<Set>> for Value<Set> {
    fn from(known: Known<Set>) -> Self {
        match known {
            Known::Any => Value::Any,
            Known::Exactly(bits) => Value::Exactly(bits),
            Known::Within(set) => Value::Within(set),
        }
    }
}

/// A variable about which something is known. `Origin` says how that came to be known.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Binding<Set, Origin> {
    pub variable: VariableId,
    pub value: Value<Set>,
    pub origin: Origin,
}

#[derive(Clone, Debug)]
pub(crate) struct Store<Set, Origin> {
    /// Sorted by variable, and without `Value::Any`.
    pub bindings: Vec<Binding<Set, Origin>>,
    pub memory: Memory<Set, Origin>,
    /// For the sites whose instances are told apart, sorted: how many they have made.
    pub allocations: Vec<(ObjectId, u8)>,
    /// Whether anything was changed since this was last cleared.
    pub changed: bool,
}

impl<Set, Origin> Default for Store<Set, Origin> {
    fn default() -> Self {
        Store {
            bindings: Vec::new(),
            memory: Memory::default(),
            allocations: Vec::new(),
            changed: false,
        }
    }
}

impl<Set: Copy + Eq, Origin: Copy> Store<Set, Origin> {
    #[inline]
    fn search(&self, variable: VariableId) -> Result<usize, usize> {
        self.bindings.binary_search_by_key(&variable, |binding| binding.variable)
    }

    #[inline]
    pub fn get(&self, variable: VariableId) -> Option<&Binding<Set, Origin>> {
        self.search(variable).ok().map(|index| &self.bindings[index])
    }

    pub fn set(&mut self, variable: VariableId, value: Value<Set>, origin: Origin) {
        if value.is_any() {
            return self.forget(variable);
        }
        let binding = Binding { variable, value, origin };
        match self.search(variable) {
            Ok(index) => {
                self.changed |= std::mem::replace(&mut self.bindings[index], binding).value != value
            }
            Err(index) => {
                self.bindings.insert(index, binding);
                self.changed = true;
            }
        }
    }

    #[inline]
    pub fn forget(&mut self, variable: VariableId) {
        if let Ok(index) = self.search(variable) {
            self.bindings.remove(index);
            self.changed = true;
        }
    }

    pub fn retain_variables(&mut self, mut keep: impl FnMut(VariableId) -> bool) {
        let before = self.bindings.len();
        self.bindings.retain(|binding| keep(binding.variable));
        self.changed |= self.bindings.len() != before;
    }

    /// Keeps what is known about those objects only, and about their allocation.
    pub fn retain_objects(&mut self, keep: impl Fn(ObjectId) -> bool) {
        self.changed |= self.memory.retain(|extent| keep(extent.start.object));
        self.allocations.retain(|&(site, _)| keep(site));
    }

    /// Adds what `other` knows, about other variables and objects than this one does.
    pub fn absorb(&mut self, other: &Self) {
        self.bindings.extend(&other.bindings);
        self.bindings.sort_by_key(|binding| binding.variable);
        self.memory.absorb(&other.memory);
        self.allocations.extend(&other.allocations);
        self.allocations.sort_unstable();
    }
}
