//! Where the machine puts objects. The layout is the same in every run of a program.

use std::ops::Range;

use crate::ir::{DataModel, ObjectId, Program, Storage};

/// The unused bytes after each instance, so that a small overrun does not reach the next one.
const GAP: u64 = 64;

/// One object, or one allocation of a site, with its place in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Instance {
    /// The object or the allocation site.
    pub object: ObjectId,
    /// The address of its first byte.
    pub start: u64,
    /// Its number of bytes.
    pub size: u64,
}

impl Instance {
    /// The address after its last byte.
    pub fn end(self) -> u64 {
        self.start + self.size
    }
}

/// The addresses of a program's objects and of what it has allocated so far.
#[derive(Clone, Debug)]
pub struct Layout {
    arena: Range<u64>,
    addresses: Vec<u64>,
    /// By rising address.
    instances: Vec<Instance>,
    declared: usize,
}

impl Layout {
    /// Addresses below this one count as null plus an offset.
    /// cbindgen:ignore
    pub const NULL_PAGES: u64 = 1 << 16;

    /// Places every object but the allocation sites. One that does not fit gets address 0.
    pub fn new(program: &Program) -> Self {
        let arena = match program.data_model {
            DataModel::Ilp32 => 0x2000_0000..0x7000_0000,
            DataModel::Lp64 => 0x5000_0000_0000..0x7000_0000_0000,
        };
        let mut layout = Layout { arena, addresses: vec![], instances: vec![], declared: 0 };
        for id in program.object_ids() {
            let address = match program[id].storage {
                Storage::Dynamic => None,
                _ => layout.allocate(program, id, program[id].size),
            };
            layout.addresses.push(address.unwrap_or(0));
        }
        layout.declared = layout.instances.len();
        layout
    }

    /// The addresses that objects are taken from. All others are outside the program.
    pub fn arena(&self) -> Range<u64> {
        self.arena.clone()
    }

    /// The `n`th of a series of addresses outside the program, with ample room around each.
    pub fn outside_address(&self, n: u64) -> u64 {
        if self.arena.end > u32::MAX.into() {
            0x1000_0000_0000 + ((n % (1 << 21)) << 24)
        } else {
            0x0100_0000 + ((n % 0x1e00) << 16)
        }
    }

    /// The address of an object that is not an allocation site.
    #[inline]
    pub fn address(&self, object: ObjectId) -> u64 {
        self.addresses[object.index()]
    }

    /// Places a new instance after all others, unless the addresses run out.
    pub fn allocate(&mut self, program: &Program, object: ObjectId, size: u64) -> Option<u64> {
        let free = self.instances.last().map_or(self.arena.start, |last| last.end()) + GAP;
        let start = free.checked_next_multiple_of(program[object].alignment.max(16))?;
        start.checked_add(size).filter(|&end| end < self.arena.end)?;
        self.instances.push(Instance { object, start, size });
        Some(start)
    }

    /// The instance that an address points into. That of an empty instance is its start.
    #[inline]
    pub fn instance_at(&self, address: u64) -> Option<Instance> {
        let after = self.instances.partition_point(|instance| instance.start <= address);
        let instance = *self.instances[..after].last()?;
        (address - instance.start < instance.size.max(1)).then_some(instance)
    }

    /// The number of instances.
    pub(super) fn count(&self) -> usize {
        self.instances.len()
    }

    /// The instances that have a byte in `range`.
    pub(super) fn overlapping(&self, range: Range<u64>) -> impl Iterator<Item = Instance> {
        let first = self.instances.partition_point(|instance| instance.end() <= range.start);
        self.instances[first..].iter().copied().take_while(move |it| it.start < range.end)
    }

    /// Drops what was allocated.
    pub(super) fn reset(&mut self) {
        self.instances.truncate(self.declared);
    }
}
