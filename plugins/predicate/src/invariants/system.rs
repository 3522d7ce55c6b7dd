//! The whole program as transitions between its cut points.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use slicecheck_sdk::domain::Arc;
use slicecheck_sdk::ir::{LocationId, Op};

use crate::space::Space;
use crate::transition::Transition;

/// Invariants are not looked for in a program with more transitions, or more edges in them.
const MOST_RULES: usize = 3000;
const MOST_ARCS: usize = 200_000;

/// What holds at `from`, and at `exit` if it is a return, bears on what holds at `to`.
pub struct Rule {
    pub from: LocationId,
    pub exit: Option<LocationId>,
    pub to: LocationId,
    pub transition: Transition,
}

/// All rules that can lead to a target, or none if there are too many.
#[derive(Default)]
pub struct System {
    /// Those of a loop come before those after it, and those into errors last.
    pub rules: Vec<Rule>,
}

impl System {
    pub fn new(space: &mut Space) -> System {
        let (program, facts) = (space.program, space.facts);
        let is_hopeful = |location: LocationId| facts.hopeful.contains(location.index());
        let starts_rules = |&at: &LocationId| {
            is_hopeful(at) && facts.is_cut_point(program, at) && !facts.is_error(program, at)
        };
        let starts: Vec<LocationId> = program.location_ids().filter(starts_rules).collect();
        let (mut rules, mut arcs) = (Vec::new(), 0);
        for &from in &starts {
            if starts.len().max(rules.len()) > MOST_RULES || arcs > MOST_ARCS {
                return System::default();
            }
            let mut add = |exit, to, transition| rules.push(Rule { from, exit, to, transition });
            if let &[call] = facts.outgoing(from)
                && let Op::Call { function, .. } = program[call].op
            {
                let (callee, after) = (&program[function], program[call].to);
                add(None, callee.entry, Transition::call(space, call));
                add(Some(callee.exit), after, Transition::summary(space, call));
                continue;
            }
            let (inner, ends) = region(space, from);
            for to in ends.into_iter().filter(|&to| is_hopeful(to)) {
                let block = block(space, from, &inner, to);
                arcs += block.len();
                add(None, to, Transition::block(space, &block, |_| true));
            }
        }
        rules.retain(|rule| is_hopeful(rule.to));
        rules.sort_by_key(|rule| (facts.is_error(program, rule.to), rule.from, rule.to));
        System { rules }
    }
}

/// The locations between a cut point and the next ones, and those next ones.
fn region(space: &Space, from: LocationId) -> (BTreeSet<LocationId>, BTreeSet<LocationId>) {
    let (mut inner, mut ends, mut pending) = (BTreeSet::new(), BTreeSet::new(), vec![from]);
    while let Some(location) = pending.pop() {
        for to in space.facts.outgoing(location).iter().map(|&edge| space.program[edge].to) {
            if space.facts.is_cut_point(space.program, to) {
                ends.insert(to);
            } else if inner.insert(to) {
                pending.push(to);
            }
        }
    }
    (inner, ends)
}

/// All paths from one cut point to another through a region.
fn block(
    space: &Space,
    from: LocationId,
    inner: &BTreeSet<LocationId>,
    to: LocationId,
) -> Vec<Arc> {
    let sources =
        |at| space.facts.incoming(at).iter().map(|&edge| (space.program[edge].from, edge));
    let (mut members, mut pending) = (BTreeSet::new(), vec![to]);
    while let Some(location) = pending.pop() {
        let earlier = sources(location).map(|(source, _)| source);
        pending.extend(earlier.filter(|it| inner.contains(it) && members.insert(*it)));
    }
    let nodes: FxHashMap<LocationId, u32> =
        std::iter::once(from).chain(members.clone()).zip(0..).collect();
    let arcs_into = |(location, to)| {
        let nodes = &nodes;
        sources(location)
            .filter_map(move |(source, edge)| Some(Arc { from: *nodes.get(&source)?, to, edge }))
    };
    members.into_iter().chain([to]).zip(1..).flat_map(arcs_into).collect()
}
