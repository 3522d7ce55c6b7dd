//! Invariants by guessing and checking.
//!
//! Interpolants of one path speak of one number of iterations. So each cut point also gets the
//! strongest conjunction of some shape that concrete runs allow, which is weakened until every
//! transition keeps it (Houdini). Guesses need not be right; only the solver's `Unsat` is trusted.

mod arrays;
mod bounds;
mod equalities;
mod houdini;
mod hypothesis;
mod material;
mod samples;
mod system;
mod template;

use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;
use slicecheck_sdk::ir::LocationId;
use slicecheck_smt::{Answer, Term};

use crate::space::Space;
use houdini::Houdini;
use system::System;
use template::Shape;

/// The shapes to try, cheapest first.
const SHAPES: [Shape; 5] =
    [Shape::Linear, Shape::Arrays, Shape::Quadratic, Shape::Cases, Shape::Values];
/// The refinements that interpolation gets to finish the job before the next shape is tried.
const PATIENCE: usize = 2;
/// With more edges than this, a search for invariants shares the time with interpolation.
const SMALL_PROGRAM: usize = 100;

const FIRST_TURN: Duration = Duration::from_millis(200);

/// By location: conditions that hold in every execution that may yet reach a target from there.
type Proven = FxHashMap<LocationId, Vec<Term>>;

#[derive(Default)]
pub struct Invariants {
    proven: Proven,
    system: Option<System>,
    search: Option<Houdini>,
    shapes_tried: usize,
    /// The refinements to let pass before the next search.
    delay: usize,
    /// When the last search paused.
    paused: Option<Instant>,
}

impl Invariants {
    /// Some facts at a location, together with its invariant.
    pub fn with(&self, location: LocationId, facts: &[Term]) -> Vec<Term> {
        self.proven.get(&location).into_iter().flatten().chain(facts).copied().collect()
    }

    /// Whether no execution gets to a location.
    pub fn rule_out(&self, location: LocationId) -> bool {
        self.proven.get(&location).is_some_and(|invariant| invariant.contains(&Term::FALSE))
    }

    /// Gives the search its turn, and says whether that has brought new invariants. `hints` are
    /// conditions that may be part of them.
    pub fn advance(&mut self, space: &mut Space, hints: &[Term]) -> bool {
        self.delay = self.delay.saturating_sub(1);
        let others_had = self.paused.map_or(FIRST_TURN, |paused| paused.elapsed());
        let is_large = space.program.edges.len() > SMALL_PROGRAM;
        let is_due = self.search.is_some() || self.delay == 0;
        let grew = is_due && self.search(space, hints, is_large.then_some(others_had));
        self.paused = Some(Instant::now());
        grew
    }

    /// Searches until there are new invariants or no shape is left, and says which it was.
    pub fn insist(&mut self, space: &mut Space, hints: &[Term]) -> bool {
        (0..SHAPES.len()).any(|_| self.search(space, hints, None))
    }

    fn search(&mut self, space: &mut Space, hints: &[Term], limit: Option<Duration>) -> bool {
        let deadline = limit.map(|limit| Instant::now() + limit);
        let system = self.system.get_or_insert_with(|| System::new(space));
        while self.search.is_none()
            && !system.rules.is_empty()
            && let Some(&shape) = SHAPES.get(self.shapes_tried)
        {
            self.shapes_tried += 1;
            self.search = Houdini::new(space, system, &self.proven, shape, hints);
        }
        let finish = |search: &mut Houdini| search.run(space, system, &self.proven, deadline);
        let Some(search) = self.search.take_if(finish) else { return false };
        self.delay = PATIENCE;
        let mut grew = false;
        for (location, conjuncts) in search.into_invariants() {
            let known = self.proven.entry(location).or_default();
            let all = space.conjuncts(&[&conjuncts[..], known].concat());
            let all = without_redundancy(space, all);
            grew |= std::mem::replace(known, all) != *known;
        }
        grew
    }
}

/// Drops the conjuncts that plainly follow from others about the same names, the longest first.
fn without_redundancy(space: &mut Space, mut conjuncts: Vec<Term>) -> Vec<Term> {
    conjuncts.sort_by_cached_key(|&conjunct| {
        let terms = space.terms();
        (terms.equated(conjunct).is_none(), terms.cone(&[conjunct]).len())
    });
    let mut names: Vec<_> = conjuncts.iter().map(|&conjunct| space.names(conjunct)).collect();
    for index in (0..conjuncts.len()).rev() {
        let is_near = |&other: &usize| {
            other != index && names[other].iter().all(|it| names[index].contains(it))
        };
        let mut query: Vec<Term> =
            (0..conjuncts.len()).filter(is_near).map(|it| conjuncts[it]).collect();
        query.push(space.terms().not(conjuncts[index]));
        if let Answer::Unsat = space.solve_within(&query, Duration::ZERO) {
            conjuncts.remove(index);
            names.remove(index);
        }
    }
    space.conjuncts(&conjuncts)
}
