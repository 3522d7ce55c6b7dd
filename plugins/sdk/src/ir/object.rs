//! Objects: the things that have an address.

use super::{ExprId, FunctionId, Position};
use crate::list::{List, Text};

/// A run of bytes with an address of its own, or an allocation site that makes such runs.
///
/// Addresses are not null, are aligned, and do not overlap; nothing else is known about them. An
/// address that is derived from no object's refers to the memory outside the program.
#[repr(C)]
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Object {
    /// The name in the source, or a description.
    pub name: Text,
    /// Where it is declared.
    pub position: Position,
    /// How long it lives.
    pub storage: Storage,
    /// The number of bytes; 0 for an allocation site.
    pub size: u64,
    /// A power of two that divides its address.
    pub alignment: u64,
    /// Whether the bytes that `initial` leaves out start as zeros, not as any values.
    pub zeroed: bool,
    /// Whether writing it is undefined, as for a string literal. Unknown code leaves it alone.
    pub constant: bool,
    /// What a static object holds at the start, by rising offset and without overlaps.
    pub initial: List<Initial>,
    /// Names for the parts of it that the program mentions, in any order.
    pub parts: List<Part>,
}

impl Object {
    /// An object without initial values, which may be written.
    pub fn new(
        name: Text,
        position: Position,
        storage: Storage,
        size: u64,
        alignment: u64,
    ) -> Self {
        let (initial, parts) = Default::default();
        let (zeroed, constant) = (false, false);
        Object { name, position, storage, size, alignment, zeroed, constant, initial, parts }
    }

    /// What to call the bytes from `offset` on: `list.head`, or failing that `list+8`.
    pub fn name_at(&self, offset: u64) -> String {
        match self.parts.iter().find(|part| part.offset == offset) {
            Some(part) => format!("{}{}", self.name, part.path),
            None if offset == 0 => self.name.to_string(),
            None => format!("{}+{offset}", self.name),
        }
    }
}

/// How long an object lives.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Storage {
    /// For the whole execution.
    Static,
    /// For one activation of a function, which writes or scrambles it before it reads it. The host
    /// makes those of recursive functions dynamic, so a domain sees one instance at a time.
    Automatic(FunctionId),
    /// From an [`super::Op::Allocate`] on; each makes a new instance.
    Dynamic,
    /// Not data: the address stands for this function.
    Code(FunctionId),
}

/// One scalar of an object's initial contents.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Initial {
    /// The first byte.
    pub offset: u64,
    /// An expression without variables and loads.
    pub value: ExprId,
}

/// The name of a scalar inside an object.
#[repr(C)]
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Part {
    /// Its first byte.
    pub offset: u64,
    /// What follows the object's name in C: `.corner[1].x`.
    pub path: Text,
}
