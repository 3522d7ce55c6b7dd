//! Functions that the program calls but does not define.
//!
//! A function with a loop is modelled in the C files here, and one without at its call. What has
//! no model is unknown code.

mod atomics;
mod builtins;
mod maths;
mod memory;
mod process;
mod streams;
mod unknown;
mod unwinding;

use std::path::Path;

use slicecheck_sdk::ir::{ExprId, Source};

pub(super) use unwinding::Unwinding;

use super::assumptions::Premise;
use super::expression::Need;
use super::link::{Symbol, SymbolId};
use super::place::Value;
use super::{Lowerer, Outcome};
use crate::frontend::syntax::Unit;
use crate::frontend::types::CType;

const SOURCES: [&str; 10] = [
    include_str!("prelude.c"),
    include_str!("string.c"),
    include_str!("wchar.c"),
    include_str!("ctype.c"),
    include_str!("stdlib.c"),
    include_str!("format.c"),
    include_str!("scan.c"),
    include_str!("stdio.c"),
    include_str!("math.c"),
    include_str!("pthread.c"),
];

/// The library's variable behind `errno`.
pub(super) const ERRNO: &str = "__errno_value";

pub(super) fn unit() -> Outcome<Unit> {
    Unit::parse(Path::new("<library>"), SOURCES.concat().into_bytes(), None)
}

/// A call of a function that may have a model.
#[derive(Clone, Copy)]
struct Call<'c> {
    /// Without the prefixes that compilers and C libraries add.
    name: &'c str,
    arguments: &'c [Value],
    /// The type that the result is declared with.
    result: CType,
    need: Need,
}

/// The result of a call, if a group of models knows its function with these arguments.
type Modelled = Outcome<Option<Value>>;

fn plain_name(name: &str) -> &str {
    let prefixes = ["__builtin_", "__isoc99_", "__isoc23_"];
    prefixes.iter().find_map(|prefix| name.strip_prefix(prefix)).unwrap_or(name)
}

fn is_among(names: &str, name: &str) -> bool {
    names.split(' ').any(|known| known == name)
}

impl Lowerer<'_> {
    pub(super) fn call_undefined(
        &mut self,
        id: SymbolId,
        declared: CType,
        arguments: &[Value],
        need: Need,
    ) -> Outcome<Value> {
        let full_name = self.symbols[id].name.clone();
        let (name, alias) = (plain_name(&full_name), self.symbols[id].alias.clone());
        let call = Call { name, arguments, result: self.signature_of(declared)?.result, need };
        if let Some(value) = self.verifier_model(call)? {
            return Ok(value);
        }
        let (before, is_builtin) = (self.cursor, full_name.starts_with("__builtin_"));
        let mut modelled = self.library_model(call)?;
        if let (None, Some(alias)) = (modelled, &alias) {
            modelled = self.library_model(Call { name: plain_name(alias), ..call })?;
        }
        let Some(value) = modelled else {
            return self.unknown_function(id, declared, call, is_builtin);
        };
        if !is_builtin {
            let after = std::mem::replace(&mut self.cursor, before);
            self.rely_on_for(Premise::Library, name);
            self.cursor = after;
        }
        Ok(value)
    }

    fn library_model(&mut self, call: Call) -> Modelled {
        let groups = [
            Self::process_model,
            Self::memory_model,
            Self::stream_model,
            Self::maths_model,
            Self::builtin_model,
            Self::atomic_model,
        ];
        for group in groups {
            if let Some(value) = group(self, call)? {
                return Ok(Some(value));
            }
        }
        let Some(id) = self.library_function(call.name) else { return Ok(None) };
        let signature = self.signature_of(self.symbols[id].ty)?;
        let (given, taken) = (call.arguments.len(), signature.parameters.len());
        let fits = given == taken || signature.variadic && given > taken;
        fits.then(|| self.call_defined(id, call.arguments, call.need)).transpose()
    }

    fn library_function(&self, name: &str) -> Option<SymbolId> {
        let id = self.resolve(self.symbol_in(self.library_unit(), name)?);
        let Symbol { definition, ty, .. } = self.symbols[id];
        (definition.is_some() && self.types.signature(ty).is_some()).then_some(id)
    }

    pub(super) fn uses_library_function(&self, name: &str) -> bool {
        self.library_function(name).is_some_and(|id| self.symbols[id].function.is_some())
    }

    pub(super) fn call_library(
        &mut self,
        name: &str,
        arguments: &[Value],
        need: Need,
    ) -> Outcome<Value> {
        let id = self.library_function(name);
        let id = id.ok_or_else(|| self.error(format!("the library lacks `{name}`")))?;
        self.call_defined(id, arguments, need)
    }

    fn any_result(&mut self, call: Call, source: Source) -> Value {
        match call.need {
            Need::Effects if !self.request.keep_results => self.void(),
            _ => self.unknown(call.result, source, call.name),
        }
    }

    /// An argument of a model, as the type that the model takes.
    fn taken(&mut self, argument: Value, ty: CType) -> ExprId {
        self.coerce(argument, ty).expr
    }
}
