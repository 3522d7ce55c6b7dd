//! Sets of integers: those in an interval that have certain remainders modulo 60. Small sets are
//! exact, and a counter keeps its stride.

use slicecheck_sdk::ir::{BinaryOp, Type};

use crate::engine::eca::system::apply;

/// The greatest number of bits in a word that every stride up to 6 divides.
const PERIOD: u32 = 60;
const ALL_REMAINDERS: u64 = (1 << PERIOD) - 1;
/// An operator is applied to each pair of operands if there are no more than this.
const MOST_PAIRS: u32 = 36;

/// A set that is not empty. Both bounds are members.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Values {
    pub low: i32,
    pub high: i32,
    remainders: u64,
}

fn remainder(value: i32) -> u32 {
    value.rem_euclid(PERIOD as i32) as u32
}

fn rotate(remainders: u64, by: u32) -> u64 {
    (remainders << by | remainders >> (PERIOD - by)) & ALL_REMAINDERS
}

impl Values {
    pub const ANY: Values = Values { low: i32::MIN, high: i32::MAX, remainders: ALL_REMAINDERS };

    pub fn exactly(value: i32) -> Values {
        Values { low: value, high: value, remainders: 1 << remainder(value) }
    }

    fn new(low: i32, high: i32, remainders: u64) -> Option<Values> {
        let span = (low <= high).then(|| high.abs_diff(low))?;
        let from_low = rotate(remainders, PERIOD - remainder(low)) & ((2 << span.min(PERIOD)) - 1);
        let from_high = rotate(remainders, PERIOD - 1 - remainder(high)) << (64 - PERIOD);
        (from_low != 0).then(|| Values {
            low: low + from_low.trailing_zeros() as i32,
            high: high - from_high.leading_zeros() as i32,
            remainders: rotate(from_low, remainder(low)),
        })
    }

    /// All integers between two bounds; any value at all if they may have wrapped around.
    fn between(low: i64, high: i64, remainders: u64) -> Values {
        let bounds = i32::try_from(low).ok().zip(i32::try_from(high).ok());
        bounds.and_then(|(low, high)| Values::new(low, high, remainders)).unwrap_or(Values::ANY)
    }

    pub fn single(self) -> Option<i32> {
        (self.low == self.high).then_some(self.low)
    }

    /// Whether each member has a remainder of its own.
    pub fn is_small(self) -> bool {
        self.high.abs_diff(self.low) < PERIOD
    }

    pub fn members(self) -> impl Iterator<Item = i32> + Clone {
        (self.low..=self.high).filter(move |&value| self.remainders >> remainder(value) & 1 == 1)
    }

    pub fn join(self, other: Values) -> Values {
        Values {
            low: self.low.min(other.low),
            high: self.high.max(other.high),
            remainders: self.remainders | other.remainders,
        }
    }

    /// A set with wider bounds, and with every remainder that the members' common stride allows.
    pub fn widened(self, low: i32, high: i32) -> Values {
        let from_low = rotate(self.remainders, PERIOD - remainder(self.low));
        let multiples = |stride: u32| ALL_REMAINDERS / ((1 << stride) - 1);
        let strides = [60, 30, 20, 15, 12, 10, 6, 5, 4, 3, 2].map(multiples);
        let class = strides.into_iter().find(|class| from_low & !class == 0);
        let remainders = rotate(class.unwrap_or(ALL_REMAINDERS), remainder(self.low));
        Values::between(low.into(), high.into(), remainders)
    }

    /// Whether all members or none lie from `low` to `high`, if that is so.
    #[inline]
    pub fn is_within(self, low: i32, high: i32) -> Option<bool> {
        if self.high < low || high < self.low {
            Some(false)
        } else if low <= self.low && self.high <= high {
            Some(true)
        } else {
            self.inside(low, high).is_none().then_some(false)
        }
    }

    pub fn inside(self, low: i32, high: i32) -> Option<Values> {
        Values::new(self.low.max(low), self.high.min(high), self.remainders)
    }

    pub fn outside(self, low: i32, high: i32) -> Option<Values> {
        let below = low.checked_sub(1).and_then(|last| self.inside(i32::MIN, last));
        let above = high.checked_add(1).and_then(|first| self.inside(first, i32::MAX));
        below.into_iter().chain(above).reduce(Values::join)
    }

