//! The daemon's page as one file, with the results of a run inside it.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use serde_json::json;

use super::{Report, Timeline};
use crate::input;

/// Of the sources, only this many lines on each side of a step are kept.
const CONTEXT_LINES: u32 = 20;
const LONGEST_LINE: usize = 400;
/// The page may run only what it holds, and fetch nothing.
const POLICY: &str = "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; \
    img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'\">";
const SCRIPTS: [&str; 3] =
    [include_str!("page/views.js"), include_str!("page/frame.js"), include_str!("page/saved.js")];

/// The page for some tasks. `is_complete` says that no other was refused.
pub fn html(tasks: &[(Report, Timeline)], is_complete: bool) -> String {
    let faults = Vec::from_iter((!is_complete).then_some("Tasks with bad input are left out."));
    let data = json!({ "tasks": tasks, "faults": faults, "sources": sources(tasks) });
    // Without a `<`, no text can end its element.
    let data = data.to_string().replace('<', "\\u003c");
    let mut page = String::new();
    for line in include_str!("page/index.html").lines() {
        page += &match line.trim() {
            link if link.contains("style.css") => {
                format!("{POLICY}\n<style>\n{}</style>\n", include_str!("page/style.css"))
            }
            script if script.starts_with("<script") => String::new(),
            "</body>" => format!(
                "<script id=\"data\" type=\"application/json\">{data}</script>\n\
                 <script>\n{}</script>\n</body>\n",
                SCRIPTS.concat()
            ),
            _ => format!("{line}\n"),
        };
    }
    page
}

/// By file and number, the lines around the steps of counterexamples.
fn sources(tasks: &[(Report, Timeline)]) -> BTreeMap<&str, BTreeMap<u32, String>> {
    let targets = tasks.iter().flat_map(|(report, _)| &report.targets);
    let steps = targets.flat_map(|target| &target.counterexample).flat_map(|it| &it.trace);
    let mut visited = BTreeMap::<&str, BTreeSet<u32>>::new();
    for place in steps.map(|step| &step.place).filter(|place| place.line > 0) {
        visited.entry(&place.file).or_default().insert(place.line);
    }
    let excerpts = visited.into_iter().map(|(file, visited)| {
        let text = input::read_text(Path::new(file)).unwrap_or_default();
        let is_near = |&(number, _): &(u32, &str)| {
            visited
                .range(number.saturating_sub(CONTEXT_LINES)..=number + CONTEXT_LINES)
                .next()
                .is_some()
        };
        let lines = (1..).zip(text.lines()).filter(is_near);
        (file, lines.map(|(number, line)| (number, format!("{line:.LONGEST_LINE$}"))).collect())
    });
    excerpts.collect()
}
