//! The graph of a step, built from its ends backwards. Equal parts are shared, and a test whose
//! outcomes go on alike is left out.

use slicecheck_sdk::ir::VariableId;

use super::Compiled;
use super::terms::{Term, TermId, Terms};
use crate::engine::eca::interner::Interner;
use crate::engine::eca::system::Ending;

/// Its successors have smaller ones.
pub(super) type FlowId = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Flow {
    Test { subject: TermId, low: i32, high: i32, yes: FlowId, no: FlowId },
    Do(Effect, FlowId),
    End(Ending),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Effect {
    Assign(VariableId, TermId),
    /// Adds `by` to a variable if it lies from `low` to `high`.
    Count {
        variable: VariableId,
        low: i32,
        high: i32,
        by: i32,
    },
    Output(TermId),
}

#[derive(Default)]
pub(super) struct Flows {
    pub terms: Terms,
    pub flows: Interner<Flow>,
}

impl Flows {
    pub fn end(&mut self, ending: Ending) -> FlowId {
        self.flows.id(Flow::End(ending))
    }

    pub fn only_stops(&self, flow: FlowId) -> bool {
        self.flows[flow] == Flow::End(Ending::Stop)
    }

    /// Goes to `yes` if the condition is not zero.
    pub fn branch(&mut self, condition: TermId, yes: FlowId, no: FlowId) -> FlowId {
        match self.terms[condition] {
            _ if yes == no => yes,
            Term::Constant(0) => no,
            Term::Constant(_) => yes,
            Term::Select(first, a, b) => {
                let (a, b) = (self.branch(a, yes, no), self.branch(b, yes, no));
                self.branch(first, a, b)
            }
            Term::Within(subject, low, high) => self.test(subject, low, high, yes, no),
            _ => self.test(condition, 0, 0, no, yes),
        }
    }

    /// A test that only keeps a counter from wrapping around becomes a part of the counting.
    fn test(&mut self, subject: TermId, low: i32, high: i32, yes: FlowId, no: FlowId) -> FlowId {
        self.flows.id(match self.flows[yes] {
            Flow::Do(Effect::Count { variable, low: i32::MIN, high: i32::MAX, by }, next)
                if next == no
                    && self.terms[subject] == Term::Variable(variable)
                    && low < i32::MIN / 2
                    && high > i32::MAX / 2 =>
            {
                Flow::Do(Effect::Count { variable, low, high, by }, next)
            }
            _ => Flow::Test { subject, low, high, yes, no },
        })
    }

    /// Assigns a value to a variable, or with none prints it, and goes on to `next`.
    pub fn emit(
        &mut self,
        to: Option<VariableId>,
        value: TermId,
        next: FlowId,
    ) -> Compiled<FlowId> {
        if let Some((condition, a, b)) = self.terms.as_choice(value)? {
            let (a, b) = (self.emit(to, a, next)?, self.emit(to, b, next)?);
            return Ok(self.branch(condition, a, b));
        }
        let (base, by) = self.terms.as_sum(value);
        let effect = match to {
            None => Effect::Output(value),
            Some(variable) if self.terms[base] != Term::Variable(variable) => {
                Effect::Assign(variable, value)
            }
            Some(_) if by == 0 => return Ok(next),
            Some(variable) => Effect::Count { variable, low: i32::MIN, high: i32::MAX, by },
        };
        Ok(self.flows.id(Flow::Do(effect, next)))
    }
}
