//! Expressions, and the reads and checks that they need.

use super::memory::Mark;
use super::{Halt, Layout, Machine, Oracle, Place, Unknown};
use crate::ir::{Expr, ExprId, ExprKind, Formula, Source, Type, VariableId};
use crate::semantics;

impl Machine<'_> {
    /// The value of one of the program's expressions in the current state.
    pub fn evaluate(&mut self, expr: ExprId, oracle: &mut impl Oracle) -> u128 {
        let value = self.value(&self.program.exprs, expr, oracle);
        self.invalid = None;
        value
    }

    /// Whether a formula holds in the current state.
    pub fn satisfies(&mut self, formula: &Formula, oracle: &mut impl Oracle) -> bool {
        let facts = self.facts.take();
        let holds = formula.conjuncts.iter().all(|&it| self.value(&formula.exprs, it, oracle) == 1);
        self.facts = facts;
        holds
    }

    /// The value in memory at an address.
    #[inline]
    pub fn load(&mut self, address: u64, ty: Type, oracle: &mut impl Oracle) -> u128 {
        let known = self.memory.known(address, ty.bytes() as usize);
        known.unwrap_or_else(|| self.load_bytewise(address, ty, oracle)) & ty.mask()
    }

    /// Leaves are handled without a call, since most operands are leaves.
    #[inline(always)]
    pub(super) fn value(&mut self, exprs: &[Expr], id: ExprId, oracle: &mut impl Oracle) -> u128 {
        match exprs[id.index()].kind {
            ExprKind::Constant(bits) => bits,
            ExprKind::Variable(variable) => self.read(variable, oracle),
            _ => self.compute(exprs, id, oracle),
        }
    }

    fn compute(&mut self, exprs: &[Expr], id: ExprId, oracle: &mut impl Oracle) -> u128 {
        let expr = &exprs[id.index()];
        match expr.kind {
            ExprKind::Constant(_) | ExprKind::Variable(_) => unreachable!("`value` takes leaves"),
            ExprKind::Address(object) => self.memory.layout.address(object).into(),
            ExprKind::Load(pointer) => {
                let address = self.value(exprs, pointer, oracle) as u64;
                if !self.may_access(pointer, address, expr.ty.bytes()) {
                    self.invalid = Some(address);
                }
                self.load(address, expr.ty, oracle)
            }
            ExprKind::Unary(op, a) => {
                semantics::unary(op, exprs[a.index()].ty, expr.ty, self.value(exprs, a, oracle))
            }
            ExprKind::Binary(op, a, b) => {
                let (left, right) = (self.value(exprs, a, oracle), self.value(exprs, b, oracle));
                semantics::binary(op, exprs[a.index()].ty, left, right)
            }
            ExprKind::Select(condition, a, b) => {
                let chosen = if self.value(exprs, condition, oracle) == 1 { a } else { b };
                self.value(exprs, chosen, oracle)
            }
        }
    }

    #[inline(always)]
    fn read(&mut self, variable: VariableId, oracle: &mut impl Oracle) -> u128 {
        if self.marks[variable.index()] != Mark::Known {
            self.settle(variable, oracle);
        }
        self.values[variable.index()]
    }

    #[cold]
    fn settle(&mut self, variable: VariableId, oracle: &mut impl Oracle) {
        if let Mark::Unknown(source) = self.marks[variable.index()] {
            let value =
                self.ask(Place::Variable(variable), source, self.program[variable].ty, oracle);
            self.set_variable(variable, value);
        } else {
            self.tainted = true;
        }
    }

    pub(super) fn ask(
        &self,
        place: Place,
        source: Source,
        ty: Type,
        oracle: &mut impl Oracle,
    ) -> u128 {
        oracle.value(Unknown { edge: self.edge, place, source, ty }) & ty.mask()
    }

    #[cold]
    fn load_bytewise(&mut self, address: u64, ty: Type, oracle: &mut impl Oracle) -> u128 {
        let mut bytes = [0; 16];
        let mut answer = None;
        for (index, byte) in bytes.iter_mut().enumerate().take(ty.bytes() as usize) {
            let at = address.wrapping_add(index as u64);
            let mut mark;
            (*byte, mark) = self.memory.byte(at);
            if let Mark::Unknown(source) = mark {
                let ask = || self.ask(Place::Memory(address), source, ty, oracle);
                *byte = answer.get_or_insert_with(ask).to_le_bytes()[index];
                mark = if source == Source::Approximation { Mark::Tainted } else { Mark::Known };
                self.memory.write(at, &[*byte], mark);
            }
            self.tainted |= mark == Mark::Tainted;
        }
        u128::from_le_bytes(bytes)
    }

    /// Whether `size` bytes at the address that `pointer` gave may be read or written.
    #[inline]
    pub(super) fn may_access(&self, pointer: ExprId, address: u64, size: u64) -> bool {
        let Some(facts) = self.facts else { return true };
        let (pointees, layout) = (facts.pointees(pointer), &self.memory.layout);
        let forgiving = self.program.sealed && !self.checks_sealed_bounds;
        match layout.instance_at(address) {
            _ if size == 0 => true,
            Some(instance) => {
                pointees.objects.contains(instance.object.index())
                    && (forgiving || size <= instance.end() - address)
            }
            None if forgiving => true,
            None if layout.arena().contains(&address) => false,
            None if address < Layout::NULL_PAGES => self.program.sealed,
            None => pointees.outside,
        }
    }

    /// Ends the execution if what was evaluated last made an invalid read.
    #[inline]
    pub(super) fn check_reads(&mut self) -> Result<(), Halt> {
        match self.invalid {
            None => Ok(()),
            Some(address) => Err(Halt::InvalidAccess(address)),
        }
    }
}
