//! Splits preprocessed text into tokens, and pairs their brackets.

use super::lines::Lines;
use super::pragmas::Pragmas;

/// A fault at a byte offset of the text.
pub(super) type Fault = (usize, String);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// An identifier or a keyword.
    Word,
    Number,
    String,
    Character,
    Operator,
    Open,
    Close,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub kind: Kind,
    pub start: u32,
    pub end: u32,
    /// For a bracket, the index of the other one of its pair.
    pub partner: u32,
}

/// A text with its tokens.
#[derive(Debug, Default)]
pub(super) struct Tokens {
    pub text: Vec<u8>,
    pub list: Vec<Token>,
}

impl Tokens {
    /// How a token is spelled; empty outside the text, so that looking around needs no checks.
    pub fn spelling(&self, index: usize) -> &[u8] {
        self.list.get(index).map_or(&[], |t| &self.text[t.start as usize..t.end as usize])
    }

    /// The spelling of the token `distance` places before `index`.
    pub fn before(&self, index: usize, distance: usize) -> &[u8] {
        self.spelling(index.wrapping_sub(distance))
    }

    pub fn is(&self, index: usize, kind: Kind) -> bool {
        self.list.get(index).is_some_and(|token| token.kind == kind)
    }

    pub fn partner(&self, index: usize) -> usize {
        self.list[index].partner as usize
    }

    /// The index after a token, or after the whole group if it opens one.
    pub fn skip(&self, index: usize) -> usize {
        1 + if self.is(index, Kind::Open) { self.partner(index) } else { index }
    }

    /// Where a token starts; past the last one, where that starts.
    pub fn offset(&self, index: usize) -> usize {
        self.list.get(index).or(self.list.last()).map_or(0, |token| token.start as usize)
    }
}

/// Tokenises `text`, and tells `lines` and `pragmas` about the directives in it.
pub(super) fn tokenise(
    mut text: Vec<u8>,
    lines: &mut Lines,
    pragmas: &mut Pragmas,
) -> Result<Tokens, Fault> {
    let mut list: Vec<Token> = Vec::with_capacity(text.len() / 6);
    let mut open = Vec::new();
    let mut at = 0;
    while let Some(&byte) = text.get(at) {
        if matches!(byte, b' ' | b'\t'..=b'\r') {
            at += 1;
        } else if byte == b'#' {
            at = directive(&text, at, lines, pragmas)?;
        } else if let Some(end) = comment(&text, at)? {
            at = end;
        } else {
            replace_digraph(&mut text[at..]);
            let (kind, end) = token(&text, at)?;
            list.push(Token { kind, start: at as u32, end: end as u32, partner: 0 });
            pair_bracket(&text, &mut list, &mut open)?;
            at = end;
        }
    }
    match open.pop().map(|index| list[index].start as usize) {
        Some(start) => Err((start, format!("this `{}` is never closed", text[start] as char))),
        None => Ok(Tokens { text, list }),
    }
}

pub(super) fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$' | 0x80..)
}

fn end_of(text: &[u8], from: usize, continues: impl Fn(u8) -> bool) -> usize {
    text[from..].iter().position(|&byte| !continues(byte)).map_or(text.len(), |n| from + n)
}

fn directive(
    text: &[u8],
    start: usize,
    lines: &mut Lines,
    pragmas: &mut Pragmas,
) -> Result<usize, Fault> {
    let end = end_of(text, start, |byte| byte != b'\n');
    let line = text[start + 1..end].trim_ascii_start();
    let (name, rest) = line.split_at(end_of(line, 0, is_word_byte));
    match name {
        b"pragma" => pragmas.follow(start, &String::from_utf8_lossy(rest)),
        [b'0'..=b'9', ..] => lines.mark(start, line),
        b"line" | b"ident" | b"sccs" => {}
        _ if line.is_empty() => {}
        _ => return Err((start, "a stray `#` or an unknown directive".to_owned())),
    }
    // A comment that starts on the directive's line may end on a later one.
    let opening = text[start..end].windows(2).position(|pair| pair == b"/*");
    match opening.filter(|&n| !text[start..start + n].contains(&b'"')) {
        Some(n) => Ok(comment(text, start + n)?.map_or(end, |after| after.max(end))),
        None => Ok(end),
    }
}

