//! The RERS challenge: its problems in the dialects of all years, its two tracks, and its answers.

mod ltl;
mod problem;
mod reachability;
mod sheet;
mod stuck;
mod temporal;

use std::fmt;
use std::ops::RangeInclusive;

pub use problem::Problem;
pub use reachability::answer_errors;
pub use sheet::{Rows, Sheet};
pub use temporal::{Formulas, answer_formulas};

/// The answer to one error or formula.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Answer {
    /// The number of the error or formula.
    pub id: u32,
    /// Whether the error is reachable, or the formula holds.
    pub value: bool,
    /// The inputs that reach the error, or the lasso that violates the formula.
    pub trace: Option<String>,
}

/// What a run on a problem leaves open.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Remainder {
    /// The number of errors or formulas, if the run got far enough to know it.
    pub questions: Option<usize>,
    /// Why some have no answer.
    pub reason: Option<String>,
    /// What makes it unlike any problem of the challenge, and so casts doubt on its files.
    pub oddity: Option<&'static str>,
}

/// A number as the challenge writes it: A is 1 and Z is 26. Others stay numbers.
struct Spelled(i32);

impl Spelled {
    const LETTERS: RangeInclusive<i32> = 1..=26;

    fn number(letter: u8) -> i32 {
        i32::from(letter - b'A') + 1
    }
}

impl fmt::Display for Spelled {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match Spelled::LETTERS.contains(&self.0) {
            true => char::from(b'A' + self.0 as u8 - 1).fmt(out),
            false => self.0.fmt(out),
        }
    }
}

/// `[A, B, C]`.
fn list(items: impl IntoIterator<Item = impl ToString>) -> String {
    format!("[{}]", items.into_iter().map(|it| it.to_string()).collect::<Vec<_>>().join(", "))
}
