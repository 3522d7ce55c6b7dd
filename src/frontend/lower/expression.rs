//! Expressions. Side effects become edges; what is left is a pure expression, which is read where
//! it is used. That is one of the orders that C allows.

use lang_c::ast::{
    BinaryOperator, Expression, GenericAssociation, GenericSelection, Identifier, MemberExpression,
    MemberOperator, OffsetMember, OffsetOfExpression, UnaryOperator,
};
use lang_c::span::Node;
use slicecheck_sdk::ir::ExprId;

use super::place::{Place, Value};
use super::scope::Binding;
use super::{Lowerer, Outcome};
use crate::frontend::syntax::{Encoding, Literal, marker};
use crate::frontend::types::{CType, Shape, Types};
use crate::input::InputError;

/// Deeper expressions are cut into temporaries, since all that comes after us recurses over them.
const MAX_DEPTH: usize = 64;

#[derive(Clone, Copy, Debug)]
pub(super) enum Operand {
    Place(Place),
    Value(Value),
}

impl Operand {
    fn ty(self) -> CType {
        let (Operand::Place(Place { ty, .. }) | Operand::Value(Value { ty, .. })) = self;
        ty
    }
}

/// Whether the value of an expression is used, or only its side effects.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Need {
    Value,
    Effects,
}

