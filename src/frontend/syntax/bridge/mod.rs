//! Writes tokens out as text that lang-c accepts, and remembers where each came from.
//!
//! Function bodies are left out of a unit's text, to be written one at a time. String literals and
//! character constants hold only the index of their token, so their bytes never pass through lang-c.

mod attributes;
mod keywords;

use std::fmt::Write;
use std::ops::Range;

use rustc_hash::FxHashSet;

use super::lexer::{Kind, Tokens};
use super::plain::Plain;
use super::{Origins, marker, parentheses, words};

/// The words inside `typedef` declarations: no other word can be the name of a type.
pub(super) type TypedefWords = FxHashSet<Box<[u8]>>;

pub(super) fn typedef_words(tokens: &Tokens) -> TypedefWords {
    let mut found = TypedefWords::default();
    for start in (0..tokens.list.len()).filter(|&index| tokens.spelling(index) == b"typedef") {
        let mut at = start + 1;
        while !matches!(tokens.spelling(at), b";" | b"" | b"typedef") {
            if tokens.is(at, Kind::Word) {
                found.insert(tokens.spelling(at).into());
            }
            at = if tokens.spelling(at) == b"{" { tokens.skip(at) } else { at + 1 };
        }
    }
    found
}

/// A word as lang-c gets it, which knows only ASCII letters, digits and `_` in names.
pub(super) fn write_word(word: &[u8], out: &mut String) {
    for &byte in word {
        if byte.is_ascii_alphanumeric() || byte == b'_' {
            out.push(byte.into());
        } else {
            let _ = write!(out, "_x{byte:02X}_");
        }
    }
}

pub(super) struct Bridge<'a> {
    tokens: &'a Tokens,
    typedef_words: &'a TypedefWords,
    /// From `first` on, the parentheses to leave out.
    redundant: Vec<bool>,
    first: usize,
    /// The token before which an implicit `int` belongs.
    implicit_int: Option<usize>,
    /// Whether only braces are open, in a function body.
    is_among_statements: bool,
    text: String,
    origins: Origins,
}

impl<'a> Bridge<'a> {
    pub fn new(tokens: &'a Tokens, typedef_words: &'a TypedefWords) -> Self {
        let (redundant, text, origins) = Default::default();
        Bridge {
            tokens,
            typedef_words,
            redundant,
            first: 0,
            implicit_int: None,
            is_among_statements: false,
            text,
            origins,
        }
    }

    /// The whole unit, with every function's body empty.
    pub fn outline(mut self) -> (String, Origins) {
        let tokens = self.tokens;
        let (mut at, mut start, mut previous, mut initialised) = (0, 0, &b""[..], false);
        while at < tokens.list.len() {
            let spelling = tokens.spelling(at);
            let is_body =
                spelling == b"{" && !initialised && matches!(previous, b"(" | b"[" | b";");
            if at == start && (spelling == b";" || words::is_asm(spelling)) {
                at = if spelling == b";" { at + 1 } else { tokens.skip(at + 1) };
                start = at;
                continue;
            }
            if at == start {
                self.find_implicit_int(at);
            }
            if is_body {
                self.put(at, "{}");
            }
            at = if is_body { tokens.skip(at) } else { self.step(at) };
            initialised |= spelling == b"=";
            if is_body || spelling == b";" {
                (start, initialised) = (at, false);
            }
            previous = spelling;
        }
        (self.text, self.origins)
    }

    /// The function body that opens at a token, after `prefix`.
    pub fn body(mut self, prefix: &str, open: usize) -> (String, Origins) {
        self.redundant = parentheses::redundant(self.tokens, open..self.tokens.skip(open));
        (self.first, self.is_among_statements) = (open, true);
        self.put(open, prefix);
        self.group(open);
        (self.text, self.origins)
    }

    fn put(&mut self, origin: usize, text: &str) {
        self.origins.push(self.text.len() + 1, origin);
        self.text.push(' ');
        self.text.push_str(text);
    }

    fn copy(&mut self, at: usize) {
        self.put(at, "");
        self.text.extend(self.tokens.spelling(at).iter().map(|&byte| char::from(byte)));
    }

    fn range(&mut self, range: Range<usize>) {
        let mut at = range.start;
        while at < range.end {
            at = self.step(at);
        }
    }

    /// Writes the construct that starts at a token, and returns the index after it.
    fn step(&mut self, at: usize) -> usize {
        if self.implicit_int == Some(at) {
            self.put(at, "int");
        }
        match self.tokens.list[at].kind {
            Kind::Word => return self.plain_assignments(at).unwrap_or_else(|| self.word(at)),
            Kind::Open => return self.group(at),
            Kind::Operator => return self.operator(at),
            Kind::String => self.put(at, &format!("\"{at}\"")),
            Kind::Character => self.put(at, &format!("'{at}'")),
            Kind::Number => self.number(at),
            Kind::Close => self.copy(at),
        }
        at + 1
    }

