//! Strongly connected components, by Tarjan's algorithm without recursion.

const UNSEEN: u32 = u32::MAX;
const FINISHED: u32 = u32::MAX - 1;

/// Finds components in graphs over the same nodes, again and again, at a cost that depends only on
/// the nodes visited.
pub(crate) struct Components {
    /// A node's place on the stack of open nodes.
    place: Vec<u32>,
}

impl Components {
    pub fn new(nodes: usize) -> Self {
        Components { place: vec![UNSEEN; nodes] }
    }

    /// Calls `found` on each component that `roots` reach, after all those that it reaches. The
    /// node through which a component was entered comes first in it.
    pub fn search<Successors: Iterator<Item = usize>>(
        &mut self,
        roots: impl IntoIterator<Item = usize>,
        successors: impl Fn(usize) -> Successors,
        mut found: impl FnMut(&[usize]),
    ) {
        let mut open: Vec<usize> = Vec::new();
        let mut visited: Vec<usize> = Vec::new();
        // Each with the lowest place that it is known to reach.
        let mut descent: Vec<(usize, u32, Successors)> = Vec::new();
        for root in roots {
            let mut next = (self.place[root] == UNSEEN).then_some(root);
            loop {
                if let Some(node) = next.take() {
                    self.place[node] = open.len() as u32;
                    descent.push((node, self.place[node], successors(node)));
                    open.push(node);
                    visited.push(node);
                }
                let Some((node, lowest, pending)) = descent.last_mut() else { break };
                match pending.next() {
                    Some(successor) if self.place[successor] == UNSEEN => next = Some(successor),
                    Some(successor) => *lowest = self.place[successor].min(*lowest),
                    None => {
                        let (place, lowest) = (self.place[*node], *lowest);
                        descent.pop();
                        if lowest == place {
                            found(&open[place as usize..]);
                            open.drain(place as usize..)
                                .for_each(|node| self.place[node] = FINISHED);
                        } else if let Some((_, parent, _)) = descent.last_mut() {
                            *parent = lowest.min(*parent);
                        }
                    }
                }
            }
        }
        visited.into_iter().for_each(|node| self.place[node] = UNSEEN);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn components_come_after_those_that_they_reach() {
        let graph: [&[usize]; 6] = [&[1], &[2, 4], &[3], &[1], &[4], &[0]];
        let mut components = Components::new(graph.len());
        for _ in 0..2 {
            let mut found = Vec::new();
            components.search([0], |node| graph[node].iter().copied(), |c| found.push(c.to_vec()));
            assert_eq!(found, [vec![4], vec![1, 2, 3], vec![0]]);
        }
    }
}
