//! Deciding queries in the theory of integers, with every wrap-around spelled out. Sums,
//! comparisons and remainders that take seconds as circuits often take a millisecond this way.

use rustc_hash::{FxHashMap, FxHashSet};
use slicecheck_sdk::ir::{BinaryOp, Type, UnaryOp};
use z3::ast::{Bool, Int};
use z3::{Params, SatResult};

use super::circuit::Circuit;
use super::{Assignment, Limit, Outcome, backend};
use crate::{Leaf, Node, Term, Terms};

/// Z3's own measure of the work that a query may take: a few tenths of a second.
const EFFORT: u32 = 600_000;
/// Z3's incremental solver slows down with all that it has seen, so it is replaced this often.
const QUERIES_PER_SOLVER: usize = 200;
/// A number beyond this is wrapped at once, so that bounds can be added without overflow.
const HUGE: i128 = 1 << 100;

/// A solver for integers, started when it is first needed.
#[derive(Default)]
pub(super) struct Integers {
    z3: Option<z3::Solver>,
    queries: usize,
    pub core: Vec<Term>,
}

/// Whether a query computes in a way that circuits are poor at, and has none of the addresses,
/// floats and pieced-together values that integers are poor at.
fn is_arithmetic(terms: &Terms, cone: &[Term]) -> bool {
    let computes = |&term: &Term| match terms.node(term) {
        Node::Binary(BinaryOp::Add, .., b) => !b.is_constant(),
        Node::Binary(BinaryOp::Mul | BinaryOp::Div | BinaryOp::Rem, ..) => true,
        _ => false,
    };
    let fits = |&term: &Term| match terms.node(term) {
        Node::Leaf(Leaf::Base(_)) => false,
        Node::Concat(high, low, _) if !high.is_constant() && !low.is_constant() => false,
        node => term.bits() <= 64 && !node.is_float(),
    };
    cone.iter().any(computes) && cone.iter().all(fits)
}

impl Integers {
    /// Decides conditions with their cone, unless they are not arithmetic. After `Unsat`, `core`
    /// has those of the last `assumed` ones that it took.
    pub fn decide(
        &mut self,
        terms: &Terms,
        (roots, assumed): (&[Term], usize),
        cone: &[Term],
        limit: &Limit,
    ) -> Outcome {
        if !is_arithmetic(terms, cone) {
            return Outcome::Unknown;
        }
        let outcome = self.ask_z3(terms, roots.split_at(roots.len() - assumed), cone, limit);
        let Outcome::Sat(assignment) = &outcome else { return outcome };
        let mut circuit = Circuit::new(terms, roots, cone);
        circuit.assign(assignment);
        if circuit.is_satisfied() { outcome } else { Outcome::Unknown }
    }

    /// Bitwise operators yield any value here, so an assignment must be checked.
    fn ask_z3(
        &mut self,
        terms: &Terms,
        (assertions, assumptions): (&[Term], &[Term]),
        cone: &[Term],
        limit: &Limit,
    ) -> Outcome {
        self.queries += 1;
        self.z3.take_if(|_| self.queries.is_multiple_of(QUERIES_PER_SOLVER));
        let solver = self.z3.get_or_insert_with(z3::Solver::new);
        let mut params = Params::new();
        params.set_u32("timeout", (limit.left() / 2).as_millis().clamp(1, 1 << 30) as u32);
        params.set_u32("rlimit", EFFORT);
        solver.set_params(&params);
        solver.push();
        let mut numbers = Numbers::new(terms, cone);
        assertions.iter().for_each(|&root| solver.assert(numbers.truth(root)));
        numbers.ranges.iter().for_each(|range| solver.assert(range));
        let literals: Vec<Bool> = assumptions.iter().map(|_| Bool::fresh_const("a")).collect();
        for (literal, &assumption) in literals.iter().zip(assumptions) {
            solver.assert(literal.implies(numbers.truth(assumption)));
        }
        let outcome = match solver.check_assumptions(&literals) {
            SatResult::Unsat => {
                self.core = backend::core(solver, assumptions, &literals);
                Outcome::Unsat
            }
            SatResult::Unknown => Outcome::Unknown,
            SatResult::Sat => solver
                .get_model()
                .and_then(|model| numbers.assignment(&model, cone))
                .map_or(Outcome::Unknown, Outcome::Sat),
        };
        solver.pop(1);
        self.z3.take_if(|_| matches!(outcome, Outcome::Unknown));
        outcome
    }
}

/// An integer with its bounds.
#[derive(Clone)]
struct Number {
    value: Int,
    low: i128,
    high: i128,
}

impl Number {
    fn constant(value: i128) -> Number {
        Number { value: Int::from_i128(value), low: value, high: value }
    }

    fn plus(&self, other: &Number) -> Number {
        let value = Int::add(&[&self.value, &other.value]);
        Number { value, low: self.low + other.low, high: self.high + other.high }
    }

