//! Function definitions.
//!
//! In the IR a function takes, in this order: the address for its result if that is an aggregate;
//! its parameters, each aggregate as the address of a copy; and if it is variadic, the address of a
//! buffer with the other arguments.

use std::rc::Rc;

use lang_c::ast::{DerivedDeclarator, Expression, FunctionDefinition, Statement};
use lang_c::span::Node;
use rustc_hash::FxHashMap;
use slicecheck_sdk::ir::{ExprId, FunctionId, LocationId, Object, Op, Storage, VariableId};

use super::expression::Need;
use super::flow::{Cursor, Mode};
use super::jumps::{Case, Destination, Goto, Label, Life, Live};
use super::link::{Definition, Symbol, SymbolId};
use super::place::{Place, Value};
use super::scope::{Binding, Scope};
use super::specifiers::Class;
use super::{Context, Lowerer, Outcome};
use crate::frontend::types::{CType, Signature};

/// Bodies that the entry does not reach are parsed, for their syntax errors, up to this many tokens.
const CHECKED_TOKENS: usize = 5000;

/// The state of the function that is being lowered.
#[derive(Debug, Default)]
pub(super) struct Body {
    result: Option<Returned>,
    exit: Option<Destination>,
    /// The address of the variadic arguments.
    pub variadic: Option<ExprId>,
    pub breaks: Option<Destination>,
    pub continues: Option<Destination>,
    /// Those of the innermost `switch`.
    pub cases: Option<Vec<Case>>,
    pub labels: Vec<Label>,
    pub gotos: Vec<Goto>,
    /// The label of the statement that is being lowered.
    pub label: Rc<str>,
    pub lives: Vec<Life>,
    pub live: Live,
    pub has_cleanups: bool,
}

/// Where a function's result goes.
#[derive(Clone, Copy, Debug)]
enum Returned {
    Scalar(CType, VariableId),
    Aggregate(Place),
}

impl<'a> Lowerer<'a> {
    pub(super) fn declare_definition(&mut self, definition: &'a FunctionDefinition) -> Outcome<()> {
        let specified = self.specifiers(&definition.specifiers)?;
        let mut declared = self.declarator(&specified, Some(&definition.declarator))?;
        self.at(definition.declarator.node.kind.span);
        let signature = self.types.signature(declared.ty);
        let (Some(name), Some(signature), Some(list)) =
            (declared.name, signature, declared.outermost)
        else {
            return Err(self.error("syntax error: a body after something that is no function"));
        };
        if let DerivedDeclarator::KRFunction(_) = list {
            let listed = self.scoped(|this| this.old_style_parameters(definition, list))?;
            let promoted =
                listed.into_iter().map(|it| self.types.promoted_argument(it.1)).collect();
            declared.ty = self.types.unprototyped(signature.result, promoted);
        }
        let id = self.declare_symbol(name, &declared, specified.class);
        // glibc wraps some variadic functions in inline ones, and the library has the real one too.
        let open = self.context.origins.token(definition.statement.span.start);
        let is_wrapper = specified.class == Class::Extern
            && declared.attributes.weak
            && self.unit().body_mentions(open, "__builtin_va_arg_pack");
        if is_wrapper {
            return Ok(());
        }
        self.define_symbol(id, declared.ty, Definition::Function(definition, list))
    }

    fn old_style_parameters(
        &mut self,
        definition: &'a FunctionDefinition,
        list: &'a DerivedDeclarator,
    ) -> Outcome<Vec<(&'a str, CType)>> {
        let DerivedDeclarator::KRFunction(names) = list else { return Ok(Vec::new()) };
        let mut types = FxHashMap::default();
        for declaration in &definition.declarations {
            let specified = self.specifiers(&declaration.node.specifiers)?;
            for item in &declaration.node.declarators {
                let declared = self.declarator(&specified, Some(&item.node.declarator))?;
                types.insert(declared.name, self.types.decayed(declared.ty));
            }
        }
        let names = names.iter().map(|name| &*name.node.name);
        Ok(names
            .map(|name| (name, types.get(&Some(name)).copied().unwrap_or(CType::INT)))
            .collect())
    }

    pub(super) fn signature_of(&mut self, ty: CType) -> Outcome<Rc<Signature>> {
        self.types.signature(ty).ok_or_else(|| self.error("this is not a function"))
    }

