//! What an edge does to a store. Exploring and following an error path share this code, and differ
//! in their [`Tracker`].

use slicecheck_sdk::facts::Facts;
use slicecheck_sdk::ir::{
    EdgeId, ExprId, ObjectId, Op, Program, Storage, Symbol, Type, VariableId,
};
use smallvec::SmallVec;

use crate::Abstraction;
use crate::memory::{Content, Extent};
use crate::pointer::Pointer;
use crate::store::{Store, Value};

/// A longer copy is not worth following byte by byte.
const MAX_COPY: u64 = 1 << 16;

pub(crate) type Extents<Set, Origin> = SmallVec<[Extent<Set, Origin>; 2]>;

/// Decides what a store keeps, and may note what each piece of knowledge rests on.
pub(crate) trait Tracker<Set> {
    /// Kept with each piece of knowledge.
    type Origin: Copy + Default;

    fn tracks(&self, variable: VariableId) -> bool;

    /// Adds the parts of `extent` that are to be kept.
    fn select(&self, extent: Extent<Set, Self::Origin>, kept: &mut Extents<Set, Self::Origin>);

    /// How many instances of a site are told apart.
    fn instances(&self) -> u8;

    /// The origin of what follows from all that has been read in this step.
    fn derive(&mut self, _variable: Option<(VariableId, Value<Set>)>) -> Self::Origin {
        Self::Origin::default()
    }

    fn read_variable(&mut self, _origin: Self::Origin) {}

    fn read_memory(&mut self, _extent: &Extent<Set, Self::Origin>) {}

    /// What was read depends on a site's instances being told apart.
    fn read_identity(&mut self, _site: Symbol) {}

    /// Memory was written through an address that is known only by what has been read.
    fn wrote_through(&mut self, _address: ExprId) {}

    fn multiplied_unknowns(&mut self) {}

    /// The number of reads so far in this step.
    fn reads(&self) -> usize {
        0
    }

    /// These reads turned out not to matter.
    fn discard(&mut self, _reads: std::ops::Range<usize>) {}
}

/// A store, with all that it takes to run edges on it.
pub(crate) struct Transfer<'a, Set, T: Tracker<Set>> {
    pub program: &'a Program,
    pub facts: &'a Facts,
    pub store: &'a mut Store<Set, T::Origin>,
    pub tracker: &'a mut T,
}

