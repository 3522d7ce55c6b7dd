//! From offsets in preprocessed text back to files, lines and columns.

use std::cell::Cell;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use super::literal;
use crate::input::InputError;

/// A place in one of a unit's files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    /// An index into the unit's files.
    pub file: usize,
    pub line: u32,
    pub column: u32,
    /// Whether it lies in a system header.
    pub system: bool,
}

#[derive(Debug)]
pub(super) struct Lines {
    /// The main file, then the headers.
    pub files: Vec<PathBuf>,
    starts: Vec<u32>,
    /// The line that was asked for last. Most questions are about it or the next.
    latest: Cell<usize>,
    /// The lines of the text at which numbering restarts, with the places that they stand for.
    markers: Vec<(usize, Place)>,
    /// Only the markers of our own run of the preprocessor tell physical lines.
    follows_markers: bool,
}

impl Lines {
    pub fn new(path: &Path, text: &[u8], follows_markers: bool) -> Self {
        let mut starts = vec![0];
        starts.extend(memchr::memchr_iter(b'\n', text).map(|end| end as u32 + 1));
        let markers = vec![(0, Place { file: 0, line: 1, column: 1, system: false })];
        Lines {
            files: vec![path.to_owned()],
            starts,
            latest: Cell::new(0),
            markers,
            follows_markers,
        }
    }

    /// Notes a marker such as `12 "list.h" 1 3` that stands at `offset`.
    pub fn mark(&mut self, offset: usize, marker: &[u8]) {
        if !self.follows_markers {
            return;
        }
        let Some(marker) = Marker::parse(marker) else { return };
        let file = match marker.path {
            Some(name) => self.file_index(self.files[0].with_file_name(name)),
            None => 0,
        };
        let place = Place { file, line: marker.line, column: 1, system: marker.system };
        self.markers.push((self.line_index(offset) + 1, place));
    }

    pub fn place(&self, offset: usize) -> Place {
        let index = self.line_index(offset);
        let (first, marked) = self.markers[self.markers.partition_point(|m| m.0 <= index) - 1];
        let line = marked.line.saturating_add((index - first) as u32);
        Place { line, column: offset as u32 - self.starts[index] + 1, ..marked }
    }

    pub fn error(&self, place: Place, message: String) -> InputError {
        InputError::at(&self.files[place.file], place.line, place.column, message)
    }

    fn line_index(&self, offset: usize) -> usize {
        let is_at_most = |&start: &u32| start as usize <= offset;
        let latest = self.latest.get();
        self.latest.set(match self.starts[latest..] {
            [first, second, third, ..] if is_at_most(&first) && !is_at_most(&third) => {
                latest + usize::from(is_at_most(&second))
            }
            _ => self.starts.partition_point(is_at_most) - 1,
        });
        self.latest.get()
    }

    fn file_index(&mut self, path: PathBuf) -> usize {
        let known = self.files.iter().rposition(|file| file.as_os_str() == path.as_os_str());
        known.unwrap_or_else(|| {
            self.files.push(path);
            self.files.len() - 1
        })
    }
}

/// What the preprocessor says about the origin of the next line.
pub(super) struct Marker {
    pub line: u32,
    /// The header, relative to the main file's folder; `None` for the main file and built-ins.
    pub path: Option<PathBuf>,
    pub system: bool,
}

impl Marker {
    /// Reads what follows the `#`.
    pub fn parse(text: &[u8]) -> Option<Marker> {
        let opening = text.iter().position(|&byte| byte == b'"')?;
        let closing = text.iter().rposition(|&byte| byte == b'"').filter(|&n| n > opening)?;
        let line = str::from_utf8(&text[..opening]).ok()?.trim().parse().ok()?;
        let name = literal::bytes(&text[opening..=closing]);
        let path = (!name.starts_with(b"<")).then(|| OsStr::from_bytes(&name).into());
        Some(Marker { line, path, system: text[closing..].contains(&b'3') })
    }
}
