//! Handing the stored states over as plain data.

use rustc_hash::FxHashMap;

use super::Reach;
use super::graph::Parent;
use crate::engine::{AbstractState, Abstraction};

impl Reach<'_> {
    /// The states that are stored now. Their successors are all there only if links were kept.
    pub fn export(&mut self, is_complete: bool) -> Abstraction {
        let (mut formulas, mut known) = (Vec::new(), FxHashMap::default());
        let (mut states, mut indexes) = (Vec::new(), vec![None; self.graph.nodes.len()]);
        let mut links = self.graph.links.clone();
        for (id, node) in (0..).zip(&self.graph.nodes).filter(|(_, node)| !node.is_pruned) {
            let parts = self.product.members.iter_mut().zip(node.key.state).enumerate();
            let described = parts.map(|(domain, (member, part))| {
                *known.entry((domain, part)).or_insert_with(|| {
                    let mut formula = member.domain.describe(part);
                    formula.is_partial |= !member.describes;
                    formulas.push(formula);
                    formulas.len() as u32 - 1
                })
            });
            indexes[id as usize] = Some(states.len() as u32);
            states.push(AbstractState {
                activation: node.key.activation,
                location: node.key.location,
                formulas: described.collect(),
                successors: Vec::new(),
            });
            if let Parent::Call(from)
            | Parent::Region { from, .. }
            | Parent::Return { call: from, .. } = node.parent
            {
                links.push((from, id));
            }
        }
        links.sort_unstable();
        links.dedup();
        for (from, to) in links {
            if let Some(from) = indexes[from as usize] {
                states[from as usize].successors.extend(indexes[to as usize]);
            }
        }
        let domains = self.product.members.iter().map(|member| member.name.to_owned()).collect();
        Abstraction { prepared: self.prepared.clone(), domains, formulas, states, is_complete }
    }
}
