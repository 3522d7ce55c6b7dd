//! Refinements as the page and `explain` show them, in a bounded size.

use serde::{Deserialize, Serialize};

use super::Place;
use super::text::counted;
use crate::engine::{Candidate, Refinement};
use crate::program::DomainType;

const MAX_PREFIXES: usize = 24;
const MAX_VARIABLES: usize = 12;
/// A long timeline keeps its first and its last moments.
const FIRST_MOMENTS: usize = 50;
const MAX_MOMENTS: usize = 200;

/// The refinements of one analysis, oldest first.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Timeline(Vec<Moment>);

impl Timeline {
    /// Adds the latest refinement.
    pub fn push(&mut self, moment: Moment) {
        if self.0.len() == MAX_MOMENTS {
            self.0.remove(FIRST_MOMENTS);
        }
        self.0.push(moment);
    }
}

/// One refinement.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Moment {
    /// Its number within its strategy, from 1.
    pub number: usize,
    /// The seconds since the run began.
    pub seconds: f64,
    /// The number of abstract states when the error path was found.
    pub states: usize,
    /// The number of steps in the error path.
    pub path_length: usize,
    /// The heuristic that chose.
    pub heuristic: String,
    /// Its version.
    pub heuristic_hash: String,
    /// The number of candidates.
    pub candidates: usize,
    /// The chosen candidate, and others from all along the path.
    pub prefixes: Vec<Prefix>,
    /// What the heuristic printed.
    pub printed: Vec<String>,
}

/// One candidate.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Prefix {
    /// Whether the heuristic chose it.
    pub chosen: bool,
    /// The domain that found it.
    pub domain: String,
    /// The step at which its interpolants begin.
    pub pivot_depth: usize,
    /// The step at which it fails.
    pub length: usize,
    /// The condition that fails.
    pub condition: String,
    /// Where that stands.
    pub place: Place,
    /// The first of its variables.
    pub variables: Vec<(String, DomainType)>,
    /// The number of its other variables.
    pub more_variables: usize,
    /// Its score, if the heuristic gives scores.
    pub score: Option<String>,
}

impl Moment {
    /// A refinement with a sample of its candidates.
    pub fn sampled(refinement: &Refinement) -> Moment {
        Moment::new(refinement, refinement.candidates.len().div_ceil(MAX_PREFIXES))
    }

    /// A refinement with all its candidates.
    pub fn whole(refinement: &Refinement) -> Moment {
        Moment::new(refinement, 1)
    }

    fn new(refinement: &Refinement, stride: usize) -> Moment {
        let Refinement { context, path_length, candidates, selection } = refinement;
        let prefix = |(index, candidate): (usize, &Candidate)| {
            let chosen = index == selection.chosen;
            (chosen || index % stride == 0)
                .then(|| Prefix::new(candidate, chosen, selection.scores.get(index).cloned()))
        };
        Moment {
            number: context.refinement,
            seconds: context.elapsed,
            states: context.states,
            path_length: *path_length,
            heuristic: selection.heuristic.clone(),
            heuristic_hash: selection.heuristic_hash.clone(),
            candidates: candidates.len(),
            prefixes: candidates.iter().enumerate().filter_map(prefix).collect(),
            printed: selection.printed.clone(),
        }
    }

    /// The refinement as text, with a `*` at the chosen candidate.
    pub fn lines(&self) -> Vec<String> {
        let heading = format!(
            "refinement {} by {}: {}, a path of {}, {}",
            self.number,
            self.heuristic,
            counted(self.states, "state"),
            counted(self.path_length, "step"),
            counted(self.candidates, "candidate"),
        );
        let printed = self.printed.iter().map(|line| format!("  | {line}"));
        [heading].into_iter().chain(printed).chain(self.prefixes.iter().map(Prefix::line)).collect()
    }
}

impl Prefix {
    fn new(candidate: &Candidate, chosen: bool, score: Option<String>) -> Prefix {
        let Candidate { condition, variables, .. } = candidate;
        let shown = variables.iter().take(MAX_VARIABLES);
        Prefix {
            chosen,
            domain: candidate.domain.clone(),
            pivot_depth: candidate.pivot_depth,
            length: candidate.length,
            condition: format!("{:.200}", condition.text),
            place: Place {
                file: condition.file.clone(),
                line: condition.line,
                column: condition.column,
            },
            variables: shown.map(|it| (it.name.clone(), it.domain_type)).collect(),
            more_variables: variables.len().saturating_sub(MAX_VARIABLES),
            score,
        }
    }

    fn line(&self) -> String {
        let Prefix { domain, pivot_depth, length, condition, place, .. } = self;
        let mut variables: Vec<String> =
            self.variables.iter().map(|(name, kind)| format!("{name}: {}", kind.name())).collect();
        variables
            .extend((self.more_variables > 0).then(|| format!("{} more", self.more_variables)));
        format!(
            "  {} {domain}, steps {pivot_depth}-{length}, `{condition}` at {place} {{{}}}{}",
            if self.chosen { '*' } else { ' ' },
            variables.join(", "),
            self.score.as_ref().map(|score| format!(" scores {score}")).unwrap_or_default(),
        )
    }
}
