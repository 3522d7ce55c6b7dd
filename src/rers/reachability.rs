//! The reachability track: numbered errors, which are the targets of one ordinary job.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use slicecheck_sdk::ir::{Source, Target};

use super::{Answer, Remainder, Spelled, list, stuck};
use crate::engine::{Counterexample, Finding, Verdict};
use crate::input::InputError;
use crate::pipeline::{Job, Progress};

/// The number in `error_7:`, `__VERIFIER_error(7)` or `reach_error_7()`.
fn number(target: &Target) -> Option<u32> {
    let in_call = || {
        let (function, arguments) = target.description.split_once('(')?;
        let argument = arguments.strip_suffix(')')?.trim();
        (if argument.is_empty() { function.rsplit_once('_')?.1 } else { argument })
            .trim()
            .parse()
            .ok()
    };
    let label = target.description.strip_suffix(':').unwrap_or(&target.label);
    label.strip_prefix("error_").and_then(|digits| digits.parse().ok()).or_else(in_call)
}

/// Answers the errors of a problem that are not `known`, each as soon as it is settled.
pub fn answer_errors(
    mut job: Job,
    known: BTreeSet<u32>,
    mut observe: impl FnMut(Result<Answer, &Progress>),
) -> Result<Remainder, InputError> {
    let (file, skipped) = (job.task().name.clone(), known.clone());
    job.skips = Box::new(move |target| number(target).is_none_or(|id| skipped.contains(&id)));
    // An error may stand in several places, and is unreachable only if all of them are.
    let mut places: BTreeMap<u32, usize> = BTreeMap::new();
    let mut questions = None;
    // The rows of a problem that seems stuck wait until an error shows that it is not.
    let mut withheld: Option<Vec<Answer>> = None;
    let job = Arc::new(job);
    let analysis = job.run(|progress| {
        if let Progress::Translated(translation) = &progress {
            let numbers = translation.prepared.program.targets.iter().filter_map(number);
            numbers.for_each(|id| *places.entry(id).or_default() += 1);
            questions = Some(places.len());
            places.retain(|id, _| !known.contains(id));
            withheld = stuck::is_stuck(&translation.prepared).then(Vec::new);
        }
        let Progress::Settled(translation, target, finding) = progress else {
            return observe(Err(&progress));
        };
        let Some(id) = number(&translation.prepared.program[target]) else { return };
        let trace = match (places.get_mut(&id), finding) {
            (Some(_), Finding::Reachable(execution)) => Some(inputs(execution)),
            (Some(1), Finding::Unreachable) => None,
            (Some(open), Finding::Unreachable) => return *open -= 1,
            _ => return,
        };
        places.remove(&id);
        let answer = Answer { id, value: trace.is_some(), trace };
        match &mut withheld {
            Some(rows) if !answer.value => rows.push(answer),
            _ => {
                withheld.take().into_iter().flatten().chain([answer]).for_each(|it| observe(Ok(it)))
            }
        }
    })?;
    if questions == Some(0) {
        let forms = "`error_7:`, `__VERIFIER_error(7)` or `reach_error_7()`";
        return Err(InputError::in_file(file, format!("no numbered error, such as {forms}")));
    }
    if withheld.is_some() {
        return Ok(Remainder { questions, reason: Some(stuck::REASON.to_owned()), oddity: None });
    }
    let reason = analysis.outcome.findings.iter().find_map(|finding| match finding {
        Finding::Open(reason) => Some(reason.message.clone()),
        _ => None,
    });
    let is_harmless = known.is_empty() && analysis.outcome.verdict() == Verdict::True;
    Ok(Remainder { questions, reason, oddity: is_harmless.then_some("no error is reachable") })
}

fn inputs(execution: &Counterexample) -> String {
    let inputs = execution.inputs.iter().filter(|input| input.source == Source::Input);
    list(inputs.map(|input| Spelled(input.ty.sign_extend(input.value) as i32)))
}
