//! A set of concrete states, packed, each with the step by which it was first reached.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rustc_hash::FxBuildHasher;

/// States are numbered in the order in which they were added.
pub(super) type StateId = u32;

struct Record {
    /// Where its bytes end; they start where those of the one before end.
    end: u64,
    parent: StateId,
    letter: u16,
}

/// Most variables hold small numbers, so each takes one byte if it can, and else three or five.
#[derive(Default)]
pub(super) struct Store {
    bytes: Vec<u8>,
    records: Vec<Record>,
    /// With the low half of each state's hash.
    table: HashTable<(StateId, u32)>,
    packed: Vec<u8>,
}

const TWO_BYTES_FOLLOW: i8 = i8::MIN;
const FOUR_BYTES_FOLLOW: i8 = i8::MIN + 1;

fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Store {
    pub fn len(&self) -> usize {
        self.records.len()
    }

    /// The memory in use, roughly.
    pub fn footprint(&self) -> usize {
        self.bytes.len() + self.records.len() * size_of::<Record>() + self.table.allocation_size()
    }

    /// Gives a state's id, and says whether it is new.
    pub fn insert(&mut self, state: &[i32], parent: StateId, letter: usize) -> (StateId, bool) {
        self.packed.resize(5 * state.len(), 0);
        let length = pack(state, &mut self.packed);
        let packed = &self.packed[..length];
        let hash = FxBuildHasher.hash_one(packed) as u32;
        let (bytes, records) = (&self.bytes, &self.records);
        let is_it =
            |&(id, other): &(StateId, u32)| other == hash && bytes_of(bytes, records, id) == packed;
        match self.table.entry(spread(hash), is_it, |entry| spread(entry.1)) {
            Entry::Occupied(known) => (known.get().0, false),
            Entry::Vacant(place) => {
                let id = self.records.len() as StateId;
                place.insert((id, hash));
                self.bytes.extend_from_slice(packed);
                self.records.push(Record {
                    end: self.bytes.len() as u64,
                    parent,
                    letter: letter as u16,
                });
                (id, true)
            }
        }
    }

    pub fn unpack(&self, id: StateId, state: &mut [i32]) {
        let mut bytes = bytes_of(&self.bytes, &self.records, id);
        for value in state {
            let length;
            (*value, length) = match bytes[0] as i8 {
                TWO_BYTES_FOLLOW => (i16::from_le_bytes([bytes[1], bytes[2]]).into(), 3),
                FOUR_BYTES_FOLLOW => {
                    (i32::from_le_bytes([bytes[1], bytes[2], bytes[3], bytes[4]]), 5)
                }
                small => (small.into(), 1),
            };
            bytes = &bytes[length..];
        }
    }

    /// The letters that lead from the first state to this one.
    pub fn word(&self, mut id: StateId) -> Vec<usize> {
        let mut word = Vec::new();
        while id != 0 {
            word.push(self.records[id as usize].letter.into());
            id = self.records[id as usize].parent;
        }
        word.reverse();
        word
    }
}

fn bytes_of<'a>(bytes: &'a [u8], records: &[Record], id: StateId) -> &'a [u8] {
    let start = id.checked_sub(1).map_or(0, |before| records[before as usize].end);
    &bytes[start as usize..records[id as usize].end as usize]
}

/// Gives the number of bytes written.
fn pack(state: &[i32], packed: &mut [u8]) -> usize {
    let mut length = 0;
    for &value in state {
        if i32::from(FOUR_BYTES_FOLLOW) < value && value <= i8::MAX.into() {
            packed[length] = value as u8;
            length += 1;
        } else {
            let is_short = i32::from(value as i16) == value;
            packed[length] = if is_short { TWO_BYTES_FOLLOW } else { FOUR_BYTES_FOLLOW } as u8;
            packed[length + 1..length + 5].copy_from_slice(&value.to_le_bytes());
            length += if is_short { 3 } else { 5 };
        }
    }
    length
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn states_come_back_as_they_went_in() {
        let edges =
            [i32::MIN, -32769, -32768, -128, -127, -126, 0, 127, 128, 32767, 32768, i32::MAX];
        let states: Vec<[i32; 2]> = edges.iter().flat_map(|&a| edges.map(|b| [a, b])).collect();
        let mut store = Store::default();
        for is_new in [true, false] {
            for (id, state) in (0..).zip(&states) {
                assert_eq!(store.insert(state, 0, 0), (id, is_new));
                let mut unpacked = [0; 2];
                store.unpack(id, &mut unpacked);
                assert_eq!(unpacked, *state);
            }
        }
    }
}
