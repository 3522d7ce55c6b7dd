//! Where statements, calls and scopes lie in a file as it is on disk, for evidence that must point
//! at them. It reads tokens and brackets only, and has no answer where those leave a doubt.

use std::path::Path;

use super::lexer::{Kind, Tokens, tokenise};
use super::lines::Lines;
use crate::input;

/// A line and a column, from 1.
pub type Spot = (u32, u32);

/// The tokens of one file, without its directives.
pub struct Outline {
    tokens: Tokens,
    /// By token.
    spots: Vec<Spot>,
    /// By token: the innermost bracket that is open there.
    parents: Vec<Option<u32>>,
}

/// A call in the source.
#[derive(Debug, PartialEq, Eq)]
pub struct CallSite {
    /// Its closing parenthesis.
    pub end: Spot,
    /// If its statement only assigns the result to a name: that, and the statement that follows.
    pub assignment: Option<(String, Spot)>,
}

/// What a cycle of control flow starts with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CycleStart {
    /// The condition of the loop whose keyword is here.
    Condition(Spot),
    /// The statement that starts here.
    Statement(Spot),
}

impl Outline {
    /// `None` if the file can't be read, or if its brackets pair up only after preprocessing.
    pub fn read(path: &Path) -> Option<Outline> {
        Outline::new(input::normalise(path, input::read_bytes(path).ok()?).ok()?)
    }

    pub(in crate::frontend) fn new(mut text: Vec<u8>) -> Option<Outline> {
        let mut lines = Lines::new(Path::new(""), &text, false);
        let mut is_continued = false;
        for line in text.split_mut(|&byte| byte == b'\n') {
            if is_continued || line.trim_ascii_start().starts_with(b"#") {
                is_continued = line.ends_with(b"\\");
                line.fill(b' ');
            }
        }
        let tokens = tokenise(text, &mut lines, &mut Default::default()).ok()?;
        let (mut spots, mut parents, mut open) = (Vec::new(), Vec::new(), Vec::new());
        for (index, token) in (0..).zip(&tokens.list) {
            let place = lines.place(token.start as usize);
            spots.push((place.line, place.column));
            parents.push(open.last().copied());
            match token.kind {
                Kind::Open => open.push(index),
                Kind::Close => _ = open.pop(),
                _ => {}
            }
        }
        Some(Outline { tokens, spots, parents })
    }

    /// The token of this spelling that is nearest to a spot on its line. The preprocessor keeps
    /// lines, but may shift columns.
    pub fn find(&self, spot: Spot, word: &str) -> Option<Spot> {
        self.nearest(spot, |index| self.tokens.spelling(index) == word.as_bytes())
            .map(|index| self.spots[index])
    }

    /// The call of a function at about this spot.
    pub fn call(&self, spot: Spot, function: &str) -> Option<CallSite> {
        let tokens = &self.tokens;
        let name = self.index(self.find(spot, function)?)?;
        let end = (tokens.spelling(name + 1) == b"(").then(|| tokens.partner(name + 1))?;
        let is_plain = name >= 2
            && tokens.before(name, 1) == b"="
            && tokens.spelling(end + 1) == b";"
            && self.parent(name).is_some_and(|parent| tokens.spelling(parent) == b"{")
            && (self.statement_start(name)..name - 1).all(|it| tokens.is(it, Kind::Word))
            && matches!(tokens.before(self.statement_start(name), 1), b";" | b"{" | b"}" | b":");
        let has_next = tokens.spelling(end + 2) != b"}"
            && tokens.spelling(end + 2) != b"case"
            && tokens.spelling(end + 3) != b":";
        let receiver = || String::from_utf8_lossy(tokens.before(name, 2)).into_owned();
        let assignment = (is_plain && has_next).then(|| (receiver(), self.spots[end + 2]));
        Some(CallSite { end: self.spots[end], assignment })
    }

