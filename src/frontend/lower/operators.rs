//! Unary and binary operators, and assignments.

use lang_c::ast::{
    BinaryOperator, BinaryOperatorExpression, Expression, UnaryOperator, UnaryOperatorExpression,
};
use lang_c::span::Node;
use slicecheck_sdk::ir::{BinaryOp, ExprId, Type, UnaryOp};

use super::assumptions::Premise;
use super::expression::Need;
use super::place::{Place, Value};
use super::{Lowerer, Outcome};
use crate::frontend::types::{CType, Shape};

/// The operator that a compound assignment applies.
fn compounded(operator: &BinaryOperator) -> Option<BinaryOperator> {
    use BinaryOperator::*;
    Some(match operator {
        AssignMultiply => Multiply,
        AssignDivide => Divide,
        AssignModulo => Modulo,
        AssignPlus => Plus,
        AssignMinus => Minus,
        AssignShiftLeft => ShiftLeft,
        AssignShiftRight => ShiftRight,
        AssignBitwiseAnd => BitwiseAnd,
        AssignBitwiseXor => BitwiseXor,
        AssignBitwiseOr => BitwiseOr,
        _ => return None,
    })
}

/// The IR's operator, and whether it takes the operands the other way round.
fn translated(operator: &BinaryOperator) -> Option<(BinaryOp, bool)> {
    use BinaryOperator::*;
    let op = match operator {
        Multiply => BinaryOp::Mul,
        Divide => BinaryOp::Div,
        Modulo => BinaryOp::Rem,
        Plus => BinaryOp::Add,
        Minus => BinaryOp::Sub,
        ShiftLeft => BinaryOp::Shl,
        ShiftRight => BinaryOp::Shr,
        Less | Greater => BinaryOp::Lt,
        LessOrEqual | GreaterOrEqual => BinaryOp::Le,
        Equals => BinaryOp::Eq,
        NotEquals => BinaryOp::Ne,
        BitwiseAnd => BinaryOp::And,
        BitwiseXor => BinaryOp::Xor,
        BitwiseOr => BinaryOp::Or,
        _ => return None,
    };
    Some((op, matches!(operator, Greater | GreaterOrEqual)))
}

