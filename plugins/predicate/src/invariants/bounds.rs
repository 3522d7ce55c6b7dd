//! Bounds and remainders of sums.

use slicecheck_sdk::ir::{BinaryOp, Type};
use slicecheck_smt::{Term, Terms};

use super::template::{Feature, Form, Template};

/// Sums are taken in this type, so that those of `int`s do not wrap around.
const WIDE: Type = Type::signed(64);
/// An extreme that runs reach this often is taken for a real bound, and not for chance.
const CONVINCING: u32 = 3;
/// After this many steps from one threshold to the next, the steps double.
const SMALL_STEPS: u32 = 5;
/// Larger odd moduli come from having seen too few values.
const LARGEST_ODD_MODULUS: i128 = 31;

const MANY_VALUES: usize = 8;

/// An upper bound.
#[derive(Clone, Copy)]
struct Bound {
    /// `None` once it is given up.
    value: Option<i128>,
    /// How often it was reached since it last changed.
    hits: u32,
    steps: u32,
}

impl Bound {
    fn observe(&mut self, value: i128, thresholds: Option<&[i128]>) {
        match self.value {
            Some(bound) if bound == value => self.hits += 1,
            Some(bound) if bound < value => {
                (self.value, self.hits) = (Some(value), 1);
                thresholds.inspect(|thresholds| self.round(thresholds));
            }
            _ => {}
        }
    }

    fn round(&mut self, thresholds: &[i128]) {
        let next = thresholds.partition_point(|&it| self.value.is_none_or(|value| it < value));
        let skipped = (1 << self.steps.saturating_sub(SMALL_STEPS).min(20)) - 1;
        (self.value, self.steps) = (thresholds.get(next + skipped).copied(), self.steps + 1);
    }
}

/// What all values of a sum so far have in common.
#[derive(Clone)]
struct Range {
    /// For the sum and for its opposite.
    bounds: [Bound; 2],
    /// It divides all differences.
    modulus: i128,
    /// The first few that differ.
    values: Vec<i128>,
}

/// A [`Range`] for some of a template's first forms.
#[derive(Clone)]
pub struct Ranges(Vec<(usize, Range)>);

fn value(form: &Form, numbers: &[i128]) -> i128 {
    WIDE.sign_extend(
        form.iter().map(|&(index, factor)| factor * numbers[index]).sum::<i128>() as u128
    )
}

impl Ranges {
    /// What holds of one point. Only the forms of at most `longest` features are kept track of.
    pub fn of(template: &Template, longest: usize, numbers: &[i128]) -> Ranges {
        let range = |(index, (form, _)): (usize, &(Form, _))| {
            let first = value(form, numbers);
            let bounds = [first, -first].map(|it| Bound { value: Some(it), hits: 1, steps: 0 });
            (form.len() <= longest)
                .then_some((index, Range { bounds, modulus: 0, values: vec![first] }))
        };
        Ranges(template.forms.iter().enumerate().filter_map(range).collect())
    }

    /// Makes room for a point. Widening goes straight to a threshold, so that it ends.
    pub fn observe(&mut self, template: &Template, numbers: &[i128], widens: bool) {
        for (index, range) in &mut self.0 {
            let (form, thresholds) = &template.forms[*index];
            let value = value(form, numbers);
            range.bounds[0].observe(value, widens.then_some(thresholds));
            range.bounds[1].observe(-value, widens.then_some(thresholds));
            range.modulus = gcd(range.modulus, (value - range.values[0]).abs());
            if range.values.len() < MANY_VALUES && !range.values.contains(&value) {
                range.values.push(value);
            }
        }
    }

    /// Whether a feature has had so few values that any relation to it fits a parabola.
    pub fn is_narrow(&self, feature: usize) -> bool {
        self.0[feature].1.values.len() < MANY_VALUES
    }

    /// Rounds the bounds that the runs may have reached by chance.
    pub fn settle(&mut self, template: &Template) {
        for (index, range) in &mut self.0 {
            let doubtful = range.bounds.iter_mut().filter(|bound| bound.hits < CONVINCING);
            doubtful.for_each(|bound| bound.round(&template.forms[*index].1));
        }
    }

