//! Results for people. Lines about a place start with `file:line:col:`, which editors understand.

use std::borrow::Cow;

use super::advice::advice;
use super::counterexample::{self, Sources};
use super::{Assumption, Invariant, Report, Target};
use crate::engine::Verdict;
use crate::input::InputError;
use crate::proof::Certificate;

const SHOWN_SUBJECTS: usize = 5;
/// With more targets than this, those that hold are only counted.
const SHOWN_PROOFS: usize = 20;

/// How much of a counterexample is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    /// The last of the steps that matter.
    Brief,
    /// All that was kept.
    Full,
}

/// `text` with its control characters spelled out, so that it can't steer a terminal.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(char::is_control) {
        return text.into();
    }
    let spell = |it: char| if it.is_control() { it.escape_default().collect() } else { vec![it] };
    text.chars().flat_map(spell).collect::<String>().into()
}

/// `text` as character data of XML or HTML.
pub fn markup(text: &str) -> String {
    printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

/// TRUE, FALSE or UNKNOWN.
pub fn verdict(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::True => "TRUE",
        Verdict::Unknown => "UNKNOWN",
        Verdict::False => "FALSE",
    }
}

/// A number with its noun, as in "1 state" and "2 states".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The whole result, ending in its summary.
pub fn report(report: &Report) -> Vec<String> {
    report_in(report, Detail::Brief)
}

pub(super) fn report_in(report: &Report, detail: Detail) -> Vec<String> {
    let (mut lines, mut sources) = (Vec::new(), Sources::default());
    for target in &report.targets {
        if target.verdict != Verdict::True || report.targets.len() <= SHOWN_PROOFS {
            lines.push(target_line(target));
        }
        if let Some(found) = &target.counterexample {
            lines.extend(counterexample::lines(found, detail, &mut sources));
        }
    }
    let invariant = |it: &Invariant| format!("{}: invariant: {}", it.place, it.expression);
    lines.extend(report.invariants.iter().map(invariant));
    lines.extend(certificates(&report.targets));
    lines.extend(report.assumptions.iter().map(assumption));
    lines.extend(remarks(report));
    lines
}

/// The failures of a result, its warnings and its summary.
pub fn brief(report: &Report) -> Vec<String> {
    let failed = report.targets.iter().filter(|target| target.verdict == Verdict::False);
    failed.map(target_line).chain(remarks(report)).collect()
}

fn remarks(report: &Report) -> impl Iterator<Item = String> {
    let notes = report.notes.iter().map(|note| format!("note: {note}"));
    let warnings = report.warnings.iter().map(|warning| format!("warning: {warning}"));
    let help = advice(report).into_iter().map(|advice| format!("help: {advice}"));
    notes.chain(warnings).chain(help).chain([summary(report)])
}

/// What an analysis has done so far.
pub fn work(refinements: usize, states: usize) -> String {
    format!("{}, {}", counted(refinements, "refinement"), counted(states, "state"))
}

/// A fault in the user's input.
pub fn error(error: &InputError) -> String {
    InputError { message: format!("error: {}", error.message), ..error.clone() }.to_string()
}

/// One target's verdict.
pub fn target_line(Target { description, place, verdict, reason, .. }: &Target) -> String {
    match verdict {
        Verdict::True => format!("{place}: proved: {description}"),
        Verdict::False => format!("{place}: error: an execution fails at {description}"),
        Verdict::Unknown => {
            format!(
                "{place}: warning: undecided: {description}: {}",
                reason.as_deref().unwrap_or("")
            )
        }
    }
}

/// The task's verdict, and what it took.
fn summary(report: &Report) -> String {
    let reason = report.reason.as_ref().map(|reason| format!(": {reason}")).unwrap_or_default();
    let proved = report.targets.iter().filter(|target| target.verdict == Verdict::True).count();
    let work = if report.unchanged {
        "unchanged".to_owned()
    } else {
        work(report.refinements, report.states)
    };
    format!(
        "{}: {}{reason} ({proved} of {} proved, {work}, {:.2} s)",
        report.task,
        verdict(report.verdict),
        counted(report.targets.len(), "target"),
        report.seconds
    )
}

/// One line for all the targets with the same certificate.
fn certificates(targets: &[Target]) -> Vec<String> {
    let mut counts = std::collections::BTreeMap::<_, usize>::new();
    for certificate in targets.iter().flat_map(|target| &target.certificate) {
        *counts
            .entry(match certificate {
                Certificate::Accepted(way) => ("certified", way),
                Certificate::Unchecked(why) => ("could not certify", why),
                Certificate::Rejected(flaw) => ("REJECTED", flaw),
            })
            .or_default() += 1;
    }
    let line =
        |((status, detail), count)| format!("{status} {}: {detail}", counted(count, "proof"));
    counts.into_iter().map(line).collect()
}

fn assumption(Assumption { statement, subjects, .. }: &Assumption) -> String {
    let shown = subjects[..subjects.len().min(SHOWN_SUBJECTS)].join(", ");
    match subjects.len() {
        0 => format!("assumed: {statement}"),
        1..=SHOWN_SUBJECTS => format!("assumed: {statement} ({shown})"),
        all => format!("assumed: {statement} ({shown} and {} more)", all - SHOWN_SUBJECTS),
    }
}