impl Lowerer<'_> {
    pub(super) fn unary(
        &mut self,
        unary: &Node<UnaryOperatorExpression>,
        need: Need,
    ) -> Outcome<Value> {
        use UnaryOperator::*;
        let (operator, operand) = (&unary.node.operator.node, &unary.node.operand);
        if matches!(operator, Plus | Minus | Complement | Negate) {
            let value = self.value(operand)?;
            self.at(unary.span);
            return self.unary_arithmetic(operator, value);
        }
        let place = self.place(operand)?;
        self.at(unary.span);
        if *operator == Address {
            return match place.bits {
                None => Ok(Value { ty: self.types.pointer_to(place.ty), expr: place.address }),
                Some(_) => Err(self.error("a bit-field has no address")),
            };
        }
        let rises = matches!(operator, PreIncrement | PostIncrement);
        let step = if rises { BinaryOperator::Plus } else { BinaryOperator::Minus };
        let gives_old = need == Need::Value && matches!(operator, PostIncrement | PostDecrement);
        let (mut old, one) = (self.load(place), self.number(CType::INT, 1));
        if gives_old {
            old = self.pinned_from("old", place, old);
        }
        // Stepping the place itself, and not the copy, keeps a counter recognisable.
        let current = self.load(place);
        let new = self.arithmetic(&step, current, one)?;
        let new = self.assign(place, new, if gives_old { Need::Effects } else { need })?;
        Ok(if gives_old { old } else { new })
    }

    fn unary_arithmetic(&mut self, operator: &UnaryOperator, value: Value) -> Outcome<Value> {
        if *operator == UnaryOperator::Negate {
            let truth = self.truth(value)?;
            let negated = self.builder.unary(UnaryOp::Not, Type::BOOL, truth);
            return Ok(self.boolean(negated));
        }
        let ty = self.types.promoted(value.ty);
        let op = match (operator, self.types.shape(ty)) {
            (_, Shape::Opaque { name, .. }) => return Ok(self.unsupported_value(name, ty)),
            (UnaryOperator::Plus, Shape::Integer(_) | Shape::Float(_)) => UnaryOp::Convert,
            (UnaryOperator::Minus, Shape::Integer(_) | Shape::Float(_)) => UnaryOp::Negate,
            (UnaryOperator::Complement, Shape::Integer(_)) => UnaryOp::Not,
            _ => return Err(self.error("the operand has the wrong type for this operator")),
        };
        let operand = self.convert(value, ty)?.expr;
        Ok(Value { ty, expr: self.builder.unary(op, self.builder.type_of(operand), operand) })
    }

    pub(super) fn binary(
        &mut self,
        whole: &Node<Expression>,
        binary: &BinaryOperatorExpression,
        need: Need,
    ) -> Outcome<Value> {
        let BinaryOperatorExpression { operator: Node { node: operator, .. }, lhs, rhs } = binary;
        if matches!(operator, BinaryOperator::LogicalAnd | BinaryOperator::LogicalOr) {
            return self.logical(whole, need);
        }
        let compound = compounded(operator);
        if compound.is_none() && *operator != BinaryOperator::Assign {
            let (left, right) = (self.value(lhs)?, self.value(rhs)?);
            self.at(whole.span);
            return self.arithmetic(operator, left, right);
        }
        let (mut value, place) = (self.value(rhs)?, self.place(lhs)?);
        self.at(whole.span);
        if let Some(operator) = compound {
            let old = self.load(place);
            value = self.arithmetic(&operator, old, value)?;
        }
        self.assign(place, value, need)
    }

    /// Pins the old or the new value of a place.
    fn pinned_from(&mut self, age: &str, place: Place, value: Value) -> Value {
        let object = self.direct_address(place.address).map(|(object, _)| &self.builder[object]);
        let whole = object.filter(|object| Some(object.size) == self.types.size(place.ty));
        let name = format!("{age} {}", whole.map_or("value", |object| &object.name));
        Value { expr: self.pin_as(&name, value.expr), ..value }
    }

    /// Converts and stores a value, and gives what the place then holds.
    pub(super) fn assign(&mut self, mut place: Place, value: Value, need: Need) -> Outcome<Value> {
        let mut value = self.convert(value, place.ty)?;
        if need == Need::Value && self.types.is_aggregate(place.ty) {
            place.address = self.pin(place.address);
            self.store(place, value)?;
            return Ok(self.load(place));
        }
        if need == Need::Value {
            value = self.pinned_from("new", place, value);
        }
        self.store(place, value)?;
        Ok(self.as_stored(place, value))
    }

    /// Applies an operator that has no side effects and evaluates both operands.
    pub(super) fn arithmetic(
        &mut self,
        operator: &BinaryOperator,
        left: Value,
        right: Value,
    ) -> Outcome<Value> {
        let wrong = |this: &Self| this.error("the operands have the wrong types for this operator");
        let (op, swapped) = translated(operator).ok_or_else(|| wrong(self))?;
        let (left, right) = if swapped { (right, left) } else { (left, right) };
        let ty = match (op, self.types.shape(left.ty), self.types.shape(right.ty)) {
            (_, shape @ Shape::Opaque { name, .. }, _)
            | (_, _, shape @ Shape::Opaque { name, .. }) => {
                let ty = if op.is_comparison() { CType::INT } else { self.types.with_shape(shape) };
                return Ok(self.unsupported_value(name, ty));
            }
            (BinaryOp::Add | BinaryOp::Sub, Shape::Pointer(element), Shape::Integer(_)) => {
                return self.move_pointer(op, left, element, right);
            }
            (BinaryOp::Add, Shape::Integer(_), Shape::Pointer(element)) => {
                return self.move_pointer(op, right, element, left);
            }
            (BinaryOp::Sub, Shape::Pointer(element), Shape::Pointer(_)) => {
                return self.distance(left, right, element);
            }
            (_, Shape::Pointer(_), _) | (_, _, Shape::Pointer(_)) if op.is_comparison() => {
                CType::VOID_POINTER
            }
            (BinaryOp::Shl | BinaryOp::Shr, Shape::Integer(_), Shape::Integer(_)) => {
                self.types.promoted(left.ty)
            }
            _ => self.types.common(left.ty, right.ty).ok_or_else(|| wrong(self))?,
        };
        let (a, b) = (self.convert(left, ty)?.expr, self.convert(right, ty)?.expr);
        if op.is_comparison() {
            let condition = self.builder.binary(op, a, b);
            return Ok(self.boolean(condition));
        }
        let is_basic = matches!(op, BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul | BinaryOp::Div);
        if self.builder.type_of(a).is_float() && !is_basic {
            return Err(wrong(self));
        }
        Ok(Value { ty, expr: self.compute(op, a, b) })
    }

    /// Applies an operator, and notes what its definition takes for granted.
    fn compute(&mut self, op: BinaryOp, a: ExprId, b: ExprId) -> ExprId {
        let (ty, constant) = (self.builder.type_of(a), self.builder.constant(b));
        let result = self.builder.binary(op, a, b);
        match op {
            _ if ty.is_float() => self.rely_on(Premise::FloatingPoint),
            BinaryOp::Div | BinaryOp::Rem if constant.is_none_or(|divisor| divisor == 0) => {
                self.rely_on(Premise::DivisionByZero);
                let is_defined = self.builder.truth(b);
                self.require(is_defined);
            }
            BinaryOp::Shl | BinaryOp::Shr if constant.is_none_or(|it| it >= ty.bits.into()) => {
                self.rely_on(Premise::Shift);
            }
            BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul
                if ty.is_signed() && self.builder.constant(result).is_none() =>
            {
                self.rely_on(Premise::SignedOverflow);
            }
            _ => {}
        }
        result
    }

    fn move_pointer(
        &mut self,
        op: BinaryOp,
        pointer: Value,
        element: CType,
        count: Value,
    ) -> Outcome<Value> {
        let (count, size) = (self.convert(count, CType::SIZE)?.expr, self.size_of(element)?);
        let bytes = self.builder.binary(BinaryOp::Mul, count, size);
        Ok(Value { expr: self.builder.binary(op, pointer.expr, bytes), ..pointer })
    }

    fn distance(&mut self, to: Value, from: Value, element: CType) -> Outcome<Value> {
        let ty = CType::PTRDIFF;
        let bytes = match (self.direct_address(to.expr), self.direct_address(from.expr)) {
            (Some(to), Some(from)) if to.0 == from.0 => {
                self.number(ty, to.1.wrapping_sub(from.1).into()).expr
            }
            _ => {
                let (to, from) = (self.convert(to, ty)?.expr, self.convert(from, ty)?.expr);
                self.builder.binary(BinaryOp::Sub, to, from)
            }
        };
        let size = self.size_of(element)?;
        let size = self.builder.convert(self.builder.type_of(bytes), size);
        Ok(Value { ty, expr: self.builder.binary(BinaryOp::Div, bytes, size) })
    }
}
