//! C text to IR: preprocess, parse, type, lay out, lower. Nothing outside this module sees C syntax.

mod lower;
mod outline;
mod request;
mod syntax;
#[cfg(test)]
mod tests;
mod types;

pub use outline::defines_function;
pub use request::{Assumption, Environment, Lowered, Property, Request, SourceFile};
pub(crate) use syntax::{CycleStart, Outline, Spot};

use crate::input::InputError;
use syntax::Unit;

/// Parsing and lowering recurse as deeply as the limits on nesting allow.
const STACK_BYTES: usize = 256 << 20;

/// Translates the C files of one program, as far as its entry function reaches.
pub fn lower(request: &Request) -> Result<Lowered, InputError> {
    let first =
        request.files.first().ok_or_else(|| InputError::in_file("", "no C file is given"))?;
    let translate = || {
        let files = request.files.iter().chain(&request.stubs);
        let units = files.map(|file| Unit::read(file, request.data_model));
        lower::translate(request, units.collect::<Result<_, _>>()?)
    };
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
        let started = thread.spawn_scoped(scope, translate).map_err(|error| {
            InputError::in_file(&first.path, format!("cannot start the front end: {error}"))
        })?;
        started.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
