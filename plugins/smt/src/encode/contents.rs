//! What an instance holds, as layers of writes. A read looks through them and yields a term, so
//! the solver needs no theory of arrays.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::cells::{Cells, size_of, slice};
use crate::{Bytes, Term, Terms};

/// Reads recurse, so what lies under this many layers reads as any value.
const DEEPEST: u32 = 3000;
/// Copies and fills of up to this many bytes are done cell by cell, and add no layer.
const SMALL: u128 = 512;
/// A write to more cells than this that another state shares adds a layer, and copies none.
const MOST_COPIED: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct LayerId(u32);

/// The bytes of an instance, by offset.
#[derive(Clone)]
pub(super) struct Contents {
    /// The cells' positions count from this offset, or from zero.
    anchor: Option<Term>,
    cells: Rc<Cells>,
    below: LayerId,
}

impl PartialEq for Contents {
    fn eq(&self, other: &Self) -> bool {
        let same_cells = Rc::ptr_eq(&self.cells, &other.cells) && self.anchor == other.anchor;
        self.below == other.below && (same_cells || self.cells.len() + other.cells.len() == 0)
    }
}

#[derive(Clone)]
pub(super) enum Layer {
    /// One byte, everywhere.
    Uniform(Term),
    Unknown(Bytes),
    Written(Contents),
    /// `size` bytes from `start` on are those of `source` from `from` on.
    Spliced {
        start: Term,
        size: Term,
        source: LayerId,
        from: Term,
        below: LayerId,
    },
    Either(Term, LayerId, LayerId),
}

/// The layers of all states. They never change, so reads of them are remembered.
#[derive(Default)]
pub(super) struct Layers {
    layers: Vec<(Layer, u32)>,
    reads: FxHashMap<(LayerId, Term, u8), Term>,
    cells: usize,
}

fn position(offset: Term, constant: u128) -> i64 {
    offset.unsigned().sign_extend(constant) as i64
}

impl Contents {
    fn offset(&self, terms: &mut Terms, bits: u8, position: i64) -> Term {
        let constant = terms.number(bits, position as u128);
        self.anchor.map_or(constant, |anchor| terms.add(anchor, constant))
    }
}

impl Layers {
    pub fn footprint(&self) -> usize {
        self.layers.len() * 400 + self.reads.len() * 48 + self.cells * 24
    }

    /// Contents that are one layer.
    pub fn add(&mut self, layer: Layer) -> Contents {
        let depth = |id: LayerId| self.layers[id.0 as usize].1;
        let under = match layer {
            Layer::Uniform(_) | Layer::Unknown(_) => 0,
            Layer::Written(ref contents) => depth(contents.below),
            Layer::Spliced { source: a, below: b, .. } | Layer::Either(_, a, b) => {
                depth(a).max(depth(b))
            }
        };
        self.layers.push((layer, under + 1));
        Contents {
            anchor: None,
            cells: Rc::default(),
            below: LayerId(self.layers.len() as u32 - 1),
        }
    }

    fn freeze(&mut self, contents: &Contents) -> LayerId {
        self.cells += contents.cells.len();
        match contents.cells.len() {
            0 => contents.below,
            _ => self.add(Layer::Written(contents.clone())).below,
        }
    }

    pub fn read(&mut self, terms: &mut Terms, contents: &Contents, offset: Term, size: u8) -> Term {
        self.read_written(terms, contents, offset, size, DEEPEST)
    }

    pub fn write(&mut self, terms: &mut Terms, contents: &mut Contents, offset: Term, value: Term) {
        let (anchor, constant) = terms.split(offset);
        let is_shared = Rc::strong_count(&contents.cells) > 1;
        if anchor != contents.anchor || is_shared && contents.cells.len() > MOST_COPIED {
            *contents = Contents { anchor, cells: Rc::default(), below: self.freeze(contents) };
        } else if is_shared {
            self.cells += contents.cells.len() / 16;
        }
        Rc::make_mut(&mut contents.cells).write(terms, position(offset, constant), value);
    }

    /// Sets `size` bytes from `start` on to those of `source` from `from` on.
    pub fn splice(
        &mut self,
        terms: &mut Terms,
        contents: &mut Contents,
        (start, size): (Term, Term),
        (source, from): (&Contents, Term),
    ) {
        let Some(size) = terms.constant(size).filter(|&size| size <= SMALL) else {
            let (source, below) = (self.freeze(source), self.freeze(contents));
            *contents = self.add(Layer::Spliced { start, size, source, from, below });
            return;
        };
        // The pieces follow the source's cells, so that its values stay whole.
        let (anchor, constant) = terms.split(from);
        let (first, word) = (position(from, constant), i64::from(from.bits() / 8));
        let mut done = 0;
        while done < size as i64 {
            let at = first.wrapping_add(done);
            let next =
                source.cells.overlapping(at, word).next().filter(|_| anchor == source.anchor);
            let piece = match next {
                Some((cell, value)) if cell <= at => size_of(value) - (at - cell),
                Some((cell, _)) => cell - at,
                None => word - done % word,
            };
            let piece = piece.min(size as i64 - done);
            let (from, to) = (terms.offset(from, done as u128), terms.offset(start, done as u128));
            let value = self.read(terms, source, from, piece as u8);
            self.write(terms, contents, to, value);
            done += piece;
        }
    }

