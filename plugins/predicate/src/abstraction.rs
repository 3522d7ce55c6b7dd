//! Which predicates hold after a transition.
//!
//! A *cube* is a set of predicates that hold together. A predicate that is missing from it may
//! hold or not; its negation is another predicate, and is there only if some interpolant needed it.
//! So the smallest cubes cover all others, and predicates that nothing constrains split no state.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use slicecheck_smt::{Answer, Node, Term};

use crate::space::{Name, Space, Valuation};

/// A state has at most this many successors through one transition.
const MOST_CUBES: usize = 1024;
/// A formula of more terms than this is worth an incremental solver of its own.
const LARGE: usize = 300;

/// The smallest sets of goals that can hold together, as indexes. There are none if the premises
/// contradict each other.
type Minima = Rc<[Vec<usize>]>;

/// The outcome of a transition, in parts that are independent of each other.
#[derive(Default)]
pub struct Outcome {
    /// Each as cubes of which one holds.
    factors: Vec<Vec<Vec<Term>>>,
}

impl Outcome {
    /// Its cubes. Where there would be too many, some predicates are left out.
    pub fn cubes(&self) -> Vec<Vec<Term>> {
        let mut cubes = vec![Vec::new()];
        for factor in &self.factors {
            if cubes.len() * factor.len() <= MOST_CUBES {
                let extend = |cube: &Vec<Term>| {
                    factor.iter().map(|it| [&cube[..], it].concat()).collect::<Vec<_>>()
                };
                cubes = cubes.iter().flat_map(extend).collect();
            }
        }
        cubes.iter_mut().for_each(|cube| cube.sort_unstable());
        cubes
    }

    /// All of it as conditions that hold together.
    pub fn conditions(&self, space: &mut Space) -> Vec<Term> {
        let any_cube = |factor: &Vec<Vec<Term>>| {
            let failures: Vec<Term> = factor.iter().map(|it| space.not_all(it.clone())).collect();
            space.not_all(failures)
        };
        let conditions: Vec<Term> = self.factors.iter().map(any_cube).collect();
        space.conjuncts(&conditions)
    }
}

/// Premises and goals that share no name with any others.
#[derive(Default)]
struct Part {
    premises: Vec<Term>,
    /// Each predicate with its value after the transition.
    goals: Vec<(Term, Term)>,
}

#[derive(Default)]
pub struct Abstraction {
    /// By premises and goals. Most parts come up again after each refinement.
    minima: FxHashMap<(Vec<Term>, Vec<Term>), Minima>,
}

impl Abstraction {
    /// What holds of `predicates` in the state `after`; `None` if the premises can't hold.
    pub fn outcome(
        &mut self,
        space: &mut Space,
        premises: &[Term],
        after: &mut Valuation,
        predicates: &[Term],
    ) -> Option<Outcome> {
        let (certain, parts) = parts(space, premises, after, predicates)?;
        let mut outcome = Outcome { factors: vec![vec![certain]] };
        for Part { premises, goals } in parts {
            let key = (premises, goals.iter().map(|goal| goal.1).collect());
            let minima = match self.minima.get(&key) {
                Some(minima) => minima.clone(),
                None => {
                    let Some(minima) = minima(space, &key.0, &key.1) else { continue };
                    self.minima.entry(key).or_insert(minima).clone()
                }
            };
            if minima.is_empty() {
                return None;
            }
            let cube = |indexes: &Vec<usize>| indexes.iter().map(|&it| goals[it].0).collect();
            outcome.factors.push(minima.iter().map(cube).collect());
        }
        Some(outcome)
    }
}

/// The predicates that an execution must break to end in just this cube, and not in a larger one.
pub fn absent(
    space: &mut Space,
    premises: &[Term],
    after: &mut Valuation,
    predicates: &[Term],
    cube: &[Term],
) -> Vec<Term> {
    let parts = parts(space, premises, after, predicates).into_iter().flat_map(|it| it.1);
    parts.flat_map(|part| part.goals).map(|goal| goal.0).filter(|it| !cube.contains(it)).collect()
}

