//! Finds parentheses that change nothing. lang-c copies an expression once for each pair around
//! it, and generated programs put a pair around every operator.

use std::ops::Range;

use super::lexer::{Kind, Tokens};
use super::plain;

/// How tightly an operator binds; higher is tighter. Prefix operators count as their binary twins,
/// which errs towards keeping parentheses.
fn precedence(operator: &[u8]) -> Option<u8> {
    plain::infix(operator).map(|(_, level)| level)
}

/// What stands directly inside a pair of brackets.
#[derive(Clone, Copy)]
struct Contents {
    loosest: u8,
    /// Whether it cannot be a type or a declarator.
    is_expression: bool,
}

impl Contents {
    const EMPTY: Contents = Contents { loosest: u8::MAX, is_expression: false };

    fn add(&mut self, other: Contents) {
        self.loosest = self.loosest.min(other.loosest);
        self.is_expression |= other.is_expression;
    }

    fn stands_alone_between(self, left: &[u8], right: &[u8]) -> bool {
        let binds_tighter = |operator| precedence(operator).is_some_and(|p| p <= self.loosest);
        // `&&` and `||` are associative, so the left one may bind as tightly as the contents.
        self.is_expression
            && (1..u8::MAX).contains(&self.loosest)
            && (left == b"(" || matches!(left, b"&&" | b"||") && binds_tighter(left))
            && (right == b")" || binds_tighter(right))
    }
}

/// For each token of a balanced range, whether it is a parenthesis that can be left out.
pub(super) fn redundant(tokens: &Tokens, range: Range<usize>) -> Vec<bool> {
    let mut redundant = vec![false; range.len()];
    let mut outer = Vec::new();
    let mut contents = Contents::EMPTY;
    for index in range.clone() {
        let spelling = tokens.spelling(index);
        match tokens.list[index].kind {
            Kind::Open => outer.push(std::mem::replace(&mut contents, Contents::EMPTY)),
            Kind::Close => {
                let inner =
                    std::mem::replace(&mut contents, outer.pop().unwrap_or(Contents::EMPTY));
                let open = tokens.partner(index);
                let (left, right) = (tokens.before(open, 1), tokens.spelling(index + 1));
                if spelling == b")" && inner.stands_alone_between(left, right) {
                    redundant[open - range.start] = true;
                    redundant[index - range.start] = true;
                    contents.add(inner);
                }
            }
            Kind::Number => contents.is_expression = true,
            Kind::Operator if !matches!(spelling, b"." | b"->" | b"!" | b"~") => {
                let loosest = precedence(spelling).unwrap_or(0);
                contents.add(Contents { loosest, is_expression: spelling != b"*" });
            }
            _ => {}
        }
    }
    redundant
}
