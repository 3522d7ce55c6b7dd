//! Flat memory, in pages that are made when they are first touched.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Halt, Layout};
use crate::ir::{ExprId, ExprKind, Program, Source};
use crate::semantics;

const PAGE: u64 = 512;
/// With their marks, this many pages take half a gigabyte.
const MOST_PAGES: usize = 1 << 19;

/// What is known about a byte or a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mark {
    Known,
    /// It has a value, which was computed from a [`Source::Approximation`].
    Tainted,
    /// The oracle has not been asked yet.
    Unknown(Source),
}

impl Mark {
    pub const UNINITIALISED: Mark = Mark::Unknown(Source::Uninitialised);
}

#[derive(Clone)]
struct Page {
    bytes: [u8; PAGE as usize],
    marks: [Mark; PAGE as usize],
}

/// Copies share their pages until they write them.
#[derive(Clone)]
pub(super) struct Memory<'p> {
    program: &'p Program,
    pub layout: Layout,
    pages: FxHashMap<u64, Rc<Page>>,
}

impl<'p> Memory<'p> {
    pub fn new(program: &'p Program) -> Self {
        Memory { program, layout: Layout::new(program), pages: FxHashMap::default() }
    }

    pub fn reset(&mut self) {
        self.layout.reset();
        self.pages.clear();
    }

    /// Fails if the memory has grown too large, or would with `size` more bytes.
    pub fn afford(&self, size: u64) -> Result<(), Halt> {
        let pages = (self.pages.len() + self.layout.count() / 16) as u64 + size / PAGE;
        if pages < MOST_PAGES as u64 { Ok(()) } else { Err(Halt::Exhausted) }
    }

    /// The value of at most 16 bytes, if they are all known and on one page.
    #[inline]
    pub fn known(&self, address: u64, size: usize) -> Option<u128> {
        let page = self.pages.get(&(address / PAGE))?;
        let first = (address % PAGE) as usize;
        let marks = page.marks.get(first..first + size)?;
        let bytes = page.bytes[first..first + size].iter().rev();
        let known = marks.iter().all(|&mark| mark == Mark::Known);
        known.then(|| bytes.fold(0, |value, &byte| value << 8 | u128::from(byte)))
    }

    pub fn byte(&mut self, address: u64) -> (u8, Mark) {
        let (page, index) = (self.page(address / PAGE), (address % PAGE) as usize);
        (page.bytes[index], page.marks[index])
    }

    #[inline]
    pub fn write(&mut self, address: u64, bytes: &[u8], mark: Mark) {
        for (number, range, done) in pieces(address, bytes.len() as u64) {
            let page = Rc::make_mut(self.page(number));
            page.bytes[range.clone()].copy_from_slice(&bytes[done..done + range.len()]);
            page.marks[range].fill(mark);
        }
    }

    pub fn fill(&mut self, address: u64, size: u64, byte: u8, mark: Mark) -> Result<(), Halt> {
        let instance = self.layout.instance_at(address).filter(|it| size <= it.end() - address);
        let starts_so = instance.map(|it| &self.program[it.object]).is_some_and(|object| {
            let start = if object.zeroed { (0, Mark::Known) } else { (0, Mark::UNINITIALISED) };
            object.initial.is_empty() && start == (byte, mark)
        });
        let pages = |address| address / PAGE;
        if starts_so && pages(size) > self.pages.len() as u64 {
            // Whole pages are dropped, to be made afresh.
            let inner = address.next_multiple_of(PAGE)..(address + size) / PAGE * PAGE;
            if !inner.is_empty() {
                self.pages.retain(|number, _| !inner.contains(&(number * PAGE)));
                self.overwrite(address, inner.start - address, byte, mark);
                self.overwrite(inner.end, address + size - inner.end, byte, mark);
                return Ok(());
            }
        }
        self.afford(size)?;
        self.overwrite(address, size, byte, mark);
        Ok(())
    }

    fn overwrite(&mut self, address: u64, size: u64, byte: u8, mark: Mark) {
        for (number, range, _) in pieces(address, size) {
            let page = Rc::make_mut(self.page(number));
            page.bytes[range.clone()].fill(byte);
            page.marks[range].fill(mark);
        }
    }

    #[inline]
    fn page(&mut self, number: u64) -> &mut Rc<Page> {
        let (program, layout) = (self.program, &self.layout);
        self.pages.entry(number).or_insert_with(|| first_contents(program, layout, number * PAGE))
    }
}

/// Splits a run of bytes by page: the page's number, the bytes in it, and how many came before.
#[inline]
fn pieces(address: u64, size: u64) -> impl Iterator<Item = (u64, Range<usize>, usize)> {
    let mut done = 0;
    std::iter::from_fn(move || {
        let at = address.wrapping_add(done);
        let (first, before) = (at % PAGE, done);
        let length = (size - done).min(PAGE - first);
        done += length;
        (length > 0)
            .then(|| (at / PAGE, first as usize..(first + length) as usize, before as usize))
    })
}

/// The page at `start`, as the objects on it begin.
#[cold]
fn first_contents(program: &Program, layout: &Layout, start: u64) -> Rc<Page> {
    let mut page = Page { bytes: [0; _], marks: [Mark::UNINITIALISED; _] };
    let end = start.saturating_add(PAGE);
    for instance in layout.overlapping(start..end) {
        let object = &program[instance.object];
        if object.zeroed {
            let (from, to) = (instance.start.max(start), instance.end().min(end));
            page.marks[(from - start) as usize..(to - start) as usize].fill(Mark::Known);
        }
        let first = object.initial.partition_point(|it| instance.start + it.offset + 16 <= start);
        let initials = object.initial[first..].iter();
        for initial in initials.take_while(|it| instance.start + it.offset < end) {
            let bytes = constant(program, layout, initial.value).to_le_bytes();
            let size = program[initial.value].ty.bytes() as usize;
            for (address, &byte) in (instance.start + initial.offset..).zip(&bytes[..size]) {
                if (start..end).contains(&address) {
                    page.bytes[(address - start) as usize] = byte;
                    page.marks[(address - start) as usize] = Mark::Known;
                }
            }
        }
    }
    Rc::new(page)
}

/// The value of an expression without variables and loads.
fn constant(program: &Program, layout: &Layout, expr: ExprId) -> u128 {
    let value = |operand| constant(program, layout, operand);
    match program[expr].kind {
        ExprKind::Constant(bits) => bits,
        ExprKind::Address(object) => layout.address(object).into(),
        ExprKind::Unary(op, a) => semantics::unary(op, program[a].ty, program[expr].ty, value(a)),
        ExprKind::Binary(op, a, b) => semantics::binary(op, program[a].ty, value(a), value(b)),
        ExprKind::Select(condition, a, b) => value(if value(condition) == 1 { a } else { b }),
        ExprKind::Variable(_) | ExprKind::Load(_) => unreachable!("initial values are constant"),
    }
}
