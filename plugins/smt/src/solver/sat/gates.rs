//! Boolean gates. Constants are folded, and equal gates are made once.

use std::ops::Not;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// The output of a gate, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Bit(u32);

impl Bit {
    pub const TRUE: Bit = Bit(0);
    pub const FALSE: Bit = Bit(1);

    pub fn gate(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn negated_if(self, negate: bool) -> Bit {
        Bit(self.0 ^ u32::from(negate))
    }

    fn plain(self) -> Bit {
        Bit(self.0 & !1)
    }
}

impl Not for Bit {
    type Output = Bit;

    fn not(self) -> Bit {
        self.negated_if(true)
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Gate {
    Input,
    All(SmallVec<[Bit; 4]>),
    Xor([Bit; 2]),
    /// The condition, and the outputs if it holds and if it does not.
    Choice([Bit; 3]),
    Majority([Bit; 3]),
}

impl Gate {
    pub fn operands(&self) -> &[Bit] {
        match self {
            Gate::Input => &[],
            Gate::All(bits) => bits,
            Gate::Xor(bits) => bits,
            Gate::Choice(bits) | Gate::Majority(bits) => bits,
        }
    }

    /// Gives the clauses which say that `out` is its output.
    pub fn clauses(&self, out: Bit, mut clause: impl FnMut(&[Bit])) {
        match *self {
            Gate::Input => {}
            Gate::All(ref bits) => {
                bits.iter().for_each(|&bit| clause(&[!out, bit]));
                clause(&bits.iter().map(|&bit| !bit).chain([out]).collect::<SmallVec<[Bit; 8]>>());
            }
            Gate::Xor([a, b]) => {
                let cases = [[a, b, !out], [!a, !b, !out], [!a, b, out], [a, !b, out]];
                cases.iter().for_each(|it| clause(it));
            }
            Gate::Choice([c, a, b]) => {
                for (a, b, out) in [(a, b, out), (!a, !b, !out)] {
                    // The third follows from the others, and helps propagation.
                    [[!c, a, !out], [c, b, !out], [a, b, !out]].iter().for_each(|it| clause(it));
                }
            }
            Gate::Majority([a, b, c]) => {
                for (x, y) in [(a, b), (b, c), (a, c)] {
                    [[x, y, !out], [!x, !y, out]].iter().for_each(|it| clause(it));
                }
            }
        }
    }
}

pub(super) struct Gates {
    /// The first is [`Bit::TRUE`].
    pub list: Vec<Gate>,
    known: FxHashMap<Gate, Bit>,
}

impl Default for Gates {
    fn default() -> Self {
        Gates { list: vec![Gate::All(SmallVec::new())], known: FxHashMap::default() }
    }
}

impl Gates {
    pub fn input(&mut self) -> Bit {
        self.list.push(Gate::Input);
        Bit(2 * (self.list.len() as u32 - 1))
    }

    pub fn all(&mut self, bits: impl IntoIterator<Item = Bit>) -> Bit {
        let mut bits: SmallVec<[Bit; 4]> = bits.into_iter().filter(|&it| it != Bit::TRUE).collect();
        bits.sort_unstable();
        bits.dedup();
        match *bits {
            [only] => only,
            [] => Bit::TRUE,
            [Bit::FALSE, ..] => Bit::FALSE,
            _ if bits.windows(2).any(|pair| pair[0] == !pair[1]) => Bit::FALSE,
            _ => self.share(Gate::All(bits)),
        }
    }

    pub fn or(&mut self, a: Bit, b: Bit) -> Bit {
        !self.all([!a, !b])
    }

    pub fn xor(&mut self, a: Bit, b: Bit) -> Bit {
        let plain = match (a.plain().min(b.plain()), a.plain().max(b.plain())) {
            (a, b) if a == b => Bit::FALSE,
            (Bit::TRUE, b) => !b,
            (a, b) => self.share(Gate::Xor([a, b])),
        };
        plain.negated_if(a.is_negated() != b.is_negated())
    }

    pub fn choice(&mut self, condition: Bit, a: Bit, b: Bit) -> Bit {
        match condition {
            _ if condition == Bit::TRUE || a == b => a,
            _ if condition.is_negated() => self.choice(!condition, b, a),
            _ if a == Bit::TRUE || a == condition => self.or(condition, b),
            _ if a == Bit::FALSE || a == !condition => self.all([!condition, b]),
            _ if b == Bit::TRUE || b == !condition => self.or(!condition, a),
            _ if b == Bit::FALSE || b == condition => self.all([condition, a]),
            _ if a == !b => self.xor(condition, b),
            _ if a.is_negated() => !self.choice(condition, !a, !b),
            _ => self.share(Gate::Choice([condition, a, b])),
        }
    }

    pub fn majority(&mut self, mut bits: [Bit; 3]) -> Bit {
        bits.sort_unstable();
        match bits {
            [a, b, c] if a == b || b == c => b,
            [a, b, c] if a == !b => c,
            [a, b, c] if b == !c => a,
            [a, ..] if a.is_negated() => !self.majority(bits.map(Not::not)),
            [Bit::TRUE, b, c] => self.or(b, c),
            _ => self.share(Gate::Majority(bits)),
        }
    }

    fn share(&mut self, gate: Gate) -> Bit {
        *self.known.entry(gate).or_insert_with_key(|gate| {
            self.list.push(gate.clone());
            Bit(2 * (self.list.len() as u32 - 1))
        })
    }
}
