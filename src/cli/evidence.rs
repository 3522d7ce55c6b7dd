//! The options of `verify` that ask for evidence, and the files that they write.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use slicecheck_sdk::ir::TargetId;

use crate::engine::{Counterexample, Finding, Verdict};
use crate::input::{self, InputError};
use crate::pipeline::{Analysis, Job, Translation};
use crate::report::{
    self, Harness, Report, Reporter, Timeline, Violation, Witness, dot, write_file,
};
use crate::task::{Task, is_c_file, is_definition};

/// How the harnesses and witnesses of earlier runs start.
const OWN_BEGINNINGS: [&[u8]; 2] = [b"/* Leads ", b"- entry_type: "];

#[derive(clap::Args)]
#[command(next_help_heading = "Evidence")]
pub struct EvidenceOptions {
    /// Print every step of a counterexample, and not only those that matter
    #[arg(long)]
    pub full_trace: bool,
    /// Write a C file that leads the compiled program into its first failure
    #[arg(long, value_name = "FILE.c")]
    harness: Option<PathBuf>,
    /// Print the loop invariants of the proofs
    #[arg(long)]
    invariants: bool,
    /// Check each proof again, with independent code
    #[arg(long)]
    certify: bool,
    /// Write an SV-COMP witness: YAML 2.0, or GraphML 1.0 for a violation
    #[arg(long, value_name = "FILE.yml|FILE.graphml")]
    witness: Vec<PathBuf>,
    /// Write the results as SARIF 2.1.0
    #[arg(long, value_name = "FILE")]
    sarif: Option<PathBuf>,
    /// Write the results as one HTML page
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Write the control-flow automata as DOT
    #[arg(long, value_name = "FILE")]
    cfa: Option<PathBuf>,
    /// Write CEGAR's last abstract reachability graph as DOT
    #[arg(long, value_name = "FILE")]
    arg: Option<PathBuf>,
}

/// The text of a file, or why there is none.
type Content = Result<String, String>;

impl EvidenceOptions {
    /// Refuses, before any work is done, what could not be written or would destroy a source.
    pub fn check(&self, inputs: &[PathBuf]) -> Result<(), InputError> {
        let definitions = inputs.iter().filter(|path| is_definition(path)).count();
        let has_several = definitions + usize::from(inputs.iter().any(|it| is_c_file(it))) > 1;
        if let Some(path) = self.files_of_a_task().next().filter(|_| has_several) {
            return Err(InputError::in_file(
                path,
                "this file is for one task, but several are given",
            ));
        }
        for path in self.files_of_a_task().chain(&self.sarif).chain(&self.html) {
            let is_foreign = |text: Vec<u8>| {
                !text.is_empty() && !OWN_BEGINNINGS.iter().any(|it| text.starts_with(it))
            };
            if !Path::new(".").join(path.parent().unwrap_or(path)).is_dir() {
                return Err(InputError::in_file(
                    path,
                    "cannot write it: its folder does not exist",
                ));
            } else if (is_c_file(path) || is_definition(path))
                && input::read_bytes(path).is_ok_and(is_foreign)
            {
                return Err(InputError::in_file(
                    path,
                    "this is a source or a task, and is not overwritten",
                ));
            }
        }
        Ok(())
    }

