//! A path as a chain of transitions between its cut points.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use slicecheck_sdk::ir::{EdgeId, LocationId, Op, Step};
use slicecheck_smt::Term;

use crate::space::{Name, Space, Valuation};
use crate::transition::{Transition, callee};

/// The steps from one cut point to the next.
pub struct Link {
    /// The index of its first step.
    pub first: usize,
    /// Where it starts.
    pub location: LocationId,
    /// By step: the condition under which it is taken.
    conditions: Rc<[Term]>,
    /// The state at its end.
    pub after: Valuation,
}

impl Link {
    /// The conditions of those of its steps that are in a core.
    pub fn conditions(&self, core: &[usize]) -> impl Iterator<Item = Term> {
        let from_first = &core[core.partition_point(|&index| index < self.first)..];
        from_first.iter().map_while(|index| self.conditions.get(index - self.first).copied())
    }
}

/// The straight runs of edges that error paths have had. Most come up again and again.
#[derive(Default)]
pub struct Stretches(FxHashMap<Vec<EdgeId>, (Rc<[Term]>, Valuation)>);

impl Stretches {
    fn get(&mut self, space: &mut Space, steps: &[Step]) -> (Rc<[Term]>, Valuation) {
        let encode = |edges: &Vec<EdgeId>| {
            let mut state = space.source(space.program[edges[0]].from);
            let take = |&edge: &EdgeId| {
                let condition = space.encoder.condition(&mut state, edge);
                space.encoder.apply_if(&mut state, edge, Term::TRUE);
                condition
            };
            (edges.iter().map(take).collect(), state.into())
        };
        self.0
            .entry(steps.iter().map(|step| step.edge()).collect())
            .or_insert_with_key(encode)
            .clone()
    }
}

/// The links that have a step up to the last one of a core.
pub fn up_to<'l>(links: &'l mut [Link], core: &[usize]) -> &'l mut [Link] {
    let count = links.partition_point(|link| core.last().is_some_and(|&end| link.first <= end));
    &mut links[..count]
}

pub fn links(space: &mut Space, stretches: &mut Stretches, steps: &[Step]) -> Vec<Link> {
    let (program, facts) = (space.program, space.facts);
    let (mut links, mut calls, mut first) = (Vec::<Link>::new(), Vec::new(), 0);
    for run in steps.chunk_by(|&step, _| !facts.is_cut_point(program, program.location_after(step)))
    {
        let (edge, mut conditions) = (run[0].edge(), Rc::default());
        let mut location = program[edge].from;
        let after = match (run[0], &program[edge].op) {
            (Step::Return(call), _) => {
                location = program[callee(space, call)].exit;
                let (after, hidden) = returning(space, call);
                calls.pop().inspect(|&at: &usize| links[at].after.known.extend(hidden));
                after
            }
            (Step::Take(call), Op::Call { .. }) => {
                calls.push(links.len());
                Transition::call(space, call).after
            }
            _ => {
                let after;
                (conditions, after) = stretches.get(space, run);
                after
            }
        };
        links.push(Link { first, location, conditions, after });
        first += run.len();
    }
    links
}

/// The state after a call in terms of that at the callee's exit. The variables of a recursive
/// callee's outer activation are hidden there; each stand-in comes with what it stands for.
fn returning(space: &mut Space, call: EdgeId) -> (Valuation, Vec<(Term, Term)>) {
    let (program, function) = (space.program, callee(space, call));
    let (mut after, mut hidden) = (space.replacing([]), Vec::new());
    if space.facts.function(function).recursive {
        let mut outer: Vec<Term> =
            space.facts.function(function).locals.iter().map(|&it| space.variable(it)).collect();
        outer.extend(space.remembered(function).into_iter().map(|it| space.on_entry(function, it)));
        outer.retain(|&leaf| space.name(leaf).and_then(|it| space.owner(it)) == Some(function));
        for leaf in outer {
            let stand_in = space.hidden(leaf.bits());
            after.known.insert(leaf, stand_in);
            hidden.push((stand_in, leaf));
        }
        reveal_through_arguments(space, call, &mut after);
    }
    for (&target, &result) in
        program[call].op.written_variables().iter().zip(&program[function].results)
    {
        after.known.insert(space.variable(target), space.variable(result));
    }
    (after, hidden)
}

/// Where `f(n)` calls `f(n - 1)`, the outer `n` is what the inner one was on entry, plus one.
fn reveal_through_arguments(space: &mut Space, call: EdgeId, after: &mut Valuation) {
    let program = space.program;
    let Op::Call { function, ref arguments, .. } = program[call].op else { return };
    for (&parameter, &argument) in program[function].parameters.iter().zip(arguments) {
        let value = space.encoder.value(&mut space.encoder.arbitrary(), argument);
        if let (Some(outer), constant) = space.terms().split(value)
            && matches!(space.name(outer), Some(Name::Variable(_)))
            && after.known.contains_key(&outer)
        {
            let inner = space.on_entry(function, parameter);
            after.known.insert(outer, space.terms().offset(inner, constant.wrapping_neg()));
        }
    }
}
