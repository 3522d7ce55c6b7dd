//! Limits on nesting. They bound the depth of every recursion over the syntax tree, and the time
//! that lang-c spends backtracking.

use super::lexer::{Fault, Kind, Tokens};

/// Brackets of all kinds.
const MAX_BRACKETS: usize = 1024;
/// Square brackets alone: lang-c's time doubles with each one inside a type.
const MAX_SQUARE_BRACKETS: usize = 12;
/// Operators of one expression, branches of one `else if` chain, labels of one statement.
const MAX_CHAIN: usize = 30_000;

/// A bound on the height of the syntax tree inside one pair of brackets.
#[derive(Default)]
struct Level {
    statements: usize,
    operators: usize,
    /// The highest bracketed part of the current statement.
    inner: usize,
    highest: usize,
}

pub(super) fn check(tokens: &Tokens) -> Result<(), Fault> {
    let mut outer = Vec::new();
    let mut level = Level::default();
    let mut squares = 0;
    for (index, token) in tokens.list.iter().enumerate() {
        let spelling = tokens.spelling(index);
        match (token.kind, spelling) {
            (Kind::Open, _) => {
                squares += usize::from(spelling == b"[");
                level.operators += 1;
                outer.push(std::mem::take(&mut level));
            }
            (Kind::Close, _) => {
                squares -= usize::from(spelling == b"]");
                let inner = level.highest;
                level = outer.pop().unwrap_or_default();
                level.inner = level.inner.max(inner);
            }
            (Kind::Word, b"if" | b"while" | b"for" | b"do" | b"switch") | (_, b":") => {
                level.statements += 1;
            }
            (_, b"," | b"else") => level.operators = 0,
            (Kind::Operator, _) | (_, b"sizeof") => level.operators += 1,
            _ => {}
        }
        level.highest = level.highest.max(level.statements + level.operators + level.inner);
        if matches!(spelling, b";" | b"}") && tokens.spelling(index + 1) != b"else" {
            level = Level { highest: level.highest, ..Level::default() };
        }
        let (what, limit) = match () {
            () if outer.len() > MAX_BRACKETS => ("brackets", MAX_BRACKETS),
            () if squares > MAX_SQUARE_BRACKETS => ("square brackets", MAX_SQUARE_BRACKETS),
            () if level.highest > MAX_CHAIN => ("operators and statements", MAX_CHAIN),
            () => continue,
        };
        return Err((
            token.start as usize,
            format!("the nesting of {what} is over the limit of {limit}"),
        ));
    }
    Ok(())
}