    /// The IR's function for a symbol. It gets its body later.
    pub(super) fn function_of(&mut self, id: SymbolId) -> FunctionId {
        let Symbol { ref name, ty, unit, token, function, .. } = self.symbols[id];
        if let Some(function) = function {
            return function;
        }
        let (name, position) = (name.clone(), self.position_of(unit, token));
        let function = self.builder.add_function((*name).into(), position);
        let pointer = self.request.data_model.pointer();
        if let Some(signature) = self.types.signature(ty) {
            let hidden = self.types.is_aggregate(signature.result).then_some(("result", pointer));
            let passed = |&ty| ("argument", self.types.scalar(ty).unwrap_or(pointer));
            let parameters = hidden.into_iter().chain(signature.parameters.iter().map(passed));
            for (name, ty) in parameters.chain(signature.variadic.then_some(("...", pointer))) {
                let variable = self.builder.add_temporary(function, name.into(), ty, position);
                self.builder[function].parameters.push(variable);
            }
            if let Some(ty) = self.types.scalar(signature.result) {
                let name = format!("{name}()").into();
                let variable = self.builder.add_temporary(function, name, ty, position);
                self.builder[function].results.push(variable);
            }
        }
        self.symbols[id].function = Some(function);
        self.pending.push_back(id);
        function
    }

    pub(super) fn function_address(&mut self, id: SymbolId) -> ExprId {
        let object = self.symbols[id].object.unwrap_or_else(|| {
            let function = self.function_of(id);
            let (name, position) =
                (self.builder[function].name.clone(), self.builder[function].position);
            self.builder.add_object(Object::new(name, position, Storage::Code(function), 1, 1))
        });
        self.symbols[id].object = Some(object);
        self.builder.address(object)
    }

    /// Lowers the bodies of all functions that have been mentioned, and of those that they mention.
    pub(super) fn lower_pending(&mut self) -> Outcome<()> {
        while let Some(id) = self.pending.pop_front() {
            let Symbol { ty, unit, token, definition, .. } = self.symbols[id];
            self.context = Context::file_scope(self.units, unit);
            self.context.offset = self.context.origins.offset(token);
            self.context.blocks.push(Scope::default());
            let (function, signature) = (self.function_of(id), self.signature_of(ty)?);
            let arguments = self.enter(function, &signature);
            match definition {
                Some(Definition::Function(definition, list)) if !self.is_forbidden(id) => {
                    self.bind_parameters(definition, list, &arguments)?;
                    self.function_body(definition)?;
                }
                _ => self.stand_in_body(id, arguments)?,
            }
            self.leave(self.body.exit, "")?;
            self.finish_gotos()?;
            if let Some((exit, _)) = self.body.exit {
                self.land(exit);
            }
            self.jump_to(self.builder[function].exit);
        }
        Ok(())
    }

    /// Puts the cursor at the start of a function, and gives its arguments.
    fn enter(&mut self, function: FunctionId, signature: &Signature) -> Vec<Value> {
        self.begin_function(function, self.builder[function].entry);
        let variables = self.builder[function].parameters.to_vec();
        let passed: Vec<_> = variables.into_iter().map(|it| self.builder.read(it)).collect();
        let mut passed = passed.into_iter();
        self.body.result = match self.builder[function].results.first() {
            Some(&variable) => Some(Returned::Scalar(signature.result, variable)),
            None if !self.types.is_aggregate(signature.result) => None,
            None => passed.next().map(|it| Returned::Aggregate(Place::new(signature.result, it))),
        };
        self.body.exit = Some((self.join(), None));
        let arguments = signature.parameters.iter().zip(&mut passed);
        let arguments = arguments.map(|(&ty, expr)| Value { ty, expr }).collect();
        self.body.variadic = passed.next();
        arguments
    }

    pub(super) fn begin_function(&mut self, function: FunctionId, entry: LocationId) {
        self.body = Body::default();
        self.joins.clear();
        self.cursor = Cursor { function, here: Some(entry), mode: Mode::Run };
        // No edge may lead to the entry, so it can't be a loop's head.
        self.emit(Op::Skip);
    }

