//! What is known about the bytes of objects.

use std::ops::Range;

use slicecheck_sdk::ir::Type;

use crate::pointer::Pointer;
use crate::store::Value;

/// What a run of bytes holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Content<Set> {
    /// One value, as it was stored.
    Scalar(Type, Value<Set>),
    /// The same byte throughout.
    Repeated(u8),
    /// What its object held there at the start.
    Initial,
}

/// A run of bytes about which something is known.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Extent<Set, Origin> {
    pub start: Pointer,
    pub size: u64,
    pub content: Content<Set>,
    pub origin: Origin,
}

impl<Set: Copy, Origin: Copy> Extent<Set, Origin> {
    pub fn offsets(&self) -> Range<u64> {
        self.start.offset..self.start.offset.saturating_add(self.size)
    }

    /// The part within `range`, if anything is known about that.
    pub fn clipped(&self, range: Range<u64>) -> Option<Self> {
        let own = self.offsets();
        let (start, end) = (own.start.max(range.start), own.end.min(range.end));
        let size = end.checked_sub(start).filter(|&size| size > 0)?;
        let content = match self.content {
            _ if size == self.size => self.content,
            Content::Scalar(_, Value::Exactly(bits)) => {
                let ty = Type::unsigned(8 * size as u8);
                Content::Scalar(
                    ty,
                    Value::Exactly(bits >> (8 * (start - own.start)) & ty.mask() as u64),
                )
            }
            Content::Scalar(..) => return None,
            Content::Repeated(_) | Content::Initial => self.content,
        };
        Some(Extent { start: self.start.at(start), size, content, origin: self.origin })
    }
}

/// Extents, sorted and without overlaps. The bytes between them may be anything.
#[derive(Clone, Debug)]
pub(crate) struct Memory<Set, Origin> {
    pub extents: Vec<Extent<Set, Origin>>,
}

impl<Set, Origin> Default for Memory<Set, Origin> {
    fn default() -> Self {
        Memory { extents: Vec::new() }
    }
}

impl<Set: Copy, Origin: Copy> Memory<Set, Origin> {
    fn indexes(&self, start: Pointer, size: u64) -> Range<usize> {
        let end = start.at(start.offset.saturating_add(size));
        let first =
            self.extents.partition_point(|extent| extent.start.at(extent.offsets().end) <= start);
        first..first + self.extents[first..].iter().take_while(|extent| extent.start < end).count()
    }

    /// The extents that share a byte with the `size` bytes from `start`.
    pub fn overlapping(&self, start: Pointer, size: u64) -> &[Extent<Set, Origin>] {
        &self.extents[self.indexes(start, size)]
    }

    /// Makes `extents`, which are sorted, all that is known about the `size` bytes from `start`.
    /// Says whether that may have changed anything.
    pub fn replace(&mut self, start: Pointer, size: u64, extents: &[Extent<Set, Origin>]) -> bool {
        let indexes = self.indexes(start, size);
        if size == 0 || (indexes.is_empty() && extents.is_empty()) {
            return false;
        }
        let old = &self.extents[indexes.clone()];
        let before = old.first().and_then(|first| first.clipped(0..start.offset));
        let after =
            old.last().and_then(|last| last.clipped(start.offset.saturating_add(size)..u64::MAX));
        self.extents
            .splice(indexes, before.into_iter().chain(extents.iter().copied()).chain(after));
        true
    }

    /// Says whether anything was dropped.
    pub fn retain(&mut self, keep: impl FnMut(&Extent<Set, Origin>) -> bool) -> bool {
        let before = self.extents.len();
        self.extents.retain(keep);
        self.extents.len() != before
    }

    /// Adds what is known about other objects.
    pub fn absorb(&mut self, other: &Self) {
        self.extents.extend(&other.extents);
        self.extents.sort_by_key(|extent| extent.start);
    }
}
