//! Every operator on ranges includes what the concrete semantics gives.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use slicecheck_sdk::semantics;

use super::*;

const OPS: [BinaryOp; 10] = {
    use BinaryOp::*;
    [Add, Sub, Mul, Div, Rem, Shl, Shr, And, Or, Xor]
};

fn types() -> impl Strategy<Value = Type> {
    let widths = prop::sample::select(vec![1, 8, 8, 32, 64]);
    (widths, any::<bool>()).prop_map(|(bits, signed)| {
        if signed && bits > 1 { Type::signed(bits) } else { Type::unsigned(bits) }
    })
}

fn numbers() -> impl Strategy<Value = u64> {
    let near = |centre: u64| (-9i64..9).prop_map(move |offset| centre.wrapping_add_signed(offset));
    prop_oneof![near(0), near(0), near(1 << 7), near(1 << 31), near(1 << 63), any::<u64>()]
}

/// A value, and how far a set around it reaches down and up.
fn members() -> impl Strategy<Value = (u64, u64, u64)> {
    let reach = || prop_oneof![Just(0), 0..12u64, any::<u64>()];
    (numbers(), reach(), reach())
}

fn around(ty: Type, (value, down, up): (u64, u64, u64)) -> (u128, Known<Range>) {
    let cut = |bits: u64| i128::from(bits & ty.mask() as u64);
    (cut(value) as u128, hull(ty, vec![(cut(value) - cut(down), cut(value) + cut(up))]).unwrap())
}

fn contains(ty: Type, set: Known<Range>, value: u128) -> bool {
    match set {
        Known::Any => true,
        Known::Exactly(bits) => value == bits.into(),
        Known::Within(range) => {
            value.wrapping_sub(range.first.into()) & ty.mask() <= range.span.into()
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 4000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn binary_operators_are_sound(ty in types(), a in members(), b in members()) {
        let ((a, left), (b, right)) = (around(ty, a), around(ty, b));
        for op in OPS {
            prop_assert!(contains(ty, Range::binary(op, ty, left, right), semantics::binary(op, ty, a, b)), "{op:?}");
        }
    }

    #[test]
    fn unary_operators_are_sound(from in types(), to in types(), a in members()) {
        let (a, set) = around(from, a);
        for (op, to) in [(UnaryOp::Convert, to), (UnaryOp::Negate, from), (UnaryOp::Not, from)] {
            prop_assert!(contains(to, Range::unary(op, from, to, set), semantics::unary(op, from, to, a)), "{op:?}");
        }
    }

    #[test]
    fn narrowing_keeps_the_values_in_relation(ty in types(), a in members(), b in members()) {
        let ((a, left), (b, right)) = (around(ty, a), around(ty, b));
        let (less, greater) = (semantics::binary(BinaryOp::Lt, ty, a, b) == 1, semantics::binary(BinaryOp::Lt, ty, b, a) == 1);
        let relations = [
            (Relation::Eq, a == b), (Relation::Ne, a != b), (Relation::Lt, less),
            (Relation::Le, !greater), (Relation::Gt, greater), (Relation::Ge, !less),
        ];
        for (relation, _) in relations.into_iter().filter(|&(_, holds)| holds) {
            prop_assert!(Range::narrow(ty, left, relation, right).is_some_and(|set| contains(ty, set, a)), "{relation:?}");
        }
    }

    #[test]
    fn widening_loses_no_value(ty in types(), a in members(), marks in prop::collection::btree_set(-300i128..300, 0..4)) {
        let (a, set) = around(ty, a);
        prop_assert!(contains(ty, Range::widen(ty, set, &Vec::from_iter(marks)), a));
    }
}

#[test]
fn a_number_that_is_not_zero_is_not_zero() {
    let nonzero = Range::narrow(Type::INT, Known::Any, Relation::Ne, Known::Exactly(0)).unwrap();
    let wide = Range::unary(UnaryOp::Convert, Type::INT, Type::unsigned(32), nonzero);
    assert_eq!(Range::narrow(Type::unsigned(32), wide, Relation::Eq, Known::Exactly(0)), None);
}

#[test]
fn widening_stops_at_the_neighbours_of_landmarks() {
    let widened = Range::widen(Type::INT, Known::Exactly(7), &[0, 100]);
    assert_eq!(segments(Type::INT, widened).collect::<Vec<_>>(), [(1, 99)]);
    assert_eq!(Range::widen(Type::INT, Known::Exactly(100), &[0, 100]), Known::Exactly(100));
}
