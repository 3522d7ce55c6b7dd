//! Calls, and variadic arguments.

use lang_c::ast::{CallExpression, Expression, VaArgExpression};
use lang_c::span::Node;
use slicecheck_sdk::ir::{DataModel, ExprId, FunctionId, Op, Source};

use super::expression::{Need, Operand};
use super::link::SymbolId;
use super::place::{Place, Value};
use super::scope::Binding;
use super::statement::name_of;
use super::{Lowerer, Outcome};
use crate::frontend::types::{CType, Signature};

#[derive(Clone, Copy)]
enum Callee {
    Direct(FunctionId),
    Pointer(ExprId),
}

impl Lowerer<'_> {
    pub(super) fn call(&mut self, call: &Node<CallExpression>, need: Need) -> Outcome<Operand> {
        self.at(call.span);
        let name = name_of(&call.node.callee);
        if let Some(name) = name
            && let Some(result) = self.special_form(name, &call.node.arguments, need)?
        {
            return Ok(result);
        }
        let symbol = name.and_then(|name| match self.look_up(name) {
            Some(Binding::Symbol(id, ty)) => self.types.signature(ty).map(|_| (id, ty)),
            Some(_) => None,
            None => Some(self.implicit_function(name)),
        });
        if let Some((id, ty)) = symbol {
            let signature = self.signature_of(ty)?;
            let arguments = self.arguments(call, &signature)?;
            return self.call_symbol(id, ty, &arguments, need).map(Operand::Value);
        }
        let pointer = self.value(&call.node.callee)?;
        self.at(call.span);
        let mut signature =
            (*self.signature_of(self.types.pointee(pointer.ty).unwrap_or(CType::VOID))?).clone();
        let arguments = self.arguments(call, &signature)?;
        if !signature.prototyped {
            signature.parameters =
                arguments.iter().map(|it| self.types.promoted_argument(it.ty)).collect();
        }
        self.note_call_through(pointer);
        self.invoke(Callee::Pointer(pointer.expr), &signature, &arguments, need).map(Operand::Value)
    }

    /// Evaluates arguments from right to left, as gcc does, and converts those that are declared.
    fn arguments(
        &mut self,
        call: &Node<CallExpression>,
        signature: &Signature,
    ) -> Outcome<Vec<Value>> {
        let given = &call.node.arguments;
        let declared = if signature.prototyped { &signature.parameters[..] } else { &[] };
        let takes_more = signature.variadic || !signature.prototyped;
        if given.len() < declared.len() || given.len() > declared.len() && !takes_more {
            let (given, declared) = (given.len(), declared.len());
            return Err(
                self.error(format!("this call has {given} arguments in place of {declared}"))
            );
        }
        let mut arguments = Vec::with_capacity(given.len());
        for (index, argument) in given.iter().enumerate().rev() {
            let value = self.value(argument)?;
            self.at(argument.span);
            arguments.push(declared.get(index).map_or(Ok(value), |&ty| self.convert(value, ty))?);
        }
        arguments.reverse();
        self.at(call.span);
        Ok(arguments)
    }

    /// Calls a function by its name, under which it has the type `declared`.
    pub(super) fn call_symbol(
        &mut self,
        id: SymbolId,
        declared: CType,
        arguments: &[Value],
        need: Need,
    ) -> Outcome<Value> {
        let result = self.signature_of(declared)?.result;
        if self.reach_call(id, arguments) {
            return Ok(self.unknown(result, Source::Uninitialised, ""));
        }
        let id = self.resolve(id);
        if let Some(attribute) = self.symbols[id].unsupported.clone() {
            self.unsupported(&format!("the attribute `{attribute}`"));
        }
        let value = match self.symbols[id].definition {
            Some(_) => self.call_defined(id, arguments, need)?,
            None => self.call_undefined(id, declared, arguments, need)?,
        };
        Ok(match need {
            Need::Effects => self.void(),
            // A model knows its own type better than an implicit declaration does.
            Need::Value if self.symbols[id].implicit && !value.ty.is(CType::VOID) => value,
            Need::Value if value.ty.is(CType::VOID) => {
                self.unknown(result, Source::Uninitialised, "")
            }
            Need::Value => self.coerce(value, result),
        })
    }

    pub(super) fn call_defined(
        &mut self,
        id: SymbolId,
        arguments: &[Value],
        need: Need,
    ) -> Outcome<Value> {
        let signature = self.signature_of(self.symbols[id].ty)?;
        if !self.is_evaluated() {
            return Ok(self.unknown(signature.result, Source::Uninitialised, ""));
        }
        let function = self.function_of(id);
        self.invoke(Callee::Direct(function), &signature, arguments, need)
    }

    fn invoke(
        &mut self,
        callee: Callee,
        signature: &Signature,
        given: &[Value],
        need: Need,
    ) -> Outcome<Value> {
        let mut result = self.void();
        let mut arguments = Vec::with_capacity(given.len());
        if self.types.is_aggregate(signature.result) {
            let place = self.scratch("result", signature.result);
            arguments.push(place.address);
            result = self.load(place);
        }
        for (index, &ty) in signature.parameters.iter().enumerate() {
            let value = match given.get(index) {
                Some(&value) => self.coerce(value, ty),
                None => self.unknown(ty, Source::Uninitialised, ""),
            };
            arguments.push(self.passed(value)?);
        }
        if signature.variadic {
            arguments.push(
                self.variadic_buffer(given.get(signature.parameters.len()..).unwrap_or(&[]))?,
            );
        }
        let mut results = Vec::new();
        if let (Some(ty), Need::Value) = (self.types.scalar(signature.result), need) {
            let name = match callee {
                Callee::Direct(function) => format!("{}()", self.builder[function].name),
                Callee::Pointer(_) => "result".to_owned(),
            };
            results.push(self.temporary(&name, ty));
            result = Value { ty: signature.result, expr: self.builder.read(results[0]) };
        }
        let (arguments, results) = (arguments.into(), results.into());
        self.emit(match callee {
            Callee::Direct(function) => Op::Call { function, arguments, results },
            Callee::Pointer(pointer) => {
                Op::CallPointer { pointer, arguments, results, unrelated: Default::default() }
            }
        });
        Ok(result)
    }

    /// A scalar itself, or the address of a copy of an aggregate.
    pub(super) fn passed(&mut self, value: Value) -> Outcome<ExprId> {
        if !self.types.is_aggregate(value.ty) {
            return Ok(value.expr);
        }
        let copy = self.scratch("argument", value.ty);
        self.store(copy, value)?;
        Ok(copy.address)
    }

    /// The bytes that a variadic argument takes in the buffer.
    fn slot_size(&self, ty: CType) -> Outcome<u64> {
        let size = self.types.size(ty).ok_or_else(|| self.error("this argument has no size"))?;
        Ok(size.next_multiple_of(self.request.data_model.pointer().bytes()))
    }

    fn variadic_buffer(&mut self, arguments: &[Value]) -> Outcome<ExprId> {
        let buffer = self.object("variadic arguments", self.automatic(), CType::SIZE, None);
        let (start, mut size) = (self.builder.address(buffer), 0u64);
        for &argument in arguments {
            let ty = self.types.promoted_argument(argument.ty);
            let address = self.builder.offset(start, size);
            self.assign(Place::new(ty, address), argument, Need::Effects)?;
            size = size.saturating_add(self.slot_size(ty)?);
        }
        self.builder[buffer].size = size;
        Ok(start)
    }

    /// The word of a `va_list` that points to the next argument.
    pub(super) fn variadic_cursor(&mut self, list: &Node<Expression>) -> Outcome<Place> {
        let address = match self.request.data_model {
            DataModel::Ilp32 => self.place(list)?.address,
            DataModel::Lp64 => {
                let pointer = self.value(list)?;
                self.dereference(pointer)?.address
            }
        };
        Ok(Place::new(CType::VOID_POINTER, self.pin(address)))
    }

    pub(super) fn next_variadic(&mut self, argument: &VaArgExpression) -> Outcome<Value> {
        let ty = self.type_name(&argument.type_name)?;
        let cursor = self.variadic_cursor(&argument.va_list)?;
        let next = self.load(cursor);
        let next = self.pinned(next);
        let after = self.builder.offset(next.expr, self.slot_size(ty)?);
        self.store(cursor, Value { expr: after, ..next })?;
        Ok(self.load(Place::new(ty, next.expr)))
    }
}
