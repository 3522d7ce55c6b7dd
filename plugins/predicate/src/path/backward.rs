//! Interpolants from weakest preconditions.

use slicecheck_smt::Term;

use super::links::{Link, up_to};
use super::project::project;
use super::{Lesson, predicates_at};
use crate::space::{Name, Space};

/// Walks back from the end of a core with the conditions under which the rest of it can be taken.
/// What comes before rules them out, so not all of them hold.
pub fn lessons(space: &mut Space, links: &mut [Link], core: &[usize]) -> Vec<Lesson> {
    let (mut lessons, mut rest, mut is_exact) = (Vec::new(), Vec::new(), true);
    for link in up_to(links, core).iter_mut().skip(1).rev() {
        rest.iter_mut().for_each(|condition| *condition = space.at(&mut link.after, *condition));
        rest.extend(link.conditions(core));
        let is_transient =
            |space: &Space, leaf| matches!(space.name(leaf), Some(Name::Transient(_)));
        is_exact &= project(space, &mut rest, &is_transient);
        if rest.contains(&Term::FALSE) {
            break;
        } else if !rest.is_empty() {
            let mut predicates = predicates_at(space, link.location, &rest);
            predicates.iter_mut().for_each(|condition| *condition = space.terms().not(*condition));
            let interpolant = is_exact.then(|| space.not_all(rest.iter().copied()));
            lessons.push(Lesson {
                steps: link.first,
                location: link.location,
                predicates,
                interpolant,
            });
        }
    }
    lessons.reverse();
    lessons
}
