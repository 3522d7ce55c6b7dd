//! Conditions: `&&`, `||`, `!` and `?:` become branches on their atoms.

use lang_c::ast::{BinaryOperator, ConditionalExpression, Expression, UnaryOperator};
use lang_c::span::Node;
use slicecheck_sdk::ir::{ExprId, LocationId, Op, Type};

use super::expression::Need;
use super::flow::Join;
use super::place::Value;
use super::{Lowerer, Outcome};
use crate::frontend::syntax::marker;
use crate::frontend::types::{CType, Shape};

/// One of the values that an expression may have, and where control stands when it does.
type Arm = (Value, Option<LocationId>);

impl Lowerer<'_> {
    /// The condition that a scalar is not zero.
    pub(super) fn truth(&mut self, value: Value) -> Outcome<ExprId> {
        Ok(self.convert(value, CType::BOOL)?.expr)
    }

    /// Jumps to `yes` or `no`. Gives the outcome too, if that is a constant.
    pub(super) fn condition(
        &mut self,
        expression: &Node<Expression>,
        yes: Join,
        no: Join,
    ) -> Outcome<Option<bool>> {
        match &expression.node {
            Expression::UnaryOperator(it) if it.node.operator.node == UnaryOperator::Negate => {
                Ok(self.condition(&it.node.operand, no, yes)?.map(|holds| !holds))
            }
            Expression::BinaryOperator(it)
                if matches!(
                    it.node.operator.node,
                    BinaryOperator::LogicalAnd | BinaryOperator::LogicalOr
                ) =>
            {
                let (deciding, next) =
                    (it.node.operator.node == BinaryOperator::LogicalOr, self.join());
                let (if_true, if_false) = if deciding { (yes, next) } else { (next, no) };
                let first = self.condition(&it.node.lhs, if_true, if_false)?;
                self.land(next);
                let second = self.condition(&it.node.rhs, yes, no)?;
                Ok(first.and_then(|first| if first == deciding { Some(first) } else { second }))
            }
            Expression::Comma(list) => {
                let last = self.all_but_last(list)?;
                self.condition(last, yes, no)
            }
            _ => {
                let value = self.value(expression)?;
                self.at(expression.span);
                self.branch_on(value, yes, no)
            }
        }
    }

    fn branch_on(&mut self, value: Value, yes: Join, no: Join) -> Outcome<Option<bool>> {
        let truth = self.truth(value)?;
        self.branch(truth, yes, no);
        Ok(self.builder.constant(truth).map(|bit| bit == 1))
    }

    /// `a && b` or `a || b`, outside a condition.
    pub(super) fn logical(&mut self, expression: &Node<Expression>, need: Need) -> Outcome<Value> {
        let (yes, no) = (self.join(), self.join());
        let known = self.condition(expression, yes, no)?;
        let arms = [(yes, 1), (no, 0)].map(|(join, bit)| {
            self.land(join);
            (self.number(CType::BOOL, bit), self.cursor.here.take())
        });
        let ty = if need == Need::Value { CType::BOOL } else { CType::VOID };
        let value = self.merge(arms, known, ty)?;
        Ok(if need == Need::Value { self.boolean(value.expr) } else { value })
    }

    pub(super) fn conditional(
        &mut self,
        conditional: &Node<ConditionalExpression>,
        need: Need,
    ) -> Outcome<Value> {
        let ConditionalExpression { condition, then_expression, else_expression } =
            &conditional.node;
        let (yes, no) = (self.join(), self.join());
        let (known, first);
        if matches!(&then_expression.node, Expression::Identifier(it) if it.node.name == marker::OMITTED)
        {
            let value = self.value(condition)?;
            known = self.branch_on(value, yes, no)?;
            self.land(yes);
            first = (value, self.cursor.here.take());
        } else {
            known = self.condition(condition, yes, no)?;
            self.land(yes);
            first = (self.value_for(then_expression, need)?, self.cursor.here.take());
        }
        self.land(no);
        let second = (self.value_for(else_expression, need)?, self.cursor.here.take());
        self.at(conditional.span);
        let ty =
            if need == Need::Value { self.merged_type(first.0, second.0) } else { CType::VOID };
        self.merge([first, second], known, ty)
    }

    /// Joins two arms, and gives the value of the one that was taken.
    fn merge(&mut self, arms: [Arm; 2], known: Option<bool>, ty: CType) -> Outcome<Value> {
        if let Some(holds) = known {
            let (value, end) = arms[usize::from(!holds)];
            self.cursor.here = end;
            return self.convert(value, ty);
        }
        let held: Type = self.types.scalar(ty).unwrap_or(self.request.data_model.pointer());
        let result = (!ty.is(CType::VOID)).then(|| self.temporary("choice", held));
        let after = self.join();
        for (value, end) in arms {
            self.cursor.here = end;
            if let Some(variable) = result {
                let value = self.convert(value, ty)?.expr;
                self.emit(Op::Assign { variable, value });
            }
            self.jump(after);
        }
        self.land(after);
        Ok(match result {
            Some(variable) => Value { ty, expr: self.builder.read(variable) },
            None => self.void(),
        })
    }

    fn merged_type(&mut self, a: Value, b: Value) -> CType {
        let is_null =
            |it: Value| it.ty.is(CType::VOID_POINTER) && self.builder.constant(it.expr) == Some(0);
        match (self.types.shape(a.ty), self.types.shape(b.ty)) {
            (Shape::Void, _) | (_, Shape::Void) => CType::VOID,
            (Shape::Pointer(_), Shape::Pointer(_)) if is_null(a) => b.ty,
            (Shape::Pointer(_), Shape::Pointer(_)) if is_null(b) => a.ty,
            (Shape::Pointer(x), Shape::Pointer(y)) => {
                let agree = self.types.compatible(x.unqualified(), y.unqualified());
                let target = if agree { self.types.composite(x, y) } else { CType::VOID };
                let target = self.types.qualified(target, x.qualifiers() | y.qualifiers());
                self.types.pointer_to(target)
            }
            (_, Shape::Pointer(_) | Shape::Opaque { .. }) => b.ty,
            _ => self.types.common(a.ty, b.ty).unwrap_or(a.ty),
        }
    }
}
