//! Statements.

use lang_c::ast::{
    BinaryOperator, BlockItem, Expression, ForInitializer, ForStatement, IfStatement, Label,
    Statement,
};
use lang_c::span::Node;

use super::expression::Need;
use super::flow::Join;
use super::place::Value;
use super::{Lowerer, Outcome};
use crate::frontend::syntax::{TokenIndex, marker};

/// The name, if an expression is one.
pub(super) fn name_of(expression: &Node<Expression>) -> Option<&str> {
    match &expression.node {
        Expression::Identifier(identifier) => Some(&identifier.node.name),
        _ => None,
    }
}

impl Lowerer<'_> {
    pub(super) fn statement(&mut self, statement: &Node<Statement>) -> Outcome<()> {
        self.at(statement.span);
        match &statement.node {
            Statement::Labeled(_) => {
                let outer = self.body.label.clone();
                let inner = self.land_labels(statement)?;
                self.statement(inner)?;
                self.body.label = outer;
                Ok(())
            }
            Statement::Compound(items) => self.scoped(|this| this.block_items(items)),
            Statement::Expression(None) => Ok(()),
            Statement::Expression(Some(expression)) => self.expression_statement(expression),
            Statement::If(branch) => self.scoped(|this| this.if_statement(&branch.node)),
            Statement::Switch(switch) => self.scoped(|this| this.switch(&switch.node)),
            Statement::While(it) => {
                self.scoped(|this| this.repeat(Some(&it.node.expression), &it.node.statement, None))
            }
            Statement::DoWhile(it) => {
                let (head, after) = (self.join(), self.join());
                self.land_open(head);
                self.loop_body(&it.node.statement, after)?;
                self.condition(&it.node.expression, head, after)?;
                self.land(after);
                Ok(())
            }
            Statement::For(it) => self.scoped(|this| this.for_statement(&it.node)),
            Statement::Goto(label) => {
                self.goto(&label.node.name);
                Ok(())
            }
            Statement::Continue => self.leave(self.body.continues, "`continue` outside a loop"),
            Statement::Break => self.leave(self.body.breaks, "`break` outside a loop or `switch`"),
            Statement::Return(value) => self.return_statement(value.as_deref()),
            Statement::Asm(assembly) => self.assembly(&assembly.node),
        }
    }

    /// Goes on at the labels of a statement, and gives what follows them.
    fn land_labels<'n>(
        &mut self,
        mut statement: &'n Node<Statement>,
    ) -> Outcome<&'n Node<Statement>> {
        while let Statement::Labeled(labelled) = &statement.node {
            self.at(labelled.span);
            match &labelled.node.label.node {
                Label::Identifier(name) => self.define_label(&name.node.name)?,
                Label::Case(value) => self.case(Some((value, value)))?,
                Label::CaseRange(range) => self.case(Some((&range.node.low, &range.node.high)))?,
                Label::Default => self.case(None)?,
            }
            statement = &labelled.node.statement;
        }
        Ok(statement)
    }

    pub(super) fn block_items(&mut self, items: &[Node<BlockItem>]) -> Outcome<()> {
        items.iter().try_for_each(|item| match &item.node {
            BlockItem::Declaration(declaration) => self.block_declaration(&declaration.node),
            BlockItem::StaticAssert(assertion) => self.static_assertion(assertion),
            BlockItem::Statement(statement) => self.statement(statement),
        })
    }

    /// The token pass spells two GNU statements as expressions, and leaves plain ones out.
    fn expression_statement(&mut self, expression: &Node<Expression>) -> Outcome<()> {
        match &expression.node {
            _ if let Some(token) = self.left_out(expression) => {
                let mut assignments = self.unit().plain_assignments(token);
                self.by_tokens(|this| assignments.try_for_each(|it| this.effects(&it)))
            }
            Expression::BinaryOperator(it)
                if it.node.operator.node == BinaryOperator::Assign
                    && name_of(&it.node.lhs) == Some(marker::COMPUTED_GOTO) =>
            {
                self.computed_goto(&it.node.rhs)
            }
            Expression::Comma(list)
                if list.first().and_then(name_of) == Some(marker::LOCAL_LABELS) =>
            {
                list[1..]
                    .iter()
                    .filter_map(name_of)
                    .for_each(|name| self.declare_local_label(name));
                Ok(())
            }
            _ => self.effects(expression),
        }
    }

    /// Where the plain code starts that an expression stands for.
    fn left_out(&self, expression: &Node<Expression>) -> Option<TokenIndex> {
        let is_marker = name_of(expression) == Some(marker::PLAIN);
        is_marker.then(|| self.context.origins.token(expression.span.start))
    }

    /// Lowers trees whose spans count tokens.
    fn by_tokens<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        let token = self.token();
        let origins = std::mem::take(&mut self.context.origins);
        let offset = std::mem::replace(&mut self.context.offset, token);
        let result = lower(self);
        (self.context.origins, self.context.offset) = (origins, offset);
        result
    }

    /// `({ ...; value; })`
    pub(super) fn statement_expression(
        &mut self,
        block: &Node<Statement>,
        need: Need,
    ) -> Outcome<Value> {
        let (Statement::Compound(items), Need::Value, false) =
            (&block.node, need, self.context.blocks.is_empty())
        else {
            if self.context.blocks.is_empty() {
                return Err(self.error_at(block.span, "a statement outside a function"));
            }
            self.statement(block)?;
            return Ok(self.void());
        };
        self.scoped(|this| {
            let Some((Node { node: BlockItem::Statement(last), .. }, first)) = items.split_last()
            else {
                this.block_items(items)?;
                return Ok(this.void());
            };
            this.block_items(first)?;
            let last = this.land_labels(last)?;
            if let Statement::Expression(Some(expression)) = &last.node {
                let value = this.value(expression)?;
                return Ok(this.pinned(value));
            }
            this.statement(last)?;
            Ok(this.void())
        })
    }

    fn if_statement(&mut self, statement: &IfStatement) -> Outcome<()> {
        let (yes, after) = (self.join(), self.join());
        let no = if statement.else_statement.is_some() { self.join() } else { after };
        match self.left_out(&statement.condition).and_then(|it| self.unit().plain_condition(it)) {
            Some(condition) => self.by_tokens(|this| this.condition(&condition, yes, no))?,
            None => self.condition(&statement.condition, yes, no)?,
        };
        self.land(yes);
        self.statement(&statement.then_statement)?;
        if let Some(otherwise) = &statement.else_statement {
            self.jump(after);
            self.land(no);
            self.statement(otherwise)?;
        }
        self.land(after);
        Ok(())
    }

    fn for_statement(&mut self, statement: &ForStatement) -> Outcome<()> {
        match &statement.initializer.node {
            ForInitializer::Empty => {}
            ForInitializer::Expression(expression) => self.effects(expression)?,
            ForInitializer::Declaration(declaration) => {
                self.block_declaration(&declaration.node)?
            }
            ForInitializer::StaticAssert(assertion) => self.static_assertion(assertion)?,
        }
        self.repeat(statement.condition.as_deref(), &statement.statement, statement.step.as_deref())
    }

    fn repeat(
        &mut self,
        condition: Option<&Node<Expression>>,
        body: &Node<Statement>,
        step: Option<&Node<Expression>>,
    ) -> Outcome<()> {
        let (head, inside, after) = (self.join(), self.join(), self.join());
        self.land_open(head);
        if let Some(condition) = condition {
            self.condition(condition, inside, after)?;
        }
        self.land(inside);
        self.loop_body(body, after)?;
        if let Some(step) = step {
            self.effects(step)?;
        }
        self.jump(head);
        self.land(after);
        Ok(())
    }

    fn loop_body(&mut self, body: &Node<Statement>, after: Join) -> Outcome<()> {
        let (next, live) = (self.join(), self.body.live);
        let outer =
            (self.body.breaks.replace((after, live)), self.body.continues.replace((next, live)));
        self.statement(body)?;
        (self.body.breaks, self.body.continues) = outer;
        self.land(next);
        Ok(())
    }
}
