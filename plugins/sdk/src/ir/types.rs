//! The types of scalar values. Aggregates have none: they are objects of bytes.

/// The sizes of C's types, as gcc lays them out on x86.
#[repr(u8)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum DataModel {
    /// `int`, `long` and pointers have 32 bits.
    Ilp32,
    /// `long` and pointers have 64 bits.
    #[default]
    Lp64,
}

impl DataModel {
    /// The type of addresses.
    pub const fn pointer(self) -> Type {
        Type { kind: Kind::Pointer, bits: if matches!(self, DataModel::Ilp32) { 32 } else { 64 } }
    }

    /// The type of sizes and of offsets added to addresses.
    pub const fn size(self) -> Type {
        Type::unsigned(self.pointer().bits)
    }
}

/// How the bits of a value are read.
#[repr(u8)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Kind {
    /// A natural number.
    Unsigned,
    /// A two's-complement integer.
    Signed,
    /// An address. It computes like an unsigned number.
    Pointer,
    /// An IEEE 754 number of 32, 64 or 128 bits, or the x87's of 80.
    Float,
}

/// The type of a value. Values are held as their bits, zero-extended to a `u128`.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Type {
    /// How the bits are read.
    pub kind: Kind,
    /// The width, from 1 to 128.
    pub bits: u8,
}

impl Type {
    /// The type of conditions, and of C's `_Bool`.
    pub const BOOL: Type = Type::unsigned(1);
    /// The type of one byte of memory.
    pub const BYTE: Type = Type::unsigned(8);
    /// C's `int`.
    pub const INT: Type = Type::signed(32);

    /// The unsigned integer type of this width.
    pub const fn unsigned(bits: u8) -> Type {
        Type { kind: Kind::Unsigned, bits }
    }

    /// The signed integer type of this width.
    pub const fn signed(bits: u8) -> Type {
        Type { kind: Kind::Signed, bits }
    }

    /// The floating-point type of this width.
    pub const fn float(bits: u8) -> Type {
        Type { kind: Kind::Float, bits }
    }

    /// Whether this is a signed integer type.
    #[inline]
    pub const fn is_signed(self) -> bool {
        matches!(self.kind, Kind::Signed)
    }

    /// Whether this is a floating-point type.
    #[inline]
    pub const fn is_float(self) -> bool {
        matches!(self.kind, Kind::Float)
    }

    /// Whether this is the type of addresses.
    #[inline]
    pub const fn is_pointer(self) -> bool {
        matches!(self.kind, Kind::Pointer)
    }

    /// The bytes that a load reads and a store writes, least significant first. A store fills
    /// spare bits with zeros, and a load ignores them.
    #[inline]
    pub const fn bytes(self) -> u64 {
        (self.bits as u64).div_ceil(8)
    }

    /// The value with all of the type's bits set.
    #[inline]
    pub const fn mask(self) -> u128 {
        u128::MAX >> (128 - self.bits as u32)
    }

    /// The value with only the type's highest bit set.
    #[inline]
    pub const fn sign_bit(self) -> u128 {
        1 << (self.bits - 1)
    }

    /// Reads `value` as a two's-complement number of the type's width.
    #[inline]
    pub const fn sign_extend(self, value: u128) -> i128 {
        let spare = 128 - self.bits as u32;
        ((value << spare) as i128) >> spare
    }
}
