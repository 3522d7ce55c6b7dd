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
mod unwinding;

use std::path::Path;

use slicecheck_sdk::ir::{ExprId, ExprKind, Op, Source, UnaryOp};

pub(super) use unwinding::Unwinding;

use super::assumptions::Premise;
use super::expression::Need;
use super::link::{Symbol, SymbolId};
use super::place::Value;
use super::start::Effect;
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

/// The functions of these system headers compute their results, and do not get them from outside.
const COMPUTING_HEADERS: &str = "cmathcalls.h ctype.h fenv.h fnmatch.h inet.h inttypes.h libgen.h \
    math.h mathcalls.h mathcalls-narrow.h regex.h search.h stdlib.h string.h strings.h wchar.h \
    wctype.h wctype-wchar.h";

/// The exceptions in those headers.
const ASKING_OUTSIDE: &str = "getenv secure_getenv mkstemp mkdtemp realpath system";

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

    fn unknown_function(
        &mut self,
        id: SymbolId,
        declared: CType,
        mut call: Call,
        is_builtin: bool,
    ) -> Outcome<Value> {
        let Symbol { unit, token, noreturn, implicit, .. } = self.symbols[id];
        let place = self.units[unit].place(token);
        if place.system {
            self.note_hidden_control_flow(call)?;
        }
        // The compiler knows the types of these without a declaration.
        match maths::result_type(call.name, &mut self.types) {
            Some(result) if implicit => call.result = result,
            None if implicit && is_builtin && call.need == Need::Value => {
                self.unsupported(&format!("the value of `__builtin_{}`", call.name));
            }
            _ => {}
        }
        let header = self.units[unit].files()[place.file].file_name().filter(|_| place.system);
        let computes = header.is_some_and(|it| is_among(COMPUTING_HEADERS, &it.to_string_lossy()));
        let computes = computes && !is_among(ASKING_OUTSIDE, call.name);
        let value = if is_builtin
            || computes
            || maths::result_type(call.name, &mut self.types).is_some()
            || call.name.starts_with("__ctype_")
        {
            self.inexact(declared, call)?
        } else if self.is_open() {
            self.rely_on_for(Premise::UndefinedFunction, call.name);
            let handed = self.handed_arguments(declared, call.arguments, place.system)?;
            self.hand_out(&handed, call.name)?;
            self.defer(Effect::ChangeExternals);
            self.any_result(call, Source::Environment)
        } else {
            self.rely_on_for(Premise::PureFunction, call.name);
            self.any_result(call, Source::Environment)
        };
        if noreturn {
            self.halt();
        }
        Ok(value)
    }

    /// A function whose effect is definite, but not modelled.
    fn inexact(&mut self, declared: CType, call: Call) -> Outcome<Value> {
        // A result may point into what an argument points to, which must then count as handed out.
        let keeps_const = self.types.pointee(call.result).is_none();
        let handed = self.handed_arguments(declared, call.arguments, keeps_const)?;
        if handed.iter().any(|&argument| self.holds_address(argument)) {
            let construct = format!("`{}`", call.name);
            match self.is_open() || keeps_const {
                true => self.approximate(&construct),
                false => self.unsupported(&construct),
            }
            self.hand_out(&handed, call.name)?;
        }
        self.defer(Effect::SetErrno);
        Ok(self.any_result(call, Source::Approximation))
    }

    /// The arguments that a function may write through. The system's keep their word on `const`.
    fn handed_arguments(
        &mut self,
        declared: CType,
        arguments: &[Value],
        keeps_const: bool,
    ) -> Outcome<Vec<Value>> {
        let signature = self.signature_of(declared)?;
        let gives_pointer = self.types.pointee(signature.result).is_some();
        let only_reads = |index: usize| {
            let target = signature.parameters.get(index).and_then(|&ty| self.types.pointee(ty));
            let is_flat =
                |ty| self.types.as_integer(ty).is_some() || ty.is(CType::VOID) && !gives_pointer;
            keeps_const && target.is_some_and(|ty: CType| ty.has(CType::CONST) && is_flat(ty))
        };
        let handed = arguments.iter().enumerate().filter(|&(index, _)| !only_reads(index));
        Ok(handed.map(|(_, &argument)| argument).collect())
    }

    fn holds_address(&self, value: Value) -> bool {
        self.types.holds_pointer(value.ty) && self.builder.constant(value.expr).is_none()
    }

    /// Lets unknown code write what these values reach, and call the functions that it has got.
    pub(super) fn hand_out(&mut self, values: &[Value], origin: &str) -> Outcome<()> {
        let mut pointers: Vec<ExprId> = Vec::new();
        for &value in values {
            if self.holds_address(value) {
                let pointer = self.passed(value)?;
                pointers.push(self.pin(pointer));
            } else if let Some(pointer) = self.pointer_behind(value) {
                pointers.push(self.pin(pointer));
            } else if self.has_room_for_address(value)
                && let Some(edge) = self.emit(Op::Skip)
            {
                let op = Op::Clobber { pointer: value.expr, origin: origin.into() };
                self.deferred.handed_integers.push((edge, op));
            }
        }
        if pointers.is_empty() {
            pointers.push(self.void().expr);
        }
        for pointer in pointers {
            self.emit(Op::Clobber { pointer, origin: origin.into() });
        }
        Ok(())
    }

    fn has_room_for_address(&self, value: Value) -> bool {
        self.is_open()
            && self.types.as_integer(value.ty).is_some()
            && self.types.size(value.ty) >= self.types.size(CType::SIZE)
            && self.builder.constant(value.expr).is_none()
    }

    /// The pointer in an argument such as `(unsigned long)&x`.
    fn pointer_behind(&self, value: Value) -> Option<ExprId> {
        let mut operands = self.builder[value.expr].kind.operands();
        let is_cast = matches!(self.builder[value.expr].kind, ExprKind::Unary(UnaryOp::Convert, _));
        operands.next().filter(|&inner| is_cast && self.builder.type_of(inner).is_pointer())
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
