//! Inline assembly, of which only the operands and clobbers are read.

use lang_c::ast::{AsmStatement, Expression, GnuAsmOperand, GnuExtendedAsmStatement};
use lang_c::span::Node;
use slicecheck_sdk::ir::{Op, Source, Type};

use super::assumptions::Premise;
use super::place::{Place, Value};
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
            AsmStatement::GnuExtended(extended) if is_empty => self.barrier(extended),
            AsmStatement::GnuExtended(extended) => self.instructions(extended),
        }
    }

    fn constraint(&self, operand: &Node<GnuAsmOperand>) -> String {
        self.unit().literal(&operand.node.constraints.node).text()
    }

    /// The places of the outputs, and the values of the inputs.
    fn assembly_operands(
        &mut self,
        statement: &GnuExtendedAsmStatement,
    ) -> Outcome<(Vec<Place>, Vec<Value>)> {
        let (offset, mut places, mut values) = (self.context.offset, Vec::new(), Vec::new());
        for output in &statement.outputs {
            let place = self.place(without_casts(&output.node.variable_name))?;
            places.push(Place { address: self.pin(place.address), ..place });
        }
        for input in &statement.inputs {
            values.push(self.value(&input.node.variable_name)?);
        }
        self.context.offset = offset;
        Ok((places, values))
    }

    /// Without instructions, an output is the input that shares its register.
    fn barrier(&mut self, statement: &GnuExtendedAsmStatement) -> Outcome<()> {
        let (places, values) = self.assembly_operands(statement)?;
        let values: Vec<Value> = values.into_iter().map(|value| self.pinned(value)).collect();
        for (index, (output, place)) in statement.outputs.iter().zip(places).enumerate() {
            let tied =
                statement.inputs.iter().position(|it| self.constraint(it).parse() == Ok(index));
            if let Some(input) = tied {
                let value = self.coerce(values[input], place.ty);
                self.store(place, value)?;
            } else if !self.constraint(output).contains('+') {
                self.overwrite(place, Source::Approximation)?;
            }
        }
        Ok(())
    }

    fn instructions(&mut self, statement: &GnuExtendedAsmStatement) -> Outcome<()> {
        let (places, mut values) = self.assembly_operands(statement)?;
        let mut clobbers = statement.clobbers.iter().map(|it| self.unit().literal(&it.node).text());
        if self.is_open() && clobbers.any(|clobbered| clobbered == "memory") {
            values.extend(places.iter().map(|&place| self.load(place)));
            self.hand_out(&values, ORIGIN)?;
            self.defer(Effect::ClobberVariables);
        }
        places.into_iter().try_for_each(|place| self.overwrite(place, Source::Environment))?;
        for input in &statement.inputs {
            let Some(label) = label_of(input).filter(|_| self.constraint(input).is_empty()) else {
                continue;
            };
            let jumps = self.havoc(Type::BOOL, Source::Environment, ORIGIN);
            self.when(jumps, |this| {
                this.goto(label);
                Ok(())
            })?;
        }
        Ok(())
    }

    fn overwrite(&mut self, place: Place, source: Source) -> Outcome<()> {
        if self.types.scalar(place.ty).is_some() {
            let value = self.unknown(place.ty, source, ORIGIN);
            return self.store(place, value);
        }
        let op = match self.size_of(place.ty) {
            Ok(size) => Op::Scramble { to: place.address, size, source },
            Err(_) => Op::Clobber { pointer: place.address, origin: ORIGIN.into() },
        };
        self.emit(op);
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
fn label_of(input: &Node<GnuAsmOperand>) -> Option<&str> {
    match &input.node.variable_name.node {
        Expression::Call(call) => name_of(call.node.arguments.first()?),
        _ => None,
    }
}
