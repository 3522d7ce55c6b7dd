//! A short cut past lang-c for plain expressions: names and decimal numbers, with operators and
//! brackets. Generated programs consist of little else, and lang-c takes ten times as long for them.
//!
//! The spans of these trees count tokens.

use lang_c::ast::{
    BinaryOperator, BinaryOperatorExpression, Constant, Expression, Identifier, Integer,
    IntegerBase, IntegerSize, IntegerSuffix, UnaryOperator, UnaryOperatorExpression,
};
use lang_c::span::{Node, Span};

use super::bridge::TypedefWords;
use super::lexer::{Kind, Tokens};
use super::words;

/// A binary operator, with how tightly it binds; higher is tighter.
pub(super) fn infix(spelling: &[u8]) -> Option<(BinaryOperator, u8)> {
    Some(match spelling {
        b"||" => (BinaryOperator::LogicalOr, 1),
        b"&&" => (BinaryOperator::LogicalAnd, 2),
        b"|" => (BinaryOperator::BitwiseOr, 3),
        b"^" => (BinaryOperator::BitwiseXor, 4),
        b"&" => (BinaryOperator::BitwiseAnd, 5),
        b"==" => (BinaryOperator::Equals, 6),
        b"!=" => (BinaryOperator::NotEquals, 6),
        b"<" => (BinaryOperator::Less, 7),
        b">" => (BinaryOperator::Greater, 7),
        b"<=" => (BinaryOperator::LessOrEqual, 7),
        b">=" => (BinaryOperator::GreaterOrEqual, 7),
        b"<<" => (BinaryOperator::ShiftLeft, 8),
        b">>" => (BinaryOperator::ShiftRight, 8),
        b"+" => (BinaryOperator::Plus, 9),
        b"-" => (BinaryOperator::Minus, 9),
        b"*" => (BinaryOperator::Multiply, 10),
        b"/" => (BinaryOperator::Divide, 10),
        b"%" => (BinaryOperator::Modulo, 10),
        _ => return None,
    })
}

fn prefix(spelling: &[u8]) -> Option<UnaryOperator> {
    match spelling {
        b"-" => Some(UnaryOperator::Minus),
        b"!" => Some(UnaryOperator::Negate),
        _ => None,
    }
}

/// Finds and parses the plain parts of a function body.
#[derive(Clone, Copy)]
pub(super) struct Plain<'a> {
    pub tokens: &'a Tokens,
    pub typedef_words: &'a TypedefWords,
}

impl Plain<'_> {
    /// Whether the parentheses that open at a token are those of an `if`, and all in them is plain.
    pub fn is_condition(self, open: usize) -> bool {
        let is_test = self.tokens.before(open, 1) == b"if" && self.tokens.spelling(open) == b"(";
        is_test && self.end(open + 1) == Some(self.tokens.partner(open))
    }

    /// The condition that [`Plain::is_condition`] has found.
    pub fn condition(self, open: usize) -> Node<Expression> {
        self.expression(&mut (open + 1), 0)
    }

    /// The token after the statement `name = plain;`, if one starts here.
    pub fn after_assignment(self, start: usize) -> Option<usize> {
        let assigns = self.tokens.spelling(start + 1) == b"=" && self.is_name(start);
        let end = assigns.then(|| self.end(start + 2))??;
        (self.tokens.spelling(end) == b";").then_some(end + 1)
    }

    /// The assignment that [`Plain::after_assignment`] has found.
    pub fn assignment(self, start: usize) -> Node<Expression> {
        let value = self.expression(&mut (start + 2), 0);
        binary(self.atom(start), BinaryOperator::Assign, start + 1, value)
    }

    /// All the keywords that could stand in an expression are left to lang-c.
    fn is_name(self, at: usize) -> bool {
        let word = self.tokens.spelling(at);
        word.first().is_some_and(u8::is_ascii_alphabetic)
            && word.iter().all(|&byte| byte.is_ascii_alphanumeric() || byte == b'_')
            && !(words::is_type_keyword(word) || words::is_modifier(word) || word == b"sizeof")
            && !(words::is_asm(word) || self.typedef_words.contains(word))
    }

    fn is_decimal(self, at: usize) -> bool {
        let digits = self.tokens.spelling(at);
        matches!(digits, b"0" | [b'1'..=b'9', ..]) && digits.iter().all(u8::is_ascii_digit)
    }

    /// The token after the plain expression that starts here, if one does.
    fn end(self, mut at: usize) -> Option<usize> {
        let (mut open, mut wants_operand) = (0, true);
        loop {
            match self.tokens.spelling(at) {
                b"(" if wants_operand => open += 1,
                word if wants_operand && prefix(word).is_some() => {}
                _ if wants_operand && !self.is_name(at) && !self.is_decimal(at) => return None,
                _ if wants_operand => wants_operand = false,
                b"[" => (open, wants_operand) = (open + 1, true),
                b")" | b"]" if open > 0 => open -= 1,
                word if infix(word).is_some() => wants_operand = true,
                _ => return (open == 0).then_some(at),
            }
            at += 1;
        }
    }

    /// Reads on as long as the operators bind more tightly than `above`.
    fn expression(self, at: &mut usize, above: u8) -> Node<Expression> {
        let mut left = self.operand(at);
        while let Some((operator, level)) =
            infix(self.tokens.spelling(*at)).filter(|it| it.1 > above)
        {
            let place = *at;
            *at += 1;
            left = binary(left, operator, place, self.expression(at, level));
        }
        left
    }

    fn operand(self, at: &mut usize) -> Node<Expression> {
        let start = *at;
        *at += 1;
        if let Some(operator) = prefix(self.tokens.spelling(start)) {
            let (operator, operand) = (node(operator, start), Box::new(self.operand(at)));
            let unary = node(UnaryOperatorExpression { operator, operand }, start);
            return node(Expression::UnaryOperator(Box::new(unary)), start);
        }
        let is_group = self.tokens.is(start, Kind::Open);
        let mut operand = if is_group { self.up_to_bracket(at) } else { self.atom(start) };
        while self.tokens.spelling(*at) == b"[" {
            let place = *at;
            *at += 1;
            operand = binary(operand, BinaryOperator::Index, place, self.up_to_bracket(at));
        }
        operand
    }

    fn up_to_bracket(self, at: &mut usize) -> Node<Expression> {
        let inside = self.expression(at, 0);
        *at += 1;
        inside
    }

    fn atom(self, at: usize) -> Node<Expression> {
        let text = str::from_utf8(self.tokens.spelling(at)).unwrap_or_default();
        let atom = if self.tokens.is(at, Kind::Word) {
            Expression::Identifier(Box::new(node(Identifier { name: text.to_owned() }, at)))
        } else {
            let suffix =
                IntegerSuffix { size: IntegerSize::Int, unsigned: false, imaginary: false };
            let integer = Integer { base: IntegerBase::Decimal, number: text.into(), suffix };
            Expression::Constant(Box::new(node(Constant::Integer(integer), at)))
        };
        node(atom, at)
    }
}

fn node<T>(content: T, start: usize) -> Node<T> {
    Node::new(content, Span::span(start, start + 1))
}

fn binary(
    left: Node<Expression>,
    operator: BinaryOperator,
    place: usize,
    right: Node<Expression>,
) -> Node<Expression> {
    let (start, operator) = (left.span.start, node(operator, place));
    let whole = BinaryOperatorExpression { operator, lhs: Box::new(left), rhs: Box::new(right) };
    node(Expression::BinaryOperator(Box::new(node(whole, start))), start)
}