    fn times(&self, other: &Number, bits: u8) -> Number {
        let fits = self.magnitude().checked_mul(other.magnitude()).is_some_and(|it| it < HUGE);
        let [a, b] = [self, other].map(|it| if fits { it.clone() } else { it.wrap(bits, true) });
        let corners = [a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high];
        let (low, high) = corners.iter().fold((corners[0], corners[0]), |(low, high), &corner| {
            (low.min(corner), high.max(corner))
        });
        Number { value: Int::mul(&[a.value, b.value]), low, high }.tamed(bits)
    }

    fn magnitude(&self) -> i128 {
        self.high.max(-self.low)
    }

    fn tamed(self, bits: u8) -> Number {
        if self.magnitude() < HUGE { self } else { self.wrap(bits, true) }
    }

    /// The number that equals it modulo the width, and lies in the signed or the unsigned range.
    fn wrap(&self, bits: u8, signed: bool) -> Number {
        let period = 1 << bits;
        let low = if signed { -period / 2 } else { 0 };
        let high = low + period - 1;
        if self.low >= low && self.high <= high {
            return self.clone();
        } else if self.low == self.high {
            return Number::constant((self.low - low).rem_euclid(period) + low);
        }
        let shifted = |value: &Int, by: i128| Int::add(&[value, &Int::from_i128(by)]);
        let mut value = self.value.clone();
        if self.low < low - period || self.high > high + period {
            value = shifted(&shifted(&value, -low).modulo(Int::from_i128(period)), low);
            return Number { value, low, high };
        }
        if self.low < low {
            value = self.value.lt(Int::from_i128(low)).ite(&shifted(&self.value, period), &value);
        }
        if self.high > high {
            value = self.value.gt(Int::from_i128(high)).ite(&shifted(&self.value, -period), &value);
        }
        Number { value, low, high }
    }

    /// The quotient, rounded towards zero, or the remainder that goes with it.
    fn divided(&self, op: BinaryOp, divisor: i128) -> Number {
        let by = Int::from_i128(divisor);
        let apply = |it: &Int| if op == BinaryOp::Div { it.div(&by) } else { it.modulo(&by) };
        let mut value = apply(&self.value);
        if self.low < 0 {
            let negative = apply(&self.value.unary_minus()).unary_minus();
            value = self.value.lt(Int::from_i64(0)).ite(&negative, &value);
        }
        match op {
            BinaryOp::Div => Number { value, low: self.low / divisor, high: self.high / divisor },
            _ => Number { value, low: self.low.clamp(1 - divisor, 0), high: divisor - 1 },
        }
    }
}

/// The terms of one query as integers that equal them modulo their widths.
struct Numbers<'t> {
    terms: &'t Terms,
    /// The terms that are mostly read as unsigned, and so are best kept in that range.
    unsigned: FxHashSet<Term>,
    numbers: FxHashMap<Term, Number>,
    truths: FxHashMap<Term, Bool>,
    ranges: Vec<Bool>,
}

impl<'t> Numbers<'t> {
    fn new(terms: &'t Terms, cone: &[Term]) -> Self {
        let (numbers, truths, ranges) = Default::default();
        let mut this = Numbers { terms, unsigned: unsigned(terms, cone), numbers, truths, ranges };
        for &term in cone {
            if let Some(truth) = this.logic(term) {
                this.truths.insert(term, truth);
            } else {
                let number = this.arithmetic(term).unwrap_or_else(|| this.unknown(term));
                this.numbers.insert(term, number.tamed(term.bits()));
            }
        }
        this
    }

    fn assignment(&mut self, model: &z3::Model, cone: &[Term]) -> Option<Assignment> {
        let leaves = cone.iter().filter(|&&term| matches!(self.terms.node(term), Node::Leaf(_)));
        let value = |&leaf: &Term| {
            let value = model.eval(&self.number(leaf).value, true)?;
            let value = value.as_i64().map(i128::from).or(value.as_u64().map(i128::from))?;
            Some((leaf, value as u128 & leaf.unsigned().mask()))
        };
        leaves.map(value).collect()
    }

    fn truth(&self, term: Term) -> Bool {
        let from_number = || self.view(term, false).value.eq(Int::from_i64(1));
        self.truths.get(&term).cloned().unwrap_or_else(from_number)
    }

    fn number(&self, term: Term) -> Number {
        match (self.terms.constant(term), self.truths.get(&term)) {
            (Some(value), _) => Number::constant(term.unsigned().sign_extend(value)),
            (_, Some(truth)) => {
                Number { value: truth.ite(&Int::from_i64(1), &Int::from_i64(0)), low: 0, high: 1 }
            }
            _ => self.numbers[&term].clone(),
        }
    }

    fn view(&self, term: Term, signed: bool) -> Number {
        self.number(term).wrap(term.bits(), signed)
    }

