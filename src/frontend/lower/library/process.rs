//! Inputs and assumptions, ending the execution, and the control flow that is not modelled.

use slicecheck_sdk::ir::{Op, Source, Type, UnaryOp};

use super::{Call, Modelled, is_among};
use crate::frontend::lower::assumptions::Premise;
use crate::frontend::lower::place::Value;
use crate::frontend::lower::start::Effect;
use crate::frontend::lower::targets::FAILED_ASSERTION;
use crate::frontend::lower::{Lowerer, Outcome};

/// What these functions bring in is not modelled.
const UNSUPPORTED: [(&str, &str); 5] = [
    ("a thread", "pthread_create thrd_create clone"),
    ("a signal handler", "signal sigaction sigset bsd_signal sysv_signal __sysv_signal"),
    ("a switch of context", "setcontext swapcontext vfork"),
    ("another rounding mode", "fesetround fesetenv"),
    ("an exit handler of this kind", "on_exit at_quick_exit __cxa_atexit"),
];

/// Whether these return depends on signals.
const SIGNALLING: &str = "raise gsignal kill killpg pthread_kill sigqueue pause sigsuspend";

impl Lowerer<'_> {
    /// The functions by which a program speaks to a verifier, and our library to us.
    pub(super) fn verifier_model(&mut self, call: Call) -> Modelled {
        let Call { name, arguments, .. } = call;
        if name.starts_with("__VERIFIER_nondet_")
            || name.starts_with("nondet_") && arguments.is_empty()
        {
            return Ok(Some(self.unknown(call.result, Source::Input, name)));
        }
        match (name, arguments) {
            ("__VERIFIER_assume" | "__CPROVER_assume", &[condition]) => {
                let condition = self.truth(condition)?;
                self.require(condition);
            }
            ("assert" | "__VERIFIER_assert", &[condition]) => {
                let holds = self.truth(condition)?;
                let fails = self.builder.unary(UnaryOp::Not, Type::BOOL, holds);
                self.when(fails, |this| {
                    if this.request.property.assertions {
                        this.reach(format!("{name}(...)"));
                    }
                    this.halt();
                    Ok(())
                })?;
            }
            ("__VERIFIER_atomic_begin" | "__VERIFIER_atomic_end", []) => {}
            _ if self.context.unit == self.library_unit() => return Ok(self.intrinsic(call)),
            _ => return Ok(None),
        }
        Ok(Some(self.void()))
    }

    /// See `prelude.c`.
    fn intrinsic(&mut self, call: Call) -> Option<Value> {
        let caller = self.builder[self.cursor.function].name.to_string();
        match call.name {
            "__input" | "__count" => {
                return Some(self.unknown(call.result, Source::Input, &caller));
            }
            "__choice" => return Some(self.unknown(call.result, Source::Environment, &caller)),
            "__fill_with_input" => {
                let [to, size] = call.arguments else { return None };
                self.emit(Op::Scramble { to: to.expr, size: size.expr, source: Source::Input });
            }
            "__approximate" => self.approximate(&self.text_at(call.arguments.first()?.expr)?),
            "__unsupported" => self.unsupported(&self.text_at(call.arguments.first()?.expr)?),
            _ => return None,
        }
        Some(self.void())
    }

    /// For a function from a system header without a model, which need not just return.
    pub(super) fn note_hidden_control_flow(&mut self, call: Call) -> Outcome<()> {
        let is_callback = |argument: &Value| {
            let target = self.types.pointee(argument.ty);
            target.is_some_and(|ty| self.types.signature(ty).is_some())
                && self.builder.constant(argument.expr).is_none()
        };
        if let ("error" | "error_at_line", [status, ..]) = (call.name, call.arguments) {
            let exits = self.truth(*status)?;
            return self.when(exits, |this| {
                this.defer(Effect::Finalise);
                this.halt();
                Ok(())
            });
        }
        if is_among(SIGNALLING, call.name) || call.arguments.iter().any(is_callback) {
            self.approximate(&format!("`{}`", call.name));
        }
        Ok(())
    }

    pub(super) fn process_model(&mut self, call: Call) -> Modelled {
        let Call { name, arguments, .. } = call;
        match name {
            "exit" | "err" | "errx" | "verr" | "verrx" | "pthread_exit" | "thrd_exit" => {
                self.defer(Effect::Finalise);
            }
            "abort" | "_exit" | "_Exit" | "quick_exit" | "trap" => {}
            "unreachable" if arguments.is_empty() => self.rely_on(Premise::Unreachable),
            "setjmp" | "_setjmp" | "sigsetjmp" | "__sigsetjmp" => {
                return Ok(arguments.first().map(|&buffer| self.set_jump(buffer)));
            }
            "longjmp" | "_longjmp" | "siglongjmp" | "__longjmp_chk" if arguments.len() == 2 => {
                self.long_jump(arguments[0], arguments[1]);
            }
            // The handler is null, `SIG_IGN` or `SIG_DFL`.
            "signal" | "__sysv_signal" | "sigaction"
                if arguments.get(1).is_some_and(|it| self.builder.constant(it.expr).is_some()) =>
            {
                return Ok(None);
            }
            _ if FAILED_ASSERTION.contains(&name) => {}
            _ => {
                let known = UNSUPPORTED.iter().find(|(_, names)| is_among(names, name));
                let construct = known.map(|(what, _)| format!("{what} (`{name}`)"));
                return Ok(construct.map(|it| self.unsupported_value(&it, call.result)));
            }
        }
        self.halt();
        Ok(Some(self.void()))
    }
}
