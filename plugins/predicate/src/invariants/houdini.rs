//! Weakens the hypotheses until each transition keeps them all.

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

use slicecheck_sdk::ir::LocationId;
use slicecheck_smt::{Answer, Term};

use super::hypothesis::Hypothesis;
use super::material::material;
use super::system::{Rule, System};
use super::template::{Shape, Sources, Template};
use super::{Proven, arrays, samples};
use crate::space::Space;

/// A claim that takes longer to prove is given up.
const QUERY_TIME: Duration = Duration::from_secs(3);

pub struct Houdini {
    hypotheses: BTreeMap<LocationId, Hypothesis>,
    /// What each hypothesis claims at present.
    claims: BTreeMap<LocationId, Vec<Term>>,
    /// The same, with what the claims about all indexes say about those at hand.
    facts: BTreeMap<LocationId, Vec<Term>>,
    /// The indexes of the rules that are not known to keep the claims.
    pending: BTreeSet<usize>,
}

impl Houdini {
    /// `None` if the shape has nothing to add to the linear one.
    pub fn new(
        space: &mut Space,
        system: &System,
        proven: &Proven,
        shape: Shape,
        hints: &[Term],
    ) -> Option<Self> {
        let (program, material) = (space.program, material(space, system));
        let locations: BTreeSet<LocationId> = system.rules.iter().map(|rule| rule.to).collect();
        let hypothesis = |location: LocationId| {
            let material = &material[program[location].function.index()];
            let proven = proven.get(&location).map_or(&[][..], Vec::as_slice);
            let template = match space.facts.is_error(program, location) {
                true => Template::default(),
                false => Template::new(
                    space,
                    location,
                    shape,
                    &Sources { system, material, hints, proven },
                ),
            };
            (location, Hypothesis::new(template, shape))
        };
        let mut hypotheses: BTreeMap<_, _> = locations.iter().copied().map(hypothesis).collect();
        let needs_guards = !matches!(shape, Shape::Linear | Shape::Quadratic);
        if needs_guards && hypotheses.values().all(|it| it.template.guards.is_empty()) {
            return None;
        }
        samples::observe_runs(space, &mut hypotheses);
        if shape == Shape::Quadratic && !hypotheses.values().any(Hypothesis::has_products) {
            return None;
        }
        let (claims, facts) = Default::default();
        let mut search =
            Houdini { hypotheses, claims, facts, pending: (0..system.rules.len()).collect() };
        locations.into_iter().for_each(|location| search.restate(space, location));
        Some(search)
    }

    fn restate(&mut self, space: &mut Space, location: LocationId) {
        let hypothesis = &self.hypotheses[&location];
        let claims = hypothesis.conditions(space.terms());
        let instances = arrays::instances(space, &claims, &hypothesis.template.indexes);
        self.facts.insert(location, space.conjuncts(&[&claims[..], &instances].concat()));
        self.claims.insert(location, claims);
    }

    /// Works until the deadline, and says whether the claims are invariants by then.
    pub fn run(
        &mut self,
        space: &mut Space,
        system: &mut System,
        proven: &Proven,
        deadline: Option<Instant>,
    ) -> bool {
        while let Some(&index) = self.pending.first() {
            if (space.time_left)().is_zero() || deadline.is_some_and(|it| it < Instant::now()) {
                return false;
            }
            let to = system.rules[index].to;
            if self.is_kept(space, &mut system.rules[index], proven) {
                self.pending.remove(&index);
                continue;
            }
            self.restate(space, to);
            // A weaker hypothesis may state what a stronger one left unsaid, so all ways in count.
            let meets = |rule: &Rule| rule.from == to || rule.to == to || rule.exit == Some(to);
            self.pending.extend((0..).zip(&system.rules).filter(|it| meets(it.1)).map(|it| it.0));
        }
        true
    }

    pub fn into_invariants(self) -> impl Iterator<Item = (LocationId, Vec<Term>)> {
        self.facts.into_iter()
    }

    /// Whether a rule keeps the claims at its end. If not, the hypothesis there is weakened.
    fn is_kept(&mut self, space: &mut Space, rule: &mut Rule, proven: &Proven) -> bool {
        let known = |at: LocationId| -> Vec<Term> {
            [self.facts.get(&at), proven.get(&at)]
                .into_iter()
                .flatten()
                .flatten()
                .copied()
                .collect()
        };
        let (start, exit) = (known(rule.from), rule.exit.map(known).unwrap_or_default());
        let premises = rule.transition.premises(space, &start, &exit);
        let mut goals = Vec::new();
        for &claim in &self.claims[&rule.to] {
            let value = space.at(&mut rule.transition.after, claim);
            let is_old = proven.get(&rule.to).is_some_and(|it| it.contains(&claim));
            if !is_old && value != Term::TRUE && premises.binary_search(&value).is_err() {
                goals.push((claim, value));
            }
        }
        let hypothesis = self.hypotheses.get_mut(&rule.to).expect("every end has a hypothesis");
        goals.is_empty() || prove(space, rule, &premises, &goals, hypothesis)
    }
}

/// Proves claims, each given with its value after the rule, or else weakens their hypothesis.
fn prove(
    space: &mut Space,
    rule: &mut Rule,
    premises: &[Term],
    goals: &[(Term, Term)],
    hypothesis: &mut Hypothesis,
) -> bool {
    let broken = space.not_all(goals.iter().map(|goal| goal.1));
    match (space.solve_within(&[premises, &[broken]].concat(), QUERY_TIME), goals) {
        (Answer::Unsat, _) => return true,
        (Answer::Sat(mut model), _) => {
            let value = |probe| {
                let value = space.at(&mut rule.transition.after, probe);
                model.value(space.terms(), value)
            };
            let values: Vec<u128> = hypothesis.template.probes().map(value).collect();
            hypothesis.observe(&values, true);
            let refuted = goals.iter().filter(|goal| !model.holds(space.terms(), goal.1));
            refuted.for_each(|goal| hypothesis.give_up(goal.0));
        }
        (Answer::Unknown, &[(claim, _)]) => hypothesis.give_up(claim),
        (Answer::Unknown, _) => {
            let mut halves = goals.chunks(goals.len().div_ceil(2));
            return halves.all(|half| prove(space, rule, premises, half, hypothesis));
        }
    }
    false
}
