//! Solves the constraints in waves. Each wave works out the flows that loads, stores and calls make
//! under the current sets, and then carries the sets along all flows in topological order.

use rustc_hash::FxHashMap;
use slicecheck_sdk::facts::BitSet;
use slicecheck_sdk::list::Rows;

use super::constraints::{Constraints, Node, Use};
use super::is_writable;
use super::sets::{SetId, Sets};
use crate::program::components::Components;

struct Solver<'c, 'p> {
    constraints: &'c mut Constraints<'p>,
    sets: Sets,
    /// By node.
    set_of: Vec<SetId>,
    /// By use: the set that it was last applied to.
    applied: Vec<SetId>,
}

/// The least solution, by node.
pub(super) fn solve(constraints: &mut Constraints) -> (Sets, Vec<SetId>) {
    let set_of = vec![SetId::default(); constraints.nodes as usize];
    let applied = vec![SetId::default(); constraints.uses.len()];
    let mut solver = Solver { constraints, sets: Sets::new(), set_of, applied };
    for (node, object) in std::mem::take(&mut solver.constraints.seeds) {
        let mut set = solver.sets[solver.set_of[node as usize]].clone();
        set.insert(object);
        solver.set_of[node as usize] = solver.sets.intern(set);
    }
    solver.propagate(Accesses::default());
    while solver.apply_uses() || solver.admit_unrelated_calls() {
        solver.propagate(solver.accesses());
    }
    (solver.sets, solver.set_of)
}

/// The flows of one wave through memory. All loads through one set of pointees share a hub, and so
/// do all stores, which keeps them from multiplying with the objects.
#[derive(Default)]
struct Accesses {
    hubs: usize,
    flows: Vec<(Node, Node)>,
}

impl Solver<'_, '_> {
    /// Adds the flows of calls and escapes that are new. Says whether any used set has grown.
    fn apply_uses(&mut self) -> bool {
        let mut has_grown = false;
        for (index, applied) in self.applied.iter_mut().enumerate() {
            let (node, usage) = self.constraints.uses[index];
            let new = self.set_of[node as usize];
            let old = std::mem::replace(applied, new);
            if new == old {
                continue;
            }
            has_grown = true;
            let news = self.sets[new].iter().filter(|&object| !self.sets[old].contains(object));
            match usage {
                Use::Call(edge) => news.for_each(|object| self.constraints.call(edge, object)),
                Use::Escape => news.for_each(|object| self.constraints.escape(object)),
                Use::LoadInto(_) | Use::StoreFrom(_) => {}
            }
        }
        has_grown
    }

    /// Only outside memory is assumed to keep function types apart, so a call whose function can't
    /// have come through there is made whatever its type. Says whether there was one.
    fn admit_unrelated_calls(&mut self) -> bool {
        let outside = self.constraints.outside();
        let holds = |node: Node, object| self.sets[self.set_of[node as usize]].contains(object);
        let stored_outside = self.constraints.contents(outside);
        let calls = &mut self.constraints.unrelated_calls;
        let admitted: Vec<_> = calls
            .extract_if(.., |it| !holds(it.pointer, outside) || !holds(stored_outside, it.object))
            .collect();
        let has_any = !admitted.is_empty();
        admitted.into_iter().for_each(|call| self.constraints.admit(call));
        has_any
    }

    fn accesses(&self) -> Accesses {
        let Constraints { program, uses, nodes, .. } = &*self.constraints;
        let contents = |object| self.constraints.contents(object);
        let writable: BitSet =
            (0..=program.objects.len()).filter(|&object| is_writable(program, object)).collect();
        let (mut flows, mut hubs) = (Vec::new(), FxHashMap::<(SetId, bool), Node>::default());
        for (&(_, usage), &set) in uses.iter().zip(&self.applied) {
            let (is_load, value) = match usage {
                _ if set == SetId::default() => continue,
                Use::LoadInto(value) => (true, value),
                Use::StoreFrom(value) => (false, value),
                Use::Call(_) | Use::Escape => continue,
            };
            let oriented = |memory, value| if is_load { (memory, value) } else { (value, memory) };
            // What is constant and holds no address by now never will.
            let matters = |&object: &usize| {
                writable.contains(object)
                    || (is_load && self.set_of[contents(object) as usize] != SetId::default())
            };
            let fresh = nodes + hubs.len() as Node;
            let hub = *hubs.entry((set, is_load)).or_insert_with(|| {
                let objects = self.sets[set].iter().filter(matters);
                flows.extend(objects.map(|object| oriented(contents(object), fresh)));
                fresh
            });
            flows.push(oriented(hub, value));
        }
        Accesses { hubs: hubs.len(), flows }
    }

    fn propagate(&mut self, accesses: Accesses) {
        let lasting = self.set_of.len();
        let nodes = lasting + accesses.hubs;
        self.set_of.resize(nodes, SetId::default());
        let flows = self.constraints.flows.iter().chain(&accesses.flows);
        let sources = Rows::group(nodes, flows.map(|&(from, to)| (to as usize, from)));
        let sources_of = |node: usize| sources.row(node).iter().map(|&source| source as usize);
        let roots = (0..nodes).filter(|&node| !sources.row(node).is_empty());
        let mut parts = Vec::new();
        Components::new(nodes).search(roots, sources_of, |members| {
            for &member in members {
                parts.extend(sources_of(member).chain([member]).map(|node| self.set_of[node]));
            }
            let union = self.sets.unite(&mut parts);
            members.iter().for_each(|&member| self.set_of[member] = union);
        });
        self.set_of.truncate(lasting);
    }
}
