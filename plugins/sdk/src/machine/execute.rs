//! What each operation does to the machine.

use smallvec::SmallVec;

use super::memory::Mark;
use super::{Frame, Halt, Machine, Oracle, Place};
use crate::ir::{EdgeId, ExprId, FunctionId, ObjectId, Op, Source, Storage, Type, VariableId};

const MOST_FRAMES: usize = 1 << 21;
const MOST_SAVED_VARIABLES: usize = 1 << 23;

impl Machine<'_> {
    #[inline]
    pub(super) fn execute(&mut self, id: EdgeId, oracle: &mut impl Oracle) -> Result<(), Halt> {
        let edge = &self.program[id];
        self.edge = id;
        match edge.op {
            Op::Skip | Op::Forget { .. } => {}
            Op::Assign { variable, value } => {
                let (value, mark) = self.marked(value, oracle)?;
                (self.values[variable.index()], self.marks[variable.index()]) = (value, mark);
            }
            Op::Assume { condition, holds } => {
                if self.definite(condition, oracle)? != u64::from(holds) {
                    return Err(Halt::Blocked);
                }
            }
            Op::Havoc { variable, source, .. } => self.havoc(variable, source, oracle),
            Op::Store { address, value } => {
                let size = self.program[value].ty.bytes();
                let address = self.accessed(address, size, oracle)?;
                let (value, mark) = self.marked(value, oracle)?;
                self.memory.afford(0)?;
                self.memory.write(address, &value.to_le_bytes()[..size as usize], mark);
            }
            Op::Call { function, ref arguments, .. } => {
                return self.call(function, arguments, oracle);
            }
            Op::CallPointer { pointer, ref arguments, .. } => {
                let address = self.definite(pointer, oracle)?;
                let object = self.layout().instance_at(address).map(|it| &self.program[it.object]);
                return match object.map(|object| object.storage) {
                    Some(Storage::Code(function)) => self.call(function, arguments, oracle),
                    _ => Err(Halt::InvalidAccess(address)),
                };
            }
            Op::Output { value } => drop(self.marked(value, oracle)?),
            Op::Reach { target } => return Err(Halt::Reached(target)),
            Op::Unsupported { .. } => return Err(Halt::Unsupported(id)),
            Op::Approximate { .. } => self.approximated()?,
            _ => self.execute_on_bytes(&edge.op, oracle)?,
        }
        self.location = edge.to;
        Ok(())
    }

    fn execute_on_bytes(&mut self, op: &Op, oracle: &mut impl Oracle) -> Result<(), Halt> {
        match *op {
            Op::Copy { to, from, size } => {
                let size = self.definite(size, oracle)?;
                let to = self.accessed(to, size, oracle)?;
                let from = self.accessed(from, size, oracle)?;
                self.copy(to, from, size, oracle)
            }
            Op::Fill { to, byte, size } => {
                let size = self.definite(size, oracle)?;
                let to = self.accessed(to, size, oracle)?;
                let (byte, mark) = self.marked(byte, oracle)?;
                self.memory.fill(to, size, byte as u8, mark)
            }
            Op::Scramble { to, size, source } => {
                let size = self.definite(size, oracle)?;
                let to = self.accessed(to, size, oracle)?;
                oracle.scrambled(self.edge, to, size);
                self.memory.fill(to, size, 0, Mark::Unknown(source))
            }
            Op::Clobber { pointer, .. } => {
                let address = self.definite(pointer, oracle)?;
                let instance = self.layout().instance_at(address);
                let instance = instance.filter(|it| !self.program[it.object].constant);
                let (start, size) = instance.map_or((address, 0), |it| (it.start, it.size));
                oracle.scrambled(self.edge, start, size);
                self.memory.fill(start, size, 0, Mark::Unknown(Source::Environment))
            }
            Op::Allocate { variable, object, size } => {
                let size = self.definite(size, oracle)?;
                self.allocate(variable, object, size, oracle)
            }
            _ => unreachable!("`execute` takes the other operations"),
        }
    }

    /// A value, and whether it is tainted.
    #[inline(always)]
    fn marked(&mut self, expr: ExprId, oracle: &mut impl Oracle) -> Result<(u128, Mark), Halt> {
        self.tainted = false;
        let value = self.value(&self.program.exprs, expr, oracle);
        self.check_reads()?;
        Ok((value, if self.tainted { Mark::Tainted } else { Mark::Known }))
    }

    /// A condition, an address or a size: something that decides how the execution goes on.
    #[inline(always)]
    pub(super) fn definite(&mut self, expr: ExprId, oracle: &mut impl Oracle) -> Result<u64, Halt> {
        let (value, mark) = self.marked(expr, oracle)?;
        if mark == Mark::Tainted {
            self.approximated()?;
        }
        Ok(value as u64)
    }

    fn approximated(&self) -> Result<(), Halt> {
        if self.facts.is_some() { Err(Halt::Approximated(self.edge)) } else { Ok(()) }
    }

    fn accessed(
        &mut self,
        pointer: ExprId,
        size: u64,
        oracle: &mut impl Oracle,
    ) -> Result<u64, Halt> {
        let address = self.definite(pointer, oracle)?;
        let valid = self.may_access(pointer, address, size);
        if valid { Ok(address) } else { Err(Halt::InvalidAccess(address)) }
    }

    fn havoc(&mut self, variable: VariableId, source: Source, oracle: &mut impl Oracle) {
        if source == Source::Uninitialised {
            oracle.uninitialised(self.edge, variable);
            self.marks[variable.index()] = Mark::UNINITIALISED;
            return;
        }
        let value = self.ask(Place::Havoc(variable), source, self.program[variable].ty, oracle);
        self.set_variable(variable, value);
        if source == Source::Approximation {
            self.marks[variable.index()] = Mark::Tainted;
        }
    }

    /// Unknown bytes get their values first, since the copy must equal the original.
    fn copy(
        &mut self,
        to: u64,
        from: u64,
        size: u64,
        oracle: &mut impl Oracle,
    ) -> Result<(), Halt> {
        self.memory.afford(size.saturating_mul(16))?;
        let word = self.program.data_model.size();
        let mut copied = Vec::with_capacity(size as usize);
        while (copied.len() as u64) < size {
            let at = from.wrapping_add(copied.len() as u64);
            let ty = if size - copied.len() as u64 >= word.bytes() { word } else { Type::BYTE };
            self.load(at, ty, oracle);
            copied.extend((0..ty.bytes()).map(|index| self.memory.byte(at.wrapping_add(index))));
        }
        for (index, (byte, mark)) in (0..).zip(copied) {
            self.memory.write(to.wrapping_add(index), &[byte], mark);
        }
        Ok(())
    }

    fn allocate(
        &mut self,
        variable: VariableId,
        object: ObjectId,
        size: u64,
        oracle: &mut impl Oracle,
    ) -> Result<(), Halt> {
        let start =
            self.memory.layout.allocate(self.program, object, size).ok_or(Halt::Exhausted)?;
        self.set_variable(variable, start.into());
        oracle.scrambled(self.edge, start, size);
        let mark = if self.program[object].zeroed { Mark::Known } else { Mark::UNINITIALISED };
        self.memory.fill(start, size, 0, mark)
    }

    fn call(
        &mut self,
        function: FunctionId,
        arguments: &[ExprId],
        oracle: &mut impl Oracle,
    ) -> Result<(), Halt> {
        if self.frames.len() >= MOST_FRAMES || self.saved.len() >= MOST_SAVED_VARIABLES {
            return Err(Halt::Exhausted);
        }
        let mut values = SmallVec::<[_; 4]>::new();
        for &argument in arguments {
            values.push(self.marked(argument, oracle)?);
        }
        let reentered = std::mem::replace(&mut self.active[function.index()], true);
        for local in self.control.locals.row(function.index()) {
            let mark = std::mem::replace(&mut self.marks[local.index()], Mark::UNINITIALISED);
            if reentered {
                self.saved.push((self.values[local.index()], mark));
            }
        }
        self.frames.push(Frame { call: self.edge, function, reentered });
        self.assign_all(&self.program[function].parameters, &values);
        self.location = self.program[function].entry;
        Ok(())
    }

    /// Returns to the caller, and gives the call's edge.
    pub(super) fn leave(&mut self) -> Result<EdgeId, Halt> {
        let Frame { call, function, reentered } = self.frames.pop().ok_or(Halt::Finished)?;
        let result = |it: &VariableId| (self.values[it.index()], self.marks[it.index()]);
        let results: SmallVec<[_; 2]> = self.program[function].results.iter().map(result).collect();
        self.active[function.index()] = reentered;
        if reentered {
            let locals = self.control.locals.row(function.index());
            let saved = self.saved.drain(self.saved.len() - locals.len()..);
            for (local, saved) in locals.iter().zip(saved) {
                (self.values[local.index()], self.marks[local.index()]) = saved;
            }
        }
        self.assign_all(self.program[call].op.written_variables(), &results);
        self.location = self.program[call].to;
        Ok(call)
    }

    fn assign_all(&mut self, variables: &[VariableId], values: &[(u128, Mark)]) {
        for (&variable, &(value, mark)) in variables.iter().zip(values) {
            self.values[variable.index()] = value & self.program[variable].ty.mask();
            self.marks[variable.index()] = mark;
        }
    }
}
