//! Attributes, which gcc takes in more places and forms than lang-c does.

use super::Bridge;
use crate::frontend::syntax::lexer::Kind;
use crate::frontend::syntax::words;

impl Bridge<'_> {
    /// The index after the `__attribute__((...))` or `[[...]]` that starts at a token, if one does.
    pub(super) fn attribute_end(&self, at: usize) -> Option<usize> {
        match (self.tokens.spelling(at), self.tokens.spelling(at + 1)) {
            (b"[", b"[") => Some(self.tokens.skip(at)),
            (word, b"(") if words::is_attribute(word) => Some(self.tokens.skip(at + 1)),
            _ => None,
        }
    }

    /// Keeps only the attributes that matter, which stand in places that lang-c knows.
    pub(super) fn attribute(&mut self, at: usize) -> usize {
        let tokens = self.tokens;
        let outer = if tokens.is(at, Kind::Open) { at } else { at + 1 };
        if tokens.is(outer + 1, Kind::Open) {
            for mut item in self.split(outer + 1, b",") {
                if matches!(tokens.spelling(item.start), b"gnu" | b"__gnu__") {
                    // The two colons of `gnu::` are two tokens.
                    item.start = item.end.min(item.start + 3);
                }
                let (name, argument) =
                    (tokens.spelling(item.start), tokens.spelling(item.start + 2));
                if words::attribute_matters(name, argument) {
                    self.put(at, "__attribute__((");
                    self.range(item);
                    self.put(at, "))");
                }
            }
        }
        tokens.skip(outer)
    }

    /// Moves the attributes after `struct`, `union` or `enum` behind the members.
    pub(super) fn tagged_type(&mut self, keyword: usize) -> usize {
        let tokens = self.tokens;
        self.copy(keyword);
        let mut at = keyword + 1;
        while let Some(end) = self.attribute_end(at) {
            at = end;
        }
        let attributes = keyword + 1..at;
        if tokens.is(at, Kind::Word) {
            self.plain_word(at);
            at += 1;
        }
        if tokens.spelling(at) == b"{" {
            self.copy(at);
            let first = (at + 1..).find(|&index| tokens.spelling(index) != b";").unwrap_or(at);
            self.range(first..tokens.skip(at));
            self.range(attributes);
            at = tokens.skip(at);
        }
        at
    }
}