    /// What starts a cycle whose first operation is at about this spot.
    pub fn cycle_start(&self, spot: Spot) -> Option<CycleStart> {
        let tokens = &self.tokens;
        let first = self.index(spot)?;
        let mut outermost = first;
        while let Some(parent) = self.parent(outermost).filter(|&it| tokens.spelling(it) != b"{") {
            outermost = parent;
        }
        let start = self.statement_start(outermost);
        let ends_do =
            tokens.before(start, 1) == b"}" && tokens.before(tokens.partner(start - 1), 1) == b"do";
        let is_past_start = (outermost..first).any(|it| tokens.spelling(it) == b";");
        match tokens.spelling(start) {
            b"while" if !ends_do => Some(CycleStart::Condition(self.spots[start])),
            b"for" if is_past_start => Some(CycleStart::Condition(self.spots[start])),
            b"while" | b"for" | b"{" | b"}" => None,
            _ => Some(CycleStart::Statement(self.spots[start])),
        }
    }

    /// The last spot at which a name that is declared here is in scope; `None` at file scope.
    pub fn scope_end(&self, declared: Spot) -> Option<Spot> {
        let tokens = &self.tokens;
        let mut bracket = self.parent(self.index(declared)?)?;
        while let Some(outer) = self.parent(bracket).filter(|&it| tokens.spelling(it) == b"(") {
            bracket = outer;
        }
        // Parameters and the declarations of `for` reach over the statement after the parentheses.
        let mut last = bracket;
        while !matches!(tokens.spelling(last), b"{" | b";" | b"}" | b"") {
            last = tokens.skip(last);
        }
        self.spots.get(tokens.skip(last) - 1).copied()
    }

    fn parent(&self, index: usize) -> Option<usize> {
        self.parents[index].map(|parent| parent as usize)
    }

    fn index(&self, spot: Spot) -> Option<usize> {
        self.nearest(spot, |_| true)
    }

    fn nearest(&self, (line, column): Spot, is_wanted: impl Fn(usize) -> bool) -> Option<usize> {
        let [from, to] = [line, line + 1].map(|line| self.spots.partition_point(|it| it.0 < line));
        (from..to).filter(|&it| is_wanted(it)).min_by_key(|&it| self.spots[it].1.abs_diff(column))
    }

    /// The first token after the labels of the innermost statement around one that lies in no
    /// parentheses.
    fn statement_start(&self, mut index: usize) -> usize {
        let (tokens, mut after_label) = (&self.tokens, None);
        loop {
            match tokens.before(index, 1) {
                b";" | b"{" | b"}" | b"else" | b"do" | b"" => break,
                b")" | b"]" => {
                    let opening = tokens.partner(index - 1);
                    if matches!(tokens.before(opening, 1), b"if" | b"while" | b"for" | b"switch") {
                        break;
                    }
                    index = opening + 1;
                }
                b":" => after_label = after_label.or(Some(index)),
                b"?" => after_label = None,
                _ => {}
            }
            index -= 1;
        }
        after_label.unwrap_or(index)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PROGRAM: &str = "#define OPEN \\
    {
int f(int n) {
  int x  =  in(); /* ; */
  for (int i = 0; i < n; i++) { x += in(); }
  again: x = n ? x : in();
  while (n) x = in();
  do { } while (in());
  return x;
}
int g;";

    #[test]
    fn calls_cycles_and_scopes_are_found_in_the_physical_text() {
        let outline = Outline::new(PROGRAM.into()).unwrap();
        let assignment = Some(("x".to_owned(), (5, 3)));
        assert_eq!(outline.call((4, 11), "in"), Some(CallSite { end: (4, 16), assignment }));
        for line in 5..=8 {
            assert_eq!(outline.call((line, 1), "in").unwrap().assignment, None, "{line}");
        }
        assert_eq!(outline.cycle_start((5, 19)), Some(CycleStart::Condition((5, 3))));
        assert_eq!(outline.cycle_start((5, 12)), None);
        assert_eq!(outline.cycle_start((6, 22)), Some(CycleStart::Statement((6, 10))));
        assert_eq!(outline.cycle_start((7, 13)), Some(CycleStart::Statement((7, 13))));
        assert_eq!(outline.cycle_start((8, 17)), None);
        let ends = [(3, 11), (4, 7), (5, 12), (11, 5)].map(|spot| outline.scope_end(spot));
        assert_eq!(ends, [Some((10, 1)), Some((10, 1)), Some((5, 44)), None]);
    }
}
