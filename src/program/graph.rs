//! Adjacency in the control-flow automata, and the call graph.

use slicecheck_sdk::facts::BitSet;
use slicecheck_sdk::ir::{EdgeId, FunctionId, Op, Program};
use slicecheck_sdk::list::Rows;

use super::components::Components;

/// By location: the edges that start there.
pub(super) fn outgoing(program: &Program) -> Rows<EdgeId> {
    let pairs = program.edge_ids().map(|edge| (program[edge].from.index(), edge));
    Rows::group(program.locations.len(), pairs)
}

/// By location: the edges that end there.
pub(super) fn incoming(program: &Program) -> Rows<EdgeId> {
    let pairs = program.edge_ids().map(|edge| (program[edge].to.index(), edge));
    Rows::group(program.locations.len(), pairs)
}

/// Who calls whom directly.
pub(super) struct CallGraph {
    callees: Rows<FunctionId>,
    /// The functions that the start reaches, in groups that call one another, callees first.
    pub groups: Vec<Vec<FunctionId>>,
    /// The functions that may be active twice at once.
    pub recursive: BitSet,
}

impl CallGraph {
    pub fn new(program: &Program) -> Self {
        let calls = program.edges.iter().filter_map(|edge| match edge.op {
            Op::Call { function, .. } => Some((program[edge.from].function.index(), function)),
            _ => None,
        });
        let callees = Rows::group(program.functions.len(), calls);
        let successors = |caller| callees.row(caller).iter().map(|callee| callee.index());
        let (mut groups, mut recursive) = (Vec::new(), BitSet::default());
        Components::new(program.functions.len()).search(
            [program.start.index()],
            successors,
            |group| {
                if group.len() > 1 || successors(group[0]).any(|callee| callee == group[0]) {
                    recursive.extend_from(&group.iter().copied().collect());
                }
                groups.push(group.iter().copied().map(FunctionId::new).collect());
            },
        );
        CallGraph { callees, groups, recursive }
    }

    /// One entry for each call in the function.
    pub fn callees(&self, caller: FunctionId) -> &[FunctionId] {
        self.callees.row(caller.index())
    }

    /// The functions that the start reaches; outside recursion, callees come before callers.
    pub fn bottom_up(&self) -> impl DoubleEndedIterator<Item = FunctionId> {
        self.groups.iter().flatten().copied()
    }
}
