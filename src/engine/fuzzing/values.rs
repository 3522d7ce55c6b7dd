//! Making up values that are likely to matter.

use fastrand::Rng;
use slicecheck_sdk::ir::{BinaryOp, Program, Type, UnaryOp};
use slicecheck_sdk::machine::{Layout, Place, Unknown};
use slicecheck_sdk::semantics;

use super::hints::{Constant, Hints};

const DOUBLE: Type = Type::float(64);

/// The leanings of one execution. A chance is a number of 65,536ths. Long paths are passed only by
/// executions that lean far to one side, and no one side suits all programs.
#[derive(Clone, Copy, Default)]
struct Mood {
    zero: u32,
    null: u32,
    /// The chance that an edge gets what it got before, plus `drift`.
    repeat: u32,
    drift: i32,
}

pub(super) struct Values<'p> {
    hints: Hints<'p>,
    layout: Layout,
    pointers: u64,
    mood: Mood,
    pub rng: Rng,
}

impl<'p> Values<'p> {
    pub fn new(program: &'p Program, rng: Rng) -> Self {
        let (hints, layout) = (Hints::new(program), Layout::new(program));
        Values { hints, layout, pointers: 0, mood: Mood::default(), rng }
    }

    pub fn change_mood(&mut self) {
        self.mood = Mood {
            zero: self.pick(&[0, 0, 8_000, 25_000, 45_000, 60_000]),
            null: self.pick(&[0, 0, 1_000, 8_000, 30_000]),
            repeat: self.pick(&[0, 0, 0, 0, 30_000, 60_000, 65_000, 65_536]),
            drift: self.pick(&[0, 0, 0, 0, 1, -1]),
        };
    }

    /// A value for an unknown, whose edge last got `before` in this execution.
    pub fn draw(&mut self, unknown: Unknown, before: Option<u128>) -> u128 {
        let (ty, mood) = (unknown.ty, self.mood);
        match before {
            _ if ty.is_pointer() && self.happens(mood.null) => 0,
            _ if ty.is_pointer() => self.address(),
            Some(value) if self.happens(mood.repeat) => moved(ty, value, mood.drift),
            _ if matches!(unknown.place, Place::Choice(_)) => self.rng.u128(..),
            _ if self.happens(mood.zero) => 0,
            _ => self.number(unknown),
        }
    }

    /// Another value for an unknown than `old`, if one is easily found.
    pub fn change(&mut self, unknown: Unknown, old: u128) -> u128 {
        let ty = unknown.ty;
        let new = match self.rng.u8(..8) {
            _ if ty.is_pointer() && old == 0 => self.address(),
            0 | 1 => 0,
            _ if ty.is_pointer() => 0,
            2 => moved(ty, old, self.pick(&[1, -1])),
            _ => self.number(unknown) & ty.mask(),
        };
        if new == old { u128::from(old == 0) } else { new }
    }

    fn address(&mut self) -> u128 {
        self.pointers += 1;
        self.layout.outside_address(self.pointers).into()
    }

    fn number(&mut self, unknown: Unknown) -> u128 {
        let ty = unknown.ty;
        match self.rng.u8(..16) {
            0..5 => self.constant(unknown),
            5..7 => moved(ty, self.constant(unknown), self.pick(&[1, -1])),
            7..12 if ty.is_float() => self.between_constants(unknown),
            7 => self.between_constants(unknown),
            8..10 => self.pick(&[1, 1, 2, u128::MAX]),
            10..13 => {
                let bound = 2 << self.rng.u8(..8);
                whole(ty, self.rng.i32(-bound / 4..=bound))
            }
            13 if ty.is_float() => {
                let special = self.pick(&[f64::NAN, f64::INFINITY, -f64::INFINITY, -0.0, 1e-40]);
                convert((DOUBLE, special.to_bits().into()), ty)
            }
            13 => self.pick(&[ty.sign_bit(), ty.sign_bit() - 1, ty.mask(), ty.mask() - 1]),
            _ => self.rng.u128(..),
        }
    }

    /// Mostly one that the unknown is compared with.
    fn constant(&mut self, unknown: Unknown) -> u128 {
        let near = self.rng.choice(self.hints.at(unknown.edge)).copied();
        let chosen = near.filter(|_| self.rng.u8(..8) > 0);
        let chosen = chosen.or_else(|| self.rng.choice(&self.hints.all).copied());
        convert(chosen.unwrap_or((Type::INT, 1)), unknown.ty)
    }

    fn between_constants(&mut self, unknown: Unknown) -> u128 {
        let [a, b] = [(); 2].map(|()| convert((unknown.ty, self.constant(unknown)), DOUBLE));
        let [a, b] = [a, b].map(|bits| f64::from_bits(bits as u64));
        let b = if a == b { 0.0 } else { b };
        convert((DOUBLE, (a + (b - a) * self.rng.f64()).to_bits().into()), unknown.ty)
    }

    fn happens(&mut self, chance: u32) -> bool {
        u32::from(self.rng.u16(..)) < chance
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())]
    }
}

fn convert((from, bits): Constant, to: Type) -> u128 {
    semantics::unary(UnaryOp::Convert, from, to, bits)
}

fn whole(ty: Type, number: i32) -> u128 {
    convert((Type::INT, u128::from(number as u32)), ty)
}

/// The value so many places further on; for a float, in units of its last place.
fn moved(ty: Type, value: u128, places: i32) -> u128 {
    let bits = Type::unsigned(ty.bits);
    semantics::binary(BinaryOp::Add, bits, value, whole(bits, places))
}
