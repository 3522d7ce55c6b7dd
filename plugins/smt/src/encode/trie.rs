//! A sparse vector whose copies share what they have not changed.

use std::rc::Rc;

const BITS: u32 = 4;
const WIDTH: usize = 1 << BITS;

#[derive(Clone)]
enum Node<T> {
    Items([Option<T>; WIDTH]),
    Children([Option<Rc<Node<T>>>; WIDTH]),
}

#[derive(Clone)]
pub(super) struct Trie<T> {
    root: Option<Rc<Node<T>>>,
    /// The bits of an index that lie below the root's.
    shift: u32,
}

impl<T> Default for Trie<T> {
    fn default() -> Self {
        Trie { root: None, shift: 0 }
    }
}

impl<T: Clone + PartialEq> Trie<T> {
    #[inline]
    pub fn get(&self, index: usize) -> Option<&T> {
        let (mut node, mut shift) = (self.root.as_deref()?, self.shift);
        if index >> shift >= WIDTH {
            return None;
        }
        loop {
            match node {
                Node::Items(items) => return items[index % WIDTH].as_ref(),
                Node::Children(children) => node = children[(index >> shift) % WIDTH].as_deref()?,
            }
            shift -= BITS;
        }
    }

    /// The place of an item, made this copy's own.
    #[inline]
    pub fn slot(&mut self, index: usize) -> &mut Option<T> {
        while index >> self.shift >= WIDTH {
            self.grow();
        }
        let (mut link, mut shift) = (&mut self.root, self.shift);
        loop {
            match Rc::make_mut(link.get_or_insert_with(|| Self::empty(shift))) {
                Node::Items(items) => return &mut items[index % WIDTH],
                Node::Children(children) => link = &mut children[(index >> shift) % WIDTH],
            }
            shift -= BITS;
        }
    }

    /// The indexes at which two copies differ, in rising order.
    pub fn differences(&self, other: &Self) -> Vec<usize> {
        let mut found = Vec::new();
        self.agrees(other, |index| {
            found.push(index);
            true
        });
        found
    }

    /// Whether two copies differ only at indexes that `is_excused`, which sees them in rising order.
    pub fn agrees(&self, other: &Self, mut is_excused: impl FnMut(usize) -> bool) -> bool {
        let (mut a, mut b) = (self.clone(), other.clone());
        while a.shift != b.shift {
            if a.shift < b.shift { a.grow() } else { b.grow() }
        }
        compare(a.root.as_deref(), b.root.as_deref(), 0, &mut is_excused)
    }

    #[cold]
    fn empty(shift: u32) -> Rc<Node<T>> {
        Rc::new(if shift == 0 {
            Node::Items([const { None }; _])
        } else {
            Node::Children([const { None }; _])
        })
    }

    #[cold]
    fn grow(&mut self) {
        let mut children = [const { None }; WIDTH];
        children[0] = self.root.take();
        self.root = Some(Rc::new(Node::Children(children)));
        self.shift += BITS;
    }
}

fn compare<T: PartialEq>(
    a: Option<&Node<T>>,
    b: Option<&Node<T>>,
    prefix: usize,
    is_excused: &mut impl FnMut(usize) -> bool,
) -> bool {
    let agree_at = |at: usize| {
        let [(item, child), (other_item, other_child)] = [a, b].map(|node| match node {
            Some(Node::Items(items)) => (items[at].as_ref(), None),
            Some(Node::Children(children)) => (None, children[at].as_deref()),
            None => (None, None),
        });
        match item == other_item {
            true => compare(child, other_child, prefix * WIDTH + at, is_excused),
            false => is_excused(prefix * WIDTH + at),
        }
    };
    a.map(std::ptr::from_ref) == b.map(std::ptr::from_ref) || (0..WIDTH).all(agree_at)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn copies_of_different_heights_differ_where_they_were_written() {
        let mut a = Trie::default();
        *a.slot(3) = Some('a');
        *a.slot(5) = Some('a');
        let mut b = a.clone();
        *b.slot(70_000) = Some('b');
        *b.slot(5) = None;
        assert_eq!(a.differences(&b), [5, 70_000]);
        assert_eq!([a.get(5), b.get(3), a.get(19)], [Some(&'a'), Some(&'a'), None]);
    }
}
