//! What an execution takes from outside, and how a model turns that into answers for the machine.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use slicecheck_sdk::ir::{EdgeId, LocationId, ObjectId, Program, VariableId};
use slicecheck_sdk::machine::{Layout, Oracle, Place, Unknown};

use super::regions::RegionId;
use super::{Encoder, State};
use crate::{Bytes, Model, Term};

/// The latest entry of a state, counted from 1.
pub(super) type History = u32;

#[derive(Clone, Copy)]
pub(super) enum Event {
    Havoc(EdgeId, Term),
    /// A variable was read before it was written.
    Unset(VariableId, Term),
    /// The edge at this index was taken among several that may have been open.
    Choice(LocationId, u32),
    Bytes(EdgeId, Bytes),
    Allocation(RegionId),
    /// Unless the condition holds, the execution came by this other history.
    Merge(Term, History),
}

/// Who will ask for a value.
#[derive(PartialEq, Eq, Hash)]
enum Asker {
    Edge(EdgeId),
    Variable(VariableId),
    Location(LocationId),
}

/// An oracle that leads the machine along the execution that a model picks from a state.
pub struct Witness<'p> {
    program: &'p Program,
    model: Model,
    /// Latest first, here and below.
    values: FxHashMap<Asker, Vec<u128>>,
    fresh_bytes: FxHashMap<EdgeId, Vec<Bytes>>,
    uninitialised: FxHashMap<VariableId, u128>,
    /// By first address: the size of a run of unknown bytes, and which they are.
    ranges: BTreeMap<u64, (u64, Bytes)>,
    outside: Option<Bytes>,
    layout: Layout,
    spread_pointers: u64,
}

impl<'p> Encoder<'p> {
    pub(super) fn record(&mut self, state: &mut State, event: Event) {
        self.events.push((event, state.history));
        state.history = self.events.len() as History;
    }

    /// The events of the execution that a model picks, latest first.
    fn events(&self, state: &State, model: &mut Model) -> Vec<Event> {
        let (mut events, mut history) = (Vec::new(), state.history);
        while let Some(latest) = history.checked_sub(1) {
            let event;
            (event, history) = self.events[latest as usize];
            match event {
                Event::Merge(condition, other) if !model.holds(&self.terms, condition) => {
                    history = other
                }
                _ => events.push(event),
            }
        }
        events
    }

    /// The oracle for a model of a state that came from [`Encoder::initial`].
    pub fn witness(&self, state: &State, mut model: Model) -> Witness<'p> {
        let mut values = FxHashMap::<_, Vec<_>>::default();
        let mut fresh_bytes = FxHashMap::<_, Vec<_>>::default();
        for event in self.events(state, &mut model) {
            let (asker, value) = match event {
                Event::Havoc(edge, value) => (Asker::Edge(edge), model.value(&self.terms, value)),
                Event::Unset(it, value) => (Asker::Variable(it), model.value(&self.terms, value)),
                Event::Choice(location, index) => (Asker::Location(location), index.into()),
                Event::Bytes(edge, bytes) => {
                    fresh_bytes.entry(edge).or_default().push(bytes);
                    continue;
                }
                Event::Allocation(_) | Event::Merge(..) => continue,
            };
            values.entry(asker).or_default().push(value);
        }
        let layout = Layout::new(self.program);
        let range = |id: ObjectId| {
            Some((layout.address(id), (self.program[id].size, self.regions[id.index()].unknown?)))
        };
        Witness {
            program: self.program,
            model,
            values,
            fresh_bytes,
            uninitialised: FxHashMap::default(),
            ranges: self.program.object_ids().filter_map(range).collect(),
            outside: self.regions[self.outside() as usize].unknown,
            layout,
            spread_pointers: self.spread_pointers,
        }
    }

    /// Conditions that give instances the addresses that the machine gives them, along the
    /// execution that a model picks. They help where a witness fails for its addresses' sake.
    pub fn machine_addresses(&mut self, state: &State, model: &mut Model) -> Vec<Term> {
        let mut layout = Layout::new(self.program);
        let mut pins = Vec::new();
        for instance in self.regions[..self.outside() as usize].iter().filter_map(|it| it.instance)
        {
            pins.push((instance.base, layout.address(instance.object)));
        }
        for event in self.events(state, model).into_iter().rev() {
            let Event::Allocation(region) = event else { continue };
            let Some(instance) = self.regions[region as usize].instance else { continue };
            let size = model.value(&self.terms, instance.size) as u64;
            pins.push((instance.size, size));
            pins.extend(
                layout.allocate(self.program, instance.object, size).map(|it| (instance.base, it)),
            );
        }
        let pin = |(term, value): (Term, u64)| {
            let value = self.terms.number(term.bits(), value.into());
            self.terms.equal(term, value)
        };
        pins.into_iter().map(pin).collect()
    }
}

impl Witness<'_> {
    fn next(&mut self, asker: Asker) -> Option<u128> {
        self.values.get_mut(&asker)?.pop()
    }

    fn byte(&self, address: u64) -> Option<u8> {
        // Ranges nest only where a part of an instance was scrambled again.
        let mut near = self.ranges.range(..=address).rev().take(64);
        match near.find(|&(start, &(size, _))| address - start < size) {
            Some((start, &(_, bytes))) => self.model.byte(bytes, address - start),
            None => self.model.byte(self.outside?, address),
        }
    }
}

impl Oracle for Witness<'_> {
    fn value(&mut self, unknown: Unknown) -> u128 {
        let mut value = 0;
        if unknown.ty.is_pointer() {
            self.spread_pointers += 1;
            value = self.layout.outside_address(self.spread_pointers).into();
        }
        let chosen = match unknown.place {
            Place::Havoc(_) => self.next(Asker::Edge(unknown.edge)),
            Place::Variable(it) => {
                self.uninitialised.remove(&it).or_else(|| self.next(Asker::Variable(it)))
            }
            Place::Choice(_) => self.next(Asker::Location(self.program[unknown.edge].from)),
            Place::Memory(address) => {
                let mut bytes = u128::to_le_bytes(value);
                for (index, byte) in (0..unknown.ty.bytes()).zip(&mut bytes) {
                    *byte = self.byte(address.wrapping_add(index)).unwrap_or(*byte);
                }
                Some(u128::from_le_bytes(bytes))
            }
        };
        chosen.unwrap_or(value)
    }

    fn scrambled(&mut self, edge: EdgeId, start: u64, size: u64) {
        if let Some(bytes) = self.fresh_bytes.get_mut(&edge).and_then(Vec::pop).filter(|_| size > 0)
        {
            self.ranges.extract_if(start..start.saturating_add(size), |_, _| true).for_each(drop);
            self.ranges.insert(start, (size, bytes));
        }
    }

    fn uninitialised(&mut self, edge: EdgeId, variable: VariableId) {
        if let Some(value) = self.next(Asker::Edge(edge)) {
            self.uninitialised.insert(variable, value);
        }
    }
}
