//! The shape of a program as a whole.

use serde::{Deserialize, Serialize};
use slicecheck_sdk::facts::Facts;
use slicecheck_sdk::ir::{Op, Program, Scope, Source, Symbol};

use super::Profile;
use super::counters::locations_in_loops;
use crate::program::graph::CallGraph;

/// Fewer guards than this make no cascade.
const MIN_ECA_CONDITIONS: usize = 10;

/// The shape of a program as a whole.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Traits {
    /// Whether it is an event-condition-action system: one endless loop that reads an input and
    /// runs a cascade of guarded assignments.
    pub is_eca: bool,
    /// Whether any function is recursive.
    pub is_recursive: bool,
    /// The number of loops.
    pub loops: usize,
    /// The number of functions.
    pub functions: usize,
    /// The number of edges.
    pub edges: usize,
    /// The number of variables.
    pub variables: usize,
}

impl Traits {
    pub(in crate::program) fn new(
        program: &Program,
        facts: &Facts,
        calls: &CallGraph,
        profile: &Profile,
    ) -> Self {
        // A location that only leads back to itself is a way to stop, not a loop.
        let stops =
            program.edges.iter().filter(|edge| edge.from == edge.to && edge.op == Op::Skip).count();
        let loops = facts.loop_heads.iter().count() - stops;
        Traits {
            is_eca: loops == 1
                && reads_one_input_a_round(program)
                && guards_read_state_and_input(program, profile),
            is_recursive: !calls.recursive.is_empty(),
            loops,
            functions: calls.bottom_up().count(),
            edges: program.edges.len(),
            variables: program.variables.len(),
        }
    }
}

fn reads_one_input_a_round(program: &Program) -> bool {
    let in_loop = locations_in_loops(program);
    let inputs = program
        .edges
        .iter()
        .filter(|edge| matches!(edge.op, Op::Havoc { source: Source::Input, .. }));
    let inputs: Vec<bool> = inputs.map(|edge| in_loop.contains(edge.from.index())).collect();
    // `scanf` yields its status beside the value.
    matches!(inputs[..], [true] | [true, true])
}

fn guards_read_state_and_input(program: &Program, profile: &Profile) -> bool {
    let (mut conditions, mut on_state, mut on_others) = (0, 0, 0);
    for edge in &program.edges {
        let Op::Assume { condition, holds: true } = edge.op else { continue };
        conditions += 1;
        program.for_each_variable(condition, |variable| match program[variable].scope {
            Scope::Global => on_state += 1,
            Scope::Local(_) => {
                on_others += usize::from(!profile.usage(Symbol::Variable(variable)).is_input)
            }
        });
    }
    conditions >= MIN_ECA_CONDITIONS && on_state * 3 >= conditions && on_others * 5 <= conditions
}