    fn bind_parameters(
        &mut self,
        definition: &'a FunctionDefinition,
        list: &'a DerivedDeclarator,
        arguments: &[Value],
    ) -> Outcome<()> {
        if let DerivedDeclarator::Function(list) = list {
            for (parameter, &argument) in list.node.parameters.iter().zip(arguments) {
                let declared = self.parameter(parameter)?;
                self.at(parameter.span);
                self.bind_parameter(declared.name.unwrap_or("argument"), declared.ty, argument)?;
            }
        }
        for ((name, ty), &argument) in
            self.old_style_parameters(definition, list)?.into_iter().zip(arguments)
        {
            self.bind_parameter(name, ty, argument)?;
        }
        Ok(())
    }

    fn bind_parameter(&mut self, name: &str, ty: CType, argument: Value) -> Outcome<()> {
        let mut place = Place::new(ty, argument.expr);
        if !self.types.is_aggregate(ty) {
            place = self.scratch(name, ty);
            self.assign(place, argument, Need::Effects)?;
        }
        self.bind(name, Binding::Local(place));
        Ok(())
    }

    fn function_body(&mut self, definition: &FunctionDefinition) -> Outcome<()> {
        let open = self.context.origins.token(definition.statement.span.start);
        let (body, origins) = self.unit().parse_body(open, |name| self.is_typedef(name))?;
        self.context.origins = Rc::new(origins);
        self.at(body.span);
        if let Statement::Compound(items) = &body.node {
            self.block_items(items)?;
        }
        self.context.offset = body.span.end - 1;
        Ok(())
    }

    /// The body of a function that is modelled where it is called, for calls through pointers.
    fn stand_in_body(&mut self, id: SymbolId, mut arguments: Vec<Value>) -> Outcome<()> {
        let Symbol { ty, ref name, .. } = self.symbols[id];
        let (name, signature) = (name.clone(), self.signature_of(ty)?);
        if !signature.prototyped && self.is_open() && !self.is_forbidden(id) {
            self.unsupported(&format!("a pointer to `{name}`, which has no prototype"));
        }
        arguments.extend(self.body.variadic.map(|expr| Value { ty: CType::VOID_POINTER, expr }));
        let result = self.call_symbol(id, ty, &arguments, Need::Value)?;
        self.set_result(result)
    }

    pub(super) fn return_statement(&mut self, value: Option<&Node<Expression>>) -> Outcome<()> {
        let offset = self.context.offset;
        if let Some(value) = value {
            let need = if self.body.result.is_some() { Need::Value } else { Need::Effects };
            let value = self.value_for(value, need)?;
            self.context.offset = offset;
            self.set_result(value)?;
        }
        self.leave(self.body.exit, "`return` outside a function")
    }

    fn set_result(&mut self, value: Value) -> Outcome<()> {
        match self.body.result {
            Some(Returned::Scalar(ty, variable)) => {
                let value = self.convert(value, ty)?.expr;
                self.emit(Op::Assign { variable, value });
            }
            Some(Returned::Aggregate(place)) => drop(self.assign(place, value, Need::Effects)?),
            None => {}
        }
        Ok(())
    }

    /// Finds the syntax errors in the user's own functions that were not lowered.
    pub(super) fn check_unreached_bodies(&mut self) -> Outcome<()> {
        self.cursor = Cursor::unevaluated(self.builder.start);
        let mut tokens = 0;
        for id in 0..self.symbols.len() {
            let Symbol { unit, token, definition, function, .. } = self.symbols[id];
            let (Some(Definition::Function(definition, list)), None) = (definition, function)
            else {
                continue;
            };
            if unit == self.library_unit() || self.units[unit].place(token).system {
                continue;
            }
            self.context = Context::file_scope(self.units, unit);
            let open = self.context.origins.token(definition.statement.span.start);
            tokens += self.unit().body_length(open);
            if tokens > CHECKED_TOKENS {
                break;
            }
            // A parameter may hide a typedef.
            self.context.blocks.push(Scope::default());
            let types = self.signature_of(self.symbols[id].ty)?.parameters.clone();
            let arguments: Vec<_> = types.into_iter().map(|ty| self.number(ty, 0)).collect();
            self.bind_parameters(definition, list, &arguments)?;
            self.unit().parse_body(open, |name| self.is_typedef(name))?;
        }
        Ok(())
    }
}
