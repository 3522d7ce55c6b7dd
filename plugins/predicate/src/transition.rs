//! The ways from one cut point to the next, as formulas over the state at the first.

use rustc_hash::FxHashMap;
use slicecheck_sdk::domain::Block;
use slicecheck_sdk::ir::{EdgeId, FunctionId, LocationId, ObjectId, Op, VariableId};
use slicecheck_smt::{Model, State, Term};

use crate::space::{Space, Valuation};

/// A block, a call or a return.
#[derive(Clone)]
pub struct Transition {
    /// What holds in every execution that takes it.
    pub conditions: Vec<Term>,
    /// The state at its end.
    pub after: Valuation,
    /// For a return, which starts before the call: the state at the callee's exit.
    pub exit: Option<Valuation>,
    /// For a block, by arc: that an execution takes it.
    pub arcs: Vec<Term>,
}

impl Transition {
    /// All paths of a block. A condition that is not tracked may have either outcome.
    pub fn block(space: &mut Space, block: &Block, is_tracked: impl Fn(EdgeId) -> bool) -> Self {
        let (program, last) = (space.program, block[block.len() - 1].to as usize);
        let from = program[block[0].edge].from;
        let (mut states, mut uses) = (vec![Some(space.source(from))], vec![0; last + 1]);
        block.iter().for_each(|arc| uses[arc.from as usize] += 1);
        let (encoder, mut outcomes, mut arcs) = (&mut space.encoder, FxHashMap::default(), vec![]);
        for arriving in block.chunk_by(|a, b| a.to == b.to) {
            let mut arrivals = Vec::new();
            for arc in arriving {
                let from = arc.from as usize;
                uses[from] -= 1;
                let state =
                    if uses[from] == 0 { states[from].take() } else { states[from].clone() };
                let mut state = state.expect("a block's arcs are sorted by where they lead");
                let condition = match program[arc.edge].op {
                    Op::Assume { condition, holds } if !is_tracked(arc.edge) => {
                        let fresh = || encoder.terms.fresh(1);
                        let outcome = *outcomes.entry((from, condition)).or_insert_with(fresh);
                        if holds { outcome } else { encoder.terms.not(outcome) }
                    }
                    _ => encoder.condition(&mut state, arc.edge),
                };
                encoder.apply_if(&mut state, arc.edge, condition);
                arcs.push(encoder.guard(state.path()));
                arrivals.push(state);
            }
            states.push(encoder.merge_all(arrivals));
        }
        let after = states[last].take().expect("the last arc leads there");
        let guard = encoder.guard(after.path());
        Transition { arcs, ..Transition::new(space, from, guard, after.into()) }
    }

    /// From before a call to the callee's entry.
    pub fn call(space: &mut Space, call: EdgeId) -> Self {
        let from = space.program[call].from;
        let after = enter(space, &mut space.source(from), call);
        Transition::new(space, from, Term::TRUE, after)
    }

    /// From before a call to after it. Whatever the callee may write has any value at its exit.
    pub fn summary(space: &mut Space, call: EdgeId) -> Self {
        let (program, facts) = (space.program, space.facts);
        let (from, callee) = (program[call].from, callee(space, call));
        let (locals, writes) = (&facts.function(callee).locals, &facts.function(callee).writes);
        let mut before = space.source(from);
        let saved: Vec<Term> =
            locals.iter().map(|&it| space.encoder.read(&mut before, it)).collect();
        let mut exit = enter(space, &mut before, call);
        let unchanged = |space: &mut Space, local| {
            program[callee].parameters.contains(&local) && !space.is_written(local)
        };
        for variable in locals.iter().copied().chain(writes.variables.iter().map(VariableId::new)) {
            if !unchanged(space, variable) {
                exit.state.set(variable, space.terms().wild(program[variable].ty.bits));
            }
        }
        let escaped = facts.escaped.iter().filter(|_| writes.outside);
        for object in writes.objects.iter().chain(escaped) {
            space.encoder.forget_object(&mut exit.state, ObjectId::new(object));
        }
        if writes.outside {
            space.encoder.forget_outside(&mut exit.state);
        }
        let mut after = exit.state.clone();
        locals.iter().zip(saved).for_each(|(&local, value)| after.set(local, value));
        let targets = program[call].op.written_variables();
        for (&target, &result) in targets.iter().zip(&program[callee].results) {
            after.set(target, space.encoder.read(&mut exit.state, result));
        }
        Transition { exit: Some(exit), ..Transition::new(space, from, Term::TRUE, after.into()) }
    }

    fn new(space: &mut Space, from: LocationId, guard: Term, after: Valuation) -> Self {
        let (function, mut conditions) = (space.program[from].function, vec![guard]);
        if from == space.program[function].entry {
            for variable in space.remembered(function) {
                let (old, new) = (space.on_entry(function, variable), space.variable(variable));
                conditions.push(space.terms().equal(old, new));
            }
        }
        Transition { conditions: space.conjuncts(&conditions), after, exit: None, arcs: Vec::new() }
    }

    /// What is known of its executions, given what holds at its start and at the callee's exit.
    pub fn premises(&mut self, space: &mut Space, start: &[Term], exit: &[Term]) -> Vec<Term> {
        let mut premises = [&self.conditions, start].concat();
        if let Some(valuation) = &mut self.exit {
            premises.extend(exit.iter().map(|&fact| space.at(valuation, fact)));
        }
        space.conjuncts(&premises)
    }

    /// The edges of the path through its block that a model takes.
    pub fn path(&self, space: &mut Space, block: &Block, model: &mut Model) -> Vec<EdgeId> {
        let (mut node, mut edges) = (block[block.len() - 1].to, Vec::new());
        for (arc, &taken) in block.iter().zip(&self.arcs).rev() {
            if arc.to == node && model.holds(space.terms(), taken) {
                edges.push(arc.edge);
                node = arc.from;
            }
        }
        edges.reverse();
        edges
    }
}

pub fn callee(space: &Space, call: EdgeId) -> FunctionId {
    match space.program[call].op {
        Op::Call { function, .. } => function,
        _ => unreachable!("only calls are entered and left"),
    }
}

fn enter(space: &mut Space, before: &mut State, call: EdgeId) -> Valuation {
    let (function, mut entry) = (callee(space, call), Valuation::from(before.clone()));
    space.encoder.enter(&mut entry.state, call);
    for variable in space.remembered(function) {
        if space.is_written(variable) {
            let value = space.encoder.read(&mut entry.state, variable);
            entry.known.insert(space.on_entry(function, variable), value);
        }
    }
    entry
}
