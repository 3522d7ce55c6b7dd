//! Values and the places that hold them: loads, stores and conversions.

use slicecheck_sdk::ir::{BinaryOp, ExprId, Op, Source, Type};

use super::assumptions::Premise;
use super::{Lowerer, Outcome};
use crate::frontend::types::{BitField, CType, Length, Shape};

/// The result of an expression. For an aggregate, `expr` is the address of its bytes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Value {
    pub ty: CType,
    pub expr: ExprId,
}

/// An lvalue, or a function.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    pub ty: CType,
    pub address: ExprId,
    pub bits: Option<BitField>,
}

impl Place {
    pub fn new(ty: CType, address: ExprId) -> Place {
        Place { ty, address, bits: None }
    }
}

impl Lowerer<'_> {
    /// The value of a scalar type with these bits.
    pub(super) fn number(&mut self, ty: CType, bits: u128) -> Value {
        let scalar = self.types.scalar(ty).unwrap_or(self.request.data_model.pointer());
        Value { ty, expr: self.builder.number(scalar, bits) }
    }

    pub(super) fn void(&mut self) -> Value {
        self.number(CType::VOID, 0)
    }

    /// A condition as C's 0 or 1.
    pub(super) fn boolean(&mut self, condition: ExprId) -> Value {
        Value { ty: CType::INT, expr: self.builder.convert(Type::INT, condition) }
    }

    /// Stands for an address in code that is not evaluated. It is not a constant.
    pub(super) fn placeholder_address(&mut self) -> ExprId {
        let null = self.void().expr;
        self.builder.load(self.request.data_model.pointer(), null)
    }

    pub(super) fn pinned(&mut self, value: Value) -> Value {
        Value { expr: self.pin(value.expr), ..value }
    }

    pub(super) fn known_integer(&self, value: Value) -> Option<i128> {
        let integer = self.types.as_integer(value.ty)?;
        let bits = self.builder.constant(value.expr)?;
        Some(if integer.signed { integer.scalar().sign_extend(bits) } else { bits as i128 })
    }

    /// Any value of a type.
    pub(super) fn unknown(&mut self, ty: CType, source: Source, origin: &str) -> Value {
        if let Some(scalar) = self.types.scalar(ty) {
            if scalar.is_pointer() && !self.is_open() {
                self.rely_on(Premise::OutsidePointer);
            }
            return Value { ty, expr: self.havoc(scalar, source, origin) };
        }
        if !self.types.is_aggregate(ty) {
            return self.void();
        }
        let to = self.scratch(origin, ty).address;
        let size = self.builder.size(self.types.size(ty).unwrap_or(0));
        self.emit(Op::Scramble { to, size, source });
        Value { ty, expr: to }
    }

    /// Marks a construct as not modelled, and gives a stand-in for its value.
    pub(super) fn unsupported_value(&mut self, construct: &str, ty: CType) -> Value {
        self.unsupported(construct);
        self.unknown(ty, Source::Approximation, construct)
    }

    /// The number of bytes of a type, which a variable-length array makes known only at run time.
    pub(super) fn size_of(&mut self, ty: CType) -> Outcome<ExprId> {
        if let Some(size) = self.types.size(ty) {
            return Ok(self.builder.size(size));
        }
        let (element, count) = match self.types.shape(ty) {
            Shape::Array(element, Length::Variable(count)) => (element, self.builder.read(count)),
            Shape::Array(element, Length::Fixed(count)) if self.types.has_variable_size(ty) => {
                (element, self.builder.size(count))
            }
            _ => return Err(self.error("the size of this type is unknown or too large")),
        };
        let size = self.size_of(element)?;
        Ok(self.builder.binary(BinaryOp::Mul, count, size))
    }

    fn note_access(&mut self, place: Place) {
        if place.ty.has(CType::VOLATILE) {
            self.rely_on(Premise::Volatile);
        }
        if self.direct_address(place.address).is_none() {
            self.rely_on(Premise::MemorySafety);
        }
    }

    /// What a place holds; for an array or a function, its address.
    pub(super) fn load(&mut self, place: Place) -> Value {
        let Some(scalar) = self.types.scalar(place.ty) else {
            return Value { ty: self.types.decayed(place.ty).unqualified(), expr: place.address };
        };
        self.note_access(place);
        let Some(bits) = place.bits else {
            return Value {
                ty: place.ty.unqualified(),
                expr: self.builder.load(scalar, place.address),
            };
        };
        let word = self.builder.load(Type::unsigned(bits.bytes * 8), place.address);
        let shifted = self.with_constant(BinaryOp::Shr, word, bits.shift.into());
        self.as_stored(place, Value { ty: place.ty, expr: shifted })
    }

    /// What a place holds once a value of its type is stored: a bit-field keeps the low bits.
    pub(super) fn as_stored(&mut self, place: Place, value: Value) -> Value {
        let (Some(bits), Some(declared)) = (place.bits, self.types.as_integer(place.ty)) else {
            return value;
        };
        let field =
            self.builder.convert(Type { bits: bits.width, ..declared.scalar() }, value.expr);
        let ty = self.types.bit_field_value(declared, bits.width);
        Value { ty, expr: self.builder.convert(self.types.scalar(ty).unwrap_or(Type::INT), field) }
    }

    /// Stores a value that has the place's type.
    pub(super) fn store(&mut self, place: Place, value: Value) -> Outcome<()> {
        let Place { ty, address, bits } = place;
        self.note_access(place);
        let op = match (self.types.shape(ty), bits) {
            (Shape::Void | Shape::Function(_) | Shape::Array(..), _) => {
                return Err(self.error("this cannot be assigned to"));
            }
            (Shape::Record(_) | Shape::Opaque { .. }, _) => {
                Op::Copy { to: address, from: value.expr, size: self.size_of(ty)? }
            }
            (_, None) => Op::Store { address, value: value.expr },
            (_, Some(bits)) => {
                Op::Store { address, value: self.with_field(address, bits, value.expr) }
            }
        };
        self.emit(op);
        Ok(())
    }

    /// The word at an address, with a bit-field in it replaced.
    fn with_field(&mut self, address: ExprId, bits: BitField, value: ExprId) -> ExprId {
        let (word, field) = (Type::unsigned(bits.bytes * 8), Type::unsigned(bits.width));
        let value = self.builder.convert(field, value);
        let value = self.builder.convert(word, value);
        if word == field {
            return value;
        }
        let value = self.with_constant(BinaryOp::Shl, value, bits.shift.into());
        let old = self.builder.load(word, address);
        let others = self.with_constant(BinaryOp::And, old, !(field.mask() << bits.shift));
        self.builder.binary(BinaryOp::Or, others, value)
    }

    /// `left op constant`, where the constant has the type of `left`.
    pub(super) fn with_constant(&mut self, op: BinaryOp, left: ExprId, constant: u128) -> ExprId {
        let right = self.builder.number(self.builder.type_of(left), constant);
        self.builder.binary(op, left, right)
    }

    /// Converts as an assignment or a cast does.
    pub(super) fn convert(&mut self, value: Value, to: CType) -> Outcome<Value> {
        let converted = self.try_convert(value, to.unqualified());
        converted.ok_or_else(|| self.error("a value cannot be converted to the type needed here"))
    }

    /// Converts between the types that a caller and a callee declare, which need not agree.
    pub(super) fn coerce(&mut self, value: Value, to: CType) -> Value {
        let converted = self.try_convert(value, to.unqualified());
        converted.unwrap_or_else(|| self.unsupported_value("a call through the wrong type", to))
    }

    fn try_convert(&mut self, value: Value, ty: CType) -> Option<Value> {
        if value.ty.is(ty) {
            return Some(Value { ty, ..value });
        }
        if let (Some(from), Some(to)) = (self.types.scalar(value.ty), self.types.scalar(ty)) {
            self.note_conversion(value, ty);
            self.deferred.exposes_addresses |= from.is_pointer()
                && !to.is_pointer()
                && to.bits >= from.bits
                && self.builder.constant(value.expr).is_none();
            let mixes = from.is_float() && to.is_pointer() || from.is_pointer() && to.is_float();
            return (!mixes).then(|| Value { ty, expr: self.convert_scalar(value.expr, to) });
        }
        let same_size = self.types.size(value.ty) == self.types.size(ty);
        match (self.types.shape(value.ty), self.types.shape(ty)) {
            (_, Shape::Void) => Some(self.void()),
            (Shape::Opaque { name, .. }, _) | (_, Shape::Opaque { name, .. }) => {
                Some(self.unsupported_value(name, ty))
            }
            (_, Shape::Record(id))
                if self.types.record(id).is_union && self.fits_union(value, ty) =>
            {
                let union = self.scratch("union", ty);
                self.store(Place::new(value.ty, union.address), value).ok()?;
                Some(self.load(union))
            }
            // Each unit has its own copy of a type that they share.
            (Shape::Record(_), Shape::Record(_)) if same_size => Some(Value { ty, ..value }),
            _ => None,
        }
    }

    /// Whether a value is for a member, in a cast to a union or as a transparent argument.
    fn fits_union(&self, value: Value, union: CType) -> bool {
        let fits = self.types.size(value.ty) <= self.types.size(union);
        let mut members = self.types.as_record(union).into_iter().flat_map(|it| it.fields.iter());
        fits && (self.types.scalar(value.ty).is_some() || members.any(|it| it.ty.is(value.ty)))
    }

    fn convert_scalar(&mut self, mut expr: ExprId, to: Type) -> ExprId {
        let from = self.builder.type_of(expr);
        if to == Type::BOOL {
            return self.builder.truth(expr);
        }
        // gcc extends the sign of a pointer.
        if from.is_pointer() && to.bits > from.bits {
            expr = self.builder.convert(Type::signed(from.bits), expr);
        }
        if from.is_float() || to.is_float() {
            self.rely_on(Premise::FloatingPoint);
        }
        self.builder.convert(to, expr)
    }
}
