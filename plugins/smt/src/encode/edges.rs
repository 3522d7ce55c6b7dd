//! Expressions and operations on symbolic states.

use slicecheck_sdk::ir::{
    EdgeId, Expr, ExprId, ExprKind, Formula, FunctionId, Op, Source, VariableId,
};
use smallvec::SmallVec;

use super::history::Event;
use super::{Encoder, State};
use crate::Term;

/// What a call keeps for its return.
#[derive(Clone, Debug)]
pub struct Frame {
    call: EdgeId,
    function: FunctionId,
    /// The variables of the callee's previous activation.
    saved: Vec<(VariableId, Term)>,
}

impl Frame {
    /// The call's edge.
    pub fn call(&self) -> EdgeId {
        self.call
    }
}

impl Encoder<'_> {
    /// The value of one of the program's expressions.
    #[inline]
    pub fn value(&mut self, state: &mut State, expr: ExprId) -> Term {
        self.evaluate(state, &self.program.exprs, expr)
    }

    /// The value of one of a formula's expressions. Its loads may reach any object.
    pub fn value_in(&mut self, state: &mut State, formula: &Formula, expr: ExprId) -> Term {
        self.evaluate(state, &formula.exprs, expr)
    }

    /// The condition under which an `Assume` edge lets an execution pass; true for other edges.
    pub fn condition(&mut self, state: &mut State, edge: EdgeId) -> Term {
        let Op::Assume { condition, holds } = self.program[edge].op else { return Term::TRUE };
        let condition = self.value(state, condition);
        if holds { condition } else { self.terms.not(condition) }
    }

    /// Those of a location's edges whose [`Encoder::condition`] is not plainly false, each with it.
    #[inline]
    pub fn conditions(
        &mut self,
        state: &mut State,
        edges: &[EdgeId],
    ) -> SmallVec<[(EdgeId, Term); 2]> {
        let mut open = SmallVec::new();
        let mut previous = None;
        for &edge in edges {
            let condition = match previous {
                Some(opposite) if self.is_plain_fork(edges) => self.terms.not(opposite),
                _ => self.condition(state, edge),
            };
            previous = Some(condition);
            if condition != Term::FALSE {
                open.push((edge, condition));
            }
        }
        open
    }

    /// A variable's value. One that was never set gets an unknown one.
    #[inline]
    pub fn read(&mut self, state: &mut State, variable: VariableId) -> Term {
        state.get(variable).unwrap_or_else(|| self.read_unset(state, variable))
    }

    /// Takes an edge that is not a call. `Reach` and `Unsupported` change nothing.
    pub fn apply(&mut self, state: &mut State, edge: EdgeId) {
        let condition = self.condition(state, edge);
        self.apply_if(state, edge, condition);
    }

    /// As [`Encoder::apply`], for an edge whose [`Encoder::condition`] is at hand.
    #[inline]
    pub fn apply_if(&mut self, state: &mut State, edge: EdgeId, condition: Term) {
        match self.program[edge].op {
            Op::Skip | Op::Assume { .. } => {
                self.choose(state, edge);
                self.assume(state, condition);
            }
            Op::Assign { variable, value } => {
                let value = self.value(state, value);
                state.set(variable, value);
            }
            Op::Havoc { variable, source, .. } => self.havoc(state, edge, variable, source),
            Op::Store { address, value } => self.store(state, address, value),
            Op::Copy { to, from, size } => self.copy(state, to, from, size),
            Op::Fill { to, byte, size } => self.fill(state, to, byte, size),
            Op::Scramble { to, size, source } => self.scramble(state, edge, [to, size], source),
            Op::Clobber { pointer, .. } => self.clobber(state, edge, pointer),
            Op::Forget { .. } if self.overlook() => {}
            Op::Forget { object } => {
                let loosely = self.loosely(state);
                self.forget_if(state, object, loosely);
            }
            Op::Allocate { variable, object, size } => {
                let size = self.value(state, size);
                let address = self.allocate(state, edge, object, size);
                state.set(variable, address);
            }
            Op::Approximate { .. } => state.faithful = Term::FALSE,
            Op::Output { .. } | Op::Reach { .. } | Op::Unsupported { .. } => {}
            Op::Call { .. } | Op::CallPointer { .. } => panic!("calls go through `enter`"),
        }
        self.bury(state, edge);
    }

    /// Takes a `Call` edge, to the callee's entry.
    pub fn enter(&mut self, state: &mut State, call: EdgeId) -> Frame {
        let Op::Call { function, ref arguments, .. } = self.program[call].op else {
            panic!("only a call can be entered");
        };
        let values: SmallVec<[Term; 8]> =
            arguments.iter().map(|&it| self.value(state, it)).collect();
        let (facts, mut saved) = (self.facts.function(function), Vec::new());
        let may_be_set = facts.recursive || state.is_arbitrary;
        for &local in facts.locals.iter().take_while(|_| may_be_set) {
            if state.is_arbitrary {
                saved.extend(facts.recursive.then(|| (local, self.read(state, local))));
                state.set(local, self.terms.fresh(self.program[local].ty.bits));
            } else {
                saved.extend(state.unset(local).map(|value| (local, value)));
            }
        }
        for (&parameter, value) in self.program[function].parameters.iter().zip(values) {
            state.set(parameter, value);
        }
        Frame { call, function, saved }
    }

    /// Returns from the callee's exit.
    pub fn leave(&mut self, state: &mut State, frame: &Frame) {
        let targets = self.program[frame.call].op.written_variables();
        let results = self.program[frame.function].results.iter().take(targets.len());
        let values: SmallVec<[Term; 2]> = results.map(|&result| self.read(state, result)).collect();
        if !state.is_arbitrary {
            for &local in &self.facts.function(frame.function).locals {
                state.unset(local);
            }
        }
        for (variable, value) in
            frame.saved.iter().copied().chain(targets.iter().copied().zip(values))
        {
            state.set(variable, value);
        }
        self.bury(state, frame.call);
    }

    /// Drops the variables that die on an edge, so that merging need not look at them.
    #[inline]
    fn bury(&self, state: &mut State, edge: EdgeId) {
        if !state.is_arbitrary {
            for &variable in self.facts.dying(edge) {
                state.unset(variable);
            }
        }
    }

    /// Whether at most one of a location's edges can be taken, by their very form.
    #[inline]
    fn is_plain_fork(&self, edges: &[EdgeId]) -> bool {
        match *edges {
            [a, b] => matches!((&self.program[a].op, &self.program[b].op),
                (Op::Assume { condition, holds }, Op::Assume { condition: other, holds: opposite })
                    if condition == other && holds != opposite),
            _ => edges.len() < 2,
        }
    }

    /// Where several edges may be open at once, makes them exclude each other.
    #[inline]
    fn choose(&mut self, state: &mut State, edge: EdgeId) {
        let from = self.program[edge].from;
        let edges = self.facts.outgoing(from);
        if !self.is_plain_fork(edges) {
            let index = edges.iter().position(|&it| it == edge).unwrap_or(0);
            let bits = edges.len().next_power_of_two().ilog2() as u8;
            let selector = *self
                .selectors
                .entry((state.history, from))
                .or_insert_with(|| self.terms.fresh(bits));
            let number = self.terms.number(bits, index as u128);
            let chosen = self.terms.equal(selector, number);
            self.assume(state, chosen);
            self.record(state, Event::Choice(from, index as u32));
        }
    }

    fn havoc(&mut self, state: &mut State, edge: EdgeId, variable: VariableId, source: Source) {
        if state.is_arbitrary || !self.facts.dying(edge).contains(&variable) {
            let value = match source {
                Source::Approximation => self.terms.wild(self.program[variable].ty.bits),
                _ => self.input(variable),
            };
            state.set(variable, value);
            self.record(state, Event::Havoc(edge, value));
        }
    }

    #[cold]
    fn read_unset(&mut self, state: &mut State, variable: VariableId) -> Term {
        if state.is_arbitrary {
            return self.terms.variable(variable, self.program[variable].ty.bits);
        }
        let value = self.input(variable);
        state.set(variable, value);
        self.record(state, Event::Unset(variable, value));
        value
    }

    /// A value from outside for a variable.
    fn input(&mut self, variable: VariableId) -> Term {
        let ty = self.program[variable].ty;
        let value = self.terms.fresh(ty.bits);
        if ty.is_pointer() {
            self.spread(value, 1);
            if self.program.sealed {
                self.terms.mark_foreign(value);
            }
        }
        value
    }

    fn evaluate(&mut self, state: &mut State, exprs: &[Expr], id: ExprId) -> Term {
        let expr = &exprs[id.index()];
        match expr.kind {
            ExprKind::Constant(value) => self.terms.number(expr.ty.bits, value),
            ExprKind::Variable(variable) => self.read(state, variable),
            ExprKind::Address(object) => self.address(object),
            ExprKind::Load(pointer) => {
                let address = self.evaluate(state, exprs, pointer);
                let is_own = std::ptr::eq(exprs, &*self.program.exprs);
                self.load(state, address, expr.ty, is_own.then(|| self.facts.pointees(pointer)))
            }
            ExprKind::Unary(op, a) => {
                let value = self.evaluate(state, exprs, a);
                self.terms.unary(op, exprs[a.index()].ty, expr.ty, value)
            }
            ExprKind::Binary(op, a, b) => {
                let (left, right) =
                    (self.evaluate(state, exprs, a), self.evaluate(state, exprs, b));
                self.terms.binary(op, exprs[a.index()].ty, left, right)
            }
            ExprKind::Select(condition, a, b) => match self.evaluate(state, exprs, condition) {
                Term::TRUE => self.evaluate(state, exprs, a),
                Term::FALSE => self.evaluate(state, exprs, b),
                condition => {
                    // A read in the operand that is not chosen need not be valid.
                    let before = std::mem::replace(&mut state.faithful, Term::TRUE);
                    let [(a, first), (b, second)] = [a, b].map(|operand| {
                        let value = self.evaluate(state, exprs, operand);
                        (value, std::mem::replace(&mut state.faithful, Term::TRUE))
                    });
                    let valid = self.terms.ite(condition, first, second);
                    state.faithful = self.terms.and(before, valid);
                    self.terms.ite(condition, a, b)
                }
            },
        }
    }
}