    /// A set with all results of an operator.
    pub fn apply(op: BinaryOp, ty: Type, a: Values, b: Values) -> Values {
        if let (Some(a), Some(b)) = (a.single(), b.single()) {
            return Values::exactly(apply(op, ty, a, b));
        }
        let pairs = a.remainders.count_ones() * b.remainders.count_ones();
        if a.is_small() && b.is_small() && pairs <= MOST_PAIRS {
            let results = a.members().flat_map(|a| b.members().map(move |b| apply(op, ty, a, b)));
            return results.map(Values::exactly).reduce(Values::join).unwrap_or(Values::ANY);
        }
        let (low, high) = (i64::from(a.low), i64::from(a.high));
        let is_divisor = b.low > 0 || b.high < 0;
        match (op, b.single()) {
            _ if op.is_comparison() => Values::between(0, 1, ALL_REMAINDERS),
            _ if ty != Type::INT => Values::ANY,
            (BinaryOp::Add, Some(by)) => {
                let remainders = rotate(a.remainders, remainder(by));
                Values::between(low + i64::from(by), high + i64::from(by), remainders)
            }
            (BinaryOp::Add, _) => a.corners(b, |a, b| a + b),
            (BinaryOp::Sub, _) => a.corners(b, |a, b| a - b),
            (BinaryOp::Mul, _) => a.corners(b, |a, b| a * b),
            (BinaryOp::Div, _) if is_divisor => a.corners(b, |a, b| a / b),
            (BinaryOp::Rem, Some(by))
                if is_divisor && low / i64::from(by) == high / i64::from(by) =>
            {
                a.corners(b, |a, b| a % b)
            }
            (BinaryOp::Rem, Some(by @ 1..)) if PERIOD.is_multiple_of(by as u32) => {
                // The members within one period of either bound have every remainder and sign.
                let period = PERIOD as i32;
                let ends = [
                    (a.low, a.low.saturating_add(period)),
                    (a.high.saturating_sub(period), a.high),
                ];
                let parts = ends.into_iter().filter_map(|(low, high)| a.inside(low, high));
                let results = parts.flat_map(Values::members).map(|it| Values::exactly(it % by));
                results.reduce(Values::join).unwrap_or(Values::ANY)
            }
            (BinaryOp::Rem, _) if is_divisor => {
                let largest = i64::from(b.low.unsigned_abs().max(b.high.unsigned_abs())) - 1;
                Values::between(low.clamp(-largest, 0), high.clamp(0, largest), ALL_REMAINDERS)
            }
            _ => Values::ANY,
        }
    }

    /// For an operator that is monotone in each operand.
    fn corners(self, other: Values, op: impl Fn(i64, i64) -> i64) -> Values {
        let corner = |a: i32, b: i32| op(a.into(), b.into());
        let (a, b) = (corner(self.low, other.low), corner(self.low, other.high));
        let (c, d) = (corner(self.high, other.low), corner(self.high, other.high));
        Values::between(a.min(b).min(c).min(d), a.max(b).max(c).max(d), ALL_REMAINDERS)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn number() -> impl Strategy<Value = i32> {
        prop_oneof![4 => -9..9, 4 => -200..200, 1 => any::<i32>(), 1 => i32::MAX - 70.., 1 => ..i32::MIN + 70]
    }

    fn set_of(members: &[i32]) -> Values {
        members.iter().copied().map(Values::exactly).reduce(Values::join).unwrap()
    }

    fn has(set: Option<Values>, value: i32) -> bool {
        set.and_then(|set| set.inside(value, value)) == Some(Values::exactly(value))
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 3000, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn no_operation_loses_a_member(
            left in prop::collection::vec(number(), 1..4),
            right in prop::collection::vec(number(), 1..3),
        ) {
            use BinaryOp::*;
            let (a, b) = (set_of(&left), set_of(&right));
            for &x in &left {
                let is_inside = (b.low..=b.high).contains(&x);
                let part = if is_inside { a.inside(b.low, b.high) } else { a.outside(b.low, b.high) };
                prop_assert!(has(part, x));
                prop_assert_ne!(a.is_within(b.low, b.high), Some(!is_inside));
                prop_assert!(has(Some(a.widened(a.low.min(b.low), a.high.max(b.high))), x));
                for op in [Add, Sub, Mul, Div, Rem, Xor, Lt] {
                    let results = Some(Values::apply(op, Type::INT, a, b));
                    prop_assert!(right.iter().all(|&y| has(results, apply(op, Type::INT, x, y))));
                }
            }
        }
    }

    #[test]
    fn a_widened_counter_keeps_its_stride() {
        let counter = set_of(&[1, -5]).widened(i32::MIN, 1);
        assert_eq!(counter.is_within(-8, -8), Some(false));
        assert_eq!(counter.is_within(-605, -605), None);
    }
}
