//! Path conditions, as lists that share their beginnings, and the merging of states.

use slicecheck_sdk::ir::VariableId;

use super::history::Event;
use super::{Encoder, State};
use crate::Term;

/// A list of conditions that an execution has passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Path(u32);

impl Path {
    /// The list without conditions.
    pub const EMPTY: Path = Path(0);
    /// A list that can't be satisfied.
    pub(super) const DEAD: Path = Path(1);
}

#[derive(Clone, Copy)]
pub(super) struct Link {
    condition: Term,
    /// Made earlier, and so smaller.
    before: Path,
    all: Term,
}

/// The links of [`Path::EMPTY`] and [`Path::DEAD`].
pub(super) fn first_links() -> Vec<Link> {
    [Term::TRUE, Term::FALSE].map(|all| Link { condition: all, before: Path::EMPTY, all }).into()
}

impl Encoder<'_> {
    /// Lets only the executions pass in which a condition holds.
    pub fn assume(&mut self, state: &mut State, condition: Term) {
        if condition == Term::TRUE {
            return;
        }
        let all = self.terms.and(self.guard(state.path), condition);
        if all == Term::FALSE {
            state.path = Path::DEAD;
        } else if all != self.guard(state.path) {
            self.links.push(Link { condition, before: state.path, all });
            state.path = Path(self.links.len() as u32 - 1);
        }
    }

    /// The conjunction of a path's conditions.
    pub fn guard(&self, path: Path) -> Term {
        self.links[path.0 as usize].all
    }

    /// A path's last condition and the path before it, unless it is empty.
    pub fn last(&self, path: Path) -> Option<(Term, Path)> {
        let link = self.links[path.0 as usize];
        (path != Path::EMPTY).then_some((link.condition, link.before))
    }

    /// A state for the executions of both. They must come from one state by different edges.
    pub fn merge(&mut self, mut a: State, mut b: State) -> State {
        if a.is_dead() || b.is_dead() {
            return if a.is_dead() { b } else { a };
        }
        let (common, [own, other]) = self.diverge(a.path, b.path);
        let [first, second] = [&own, &other].map(|conditions| {
            conditions.iter().fold(Term::TRUE, |all, &condition| self.terms.and(all, condition))
        });
        let selector = match (own.last(), other.last()) {
            (Some(&own), Some(&other)) if self.terms.and(own, other) == Term::FALSE => own,
            _ => first,
        };
        for variable in a.variables.differences(&b.variables).into_iter().map(VariableId::new) {
            let (x, y) = (self.read(&mut a, variable), self.read(&mut b, variable));
            a.set(variable, self.terms.ite(selector, x, y));
        }
        self.merge_regions(selector, &mut a, &b);
        a.faithful = self.terms.ite(selector, a.faithful, b.faithful);
        a.has_unseen_instances |= b.has_unseen_instances;
        if a.history != b.history {
            self.record(&mut a, Event::Merge(selector, b.history));
        }
        let either = self.terms.or(first, second);
        a.path = common;
        self.assume(&mut a, either);
        a
    }

    /// As [`Encoder::merge`], for any number of states. Those that parted last are merged first,
    /// so that the conditions that told them apart cancel.
    pub fn merge_all(&mut self, mut states: Vec<State>) -> Option<State> {
        states.sort_by_key(State::path);
        loop {
            let latest = states.pop()?;
            let Some(next) = states.pop() else { return Some(latest) };
            let merged = self.merge(next, latest);
            states.insert(states.partition_point(|it| it.path < merged.path), merged);
        }
    }

    fn merge_regions(&mut self, selector: Term, a: &mut State, b: &State) {
        for region in a.regions.differences(&b.regions) {
            let is_allocated =
                region > self.outside() as usize && self.regions[region].instance.is_some();
            let merged = match (a.regions.get(region), b.regions.get(region)) {
                (Some(only), None) | (None, Some(only)) if is_allocated => only.clone(),
                _ => {
                    let [x, y] = [&*a, b].map(|state| self.contents(state, region as u32));
                    let bits = self.pointer_bits();
                    self.layers.either(&mut self.terms, bits, selector, [&x, &y])
                }
            };
            *a.regions.slot(region) = Some(merged);
        }
    }

    /// What two paths share, and the conditions that each has after that, latest first.
    fn diverge(&self, a: Path, b: Path) -> (Path, [Vec<Term>; 2]) {
        let (mut paths, mut rests) = ([a, b], [Vec::new(), Vec::new()]);
        while paths[0] != paths[1] {
            let later = usize::from(paths[1].0 > paths[0].0);
            let link = self.links[paths[later].0 as usize];
            rests[later].push(link.condition);
            paths[later] = link.before;
        }
        (paths[0], rests)
    }
}
