//! The keywords that lang-c lacks, or takes only in some of their forms.

use super::{Bridge, write_word};
use crate::frontend::syntax::lexer::Kind;
use crate::frontend::syntax::{marker, words};

impl Bridge<'_> {
    /// Looks whether the declaration that starts at a token names no type.
    pub(super) fn find_implicit_int(&mut self, start: usize) {
        let tokens = self.tokens;
        let end = (start..).find(|&at| !words::is_modifier(tokens.spelling(at))).unwrap_or(start);
        let word = tokens.spelling(end);
        let is_declarator = tokens.is(end, Kind::Word)
            && matches!(tokens.spelling(end + 1), b"(" | b"[" | b"=" | b";" | b",")
            && !(words::is_type_keyword(word) || words::is_attribute(word))
            && !self.typedef_words.contains(word);
        if is_declarator || word == b"*" {
            self.implicit_int = Some(end);
        }
    }

    pub(super) fn word(&mut self, at: usize) -> usize {
        let tokens = self.tokens;
        let word = tokens.spelling(at);
        if tokens.spelling(at + 1) == b"("
            && let Some(end) = self.word_with_operands(at)
        {
            return end;
        }
        match word {
            b"struct" | b"union" | b"enum" => return self.tagged_type(at),
            b"goto" if tokens.spelling(at + 1) == b"*" => {
                self.put(at, &format!("{} =", marker::COMPUTED_GOTO));
                return at + 2;
            }
            b"__label__" => self.put(at, &format!("{},", marker::LOCAL_LABELS)),
            b"__uint128_t" => self.put(at, &format!("unsigned {}", marker::INT128)),
            b"__real__" | b"__real" | b"__imag__" | b"__imag" => {
                self.put(at, &format!("({})", marker::COMPLEX_PART));
            }
            _ if words::is_asm(word) => return self.asm(at),
            _ => self.plain_word(at),
        }
        at + 1
    }

    pub(super) fn plain_word(&mut self, at: usize) {
        let word = self.tokens.spelling(at);
        if let Some(respelled) = words::respelled(word) {
            return self.put(at, respelled);
        }
        if words::is_modifier(word) {
            let previous = self.tokens.before(at, 1);
            if matches!(previous, b";" | b"{") || (previous, word) == (b")", b"register") {
                self.find_implicit_int(at);
            }
        }
        self.put(at, "");
        write_word(word, &mut self.text);
    }

    /// Writes a keyword that is followed by parentheses, if it needs bridging.
    fn word_with_operands(&mut self, at: usize) -> Option<usize> {
        let (before, after) = match self.tokens.spelling(at) {
            word if words::is_attribute(word) => return Some(self.attribute(at)),
            b"typeof" | b"__typeof" | b"__typeof__" => ("typeof((sizeof(".to_owned(), ")))"),
            b"_Alignof" => (format!("{}(sizeof(", marker::ALIGNOF), "))"),
            b"__alignof" | b"__alignof__" => {
                (format!("{}(sizeof(", marker::PREFERRED_ALIGNOF), "))")
            }
            b"_Alignas" => (format!("__attribute__(({}(sizeof(", marker::ALIGNAS), "))))"),
            b"_Static_assert" if self.split(at + 1, b",").len() == 1 => {
                ("_Static_assert(".to_owned(), ", \"\")")
            }
            b"sizeof" if self.tokens.spelling(self.tokens.skip(at + 1)) == b"{" => {
                self.put(at, "sizeof(");
                let braces = self.group(at + 1);
                let end = self.group(braces);
                self.put(at, ")");
                return Some(end);
            }
            b"__builtin_types_compatible_p" => {
                self.copy(at);
                for (index, operand) in self.split(at + 1, b",").into_iter().enumerate() {
                    self.put(operand.start, if index == 0 { "(sizeof(" } else { "), sizeof(" });
                    self.range(operand);
                }
                self.put(at, "))");
                return Some(self.tokens.skip(at + 1));
            }
            _ => return None,
        };
        Some(self.wrap(&before, at + 1, after))
    }

    /// Drops the qualifiers, and lists the labels of an `asm goto` as inputs with no constraint.
    fn asm(&mut self, keyword: usize) -> usize {
        let tokens = self.tokens;
        let is_qualifier = |at| {
            matches!(tokens.spelling(at), b"goto" | b"__volatile" | b"__volatile__")
                || words::is_modifier(tokens.spelling(at))
        };
        let open = (keyword + 1..).find(|&at| !is_qualifier(at)).unwrap_or(keyword);
        if tokens.spelling(open) != b"(" || !tokens.is(open + 1, Kind::String) {
            // Strict ISO C leaves `asm` free as a name.
            self.put(keyword, "asm_");
            return keyword + 1;
        }
        let sections = self.split(open, b":");
        for (index, section) in sections.iter().take(4).enumerate() {
            self.put(keyword, if index == 0 { "__asm__(" } else { ":" });
            self.range(section.clone());
            if let (2, Some(labels)) = (index, sections.get(4)) {
                for (count, label) in labels.clone().step_by(2).enumerate() {
                    self.put(label, if count == 0 && section.is_empty() { "" } else { "," });
                    self.put(label, &format!("\"\"({}(", marker::LABEL_ADDRESS));
                    write_word(tokens.spelling(label), &mut self.text);
                    self.text.push_str("))");
                }
            }
        }
        self.put(tokens.partner(open), ")");
        tokens.skip(open)
    }
}
