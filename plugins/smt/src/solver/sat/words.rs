//! Integer operators as circuits. A word has its least significant bit first.

use slicecheck_sdk::ir::{BinaryOp, Type, UnaryOp};

use super::gates::{Bit, Gates};
use crate::Node;

pub(super) type Word = Vec<Bit>;

fn number(width: usize, value: u128) -> Word {
    (0..width).map(|at| Bit::FALSE.negated_if(value >> at & 1 == 1)).collect()
}

fn flipped(word: &[Bit]) -> Word {
    word.iter().map(|&bit| !bit).collect()
}

impl Gates {
    /// The value of a node that does not compute on floats.
    pub fn node(&mut self, width: usize, node: Node<&[Bit]>) -> Word {
        match node {
            Node::Constant(value) => number(width, value),
            Node::Leaf(_) => (0..width).map(|_| self.input()).collect(),
            Node::Unary(UnaryOp::Not, .., a) => flipped(a),
            Node::Unary(.., a) => (0..width).map(|at| a[at.min(a.len() - 1)]).collect(),
            Node::Binary(op, ty, a, b) => self.binary(op, ty, a, b),
            Node::Extract(a, low) => a[low.into()..][..width].to_vec(),
            Node::Concat(high, low, _) => [low, high].concat(),
            Node::Ite(condition, a, b) => self.either(condition[0], a, b),
        }
    }

    fn binary(&mut self, op: BinaryOp, ty: Type, a: &[Bit], b: &[Bit]) -> Word {
        let pairs = a.iter().copied().zip(b.iter().copied());
        let sign = |word: &[Bit]| if ty.is_signed() { word[word.len() - 1] } else { Bit::FALSE };
        match op {
            BinaryOp::And => pairs.map(|(a, b)| self.all([a, b])).collect(),
            BinaryOp::Or => pairs.map(|(a, b)| self.or(a, b)).collect(),
            BinaryOp::Xor => pairs.map(|(a, b)| self.xor(a, b)).collect(),
            BinaryOp::Eq => {
                let same: Word = pairs.map(|(a, b)| !self.xor(a, b)).collect();
                vec![self.all(same)]
            }
            BinaryOp::Lt => vec![self.less(a, b, ty.is_signed())],
            BinaryOp::Add => self.add(a, b, Bit::FALSE).0,
            BinaryOp::Mul => self.multiply(a, b),
            BinaryOp::Div | BinaryOp::Rem => {
                let [dividend, divisor] = [a, b].map(|word| self.negative_if(sign(word), word));
                let (quotient, remainder) = self.divide(&dividend, &divisor);
                if op == BinaryOp::Rem {
                    return self.negative_if(sign(a), &remainder);
                }
                let (is_negative, is_undefined) =
                    (self.xor(sign(a), sign(b)), self.all(flipped(b)));
                let quotient = self.negative_if(is_negative, &quotient);
                self.either(is_undefined, &number(a.len(), 0), &quotient)
            }
            BinaryOp::Shr => self.shift_right(a.to_vec(), b, sign(a)),
            BinaryOp::Shl => {
                let mirrored = self.shift_right(a.iter().rev().copied().collect(), b, Bit::FALSE);
                mirrored.into_iter().rev().collect()
            }
            BinaryOp::Sub | BinaryOp::Ne | BinaryOp::Le => unreachable!("{op:?} is rewritten"),
        }
    }

    fn either(&mut self, condition: Bit, a: &[Bit], b: &[Bit]) -> Word {
        a.iter().zip(b).map(|(&a, &b)| self.choice(condition, a, b)).collect()
    }

    fn less(&mut self, a: &[Bit], b: &[Bit], is_signed: bool) -> Bit {
        (0..a.len()).fold(Bit::FALSE, |below, at| {
            let is_sign = is_signed && at + 1 == a.len();
            self.majority([a[at].negated_if(!is_sign), b[at].negated_if(is_sign), below])
        })
    }

    /// The sum, and the carry out of it.
    fn add(&mut self, a: &[Bit], b: &[Bit], mut carry: Bit) -> (Word, Bit) {
        let place = |(&a, &b)| {
            let half = self.xor(a, b);
            let sum = self.xor(half, carry);
            carry = self.majority([a, b, carry]);
            sum
        };
        (a.iter().zip(b).map(place).collect(), carry)
    }

    fn negative_if(&mut self, condition: Bit, word: &[Bit]) -> Word {
        let flipped: Word = word.iter().map(|&bit| self.xor(bit, condition)).collect();
        self.add(&flipped, &number(word.len(), 0), condition).0
    }

    fn multiply(&mut self, a: &[Bit], b: &[Bit]) -> Word {
        let rows = |word: &[Bit]| word.iter().filter(|&&bit| bit != Bit::FALSE).count();
        let opposite = self.negative_if(Bit::TRUE, b);
        // Subtraction is written as a product with -1, which would take a row for every bit.
        if rows(&opposite) < rows(b) {
            let product = self.multiply(a, &opposite);
            return self.negative_if(Bit::TRUE, &product);
        }
        let mut product = number(a.len(), 0);
        for (at, &factor) in b.iter().enumerate().filter(|it| *it.1 != Bit::FALSE) {
            let row: Word = a[..a.len() - at].iter().map(|&bit| self.all([bit, factor])).collect();
            let (sum, _) = self.add(&product[at..], &row, Bit::FALSE);
            product[at..].copy_from_slice(&sum);
        }
        product
    }

    /// Long division without signs: the quotient and the remainder.
    fn divide(&mut self, dividend: &[Bit], divisor: &[Bit]) -> (Word, Word) {
        let (mut quotient, mut rest) = (dividend.to_vec(), Word::new());
        for at in (0..dividend.len()).rev() {
            rest.insert(0, dividend[at]);
            let (low, high) = divisor.split_at(rest.len());
            let (difference, is_enough) = self.add(&rest, &flipped(low), Bit::TRUE);
            quotient[at] = self.all(flipped(high).into_iter().chain([is_enough]));
            rest = self.either(quotient[at], &difference, &rest);
        }
        (quotient, rest)
    }

    /// The count is taken modulo the width.
    fn shift_right(&mut self, mut word: Word, count: &[Bit], filling: Bit) -> Word {
        let width = word.len();
        let (_, count) = match width.is_power_of_two() {
            true => (Word::new(), count.to_vec()),
            false => self.divide(count, &number(count.len(), width as u128)),
        };
        for (stage, &bit) in count.iter().enumerate().take_while(|it| 1 << it.0 < width) {
            let moved = |at: usize| word.get(at + (1 << stage)).copied().unwrap_or(filling);
            word = self.either(bit, &(0..width).map(moved).collect::<Word>(), &word);
        }
        word
    }
}