    fn files_of_a_task(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.harness, &self.cfa, &self.arg].into_iter().flatten().chain(&self.witness)
    }

    fn wants_invariants(&self) -> bool {
        self.invariants || !self.witness.iter().all(|path| is_graphml(path))
    }

    /// Has a job keep what the evidence is made of.
    pub fn prepare(&self, job: &mut Job) {
        job.keeps_results = self.harness.is_some();
        if self.certify || self.wants_invariants() || self.arg.is_some() {
            job.export_abstractions();
        }
    }

    /// The report of a job that has run, with what was asked for about its proofs.
    pub fn report(&self, job: &Arc<Job>, analysis: &mut Analysis) -> Report {
        if self.certify {
            job.certify(analysis);
        }
        let is_witnessed = self.wants_invariants() && analysis.outcome.verdict() == Verdict::True;
        if self.invariants || self.arg.is_some() || is_witnessed {
            job.seek_abstractions(analysis);
        }
        let mut report = Report::new(&job.task().name, analysis);
        if self.invariants || is_witnessed {
            report.invariants = report::invariants(analysis);
        }
        if self.invariants && report.invariants.is_empty() {
            report.notes.push("no proof has a loop invariant that C can state".to_owned());
        }
        report
    }

    /// Writes the files about one task, and returns what went wrong.
    pub fn write(
        &self,
        task: &Task,
        analysis: &Analysis,
        report: &Report,
        out: &Reporter,
    ) -> Vec<InputError> {
        let translation =
            || analysis.translation.as_deref().ok_or("the program was not translated");
        let mut files: Vec<(&PathBuf, Content)> = Vec::new();
        let harness = |path| {
            let failure = first_failure(analysis).ok_or("no execution is known to fail")?;
            let Harness { text, uncontrolled } = Harness::new(task, translation()?, failure, path);
            if !uncontrolled.is_empty() {
                let names = uncontrolled[..uncontrolled.len().min(10)].join(", ");
                let doubt =
                    format!("the failure may depend on data that no harness can set: {names}");
                out.warning(Some(&task.name), &doubt);
            }
            Ok(text)
        };
        files.extend(self.harness.iter().map(|path| (path, harness(path))));
        let witness = |path| witness(task, translation()?, analysis, report, is_graphml(path));
        files.extend(self.witness.iter().map(|path| (path, witness(path))));
        let automata = || Ok(dot::control_flow(&translation()?.prepared));
        files.extend(self.cfa.iter().map(|path| (path, automata())));
        let graph = || {
            let last = analysis.abstractions.last().ok_or("CEGAR has settled no target")?;
            Ok(dot::reachability(last))
        };
        files.extend(self.arg.iter().map(|path| (path, graph())));

        let write = |(path, content): (&PathBuf, Content)| {
            let explain =
                |why: &String| out.remark(&format!("{} is not written: {why}", path.display()));
            write_file(path, &content.inspect_err(explain).ok()?).err()
        };
        files.into_iter().filter_map(write).collect()
    }

    /// Whether [`EvidenceOptions::write_all`] has any use for the reports.
    pub fn wants_reports(&self) -> bool {
        self.sarif.is_some() || self.html.is_some()
    }

    /// Writes the files about all tasks. `is_complete` says that none was refused.
    pub fn write_all(&self, tasks: &[(Report, Timeline)], is_complete: bool) -> Vec<InputError> {
        let reports: Vec<&Report> = tasks.iter().map(|task| &task.0).collect();
        let sarif = self.sarif.iter().map(|path| (path, report::sarif(&reports, is_complete)));
        let html = self.html.iter().map(|path| (path, report::html(tasks, is_complete)));
        sarif.chain(html).filter_map(|(path, text)| write_file(path, &text).err()).collect()
    }
}

fn is_graphml(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "graphml")
}

fn first_failure(analysis: &Analysis) -> Option<(TargetId, &Counterexample)> {
    analysis.outcome.findings.iter().enumerate().find_map(|(index, finding)| match finding {
        Finding::Reachable(execution) => Some((TargetId::new(index), &**execution)),
        _ => None,
    })
}

fn witness(
    task: &Task,
    translation: &Translation,
    analysis: &Analysis,
    report: &Report,
    is_graphml: bool,
) -> Content {
    let witness = Witness::new(task).map_err(|error| error.to_string())?;
    let program = &translation.prepared.program;
    match first_failure(analysis).map(|(target, it)| Violation::new(program, target, it)) {
        Some(violation) if is_graphml => Ok(witness.violation_graphml(&violation)),
        Some(violation) => Ok(witness.violation_yaml(&violation)),
        None if report.verdict == Verdict::Unknown => Err("the verdict is UNKNOWN".to_owned()),
        None if is_graphml => {
            Err("GraphML is for violations; a .yml file would get the proof".to_owned())
        }
        None => Ok(witness.correctness_yaml(&report.invariants)),
    }
}
