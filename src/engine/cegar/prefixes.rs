//! Algorithm 3: the infeasible sliced prefixes of a path, in one forward pass and for any domain.

use slicecheck_sdk::abi::Instance;
use slicecheck_sdk::ir::Step;

/// A path's steps up to `end`, with the last steps of all earlier sliced prefixes blanked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct SlicedPrefix {
    /// The index of the contradicting assumption.
    pub end: usize,
}

/// Algorithm 3. The domain holds the paper's feasible path `σ_f`, as its strongest postcondition.
/// Prefixes are found as they are asked for; there are none if the domain finds `path` feasible.
pub(super) fn extract_sliced_prefixes<'a, 'p>(
    domain: &'a mut Instance<'p>,
    path: &[Step],
) -> impl Iterator<Item = SlicedPrefix> + use<'a, 'p> {
    domain.start_path(path);
    let mut rest = 0..path.len();
    std::iter::from_fn(move || {
        // The feasible path grows by the steps before the next contradicting one...
        let end = domain.follow(rest.start).filter(|end| rest.contains(end))?;
        // ...and by a no-op in that one's place.
        rest.start = end + 1;
        Some(SlicedPrefix { end })
    })
}

#[cfg(test)]
mod tests;
