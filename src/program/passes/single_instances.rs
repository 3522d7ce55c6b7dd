//! Makes ordinary objects of the allocation sites that have at most one instance, so that formulas
//! can name them.

use slicecheck_sdk::facts::BitSet;
use slicecheck_sdk::ir::{EdgeId, Op, Program, Source, Storage, Type};

use crate::program::Builder;
use crate::program::components::Components;
use crate::program::graph::{self, CallGraph};

/// `None` if no site has one instance of a fixed size.
pub(in crate::program) fn name_single_instances(program: &Program) -> Option<Program> {
    let taken_once = edges_taken_at_most_once(program);
    let mut sites: Vec<Vec<EdgeId>> = vec![Vec::new(); program.objects.len()];
    for edge in program.edge_ids() {
        if let Op::Allocate { object, .. } = program[edge].op {
            sites[object.index()].push(edge);
        }
    }
    let (mut builder, mut has_any) = (Builder::new(program.clone()), false);
    for edges in sites {
        if let [edge] = edges[..]
            && taken_once.contains(edge.index())
            && let Op::Allocate { variable, object, size } = program[edge].op
            && let Some(bytes @ 1..=0xf_ffff) = program.constant(size)
        {
            (builder[object].storage, builder[object].size) = (Storage::Static, bytes as u64);
            let to = builder.address(object);
            let contents = match program[object].zeroed {
                true => Op::Fill { to, byte: builder.number(Type::BYTE, 0), size },
                false => Op::Scramble { to, size, source: Source::Uninitialised },
            };
            builder.replace(edge, vec![contents, Op::Assign { variable, value: to }]);
            has_any = true;
        }
    }
    has_any.then(|| builder.finish())
}

fn edges_taken_at_most_once(program: &Program) -> BitSet {
    let (calls, outgoing) = (CallGraph::new(program), graph::outgoing(program));
    let (mut components, mut once) = (Components::new(program.locations.len()), BitSet::default());
    // By function: how often it is entered, where 2 stands for any more. Callers come first.
    let mut entries = vec![0_u32; program.functions.len()];
    for function in calls.bottom_up().rev() {
        let repeats = entries[function.index()] > 1 || calls.recursive.contains(function.index());
        let successors = |at| outgoing.row(at).iter().map(|&edge| program[edge].to.index());
        components.search([program[function].entry.index()], successors, |component| {
            for &edge in component.iter().flat_map(|&at| outgoing.row(at)) {
                let repeats =
                    repeats || component.len() > 1 || program[edge].to == program[edge].from;
                if !repeats {
                    once.insert(edge.index());
                }
                if let Op::Call { function, .. } = program[edge].op {
                    entries[function.index()] += 1 + u32::from(repeats);
                }
            }
        });
    }
    once
}
