//! Regions: the instances of objects, each with a space of offsets of its own, and the memory
//! outside the program.

use slicecheck_sdk::ir::{ObjectId, Storage};

use super::contents::{Contents, Layer};
use super::{Encoder, State};
use crate::term::Extent;
use crate::{Bytes, Leaf, Node, Term, Terms};

/// Objects come first, by their ids, then the outside memory, then regions in order of creation.
pub(super) type RegionId = u32;

#[derive(Clone, Default)]
pub(super) struct Region {
    /// `None` for outside memory, whose offsets are addresses.
    pub instance: Option<Instance>,
    /// What it holds until it is written: at the program's start, and in an arbitrary state.
    pub first: [Option<Contents>; 2],
    /// The unknown bytes under what it holds at the program's start.
    pub unknown: Option<Bytes>,
    /// Whether a write to it was spelled out, which leaves out the offsets past its ends.
    pub is_spelled_out: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Instance {
    pub object: ObjectId,
    pub base: Term,
    pub size: Term,
}

impl Instance {
    /// Whether any of `size` bytes from `offset` on lies outside it.
    pub fn is_exceeded(self, terms: &mut Terms, offset: Term, size: Term) -> Term {
        let (ty, last) = (offset.unsigned(), terms.subtract(self.size, size));
        let (large, late) = (terms.less(ty, self.size, size), terms.less(ty, last, offset));
        terms.or(large, late)
    }
}

impl Encoder<'_> {
    /// The address of an object that is not an allocation site.
    pub fn address(&mut self, object: ObjectId) -> Term {
        if let Some(instance) = self.regions[object.index()].instance {
            return instance.base;
        }
        let size = self.terms.number(self.pointer_bits(), self.program[object].size.into());
        self.place(object.0, object, size, self.layout.address(object))
    }

    /// The object or allocation site of a term that is a [`Leaf::Base`].
    pub fn object_of(&self, base: Term) -> Option<ObjectId> {
        let Node::Leaf(Leaf::Base(region)) = self.terms.node(base) else { return None };
        Some(self.regions[region as usize].instance?.object)
    }

    /// What these bytes are the contents of in [`Encoder::arbitrary`], if anything: an object,
    /// indexed by offset, or, for `Some(None)`, all other memory, indexed by address.
    pub fn owner_of(&self, bytes: Bytes) -> Option<Option<ObjectId>> {
        let region = &self.regions[*self.owners.get(&bytes)? as usize];
        Some(region.instance.map(|instance| instance.object))
    }

    pub(super) fn outside(&self) -> RegionId {
        self.program.objects.len() as RegionId
    }

    pub(super) fn add_region(&mut self) -> RegionId {
        self.regions.push(Region::default());
        self.regions.len() as RegionId - 1
    }

    /// Makes a region an instance, and gives its address.
    pub(super) fn place(
        &mut self,
        region: RegionId,
        object: ObjectId,
        size: Term,
        wish: u64,
    ) -> Term {
        // Only so much of an instance is kept apart from others. An allocation on a branch that is
        // not taken must not limit the size that it would have had.
        let ty = size.unsigned();
        let most = if ty.bits == 32 && self.program[object].storage == Storage::Dynamic {
            20
        } else {
            ty.bits - 4
        };
        let [one, most] = [1, 1 << most.min(36)].map(|bound| self.terms.number(ty.bits, bound));
        let (empty, huge) = (self.terms.less(ty, size, one), self.terms.less(ty, most, size));
        let limited = self.terms.ite(huge, most, size);
        let extent = Extent {
            size: self.terms.ite(empty, one, limited),
            alignment: self.program[object].alignment,
        };
        let base = self.terms.base(region, extent);
        self.terms.prefer(base, wish);
        self.regions[region as usize].instance = Some(Instance { object, base, size });
        base
    }

    /// The regions that are instances of an object in a state.
    pub(super) fn instances(&mut self, state: &State, object: ObjectId) -> Vec<RegionId> {
        if self.program[object].storage != Storage::Dynamic {
            self.address(object);
            return vec![object.0];
        }
        let allocated = self.allocations.get(&object).into_iter().flatten().copied();
        allocated.filter(|&region| state.regions.get(region as usize).is_some()).collect()
    }

    pub(super) fn contents(&mut self, state: &State, region: RegionId) -> Contents {
        match state.regions.get(region as usize) {
            Some(contents) => contents.clone(),
            None => self.first_contents(region, state.is_arbitrary),
        }
    }

    pub(super) fn unknown_contents(&mut self, wild: bool) -> (Contents, Bytes) {
        let bytes = self.terms.bytes(wild);
        (self.layers.add(Layer::Unknown(bytes)), bytes)
    }

    pub(super) fn zeros(&mut self) -> Contents {
        let zero = self.terms.number(8, 0);
        self.layers.add(Layer::Uniform(zero))
    }

    pub(super) fn first_contents(&mut self, region: RegionId, arbitrary: bool) -> Contents {
        let object = self.regions[region as usize].instance.map(|instance| instance.object);
        let arbitrary = arbitrary && !object.is_some_and(|object| self.facts.is_unchanging(object));
        if let Some(contents) = &self.regions[region as usize].first[usize::from(arbitrary)] {
            return contents.clone();
        }
        let contents = match object {
            None if region != self.outside() => self.first_contents(self.outside(), arbitrary),
            Some(object) if !arbitrary => self.initial_contents(object),
            _ => {
                let (contents, bytes) = self.unknown_contents(arbitrary);
                if arbitrary {
                    self.owners.insert(bytes, region);
                } else {
                    self.regions[region as usize].unknown = Some(bytes);
                }
                contents
            }
        };
        self.regions[region as usize].first[usize::from(arbitrary)] = Some(contents.clone());
        contents
    }

    fn initial_contents(&mut self, id: ObjectId) -> Contents {
        let (object, mut nowhere) = (&self.program[id], self.initial());
        let mut contents = self.zeros();
        if !object.zeroed {
            let bytes;
            (contents, bytes) = self.unknown_contents(false);
            self.regions[id.index()].unknown = Some(bytes);
        }
        for initial in &object.initial {
            let offset = self.terms.number(self.pointer_bits(), initial.offset.into());
            let value = self.value(&mut nowhere, initial.value);
            let value = self.terms.zero_extend(value, value.bits().next_multiple_of(8));
            self.layers.write(&mut self.terms, &mut contents, offset, value);
        }
        contents
    }
}
