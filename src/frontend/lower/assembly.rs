//! Inline assembly, of which only the operands and clobbers are read.

use lang_c::ast::{AsmStatement, Expression, GnuAsmOperand, GnuExtendedAsmStatement};
use lang_c::span::Node;
use slicecheck_sdk::ir::{Op, Source, Type};

use super::assumptions::Premise;
use super::expression::{Need, Operand};
use super::place::Place;
use super::start::Effect;
use super::statement::name_of;
use super::{Lowerer, Outcome};

const ORIGIN: &str = "inline assembly";

impl Lowerer<'_> {
    pub(super) fn assembly(&mut self, statement: &AsmStatement) -> Outcome<()> {
        let template = match statement {
            AsmStatement::GnuBasic(template) => template,
            AsmStatement::GnuExtended(extended) => &extended.template,
        };
        let is_empty = self.unit().literal(&template.node).text().trim().is_empty();
        if !is_empty {
            self.rely_on(if self.is_open() { Premise::Assembly } else { Premise::AssemblyOutputs });
        }
        match statement {
            AsmStatement::GnuBasic(_) => Ok(()),
            AsmStatement::GnuExtended(extended) => self.extended_assembly(extended, is_empty),
        }
    }

    /// Without instructions it is only a barrier to the compiler.
    fn extended_assembly(
        &mut self,
        statement: &GnuExtendedAsmStatement,
        is_empty: bool,
    ) -> Outcome<()> {
        let (unit, offset) = (self.unit(), self.context.offset);
        let constraint = |it: &Node<GnuAsmOperand>| unit.literal(&it.node.constraints.node).text();
        let (labels, inputs): (Vec<_>, Vec<_>) =
            statement.inputs.iter().partition(|input| constraint(input).is_empty());
        let mut read = Vec::new();
        for input in inputs {
            read.push(self.value(&input.node.variable_name)?);
        }
        let mut written = Vec::new();
        for output in &statement.outputs {
            let Operand::Place(place) =
                self.operand(without_casts(&output.node.variable_name), Need::Value)?
            else {
                return Err(self.error_at(output.span, "this is not an lvalue"));
            };
            let is_read = constraint(output).contains('+');
            read.extend(is_read.then(|| self.load(place)));
            if !(is_empty && is_read) {
                written.push(Place { address: self.pin(place.address), ..place });
            }
        }
        self.context.offset = offset;
        let clobbers_memory =
            statement.clobbers.iter().any(|it| unit.literal(&it.node).text() == "memory");
        if clobbers_memory && !is_empty && self.is_open() {
            self.hand_out(&read, ORIGIN)?;
            self.defer(Effect::ClobberVariables);
        }
        let source = if is_empty { Source::Approximation } else { Source::Environment };
        for place in written {
            if self.types.scalar(place.ty).is_some() {
                let value = self.unknown(place.ty, source, ORIGIN);
                self.store(place, value)?;
            } else if let Ok(size) = self.size_of(place.ty) {
                self.emit(Op::Scramble { to: place.address, size, source });
            } else {
                self.emit(Op::Clobber { pointer: place.address, origin: ORIGIN.into() });
            }
        }
        for label in labels.into_iter().filter_map(|it| label_of(&it.node.variable_name)) {
            let jumps = self.havoc(Type::BOOL, source, ORIGIN);
            self.when(jumps, |this| {
                this.goto(label);
                Ok(())
            })?;
        }
        Ok(())
    }
}

/// Old code casts its outputs.
fn without_casts(expression: &Node<Expression>) -> &Node<Expression> {
    match &expression.node {
        Expression::Cast(cast) => without_casts(&cast.node.expression),
        _ => expression,
    }
}

/// The token pass lists the labels of an `asm goto` as inputs that take their addresses.
fn label_of(input: &Node<Expression>) -> Option<&str> {
    match &input.node {
        Expression::Call(call) => name_of(call.node.arguments.first()?),
        _ => None,
    }
}
