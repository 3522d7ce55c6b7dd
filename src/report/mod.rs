//! Results as data that stands without the program, and their views, from text to witnesses.

mod advice;
mod c_text;
mod counterexample;
pub mod dot;
mod file;
mod harness;
mod html;
mod invariants;
mod json;
mod reporter;
mod sarif;
pub mod text;
mod timeline;
mod witness;

use std::fmt;

use serde::{Deserialize, Serialize};
use slicecheck_sdk::ir::{Position, Program, TargetId};

pub use file::write_file;
pub use harness::Harness;
pub use html::html;
pub use invariants::{Invariant, invariants};
pub use json::Line;
pub use reporter::{Format, Reporter};
pub use sarif::sarif;
pub use timeline::{Moment, Timeline};
pub use witness::{Violation, Witness};

use crate::engine::{self, Finding, Reason, Verdict};
use crate::pipeline::Analysis;
use crate::proof::Certificate;

/// The result of one task.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Report {
    /// The task's name.
    pub task: String,
    /// FALSE if any target is, else UNKNOWN if any target is, else TRUE.
    pub verdict: Verdict,
    /// Why the verdict is UNKNOWN.
    pub reason: Option<String>,
    /// The number of refinements.
    pub refinements: usize,
    /// The number of states stored.
    pub states: usize,
    /// The wall time.
    pub seconds: f64,
    /// Whether an earlier run's verdicts were kept, with no analysis.
    pub unchanged: bool,
    /// The result of each target.
    pub targets: Vec<Target>,
    /// What the proofs know about loops, if that was asked for.
    pub invariants: Vec<Invariant>,
    /// What the verdicts take for granted.
    pub assumptions: Vec<Assumption>,
    /// What casts doubt on the verdict's worth.
    pub warnings: Vec<String>,
    /// What the heuristic had to say.
    pub notes: Vec<String>,
}

/// A place in a source file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Place {
    /// The file.
    pub file: String,
    /// The line, from 1; 0 for code that has no source text.
    pub line: u32,
    /// The column, from 1.
    pub column: u32,
}

/// The result of one target.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Target {
    /// How the source has it.
    pub description: String,
    /// Where it stands.
    pub place: Place,
    /// Its verdict.
    pub verdict: Verdict,
    /// Why the verdict is UNKNOWN.
    pub reason: Option<String>,
    /// Why it is FALSE.
    pub counterexample: Option<Counterexample>,
    /// What became of its proof, if that was checked again.
    pub certificate: Option<Certificate>,
}

/// An execution that reaches a target.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Counterexample {
    /// The values that it takes from outside, in order.
    pub inputs: Vec<Input>,
    /// The number of steps before the first one in `trace`.
    pub omitted_steps: u64,
    /// Its steps, ending at the target.
    pub trace: Vec<Step>,
    /// The calls under way at its end, from the target outwards.
    pub stack: Vec<Frame>,
}

/// One function on the call stack.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Frame {
    /// Its name.
    pub function: String,
    /// Where it stands.
    pub place: Place,
}

/// One value that an execution takes from outside.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Input {
    /// The function or uninitialised variable that it comes from.
    pub origin: String,
    /// The value.
    pub value: String,
    /// Where it is taken.
    pub place: Place,
}

/// One step of an execution.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Step {
    /// Where it stands.
    pub place: Place,
    /// The function that it runs in.
    pub function: String,
    /// The number of calls under way.
    pub depth: u32,
    /// The operation.
    pub operation: String,
    /// What it wrote, as names and values.
    pub values: Vec<(String, String)>,
    /// Whether the operation is a condition that could have had another outcome.
    pub is_branch: bool,
    /// Whether it helps to explain why the target is reached.
    pub matters: bool,
}

/// Something that the verdicts take for granted.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Assumption {
    /// Its heading in `docs/assumptions.md`.
    pub id: String,
    /// One sentence that states it.
    pub statement: String,
    /// The functions or variables that it was applied to.
    pub subjects: Vec<String>,
    /// Where it was first needed.
    pub place: Place,
}

