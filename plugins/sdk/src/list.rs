//! Owned sequences with a C layout, so that a plugin reads the host's program in place.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::mem::ManuallyDrop;
use std::ops::{Deref, DerefMut};

/// A `Vec` with a C layout. Only the side of the plugin boundary that made it may grow or drop it.
#[repr(C)]
pub struct List<T> {
    items: *mut T,
    length: usize,
    capacity: usize,
}

// SAFETY: a list owns its items exactly as the `Vec` that it was made from did.
unsafe impl<T: Send> Send for List<T> {}
// SAFETY: as above; a shared list hands out shared items only.
unsafe impl<T: Sync> Sync for List<T> {}

impl<T> List<T> {
    /// Appends an item.
    pub fn push(&mut self, item: T) {
        let mut items = Vec::from(std::mem::take(self));
        items.push(item);
        *self = items.into();
    }
}

impl<T> From<Vec<T>> for List<T> {
    fn from(items: Vec<T>) -> Self {
        let mut items = ManuallyDrop::new(items);
        List { items: items.as_mut_ptr(), length: items.len(), capacity: items.capacity() }
    }
}

impl<T> From<List<T>> for Vec<T> {
    fn from(list: List<T>) -> Self {
        let list = ManuallyDrop::new(list);
        // SAFETY: the parts came from a `Vec`, and the list that held them is not dropped.
        unsafe { Vec::from_raw_parts(list.items, list.length, list.capacity) }
    }
}

impl<T> Drop for List<T> {
    fn drop(&mut self) {
        // SAFETY: the parts came from a `Vec` and are not used again.
        drop(unsafe { Vec::from_raw_parts(self.items, self.length, self.capacity) });
    }
}

impl<T> Deref for List<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        // SAFETY: the parts came from a `Vec` that lives as long as the list.
        unsafe { std::slice::from_raw_parts(self.items, self.length) }
    }
}

impl<T> DerefMut for List<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as in `deref`, and the borrow is exclusive.
        unsafe { std::slice::from_raw_parts_mut(self.items, self.length) }
    }
}

impl<T> Default for List<T> {
    fn default() -> Self {
        Vec::new().into()
    }
}

impl<T: Clone> Clone for List<T> {
    fn clone(&self) -> Self {
        // A C plugin leaves the pointer of an empty list null, which no slice may have.
        if self.length == 0 { List::default() } else { self.to_vec().into() }
    }
}

impl<T> FromIterator<T> for List<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Vec::from_iter(items).into()
    }
}

impl<'a, T> IntoIterator for &'a List<T> {
    type Item = &'a T;
    type IntoIter = std::slice::Iter<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<T: PartialEq> PartialEq for List<T> {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl<T: Eq> Eq for List<T> {}

impl<T: Hash> Hash for List<T> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (**self).hash(hasher);
    }
}

impl<T: fmt::Debug> fmt::Debug for List<T> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        (**self).fmt(out)
    }
}

/// A `String` with a C layout: UTF-8, not terminated.
#[repr(C)]
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Text {
    bytes: List<u8>,
}

impl Deref for Text {
    type Target = str;

    fn deref(&self) -> &str {
        std::str::from_utf8(&self.bytes).unwrap_or("<not UTF-8>")
    }
}

impl From<String> for Text {
    fn from(text: String) -> Self {
        Text { bytes: text.into_bytes().into() }
    }
}

impl From<&str> for Text {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl fmt::Display for Text {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(&**self, out)
    }
}

impl fmt::Debug for Text {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        fmt::Debug::fmt(&**self, out)
    }
}

/// Many short rows in one allocation: row `n` is `items[starts[n]..starts[n + 1]]`.
#[repr(C)]
#[derive(Clone, Debug)]
pub struct Rows<T> {
    starts: List<u32>,
    items: List<T>,
}

impl<T: Copy> Rows<T> {
    /// Sorts `(row, item)` pairs into `count` rows, keeping their order within each row.
    pub fn group(count: usize, pairs: impl IntoIterator<Item = (usize, T)>) -> Self {
        let pairs: Vec<(usize, T)> = pairs.into_iter().collect();
        let mut starts = vec![0u32; count + 1];
        for &(row, _) in &pairs {
            starts[row + 1] += 1;
        }
        for row in 0..count {
            starts[row + 1] += starts[row];
        }
        let mut free = starts.clone();
        let mut items: Vec<T> = pairs.iter().map(|&(_, item)| item).collect();
        for &(row, item) in &pairs {
            items[free[row] as usize] = item;
            free[row] += 1;
        }
        Rows { starts: starts.into(), items: items.into() }
    }

    /// The items of one row.
    #[inline]
    pub fn row(&self, row: usize) -> &[T] {
        &self.items[self.starts[row] as usize..self.starts[row + 1] as usize]
    }
}

impl<T> Default for Rows<T> {
    fn default() -> Self {
        Rows { starts: vec![0].into(), items: List::default() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_list_grows_clones_and_gives_its_items_back() {
        let mut list = List::default();
        (0..100).for_each(|n| list.push(n.to_string()));
        let copy = list.clone();
        drop(list);
        assert_eq!(Vec::from(copy), (0..100).map(|n| n.to_string()).collect::<Vec<_>>());
    }

    #[test]
    fn rows_keep_their_order_and_may_be_empty() {
        let rows = Rows::group(3, [(2, 'a'), (0, 'b'), (2, 'c')]);
        assert_eq!([rows.row(0), rows.row(1), rows.row(2)], [&['b'][..], &[], &['a', 'c']]);
    }
}
