//! What a translation takes for granted. `docs/assumptions.md` explains each under its id.

use std::collections::BTreeSet;

use slicecheck_sdk::ir::Position;

use super::Lowerer;
use crate::frontend::Assumption;

/// Something that may be taken for granted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Premise {
    AllocationSucceeds,
    Assembly,
    AssemblyOutputs,
    DivisionByZero,
    Entry,
    ExternalVariable,
    FloatingPoint,
    FunctionType,
    Library,
    MemorySafety,
    NonLocalJump,
    OutsidePointer,
    ProgramArguments,
    PureFunction,
    Shift,
    SignedOverflow,
    UndefinedFunction,
    Unreachable,
    Volatile,
}

impl Premise {
    fn id_and_statement(self) -> (&'static str, &'static str) {
        match self {
            Self::AllocationSucceeds => ("allocation-succeeds", "Allocations never fail."),
            Self::Assembly => (
                "inline-assembly",
                "Inline assembly changes only its outputs, and memory if it says so.",
            ),
            Self::AssemblyOutputs => {
                ("inline-assembly-outputs", "Inline assembly changes only its outputs.")
            }
            Self::DivisionByZero => {
                ("division-by-zero", "An integer division by zero ends the execution.")
            }
            Self::Entry => (
                "entry",
                "The entry is called once, with any arguments and with all variables as initialised.",
            ),
            Self::ExternalVariable => (
                "external-variable",
                "A variable that is declared but not defined starts with any value.",
            ),
            Self::FloatingPoint => (
                "floating-point",
                "Floats follow IEEE 754, round to nearest and have no excess precision.",
            ),
            Self::FunctionType => (
                "function-type",
                "A function that is stored in outside memory is called only through a related type.",
            ),
            Self::Library => ("library", "Library functions behave as the C standard says."),
            Self::MemorySafety => {
                ("memory-safety", "Every access through a pointer stays inside a live object.")
            }
            Self::NonLocalJump => (
                "non-local-jump",
                "After a `longjmp`, variables hold what was last stored in them.",
            ),
            Self::OutsidePointer => (
                "outside-pointer",
                "A pointer from outside the program points to none of its objects.",
            ),
            Self::ProgramArguments => ("program-arguments", "`argc` is at least 1."),
            Self::PureFunction => (
                "undefined-function-writes-nothing",
                "An undefined function returns any value and writes nothing.",
            ),
            Self::Shift => ("shift", "A shift count is taken modulo the operand's width."),
            Self::SignedOverflow => ("signed-overflow", "Signed arithmetic wraps around."),
            Self::UndefinedFunction => (
                "undefined-function",
                "An undefined function returns any value, and writes only what its pointer \
                 arguments reach and undefined variables.",
            ),
            Self::Unreachable => ("unreachable", "`__builtin_unreachable` is never reached."),
            Self::Volatile => ("volatile", "Only the program changes its volatile objects."),
        }
    }
}

/// The premises that have been used, with their subjects and first positions.
#[derive(Debug, Default)]
pub(super) struct Assumptions(Vec<(Premise, BTreeSet<String>, Position)>);

impl Assumptions {
    pub fn finish(self) -> Vec<Assumption> {
        let describe = |(premise, subjects, position): (Premise, BTreeSet<String>, _)| {
            let (id, statement) = premise.id_and_statement();
            Assumption { id, statement, subjects: subjects.into_iter().collect(), position }
        };
        let mut assumptions: Vec<_> = self.0.into_iter().map(describe).collect();
        assumptions.sort_by_key(|assumption| assumption.id);
        assumptions
    }
}

impl Lowerer<'_> {
    /// Notes that the code at the cursor relies on a premise.
    pub(super) fn rely_on(&mut self, premise: Premise) {
        self.rely_on_for(premise, "");
    }

    /// Likewise, for a function or a variable.
    pub(super) fn rely_on_for(&mut self, premise: Premise, subject: &str) {
        let is_ours = self.context.unit == self.library_unit();
        if self.cursor.here.is_none() || is_ours && premise != Premise::AllocationSucceeds {
            return;
        }
        let index = self.assumptions.0.iter().position(|used| used.0 == premise);
        let index = index.unwrap_or_else(|| {
            self.assumptions.0.push((premise, BTreeSet::new(), self.position()));
            self.assumptions.0.len() - 1
        });
        let subjects = &mut self.assumptions.0[index].1;
        if !subject.is_empty() && !subjects.contains(subject) {
            subjects.insert(subject.to_owned());
        }
    }
}
