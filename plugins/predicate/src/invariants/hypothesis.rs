//! The strongest invariant of a shape that the states seen at one location allow.

use rustc_hash::FxHashSet;
use slicecheck_smt::{Term, Terms};

use super::bounds::Ranges;
use super::equalities::Equalities;
use super::template::{Shape, Template};

/// What the states have in common in which a condition holds.
struct Case {
    guard: Term,
    /// `None` until there is such a state.
    ranges: Option<Ranges>,
    equalities: Equalities,
    /// By atom: whether it was seen to fail, and to hold.
    outcomes: Vec<[bool; 2]>,
}

pub struct Hypothesis {
    pub template: Template,
    /// The first is for all states.
    cases: Vec<Case>,
    /// Conditions that the solver could not prove.
    given_up: FxHashSet<Term>,
}

impl Hypothesis {
    /// That no execution gets here.
    pub fn new(template: Template, shape: Shape) -> Self {
        let case = |guard| Case {
            guard,
            ranges: None,
            equalities: Equalities::new(template.features.len(), shape == Shape::Quadratic),
            outcomes: vec![[false; 2]; template.atoms.len()],
        };
        let cases = [Term::TRUE].iter().chain(&template.guards).copied().map(case).collect();
        Hypothesis { template, cases, given_up: FxHashSet::default() }
    }

    /// Makes room for a state, given as the values of the template's probes.
    pub fn observe(&mut self, values: &[u128], widens: bool) {
        let Hypothesis { template, cases, .. } = self;
        let (values, truths) = values.split_at(template.features.len());
        let numbers: Vec<i128> =
            template.features.iter().zip(values).map(|(it, &bits)| it.number(bits)).collect();
        let (truths, guards) = truths.split_at(template.atoms.len());
        for (case, _) in cases.iter_mut().zip([1].iter().chain(guards)).filter(|it| *it.1 == 1) {
            let longest = if case.guard == Term::TRUE { usize::MAX } else { 2 };
            match &mut case.ranges {
                Some(ranges) => ranges.observe(template, &numbers, widens),
                None => case.ranges = Some(Ranges::of(template, longest, &numbers)),
            }
            case.equalities.observe(&template.features, &numbers);
            case.outcomes
                .iter_mut()
                .zip(truths)
                .for_each(|(seen, &truth)| seen[truth as usize] = true);
        }
    }

    /// To be called once the concrete runs are over.
    pub fn settle(&mut self) {
        let ranges = self.cases.iter_mut().filter_map(|case| case.ranges.as_mut());
        ranges.for_each(|ranges| ranges.settle(&self.template));
    }

    /// Whether the runs suggest an equality with products.
    pub fn has_products(&self) -> bool {
        let Case { ranges, equalities, .. } = &self.cases[0];
        ranges.as_ref().is_some_and(|ranges| equalities.has_products(|it| ranges.is_narrow(it)))
    }

    pub fn give_up(&mut self, condition: Term) {
        self.given_up.insert(condition);
    }

    /// All that it claims. What holds in every case is not repeated for each.
    pub fn conditions(&self, terms: &mut Terms) -> Vec<Term> {
        let always: FxHashSet<Term> = self.claims(terms, &self.cases[0]).into_iter().collect();
        let mut conditions = Vec::from_iter(always.iter().copied());
        for case in self.cases[1..].iter().filter(|_| !always.contains(&Term::FALSE)) {
            let guard = case.guard;
            let claims = self.claims(terms, case).into_iter().filter(|it| !always.contains(it));
            for claim in claims.filter(|_| !always.contains(&guard)) {
                conditions.push(terms.implication(guard, claim));
            }
        }
        conditions.retain(|it| *it != Term::TRUE && !self.given_up.contains(it));
        conditions.sort_unstable();
        conditions.dedup();
        conditions
    }

    fn claims(&self, terms: &mut Terms, case: &Case) -> Vec<Term> {
        let Some(ranges) = &case.ranges else { return vec![Term::FALSE] };
        let mut claims = Vec::new();
        ranges.conditions(terms, &self.template, &mut claims);
        let features = &self.template.features;
        case.equalities.conditions(terms, features, |it| ranges.is_narrow(it), &mut claims);
        for (&atom, &[fails, holds]) in self.template.atoms.iter().zip(&case.outcomes) {
            claims.extend((fails != holds).then(|| if holds { atom } else { terms.not(atom) }));
        }
        claims
    }
}