    fn plain(&self) -> Plain<'a> {
        Plain { tokens: self.tokens, typedef_words: self.typedef_words }
    }

    /// Leaves out a run of plain assignments, if one starts here. After a closing brace, the same
    /// tokens may declare a variable, and in parentheses the last statement gives a value.
    fn plain_assignments(&mut self, start: usize) -> Option<usize> {
        let is_item =
            self.is_among_statements && matches!(self.tokens.before(start, 1), b";" | b"{");
        let mut end = is_item.then(|| self.plain().after_assignment(start))??;
        while let Some(after) = self.plain().after_assignment(end) {
            end = after;
        }
        self.put(start, marker::PLAIN);
        self.copy(end - 1);
        Some(end)
    }

    fn number(&mut self, at: usize) {
        self.copy(at);
        let suffix = match self.tokens.spelling(at) {
            [.., b'q' | b'Q'] => "f128",
            [.., b'w' | b'W'] => "L",
            _ => return,
        };
        self.text.pop();
        self.text.push_str(suffix);
    }

    fn group(&mut self, open: usize) -> usize {
        let close = self.tokens.partner(open);
        if self.attribute_end(open).is_some() {
            return self.attribute(open);
        }
        if self.redundant.get(open.wrapping_sub(self.first)) == Some(&true) {
            self.range(open + 1..close);
            return close + 1;
        }
        if open > self.first && self.is_nested_function(open) {
            self.put(open, &format!("; {};", marker::NESTED_FUNCTION));
            return close + 1;
        }
        self.copy(open);
        if close == open + 1 && self.is_compound_literal(open) {
            self.put(open, "0");
        }
        let outer = self.is_among_statements;
        self.is_among_statements &= self.tokens.spelling(open) == b"{";
        if outer && self.plain().is_condition(open) {
            self.put(open, marker::PLAIN);
        } else {
            self.range(open + 1..close);
        }
        self.is_among_statements = outer;
        self.copy(close);
        close + 1
    }

    /// Writes what is inside a pair of brackets between two other texts.
    fn wrap(&mut self, before: &str, open: usize, after: &str) -> usize {
        let close = self.tokens.partner(open);
        self.put(open - 1, before);
        self.range(open + 1..close);
        self.put(close, after);
        close + 1
    }

    /// For the brace in `x (...) {`, the token `x`.
    fn before_parentheses(&self, open: usize) -> Option<usize> {
        let follows = self.tokens.spelling(open) == b"{" && self.tokens.before(open, 1) == b")";
        follows.then(|| self.tokens.partner(open - 1).wrapping_sub(1))
    }

    fn is_compound_literal(&self, open: usize) -> bool {
        self.before_parentheses(open).is_some_and(|before| {
            !self.tokens.is(before, Kind::Word)
                || words::precedes_operand(self.tokens.spelling(before))
        })
    }

    fn is_nested_function(&self, open: usize) -> bool {
        self.before_parentheses(open).is_some_and(|before| {
            let word = self.tokens.spelling(before);
            let is_keyword = words::is_control(word) || words::precedes_operand(word);
            self.tokens.is(before, Kind::Word) && !is_keyword
        })
    }

    fn operator(&mut self, at: usize) -> usize {
        let tokens = self.tokens;
        match tokens.spelling(at) {
            b"&&" if tokens.is(at + 1, Kind::Word) && self.expects_operand(at) => {
                self.put(at, &format!("{}(", marker::LABEL_ADDRESS));
                write_word(tokens.spelling(at + 1), &mut self.text);
                self.text.push(')');
                return at + 2;
            }
            b"?" if tokens.spelling(at + 1) == b":" => {
                self.put(at, &format!("? {}", marker::OMITTED));
            }
            b":" if self.lacks_statement_after(at) => self.put(at, ": ;"),
            _ => self.copy(at),
        }
        at + 1
    }

    fn expects_operand(&self, at: usize) -> bool {
        match self.tokens.before(at, 1) {
            b")" => {
                let (last, before) =
                    (self.tokens.before(at, 2), self.tokens.partner(at - 1).wrapping_sub(1));
                let is_typedef = last.ends_with(b"_t") && self.typedef_words.contains(last);
                let is_cast = !self.tokens.is(before, Kind::Word)
                    || self.tokens.spelling(before) == b"return";
                is_cast && (last == b"*" || is_typedef || words::is_type_keyword(last))
            }
            b"++" | b"--" => false,
            b"return" | b"(" | b"[" | b"{" => true,
            _ => self.tokens.is(at.wrapping_sub(1), Kind::Operator),
        }
    }

    /// Whether a colon ends a label that stands before a declaration or a closing brace.
    fn lacks_statement_after(&self, colon: usize) -> bool {
        let tokens = self.tokens;
        let next = tokens.spelling(colon + 1);
        let names_type = self.typedef_words.contains(next)
            && match tokens.spelling(colon + 2) {
                b"*" => {
                    matches!(tokens.before(colon, 2), b";" | b"{" | b"}" | b"case")
                        && !tokens.is(colon + 3, Kind::Number)
                }
                _ => tokens.is(colon + 2, Kind::Word),
            };
        next == b"}" || names_type || words::is_modifier(next) || words::is_type_keyword(next)
    }

    /// The parts between the separators that stand directly inside a pair of brackets.
    fn split(&self, open: usize, separator: &[u8]) -> Vec<Range<usize>> {
        let close = self.tokens.partner(open);
        let mut parts = Vec::new();
        let (mut start, mut at) = (open + 1, open + 1);
        while at < close {
            if self.tokens.spelling(at) == separator {
                parts.push(start..at);
                start = at + 1;
            }
            at = self.tokens.skip(at);
        }
        parts.push(start..close);
        parts
    }
}
