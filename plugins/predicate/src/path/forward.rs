//! Predicates from strongest postconditions, for where weakest preconditions lose too much.

use rustc_hash::FxHashMap;
use slicecheck_smt::Term;

use super::links::{Link, up_to};
use super::project::project;
use super::{Lesson, predicates_at};
use crate::space::{Name, Space};

/// Walks from the start with what the core's assumptions and the assignments so far say about the
/// values that the rest of the core depends on.
pub fn lessons(space: &mut Space, links: &mut [Link], core: &[usize]) -> Vec<Lesson> {
    let links = up_to(links, core);
    let (needed, mut known, mut lessons) = (needed(space, links, core), Vec::new(), Vec::new());
    for (link, needed) in links.iter_mut().zip(needed) {
        let predicates = predicates_at(space, link.location, &known);
        lessons.push(Lesson {
            steps: link.first,
            location: link.location,
            predicates,
            interpolant: None,
        });
        known.extend(link.conditions(core));
        let mut later = FxHashMap::default();
        for leaf in needed {
            let (stand_in, value) =
                (space.terms().wild(leaf.bits()), space.at(&mut link.after, leaf));
            known.push(space.terms().equal(stand_in, value));
            later.insert(stand_in, leaf);
        }
        let is_earlier =
            |space: &Space, leaf| space.name(leaf).is_some() && !later.contains_key(&leaf);
        project(space, &mut known, &is_earlier);
        let mut renaming = space.replacing(later);
        known.iter_mut().for_each(|fact| *fact = space.at(&mut renaming, *fact));
    }
    lessons
}

/// By link: the leaves whose values at its end the later conditions of a core depend on.
fn needed(space: &mut Space, links: &mut [Link], core: &[usize]) -> Vec<Vec<Term>> {
    let (mut needed, mut leaves) = (Vec::new(), Vec::new());
    for link in links.iter_mut().rev() {
        let mut roots: Vec<Term> = leaves.iter().map(|&it| space.at(&mut link.after, it)).collect();
        roots.extend(link.conditions(core));
        needed.push(std::mem::replace(&mut leaves, space.leaves(&roots)));
        leaves.retain(|&leaf| {
            let names = space.names(leaf);
            !names.is_empty() && !names.iter().any(|name| matches!(name, Name::Transient(_)))
        });
    }
    needed.reverse();
    needed
}
