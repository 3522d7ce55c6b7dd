//! The pragmas that change what a program does. lang-c skips them all.

use rustc_hash::FxHashMap;

/// How the structs that are defined at some place are laid out.
#[derive(Clone, Copy, Debug, Default)]
pub struct Layout {
    /// The greatest alignment of a member.
    pub packing: Option<u64>,
    pub is_big_endian: bool,
}

/// How a name is linked.
#[derive(Clone, Debug, Default)]
pub struct Linkage {
    pub weak: bool,
    /// The symbol that it stands for.
    pub alias: Option<String>,
}

#[derive(Debug, Default)]
pub(super) struct Pragmas {
    /// By the offset in the text from which they apply.
    layouts: Vec<(usize, Layout)>,
    /// The packings that `pack(push)` has saved, with their names.
    pushed: Vec<(Option<String>, Option<u64>)>,
    pub linkages: FxHashMap<String, Linkage>,
}

impl Pragmas {
    pub fn layout_at(&self, offset: usize) -> Layout {
        let earlier = &self.layouts[..self.layouts.partition_point(|it| it.0 <= offset)];
        earlier.last().map_or_else(Layout::default, |it| it.1)
    }

    /// Takes in the text after a `#pragma`. Like gcc, it ignores one that is malformed.
    pub fn follow(&mut self, offset: usize, pragma: &str) {
        let layout = self.layout_at(offset);
        let words = pragma.split([' ', '\t', '=', '(', '/']).filter(|word| !word.is_empty());
        match words.take(3).collect::<Vec<_>>()[..] {
            ["pack", ..] => {
                let changed = self.pack(pragma, layout.packing);
                self.layouts.extend(changed.map(|packing| (offset, Layout { packing, ..layout })));
            }
            ["scalar_storage_order", order, ..] => {
                self.layouts
                    .push((offset, Layout { is_big_endian: order == "big-endian", ..layout }));
            }
            ["weak", name, ref rest @ ..] => {
                let alias = rest.first().filter(|_| pragma.contains('=')).map(|it| it.to_string());
                self.linkages.insert(name.to_owned(), Linkage { weak: true, alias });
            }
            ["redefine_extname", name, alias] => {
                self.linkages.entry(name.to_owned()).or_default().alias = Some(alias.to_owned());
            }
            _ => {}
        }
    }

    /// The packing after a `#pragma pack`, unless that is malformed.
    fn pack(&mut self, pragma: &str, current: Option<u64>) -> Option<Option<u64>> {
        let (arguments, _) = pragma.split_once('(')?.1.split_once(')')?;
        let arguments: Vec<&str> = arguments.split(',').map(str::trim).collect();
        let number = arguments.iter().find_map(|argument| argument.parse::<u64>().ok());
        let name = arguments[1..].iter().find(|argument| argument.parse::<u64>().is_err());
        let name = name.map(|name| name.to_string());
        let packing = match (arguments[0], number) {
            (_, Some(3 | 5..=7 | 9..=15 | 17..)) => return None,
            ("push", _) => {
                self.pushed.push((name, current));
                number.or(current)
            }
            ("pop", _) => {
                let named = self.pushed.iter().rposition(|entry| name.is_some() && entry.0 == name);
                self.pushed.truncate(named.map_or(usize::MAX, |index| index + 1));
                self.pushed.pop()?.1
            }
            ("", _) | (_, Some(_)) => number,
            _ => return None,
        };
        Some(packing.filter(|&limit| limit != 0))
    }
}
