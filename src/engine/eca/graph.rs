//! A finite graph of which every execution of a system is a path.

use super::store::Store;
use super::system::{Ending, Outputs, Runner, System};
use crate::engine::pace::{Pace, Stop};

/// By node: the steps that start there. Executions start at node 0.
#[derive(Default)]
pub(crate) struct Graph(pub Vec<Vec<Transition>>);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Transition {
    pub letter: usize,
    pub outputs: Outputs,
    pub ending: Ending,
    /// Where it leads if the execution goes on; otherwise where it started.
    pub to: usize,
    /// Whether it assigns anything to the state.
    pub assigns: bool,
    /// Whether every state of the node takes it, given the letter.
    pub is_certain: bool,
}

impl Graph {
    /// The graph of the concrete states, if there are no more than `states`.
    pub fn exact(system: &System, states: usize, pace: &Pace) -> Result<Option<Graph>, Stop> {
        let (mut store, mut runner, mut nodes) =
            (Store::default(), Runner::new(system), Vec::new());
        let mut state = system.initial().to_vec();
        store.insert(&state, 0, 0);
        while nodes.len() < store.len() && store.len() <= states {
            pace.proceed()?;
            let node = nodes.len() as u32;
            store.unpack(node, &mut state);
            let transition = |letter| {
                runner.set_state(&state);
                let (ending, trail) = runner.step(letter);
                let to = if ending == Ending::Next {
                    store.insert(runner.state(), node, letter).0
                } else {
                    node
                };
                let (outputs, assigns) = (runner.outputs.clone(), !trail.is_empty());
                Transition { letter, outputs, ending, to: to as usize, assigns, is_certain: true }
            };
            nodes.push((0..system.letters.len()).map(transition).collect());
        }
        Ok((nodes.len() == store.len()).then_some(Graph(nodes)))
    }

    pub fn endings(&self) -> impl Iterator<Item = Ending> {
        self.0.iter().flatten().map(|transition| transition.ending)
    }

    /// By node: whether a path from it can end in a way that is wanted.
    pub fn leads_to(&self, is_wanted: impl Fn(Ending) -> bool) -> Vec<bool> {
        let mut sources = vec![Vec::new(); self.0.len()];
        let mut pending = Vec::new();
        for (node, transitions) in self.0.iter().enumerate() {
            transitions.iter().for_each(|transition| sources[transition.to].push(node));
            pending.extend(transitions.iter().any(|it| is_wanted(it.ending)).then_some(node));
        }
        let mut leads = vec![false; self.0.len()];
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut leads[node], true) {
                pending.append(&mut sources[node]);
            }
        }
        leads
    }
}
