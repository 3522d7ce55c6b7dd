//! Keeps the states at loop heads finite.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};
use slicecheck_sdk::ir::{Program, Symbol, Type};

use crate::memory::Content;
use crate::store::{Store, Value};
use crate::{Abstraction, Known};

/// How many values a symbol may take at loop heads before it is given up to other domains.
const FIRST_ALLOWANCE: usize = 32;
/// How much more it gets each time that nothing else would do.
const ALLOWANCE_FACTOR: usize = 16;

#[derive(Default)]
struct History {
    landmarks: Vec<i128>,
    seen: FxHashSet<(u64, u64)>,
    raises: u32,
    given_up: bool,
}

#[derive(Default)]
pub(crate) struct Widening {
    histories: FxHashMap<Symbol, History>,
}

impl Widening {
    /// Begins a new exploration.
    pub fn restart(&mut self) {
        for history in self.histories.values_mut() {
            history.seen.clear();
            history.given_up = false;
        }
    }

    pub fn landmarks(&self, symbol: Symbol) -> &[i128] {
        self.histories.get(&symbol).map_or(&[], |history| &history.landmarks)
    }

    /// Says whether any of them is new.
    pub fn add_landmarks(&mut self, symbol: Symbol, landmarks: &BTreeSet<i128>) -> bool {
        let own = &mut self.histories.entry(symbol).or_default().landmarks;
        let before = own.len();
        own.extend(landmarks);
        own.sort_unstable();
        own.dedup();
        own.len() > before
    }

    /// Allows a symbol more values if it has run out of them, and says whether it had.
    pub fn raise_allowance(&mut self, symbol: Symbol) -> bool {
        let Some(history) = self.histories.get_mut(&symbol).filter(|history| history.given_up)
        else {
            return false;
        };
        history.raises += 1;
        history.given_up = false;
        true
    }

    pub fn apply<Set: Abstraction>(&mut self, program: &Program, store: &mut Store<Set, ()>) {
        let mut changed = false;
        let mut widen = |symbol, ty, value: &mut Value<Set>| {
            let wider = self.widen(symbol, ty, *value);
            changed |= std::mem::replace(value, wider) != wider;
            !wider.is_any()
        };
        store.bindings.retain_mut(|b| {
            widen(Symbol::Variable(b.variable), program[b.variable].ty, &mut b.value)
        });
        store.memory.extents.retain_mut(|extent| match &mut extent.content {
            Content::Scalar(ty, value) => {
                widen(Symbol::Cell(extent.start.object, extent.start.offset as u32), *ty, value)
            }
            Content::Repeated(_) | Content::Initial => true,
        });
        store.changed |= changed;
    }

    fn widen<Set: Abstraction>(
        &mut self,
        symbol: Symbol,
        ty: Type,
        value: Value<Set>,
    ) -> Value<Set> {
        let history = self.histories.entry(symbol).or_default();
        let wider = match value.number() {
            Known::Any => value,
            _ if ty.is_float() => value,
            number => Set::widen(ty, number, &history.landmarks).into(),
        };
        let key = match wider {
            Value::Any => return wider,
            Value::Exactly(bits) => (bits, 0),
            Value::Within(set) => (set.to_bits() as u64, !(set.to_bits() >> 64) as u64),
            Value::Address(pointer) => (pointer.offset, u64::from(pointer.object.0) + 1),
        };
        let allowance =
            FIRST_ALLOWANCE.saturating_mul(ALLOWANCE_FACTOR.saturating_pow(history.raises));
        if history.seen.len() < allowance {
            history.seen.insert(key);
        } else if !history.seen.contains(&key) {
            history.given_up = true;
            return Value::Any;
        }
        wider
    }
}