impl Report {
    /// The result of an analysis.
    pub fn new(task: &str, analysis: &Analysis) -> Report {
        let Analysis { translation, outcome, .. } = analysis;
        let mut report = Report {
            verdict: outcome.verdict(),
            reason: None,
            refinements: outcome.refinements,
            states: outcome.states,
            seconds: analysis.elapsed.as_micros() as f64 / 1e6,
            unchanged: analysis.is_unchanged,
            warnings: outcome.warnings.clone(),
            notes: analysis.notes.clone(),
            ..Report::unknown(task, String::new())
        };
        let program = translation.as_ref().map(|it| &it.prepared.program);
        if report.verdict == Verdict::Unknown {
            report.reason = outcome.findings.iter().find_map(|it| reason(program, it));
        }
        let Some((program, translation)) = program.zip(translation.as_ref()) else { return report };
        let findings = program.target_ids().zip(&outcome.findings);
        let target = |(id, finding)| Target {
            certificate: analysis.certificates.get(&id).cloned(),
            ..Target::new(program, id, finding)
        };
        report.targets = findings.map(target).collect();
        let assumption = |it: &crate::frontend::Assumption| Assumption {
            id: it.id.to_owned(),
            statement: it.statement.to_owned(),
            subjects: it.subjects.clone(),
            place: Place::new(program, it.position),
        };
        report.assumptions = translation.assumptions.iter().map(assumption).collect();
        if report.targets.is_empty() {
            report.warnings.push("the entry function leads to no assertion or other target".into());
        }
        report
    }

    /// The result of a task about which nothing was found out.
    pub fn unknown(task: &str, reason: String) -> Report {
        Report {
            task: task.to_owned(),
            verdict: Verdict::Unknown,
            reason: Some(reason),
            refinements: 0,
            states: 0,
            seconds: 0.0,
            unchanged: false,
            targets: Vec::new(),
            invariants: Vec::new(),
            assumptions: Vec::new(),
            warnings: Vec::new(),
            notes: Vec::new(),
        }
    }
}

fn reason(program: Option<&Program>, finding: &Finding) -> Option<String> {
    let Finding::Open(Reason { message, position }) = finding else { return None };
    Some(match program.zip(*position) {
        Some((program, position)) => format!("{message} (at {})", Place::new(program, position)),
        None => message.clone(),
    })
}

impl Target {
    /// A target of `program` with its finding.
    pub fn new(program: &Program, id: TargetId, finding: &Finding) -> Target {
        Target {
            description: program[id].description.to_string(),
            place: Place::new(program, program[id].position),
            verdict: finding.verdict(),
            reason: reason(Some(program), finding),
            certificate: None,
            counterexample: match finding {
                Finding::Reachable(execution) => Some(Counterexample::new(program, execution)),
                _ => None,
            },
        }
    }
}

impl Counterexample {
    fn new(program: &Program, execution: &engine::Counterexample) -> Counterexample {
        let input = |input: &engine::Input| Input {
            origin: input.origin.clone(),
            value: input.ty.show(input.value),
            place: Place::new(program, input.position),
        };
        let step = |step: &engine::TraceStep| Step {
            place: Place::new(program, step.position),
            function: step.function.clone(),
            depth: step.depth,
            operation: step.operation.clone(),
            values: step.values.clone(),
            is_branch: step.is_branch,
            matters: step.matters,
        };
        let frame = |(position, function): &(Position, String)| Frame {
            function: function.clone(),
            place: Place::new(program, *position),
        };
        Counterexample {
            inputs: execution.inputs.iter().map(input).collect(),
            omitted_steps: execution.omitted_steps,
            trace: execution.trace.iter().map(step).collect(),
            stack: execution.stack.iter().map(frame).collect(),
        }
    }
}

impl Place {
    fn new(program: &Program, Position { file, line, column }: Position) -> Place {
        let file = program.files.get(file.index()).map(ToString::to_string).unwrap_or_default();
        Place { file, line, column }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}:{}:{}", self.file, self.line, self.column)
    }
}
