//! States as short runs of bytes, which are cheap to keep, hash and compare.

use std::rc::Rc;

use slicecheck_sdk::ir::{Kind, ObjectId, Type, VariableId};

use crate::Abstraction;
use crate::memory::{Content, Extent};
use crate::pointer::Pointer;
use crate::store::{Binding, Store, Value};

/// A packed state.
pub(crate) type Packed = Rc<[u8]>;

/// Values below this fit beside their tag in one number.
const SMALL: u64 = 1 << 32;
const KINDS: [Kind; 4] = [Kind::Unsigned, Kind::Signed, Kind::Pointer, Kind::Float];

/// Packs `store`, using `buffer` as scratch space.
pub(crate) fn pack<Set: Abstraction>(store: &Store<Set, ()>, buffer: &mut Vec<u8>) -> Packed {
    buffer.clear();
    let mut writer = Writer(buffer);
    writer.number(store.bindings.len() as u64);
    let mut previous = 0;
    for binding in &store.bindings {
        writer.number(
            (binding.variable.0 - std::mem::replace(&mut previous, binding.variable.0)).into(),
        );
        writer.value(binding.value);
    }
    writer.number(store.memory.extents.len() as u64);
    store.memory.extents.iter().for_each(|extent| writer.extent(extent));
    for &(site, count) in &store.allocations {
        writer.number(site.0.into());
        writer.number(count.into());
    }
    Rc::from(&buffer[..])
}

/// Overwrites `store`.
pub(crate) fn unpack<Set: Abstraction>(packed: &[u8], store: &mut Store<Set, ()>) {
    let mut reader = Reader(packed.iter());
    let mut variable = VariableId(0);
    store.bindings.clear();
    for _ in 0..reader.number() {
        variable.0 += reader.number() as u32;
        store.bindings.push(Binding { variable, value: reader.value(), origin: () });
    }
    store.memory.extents.clear();
    for _ in 0..reader.number() {
        store.memory.extents.push(reader.extent());
    }
    store.allocations.clear();
    while reader.0.len() > 0 {
        store.allocations.push((ObjectId(reader.number() as u32), reader.number() as u8));
    }
    store.changed = false;
}

struct Writer<'a>(&'a mut Vec<u8>);

impl Writer<'_> {
    #[inline]
    fn number(&mut self, mut number: u64) {
        while number >= 0x80 {
            self.0.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.0.push(number as u8);
    }

    #[inline]
    fn value<Set: Abstraction>(&mut self, value: Value<Set>) {
        match value {
            Value::Exactly(bits) if bits < SMALL => self.number(bits + 4),
            Value::Any => self.number(0),
            Value::Exactly(bits) => [1, !bits].into_iter().for_each(|number| self.number(number)),
            Value::Within(set) => {
                let bits = set.to_bits();
                [2, bits as u64, (bits >> 64) as u64]
                    .into_iter()
                    .for_each(|number| self.number(number));
            }
            Value::Address(pointer) => {
                self.number(3);
                self.pointer(pointer);
            }
        }
    }

    fn pointer(&mut self, pointer: Pointer) {
        [pointer.object.0.into(), pointer.instance.into(), pointer.offset]
            .into_iter()
            .for_each(|n| self.number(n));
    }

    fn extent<Set: Abstraction>(&mut self, extent: &Extent<Set, ()>) {
        self.pointer(extent.start);
        self.number(extent.size);
        match extent.content {
            Content::Initial => self.number(0),
            Content::Repeated(byte) => {
                [1, byte.into()].into_iter().for_each(|number| self.number(number))
            }
            Content::Scalar(ty, value) => {
                self.number(2 + ty.kind as u64);
                self.number(ty.bits.into());
                self.value(value);
            }
        }
    }
}

struct Reader<'a>(std::slice::Iter<'a, u8>);

impl Reader<'_> {
    #[inline]
    fn number(&mut self) -> u64 {
        let (mut number, mut shift) = (0, 0);
        for &byte in self.0.by_ref() {
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                break;
            }
            shift += 7;
        }
        number
    }

    #[inline]
    fn value<Set: Abstraction>(&mut self) -> Value<Set> {
        match self.number() {
            0 => Value::Any,
            1 => Value::Exactly(!self.number()),
            2 => Set::from_bits(u128::from(self.number()) | u128::from(self.number()) << 64).into(),
            3 => Value::Address(self.pointer()),
            tagged => Value::Exactly(tagged - 4),
        }
    }

    fn pointer(&mut self) -> Pointer {
        Pointer {
            object: ObjectId(self.number() as u32),
            instance: self.number() as u8,
            offset: self.number(),
        }
    }

    fn extent<Set: Abstraction>(&mut self) -> Extent<Set, ()> {
        let (start, size) = (self.pointer(), self.number());
        let content = match self.number() {
            0 => Content::Initial,
            1 => Content::Repeated(self.number() as u8),
            kind => Content::Scalar(
                Type { kind: KINDS[kind as usize - 2], bits: self.number() as u8 },
                self.value(),
            ),
        };
        Extent { start, size, content, origin: () }
    }
}
