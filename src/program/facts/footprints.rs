//! What each function may read and write, with all that it calls.

use slicecheck_sdk::facts::{Facts, Footprint, FunctionFacts};
use slicecheck_sdk::ir::{ExprKind, Op, Program, Scope, Storage};

use crate::program::graph::CallGraph;

/// Fills in `functions` and `unchanging`, from the points-to facts.
pub(super) fn publish(program: &Program, calls: &CallGraph, facts: &mut Facts) {
    let mut functions = vec![FunctionFacts::default(); program.functions.len()];
    for variable in program.variable_ids() {
        if let Scope::Local(function) = program[variable].scope {
            functions[function.index()].locals.push(variable);
        }
    }
    for edge in &program.edges {
        add_operation(
            program,
            facts,
            &edge.op,
            &mut functions[program[edge.from].function.index()],
        );
    }
    for group in &calls.groups {
        let (mut touches, mut writes) = (Footprint::default(), Footprint::default());
        for function in group.iter().chain(group.iter().flat_map(|&caller| calls.callees(caller))) {
            touches.extend_from(&functions[function.index()].touches);
            writes.extend_from(&functions[function.index()].writes);
        }
        touches.extend_from(&writes);
        for member in group {
            let function = &mut functions[member.index()];
            (function.touches, function.writes) = (touches.clone(), writes.clone());
            function.recursive = calls.recursive.contains(member.index());
        }
    }
    let written = &functions[program.start.index()].writes.objects;
    let is_unchanging = |&index: &usize| {
        let object = &program.objects[index];
        object.storage == Storage::Static && (object.constant || !written.contains(index))
    };
    facts.unchanging = (0..program.objects.len()).filter(is_unchanging).collect();
    facts.functions = functions.into();
}

fn add_operation(program: &Program, facts: &Facts, op: &Op, function: &mut FunctionFacts) {
    let FunctionFacts { touches, writes, .. } = function;
    op.for_each_expr(|expr| {
        program.walk(expr, &mut |node| match program[node].kind {
            ExprKind::Variable(read) if program[read].scope == Scope::Global => {
                touches.variables.insert(read.index());
            }
            ExprKind::Load(address) => touches.add_pointees(facts.pointees(address)),
            _ => {}
        });
    });
    for written in
        op.written_variables().iter().filter(|&&written| program[written].scope == Scope::Global)
    {
        writes.variables.insert(written.index());
    }
    facts.add_written_memory(op, writes);
    if let Op::Copy { from, .. } = *op {
        touches.add_pointees(facts.pointees(from));
    }
}
