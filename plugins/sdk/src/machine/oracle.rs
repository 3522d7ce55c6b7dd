//! How the machine gets the values that a program does not determine.

use crate::ir::{EdgeId, Source, Type, VariableId};

/// Supplies unknown values. A closure from [`Unknown`] to bits is one.
pub trait Oracle {
    /// The bits of an unknown value. Those beyond its type are ignored.
    fn value(&mut self, unknown: Unknown) -> u128;

    /// Learns that an edge has made `size` bytes from `start` on unknown. Their values are asked
    /// for when they are read.
    fn scrambled(&mut self, _edge: EdgeId, _start: u64, _size: u64) {}

    /// Learns that an edge has left a variable uninitialised. Its value is asked for when it is
    /// read.
    fn uninitialised(&mut self, _edge: EdgeId, _variable: VariableId) {}
}

impl<F: FnMut(Unknown) -> u128> Oracle for F {
    fn value(&mut self, unknown: Unknown) -> u128 {
        self(unknown)
    }
}

/// A value that the machine needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unknown {
    /// The edge that needs it.
    pub edge: EdgeId,
    /// What it is needed for.
    pub place: Place,
    /// What it stands for.
    pub source: Source,
    /// Its type.
    pub ty: Type,
}

/// What an unknown value is needed for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// The variable of a `Havoc` edge.
    Havoc(VariableId),
    /// An uninitialised variable, at its first read.
    Variable(VariableId),
    /// Memory at this address, at its first read. Bytes that are known already stay as they are.
    Memory(u64),
    /// The choice among the edges of a location, of which several can be taken: an index, modulo
    /// this number of edges. If that one is blocked, the next is taken.
    Choice(u32),
}
