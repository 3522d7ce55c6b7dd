//! Which functions are of a type that has nothing to do with that of a call through a pointer.
//!
//! All memory outside the program may overlap, so whatever function is stored there could come back
//! as any other. A function gets into a pointer of another type only if the program converts it,
//! or views its bytes as that type. Types that are connected like this form a family.

use rustc_hash::{FxHashMap, FxHashSet};
use slicecheck_sdk::ir::{ExprId, FunctionId, Op};

use super::Lowerer;
use super::assumptions::Premise;
use super::place::Value;
use crate::frontend::types::{CType, Shape};

/// A type can have exponentially more parts than text. Past this many, no callee is ruled out.
const MAX_PARTS: usize = 1 << 21;

/// What tells one parameter from another.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Kind {
    PointerTo(CType),
    OtherPointer,
    Bytes(Option<u64>),
}

/// A function type's parameters. `None` stands for all that says nothing about them: a type
/// without a prototype, `void *`, or an integer.
type Prototype = Option<Vec<Kind>>;

#[derive(Default)]
pub(super) struct Families {
    /// Another member of each one's family, unless it is the head.
    parents: FxHashMap<Prototype, Prototype>,
    /// The function types that each pointer is called with.
    calls: FxHashMap<ExprId, Vec<Prototype>>,
    /// The types whose bytes may be viewed as another of them, since a pointer to each is converted.
    viewed: FxHashSet<CType>,
    /// How many parts of types have been searched for function pointers.
    parts: usize,
}

/// The function pointers in a type, by offset.
type Slots = Vec<(u64, Prototype)>;

impl Families {
    fn are_incomplete(&self) -> bool {
        self.parts > MAX_PARTS
    }

    fn head(&self, mut member: Prototype) -> Prototype {
        while let Some(parent) = self.parents.get(&member) {
            member = parent.clone();
        }
        member
    }

    fn join(&mut self, a: Prototype, b: Prototype) {
        match (self.head(a), self.head(b)) {
            (a, b) if a == b => {}
            (None, member) => _ = self.parents.insert(member, None),
            (member, head) => _ = self.parents.insert(member, head),
        }
    }

    fn overlay(&mut self, mut slots: Slots) {
        slots.sort_by_key(|(offset, _)| *offset);
        for pair in slots.windows(2).filter(|pair| pair[0].0 == pair[1].0) {
            self.join(pair[0].1.clone(), pair[1].1.clone());
        }
    }
}

impl Lowerer<'_> {
    /// Each unit has its own copies of the types that they share, and unknown code may convert too.
    fn tells_callees_by_type(&self) -> bool {
        !self.is_open() && self.library_unit() == 1
    }

    fn prototype_of(&self, function: Option<CType>) -> Prototype {
        let signature = self.types.signature(function?).filter(|it| it.prototyped)?;
        let kind = |&ty: &CType| match self.types.pointee(ty) {
            Some(to) if self.types.as_record(to).is_some() => Kind::PointerTo(to.unqualified()),
            Some(_) => Kind::OtherPointer,
            None => Kind::Bytes(self.types.size(ty)),
        };
        Some(signature.parameters.iter().map(kind).collect())
    }

    fn function_behind(&self, pointer: CType) -> Option<CType> {
        self.types.pointee(pointer).filter(|&it| self.types.signature(it).is_some())
    }

    fn add_slots(&mut self, ty: CType, offset: u64, slots: &mut Slots) {
        self.families.parts += 1;
        if !self.types.holds_pointer(ty) || self.families.are_incomplete() {
            return;
        }
        match self.types.shape(ty) {
            Shape::Array(element, _) => {
                // A view that disagrees about an array mostly does so in its first two elements.
                let second = offset.saturating_add(self.types.size(element).unwrap_or(0));
                self.add_slots(element, offset, slots);
                self.add_slots(self.types.innermost(element), second, slots);
            }
            Shape::Record(id) => {
                for field in self.types.record(id).fields.clone().iter() {
                    self.add_slots(field.ty, offset + field.offset, slots);
                }
            }
            _ => slots
                .extend(self.function_behind(ty).map(|it| (offset, self.prototype_of(Some(it))))),
        }
    }

    /// These types are views of the same bytes, as the members of a union are.
    pub(super) fn note_overlay(&mut self, views: impl IntoIterator<Item = CType>) {
        if !self.tells_callees_by_type() {
            return;
        }
        let mut slots = Slots::new();
        for view in views {
            self.add_slots(view, 0, &mut slots);
            if self.types.scalar(view).is_some() && self.function_behind(view).is_none() {
                slots.push((0, None));
            }
        }
        self.families.overlay(slots);
    }

    pub(super) fn note_conversion(&mut self, value: Value, to: CType) {
        if !self.tells_callees_by_type() || self.builder.constant(value.expr).is_some() {
            return;
        }
        let pointees = [value.ty, to].map(|ty| self.types.pointee(ty));
        if let Some(function) = self.function_behind(to) {
            let (from, to) = (self.prototype_of(pointees[0]), self.prototype_of(Some(function)));
            self.families.join(from, to);
        } else if let [Some(a), Some(b)] = pointees
            && !a.is(b)
        {
            self.families.viewed.extend([a, b].map(CType::unqualified));
            if self.types.scalar(a).is_some() && self.types.size(a) == self.types.size(b) {
                self.note_overlay([a, b]);
            }
        }
    }

    pub(super) fn note_call_through(&mut self, pointer: Value) {
        if self.tells_callees_by_type() {
            self.rely_on(Premise::FunctionType);
            let prototype = self.prototype_of(self.types.pointee(pointer.ty));
            self.families.calls.entry(pointer.expr).or_default().push(prototype);
        }
    }

    /// To be called once all conversions are known.
    pub(super) fn list_unrelated_callees(&mut self) {
        let mut slots = Slots::new();
        for view in std::mem::take(&mut self.families.viewed) {
            self.add_slots(view, 0, &mut slots);
        }
        if self.families.are_incomplete() {
            return;
        }
        self.families.overlay(slots);
        let mut functions: Vec<(FunctionId, Prototype)> = Vec::new();
        for symbol in self.symbols.iter().filter(|symbol| symbol.object.is_some()) {
            let family = || self.families.head(self.prototype_of(Some(symbol.ty)));
            functions.extend(symbol.function.map(|function| (function, family())));
        }
        functions.sort_unstable_by_key(|(function, _)| *function);
        for edge in self.builder.edges.iter_mut() {
            let Op::CallPointer { pointer, unrelated, .. } = &mut edge.op else { continue };
            let Some(called) = self.families.calls.get(pointer) else { continue };
            let heads: Vec<_> = called.iter().map(|it| self.families.head(it.clone())).collect();
            if !heads.contains(&None) {
                // A function without a prototype of its own may have any.
                let others = functions.iter().filter(|it| it.1.is_some() && !heads.contains(&it.1));
                *unrelated = others.map(|(function, _)| *function).collect();
            }
        }
    }
}
