//! A counterexample for people: the inputs, the lines of source that matter, and the call stack.

use std::collections::HashMap;
use std::path::Path;

use super::text::{Detail, counted};
use super::{Counterexample, Place, Step};
use crate::input;

const SHOWN_INPUTS: usize = 40;
const SHOWN_LINES: usize = 30;
const SHOWN_CALLS: usize = 20;
/// Of a longer line of source, this many characters from the step on are shown.
const WIDEST_SOURCE: usize = 72;
const DEEPEST_INDENT: usize = 8;

/// The lines of source files, read when they are first needed.
#[derive(Default)]
pub(super) struct Sources(HashMap<String, Vec<String>>);

impl Sources {
    fn excerpt(&mut self, place: &Place) -> Option<String> {
        let lines = self.0.entry(place.file.clone()).or_insert_with(|| {
            let text = input::read_text(Path::new(&place.file)).unwrap_or_default();
            text.lines().map(|line| line.replace('\t', " ")).collect()
        });
        let line = lines.get(place.line as usize - 1)?;
        if line.trim().chars().nth(WIDEST_SOURCE).is_none() {
            return Some(line.trim().to_owned());
        }
        let mut rest = line.trim_end().chars().skip(place.column.saturating_sub(1) as usize);
        let shown: String = rest.by_ref().take(WIDEST_SOURCE).collect();
        Some(format!("…{shown}{}", if rest.next().is_some() { "…" } else { "" }))
    }
}

/// Consecutive steps on one line of source, as one.
pub(super) struct Visit<'c> {
    pub step: &'c Step,
    /// The outcomes of its conditions, and the values that it has written.
    pub effects: Vec<String>,
}

/// The visits that have source text.
pub(super) fn visits(counterexample: &Counterexample, detail: Detail) -> Vec<Visit<'_>> {
    let is_same = |a: &Step, b: &Step| {
        // Going back within a line starts another round of a loop.
        let is_new_round = b.is_branch && b.place.column < a.place.column;
        (&a.place.file, a.place.line, a.depth) == (&b.place.file, b.place.line, b.depth)
            && !is_new_round
    };
    let effects = |step: &Step| {
        let values = step.values.iter().map(|(name, value)| format!("{name} = {value}"));
        values.chain(step.is_branch.then(|| step.operation.clone())).collect::<Vec<_>>()
    };
    let mut visits = Vec::new();
    for steps in counterexample.trace.chunk_by(is_same).filter(|steps| steps[0].place.line > 0) {
        if let Some(step) = steps.iter().find(|step| step.matters || detail == Detail::Full) {
            let mut effects: Vec<String> = steps.iter().flat_map(effects).collect();
            effects.dedup();
            visits.push(Visit { step, effects });
        }
    }
    visits
}

pub(super) fn lines(found: &Counterexample, detail: Detail, sources: &mut Sources) -> Vec<String> {
    let limit = |most| if detail == Detail::Full { usize::MAX } else { most };
    let inputs = found.inputs.iter().map(|input| match input.place.line {
        0 => format!("{} = {}", input.origin, input.value),
        _ => format!("{}: {} = {}", input.place, input.origin, input.value),
    });
    let mut lines = section("inputs", inputs, limit(SHOWN_INPUTS));

    let visits = visits(found, detail);
    let shown = &visits[visits.len().saturating_sub(limit(SHOWN_LINES))..];
    let title = match (detail, found.omitted_steps, visits.len() - shown.len()) {
        (Detail::Full, 0, _) => "steps".to_owned(),
        (Detail::Full, earlier, _) => format!("steps, after {earlier} that were not kept"),
        (_, 0, 0) => "steps that matter".to_owned(),
        _ => format!(
            "the last {} that matter (--full-trace shows more)",
            counted(shown.len(), "step")
        ),
    };
    lines.extend(section(&title, steps(shown, sources).into_iter(), usize::MAX));

    let calls = found.stack.iter().map(|frame| format!("{}: in {}", frame.place, frame.function));
    if found.stack.len() > 1 {
        lines.extend(section("call stack", calls, limit(SHOWN_CALLS)));
    }
    lines
}

/// Calls indent the source, and the effects stand beside it like a comment.
fn steps(visits: &[Visit], sources: &mut Sources) -> Vec<String> {
    let top = visits.iter().map(|visit| visit.step.depth).min().unwrap_or(0);
    let width =
        visits.iter().map(|visit| visit.step.place.to_string().len()).max().unwrap_or(0) + 1;
    let line = |Visit { step, effects }: &Visit| {
        let indent = "  ".repeat(((step.depth - top) as usize).min(DEEPEST_INDENT));
        let source = sources.excerpt(&step.place).unwrap_or_else(|| step.operation.clone());
        let text = format!("{:width$} {:44}", format!("{}:", step.place), indent + source.as_str());
        match effects.is_empty() {
            true => text.trim_end().to_owned(),
            false => format!("{text}  // {}", effects.join(", ")),
        }
    };
    visits.iter().map(line).collect()
}

fn section(title: &str, items: impl ExactSizeIterator<Item = String>, most: usize) -> Vec<String> {
    let count = items.len();
    let rest = (count > most).then(|| format!("and {} more", count - most));
    let items = items.take(most).chain(rest).map(|item| format!("    {item}"));
    (count > 0).then(|| format!("  {title}:")).into_iter().chain(items).collect()
}
