//! Holds the simplifier and the translation to Z3 to the concrete semantics.

use std::time::Duration;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use slicecheck_sdk::semantics;

use super::*;
use crate::{Answer, Model, Session, Solver};

const WIDTHS: [u8; 8] = [1, 3, 8, 16, 32, 32, 64, 128];
const FLOAT_WIDTHS: [u8; 4] = [32, 64, 80, 128];
const BINARY: [BinaryOp; 14] = {
    use BinaryOp::*;
    [Add, Sub, Mul, Div, Eq, Ne, Lt, Le, Rem, Shl, Shr, And, Or, Xor]
};
const UNARY: [UnaryOp; 8] = {
    use UnaryOp::*;
    [Negate, Abs, Floor, Ceil, Truncate, Round, RoundEven, Sqrt]
};

/// Random terms, each with the value that the concrete semantics gives it.
#[derive(Default)]
struct Pool {
    terms: Terms,
    values: Vec<(Term, u128)>,
    leaves: Vec<(Term, u128)>,
}

/// One random construction: what to build, on which operands, and bits for a new value.
type Recipe = ([u8; 6], u128);

fn pick<T: Copy>(items: &[T], choice: u8) -> T {
    items[usize::from(choice) % items.len()]
}

impl Pool {
    fn operand(&mut self, ty: Type, choice: u8, random: u128) -> (Term, u128) {
        let fitting: Vec<_> = self.values.iter().filter(|it| it.0.bits() == ty.bits).collect();
        if !choice.is_multiple_of(4) && !fitting.is_empty() {
            return *fitting[fitting.len() - 1 - usize::from(choice / 4) % fitting.len().min(5)];
        }
        let mut edges =
            [0, 1, 2, 8, 0xf0, !0, !7, ty.sign_bit(), !ty.sign_bit(), random, random % 9];
        if ty.is_float() {
            let exact =
                |n: i32| semantics::unary(UnaryOp::Convert, Type::INT, ty, n as u32 as u128);
            edges[2] = exact(random as i32);
            edges[3] = semantics::binary(BinaryOp::Div, ty, exact(random as i8 as i32), exact(2));
            edges[4] = semantics::binary(BinaryOp::Div, ty, exact(1), 0);
        }
        let value = pick(&edges, (random >> 64) as u8 ^ choice) & ty.mask();
        if choice & 4 == 0 {
            return (self.terms.number(ty.bits, value), value);
        }
        self.leaves.push((self.terms.fresh(ty.bits), value));
        self.values.extend(self.leaves.last());
        self.leaves[self.leaves.len() - 1]
    }

    fn grow(&mut self, ([kind, op, ty, other, a, b], random): Recipe, floats: bool) {
        let type_for = |choice: u8| match choice % 4 {
            0 | 1 if floats => Type::float(pick(&FLOAT_WIDTHS, choice / 4)),
            0 | 2 => Type::signed(pick(&WIDTHS, choice / 4)),
            _ => Type::unsigned(pick(&WIDTHS, choice / 4)),
        };
        let (ty, to) = (type_for(ty), type_for(other));
        let ((a, x), (b, y)) =
            (self.operand(ty, a, random), self.operand(ty, b, random.reverse_bits()));
        let mut unary = |op, to| (self.terms.unary(op, ty, to, a), semantics::unary(op, ty, to, x));
        let made = match kind % 8 {
            0 | 1 => unary(UnaryOp::Convert, to),
            2 if ty.is_float() => unary(pick(&UNARY[..if ty.bits > 64 { 7 } else { 8 }], op), ty),
            2 => unary(pick(&[UnaryOp::Negate, UnaryOp::Not], op), ty),
            3 => {
                let (condition, holds) = self.operand(Type::BOOL, other, random);
                (self.terms.ite(condition, a, b), if holds == 1 { x } else { y })
            }
            _ => {
                let op = pick(&BINARY[..if ty.is_float() { 8 } else { 14 }], op);
                (self.terms.binary(op, ty, a, b), semantics::binary(op, ty, x, y))
            }
        };
        self.values.push(made);
    }

    fn from(recipes: Vec<Recipe>, floats: bool) -> Pool {
        let mut pool = Pool::default();
        recipes.into_iter().for_each(|recipe| pool.grow(recipe, floats));
        pool
    }
}

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

