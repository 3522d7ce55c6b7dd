//! `#pragma pack`, which lang-c skips.

/// The greatest alignment of struct members, by offset in the text.
#[derive(Debug, Default)]
pub(super) struct Packing {
    changes: Vec<(usize, Option<u64>)>,
    pushed: Vec<(Option<String>, Option<u64>)>,
}

impl Packing {
    pub fn at(&self, offset: usize) -> Option<u64> {
        self.changes[..self.changes.partition_point(|change| change.0 <= offset)].last()?.1
    }

    /// Takes in the text after a `#pragma`. Like gcc, it ignores one that is malformed.
    pub fn follow(&mut self, offset: usize, pragma: &str) {
        let Some(("pack", rest)) = pragma.split_once('(').map(|(name, rest)| (name.trim(), rest))
        else {
            return;
        };
        let Some((arguments, _)) = rest.split_once(')') else { return };
        let arguments: Vec<&str> = arguments.split(',').map(str::trim).collect();
        let number = arguments.iter().find_map(|argument| argument.parse::<u64>().ok());
        let name = arguments[1..].iter().find(|argument| argument.parse::<u64>().is_err());
        let name = name.map(|name| name.to_string());
        let limit = match (arguments[0], number) {
            (_, Some(3 | 5..=7 | 9..=15 | 17..)) => return,
            ("push", _) => {
                self.pushed.push((name, self.at(offset)));
                number.or(self.at(offset))
            }
            ("pop", _) => {
                let named = self.pushed.iter().rposition(|entry| name.is_some() && entry.0 == name);
                self.pushed.truncate(named.map_or(usize::MAX, |index| index + 1));
                let Some((_, limit)) = self.pushed.pop() else { return };
                limit
            }
            ("", _) | (_, Some(_)) => number,
            _ => return,
        };
        self.changes.push((offset, limit.filter(|&limit| limit != 0)));
    }
}
