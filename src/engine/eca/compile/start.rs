//! Finds the main loop, and the state in which it is entered, by running up to the first input.

use slicecheck_sdk::facts::BitSet;
use slicecheck_sdk::ir::{FunctionId, Kind, ObjectId, Op, Scope, Storage, Type, VariableId};
use slicecheck_sdk::machine::Machine;

use super::{Compiled, unsuited};
use crate::engine::eca::system::from_bits;
use crate::program::{Prepared, live_at};

/// An input must come within this many steps.
const LONGEST_PROLOGUE: u64 = 200_000;
/// No larger array is copied into a table.
const LARGEST_TABLE_BYTES: u64 = 1 << 20;

pub(super) struct Start<'p> {
    prepared: &'p Prepared,
    /// It stands at the head of the loop.
    pub machine: Machine<'p>,
    /// The functions that are active there.
    pub active: Vec<FunctionId>,
    /// The variables that may carry a value from one round to the next.
    lasting: BitSet,
}

impl<'p> Start<'p> {
    pub fn find(prepared: &'p Prepared) -> Compiled<Self> {
        let Prepared { program, facts, traits, .. } = prepared;
        if traits.loops == 0 || traits.is_recursive {
            return unsuited("no main loop, or recursion");
        }
        let mut machine = Machine::checked(program, facts);
        let Some(steps) = steps_to_last_head(prepared, &mut machine) else {
            return unsuited("no loop around its first input");
        };
        machine.reset();
        machine.run(steps, &mut |_| 0);
        let head = machine.location();
        let callers = machine.calls().map(|call| program[call].from);
        let active: Vec<FunctionId> =
            callers.chain([head]).map(|at| program[at].function).collect();
        let live = live_at(program, &facts.incoming, head);
        let lasts = |&variable: &VariableId| match program[variable].scope {
            Scope::Global => true,
            Scope::Local(owner) if owner == program[head].function => {
                live.contains(variable.index())
            }
            Scope::Local(owner) => active.contains(&owner),
        };
        let lasting = program.variable_ids().filter(lasts).map(VariableId::index).collect();
        Ok(Start { prepared, machine, active, lasting })
    }

    pub fn is_lasting(&self, variable: VariableId) -> bool {
        self.lasting.contains(variable.index())
    }

    /// What a variable holds at the head. A pointer is held as the id of its object.
    pub fn value(&self, variable: VariableId) -> Compiled<i32> {
        let ty = self.prepared.program[variable].ty;
        let Some(bits) = self.machine.variable(variable) else {
            return unsuited("a state variable without an initial value");
        };
        if ty.kind != Kind::Pointer {
            return Ok(from_bits(ty, bits));
        }
        match self.machine.layout().instance_at(bits as u64) {
            Some(instance) if instance.start == bits as u64 => Ok(instance.object.0 as i32),
            _ => unsuited("a pointer to something other than a whole array"),
        }
    }

    /// The contents of a constant array of 32-bit integers.
    pub fn table(&mut self, id: ObjectId) -> Compiled<Vec<i32>> {
        let object = &self.prepared.program[id];
        let is_constant =
            object.storage == Storage::Static && self.prepared.facts.is_unchanging(id);
        let is_plain =
            object.initial.iter().all(|it| self.prepared.program.constant(it.value).is_some());
        if !is_constant || !is_plain || object.size > LARGEST_TABLE_BYTES {
            return unsuited("a read of memory other than a constant array");
        }
        let (address, mut is_known) = (self.machine.layout().address(id), true);
        let oracle = &mut |_| {
            is_known = false;
            0
        };
        let element = |index| self.machine.load(address + 4 * index, Type::INT, oracle) as i32;
        let table = (0..object.size / 4).map(element).collect();
        if is_known { Ok(table) } else { unsuited("an array with unknown contents") }
    }
}

/// The number of steps up to the last loop head that comes before anything unknown.
fn steps_to_last_head(prepared: &Prepared, machine: &mut Machine) -> Option<u64> {
    let mut last_head = None;
    for steps in 0..LONGEST_PROLOGUE {
        if prepared.facts.is_loop_head(machine.location()) {
            last_head = Some(steps);
        }
        let mut has_asked = false;
        let taken = machine.step(&mut |_| {
            has_asked = true;
            0
        });
        if has_asked {
            return last_head;
        }
        // The machine passes these as if unknown code changed nothing.
        if matches!(prepared.program[taken.ok()?.edge()].op, Op::Forget { .. }) {
            return None;
        }
    }
    None
}
