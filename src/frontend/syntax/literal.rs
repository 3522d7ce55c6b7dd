//! The values of string literals and character constants.

/// What a literal's prefix says about its elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Encoding {
    Narrow,
    Utf16,
    Utf32,
    Wide,
}

impl Encoding {
    pub(super) fn of(literal: &[u8]) -> Encoding {
        match literal {
            [b'L', ..] => Encoding::Wide,
            [b'U', ..] => Encoding::Utf32,
            [b'u', b'"' | b'\'', ..] => Encoding::Utf16,
            _ => Encoding::Narrow,
        }
    }

    fn push(self, character: char, units: &mut Vec<u32>) {
        match self {
            Encoding::Narrow => {
                units.extend(character.encode_utf8(&mut [0; 4]).bytes().map(u32::from));
            }
            Encoding::Utf16 => {
                units.extend(character.encode_utf16(&mut [0; 2]).iter().map(|&n| u32::from(n)));
            }
            Encoding::Utf32 | Encoding::Wide => units.push(character.into()),
        }
    }
}

/// The elements of a literal, without the terminating zero.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Literal {
    pub encoding: Encoding,
    pub units: Vec<u32>,
}

impl Literal {
    /// Joins adjacent literals, each with its prefix and quotes.
    pub(super) fn decode(pieces: &[&[u8]]) -> Literal {
        let encoding = pieces.iter().map(|piece| Encoding::of(piece)).max();
        let mut literal = Literal { encoding: encoding.unwrap_or(Encoding::Narrow), units: vec![] };
        for piece in pieces {
            let opening = piece.iter().position(|byte| b"\"'".contains(byte)).unwrap_or(0);
            let mut rest = piece.get(opening + 1..piece.len().saturating_sub(1)).unwrap_or(&[]);
            while !rest.is_empty() {
                rest = &rest[literal.push_next(rest)..];
            }
        }
        literal
    }

    /// The literal as text, for names and messages.
    pub fn text(&self) -> String {
        let bytes: Vec<u8> = self.units.iter().map(|&unit| unit as u8).collect();
        String::from_utf8_lossy(&bytes).into_owned()
    }

    /// Adds the character or escape at the start of `rest`, and returns its length there.
    fn push_next(&mut self, rest: &[u8]) -> usize {
        let (unit, length) = match *rest {
            [b'\\', b'0'..=b'7', ..] => digits(rest, 1, 3, 8),
            [b'\\', b'x', ..] => digits(rest, 2, usize::MAX, 16),
            [b'\\', letter @ (b'u' | b'U'), ..] => {
                let (code, length) = digits(rest, 2, if letter == b'u' { 4 } else { 8 }, 16);
                let character = char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER);
                self.encoding.push(character, &mut self.units);
                return length;
            }
            [b'\\', letter, ..] => (escaped(letter).into(), 2),
            [0x80..=0xff, ..] if self.encoding != Encoding::Narrow => {
                let chunk = rest[..rest.len().min(4)].utf8_chunks().next();
                let decoded = chunk.and_then(|chunk| chunk.valid().chars().next());
                self.encoding.push(decoded.unwrap_or(rest[0].into()), &mut self.units);
                return decoded.map_or(1, char::len_utf8);
            }
            _ => (rest[0].into(), 1),
        };
        self.units.push(unit);
        length
    }
}

/// The bytes that a narrow literal stands for.
pub(super) fn bytes(literal: &[u8]) -> Vec<u8> {
    Literal::decode(&[literal]).units.into_iter().map(|unit| unit as u8).collect()
}

/// The value of up to `most` digits from `start` on, and where they end.
fn digits(text: &[u8], start: usize, most: usize, radix: u32) -> (u32, usize) {
    let digits = text[start..].iter().take(most).map_while(|&b| char::from(b).to_digit(radix));
    digits.fold((0, start), |(value, end), digit| (value.wrapping_mul(radix) | digit, end + 1))
}

fn escaped(letter: u8) -> u8 {
    match letter {
        b'a' => 7,
        b'b' => 8,
        b't' => b'\t',
        b'n' => b'\n',
        b'v' => 11,
        b'f' => 12,
        b'r' => b'\r',
        b'e' | b'E' => 27,
        other => other,
    }
}