    fn logic(&self, term: Term) -> Option<Bool> {
        Some(match self.terms.node(term) {
            _ if term.bits() != 1 => return None,
            Node::Leaf(_) => Bool::fresh_const("b"),
            Node::Unary(UnaryOp::Not, .., a) => self.truth(a).not(),
            Node::Binary(BinaryOp::And, _, a, b) => Bool::and(&[self.truth(a), self.truth(b)]),
            Node::Binary(BinaryOp::Xor, _, a, b) => self.truth(a).xor(self.truth(b)),
            Node::Ite(condition, a, b) => self.truth(condition).ite(&self.truth(a), &self.truth(b)),
            Node::Binary(BinaryOp::Eq, _, a, b) => {
                let signed = a.bits() >= 8 && !self.unsigned.contains(&a);
                self.view(a, signed).value.eq(self.view(b, signed).value)
            }
            Node::Binary(BinaryOp::Lt, ty, a, b) => {
                self.view(a, ty.is_signed()).value.lt(self.view(b, ty.is_signed()).value)
            }
            _ => return None,
        })
    }

    fn arithmetic(&self, term: Term) -> Option<Number> {
        let bits = term.bits();
        Some(match self.terms.node(term) {
            Node::Unary(UnaryOp::Not, .., a) => {
                let minus_one = Number::constant(-1);
                self.number(a).times(&minus_one, bits).plus(&minus_one)
            }
            Node::Unary(UnaryOp::Convert, .., a) => self.view(a, true),
            Node::Binary(BinaryOp::Add, _, a, b) => self.number(a).plus(&self.number(b)),
            Node::Binary(BinaryOp::Mul, _, a, b) => self.product(a, b),
            Node::Binary(op @ (BinaryOp::Div | BinaryOp::Rem), ty, a, b) => {
                let divisor = self.view(b, ty.is_signed());
                (divisor.low == divisor.high && divisor.low > 0)
                    .then(|| self.view(a, ty.is_signed()).divided(op, divisor.low))?
            }
            Node::Extract(a, 0) => self.number(a),
            Node::Extract(a, at) => {
                let Number { value, low, high } = self.number(a);
                Number {
                    value: value.div(Int::from_i128(1 << at)),
                    low: low >> at,
                    high: high >> at,
                }
            }
            Node::Concat(high, low, at) => self
                .number(high)
                .times(&Number::constant(1 << at), bits)
                .plus(&self.view(low, false)),
            Node::Ite(condition, a, b) => {
                let [a, b] = [a, b].map(|side| self.view(side, !self.unsigned.contains(&term)));
                let value = self.truth(condition).ite(&a.value, &b.value);
                Number { value, low: a.low.min(b.low), high: a.high.max(b.high) }
            }
            _ => return None,
        })
    }

    /// Multiplied out, so that equal polynomials look alike.
    fn product(&self, a: Term, b: Term) -> Number {
        let bits = a.bits();
        if b.is_constant() {
            return self.number(a).times(&self.number(b), bits);
        }
        let [a, b] = [a, b].map(|factor| {
            let sum = self.terms.linear(factor);
            let constant = |value| Number::constant(factor.unsigned().sign_extend(value));
            let parts = sum.parts.iter().map(|it| self.number(it.0).times(&constant(it.1), bits));
            parts.chain((sum.constant != 0).then(|| constant(sum.constant))).collect::<Vec<_>>()
        });
        let products = a.iter().flat_map(|a| b.iter().map(|b| a.times(b, bits)));
        products.fold(Number::constant(0), |sum, product| sum.plus(&product))
    }

    fn unknown(&mut self, term: Term) -> Number {
        let ty = Type::unsigned(term.bits());
        let low = if self.unsigned.contains(&term) { 0 } else { -(ty.sign_bit() as i128) };
        let (value, high) = (Int::fresh_const("n"), low + ty.mask() as i128);
        self.ranges.extend([value.ge(Int::from_i128(low)), value.le(Int::from_i128(high))]);
        Number { value, low, high }
    }
}

/// The terms that flow into unsigned operators, and those that are computed from them.
fn unsigned(terms: &Terms, cone: &[Term]) -> FxHashSet<Term> {
    let mut unsigned = FxHashSet::default();
    let keeps_sign =
        |node| matches!(node, Node::Binary(BinaryOp::Add | BinaryOp::Mul, ..) | Node::Ite(..));
    for &term in cone.iter().rev() {
        let node = terms.node(term);
        let reads_unsigned = match node {
            Node::Binary(BinaryOp::Lt | BinaryOp::Div | BinaryOp::Rem, ty, ..) => !ty.is_signed(),
            Node::Concat(..) => true,
            _ => keeps_sign(node) && unsigned.contains(&term),
        };
        unsigned.extend(node.operands().filter(|it| reads_unsigned && !it.is_constant()));
    }
    for &term in cone {
        let node = terms.node(term);
        if keeps_sign(node) && node.operands().any(|it| unsigned.contains(&it)) {
            unsigned.insert(term);
        }
    }
    unsigned
}

/// Whether the translation to integers finds that some conditions can hold.
#[cfg(test)]
pub(crate) fn has_integer_solution(terms: &Terms, roots: &[Term]) -> bool {
    let limit = &Limit::new(std::time::Duration::MAX, None);
    let outcome = Integers::default().ask_z3(terms, (roots, &[]), &terms.cone(roots), limit);
    matches!(outcome, Outcome::Sat(_))
}
