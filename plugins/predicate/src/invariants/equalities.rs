//! The polynomial equalities that some points share, as in Karr's analysis.
//!
//! The linear algebra is done modulo a prime, where no coefficient overflows. Those equalities
//! whose coefficients are small fractions there are the ones worth stating.

use slicecheck_sdk::ir::{BinaryOp, Type};
use slicecheck_smt::{Term, Terms};

use super::template::Feature;

const PRIME: i128 = (1 << 61) - 1;
const LARGEST_DENOMINATOR: i128 = 24;
const LARGEST_FACTOR: i128 = 1 << 21;
const LARGEST_CONSTANT: i128 = 1 << 40;
/// Only so many features are multiplied with each other.
const MOST_MULTIPLIED: usize = 7;

/// A product of up to two features, by their indexes.
type Monomial = [Option<usize>; 2];

/// That a sum of multiples of monomials is zero. The last factor is 1, and no other row has that
/// monomial.
#[derive(Clone)]
struct Row {
    factors: Vec<i128>,
    /// The same in small whole numbers, if there are such.
    whole: Option<Vec<i128>>,
}

#[derive(Clone)]
pub struct Equalities {
    /// By rising degree.
    monomials: Vec<Monomial>,
    /// By rising length.
    rows: Vec<Row>,
}

impl Equalities {
    /// All equalities at once, which no point satisfies.
    pub fn new(features: usize, is_quadratic: bool) -> Self {
        let mut monomials = vec![[None, None]];
        monomials.extend((0..features).map(|a| [Some(a), None]));
        for a in (0..features.min(MOST_MULTIPLIED)).filter(|_| is_quadratic) {
            monomials.extend((0..=a).map(|b| [Some(a), Some(b)]));
        }
        let unit = |length| Row::new((1..=length).map(|at| i128::from(at == length)).collect());
        Equalities { rows: (1..=monomials.len()).map(unit).collect(), monomials }
    }

    /// Keeps what also holds of a point. An equality that holds but for wrapping around stays.
    pub fn observe(&mut self, features: &[Feature], numbers: &[i128]) {
        let values = |number: &dyn Fn(usize) -> i128| -> Vec<i128> {
            let value = |it: &Monomial| it.iter().flatten().map(|&index| number(index)).product();
            self.monomials.iter().map(value).collect()
        };
        // An unsigned value near its limit is more likely to have wrapped around than to be large.
        let near_zero = |index: usize| match features[index].ty {
            ty if ty.bits >= 32 => ty.sign_extend(numbers[index] as u128),
            _ => numbers[index],
        };
        let (exact, reduced) = (values(&|index| numbers[index]), values(&near_zero));
        let error = |row: &Row| {
            let parts = row.factors.iter().zip(&reduced).filter(|part| *part.0 != 0);
            let error = || {
                parts.fold(0, |sum, (factor, value)| {
                    (sum + value % PRIME * factor).rem_euclid(PRIME)
                })
            };
            let Some(whole) = &row.whole else { return error() };
            let sum = whole
                .iter()
                .zip(&exact)
                .fold(0, |sum, (a, b)| a.wrapping_mul(*b).wrapping_add(sum));
            if sum as u128 & self.type_of(features, whole).mask() == 0 { 0 } else { error().max(1) }
        };
        let mut errors: Vec<i128> = self.rows.iter().map(error).collect();
        let Some(broken) = errors.iter().position(|&error| error != 0) else { return };
        let (pivot, scale) = (self.rows.remove(broken), inverse(errors.remove(broken)));
        for (row, error) in self.rows.iter_mut().zip(errors).filter(|it| it.1 != 0) {
            let (mut factors, multiple) = (std::mem::take(&mut row.factors), error * scale % PRIME);
            for (own, other) in factors.iter_mut().zip(&pivot.factors) {
                *own = (*own - multiple * other).rem_euclid(PRIME);
            }
            *row = Row::new(factors);
        }
    }