    /// `a` if a condition holds, else `b`. Offsets have this many bits.
    pub fn either(
        &mut self,
        terms: &mut Terms,
        bits: u8,
        condition: Term,
        [a, b]: [&Contents; 2],
    ) -> Contents {
        if condition == Term::TRUE || a == b {
            return a.clone();
        }
        let alike = a.anchor == b.anchor || a.cells.len() == 0 || b.cells.len() == 0;
        if a.below != b.below || !alike {
            let (a, b) = (self.freeze(a), self.freeze(b));
            return self.add(Layer::Either(condition, a, b));
        }
        let mut merged = if a.cells.len() == 0 { b.clone() } else { a.clone() };
        for (own, other) in [(a, b), (b, a)] {
            for (at, value) in own.cells.iter() {
                if other.cells.exact(at, size_of(value)) != Some(value) {
                    let offset = own.offset(terms, bits, at);
                    let [a, b] =
                        [a, b].map(|side| self.read(terms, side, offset, value.bits() / 8));
                    let value = terms.ite(condition, a, b);
                    self.write(terms, &mut merged, offset, value);
                }
            }
        }
        merged
    }

    fn read_written(
        &mut self,
        terms: &mut Terms,
        contents: &Contents,
        offset: Term,
        size: u8,
        fuel: u32,
    ) -> Term {
        let (anchor, constant) = terms.split(offset);
        let (cells, at) = (&contents.cells, position(offset, constant));
        if anchor == contents.anchor {
            if let Some(value) = cells.exact(at, size.into()) {
                return value;
            }
            let background = match cells.covers(at, size.into()) {
                true => terms.number(8 * size, 0),
                false => self.read_layer(terms, contents.below, offset, size, fuel),
            };
            return cells.overlay(terms, at, background);
        }
        let background = self.read_layer(terms, contents.below, offset, size, fuel);
        let distance = contents.anchor.map_or(offset, |anchor| terms.subtract(offset, anchor));
        // One case for each position at which the read can meet a cell, given its alignment.
        let (unknown, known) = terms.split(distance);
        let stride = 1 << unknown.map_or(0, Term::zeros).min(30);
        let phase = position(offset, known);
        let reach = |(at, value): (i64, Term)| {
            at.saturating_sub(i64::from(size) - 1)..at.saturating_add(size_of(value))
        };
        let fits = |at: &i64| at.wrapping_sub(phase) % stride == 0;
        let cases: BTreeSet<i64> = cells.iter().flat_map(reach).filter(fits).collect();
        cases.into_iter().fold(background, |otherwise, at| {
            let constant = terms.number(offset.bits(), at as u128);
            let (here, value) =
                (terms.equal(distance, constant), cells.overlay(terms, at, background));
            terms.ite(here, value, otherwise)
        })
    }

    fn read_layer(
        &mut self,
        terms: &mut Terms,
        id: LayerId,
        offset: Term,
        size: u8,
        fuel: u32,
    ) -> Term {
        let layer = match self.layers[id.0 as usize].0 {
            Layer::Uniform(byte) => {
                return (1..size).fold(byte, |rest, _| terms.concat(byte, rest));
            }
            Layer::Unknown(bytes) => return terms.read(bytes, offset, size),
            _ if fuel == 0 => return terms.wild(8 * size),
            ref layer => layer,
        };
        if let Layer::Written(contents) = layer
            && contents.anchor == terms.split(offset).0
        {
            // This is a plain look-up, and not worth remembering.
            return self.read_written(terms, &contents.clone(), offset, size, fuel - 1);
        }
        if let Some(&value) = self.reads.get(&(id, offset, size)) {
            return value;
        }
        let value = match layer.clone() {
            Layer::Written(contents) => self.read_written(terms, &contents, offset, size, fuel - 1),
            Layer::Either(condition, a, b) => {
                let [a, b] =
                    [a, b].map(|side| self.read_layer(terms, side, offset, size, fuel - 1));
                terms.ite(condition, a, b)
            }
            Layer::Spliced { start, size: length, source, from, below } => {
                let distance = terms.subtract(offset, start);
                let shifted = terms.add(from, distance);
                let inside = bytes_inside(terms, distance, length, size);
                let [new, old] = [(source, shifted, Term::FALSE), (below, offset, Term::TRUE)].map(
                    |(layer, offset, unneeded)| match inside.iter().all(|&it| it == unneeded) {
                        true => terms.number(8 * size, 0),
                        false => self.read_layer(terms, layer, offset, size, fuel - 1),
                    },
                );
                blend(terms, &inside, new, old)
            }
            Layer::Uniform(_) | Layer::Unknown(_) => unreachable!("these were read above"),
        };
        self.reads.insert((id, offset, size), value);
        value
    }
}

/// Whether `size` bytes at `distance` lie within `length` bytes: one condition for all, if they
/// can't straddle a border, else one for each.
fn bytes_inside(terms: &mut Terms, distance: Term, length: Term, size: u8) -> Vec<Term> {
    let aligned = size.is_power_of_two() && distance.zeros().min(length.zeros()) >= size.ilog2();
    let inside = |index: u8| {
        let distance = terms.offset(distance, index.into());
        terms.less(distance.unsigned(), distance, length)
    };
    (0..if aligned { 1 } else { size }).map(inside).collect()
}

/// Equal parts of `new` or of `old`, by a condition for each.
fn blend(terms: &mut Terms, conditions: &[Term], new: Term, old: Term) -> Term {
    if conditions.iter().all(|&condition| condition == conditions[0]) {
        return terms.ite(conditions[0], new, old);
    }
    let byte = |(index, &condition): (i64, &Term)| {
        let [new, old] = [new, old].map(|value| slice(terms, value, index, index + 1));
        terms.ite(condition, new, old)
    };
    let bytes: Vec<Term> = (0..).zip(conditions).map(byte).collect();
    bytes.into_iter().reduce(|low, high| terms.concat(high, low)).unwrap_or(old)
}