    /// Adds them as conditions, but for those that the ranges of single features imply.
    pub fn conditions(&self, terms: &mut Terms, template: &Template, conditions: &mut Vec<Term>) {
        for (index, range) in &self.0 {
            let form = &template.forms[*index].0;
            for (bound, sign) in range.bounds.iter().zip([1, -1]) {
                let greatest = |&(feature, factor): &(usize, i128)| {
                    let side = usize::from(factor * sign < 0);
                    let known = self.0[feature].1.bounds[side].value.filter(|_| form.len() > 1);
                    factor.abs() * known.unwrap_or(extreme(template.features[feature], side))
                };
                if let Some(bound) = bound.value.filter(|&it| it < form.iter().map(greatest).sum())
                {
                    conditions.push(at_most(terms, template, form, sign, bound));
                }
            }
            let is_implied = |it: &(usize, i128)| self.0[it.0].1.modulus % 2 == 0;
            match form[..] {
                [(feature, _)] => {
                    conditions.extend(remainders(terms, template.features[feature], range))
                }
                [_, (_, -1)] if range.modulus % 2 == 0 && !form.iter().all(is_implied) => {
                    let term = sum(terms, template, form);
                    conditions.extend(low_bits(terms, term, range));
                }
                _ => {}
            }
        }
    }
}

/// The greatest value of a feature's type, or, for side 1, the opposite of the least.
fn extreme(Feature { ty, .. }: Feature, side: usize) -> i128 {
    let least = if ty.is_signed() { -(ty.sign_bit() as i128) } else { 0 };
    [least + ty.mask() as i128, -least][side]
}

fn sum(terms: &mut Terms, template: &Template, form: &Form) -> Term {
    form.iter().fold(terms.number(WIDE.bits, 0), |sum, &(index, factor)| {
        let part = template.features[index].widened(terms, WIDE.bits);
        let factor = terms.number(WIDE.bits, factor as u128);
        let part = terms.binary(BinaryOp::Mul, WIDE, part, factor);
        terms.add(sum, part)
    })
}

/// `sign * form <= bound`, in the features' own type where that says the same.
fn at_most(terms: &mut Terms, template: &Template, form: &Form, sign: i128, bound: i128) -> Term {
    let feature = |index: usize| template.features[index];
    let (op, ty, a, b) = match form[..] {
        [(a, _)] => {
            let Feature { term, ty } = feature(a);
            (BinaryOp::Le, ty, term, terms.number(ty.bits, (sign * bound) as u128))
        }
        [(a, 1), (b, -1)] if feature(a).ty == feature(b).ty && (-1..=0).contains(&bound) => {
            let op = if bound == 0 { BinaryOp::Le } else { BinaryOp::Lt };
            (op, feature(a).ty, feature(a).term, feature(b).term)
        }
        _ => {
            let bound = terms.number(WIDE.bits, (sign * bound) as u128);
            (BinaryOp::Le, WIDE, sum(terms, template, form), bound)
        }
    };
    if sign == 1 { terms.binary(op, ty, a, b) } else { terms.binary(op, ty, b, a) }
}

/// That the lowest bits, in which no value has differed, stay as they are.
fn low_bits(terms: &mut Terms, term: Term, range: &Range) -> Option<Term> {
    let bits = range.modulus.trailing_zeros().min(255) as u8;
    (1..term.bits()).contains(&bits).then(|| {
        let (low, first) =
            (terms.extract(term, 0, bits), terms.number(bits, range.values[0] as u128));
        terms.equal(low, first)
    })
}

fn remainders(terms: &mut Terms, Feature { term, ty }: Feature, range: &Range) -> Vec<Term> {
    let mut conditions = Vec::from_iter(low_bits(terms, term, range));
    let odd = range.modulus >> range.modulus.trailing_zeros().min(127);
    if (3..=LARGEST_ODD_MODULUS).contains(&odd) && ty.bits >= 8 {
        let divisor = terms.number(ty.bits, odd as u128);
        let (remainder, rest) =
            (terms.binary(BinaryOp::Rem, ty, term, divisor), range.values[0].rem_euclid(odd));
        let [above, below] = [rest, rest - odd].map(|value| {
            let value = terms.number(ty.bits, value as u128);
            terms.equal(remainder, value)
        });
        conditions.push(if ty.is_signed() && rest > 0 { terms.or(above, below) } else { above });
    }
    conditions
}

fn gcd(a: i128, b: i128) -> i128 {
    if a == 1 || b == 0 { a } else { gcd(b, a % b) }
}