    /// The factors of those that are worth stating: not the multiples of linear ones, nor those
    /// that multiply a feature with few values.
    fn notable(&self, is_narrow: impl Fn(usize) -> bool) -> impl Iterator<Item = &[i128]> {
        let last = |factors: &[i128]| self.monomials[factors.len() - 1];
        let is_determined =
            move |feature| self.rows.iter().any(|row| last(&row.factors) == [Some(feature), None]);
        let is_telling = move |factors: &&[i128]| {
            let products =
                factors.iter().zip(&self.monomials).filter(|it| *it.0 != 0 && it.1[1].is_some());
            products
                .flat_map(|it| it.1.iter().flatten())
                .all(|&it| !is_narrow(it) && !is_determined(it))
        };
        self.rows.iter().filter_map(|row| row.whole.as_deref()).filter(is_telling)
    }

    pub fn has_products(&self, is_narrow: impl Fn(usize) -> bool) -> bool {
        self.notable(is_narrow).any(|factors| self.monomials[factors.len() - 1][1].is_some())
    }

    /// Adds them as conditions.
    pub fn conditions(
        &self,
        terms: &mut Terms,
        features: &[Feature],
        is_narrow: impl Fn(usize) -> bool,
        conditions: &mut Vec<Term>,
    ) {
        for whole in self.notable(is_narrow) {
            let ty = self.type_of(features, whole);
            let zero = terms.number(ty.bits, 0);
            let parts = whole.iter().zip(&self.monomials).filter(|part| *part.0 != 0);
            let sum = parts.fold(zero, |sum, (&factor, monomial)| {
                let product =
                    monomial.iter().flatten().fold(terms.number(ty.bits, 1), |product, &it| {
                        let value = features[it].widened(terms, ty.bits);
                        terms.binary(BinaryOp::Mul, ty, product, value)
                    });
                let factor = terms.number(ty.bits, factor as u128);
                let part = terms.binary(BinaryOp::Mul, ty, product, factor);
                terms.add(sum, part)
            });
            conditions.push(terms.equal(sum, zero));
        }
    }

    /// The type in which an equality is meant: as in C, that of its widest feature, or `int`.
    fn type_of(&self, features: &[Feature], factors: &[i128]) -> Type {
        let used = factors.iter().zip(&self.monomials).filter(|part| *part.0 != 0);
        let is_wide =
            used.flat_map(|part| part.1.iter().flatten()).any(|&it| features[it].ty.bits > 32);
        Type::unsigned(if is_wide { 64 } else { 32 })
    }
}

impl Row {
    fn new(factors: Vec<i128>) -> Row {
        let times = |denominator: i128| {
            let small = |(index, factor): (usize, &i128)| {
                let whole = (factor * denominator + PRIME / 2) % PRIME - PRIME / 2;
                (whole.abs() <= if index == 0 { LARGEST_CONSTANT } else { LARGEST_FACTOR })
                    .then_some(whole)
            };
            factors.iter().enumerate().map(small).collect()
        };
        Row { whole: (1..=LARGEST_DENOMINATOR).find_map(times), factors }
    }
}

/// By Fermat's little theorem.
fn inverse(value: i128) -> i128 {
    (0..61).rev().fold(1, |power, bit| {
        let square = power * power % PRIME;
        if (PRIME - 2) >> bit & 1 == 1 { square * value % PRIME } else { square }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The equalities of these points, as factors of 1, x, y, x², yx and y².
    fn equalities(is_quadratic: bool, points: impl Iterator<Item = [i128; 2]>) -> Vec<Vec<i128>> {
        let features = [Feature { term: Term::FALSE, ty: Type::INT }; 2];
        let mut equalities = Equalities::new(2, is_quadratic);
        points.for_each(|point| equalities.observe(&features, &point));
        equalities.rows.into_iter().filter_map(|row| row.whole).collect()
    }

    #[test]
    fn a_line_has_whole_factors() {
        assert_eq!(equalities(false, (0..5).map(|n| [3 * n, 2 * n + 1])), [[-3, -2, 3]]);
    }

    #[test]
    fn a_line_may_wrap_around() {
        let points = [[0, 1], [1, 2], [i32::MAX.into(), i32::MIN.into()]];
        assert_eq!(equalities(false, points.into_iter()), [[-1, -1, 1]]);
    }

    #[test]
    fn sums_of_numbers_lie_on_a_parabola() {
        assert_eq!(equalities(true, (0..9).map(|n| [n, n * (n + 1) / 2])), [[0, 1, -2, 1]]);
    }
}
