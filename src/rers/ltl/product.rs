//! The product of a model and an automaton, and the lassos in it that the automaton accepts.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::automaton::{Automaton, Obligations};
use super::formula::Formula;
use super::model::{Edge, Model, Round, symbols};
use crate::engine::eca::Interner;
use crate::program::Components;

/// No product with more nodes is built.
const MOST_NODES: usize = 2_000_000;
/// What an edge that an execution may not be able to take costs, against 1 for a certain one.
const DOUBT: u64 = 100;

/// The steps of a run: `stem` once, then `cycle` for ever.
pub(super) struct Lasso {
    pub stem: Vec<Round>,
    pub cycle: Vec<Round>,
    /// Whether all its edges are certain, which makes it an execution.
    pub is_certain: bool,
}

#[derive(Clone, Copy)]
struct Link {
    from: usize,
    to: usize,
    /// The node of the model that `edge` leaves.
    source: u32,
    edge: Edge,
    postponed: Obligations,
}

pub(super) struct Product<'m> {
    model: &'m Model,
    /// By node.
    links: Vec<Vec<Link>>,
    /// How many lassos each edge of the model was part of.
    uses: FxHashMap<(u32, Edge), u64>,
}

impl<'m> Product<'m> {
    /// `None` if it is too large.
    pub fn new(model: &'m Model, formula: &Formula) -> Option<Self> {
        let mut automaton = Automaton::violating(formula);
        let (mut nodes, mut moves, mut links) =
            (Interner::default(), FxHashMap::default(), Vec::new());
        nodes.id((0, Automaton::START));
        while let Some(&(source, state)) = nodes.items().get(links.len()) {
            let (from, mut outgoing) = (links.len(), Vec::new());
            for &edge in &model.edges[source as usize] {
                let moves = match moves.entry((state, edge.round)) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(place) => {
                        let word = symbols(std::slice::from_ref(&model.rounds[edge.round]));
                        place.insert(automaton.moves(state, &word)?)
                    }
                };
                for it in moves.iter() {
                    let to = nodes.id((edge.to, it.to)) as usize;
                    outgoing.push(Link { from, to, source, edge, postponed: it.postponed });
                }
            }
            links.push(outgoing);
            if nodes.items().len() > MOST_NODES {
                return None;
            }
        }
        Some(Product { model, links, uses: FxHashMap::default() })
    }

    /// Whether any run of the model violates the formula.
    pub fn accepts(&self) -> bool {
        self.accepting_components(|_| true).iter().any(Option::is_some)
    }

    /// An accepted lasso with few doubtful edges; if asked, one with none in its cycle. Asked again,
    /// it avoids the doubtful edges that it has offered before.
    pub fn lasso(&mut self, certain_cycle: bool) -> Option<Lasso> {
        let is_allowed = |link: &Link| link.edge.is_certain || !certain_cycle;
        let homes = self.accepting_components(is_allowed);
        let stem = self.cheapest(0, |_| true, |link| homes[link.to].is_some())?;
        let start = stem.last()?.to;
        let is_inside = |link: &Link| is_allowed(link) && homes[link.to] == homes[start];
        let (mut cycle, mut at, mut postponed) = (Vec::new(), start, Obligations::MAX);
        while postponed != 0 || at != start {
            let is_goal = |link: &Link| match postponed {
                0 => link.to == start,
                _ => postponed & !link.postponed != 0,
            };
            for link in self.cheapest(at, is_inside, is_goal)? {
                (at, postponed) = (link.to, postponed & link.postponed);
                cycle.push(link);
            }
        }
        let doubtful = || stem.iter().chain(&cycle).filter(|link| !link.edge.is_certain);
        doubtful().for_each(|link| *self.uses.entry((link.source, link.edge)).or_default() += 1);
        let rounds = |links: &[Link]| {
            links.iter().map(|it| self.model.rounds[it.edge.round].clone()).collect()
        };
        Some(Lasso {
            stem: rounds(&stem),
            cycle: rounds(&cycle),
            is_certain: doubtful().count() == 0,
        })
    }

    /// By node: its strongly connected component, if a run can stay there and be accepted.
    fn accepting_components(
        &self,
        is_allowed: impl Fn(&Link) -> bool + Copy,
    ) -> Vec<Option<usize>> {
        let allowed = |node: usize| self.links[node].iter().filter(move |link| is_allowed(link));
        let mut homes = vec![None; self.links.len()];
        let successors = |node| allowed(node).map(|link| link.to);
        Components::new(homes.len()).search(0..homes.len(), successors, |members| {
            let home = Some(members[0]);
            members.iter().for_each(|&node| homes[node] = home);
            let inner =
                members.iter().flat_map(|&node| allowed(node)).filter(|it| homes[it.to] == home);
            if inner.fold(Obligations::MAX, |always, link| always & link.postponed) != 0 {
                members.iter().for_each(|&node| homes[node] = None);
            }
        });
        homes
    }

    /// The cheapest path that ends with a link that is a goal.
    fn cheapest(
        &self,
        from: usize,
        is_allowed: impl Fn(&Link) -> bool,
        is_goal: impl Fn(&Link) -> bool,
    ) -> Option<Vec<Link>> {
        let mut arrivals: FxHashMap<usize, Option<Link>> = FxHashMap::from_iter([(from, None)]);
        let (mut pending, mut at, mut cost) = (BinaryHeap::new(), from, 0);
        loop {
            let links = self.links[at].iter().enumerate().filter(|(_, link)| is_allowed(link));
            pending.extend(links.map(|(index, link)| Reverse((cost + self.cost(link), at, index))));
            (at, cost) = loop {
                let Reverse((cost, node, index)) = pending.pop()?;
                let link = self.links[node][index];
                if is_goal(&link) {
                    let mut path: Vec<Link> =
                        std::iter::successors(Some(link), |it| arrivals[&it.from]).collect();
                    path.reverse();
                    return Some(path);
                }
                if let Entry::Vacant(place) = arrivals.entry(link.to) {
                    place.insert(Some(link));
                    break (link.to, cost);
                }
            };
        }
    }

    fn cost(&self, link: &Link) -> u64 {
        let uses = || self.uses.get(&(link.source, link.edge)).copied().unwrap_or(0);
        if link.edge.is_certain { 1 } else { DOUBT << uses().min(24) }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::super::formula::Symbol;
    use super::*;
    use crate::engine::eca::{Ending, Graph, Transition};

    fn formula() -> impl Strategy<Value = Formula> {
        let atoms = [Symbol::Input(1), Symbol::Input(2), Symbol::Output(1)].map(Formula::Is);
        let atom = prop::sample::select([&atoms[..], &[Formula::True]].concat());
        atom.prop_recursive(5, 24, 2, |inner| {
            (0..7, inner.clone(), inner).prop_map(|(operator, a, b)| match operator {
                0 => a.negated(),
                1 => Formula::Next(a.into()),
                2 => a.and(b),
                3 => a.or(b),
                4 => a.until(b),
                5 => a.weak_until(b),
                _ => a.release(b),
            })
        })
    }

    /// Each step is a letter, the number of its outputs, and where it leads.
    fn model(nodes: Vec<Vec<(usize, usize, usize)>>) -> Model {
        let transition = |(letter, outputs, to)| {
            let outputs = std::iter::repeat_n(1, outputs).collect();
            Transition {
                letter,
                outputs,
                ending: Ending::Next,
                to,
                assigns: true,
                is_certain: true,
            }
        };
        let nodes = nodes.into_iter().map(|steps| steps.into_iter().map(transition).collect());
        Model::new(&Graph(nodes.collect()), &[1, 2])
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 3000, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn a_single_run_is_accepted_exactly_if_it_violates_the_formula(
            formula in formula(),
            steps in prop::collection::vec((0..2_usize, 0..3_usize), 1..6),
            again in any::<prop::sample::Index>(),
        ) {
            let again = again.index(steps.len());
            let after = |at: usize| if at + 1 == steps.len() { again } else { at + 1 };
            let model = model(steps.iter().enumerate().map(|(at, it)| vec![(it.0, it.1, after(at))]).collect());
            let round = |&(letter, outputs): &(usize, usize)| {
                Round { letter, input: letter as i32 + 1, outputs: std::iter::repeat_n(1, outputs).collect() }
            };
            let rounds: Vec<Round> = steps.iter().map(round).collect();
            let holds = formula.holds_on(&symbols(&rounds[..again]), &symbols(&rounds[again..]));
            let mut product = Product::new(&model, &formula).unwrap();
            prop_assert_eq!((product.accepts(), product.lasso(false).is_some()), (!holds, !holds));
        }

        #[test]
        fn every_lasso_violates_the_formula(
            formula in formula(),
            nodes in prop::collection::vec(prop::collection::vec((0..2_usize, 0..2_usize, 0..4_usize), 0..4), 4),
        ) {
            let model = model(nodes);
            if let Some(lasso) = Product::new(&model, &formula).unwrap().lasso(true) {
                prop_assert!(!formula.holds_on(&symbols(&lasso.stem), &symbols(&lasso.cycle)));
            }
        }
    }
}
