//! Integer types, promotions and the usual arithmetic conversions.

use slicecheck_sdk::ir::{DataModel, Type};

use super::{CType, Shape, Types};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Rank {
    Bool,
    Char,
    Short,
    Int,
    Long,
    LongLong,
    Int128,
}

/// What tells apart integer types with the same values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Flavour {
    Standard,
    PlainChar,
    Enumeration(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Integer {
    pub rank: Rank,
    pub signed: bool,
    /// Less than the rank's only for the value of a bit-field that is wider than `int`.
    pub bits: u8,
    flavour: Flavour,
}

impl Integer {
    pub(super) fn new(rank: Rank, signed: bool, model: DataModel) -> Integer {
        let bits = match rank {
            Rank::Bool => 1,
            Rank::Char => 8,
            Rank::Short => 16,
            Rank::Int => 32,
            Rank::Long => model.pointer().bits,
            Rank::LongLong => 64,
            Rank::Int128 => 128,
        };
        Integer { rank, signed, bits, flavour: Flavour::Standard }
    }

    pub(super) fn plain_char() -> Integer {
        Integer { rank: Rank::Char, signed: true, bits: 8, flavour: Flavour::PlainChar }
    }

    pub fn scalar(self) -> Type {
        if self.signed { Type::signed(self.bits) } else { Type::unsigned(self.bits) }
    }

    pub fn holds(self, value: i128) -> bool {
        match self.signed {
            true => self.scalar().sign_extend(value as u128) == value,
            false => value >= 0 && value as u128 <= self.scalar().mask(),
        }
    }

    /// An enumeration is compatible with the standard type that holds its values.
    pub(super) fn compatible(self, other: Integer) -> bool {
        use Flavour::{Enumeration, Standard};
        (self.rank, self.signed) == (other.rank, other.signed)
            && matches!(
                (self.flavour, other.flavour),
                (Standard, Enumeration(_)) | (Enumeration(_), Standard)
            )
    }
}

impl Types {
    pub fn integer(&mut self, rank: Rank, signed: bool) -> CType {
        self.with_shape(Shape::Integer(Integer::new(rank, signed, self.model)))
    }

    /// The integer type of lowest rank with this width.
    pub fn integer_of_width(&mut self, bits: u8, signed: bool) -> CType {
        let ranks = [Rank::Char, Rank::Short, Rank::Int, Rank::Long, Rank::LongLong];
        let fits = |rank: &Rank| Integer::new(*rank, signed, self.model).bits >= bits;
        self.integer(ranks.into_iter().find(fits).unwrap_or(Rank::Int128), signed)
    }

    pub fn as_integer(&self, ty: CType) -> Option<Integer> {
        match self.shape(ty) {
            Shape::Integer(integer) => Some(integer),
            _ => None,
        }
    }

    /// A new enumerated type for the values from `least` to `greatest`.
    pub fn enumeration(&mut self, least: i128, greatest: i128, packed: bool) -> CType {
        let ranks = [Rank::Char, Rank::Short, Rank::Int, Rank::Long, Rank::LongLong];
        let mut candidates = ranks[if packed { 0 } else { 2 }..]
            .iter()
            .map(|&rank| Integer::new(rank, least < 0, self.model));
        let holder = candidates.find(|integer| integer.holds(least) && integer.holds(greatest));
        let holder = holder.unwrap_or(Integer::new(Rank::LongLong, true, self.model));
        self.enumerations += 1;
        let flavour = Flavour::Enumeration(self.enumerations);
        self.with_shape(Shape::Integer(Integer { flavour, ..holder }))
    }

    /// Makes an enumerated type that was only declared the same as its definition.
    pub fn complete_enumeration(&mut self, declared: CType, defined: CType) {
        if let Some(Integer { flavour: Flavour::Enumeration(_), .. }) = self.as_integer(declared) {
            self.shapes[declared.id as usize] = self.shape(defined);
        }
    }

    /// The type after the integer promotions.
    pub fn promoted(&mut self, ty: CType) -> CType {
        match self.shape(ty) {
            _ if ty.is(CType::INT) => CType::INT,
            Shape::Integer(integer) if integer.rank < Rank::Int => CType::INT,
            Shape::Integer(integer) => {
                self.with_shape(Shape::Integer(Integer { flavour: Flavour::Standard, ..integer }))
            }
            _ => ty.unqualified(),
        }
    }

    /// The type in which an argument without a declared parameter is passed.
    pub fn promoted_argument(&mut self, ty: CType) -> CType {
        match self.shape(ty) {
            Shape::Float(32) => CType::DOUBLE,
            Shape::Integer(integer) if integer.rank >= Rank::Int => {
                self.integer(integer.rank, integer.signed)
            }
            _ => self.promoted(ty),
        }
    }

    /// The type of a bit-field's value. gcc computes with those wider than `int` in their width.
    pub fn bit_field_value(&mut self, declared: Integer, bits: u8) -> CType {
        match bits {
            ..32 => CType::INT,
            32 => self.integer(Rank::Int, declared.signed),
            _ => self.with_shape(Shape::Integer(Integer { bits, ..declared })),
        }
    }

    /// The result of the usual arithmetic conversions, if both types are arithmetic.
    pub fn common(&mut self, a: CType, b: CType) -> Option<CType> {
        let (a, b) = (self.promoted(a), self.promoted(b));
        match (self.shape(a), self.shape(b)) {
            (Shape::Float(x), Shape::Float(y)) => Some(if x >= y { a } else { b }),
            (Shape::Float(_), Shape::Integer(_)) => Some(a),
            (Shape::Integer(_), Shape::Float(_)) => Some(b),
            (Shape::Integer(x), Shape::Integer(y)) if x == y || x.bits != y.bits => {
                Some(if x.bits >= y.bits { a } else { b })
            }
            (Shape::Integer(x), Shape::Integer(y)) => {
                let common =
                    Integer { rank: x.rank.max(y.rank), signed: x.signed && y.signed, ..x };
                Some(self.with_shape(Shape::Integer(common)))
            }
            _ => None,
        }
    }
}
