//! One step of a system on a box: a set of values for each variable.

use slicecheck_sdk::ir::{BinaryOp, Type};
use smallvec::{SmallVec, smallvec};

use super::values::Values;
use crate::engine::eca::system::{Ending, Instruction, Node, NodeId, Outputs, System, Trail};

/// A step that goes more ways than this is given up.
const MOST_WAYS: usize = 512;

/// The nodes with instructions that a step has run, in order.
pub(super) type Runs = SmallVec<[NodeId; 4]>;

/// One way in which a step can go.
pub(crate) struct Way {
    at: NodeId,
    pub(super) runs: Runs,
    pub trail: Trail,
    pub outputs: Outputs,
    /// The state comes first in them.
    pub variables: Vec<Values>,
}

impl Way {
    /// Two ways that stand together with different outputs never meet, so neither waits.
    fn may_meet(&self, ahead: &Way) -> bool {
        self.trail == ahead.trail
            && (self.at > ahead.at || self.at == ahead.at && self.outputs == ahead.outputs)
    }
}

pub(crate) struct Transfer<'s> {
    system: &'s System,
    registers: Vec<Values>,
    /// The ways that are still to be followed.
    waiting: Vec<Way>,
    /// The tests at which the latest step went both ways, each with what it had run by then.
    pub(super) splits: Vec<(NodeId, Runs)>,
}

impl<'s> Transfer<'s> {
    pub fn new(system: &'s System) -> Self {
        let registers = system.registers.iter().copied().map(Values::exactly).collect();
        Transfer { system, registers, waiting: Vec::new(), splits: Vec::new() }
    }

    /// Every way in which a step can go from a box of states.
    pub fn step(&mut self, state: &[Values], letter: usize) -> Vec<(Ending, Way)> {
        self.splits.clear();
        self.registers[..state.len()].copy_from_slice(state);
        let (runs, trail, outputs, variables) = Default::default();
        let mut way = Way { at: self.system.letters[letter].root, runs, trail, outputs, variables };
        let mut ends = Vec::new();
        loop {
            match self.follow(&mut way) {
                _ if ends.len() + self.waiting.len() > MOST_WAYS => {
                    self.waiting.clear();
                    ends.push((Ending::Fault, way));
                }
                Some(ending) => ends.push((ending, self.saved(way))),
                None => self.wait(self.saved(way)),
            }
            // Successors are smaller, so the ways that can still meet do.
            let Some(first) = (0..self.waiting.len()).max_by_key(|&it| self.waiting[it].at) else {
                return ends;
            };
            way = self.waiting.swap_remove(first);
            self.registers[..way.variables.len()].copy_from_slice(&way.variables);
        }
    }

    fn saved(&self, mut way: Way) -> Way {
        way.variables.clear();
        way.variables.extend_from_slice(&self.registers[..self.system.variables]);
        way
    }

    fn wait(&mut self, way: Way) {
        let meets =
            |it: &&mut Way| (it.at, it.trail, &it.outputs) == (way.at, way.trail, &way.outputs);
        match self.waiting.iter_mut().find(meets) {
            Some(met) => {
                met.variables.iter_mut().zip(way.variables).for_each(|(a, b)| *a = a.join(b))
            }
            None => self.waiting.push(way),
        }
    }

    /// Follows a way to its end, or until another may catch up with it.
    fn follow(&mut self, way: &mut Way) -> Option<Ending> {
        while !self.waiting.iter().any(|other| other.may_meet(way)) {
            match self.system.nodes[way.at as usize] {
                Node::Test { register, low, high, yes, no } => {
                    way.at = match self.registers[register as usize].is_within(low, high) {
                        Some(true) => yes,
                        Some(false) => no,
                        None => self.meeting_point(yes, no).unwrap_or_else(|| {
                            self.split(way, register as usize, (low, high), no);
                            yes
                        }),
                    };
                }
                Node::Run { start, end, writes_state, next } => {
                    let code = &self.system.code[start as usize..end as usize];
                    if code.iter().try_for_each(|&it| self.execute(it, &mut way.outputs)).is_none()
                    {
                        return Some(Ending::Fault);
                    }
                    way.trail = if writes_state { way.trail.then(way.at) } else { way.trail };
                    way.runs.push(way.at);
                    way.at = next;
                }
                Node::End(ending) => return Some(ending),
            }
        }
        None
    }

    /// Leaves the values that fail a test to a new way, and keeps the others.
    fn split(&mut self, way: &Way, register: usize, (low, high): (i32, i32), no: NodeId) {
        self.splits.push((way.at, way.runs.clone()));
        let values = self.registers[register];
        self.registers[register] = values.outside(low, high).unwrap_or(values);
        let (runs, outputs, variables) = (way.runs.clone(), way.outputs.clone(), Vec::new());
        self.wait(self.saved(Way { at: no, runs, trail: way.trail, outputs, variables }));
        self.registers[register] = values.inside(low, high).unwrap_or(values);
    }

    /// Where two ways meet again, if only tests lie before that. A guard often asks about a variable
    /// that means nothing in this state before the one that makes it fail, and that is no split.
    fn meeting_point(&self, a: NodeId, b: NodeId) -> Option<NodeId> {
        let mut front: SmallVec<[NodeId; 8]> = smallvec![a.min(b), a.max(b)];
        loop {
            let latest = front.pop()?;
            if front.iter().all(|&other| other == latest) {
                return Some(latest);
            }
            let Node::Test { register, low, high, yes, no } = self.system.nodes[latest as usize]
            else {
                return None;
            };
            let outcome = self.registers[register as usize].is_within(low, high);
            for (next, passes) in [(yes, true), (no, false)] {
                if let (true, Err(place)) = (outcome != Some(!passes), front.binary_search(&next)) {
                    front.insert(place, next);
                }
            }
        }
    }

    /// Fails where an index may be out of bounds, or an output is not definite.
    fn execute(&mut self, instruction: Instruction, outputs: &mut Outputs) -> Option<()> {
        let read = |register: u32| self.registers[register as usize];
        let int = |op, a, b| Values::apply(op, Type::INT, read(a), read(b));
        let (to, values) = match instruction {
            Instruction::Copy(to, a) => (to, read(a)),
            Instruction::Add(to, a, b) => (to, int(BinaryOp::Add, a, b)),
            Instruction::Mul(to, a, b) => (to, int(BinaryOp::Mul, a, b)),
            Instruction::Div(to, a, b) => (to, int(BinaryOp::Div, a, b)),
            Instruction::Rem(to, a, b) => (to, int(BinaryOp::Rem, a, b)),
            Instruction::Binary(to, op, ty, a, b) => (to, Values::apply(op, ty, read(a), read(b))),
            Instruction::Element { to, table, index } => {
                let (table, index) = (&self.system.tables[table as usize], read(index));
                table.get(index.low as usize).and(table.get(index.high as usize))?;
                let elements = index.members().map(|at| Values::exactly(table[at as usize]));
                (to, elements.reduce(Values::join)?)
            }
            Instruction::Count { register, low, high, by } => {
                let count =
                    |values| Values::apply(BinaryOp::Add, Type::INT, values, Values::exactly(by));
                let counted = read(register).inside(low, high).map(count);
                (
                    register,
                    counted
                        .into_iter()
                        .chain(read(register).outside(low, high))
                        .reduce(Values::join)?,
                )
            }
            Instruction::Output(a) => return read(a).single().map(|value| outputs.push(value)),
        };
        self.registers[to as usize] = values;
        Some(())
    }
}
