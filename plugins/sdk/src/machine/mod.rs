//! The concrete interpreter of the IR. Counterexamples are replayed on it, and every other
//! semantics is tested against it.
//!
//! Memory is one flat space of bytes with a fixed [`Layout`]. Whatever the program leaves open
//! comes from an [`Oracle`]; uninitialised variables and bytes are asked for at their first read.
//! Each automatic object has one address, so those of recursive functions must have been made
//! dynamic.

mod control;
mod evaluate;
mod execute;
mod layout;
mod memory;
mod oracle;
#[cfg(test)]
mod tests;

use std::rc::Rc;

use smallvec::SmallVec;

use crate::facts::Facts;
use crate::ir::{
    EdgeId, FunctionId, LocationId, Op, Program, Source, Step, TargetId, Type, VariableId,
};
use control::{Control, Fork};
use memory::{Mark, Memory};

pub use layout::{Instance, Layout};
pub use oracle::{Oracle, Place, Unknown};

/// Why an execution does not go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Halt {
    /// The start function has returned.
    Finished,
    /// No edge can be taken, as after `exit` or a failed assumption.
    Blocked,
    /// It has reached a target.
    Reached(TargetId),
    /// It stands before this `Unsupported` edge.
    Unsupported(EdgeId),
    /// From this edge on it may not be a real one. Only a [`Machine::checked`] one halts so.
    Approximated(EdgeId),
    /// It uses this address, which its pointer does not entitle it to.
    InvalidAccess(u64),
    /// It needs more memory or more nested calls than the machine has.
    Exhausted,
}

#[derive(Clone, Copy)]
struct Frame {
    call: EdgeId,
    function: FunctionId,
    /// Whether the function was active before, so that its variables were saved.
    reentered: bool,
}

/// One execution of a program. A clone goes on independently.
#[derive(Clone)]
pub struct Machine<'p> {
    program: &'p Program,
    control: Rc<Control>,
    /// Present if the execution is checked.
    facts: Option<&'p Facts>,
    checks_sealed_bounds: bool,
    location: LocationId,
    values: Vec<u128>,
    marks: Vec<Mark>,
    memory: Memory<'p>,
    frames: Vec<Frame>,
    saved: Vec<(u128, Mark)>,
    /// By function.
    active: Vec<bool>,
    /// The edge under way.
    edge: EdgeId,
    /// Whether the expression under way has read a tainted value.
    tainted: bool,
    /// The address of an invalid read that it has made.
    invalid: Option<u64>,
}

impl<'p> Machine<'p> {
    /// A machine at the program's start. It allows any access and passes approximations.
    pub fn new(program: &'p Program) -> Self {
        Machine {
            program,
            control: Rc::new(Control::new(program)),
            facts: None,
            checks_sealed_bounds: false,
            location: program[program.start].entry,
            values: vec![0; program.variables.len()],
            marks: vec![Mark::UNINITIALISED; program.variables.len()],
            memory: Memory::new(program),
            frames: Vec::new(),
            saved: Vec::new(),
            active: vec![false; program.functions.len()],
            edge: EdgeId::default(),
            tainted: false,
            invalid: None,
        }
    }

    /// A machine that runs only what may serve as a counterexample. It halts at an `Approximate`
    /// edge, where an approximated value decides anything, and at an invalid access.
    pub fn checked(program: &'p Program, facts: &'p Facts) -> Self {
        Machine { facts: Some(facts), ..Machine::new(program) }
    }

    /// Makes a checked machine halt at an access out of bounds even in a sealed program, where
    /// that would otherwise be an access to memory outside it.
    pub fn within_bounds(self) -> Self {
        Machine { checks_sealed_bounds: true, ..self }
    }

    /// Goes back to the program's start.
    pub fn reset(&mut self) {
        self.location = self.program[self.program.start].entry;
        self.marks.fill(Mark::UNINITIALISED);
        self.memory.reset();
        self.frames.clear();
        self.saved.clear();
        self.active.fill(false);
        self.invalid = None;
    }

    /// Takes the next step, and says which it was.
    #[inline]
    pub fn step(&mut self, oracle: &mut impl Oracle) -> Result<Step, Halt> {
        let edge = match self.control.forks[self.location.index()] {
            Fork::Only(edge) => edge,
            Fork::Branch(condition, edges) => {
                self.edge = edges[0];
                let edge = edges[self.definite(condition, oracle)? as usize & 1];
                self.location = self.program[edge].to;
                return Ok(Step::Take(edge));
            }
            Fork::Several => self.choose(oracle)?,
            Fork::Exit => return self.leave().map(Step::Return),
        };
        self.execute(edge, oracle).map(|()| Step::Take(edge))
    }

    /// Takes the given step. It is [`Halt::Blocked`] if the machine can't take it now.
    pub fn take(&mut self, step: Step, oracle: &mut impl Oracle) -> Result<(), Halt> {
        let at_exit = matches!(self.control.forks[self.location.index()], Fork::Exit);
        match step {
            Step::Take(edge) if self.program[edge].from == self.location => {
                self.execute(edge, oracle)
            }
            Step::Return(call) if at_exit && self.calls().next_back() == Some(call) => {
                self.leave().map(drop)
            }
            _ => Err(Halt::Blocked),
        }
    }

    /// Takes at most `steps` steps, and says why the execution ended, if it did.
    pub fn run(&mut self, steps: u64, oracle: &mut impl Oracle) -> Option<Halt> {
        (0..steps).find_map(|_| self.step(oracle).err())
    }

    /// Where the execution stands.
    #[inline]
    pub fn location(&self) -> LocationId {
        self.location
    }

    /// The calls under way, outermost first.
    pub fn calls(&self) -> impl DoubleEndedIterator<Item = EdgeId> + ExactSizeIterator {
        self.frames.iter().map(|frame| frame.call)
    }

    /// A variable's value in the latest activation, unless it is uninitialised and unread.
    #[inline]
    pub fn variable(&self, variable: VariableId) -> Option<u128> {
        let unknown = matches!(self.marks[variable.index()], Mark::Unknown(_));
        (!unknown).then(|| self.values[variable.index()])
    }

    /// Sets a variable.
    #[inline]
    pub fn set_variable(&mut self, variable: VariableId, value: u128) {
        self.values[variable.index()] = value & self.program[variable].ty.mask();
        self.marks[variable.index()] = Mark::Known;
    }

    /// Where the objects and allocations lie.
    pub fn layout(&self) -> &Layout {
        &self.memory.layout
    }

    /// One of the edges that can be taken here.
    #[cold]
    fn choose(&mut self, oracle: &mut impl Oracle) -> Result<EdgeId, Halt> {
        let control = Rc::clone(&self.control);
        let edges = control.outgoing.row(self.location.index());
        let mut open = SmallVec::<[usize; 4]>::new();
        for (index, &edge) in edges.iter().enumerate() {
            self.edge = edge;
            match self.program[edge].op {
                Op::Assume { condition, holds }
                    if self.definite(condition, oracle)? != u64::from(holds) => {}
                _ => open.push(index),
            }
        }
        let mut chosen = *open.first().ok_or(Halt::Blocked)?;
        if open.len() > 1 {
            let place = Place::Choice(edges.len() as u32);
            let wish = self.ask(place, Source::Environment, Type::unsigned(32), oracle) as usize;
            chosen = open.into_iter().find(|&index| index >= wish % edges.len()).unwrap_or(chosen);
        }
        Ok(edges[chosen])
    }
}
