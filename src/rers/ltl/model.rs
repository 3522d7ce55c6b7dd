//! The infinite runs of a system, as the smallest graph with the same behaviour.

use super::formula::Symbol;
use crate::engine::eca::{Ending, Graph, Interner, Outputs};
use crate::frontend::Request;

/// What can be seen of one step.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Round {
    pub letter: usize,
    pub input: i32,
    pub outputs: Outputs,
}

impl Round {
    /// Whether a step on its letter is this one.
    pub fn is_taken(&self, ending: Ending, assigns: bool, outputs: &Outputs) -> bool {
        is_valid(ending, assigns, outputs) && *outputs == self.outputs
    }
}

/// The word of some steps.
pub(super) fn symbols(rounds: &[Round]) -> Vec<Symbol> {
    let mut word = Vec::new();
    for round in rounds {
        word.push(Symbol::Input(round.input));
        let outputs = round.outputs.iter().copied().filter(|&it| it != Request::COMPLAINT);
        word.extend(outputs.map(Symbol::Output));
    }
    word
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Edge {
    /// An index into [`Model::rounds`].
    pub round: u32,
    pub to: u32,
    /// Whether every execution that is here takes it, given the input.
    pub is_certain: bool,
}

/// Runs start at node 0.
pub(super) struct Model {
    pub rounds: Interner<Round>,
    /// By node.
    pub edges: Vec<Vec<Edge>>,
}

impl Model {
    /// `inputs` has the input of each letter.
    pub fn new(graph: &Graph, inputs: &[i32]) -> Model {
        let (mut rounds, mut edges) = (Interner::default(), Vec::new());
        for transitions in &graph.0 {
            let going_on = transitions
                .iter()
                .filter(|it| is_valid(it.ending, it.assigns, &it.outputs))
                .map(|it| {
                    let round = Round {
                        letter: it.letter,
                        input: inputs[it.letter],
                        outputs: it.outputs.clone(),
                    };
                    Edge { round: rounds.id(round), to: it.to as u32, is_certain: it.is_certain }
                });
            edges.push(going_on.collect());
        }
        Model { rounds, edges: merge_bisimilar(edges) }
    }
}

/// An input is invalid if no rule takes it: the program complains, and assigns nothing. Some copies
/// of the problems complain after a rule without output as well, which the published answers count
/// as a step.
fn is_valid(ending: Ending, assigns: bool, outputs: &Outputs) -> bool {
    ending == Ending::Next && (assigns || !outputs.contains(&Request::COMPLAINT))
}

/// Classes are split by where their members' edges lead. A long chain would take as many passes as
/// it has nodes, and is left as it is.
fn merge_bisimilar(edges: Vec<Vec<Edge>>) -> Vec<Vec<Edge>> {
    const MOST_PASSES: usize = 64;
    let mut classes = vec![0; edges.len()];
    for _ in 0..MOST_PASSES {
        let mut signatures = Interner::default();
        let signature = |(edges, &class): (&Vec<Edge>, &u32)| {
            let to_class = |edge: &Edge| Edge { to: classes[edge.to as usize], ..*edge };
            let mut edges: Vec<Edge> = edges.iter().map(to_class).collect();
            edges.sort_unstable();
            edges.dedup();
            signatures.id((class, edges))
        };
        let refined: Vec<u32> = edges.iter().zip(&classes).map(signature).collect();
        if refined == classes {
            return signatures.items().iter().map(|(_, edges)| edges.clone()).collect();
        }
        classes = refined;
    }
    edges
}