impl<Set: Abstraction, T: Tracker<Set>> Transfer<'_, Set, T> {
    /// Sets up memory as it is at the program's start, for the objects that `is_wanted`.
    pub fn initialise(&mut self, is_wanted: impl Fn(ObjectId) -> bool) {
        for id in
            self.program.object_ids().filter(|&id| is_wanted(id) && !self.facts.is_unchanging(id))
        {
            let object = &self.program[id];
            match object.storage {
                Storage::Static if object.zeroed || !object.initial.is_empty() => {
                    self.write(Pointer::to(id), object.size, Content::Initial);
                }
                Storage::Dynamic => self.store.allocations.push((id, 0)),
                _ => {}
            }
        }
    }

    /// Runs an edge that is no call, and says whether any execution gets through.
    #[inline]
    pub fn run(&mut self, edge: EdgeId) -> bool {
        let op = &self.program[edge].op;
        if let Op::Assume { condition, holds } = *op {
            return self.assume(condition, holds);
        }
        self.execute(op);
        true
    }

    #[inline]
    pub fn forget_dying(&mut self, edge: EdgeId) {
        self.facts.dying(edge).iter().for_each(|&variable| self.store.forget(variable));
    }

    fn execute(&mut self, op: &Op) {
        match *op {
            Op::Assign { variable, value } if self.tracker.tracks(variable) => {
                let value = self.evaluate(value);
                self.bind(variable, value);
            }
            Op::Store { address, value } => {
                let ty = self.program[value].ty;
                if let Some(start) = self.destination(address) {
                    let value = self.evaluate(value);
                    self.write(start, ty.bytes(), Content::Scalar(ty, value));
                }
            }
            Op::Fill { to, byte, size } => {
                if let Some((start, size)) = self.destination_range(to, size) {
                    match self.evaluate(byte) {
                        Value::Exactly(byte) => {
                            self.write(start, size, Content::Repeated(byte as u8))
                        }
                        _ => self.replace(start, size, &[]),
                    }
                }
            }
            Op::Scramble { to, size, .. } => {
                if let Some((start, size)) = self.destination_range(to, size) {
                    self.replace(start, size, &[]);
                }
            }
            Op::Copy { to, from, size } => self.copy(to, from, size),
            Op::Clobber { pointer, .. } => {
                if let Some(start) = self.destination(pointer) {
                    self.replace(start.at(0), u64::MAX, &[]);
                }
            }
            Op::Forget { object } => self.forget_memory(|other| other == object),
            Op::Allocate { variable, object, .. } => self.allocate(variable, object),
            _ => op.written_variables().iter().for_each(|&variable| self.store.forget(variable)),
        }
    }

    pub fn bind(&mut self, variable: VariableId, value: Value<Set>) {
        if value.is_any() || !self.tracker.tracks(variable) {
            return self.store.forget(variable);
        }
        let origin = self.tracker.derive(Some((variable, value)));
        self.store.set(variable, value, origin);
    }

    fn allocate(&mut self, variable: VariableId, site: ObjectId) {
        let mut instance = Pointer::SOME_INSTANCE;
        if let Ok(index) = self.store.allocations.binary_search_by_key(&site, |&(site, _)| site)
            && self.store.allocations[index].1 < self.tracker.instances()
        {
            instance = self.store.allocations[index].1;
            self.store.allocations[index].1 += 1;
            self.store.changed = true;
        }
        self.bind(variable, Value::Address(Pointer { object: site, instance, offset: 0 }));
    }

    /// Where a write goes. If that is not known, all that it may hit is forgotten.
    fn destination(&mut self, address: ExprId) -> Option<Pointer> {
        let pointees = &self.facts.pointees(address).objects;
        if pointees.is_empty() {
            return None;
        }
        if let Value::Address(pointer) = self.evaluate(address) {
            self.tracker.wrote_through(address);
            return Some(pointer);
        }
        self.forget_memory(|object| pointees.contains(object.index()));
        None
    }

    /// A write of an unknown size may reach to the end of its object, and makes nothing known.
    fn destination_range(&mut self, address: ExprId, size: ExprId) -> Option<(Pointer, u64)> {
        let size = self.evaluate(size);
        let start = self.destination(address)?;
        if let Value::Exactly(size) = size {
            return Some((start, size));
        }
        self.replace(start, u64::MAX, &[]);
        None
    }

    fn forget_memory(&mut self, is_hit: impl Fn(ObjectId) -> bool) {
        self.store.changed |= self.store.memory.retain(|extent| !is_hit(extent.start.object));
    }

    fn copy(&mut self, to: ExprId, from: ExprId, size: ExprId) {
        let Some((start, size)) = self.destination_range(to, size) else { return };
        let mut kept = Extents::new();
        if let Value::Address(source) = self.evaluate(from)
            && size <= MAX_COPY
        {
            // Each piece rests on its own source, and not on the others'.
            for piece in self.pieces(source, size) {
                let before = self.tracker.reads();
                self.tracker.read_memory(&piece);
                let offset = start.offset.saturating_add(piece.start.offset - source.offset);
                let moved =
                    Extent { start: start.at(offset), origin: self.tracker.derive(None), ..piece };
                self.tracker.select(moved, &mut kept);
                self.tracker.discard(before..self.tracker.reads());
            }
        }
        self.replace(start, size, &kept);
    }

    pub fn write(&mut self, start: Pointer, size: u64, content: Content<Set>) {
        let mut kept = Extents::new();
        if !matches!(content, Content::Scalar(_, Value::Any)) {
            let extent = Extent { start, size, content, origin: self.tracker.derive(None) };
            self.tracker.select(extent, &mut kept);
        }
        self.replace(start, size, &kept);
    }

    /// Writes `extents`, or, if the instance is unknown, forgets those bytes in every instance.
    fn replace(&mut self, start: Pointer, size: u64, extents: &[Extent<Set, T::Origin>]) {
        let memory = &mut self.store.memory;
        self.store.changed |= if start.is_definite() {
            memory.replace(start, size, extents)
        } else {
            let end = start.offset.saturating_add(size);
            let is_hit = |own: std::ops::Range<u64>| own.start < end && start.offset < own.end;
            memory.retain(|extent| extent.start.object != start.object || !is_hit(extent.offsets()))
        };
    }

    /// What is known about the `size` bytes from `start`, with initial contents looked up.
    pub fn pieces(&mut self, start: Pointer, size: u64) -> Extents<Set, T::Origin> {
        let range = start.offset..start.offset.saturating_add(size);
        let object = &self.program[start.object];
        let stored: Extents<Set, T::Origin> = if self.facts.is_unchanging(start.object) {
            let origin = T::Origin::default();
            [Extent { start: start.at(0), size: object.size, content: Content::Initial, origin }]
                .into_iter()
                .collect()
        } else {
            self.store.memory.overlapping(start, size).into()
        };
        let mut pieces = Extents::new();
        for extent in stored.iter().filter_map(|extent| extent.clipped(range.clone())) {
            match extent.content {
                Content::Initial => self.look_up_initial(extent, &mut pieces),
                _ => pieces.push(extent),
            }
        }
        pieces
    }

    fn look_up_initial(
        &mut self,
        extent: Extent<Set, T::Origin>,
        pieces: &mut Extents<Set, T::Origin>,
    ) {
        let (program, range) = (self.program, extent.offsets());
        let object = &program[extent.start.object];
        let mut add = |start: u64, end: u64, content| {
            let whole = Extent {
                start: extent.start.at(start),
                size: end.saturating_sub(start),
                content,
                ..extent
            };
            pieces.extend(whole.clipped(range.clone()));
        };
        let type_of = |value: ExprId| -> Type { program[value].ty };
        let first = object
            .initial
            .partition_point(|part| part.offset + type_of(part.value).bytes() <= range.start);
        let mut covered = range.start;
        for part in object.initial[first..].iter().take_while(|part| part.offset < range.end) {
            if object.zeroed {
                add(covered, part.offset, Content::Repeated(0));
            }
            covered = part.offset + type_of(part.value).bytes();
            let value = self.evaluate(part.value);
            if !value.is_any() {
                add(part.offset, covered, Content::Scalar(type_of(part.value), value));
            }
        }
        if object.zeroed {
            add(covered, range.end, Content::Repeated(0));
        }
    }
}