impl Lowerer<'_> {
    pub(super) fn value(&mut self, expression: &Node<Expression>) -> Outcome<Value> {
        self.value_for(expression, Need::Value)
    }

    pub(super) fn effects(&mut self, expression: &Node<Expression>) -> Outcome<()> {
        self.operand(expression, Need::Effects).map(drop)
    }

    pub(super) fn value_for(
        &mut self,
        expression: &Node<Expression>,
        need: Need,
    ) -> Outcome<Value> {
        Ok(match self.operand(expression, need)? {
            Operand::Place(place) => self.load(place),
            Operand::Value(value) => value,
        })
    }

    pub(super) fn place(&mut self, expression: &Node<Expression>) -> Outcome<Place> {
        match self.operand(expression, Need::Value)? {
            Operand::Place(place) => Ok(place),
            Operand::Value(it) if self.types.is_aggregate(it.ty) => Ok(Place::new(it.ty, it.expr)),
            Operand::Value(_) => Err(self.error_at(expression.span, "this is not an lvalue")),
        }
    }

    /// The type of an expression, before arrays and functions decay.
    pub(super) fn type_of(&mut self, expression: &Node<Expression>) -> Outcome<CType> {
        Ok(self.unevaluated(|this| this.operand(expression, Need::Value))?.ty())
    }

    /// The type of the operand of `sizeof` or `typeof`, which is evaluated if that `is_variable`.
    pub(super) fn evaluated_type(
        &mut self,
        wrapper: &Node<Expression>,
        is_variable: fn(&Types, CType) -> bool,
    ) -> Outcome<CType> {
        let ty = self.wrapped_type(wrapper)?;
        match &wrapper.node {
            Expression::SizeOfVal(size) if self.is_evaluated() && is_variable(&self.types, ty) => {
                Ok(self.operand(&size.node.0, Need::Value)?.ty())
            }
            _ => Ok(ty),
        }
    }

    /// The type of `x` in `sizeof(x)`, in which the token pass wraps what may be a type.
    pub(super) fn wrapped_type(&mut self, wrapper: &Node<Expression>) -> Outcome<CType> {
        match &wrapper.node {
            Expression::SizeOfTy(size) => self.type_name(&size.node.0),
            Expression::SizeOfVal(size) => self.type_of(&size.node.0),
            _ => Err(self.error_at(wrapper.span, "expected a type or an expression")),
        }
    }

    pub(super) fn operand(
        &mut self,
        expression: &Node<Expression>,
        need: Need,
    ) -> Outcome<Operand> {
        self.depth += 1;
        let mut operand = self.operand_by_kind(expression, need)?;
        if self.depth.is_multiple_of(MAX_DEPTH) {
            let (Operand::Place(Place { address: expr, .. }) | Operand::Value(Value { expr, .. })) =
                &mut operand;
            *expr = self.pin(*expr);
        }
        self.depth -= 1;
        Ok(operand)
    }

    fn operand_by_kind(&mut self, expression: &Node<Expression>, need: Need) -> Outcome<Operand> {
        let value = match &expression.node {
            Expression::Identifier(identifier) => return self.identifier(identifier),
            Expression::Member(member) => return self.member(&member.node).map(Operand::Place),
            Expression::Call(call) => return self.call(call, need),
            Expression::StringLiteral(text) => {
                return Ok(Operand::Place(self.string(self.unit().literal(&text.node))));
            }
            Expression::CompoundLiteral(literal) => {
                return self.compound_literal(&literal.node).map(Operand::Place);
            }
            Expression::GenericSelection(selection) => {
                let chosen = self.select(selection)?;
                return self.operand(chosen, need);
            }
            Expression::UnaryOperator(it)
                if it.node.operator.node == UnaryOperator::Indirection =>
            {
                let pointer = self.value(&it.node.operand)?;
                self.at(it.span);
                return self.dereference(pointer).map(Operand::Place);
            }
            Expression::BinaryOperator(it) if it.node.operator.node == BinaryOperator::Index => {
                let (left, right) = (self.value(&it.node.lhs)?, self.value(&it.node.rhs)?);
                self.at(it.span);
                let pointer = self.arithmetic(&BinaryOperator::Plus, left, right)?;
                return self.dereference(pointer).map(Operand::Place);
            }
            Expression::Constant(constant) => self.constant(constant)?,
            Expression::UnaryOperator(unary) => self.unary(unary, need)?,
            Expression::BinaryOperator(binary) => self.binary(expression, &binary.node, need)?,
            Expression::Conditional(conditional) => self.conditional(conditional, need)?,
            Expression::Cast(cast) => {
                let ty = self.type_name(&cast.node.type_name)?;
                let need = if ty.is(CType::VOID) { Need::Effects } else { Need::Value };
                let value = self.value_for(&cast.node.expression, need)?;
                self.at(cast.span);
                self.convert(value, ty)?
            }
            Expression::Comma(list) => {
                let last = self.all_but_last(list)?;
                self.value_for(last, need)?
            }
            Expression::SizeOfTy(_) | Expression::SizeOfVal(_) => {
                let ty = self.evaluated_type(expression, Types::has_variable_size)?;
                self.at(expression.span);
                Value { ty: CType::SIZE, expr: self.size_of(ty)? }
            }
            Expression::AlignOf(name) => {
                let ty = self.type_name(&name.node.0)?;
                self.number(CType::SIZE, self.types.alignment(ty).into())
            }
            Expression::OffsetOf(offset) => self.offset_of(&offset.node)?,
            Expression::VaArg(argument) => self.next_variadic(&argument.node)?,
            Expression::Statement(block) => self.statement_expression(block, need)?,
        };
        Ok(Operand::Value(value))
    }

    /// Lowers the effects of a comma expression's first operands, and gives the last.
    pub(super) fn all_but_last<'n>(
        &mut self,
        list: &'n [Node<Expression>],
    ) -> Outcome<&'n Node<Expression>> {
        let (last, first) =
            list.split_last().ok_or_else(|| self.error("expected an expression"))?;
        first.iter().try_for_each(|expression| self.effects(expression))?;
        Ok(last)
    }

    fn identifier(&mut self, identifier: &Node<Identifier>) -> Outcome<Operand> {
        let name = &*identifier.node.name;
        let place = match (self.look_up(name), name) {
            (Some(Binding::Enumerator(value)), _) => return Ok(Operand::Value(value)),
            (Some(Binding::Local(place)), _) => place,
            (Some(Binding::Symbol(_, ty)), _) if !self.is_evaluated() => {
                Place::new(ty, self.placeholder_address())
            }
            (Some(Binding::Symbol(id, ty)), _) => {
                let id = self.resolve(id);
                if self.is_open()
                    && self.symbols[id].weak_in.is_some()
                    && self.symbols[id].definition.is_none()
                {
                    self.unsupported(&format!(
                        "the address of `{name}`, which is weak and undefined"
                    ));
                }
                let address = match self.types.signature(self.symbols[id].ty) {
                    Some(_) => self.function_address(id),
                    None => self.variable_address(id)?,
                };
                Place::new(ty, address)
            }
            (None, "__func__" | "__FUNCTION__" | "__PRETTY_FUNCTION__") => {
                let units =
                    self.builder[self.cursor.function].name.bytes().map(u32::from).collect();
                let text = self.string(Literal { encoding: Encoding::Narrow, units });
                Place { ty: self.types.qualified(text.ty, CType::CONST), ..text }
            }
            (None, marker::NESTED_FUNCTION) => {
                return Ok(Operand::Value(
                    self.unsupported_value("a nested function", CType::VOID),
                ));
            }
            _ => return Err(self.error_at(identifier.span, format!("`{name}` is not declared"))),
        };
        Ok(Operand::Place(place))
    }

    pub(super) fn dereference(&mut self, pointer: Value) -> Outcome<Place> {
        match self.types.shape(pointer.ty) {
            Shape::Pointer(target) => Ok(Place::new(target, pointer.expr)),
            // The operation that gave it is marked as not modelled.
            Shape::Opaque { .. } => Ok(Place::new(pointer.ty, pointer.expr)),
            _ => Err(self.error("this is not a pointer")),
        }
    }

    fn member(&mut self, member: &MemberExpression) -> Outcome<Place> {
        let whole = match member.operator.node {
            MemberOperator::Direct => self.place(&member.expression)?,
            MemberOperator::Indirect => {
                let pointer = self.value(&member.expression)?;
                self.at(member.expression.span);
                self.dereference(pointer)?
            }
        };
        self.field(whole, &member.identifier)
    }

    fn field(&mut self, whole: Place, name: &Node<Identifier>) -> Outcome<Place> {
        let field = self.types.member(whole.ty, &name.node.name);
        let field = field.ok_or_else(|| self.no_member(name))?;
        if self.types.as_record(whole.ty).is_some_and(|record| record.foreign) {
            self.unsupported("a struct with `ms_struct` or `scalar_storage_order`");
        }
        let ty = self.types.qualified(field.ty, whole.ty.qualifiers() & !CType::ATOMIC);
        Ok(Place {
            ty,
            address: self.builder.offset(whole.address, field.offset),
            bits: field.bits,
        })
    }

    pub(super) fn no_member(&self, name: &Node<Identifier>) -> InputError {
        self.error_at(name.span, format!("there is no member `{}`", name.node.name))
    }

    fn offset_of(&mut self, offset: &OffsetOfExpression) -> Outcome<Value> {
        let whole = Place::new(self.type_name(&offset.type_name)?, self.void().expr);
        let mut place = self.field(whole, &offset.designator.node.base)?;
        for step in &offset.designator.node.members {
            place = match &step.node {
                OffsetMember::Member(name) => self.field(place, name)?,
                OffsetMember::IndirectMember(name) => {
                    let first = self.load(place);
                    let first = self.dereference(first)?;
                    self.field(first, name)?
                }
                OffsetMember::Index(index) => {
                    let (first, index) = (self.load(place), self.value(index)?);
                    let element = self.arithmetic(&BinaryOperator::Plus, first, index)?;
                    self.dereference(element)?
                }
            };
        }
        self.convert(Value { ty: CType::VOID_POINTER, expr: place.address }, CType::SIZE)
    }

    /// `_Alignof` and `__alignof__`, of a type or of what an expression names.
    pub(super) fn align_of(
        &mut self,
        wrapper: &Node<Expression>,
        preferred: bool,
    ) -> Outcome<Value> {
        let ty = self.wrapped_type(wrapper)?;
        let mut alignment = match preferred {
            true => self.types.preferred_alignment(ty),
            false => self.types.alignment(ty),
        };
        if let Expression::SizeOfVal(operand) = &wrapper.node {
            alignment = self.declared_alignment(&operand.node.0)?.unwrap_or(alignment);
        }
        Ok(self.number(CType::SIZE, alignment.into()))
    }

    fn declared_alignment(&mut self, expression: &Node<Expression>) -> Outcome<Option<u64>> {
        let of_object = |this: &Self, address: ExprId| {
            this.direct_address(address).map(|(object, _)| this.builder[object].alignment)
        };
        Ok(match &expression.node {
            Expression::Identifier(name) => match self.look_up(&name.node.name) {
                Some(Binding::Local(place)) => of_object(self, place.address),
                Some(Binding::Symbol(id, ty)) => {
                    self.symbols[id].alignment.max(Some(self.types.preferred_alignment(ty)))
                }
                _ => None,
            },
            Expression::Member(member) => {
                let whole = self.type_of(&member.node.expression)?;
                let whole = self.types.decayed(whole);
                let whole = self.types.pointee(whole).unwrap_or(whole);
                self.types.member(whole, &member.node.identifier.node.name).map(|it| it.alignment)
            }
            _ => None,
        })
    }

    fn select<'n>(
        &mut self,
        selection: &'n Node<GenericSelection>,
    ) -> Outcome<&'n Node<Expression>> {
        let ty = self.unevaluated(|this| this.value(&selection.node.expression))?.ty;
        let mut chosen = None;
        for association in &selection.node.associations {
            match &association.node {
                GenericAssociation::Default(expression) => chosen = Some(&**expression),
                GenericAssociation::Type(it) => {
                    let candidate = self.type_name(&it.node.type_name)?;
                    if self.types.compatible(ty.unqualified(), candidate) {
                        return Ok(&it.node.expression);
                    }
                }
            }
        }
        chosen.ok_or_else(|| self.error_at(selection.span, "no type of this `_Generic` matches"))
    }
}
