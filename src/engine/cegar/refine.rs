//! Algorithms 2 and 4: from an infeasible error path to a finer precision.
//!
//! Both return the pivot, the index of the first step with a non-trivial interpolant, or `None` if
//! no domain has learnt anything.

use rustc_hash::FxHashMap;
use slicecheck_sdk::domain::Sketch;
use slicecheck_sdk::ir::{EdgeId, Symbol};
use slicecheck_sdk::list::List;

use super::prefixes::{SlicedPrefix, extract_sliced_prefixes};
use super::{Analysis, Suspect};
use crate::engine::confirm::Confirmation;
use crate::engine::{Refine, Selection, Stop};
use crate::program::DomainType;

/// One reason why a path is infeasible.
pub(super) struct Refutation {
    /// An index into the product.
    pub domain: usize,
    pub prefix: SlicedPrefix,
    pub sketch: Sketch,
}

/// Algorithm 2: the first domain that refutes the path interpolates it as it is. Nothing after the
/// first contradiction bears on those interpolants, so nobody gets a choice.
pub(super) fn classic(analysis: &mut Analysis, suspect: &Suspect) -> Result<Option<usize>, Stop> {
    for index in 0..analysis.reach.product.members.len() {
        if analysis.is_found_real(suspect, index) {
            break;
        }
        let domain = &mut analysis.reach.product.members[index].domain;
        let Some(prefix) = extract_sliced_prefixes(domain, &suspect.path.steps).next() else {
            continue;
        };
        let refutation =
            [Refutation { domain: index, prefix, sketch: domain.interpolate(prefix.end) }];
        let mut refinement = analysis.describe(suspect, &refutation);
        refinement.selection =
            Selection { heuristic: "classic".to_owned(), ..Selection::default() };
        if let Some(pivot) = analysis.learn(&refutation[0], refinement) {
            return Ok(Some(pivot));
        }
        analysis.pace.proceed()?;
    }
    Ok(None)
}

/// Algorithm 4: extract the sliced prefixes, find out about their interpolants, choose one, and
/// learn from it. A dearer domain is asked only if the cheaper ones have nothing promising.
pub(super) fn with_selection(
    analysis: &mut Analysis,
    suspect: &Suspect,
) -> Result<Option<usize>, Stop> {
    let domains = analysis.reach.product.members.len();
    let mut refutations = Vec::new();
    for index in 0..domains {
        if refutations.is_empty() && analysis.is_found_real(suspect, index) {
            break;
        }
        let domain = &mut analysis.reach.product.members[index].domain;
        let prefixes: Vec<SlicedPrefix> =
            extract_sliced_prefixes(domain, &suspect.path.steps).collect();
        let mut found = Vec::new();
        for prefix in prefixes {
            analysis.pace.proceed()?;
            let sketch = match analysis.settings.refinement {
                Refine::InterpolateAll => domain.interpolate(prefix.end),
                _ => domain.sketch(prefix.end),
            };
            found.push(Refutation { domain: index, prefix, sketch });
        }
        refutations.extend(without_repeats(found, suspect));
        if (index + 1 == domains
            || refutations.iter().any(|refutation| analysis.is_promising(suspect, refutation)))
            && let Some(pivot) =
                choose_and_learn(analysis, suspect, std::mem::take(&mut refutations))?
        {
            return Ok(Some(pivot));
        }
    }
    Ok(None)
}

/// The paper's `ChooseSlicedPrefix` and `ExtractPrecision`. Reasons that the precision already has
/// come last, and a choice that brings no progress is made again without it.
fn choose_and_learn(
    analysis: &mut Analysis,
    suspect: &Suspect,
    refutations: Vec<Refutation>,
) -> Result<Option<usize>, Stop> {
    let (known, new): (Vec<_>, Vec<_>) =
        refutations.into_iter().partition(|refutation| refutation.sketch.known);
    for mut choices in [new, known] {
        while !choices.is_empty() {
            analysis.pace.proceed()?;
            let mut refinement = analysis.describe(suspect, &choices);
            refinement.selection =
                analysis.run.selector.select(&refinement.candidates, &refinement.context);
            refinement.selection.chosen = refinement.selection.chosen.min(choices.len() - 1);
            let chosen = choices.remove(refinement.selection.chosen);
            if let Some(pivot) = analysis.learn(&chosen, refinement) {
                return Ok(Some(pivot));
            }
        }
    }
    Ok(None)
}

/// A loop repeats the same reason many times; its first and its last time stand for all.
fn without_repeats(
    refutations: Vec<Refutation>,
    suspect: &Suspect,
) -> impl Iterator<Item = Refutation> + use<> {
    let mut spans: FxHashMap<(EdgeId, &List<Symbol>), [usize; 2]> = FxHashMap::default();
    for (index, Refutation { prefix, sketch, .. }) in refutations.iter().enumerate() {
        spans
            .entry((suspect.path.steps[prefix.end].edge(), &sketch.symbols))
            .or_insert([index; 2])[1] = index;
    }
    let mut is_kept = vec![false; refutations.len()];
    spans.into_values().flatten().for_each(|index| is_kept[index] = true);
    refutations
        .into_iter()
        .zip(is_kept)
        .filter_map(|(refutation, is_kept)| is_kept.then_some(refutation))
}

impl Analysis<'_> {
    /// Before a domain with a solver is asked, the cheaper question is whether the path is real.
    fn is_found_real(&self, suspect: &Suspect, domain: usize) -> bool {
        self.reach.product.large == Some(domain)
            && matches!(self.confirmation(suspect), Confirmation::Real(_))
    }

    /// The counters of the C library's models mostly walk short constants.
    fn is_promising(
        &self,
        suspect: &Suspect,
        Refutation { prefix, sketch, .. }: &Refutation,
    ) -> bool {
        let condition = &self.prepared.program[suspect.path.steps[prefix.end].edge()];
        let is_counter =
            |&symbol| self.prepared.profile.usage(symbol).domain_type == DomainType::LoopCounter;
        !sketch.known
            && (!condition.position.is_in_source() || !sketch.symbols.iter().any(is_counter))
    }
}
