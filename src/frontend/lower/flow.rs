//! Emitting edges: the cursor, joins of control flow, and temporaries.

use slicecheck_sdk::ir::{
    EdgeId, ExprId, ExprKind, FunctionId, LocationId, Op, Source, Type, VariableId,
};

use super::{Lowerer, Outcome};

/// What the code that is being lowered is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mode {
    Run,
    /// It initialises an object of static storage.
    Static,
    /// Only its type or its constant value is wanted.
    Unevaluated,
}

/// Where the next edge goes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cursor {
    pub function: FunctionId,
    /// A location without outgoing edges; `None` in code that never runs.
    pub here: Option<LocationId>,
    pub mode: Mode,
}

impl Cursor {
    pub fn unevaluated(function: FunctionId) -> Cursor {
        Cursor { function, here: None, mode: Mode::Unevaluated }
    }
}

/// A point that control jumps to. It gets a location when the first jump does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Join(usize);

impl Lowerer<'_> {
    pub(super) fn is_evaluated(&self) -> bool {
        self.cursor.mode != Mode::Unevaluated
    }

    pub(super) fn unevaluated<T>(
        &mut self,
        lower: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<T> {
        let (cursor, offset) = (self.cursor, self.context.offset);
        self.cursor = Cursor::unevaluated(cursor.function);
        let result = lower(self);
        (self.cursor, self.context.offset) = (cursor, offset);
        result
    }

    /// Adds an edge at the cursor, unless the code there never runs.
    pub(super) fn emit(&mut self, op: Op) -> Option<EdgeId> {
        let (from, position) = (self.cursor.here?, self.position());
        self.cursor.here = Some(self.builder.append(from, op, position));
        Some(EdgeId::new(self.builder.edges.len() - 1))
    }

    /// Ends the executions that get here.
    pub(super) fn halt(&mut self) {
        self.cursor.here = None;
    }

    /// Ends the executions in which a condition fails.
    pub(super) fn require(&mut self, condition: ExprId) {
        if self.builder.constant(condition) != Some(1) {
            self.emit(Op::Assume { condition, holds: true });
        }
    }

    pub(super) fn unsupported(&mut self, construct: &str) {
        self.emit(Op::Unsupported { reason: construct.into() });
    }

    pub(super) fn approximate(&mut self, construct: &str) {
        self.emit(Op::Approximate {
            reason: format!("{construct} is not modelled exactly").into(),
        });
    }

    pub(super) fn join(&mut self) -> Join {
        self.joins.push(None);
        Join(self.joins.len() - 1)
    }

    fn location_of(&mut self, join: Join) -> LocationId {
        *self.joins[join.0].get_or_insert_with(|| self.builder.add_location(self.cursor.function))
    }

    pub(super) fn jump(&mut self, join: Join) {
        match (self.cursor.here, self.joins[join.0]) {
            (None, _) => {}
            (_, Some(location)) => self.jump_to(location),
            (_, None) => self.joins[join.0] = self.cursor.here.take(),
        }
    }

    pub(super) fn jump_to(&mut self, location: LocationId) {
        if let Some(from) = self.cursor.here.take() {
            let position = self.position();
            self.builder.add_edge(from, location, Op::Skip, position);
        }
    }

    /// Goes on at a join, after the last jump to it.
    pub(super) fn land(&mut self, join: Join) {
        self.jump(join);
        self.cursor.here = self.joins[join.0];
    }

    /// Goes on at a join that later code may jump to.
    pub(super) fn land_open(&mut self, join: Join) {
        self.jump(join);
        self.cursor.here = self.is_evaluated().then(|| self.location_of(join));
    }

    pub(super) fn branch(&mut self, condition: ExprId, yes: Join, no: Join) {
        if let Some(value) = self.builder.constant(condition) {
            return self.jump(if value == 0 { no } else { yes });
        }
        let Some(from) = self.cursor.here.take() else { return };
        let position = self.position();
        for (join, holds) in [(yes, true), (no, false)] {
            let to = self.location_of(join);
            self.builder.add_edge(from, to, Op::Assume { condition, holds }, position);
        }
    }

    /// Emits code that runs only if a condition holds.
    pub(super) fn when(
        &mut self,
        condition: ExprId,
        lower: impl FnOnce(&mut Self) -> Outcome<()>,
    ) -> Outcome<()> {
        let (yes, after) = (self.join(), self.join());
        self.branch(condition, yes, after);
        self.land(yes);
        lower(self)?;
        self.land(after);
        Ok(())
    }

    pub(super) fn temporary(&mut self, name: &str, ty: Type) -> VariableId {
        let position = self.position();
        self.builder.add_temporary(self.cursor.function, name.into(), ty, position)
    }

    /// A new temporary that holds a value.
    pub(super) fn save(&mut self, name: &str, value: ExprId) -> VariableId {
        let variable = self.temporary(name, self.builder.type_of(value));
        self.emit(Op::Assign { variable, value });
        variable
    }

    /// An expression that keeps the value that `expr` has now, whatever is stored later.
    pub(super) fn pin(&mut self, expr: ExprId) -> ExprId {
        self.pin_as("value", expr)
    }

    /// The same, under the name that traces show.
    pub(super) fn pin_as(&mut self, name: &str, expr: ExprId) -> ExprId {
        if self.is_fixed(expr) || matches!(self.builder[expr].kind, ExprKind::Variable(_)) {
            return expr;
        }
        let variable = self.save(name, expr);
        self.builder.read(variable)
    }

    /// Whether an expression is made of constants and addresses alone.
    pub(super) fn is_fixed(&self, expr: ExprId) -> bool {
        slicecheck_sdk::ir::is_fixed(&self.builder.exprs, expr)
    }

    /// Any value of a type.
    pub(super) fn havoc(&mut self, ty: Type, source: Source, origin: &str) -> ExprId {
        let variable = self.temporary(if origin.is_empty() { "value" } else { origin }, ty);
        self.emit(Op::Havoc { variable, source, origin: origin.into() });
        self.builder.read(variable)
    }
}
