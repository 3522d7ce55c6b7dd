//! From the IR's expressions to terms. Values are integers of up to 32 bits, and pointers to whole
//! constant arrays, which are held as the ids of their objects.

use slicecheck_sdk::ir::{
    BinaryOp, Expr, ExprId, ExprKind, Kind, ObjectId, Program, Type, UnaryOp, VariableId,
};

use super::terms::{Range, Term, TermId, limits};
use super::{Compiled, Compiler, unsuited};
use crate::engine::eca::system::from_bits;

/// What the local variables hold, by rising id.
pub(super) type Locals = smallvec::SmallVec<[(VariableId, TermId); 4]>;

pub(super) fn is_small_integer(ty: Type) -> bool {
    matches!(ty.kind, Kind::Signed | Kind::Unsigned) && ty.bits <= 32
}

impl Compiler<'_> {
    /// The value of an expression, which may be an open one.
    pub(super) fn term(&mut self, expr: ExprId, locals: &Locals) -> Compiled<TermId> {
        if let Some(term) = self.fixed_terms[expr.index()] {
            return Ok(term);
        }
        let term = self.translate(expr, locals)?;
        let is_fixed = match self.prepared.program[expr].kind {
            ExprKind::Variable(variable) => self.start.is_lasting(variable),
            ExprKind::Load(address) => {
                let mut is_fixed = true;
                let visit = |variable| is_fixed &= self.start.is_lasting(variable);
                self.prepared.program.for_each_variable(address, visit);
                is_fixed
            }
            kind => kind.operands().all(|operand| self.fixed_terms[operand.index()].is_some()),
        };
        self.fixed_terms[expr.index()] = is_fixed.then_some(term);
        Ok(term)
    }

    /// The value of an expression in terms of the state alone.
    pub(super) fn settled(&mut self, expr: ExprId, locals: &Locals) -> Compiled<TermId> {
        let term = self.term(expr, locals)?;
        self.settle(term)
    }

    pub(super) fn settle(&mut self, term: TermId) -> Compiled<TermId> {
        match self.flows.terms[term] {
            Term::Open(open) => self.flows.terms.constant(self.classes.pin(open)?),
            _ => Ok(term),
        }
    }

    pub(super) fn read(&mut self, variable: VariableId, locals: &Locals) -> Compiled<TermId> {
        match locals.iter().find(|(local, _)| *local == variable) {
            Some(&(_, term)) => Ok(term),
            None if self.start.is_lasting(variable) => {
                self.flows.terms.add(Term::Variable(variable))
            }
            None => unsuited("a read of an uninitialised variable"),
        }
    }

    fn translate(&mut self, expr: ExprId, locals: &Locals) -> Compiled<TermId> {
        let Expr { kind, ty } = self.prepared.program[expr];
        match kind {
            ExprKind::Address(object) => self.flows.terms.constant(object.0 as i32),
            ExprKind::Variable(variable) if ty.is_pointer() || is_small_integer(ty) => {
                self.read(variable, locals)
            }
            ExprKind::Select(condition, a, b) => {
                let condition = self.settled(condition, locals)?;
                if let Term::Constant(truth) = self.flows.terms[condition] {
                    return self.term(if truth == 0 { b } else { a }, locals);
                }
                let (a, b) = (self.settled(a, locals)?, self.settled(b, locals)?);
                self.flows.terms.select(condition, a, b)
            }
            ExprKind::Constant(bits) if is_small_integer(ty) => {
                self.flows.terms.constant(from_bits(ty, bits))
            }
            ExprKind::Load(address) if is_small_integer(ty) && ty.bits == 32 => {
                self.load(address, locals)
            }
            ExprKind::Unary(op, a) if is_small_integer(ty) => self.unary(op, ty, a, locals),
            ExprKind::Binary(op, a, b) => self.binary(op, a, b, locals),
            _ => unsuited("a value that is no integer of up to 32 bits"),
        }
    }

    fn unary(&mut self, op: UnaryOp, ty: Type, a: ExprId, locals: &Locals) -> Compiled<TermId> {
        let from = self.prepared.program[a].ty;
        if !is_small_integer(from) {
            return unsuited("a value that is no integer of up to 32 bits");
        }
        let fits = limits(ty).0 <= limits(from).0 && limits(from).1 <= limits(ty).1;
        if op == UnaryOp::Convert && fits {
            return self.term(a, locals);
        }
        let a = self.settled(a, locals)?;
        let terms = &mut self.flows.terms;
        let (zero, ones) = (terms.constant(0)?, terms.constant(-1)?);
        match op {
            UnaryOp::Not if ty == Type::BOOL => terms.not(a),
            UnaryOp::Not => terms.binary(BinaryOp::Xor, ty, a, ones),
            UnaryOp::Negate => terms.binary(BinaryOp::Sub, ty, zero, a),
            // An operator cuts its operands to its type.
            _ => terms.binary(BinaryOp::Or, ty, a, zero),
        }
    }

    fn binary(&mut self, op: BinaryOp, a: ExprId, b: ExprId, locals: &Locals) -> Compiled<TermId> {
        let ty = match self.prepared.program[a].ty {
            ty if is_small_integer(ty) => ty,
            ty if ty.is_pointer() && matches!(op, BinaryOp::Eq | BinaryOp::Ne) => Type::INT,
            _ => return unsuited("a value that is no integer of up to 32 bits"),
        };
        let (a, b) = (self.term(a, locals)?, self.term(b, locals)?);
        let compared = match (self.flows.terms[a], self.flows.terms[b]) {
            _ if !op.is_comparison() => None,
            (Term::Open(open), Term::Constant(bound)) => {
                Some((open, Range::left_of(op, ty, bound)))
            }
            (Term::Constant(bound), Term::Open(open)) => {
                Some((open, Range::right_of(op, ty, bound)))
            }
            _ => None,
        };
        if let Some((open, Range { low, high, inside })) = compared {
            let passes = self.classes.is_within(open, low, high) == inside;
            return self.flows.terms.constant(passes.into());
        }
        let (a, b) = (self.settle(a)?, self.settle(b)?);
        let terms = &mut self.flows.terms;
        match (op, ty) {
            (BinaryOp::And, Type::BOOL) => terms.constant(0).and_then(|no| terms.select(a, b, no)),
            (BinaryOp::Or, Type::BOOL) => terms.constant(1).and_then(|yes| terms.select(a, yes, b)),
            _ => terms.binary(op, ty, a, b),
        }
    }

    /// An element of an array; through a pointer, a choice among the arrays that it may point to.
    fn load(&mut self, address: ExprId, locals: &Locals) -> Compiled<TermId> {
        let program = &self.prepared.program;
        let (base, index) = match program[address].kind {
            ExprKind::Binary(BinaryOp::Add, base, offset) => (base, self.index(offset, locals)?),
            _ => (address, self.flows.terms.constant(0)?),
        };
        let pointer = self.settled(base, locals)?;
        let mut chosen = None;
        for object in self.prepared.facts.pointees(base).objects.iter() {
            let element = self.element(ObjectId::new(object), index)?;
            let is_it = self.flows.terms.within(pointer, object as i32, object as i32)?;
            chosen = Some(self.flows.terms.select(is_it, element, chosen.unwrap_or(element))?);
        }
        chosen.map_or(unsuited("a read of memory other than a constant array"), Ok)
    }

    /// The index of the 32-bit element at an offset.
    fn index(&mut self, offset: ExprId, locals: &Locals) -> Compiled<TermId> {
        let program = &self.prepared.program;
        match program[unwidened(program, offset)].kind {
            ExprKind::Constant(bytes) if bytes % 4 == 0 => {
                self.flows.terms.constant(i32::try_from(bytes / 4).unwrap_or(-1))
            }
            ExprKind::Binary(BinaryOp::Mul, index, size)
                if program.constant(size) == Some(4)
                    && program[size].ty.bits == program[offset].ty.bits =>
            {
                self.settled(unwidened(program, index), locals)
            }
            _ => unsuited("an address that is no element of an array"),
        }
    }

    fn element(&mut self, object: ObjectId, index: TermId) -> Compiled<TermId> {
        if !self.tables.contains_key(&object.0) {
            self.tables.insert(object.0, self.start.table(object)?);
        }
        let table = &self.tables[&object.0];
        self.flows.terms.map_choices(index, &mut |terms, index| match terms[index] {
            Term::Constant(at) if (at as usize) < table.len() => terms.constant(table[at as usize]),
            _ => terms.add(Term::Element(object.0, index)),
        })
    }
}

/// An integer without the conversions that bring it to the width of an address.
fn unwidened(program: &Program, expr: ExprId) -> ExprId {
    let is_integer = |ty: Type| matches!(ty.kind, Kind::Signed | Kind::Unsigned);
    match program[expr] {
        Expr { kind: ExprKind::Unary(UnaryOp::Convert, inner), ty }
            if ty.bits == program.data_model.size().bits && is_integer(program[inner].ty) =>
        {
            unwidened(program, inner)
        }
        _ => expr,
    }
}
