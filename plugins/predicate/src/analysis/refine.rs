//! From refutations to a finer precision.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use slicecheck_sdk::domain::Sketch;
use slicecheck_sdk::ir::{EdgeId, Symbol};
use slicecheck_smt::{Leaf, Node, Term};

use super::Analysis;
use crate::path::{Lesson, Refutation};
use crate::space::{Name, Space, is_nonlinear};

impl Analysis<'_> {
    /// Why the current path's prefix that ends at `end` is infeasible.
    pub fn refutation(&mut self, end: usize) -> Option<Rc<Refutation>> {
        Some(self.path.as_mut()?.refutation(&mut self.space, &mut self.stretches, end))
    }

    pub fn sketch(&mut self, refutation: &Refutation, end: usize) -> Sketch {
        let assumptions = self.assumptions(refutation);
        let Analysis { space, precision, .. } = self;
        let Refutation { core, lessons } = refutation;
        let predicates: Vec<Term> = lessons.iter().flat_map(|it| it.predicates.clone()).collect();
        let leaves = space.leaves(&predicates).into_iter();
        let mut symbols: Vec<Symbol> = leaves.filter_map(|leaf| symbol(space, leaf)).collect();
        symbols.sort_unstable();
        symbols.dedup();
        let starts = lessons.iter().map(|lesson| lesson.steps - 1).chain(core.first().copied());
        let pivot = starts.min().unwrap_or(end);
        let is_known = |lesson: &Lesson| {
            let known = precision.at(space, lesson.location);
            lesson.predicates.iter().all(|predicate| known.contains(predicate))
        };
        let known = lessons.iter().all(is_known)
            && assumptions.iter().all(|&edge| precision.tracks(space.program, edge));
        let (nonlinear, width) = (is_nonlinear(space.terms(), &predicates), (end - pivot) as u32);
        Sketch { symbols: symbols.into(), pivot: pivot as u32, width, nonlinear, known }
    }

    /// Extends the precision, and says whether it grew. Interpolants that unroll a loop also call
    /// for invariants.
    pub fn learn(&mut self, refutation: &Refutation) -> bool {
        let mut grew = false;
        for edge in self.assumptions(refutation) {
            grew |= self.precision.track(self.space.program, edge);
        }
        grew |= self.add_predicates(&refutation.lessons);
        if is_unrolling(&self.space, &refutation.lessons) {
            grew |= self.invariants.advance(&mut self.space, &self.precision.all());
        }
        grew || self.try_harder(refutation)
    }

    /// For a path that has come back although its interpolants are known.
    fn try_harder(&mut self, refutation: &Refutation) -> bool {
        let Some(path) = &mut self.path else { return false };
        let lessons = path.second_opinion(&mut self.space, refutation);
        self.add_predicates(&lessons)
            || self.precision.track_all()
            || self.invariants.insist(&mut self.space, &self.precision.all())
    }

    fn add_predicates(&mut self, lessons: &[Lesson]) -> bool {
        let mut grew = false;
        for Lesson { location, predicates, .. } in lessons {
            for &predicate in predicates {
                grew |= self.precision.add(&mut self.space, predicate, *location);
            }
        }
        grew
    }

    fn assumptions(&self, refutation: &Refutation) -> Vec<EdgeId> {
        let steps = self.path.as_ref().map_or(&[][..], |path| &path.steps);
        refutation.core.iter().map(|&index| steps[index].edge()).collect()
    }
}

/// Whether a cycle is cut at one location with different predicates in different rounds.
fn is_unrolling(space: &Space, lessons: &[Lesson]) -> bool {
    let (program, facts, mut seen) = (space.program, space.facts, FxHashMap::default());
    lessons.iter().any(|Lesson { location, predicates, .. }| {
        (facts.is_loop_head(*location) || facts.function(program[*location].function).recursive)
            && *seen.entry(location).or_insert(predicates) != predicates
    })
}

fn symbol(space: &Space, leaf: Term) -> Option<Symbol> {
    let terms = &space.encoder.terms;
    match (space.name(leaf)?, terms.node(leaf)) {
        (Name::Variable(variable) | Name::Entry(_, variable), _) => {
            Some(Symbol::Variable(variable))
        }
        (Name::Memory(Some(object)), Node::Leaf(Leaf::Read(_, index))) => {
            Some(Symbol::Cell(object, terms.constant(index).unwrap_or(0) as u32))
        }
        _ => None,
    }
}
