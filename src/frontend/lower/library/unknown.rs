//! What a function without a definition or a model may do.

use slicecheck_sdk::ir::{ExprId, ExprKind, Op, Source, UnaryOp};

use super::{Call, is_among, maths};
use crate::frontend::lower::assumptions::Premise;
use crate::frontend::lower::expression::Need;
use crate::frontend::lower::link::{Symbol, SymbolId};
use crate::frontend::lower::place::Value;
use crate::frontend::lower::start::Effect;
use crate::frontend::lower::{Lowerer, Outcome};
use crate::frontend::types::CType;

/// The functions of these system headers compute their results, and do not get them from outside.
const COMPUTING_HEADERS: &str = "cmathcalls.h ctype.h fenv.h fnmatch.h inet.h inttypes.h libgen.h \
    math.h mathcalls.h mathcalls-narrow.h regex.h search.h stdlib.h string.h strings.h wchar.h \
    wctype.h wctype-wchar.h";

/// The exceptions in those headers.
const ASKING_OUTSIDE: &str = "getenv secure_getenv mkstemp mkdtemp realpath system";

impl Lowerer<'_> {
    pub(super) fn unknown_function(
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
    pub(in crate::frontend::lower) fn hand_out(
        &mut self,
        values: &[Value],
        origin: &str,
    ) -> Outcome<()> {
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
}
