//! Abstract states and their successors.

mod refine;

use std::rc::Rc;

use rustc_hash::FxHashMap;
use slicecheck_sdk::domain::{Arc, Block, Task};
use slicecheck_sdk::ir::{EdgeId, Formula, LocationId, Op, Step};
use slicecheck_smt::{Answer, Term};

use crate::abstraction::{Abstraction, Outcome, absent};
use crate::describe;
use crate::invariants::Invariants;
use crate::path::{Path, Stretches};
use crate::precision::Precision;
use crate::space::Space;
use crate::transition::Transition;

/// The executions at a location in which some conditions hold, besides the location's invariant.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct State {
    pub location: LocationId,
    pub facts: Rc<[Term]>,
}

impl State {
    pub fn any(location: LocationId) -> State {
        State { location, facts: Rc::default() }
    }
}

/// The encodings of blocks, each by the number of its conditions that are tracked.
#[derive(Default)]
struct Blocks(FxHashMap<Vec<Arc>, FxHashMap<usize, Transition>>);

impl Blocks {
    fn get(
        &mut self,
        space: &mut Space,
        block: &Block,
        tracks: impl Fn(EdgeId) -> bool,
    ) -> &mut Transition {
        let tracked = block.iter().filter(|arc| tracks(arc.edge)).count();
        let encodings = self.0.entry(block.to_vec()).or_default();
        encodings.entry(tracked).or_insert_with(|| Transition::block(space, block, tracks))
    }
}

pub struct Analysis<'p> {
    pub space: Space<'p>,
    pub precision: Precision,
    pub invariants: Invariants,
    pub path: Option<Path<'p>>,
    abstraction: Abstraction,
    blocks: Blocks,
    calls: FxHashMap<Step, Transition>,
    stretches: Stretches,
}

impl<'p> Analysis<'p> {
    pub fn new(task: Task<'p>) -> Self {
        let (space, precision) = (Space::new(task), Precision::new(task.local_precision));
        let (invariants, path, abstraction, blocks, calls, stretches) = Default::default();
        Analysis { space, precision, invariants, path, abstraction, blocks, calls, stretches }
    }

    /// What holds at `end`, after a block; `None` if no execution gets through.
    pub fn cross(&mut self, state: &State, block: &Block, end: LocationId) -> Option<Outcome> {
        let Analysis { space, precision, invariants, .. } = self;
        if invariants.rule_out(end) || *state.facts == [Term::FALSE] {
            return None;
        }
        let (program, predicates) = (space.program, precision.at(space, end));
        let tracks = |edge| precision.tracks(program, edge);
        if predicates.is_empty() && !block.iter().any(|arc| tracks(arc.edge)) {
            return Some(Outcome::default());
        }
        let transition = self.blocks.get(space, block, tracks);
        let premises =
            transition.premises(space, &invariants.with(state.location, &state.facts), &[]);
        self.abstraction.outcome(space, &premises, &mut transition.after, &predicates)
    }

    /// A path through a block to just the state `end`. One that meets all its conditions is best,
    /// even those that are not tracked: it may be part of a real error path.
    pub fn trace(&mut self, state: &State, block: &Block, end: &State) -> Option<Vec<EdgeId>> {
        let Analysis { space, precision, invariants, blocks, .. } = self;
        let (program, predicates) = (space.program, precision.at(space, end.location));
        let facts = invariants.with(state.location, &state.facts);
        let tracked = blocks.get(space, block, |edge| precision.tracks(program, edge));
        let premises = tracked.premises(space, &facts, &[]);
        let absent = absent(space, &premises, &mut tracked.after, &predicates, &end.facts);
        [true, false].into_iter().find_map(|is_exact| {
            let transition = blocks.get(space, block, |edge| match is_exact {
                true => matches!(program[edge].op, Op::Assume { .. }),
                false => precision.tracks(program, edge),
            });
            let mut query = transition.premises(space, &facts, &[]);
            for &predicate in &absent {
                let value = space.at(&mut transition.after, predicate);
                query.push(space.terms().not(value));
            }
            let Answer::Sat(mut model) = space.solve(&query) else { return None };
            Some(transition.path(space, block, &mut model))
        })
    }

    /// What holds after entering or leaving a callee; `None` if no execution does.
    pub fn pass(&mut self, step: Step, caller: &State, exit: Option<&State>) -> Option<Vec<Term>> {
        let Analysis { space, precision, invariants, .. } = self;
        let end = space.program.location_after(step);
        let (before, predicates) =
            (invariants.with(caller.location, &caller.facts), precision.at(space, end));
        let inside =
            exit.map(|exit| invariants.with(exit.location, &exit.facts)).unwrap_or_default();
        if invariants.rule_out(end) {
            return None;
        } else if predicates.is_empty()
            && (exit.is_none() || before.is_empty() || inside.is_empty())
        {
            return Some(Vec::new());
        }
        let transition = self.calls.entry(step).or_insert_with(|| match step {
            Step::Take(call) => Transition::call(space, call),
            Step::Return(call) => Transition::summary(space, call),
        });
        let premises = transition.premises(space, &before, &inside);
        let outcome =
            self.abstraction.outcome(space, &premises, &mut transition.after, &predicates)?;
        Some(outcome.conditions(space))
    }

    /// Those of some facts that can be stated at a location.
    pub fn describe(&mut self, location: LocationId, mut facts: Vec<Term>) -> Formula {
        let space = &mut self.space;
        let function = space.program[location].function;
        facts.retain(|&fact| {
            space.names(fact).iter().all(|&name| space.owner(name).is_none_or(|it| it == function))
        });
        describe::formula(space, &facts)
    }
}
