//! The preprocessor keeps lines but not columns. They are found again by walking along each line of
//! the original text; what a macro expands to gets the column of its name.

use super::lexer::{Kind, Tokens, is_word_byte};
use super::lines::Lines;

/// How far the tokens of a line have been matched with its text.
struct Walk<'t> {
    line: &'t [u8],
    at: usize,
    /// Inside a macro's expansion: where the macro stands, and how many brackets are open.
    expansion: Option<(usize, usize)>,
}

/// For each token its column in `original`, the main file; 0 if it comes from elsewhere.
pub(super) fn recover(tokens: &Tokens, lines: &Lines, original: &[u8]) -> Vec<u32> {
    let texts: Vec<&[u8]> = original.split(|&byte| byte == b'\n').collect();
    let (mut number, mut walk) = (0, Walk::new(&[]));
    let column = |index| {
        let place = lines.place(tokens.offset(index));
        let text = texts.get((place.line as usize).wrapping_sub(1)).filter(|_| place.file == 0);
        let Some(text) = text else { return 0 };
        if place.line != number {
            (number, walk) = (place.line, Walk::new(text));
        }
        walk.find(tokens.spelling(index), tokens.list[index].kind) as u32 + 1
    };
    (0..tokens.list.len()).map(column).collect()
}

impl<'t> Walk<'t> {
    fn new(line: &'t [u8]) -> Self {
        let find = |mark: &[u8]| line.windows(2).position(|pair| pair == mark);
        let ends_comment = find(b"*/").filter(|&end| find(b"/*").is_none_or(|start| end < start));
        let mut walk = Walk { line, at: 0, expansion: None };
        walk.advance(ends_comment.map_or(0, |end| end + 2));
        walk
    }

    /// Moves on, and then past blanks and comments.
    fn advance(&mut self, bytes: usize) {
        let mut rest = self.line[self.at + bytes..].trim_ascii_start();
        while let Some(inside) = rest.strip_prefix(b"/*") {
            let end = inside.windows(2).position(|pair| pair == b"*/");
            rest = inside[end.map_or(inside.len(), |end| end + 2)..].trim_ascii_start();
        }
        self.at = self.line.len() - rest.len();
    }

    fn word_length(&self) -> usize {
        self.line[self.at..].iter().take_while(|&&byte| is_word_byte(byte)).count()
    }

    /// The offset that the next token comes from.
    fn find(&mut self, spelling: &[u8], kind: Kind) -> usize {
        let is_next = self.line[self.at..].starts_with(spelling)
            && (kind != Kind::Word || self.word_length() == spelling.len());
        let (start, open) = self.expansion.unwrap_or((self.at, 0));
        if is_next && open == 0 {
            let found = self.at;
            self.expansion = None;
            self.advance(spelling.len());
            return found;
        }
        if self.expansion.is_none() {
            self.skip_macro();
        }
        let open =
            (open + usize::from(kind == Kind::Open)).saturating_sub((kind == Kind::Close).into());
        self.expansion = Some((start, open));
        start
    }

    fn skip_macro(&mut self) {
        self.advance(self.word_length());
        let mut open = 0;
        let arguments = self.line[self.at..].iter().take_while(|&&byte| {
            let is_inside = open > 0 || byte == b'(';
            open += i32::from(byte == b'(') - i32::from(byte == b')');
            is_inside
        });
        self.advance(arguments.count());
    }
}
