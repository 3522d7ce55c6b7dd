//! Making objects, and giving them the values of their initialisers.

use std::collections::BTreeMap;

use lang_c::ast::CompoundLiteral;
use rustc_hash::FxHashMap;
use slicecheck_sdk::ir::{
    BinaryOp, ExprId, ExprKind, Initial, Object, ObjectId, Op, Part, Storage, Type,
};

use super::assumptions::Premise;
use super::flow::{Cursor, Mode};
use super::initialiser::{Content, Plan, Slot};
use super::link::{Definition, Symbol, SymbolId};
use super::place::{Place, Value};
use super::{Context, Lowerer, Outcome};
use crate::frontend::types::{CType, Length, Shape};

/// The size given to an undefined variable whose type has none.
const INCOMPLETE_BYTES: u64 = 1 << 16;
/// The longest chain of variables whose initialisers mention the next one.
const MAX_CHAIN: usize = 10_000;
/// What `malloc` guarantees.
pub(super) const HEAP_ALIGNMENT: u64 = 16;

impl Lowerer<'_> {
    pub(super) fn automatic(&self) -> Storage {
        Storage::Automatic(self.cursor.function)
    }

    pub(super) fn object(
        &mut self,
        name: &str,
        storage: Storage,
        ty: CType,
        alignment: Option<u64>,
    ) -> ObjectId {
        let size = self.types.size(ty).unwrap_or(0);
        let alignment = self.types.preferred_alignment(ty).max(alignment.unwrap_or(1));
        let object = Object::new(name.into(), self.position(), storage, size, alignment);
        let object = self.builder.add_object(object);
        if self.types.is_aggregate(ty) {
            self.aggregates.insert(object, ty);
        }
        object
    }

    /// An automatic object without a name in the source.
    pub(super) fn scratch(&mut self, name: &str, ty: CType) -> Place {
        let object = self.object(name, self.automatic(), ty, None);
        Place::new(ty, self.builder.address(object))
    }

    /// Makes an allocation site, and gives the address of a new instance.
    pub(super) fn allocate(&mut self, name: &str, size: ExprId, zeroed: bool) -> ExprId {
        let site = Object::new(name.into(), self.position(), Storage::Dynamic, 0, HEAP_ALIGNMENT);
        let object = self.builder.add_object(Object { zeroed, ..site });
        let variable = self.temporary(name, self.request.data_model.pointer());
        self.emit(Op::Allocate { variable, object, size });
        self.builder.read(variable)
    }

    /// Sets and returns an object's size, which its initialiser may extend.
    pub(super) fn complete_object(&mut self, object: ObjectId, plan: &Plan) -> Outcome<u64> {
        let extent = plan.entries.last_key_value().map_or(0, |(_, last)| last.end.div_ceil(8));
        let size = self.types.size(plan.ty).map(|size| u128::from(size).max(extent));
        let Some(size) = size.filter(|&size| size < self.request.data_model.size().sign_bit())
        else {
            let name = &self.builder[object].name;
            return Err(self.error(format!("the size of `{name}` is unknown or too large")));
        };
        self.builder[object].size = size as u64;
        Ok(size as u64)
    }

    /// The address of a variable of file scope. Its first use lowers its initialiser.
    pub(super) fn variable_address(&mut self, id: SymbolId) -> Outcome<ExprId> {
        if let Some(object) = self.symbols[id].object {
            return Ok(self.builder.address(object));
        }
        let Symbol { mut ty, unit, token, definition, alignment, .. } = self.symbols[id];
        let name = self.symbols[id].name.clone();
        let object = self.object(&name, Storage::Static, ty, alignment);
        self.builder[object].position = self.position_of(unit, token);
        self.symbols[id].object = Some(object);
        let Some(Definition::Variable(initialiser)) = definition else {
            self.builder[object].size = self.types.size(ty).unwrap_or(INCOMPLETE_BYTES);
            self.builder[object].constant = self.types.is_read_only(ty);
            self.rely_on_for(Premise::ExternalVariable, &name);
            return Ok(self.builder.address(object));
        };
        if let Shape::Array(element, Length::Unknown) = self.types.shape(ty) {
            ty = self.types.array_of(element, 1);
        }
        self.deferred.chain += 1;
        if self.deferred.chain > MAX_CHAIN {
            let message = format!("the chain of initialisers is over the limit of {MAX_CHAIN}");
            return Err(self.error(message));
        }
        let outer = std::mem::replace(&mut self.context, Context::file_scope(self.units, unit));
        self.context.offset = self.context.origins.offset(token);
        let plan = self.unevaluated(|this| this.plan_if_given(ty, initialiser))?;
        self.initialise_static(object, &plan)?;
        self.context = outer;
        self.deferred.chain -= 1;
        Ok(self.builder.address(object))
    }

    pub(super) fn compound_literal(&mut self, literal: &CompoundLiteral) -> Outcome<Place> {
        let ty = self.type_name(&literal.type_name)?;
        let plan = self.plan_list(ty, &literal.initializer_list)?;
        let is_static = self.cursor.mode == Mode::Static;
        let storage = if is_static { Storage::Static } else { self.automatic() };
        let object = self.object("compound literal", storage, plan.ty, None);
        let address = self.builder.address(object);
        if is_static {
            self.initialise_static(object, &plan)?;
        } else {
            let size = self.complete_object(object, &plan)?;
            self.initialise_automatic(address, size, &plan)?;
        }
        Ok(Place::new(plan.ty, address))
    }

    /// Evaluates a plan's entries in order, each expression once.
    fn for_each_value(
        &mut self,
        plan: &Plan,
        mut set: impl FnMut(&mut Self, Slot, Value) -> Outcome<()>,
    ) -> Outcome<()> {
        let offset = self.context.offset;
        let mut evaluated: FxHashMap<usize, Value> = FxHashMap::default();
        for entry in plan.entries.values() {
            let value = match entry.content {
                Content::Character(unit) => self.number(entry.slot.ty, unit.into()),
                Content::Expression(it) if !plan.has_ranges => self.value(it)?,
                Content::Expression(it) => match evaluated.get(&it.span.start) {
                    Some(&value) => value,
                    None => {
                        let value = self.value(it)?;
                        *evaluated.entry(it.span.start).or_insert(self.pinned(value))
                    }
                },
            };
            self.context.offset = offset;
            let value = self.convert(value, entry.slot.ty)?;
            set(self, entry.slot, value)?;
        }
        Ok(())
    }

    fn store_slot(&mut self, base: ExprId, slot: Slot, value: Value) -> Outcome<()> {
        let address = self.builder.offset(base, slot.offset);
        self.store(Place { ty: slot.ty, address, bits: slot.bits }, value)
    }

    pub(super) fn initialise_automatic(
        &mut self,
        to: ExprId,
        size: u64,
        plan: &Plan,
    ) -> Outcome<()> {
        let whole = plan.entries.iter().filter(|(_, entry)| entry.slot.bits.is_none());
        let covered: u128 = whole.map(|(start, entry)| entry.end - start).sum();
        if covered < u128::from(size) * 8 {
            let (byte, size) = (self.builder.number(Type::BYTE, 0), self.builder.size(size));
            self.emit(Op::Fill { to, byte, size });
        }
        self.for_each_value(plan, |this, slot, value| this.store_slot(to, slot, value))
    }

    /// What is not a constant, such as the value of a `const` variable, is stored at the start.
    pub(super) fn initialise_static(&mut self, object: ObjectId, plan: &Plan) -> Outcome<()> {
        self.complete_object(object, plan)?;
        if !self.is_evaluated() {
            return Ok(());
        }
        let (outer, start) = (self.cursor, self.builder.start);
        let first = self.builder.add_location(start);
        self.cursor = Cursor { function: start, here: Some(first), mode: Mode::Static };
        let mut values = BTreeMap::new();
        let base = self.builder.address(object);
        self.for_each_value(plan, |this, slot, value| {
            match this.note_initial(&mut values, slot, value) {
                Some(()) => Ok(()),
                None => this.store_slot(base, slot, value),
            }
        })?;
        let has_code = self.cursor.here != Some(first);
        if has_code {
            let last = std::mem::replace(&mut self.cursor.here, self.deferred.initialised);
            self.jump_to(first);
            self.deferred.initialised = last;
        }
        self.cursor = outer;
        values.retain(|_, value| self.builder.constant(*value) != Some(0));
        let object = &mut self.builder[object];
        object.initial =
            values.into_iter().map(|(offset, value)| Initial { offset, value }).collect();
        (object.zeroed, object.constant) = (true, !has_code && self.types.is_read_only(plan.ty));
        Ok(())
    }

    /// Adds a value to an object's initial contents, if it is a constant.
    fn note_initial(
        &mut self,
        values: &mut BTreeMap<u64, ExprId>,
        slot: Slot,
        value: Value,
    ) -> Option<()> {
        if self.types.is_aggregate(slot.ty) || !self.is_fixed(value.expr) {
            return None;
        }
        let Some(bits) = slot.bits else {
            values.insert(slot.offset, value.expr);
            return Some(());
        };
        let field = self.builder.constant(value.expr)? & Type::unsigned(bits.width).mask();
        let bytes = (slot.offset..).zip((field << bits.shift).to_le_bytes());
        for (offset, byte) in bytes.filter(|&(_, byte)| byte != 0) {
            let others = values.get(&offset).and_then(|&it| self.builder.constant(it));
            let merged = u128::from(byte) | others.unwrap_or(0);
            values.insert(offset, self.builder.number(Type::BYTE, merged));
        }
        Some(())
    }

    /// The object and offset of an address that is written out in full.
    pub(super) fn direct_address(&self, address: ExprId) -> Option<(ObjectId, u64)> {
        match self.builder[address].kind {
            ExprKind::Address(object) => Some((object, 0)),
            ExprKind::Binary(BinaryOp::Add, base, offset) => match self.builder[base].kind {
                ExprKind::Address(object) => Some((object, self.builder.constant(offset)? as u64)),
                _ => None,
            },
            _ => None,
        }
    }

    /// Names the members and elements whose address the program writes out.
    pub(super) fn name_parts(&mut self) {
        for expr in self.builder.expr_ids() {
            if let Some((object, offset)) = self.direct_address(expr)
                && let Some(&ty) = self.aggregates.get(&object)
                && let Some(path) = self.types.path_to(ty, offset)
            {
                self.builder[object].parts.push(Part { offset, path: path.into() });
            }
        }
    }
}