fn comment(text: &[u8], start: usize) -> Result<Option<usize>, Fault> {
    match text[start..] {
        [b'/', b'/', ..] => Ok(Some(end_of(text, start, |byte| byte != b'\n'))),
        [b'/', b'*', ..] => match text[start + 2..].windows(2).position(|pair| pair == b"*/") {
            Some(length) => Ok(Some(start + length + 4)),
            None => Err((start, "this comment is never closed".to_owned())),
        },
        _ => Ok(None),
    }
}

fn replace_digraph(rest: &mut [u8]) {
    let bracket = match rest {
        [b'<', b':', ..] => b'[',
        [b':', b'>', ..] => b']',
        [b'<', b'%', ..] => b'{',
        [b'%', b'>', ..] => b'}',
        _ => return,
    };
    rest[..2].copy_from_slice(&[bracket, b' ']);
}

fn token(text: &[u8], start: usize) -> Result<(Kind, usize), Fault> {
    let (kind, length) = match text[start..] {
        [b'"' | b'\'', ..] => return quoted(text, start),
        [b'L' | b'u' | b'U', b'"' | b'\'', ..] => return quoted(text, start + 1),
        [b'u', b'8', b'"' | b'\'', ..] => return quoted(text, start + 2),
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => {
            return Ok((Kind::Number, number_end(text, start)));
        }
        [b'\\', b'u' | b'U', ..] => return Ok((Kind::Word, word_end(text, start))),
        [byte, ..] if is_word_byte(byte) => return Ok((Kind::Word, word_end(text, start))),
        [b'(' | b'[' | b'{', ..] => (Kind::Open, 1),
        [b')' | b']' | b'}', ..] => (Kind::Close, 1),
        [b'.', b'.', b'.', ..] | [b'<', b'<', b'=', ..] | [b'>', b'>', b'=', ..] => {
            (Kind::Operator, 3)
        }
        [b'-', b'>', ..] => (Kind::Operator, 2),
        [first, second, ..] if first == second && b"+-<>&|".contains(&first) => (Kind::Operator, 2),
        [first, b'=', ..] if b"+-*/%<>=!&|^".contains(&first) => (Kind::Operator, 2),
        [byte, ..] if b";,=*.+-/%<>!&|^~?:".contains(&byte) => (Kind::Operator, 1),
        _ => return Err((start, format!("a stray `{}`", text[start].escape_ascii()))),
    };
    Ok((kind, start + length))
}

/// The preprocessor writes the letters beyond ASCII in a name as `\U000000e9`.
fn word_end(text: &[u8], start: usize) -> usize {
    let mut end = end_of(text, start, is_word_byte);
    while let [b'\\', b'u' | b'U', ..] = text[end..] {
        end = end_of(text, end + 1, is_word_byte);
    }
    end
}

fn number_end(text: &[u8], start: usize) -> usize {
    let mut end = start;
    loop {
        end = end_of(text, end + 1, |byte| byte.is_ascii_alphanumeric() || b"._".contains(&byte));
        if !matches!(text[end - 1..], [b'e' | b'E' | b'p' | b'P', b'+' | b'-', ..]) {
            return end;
        }
    }
}

fn quoted(text: &[u8], opening: usize) -> Result<(Kind, usize), Fault> {
    let quote = text[opening];
    let mut at = opening + 1;
    loop {
        match text.get(at) {
            None | Some(b'\n') => {
                return Err((opening, format!("this {} is never closed", quote as char)));
            }
            Some(b'\\') => at += 2,
            Some(&byte) if byte != quote => at += 1,
            Some(b'"') => return Ok((Kind::String, at + 1)),
            Some(_) => return Ok((Kind::Character, at + 1)),
        }
    }
}

/// If the last token is a bracket, pushes it on `open` or pairs it with the top one there.
fn pair_bracket(text: &[u8], list: &mut [Token], open: &mut Vec<usize>) -> Result<(), Fault> {
    let index = list.len() - 1;
    let start = list[index].start as usize;
    match list[index].kind {
        Kind::Open => open.push(index),
        Kind::Close => {
            let found = text[start] as char;
            let unopened = || (start, format!("this `{found}` closes nothing"));
            let partner = open.pop().ok_or_else(unopened)?;
            let expected = match text[list[partner].start as usize] {
                b'(' => ')',
                b'[' => ']',
                _ => '}',
            };
            if found != expected {
                return Err((
                    start,
                    format!("syntax error: expected `{expected}` before `{found}`"),
                ));
            }
            list[partner].partner = index as u32;
            list[index].partner = partner as u32;
        }
        _ => {}
    }
    Ok(())
}
