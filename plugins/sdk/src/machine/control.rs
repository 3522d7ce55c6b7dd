//! What can happen at each location, worked out once for a program.

use crate::ir::{EdgeId, ExprId, Op, Program, Scope, VariableId};
use crate::list::Rows;

/// The ways on from a location.
#[derive(Clone, Copy)]
pub(super) enum Fork {
    /// One edge.
    Only(EdgeId),
    /// The two outcomes of one condition, the failing one first.
    Branch(ExprId, [EdgeId; 2]),
    /// Any other number of edges.
    Several,
    /// The return to the caller.
    Exit,
}

pub(super) struct Control {
    /// By location.
    pub forks: Vec<Fork>,
    /// By location.
    pub outgoing: Rows<EdgeId>,
    /// By function.
    pub locals: Rows<VariableId>,
}

impl Control {
    pub fn new(program: &Program) -> Self {
        let edges = program.edge_ids().map(|edge| (program[edge].from.index(), edge));
        let outgoing = Rows::group(program.locations.len(), edges);
        let locals = program.variable_ids().filter_map(|variable| match program[variable].scope {
            Scope::Local(function) => Some((function.index(), variable)),
            Scope::Global => None,
        });
        let locals = Rows::group(program.functions.len(), locals);
        let fork = |location| fork(program, outgoing.row(location));
        let mut forks: Vec<Fork> = (0..program.locations.len()).map(fork).collect();
        for function in &program.functions {
            forks[function.exit.index()] = Fork::Exit;
        }
        Control { forks, outgoing, locals }
    }
}

fn fork(program: &Program, edges: &[EdgeId]) -> Fork {
    match *edges {
        [only] => Fork::Only(only),
        [a, b] => match (&program[a].op, &program[b].op) {
            (&Op::Assume { condition, holds }, other)
                if *other == Op::Assume { condition, holds: !holds } =>
            {
                Fork::Branch(condition, if holds { [b, a] } else { [a, b] })
            }
            _ => Fork::Several,
        },
        _ => Fork::Several,
    }
}