fn recipes(most: usize) -> impl Strategy<Value = Vec<Recipe>> {
    prop::collection::vec(any::<Recipe>(), 1..most)
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn simplified_terms_keep_their_values(recipes in recipes(120), floats: bool) {
        let pool = Pool::from(recipes, floats);
        let mut model = Model::from_leaves(pool.leaves.iter().copied());
        for &(term, value) in &pool.values {
            prop_assert_eq!(model.value(&pool.terms, term), value, "{:?}", pool.terms.node(term));
        }
    }
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn ranges_enclose_the_values_in_them(recipes in recipes(80), floats: bool, reach in 0..64u32) {
        let pool = Pool::from(recipes, floats);
        let leaves = pool.leaves.iter().copied().collect();
        for &(term, _) in &pool.values {
            let escapes = crate::solver::escapes(&pool.terms, term, &leaves, u64::MAX >> reach);
            prop_assert!(escapes.is_empty(), "{:?}", pool.terms.node(escapes[0]));
        }
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn z3_computes_what_the_machine_does(recipes in recipes(40), floats: bool) {
        let pool = Pool::from(recipes, floats);
        for (&(term, value), found) in pool.values.iter().zip(crate::solver::fold_in_z3(
            &pool.terms,
            &pool.leaves,
            pool.values.iter().map(|it| it.0),
        )) {
            prop_assert_eq!(found, Some(value), "{:?}", pool.terms.node(term));
        }
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn clauses_allow_just_the_values_that_the_machine_computes(recipes in recipes(40)) {
        let Pool { mut terms, values, leaves } = Pool::from(recipes, false);
        prop_assert_eq!(crate::solver::allowed(&mut terms, &leaves, &values), [true, false]);
    }

    #[test]
    fn integers_can_have_the_values_that_the_machine_computes(recipes in recipes(40)) {
        let Pool { mut terms, mut values, .. } = Pool::from(recipes, false);
        values.retain(|it| !it.0.is_constant() && terms.cone(&[it.0]).iter().all(|it| it.bits() <= 64));
        let pin = |(term, value): (Term, u128)| {
            let value = terms.number(term.bits(), value);
            terms.share(1, Node::Binary(BinaryOp::Eq, term.unsigned(), term, value))
        };
        let pins: Vec<Term> = values.into_iter().map(pin).collect();
        prop_assert!(crate::solver::has_integer_solution(&terms, &pins));
    }
}

#[test]
fn bytes_and_bit_fields_read_back_as_the_term_that_was_written() {
    let mut terms = Terms::default();
    let (word, field) = (terms.fresh(32), terms.fresh(5));
    let bytes = [0, 8, 16, 24].map(|low| terms.extract(word, low, 8));
    assert_eq!(bytes.into_iter().reduce(|low, high| terms.concat(high, low)), Some(word));

    let ty = word.unsigned();
    let [hole, shift, mask] = [!(31 << 7), 7, 31].map(|value| terms.number(32, value));
    let (wide, cleared) =
        (terms.zero_extend(field, 32), terms.binary(BinaryOp::And, ty, word, hole));
    let placed = terms.binary(BinaryOp::Shl, ty, wide, shift);
    let written = terms.binary(BinaryOp::Or, ty, cleared, placed);
    let lowered = terms.binary(BinaryOp::Shr, ty, written, shift);
    assert_eq!(terms.binary(BinaryOp::And, ty, lowered, mask), wide);
}

#[test]
fn a_polynomial_is_bounded_tightly() {
    let (mut terms, ty) = (Terms::default(), Type::float(32));
    let x = terms.fresh(32);
    let [zero, one, peak, above] =
        [0.0, 1.0, 0.2499, 0.2501f32].map(|it| terms.number(32, it.to_bits().into()));
    let rest = terms.binary(BinaryOp::Sub, ty, one, x);
    let product = terms.binary(BinaryOp::Mul, ty, x, rest);
    let [positive, reaches, exceeds] = [(zero, x), (peak, product), (above, product)]
        .map(|(a, b)| terms.binary(BinaryOp::Le, ty, a, b));
    let mut solve =
        |goal| Solver::default().solve(&mut terms, &[positive, goal], Duration::from_secs(60));
    assert!(matches!(solve(reaches), Answer::Sat(_)));
    assert!(matches!(solve(exceeds), Answer::Unsat));
}

#[test]
fn sums_cancel() {
    let mut terms = Terms::default();
    let (p, i) = (terms.fresh(64), terms.fresh(64));
    let next = terms.offset(i, 1);
    let [here, there] = [i, next].map(|index| {
        let scaled = terms.scale(index, 4);
        terms.add(scaled, p)
    });
    assert_eq!(terms.subtract(there, here), terms.number(64, 4));
}

#[test]
fn a_session_names_the_assumptions_that_clash_and_forgets_them() {
    // Integers go to the SAT solver, and floats to Z3.
    for ty in [Type::INT, Type::float(32)] {
        let mut terms = Terms::default();
        let (x, y, z) = (terms.fresh(32), terms.fresh(32), terms.fresh(32));
        let [below, above, other] =
            [(x, y), (y, x), (z, x)].map(|(a, b)| terms.binary(BinaryOp::Lt, ty, a, b));
        let (mut session, limit) = (Session::default(), Duration::from_secs(60));
        session.assert(below);
        assert!(matches!(session.check(&mut terms, &[other, above], limit), Answer::Unsat));
        assert_eq!(session.core(), [above]);
        assert!(matches!(session.check(&mut terms, &[other], limit), Answer::Sat(_)));
    }
}
