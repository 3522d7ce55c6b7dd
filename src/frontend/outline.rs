//! A quick look at C text, to tell programs from libraries without preprocessing either.

use memchr::memmem;

/// Whether the text has a definition of the function, outside of comments and literals.
pub fn defines_function(text: &[u8], name: &str) -> bool {
    if memmem::find(text, name.as_bytes()).is_none() {
        return false;
    }
    let mut tokens = Tokens(text);
    while let Some(token) = tokens.next() {
        if token == name.as_bytes() && starts_definition(tokens.clone()) {
            return true;
        }
    }
    false
}

/// Whether a parameter list follows, and then a body or old-style declarations.
fn starts_definition(mut tokens: Tokens) -> bool {
    if tokens.next() != Some(b"(") {
        return false;
    }
    let mut depth = 1;
    while depth > 0 {
        match tokens.next() {
            Some(b"(") => depth += 1,
            Some(b")") => depth -= 1,
            None | Some(b";" | b"{") => return false,
            _ => {}
        }
    }
    matches!(tokens.next(), Some(b"{" | b"int" | b"char" | b"register" | b"#"))
}

/// Words, literals and single punctuation marks.
#[derive(Clone)]
struct Tokens<'t>(&'t [u8]);

impl<'t> Iterator for Tokens<'t> {
    type Item = &'t [u8];

    fn next(&mut self) -> Option<&'t [u8]> {
        let is_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
        loop {
            let text = self.0.trim_ascii_start();
            let through = |end: &[u8]| memmem::find(&text[2..], end).map(|at| 2 + at + end.len());
            let (length, is_comment) = match text {
                [] => return None,
                [b'/', b'/', ..] => (through(b"\n"), true),
                [b'/', b'*', ..] => (through(b"*/"), true),
                [quote @ (b'"' | b'\''), rest @ ..] => (end_of_literal(*quote, rest), false),
                [first, ..] if is_word(first) => (text.iter().position(|it| !is_word(it)), false),
                _ => (Some(1), false),
            };
            let (token, rest) = text.split_at(length.unwrap_or(text.len()));
            self.0 = rest;
            if !is_comment {
                return Some(token);
            }
        }
    }
}

fn end_of_literal(quote: u8, rest: &[u8]) -> Option<usize> {
    let mut is_escaped = false;
    let ends = |&byte: &u8| {
        let ends = !is_escaped && (byte == quote || byte == b'\n');
        is_escaped = !is_escaped && byte == b'\\';
        ends
    };
    rest.iter().position(ends).map(|at| at + 2)
}

#[test]
fn only_definitions_count() {
    for text in ["int main(void) {", "main /**/ (c, v) int c; {", "char q = '\"'; int main()\n{"] {
        assert!(defines_function(text.as_bytes(), "main"), "{text}");
    }
    for text in
        ["int main(void);", "// main() {", "\"\\\"main() {\"", "domain() {", "main(", "/*main"]
    {
        assert!(!defines_function(text.as_bytes(), "main"), "{text}");
    }
}
