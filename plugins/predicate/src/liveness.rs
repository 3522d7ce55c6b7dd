//! Where a variable's value may still be read. It is worked out for the variables asked about.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;
use slicecheck_sdk::facts::{BitSet, Facts};
use slicecheck_sdk::ir::{EdgeId, LocationId, Op, Program, Scope, VariableId};
use slicecheck_sdk::list::Rows;

pub struct Liveness<'p> {
    program: &'p Program,
    facts: &'p Facts,
    /// By variable: where the program's slice reads it.
    reads: OnceCell<Rows<LocationId>>,
    live: FxHashMap<VariableId, BitSet>,
}

impl<'p> Liveness<'p> {
    pub fn new(program: &'p Program, facts: &'p Facts) -> Self {
        Liveness { program, facts, reads: OnceCell::new(), live: FxHashMap::default() }
    }

    /// Whether a variable's value at a location can bear on a target. A global variable is followed
    /// through the start function only, and is taken to be live in all others.
    pub fn is_live(&mut self, variable: VariableId, location: LocationId) -> bool {
        let is_global = self.program[variable].scope == Scope::Global;
        if is_global && self.program[location].function != self.program.start {
            return !self.reads(variable).is_empty();
        }
        if !self.live.contains_key(&variable) {
            self.live.insert(variable, self.live_range(variable));
        }
        self.live[&variable].contains(location.index())
    }

    fn live_range(&self, variable: VariableId) -> BitSet {
        let Liveness { program, facts, .. } = self;
        let mut pending = self.reads(variable).to_vec();
        if program[variable].scope == Scope::Global && !pending.is_empty() {
            let in_start = |&location: &LocationId| program[location].function == program.start;
            let touching = program.edges.iter().filter(|edge| {
                matches!(edge.op, Op::Call { function, .. }
                    if facts.function(function).touches.variables.contains(variable.index()))
            });
            pending.extend(touching.map(|call| call.from));
            pending.retain(in_start);
        }
        let keeps = |edge: &&EdgeId| !program[**edge].op.written_variables().contains(&variable);
        let mut live = BitSet::default();
        while let Some(location) = pending.pop() {
            if live.insert(location.index()) {
                let passing = facts.incoming(location).iter().filter(keeps);
                pending.extend(passing.map(|&edge| program[edge].from));
            }
        }
        live
    }

    fn reads(&self, variable: VariableId) -> &[LocationId] {
        let Liveness { program, facts, .. } = self;
        let find = || {
            let mut reads = Vec::new();
            for edge in facts.slice.iter().map(|index| &program.edges[index]) {
                edge.op.for_each_expr(|expr| {
                    program.for_each_variable(expr, |read| reads.push((read.index(), edge.from)));
                });
            }
            for function in &program.functions {
                reads.extend(function.results.iter().map(|result| (result.index(), function.exit)));
            }
            Rows::group(program.variables.len(), reads)
        };
        self.reads.get_or_init(find).row(variable.index())
    }
}
