//! Addresses as an object and an offset, and what can be said of them without knowing where the
//! object lies.

use slicecheck_sdk::ir::{BinaryOp, Object, ObjectId, Program, Storage, Type};

use crate::store::Value;

/// No object lies so near to null that an offset within this distance of it gets there.
const NEAR: i128 = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Pointer {
    pub object: ObjectId,
    /// Counts the allocations at a site from 0.
    pub instance: u8,
    /// Wraps around at the width of addresses.
    pub offset: u64,
}

impl Pointer {
    /// The instance of a pointer that points into one of a site's instances, but into which is unknown.
    pub const SOME_INSTANCE: u8 = u8::MAX;

    pub fn to(object: ObjectId) -> Self {
        Pointer { object, instance: 0, offset: 0 }
    }

    pub fn at(self, offset: u64) -> Self {
        Pointer { offset, ..self }
    }

    pub fn is_definite(self) -> bool {
        self.instance != Self::SOME_INSTANCE
    }

    pub fn same_instance(self, other: Pointer) -> bool {
        self.is_definite() && (self.object, self.instance) == (other.object, other.instance)
    }

    /// Whether it points into its object or just past it.
    fn is_in_bounds(self, object: &Object, ty: Type) -> bool {
        match object.storage {
            Storage::Dynamic => ty.sign_extend(self.offset.into()) >= 0,
            _ => self.offset <= object.size,
        }
    }

    /// Whether it may point just past its object, where another may start.
    pub fn may_be_past(self, object: &Object) -> bool {
        match object.storage {
            Storage::Code(_) | Storage::Dynamic => self.offset != 0,
            _ => self.offset >= object.size,
        }
    }
}

/// `a op b`, where at least one operand is an address.
pub(crate) fn binary<Set>(
    program: &Program,
    op: BinaryOp,
    ty: Type,
    a: Value<Set>,
    b: Value<Set>,
) -> Value<Set> {
    use BinaryOp::{Add, And, Eq, Le, Lt, Ne, Rem, Sub};
    use Value::{Address, Any, Exactly};
    let wrap = |bits: u64| bits & ty.mask() as u64;
    let alignment = |pointer: Pointer| program[pointer.object].alignment;
    let in_bounds = |pointer: Pointer| pointer.is_in_bounds(&program[pointer.object], ty);
    match (op, a, b) {
        (Add, Address(p), Exactly(n)) | (Add, Exactly(n), Address(p)) => {
            Address(p.at(wrap(p.offset.wrapping_add(n))))
        }
        (Sub, Address(p), Exactly(n)) => Address(p.at(wrap(p.offset.wrapping_sub(n)))),
        (Sub, Address(p), Address(q)) if p.same_instance(q) => {
            Exactly(wrap(p.offset.wrapping_sub(q.offset)))
        }
        (And, Address(p), Exactly(mask)) if mask < alignment(p) => Exactly(p.offset & mask),
        (Rem, Address(p), Exactly(n)) if !ty.is_signed() && n != 0 && alignment(p) % n == 0 => {
            Exactly(p.offset % n)
        }
        (Eq | Ne, Address(p), Exactly(0)) | (Eq | Ne, Exactly(0), Address(p))
            if in_bounds(p) || ty.sign_extend(p.offset.into()).abs() < NEAR =>
        {
            Exactly((op == Ne).into())
        }
        (Eq | Ne, Address(p), Address(q)) => {
            are_equal(program, ty, p, q).map_or(Any, |equal| Exactly((equal == (op == Eq)).into()))
        }
        (Lt | Le, Address(p), Address(q))
            if p.same_instance(q) && in_bounds(p) && in_bounds(q) && !ty.is_signed() =>
        {
            Exactly((p.offset < q.offset || (op == Le && p.offset == q.offset)).into())
        }
        _ => Any,
    }
}

fn are_equal(program: &Program, ty: Type, p: Pointer, q: Pointer) -> Option<bool> {
    if p.same_instance(q) {
        return Some(p.offset == q.offset);
    }
    let (first, second) = (&program[p.object], &program[q.object]);
    let distinct = p.object != q.object || (p.is_definite() && q.is_definite());
    let may_touch =
        (p.may_be_past(first) && q.offset == 0) || (q.may_be_past(second) && p.offset == 0);
    (distinct && p.is_in_bounds(first, ty) && q.is_in_bounds(second, ty) && !may_touch)
        .then_some(false)
}
