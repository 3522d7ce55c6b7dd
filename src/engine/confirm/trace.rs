//! Putting an execution into words.

use slicecheck_sdk::ir::{Edge, EdgeId, ExprKind, Op, Position, Program, Step, VariableId};
use slicecheck_sdk::machine::{Halt, Layout, Machine, Oracle, Place, Unknown};

use super::relevance::steps_that_matter;
use super::replay::STRIDE;
use crate::engine::pace::Pace;
use crate::engine::{Counterexample, Input, TraceStep, Via};
use crate::program::Prepared;

/// The trace of a longer execution keeps only its end.
const LONGEST_TRACE: u64 = 10_000;

/// Describes the execution that a machine has just made, in `steps` steps up to a `Reach` edge, by
/// making it again from the bare values. So those are known to suffice.
pub(super) fn describe(
    prepared: &Prepared,
    mut machine: Machine,
    answers: &[(Unknown, u128)],
    steps: u64,
    pace: &Pace,
) -> Option<Counterexample> {
    let program = &prepared.program;
    let inputs =
        answers.iter().map(|&(unknown, value)| input(prepared, machine.layout(), unknown, value));
    let omitted_steps = steps.saturating_sub(LONGEST_TRACE);
    let mut found =
        Counterexample { inputs: inputs.collect(), omitted_steps, ..Default::default() };
    let mut taken = Vec::new();
    let mut values = answers.iter().map(|answer| answer.1);
    let oracle = &mut |_| values.next().unwrap_or(0);
    machine.reset();
    for done in (0..omitted_steps).step_by(STRIDE as usize) {
        pace.proceed().ok()?;
        machine.run(STRIDE.min(omitted_steps - done), oracle);
    }
    for _ in omitted_steps..=steps {
        let next = prepared.facts.outgoing(machine.location()).first().copied();
        let stored = next.and_then(|edge| stored(program, &mut machine, &program[edge].op, oracle));
        let depth = machine.calls().len();
        let (step, is_last) = match machine.step(oracle) {
            Ok(step) => (step, false),
            Err(Halt::Reached(_)) => (Step::Take(next?), true),
            Err(_) => return None,
        };
        if program[step.edge()].op != Op::Skip {
            let mut described =
                trace_step(prepared, &machine, step, depth.min(machine.calls().len()));
            described.values.extend(stored);
            found.trace.push(described);
            taken.push(step);
        }
        if is_last {
            let matters = steps_that_matter(prepared, &taken);
            found.trace.iter_mut().zip(matters).for_each(|(step, it)| step.matters = it);
            found.stack = stack(program, &machine, step.edge());
            return Some(found);
        }
    }
    None
}

/// The innermost calls, without the code that runs before the entry and inside the C library.
fn stack(program: &Program, machine: &Machine, last: EdgeId) -> Vec<(Position, String)> {
    let edges = [last].into_iter().chain(machine.calls().rev()).map(|edge| &program[edge]);
    let is_source =
        |edge: &&Edge| edge.position.is_in_source() && program[edge.from].function != program.start;
    let frame =
        |edge: &Edge| (edge.position, program[program[edge.from].function].name.to_string());
    edges.filter(is_source).take(LONGEST_TRACE as usize).map(frame).collect()
}

/// The name and the value of what a `Store` is about to write.
fn stored(
    program: &Program,
    machine: &mut Machine,
    op: &Op,
    oracle: &mut impl Oracle,
) -> Option<(String, String)> {
    let Op::Store { address, value } = *op else { return None };
    // In the order in which the machine would ask for what is unknown.
    let (at, bits) = (machine.evaluate(address, oracle), machine.evaluate(value, oracle));
    Some((memory_name(program, machine.layout(), at as u64), program[value].ty.show(bits)))
}

fn trace_step(prepared: &Prepared, machine: &Machine, step: Step, depth: usize) -> TraceStep {
    let Prepared { program, facts, .. } = prepared;
    let edge = &program[step.edge()];
    let (operation, written) = match (step, &edge.op) {
        (Step::Take(_), Op::Call { function, .. }) => {
            (program.show_op(&edge.op), &*program[*function].parameters)
        }
        (Step::Return(_), Op::Call { function, results, .. }) => {
            (format!("return from {}", program[*function].name), &**results)
        }
        (_, op) => (program.show_op(op), op.written_variables()),
    };
    let value = |&id: &VariableId| {
        // Of the temporaries, those that hold what a function returns have names that people know.
        let is_result = matches!(edge.op, Op::Havoc { .. }) || matches!(step, Step::Return(_));
        (is_result || !program[id].temporary).then_some(())?;
        Some((program[id].name.to_string(), program[id].ty.show(machine.variable(id)?)))
    };
    TraceStep {
        position: edge.position,
        function: program[program[edge.from].function].name.to_string(),
        depth: depth as u32,
        operation,
        values: written.iter().filter_map(value).collect(),
        is_branch: matches!(edge.op, Op::Assume { .. }) && facts.outgoing(edge.from).len() > 1,
        matters: false,
    }
}

fn input(prepared: &Prepared, layout: &Layout, unknown: Unknown, value: u128) -> Input {
    let program = &prepared.program;
    let edge = &program[unknown.edge];
    let origin = match (unknown.place, &edge.op) {
        (Place::Havoc(_), Op::Havoc { origin, .. }) if !origin.is_empty() => origin.to_string(),
        (Place::Havoc(variable) | Place::Variable(variable), _) => {
            program[variable].name.to_string()
        }
        (Place::Memory(address), _) => memory_name(program, layout, address),
        (Place::Choice(_), _) => "choice of a branch".to_owned(),
    };
    let via = match unknown.place {
        Place::Havoc(variable) => Via::Result { receiver: receiver(prepared, edge, variable) },
        Place::Memory(address) if layout.instance_at(address).is_none() => Via::Outside(address),
        _ => Via::Variable,
    };
    Input { origin, source: unknown.source, position: edge.position, ty: unknown.ty, value, via }
}

/// The named variable that an edge sets, or that the next edge copies its temporary to.
fn receiver(
    Prepared { program, facts, .. }: &Prepared,
    edge: &Edge,
    set: VariableId,
) -> Option<String> {
    let receiver = match facts.outgoing(edge.to).first().map(|&next| &program[next].op) {
        Some(&Op::Assign { variable, value })
            if program[set].temporary && program[value].kind == ExprKind::Variable(set) =>
        {
            variable
        }
        _ => set,
    };
    (!program[receiver].temporary).then(|| program[receiver].name.to_string())
}

fn memory_name(program: &Program, layout: &Layout, address: u64) -> String {
    match layout.instance_at(address) {
        Some(instance) => program[instance.object].name_at(address - instance.start),
        None => format!("memory at {address:#x}"),
    }
}
