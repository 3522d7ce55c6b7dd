//! C text to IR: preprocess, parse, type, lay out, lower. Nothing outside this module sees C syntax.

mod request;

pub use request::{Assumption, Environment, Lowered, Property, Request, SourceFile};

use crate::input::InputError;

/// Translates the C files of one program, as far as its entry function reaches.
pub fn lower(request: &Request) -> Result<Lowered, InputError> {
    todo!("{request:?}")
}
