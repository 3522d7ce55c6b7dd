//! Values at constant distances from one another.

use std::collections::BTreeMap;

use crate::{Term, Terms};

/// The most bytes that one value has.
const WIDEST: i64 = 16;

/// Values of whole bytes by their positions. They do not overlap.
#[derive(Clone, Default)]
pub(super) struct Cells(BTreeMap<i64, Term>);

pub(super) fn size_of(value: Term) -> i64 {
    i64::from(value.bits() / 8)
}

/// The bytes `from..to` of a value.
pub(super) fn slice(terms: &mut Terms, value: Term, from: i64, to: i64) -> Term {
    terms.extract(value, 8 * from as u8, 8 * (to - from) as u8)
}

impl Cells {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = (i64, Term)> {
        self.0.iter().map(|(&position, &value)| (position, value))
    }

    /// The value that has exactly these bytes.
    #[inline]
    pub fn exact(&self, position: i64, size: i64) -> Option<Term> {
        self.0.get(&position).copied().filter(|&value| size_of(value) == size)
    }

    /// The values that have a byte among these.
    pub fn overlapping(&self, position: i64, size: i64) -> impl Iterator<Item = (i64, Term)> {
        let near =
            self.0.range(position.saturating_sub(WIDEST)..=position.saturating_add(size - 1));
        let near = near.map(|(&start, &value)| (start, value));
        near.filter(move |&(start, value)| position - start < size_of(value))
    }

    /// Whether each of these bytes is in some value.
    pub fn covers(&self, position: i64, size: i64) -> bool {
        let share = |(start, value): (i64, Term)| {
            (start - position + size_of(value)).min(size) - (start - position).max(0)
        };
        self.overlapping(position, size).map(share).sum::<i64>() == size
    }

    /// The bytes from `position` on, with those of `background` where there are none.
    pub fn overlay(&self, terms: &mut Terms, position: i64, background: Term) -> Term {
        let size = size_of(background);
        let (mut pieces, mut done) = (Vec::new(), 0);
        for (start, value) in self.overlapping(position, size) {
            let start = start - position;
            if done < start {
                pieces.push(slice(terms, background, done, start));
            }
            done = size.min(start + size_of(value));
            pieces.push(slice(terms, value, (-start).max(0), done - start));
        }
        if done < size {
            pieces.push(slice(terms, background, done, size));
        }
        pieces.into_iter().reduce(|low, high| terms.concat(high, low)).unwrap_or(background)
    }

    pub fn write(&mut self, terms: &mut Terms, position: i64, value: Term) {
        let size = size_of(value);
        if let Some(cell) = self.0.get_mut(&position).filter(|cell| size_of(**cell) == size) {
            *cell = value;
            return;
        }
        for (start, old) in self.overlapping(position, size).collect::<Vec<_>>() {
            self.0.remove(&start);
            let (before, after) = (position - start, position - start + size);
            if before > 0 {
                self.0.insert(start, slice(terms, old, 0, before));
            }
            if after < size_of(old) {
                self.0.insert(start.wrapping_add(after), slice(terms, old, after, size_of(old)));
            }
        }
        self.0.insert(position, value);
    }
}
