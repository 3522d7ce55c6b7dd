//! Reading and writing memory through addresses.

use slicecheck_sdk::facts::Pointees;
use slicecheck_sdk::ir::{EdgeId, ExprId, ObjectId, Source, Storage, Type};
use slicecheck_sdk::machine::Layout;

use super::contents::{Contents, Layer};
use super::history::Event;
use super::regions::RegionId;
use super::resolve::{Case, Cases};
use super::{Encoder, State};
use crate::{Leaf, Node, Term};

impl Encoder<'_> {
    /// The value in memory at an address. `pointees` says what the address may point into.
    pub fn load(
        &mut self,
        state: &mut State,
        address: Term,
        ty: Type,
        pointees: Option<&Pointees>,
    ) -> Term {
        let size = self.terms.number(address.bits(), ty.bytes().into());
        let mut value = None;
        for case in self.access(state, address, size, pointees).into_iter().rev() {
            let contents = self.contents(state, case.region);
            let mut read =
                self.layers.read(&mut self.terms, &contents, case.offset, ty.bytes() as u8);
            let is_unknown =
                ty.is_pointer() && matches!(self.terms.node(read), Node::Leaf(Leaf::Read(..)));
            if is_unknown && self.program.sealed && !read.is_wild() {
                self.terms.mark_foreign(read);
            }
            if let Some(may_miss_write) = self.may_miss_write(case, size) {
                let any = self.terms.wild(read.bits());
                read = self.terms.ite(may_miss_write, any, read);
            }
            value =
                Some(value.map_or(read, |otherwise| self.terms.ite(case.guard, read, otherwise)));
        }
        match value {
            Some(value) => self.terms.extract(value, 0, ty.bits),
            None => self.terms.wild(ty.bits),
        }
    }

    /// Gives every instance of an object any contents. An allocation site may from now on also
    /// have instances that the state has not seen made.
    pub fn forget_object(&mut self, state: &mut State, object: ObjectId) {
        state.has_unseen_instances |= self.program[object].storage == Storage::Dynamic;
        self.forget_if(state, object, Term::TRUE);
    }

    /// Gives the memory outside the program any contents.
    pub fn forget_outside(&mut self, state: &mut State) {
        self.forget_region(state, self.outside(), Term::TRUE);
    }

    pub(super) fn forget_if(&mut self, state: &mut State, object: ObjectId, condition: Term) {
        let mut regions = self.instances(state, object);
        // Unseen instances are part of the outside memory.
        if state.has_unseen_instances && self.program[object].storage == Storage::Dynamic {
            regions.push(self.outside());
        }
        regions.into_iter().for_each(|region| self.forget_region(state, region, condition));
    }

    fn forget_region(&mut self, state: &mut State, region: RegionId, condition: Term) {
        let (unknown, _) = self.unknown_contents(true);
        self.replace(state, region, condition, unknown);
    }

    pub(super) fn store(&mut self, state: &mut State, address: ExprId, value: ExprId) {
        let value = self.value(state, value);
        let value = self.terms.zero_extend(value, value.bits().next_multiple_of(8));
        let size = self.terms.number(self.pointer_bits(), (value.bits() / 8).into());
        let mut cases = self.written(state, address, size);
        if self.spells_out {
            cases = cases.into_iter().flat_map(|it| self.spelled_out(it, size)).collect();
        }
        for Case { guard, region, offset } in cases {
            let mut contents = match state.regions.slot(region as usize).take() {
                Some(contents) => contents,
                None => self.contents(state, region),
            };
            let mut value = value;
            if guard != Term::TRUE {
                let old = self.layers.read(&mut self.terms, &contents, offset, value.bits() / 8);
                value = self.terms.ite(guard, value, old);
            }
            self.layers.write(&mut self.terms, &mut contents, offset, value);
            *state.regions.slot(region as usize) = Some(contents);
        }
    }

    pub(super) fn copy(&mut self, state: &mut State, to: ExprId, from: ExprId, size: ExprId) {
        let (address, size) = (self.value(state, from), self.value(state, size));
        let cases = self.access(state, address, size, Some(self.facts.pointees(from)));
        let mut sources = Vec::new();
        for case in cases {
            sources.push((case.guard, self.contents(state, case.region), case.offset));
            if let Some(may_miss_write) = self.may_miss_write(case, size) {
                let guard = self.terms.and(case.guard, may_miss_write);
                sources.push((guard, self.unknown_contents(true).0, case.offset));
            }
        }
        self.splice(state, to, size, &sources);
    }

    pub(super) fn fill(&mut self, state: &mut State, to: ExprId, byte: ExprId, size: ExprId) {
        let (byte, size) = (self.value(state, byte), self.value(state, size));
        let source = self.layers.add(Layer::Uniform(byte));
        let start = self.terms.number(size.bits(), 0);
        self.splice(state, to, size, &[(Term::TRUE, source, start)]);
    }

    pub(super) fn scramble(
        &mut self,
        state: &mut State,
        edge: EdgeId,
        [to, size]: [ExprId; 2],
        source: Source,
    ) {
        let (source, bytes) = self.unknown_contents(source == Source::Approximation);
        let size = self.value(state, size);
        let start = self.terms.number(size.bits(), 0);
        self.splice(state, to, size, &[(Term::TRUE, source, start)]);
        self.record(state, Event::Bytes(edge, bytes));
    }

    pub(super) fn clobber(&mut self, state: &mut State, edge: EdgeId, pointer: ExprId) {
        let address = self.value(state, pointer);
        let (unknown, bytes) = self.unknown_contents(self.program.sealed);
        for Case { guard, region, .. } in
            self.resolve(state, address, Some(self.facts.pointees(pointer)))
        {
            match self.regions[region as usize].instance.map(|instance| instance.object) {
                Some(object) if self.program[object].constant => {}
                Some(_) => self.replace(state, region, guard, unknown.clone()),
                None if self.overlook() => {}
                None => {
                    let loosely = self.loosely(state);
                    let condition = self.terms.and(guard, loosely);
                    self.forget_region(state, region, condition);
                }
            }
        }
        self.record(state, Event::Bytes(edge, bytes));
    }

    /// Makes an instance, and gives its address.
    pub(super) fn allocate(
        &mut self,
        state: &mut State,
        edge: EdgeId,
        object: ObjectId,
        size: Term,
    ) -> Term {
        let room = self.terms.constant(size).map_or(0, |size| size as u64);
        let wish = self.layout.allocate(self.program, object, room).unwrap_or(0);
        let region = self.add_region();
        let base = self.place(region, object, size, wish);
        let (unknown, bytes) = self.unknown_contents(false);
        let contents = if self.program[object].zeroed { self.zeros() } else { unknown };
        *state.regions.slot(region as usize) = Some(contents);
        self.allocations.entry(object).or_default().push(region);
        self.record(state, Event::Bytes(edge, bytes));
        self.record(state, Event::Allocation(region));
        base
    }

    /// Sets `size` bytes to those at an offset in the last source that has a true guard.
    fn splice(
        &mut self,
        state: &mut State,
        to: ExprId,
        size: Term,
        sources: &[(Term, Contents, Term)],
    ) {
        for case in self.written(state, to, size) {
            let instance = self.regions[case.region as usize].instance;
            let is_whole = instance.is_some_and(|it| it.size == size)
                && self.terms.constant(case.offset) == Some(0);
            for (guard, source, from) in sources {
                let mut contents = source.clone();
                if !is_whole || *from != case.offset {
                    contents = self.contents(state, case.region);
                    self.layers.splice(
                        &mut self.terms,
                        &mut contents,
                        (case.offset, size),
                        (source, *from),
                    );
                }
                let guard = self.terms.and(case.guard, *guard);
                self.replace(state, case.region, guard, contents);
            }
        }
    }

    fn replace(&mut self, state: &mut State, region: RegionId, condition: Term, mut new: Contents) {
        if condition != Term::TRUE {
            let (old, bits) = (self.contents(state, region), self.pointer_bits());
            new = self.layers.either(&mut self.terms, bits, condition, [&new, &old]);
        }
        *state.regions.slot(region as usize) = Some(new);
    }

    fn written(&mut self, state: &mut State, pointer: ExprId, size: Term) -> Cases {
        let address = self.value(state, pointer);
        let cases = self.access(state, address, size, Some(self.facts.pointees(pointer)));
        self.wrote_outside |=
            cases.iter().any(|it| self.regions[it.region as usize].instance.is_none());
        cases
    }

    /// Resolves an address, and notes what makes the access valid where that matters.
    fn access(
        &mut self,
        state: &mut State,
        address: Term,
        size: Term,
        pointees: Option<&Pointees>,
    ) -> Cases {
        let cases = self.resolve(state, address, pointees);
        for &Case { guard, region, offset } in cases.iter().filter(|_| !self.program.sealed) {
            let (ty, terms) = (offset.unsigned(), &mut self.terms);
            let invalid = match self.regions[region as usize].instance {
                Some(instance) => instance.is_exceeded(terms, offset, size),
                None => {
                    let lowest = terms.number(ty.bits, Layout::NULL_PAGES.into());
                    terms.less(ty, offset, lowest)
                }
            };
            let zero = terms.number(ty.bits, 0);
            let is_access = terms.less(ty, zero, size);
            let happens = terms.and(guard, is_access);
            let invalid = terms.and(happens, invalid);
            let valid = terms.not(invalid);
            state.faithful = terms.and(state.faithful, valid);
        }
        cases
    }
}
