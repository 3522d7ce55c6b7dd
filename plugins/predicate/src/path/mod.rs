//! Error paths: where they contradict themselves, and why.
//!
//! Z3 does not interpolate. As in Newton, an unsatisfiable core picks the assumptions that matter,
//! and their weakest precondition at each cut point is the negation of an interpolant.

mod backward;
mod contradictions;
mod forward;
mod links;
mod project;

use std::rc::Rc;

use rustc_hash::FxHashMap;
use slicecheck_sdk::ir::{LocationId, Step};
use slicecheck_smt::Term;

use crate::space::Space;
use contradictions::Contradictions;
use links::Link;
pub use links::Stretches;

/// What a sliced prefix has to teach at one cut point.
pub struct Lesson {
    /// The number of steps before it.
    pub steps: usize,
    pub location: LocationId,
    pub predicates: Vec<Term>,
    /// An interpolant, unless something had to be left out of it.
    pub interpolant: Option<Term>,
}

/// Why a sliced prefix is infeasible.
pub struct Refutation {
    /// The indexes of the assumptions that contradict each other, in order.
    pub core: Vec<usize>,
    /// In the order of the path.
    pub lessons: Vec<Lesson>,
}

/// An error path under examination.
pub struct Path<'p> {
    pub steps: Vec<Step>,
    contradictions: Contradictions<'p>,
    /// Empty until a prefix is interpolated.
    links: Vec<Link>,
    refutations: FxHashMap<usize, Rc<Refutation>>,
}

impl<'p> Path<'p> {
    pub fn new(space: &Space<'p>, steps: &[Step]) -> Self {
        let (links, refutations) = Default::default();
        let contradictions = Contradictions::new(space, steps);
        Path { steps: steps.to_vec(), contradictions, links, refutations }
    }

    /// The first step from `from` on that contradicts those taken before it.
    pub fn follow(&mut self, from: usize) -> Option<usize> {
        self.contradictions.next(from)
    }

    /// The refutation of the sliced prefix that ends at step `end`, by weakest preconditions.
    pub fn refutation(
        &mut self,
        space: &mut Space,
        stretches: &mut Stretches,
        end: usize,
    ) -> Rc<Refutation> {
        if self.links.is_empty() {
            self.links = links::links(space, stretches, &self.steps);
        }
        let refute = || {
            let core = self.contradictions.core(end);
            Rc::new(Refutation { lessons: backward::lessons(space, &mut self.links, &core), core })
        };
        self.refutations.entry(end).or_insert_with(refute).clone()
    }

    /// What strongest postconditions have to teach about a refutation.
    pub fn second_opinion(&mut self, space: &mut Space, refutation: &Refutation) -> Vec<Lesson> {
        forward::lessons(space, &mut self.links, &refutation.core)
    }
}

/// The conditions that can be predicates at a location, and that its function has to do with. The
/// others stay with the caller's state.
fn predicates_at(space: &mut Space, location: LocationId, conditions: &[Term]) -> Vec<Term> {
    let function = space.program[location].function;
    let fits =
        |&condition: &Term| space.is_lasting(condition) && space.concerns(function, condition);
    conditions.iter().copied().filter(fits).collect()
}
