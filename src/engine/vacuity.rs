//! Notices a proof that holds only because assumptions cut off every execution.

use std::time::Duration;

use slicecheck_sdk::ir::{Edge, LocationId, Op, Program, Target, TargetId};
use slicecheck_sdk::machine::{Halt, Machine};

use super::{Control, Plan, Run, Verdict, portfolio};
use crate::program::{Builder, Prepared, prepare};

/// A warning is not worth a long wait.
const TIME_LIMIT: Duration = Duration::from_secs(1);
/// A few plain executions settle most cases without a second analysis.
const SAMPLE_INPUTS: [u128; 3] = [0, 1, 2];
const SAMPLE_STEPS: u64 = 100_000;

/// The warning for a run that has proved all its targets, if no execution gets to an end.
pub(super) fn warning(run: &Run) -> Option<String> {
    let Prepared { program, facts, .. } = run.prepared;
    let is_cut_off =
        |edge: &&Edge| matches!(edge.op, Op::Assume { .. }) && facts.outgoing(edge.from).len() == 1;
    let first_cut =
        program.edges.iter().find(is_cut_off).map(|edge| program.show_position(edge.position))?;
    if SAMPLE_INPUTS.iter().any(|&input| runs_to_an_end(run.prepared, input)) {
        return None;
    }
    let prepared = &prepare(with_ends_as_target(run.prepared));
    let control = &Control::new(Some(
        run.control.remaining().map_or(TIME_LIMIT, |left| TIME_LIMIT.min(left / 2)),
    ));
    let plan = &Plan { all_targets: false, exports: false, ..run.plan.clone() };
    let outcome =
        portfolio::settle(&Run { prepared, plan, control, reuse: None, emit: &|_| {}, ..*run });
    (outcome.verdict() == Verdict::True)
        .then(|| format!("no execution runs to its end: assumptions, such as the one at {first_cut}, cut them all off"))
}

/// Whether the execution in which every unknown value is `input` is not cut off.
fn runs_to_an_end(Prepared { program, facts, .. }: &Prepared, input: u128) -> bool {
    let mut machine = Machine::new(program);
    machine.run(SAMPLE_STEPS, &mut |_| input) != Some(Halt::Blocked)
        || facts.outgoing(machine.location()).is_empty()
}

/// The program with one target, which stands for every end of an execution but a failed assumption.
/// A loop that has no way out is such an end too.
fn with_ends_as_target(Prepared { program, facts, .. }: &Prepared) -> Program {
    let is_end = |&location: &LocationId| {
        let function = program[location].function;
        let returns = location == program[function].exit && function != program.start;
        facts.outgoing(location).is_empty() && !returns
    };
    let mut can_leave = vec![false; program.locations.len()];
    let mut pending: Vec<LocationId> =
        program.location_ids().filter(|&at| facts.outgoing(at).is_empty()).collect();
    while let Some(location) = pending.pop() {
        if !std::mem::replace(&mut can_leave[location.index()], true) {
            pending.extend(facts.incoming(location).iter().map(|&edge| program[edge].from));
        }
    }
    let is_endless = |edge: &Edge| edge.to <= edge.from && !can_leave[edge.to.index()];

    let mut builder = Builder::new(program.clone());
    builder.targets = vec![Target {
        description: "the end".into(),
        label: "".into(),
        position: Default::default(),
    }]
    .into();
    let reach = Op::Reach { target: TargetId(0) };
    for id in program.edge_ids() {
        let edge = &program[id];
        if matches!(edge.op, Op::Reach { .. }) {
            builder[id].op = reach.clone();
        } else if is_end(&edge.to) || is_endless(edge) {
            let end = builder.add_location(program[edge.from].function);
            builder[id].to = end;
            builder.append(end, reach.clone(), edge.position);
        }
    }
    builder.finish()
}