/// The predicates that plainly hold, and the parts that need a solver.
fn parts(
    space: &mut Space,
    premises: &[Term],
    after: &mut Valuation,
    predicates: &[Term],
) -> Option<(Vec<Term>, Vec<Part>)> {
    if premises.contains(&Term::FALSE) {
        return None;
    }
    let (mut certain, mut goals) = (Vec::new(), Vec::new());
    let is_given = |term: Term| term == Term::TRUE || premises.binary_search(&term).is_ok();
    for &predicate in predicates {
        let value = space.at(after, predicate);
        if is_given(value) {
            certain.push(predicate);
        } else if !is_given(space.terms().not(value)) {
            goals.push((predicate, value));
        }
    }
    let terms = premises.iter().copied().chain(goals.iter().map(|goal| goal.1));
    let groups = groups(&terms.map(|term| space.names(term)).collect::<Vec<_>>());
    let mut parts: Vec<Part> = groups.iter().map(|_| Part::default()).collect();
    premises.iter().zip(&groups).for_each(|(&premise, &group)| parts[group].premises.push(premise));
    goals
        .iter()
        .zip(&groups[premises.len()..])
        .for_each(|(&it, &group)| parts[group].goals.push(it));
    // Without premises and branches, a split would only say that a predicate holds or does not.
    let terms = &space.encoder.terms;
    let branches = |&(_, value): &(Term, Term)| {
        terms.cone(&[value]).into_iter().any(|term| matches!(terms.node(term), Node::Ite(..)))
    };
    let is_changed_flag = |&(predicate, value): &(Term, Term)| {
        value != predicate && terms.conjoined(terms.negated(value).unwrap_or(value)).is_some()
    };
    parts.retain(|part| {
        !part.premises.is_empty() || part.goals.iter().any(|it| branches(it) || is_changed_flag(it))
    });
    Some((certain, parts))
}

/// For each set of names, the first set that it is connected to by shared names.
fn groups(sets: &[Rc<[Name]>]) -> Vec<usize> {
    fn leader(leaders: &mut [usize], mut at: usize) -> usize {
        while leaders[at] != at {
            leaders[at] = leaders[leaders[at]];
            at = leaders[at];
        }
        at
    }
    let (mut leaders, mut firsts) = (Vec::from_iter(0..sets.len()), FxHashMap::default());
    for (index, names) in sets.iter().enumerate() {
        for name in names.iter() {
            let first = *firsts.entry(name).or_insert(index);
            let (a, b) = (leader(&mut leaders, first), leader(&mut leaders, index));
            leaders[a.max(b)] = a.min(b);
        }
    }
    (0..sets.len()).map(|index| leader(&mut leaders, index)).collect()
}

/// `None` if the solver gives up, or if there are too many.
fn minima(space: &mut Space, premises: &[Term], goals: &[Term]) -> Option<Minima> {
    let is_large = space.encoder.terms.cone(&[premises, goals].concat()).len() > LARGE;
    let mut session = is_large.then(|| space.session());
    let (mut query, mut asserted, mut minima) = (premises.to_vec(), 0, Vec::<Vec<usize>>::new());
    for round in 0..4 * MOST_CUBES {
        let answer = match &mut session {
            Some(session) if round > 0 => {
                query[asserted..].iter().for_each(|&condition| session.assert(condition));
                asserted = query.len();
                session.check(&mut space.encoder.terms, &[], (space.time_left)())
            }
            _ => space.solve(&query),
        };
        let mut model = match answer {
            Answer::Sat(model) => model,
            Answer::Unsat => {
                minima.sort_unstable();
                return Some(minima.into());
            }
            Answer::Unknown => return None,
        };
        let holds = |&index: &usize| model.holds(space.terms(), goals[index]);
        let cube: Vec<usize> = (0..goals.len()).filter(holds).collect();
        query.push(space.not_all(cube.iter().map(|&index| goals[index])));
        minima.retain(|larger| !cube.iter().all(|index| larger.contains(index)));
        minima.push(cube);
    }
    None
}
