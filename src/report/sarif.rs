//! Results as SARIF 2.1.0, for code-scanning services and editors.

use serde_json::{Value, json};

use super::counterexample::{Visit, visits};
use super::text::Detail;
use super::{Counterexample, Place, Report, Target};
use crate::engine::Verdict;

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
/// GitHub refuses a result with more steps than 10,000, and shows 1,000.
const MOST_STEPS: usize = 1000;

/// One log for all reports. `is_complete` says that no task was refused.
pub fn sarif(reports: &[&Report], is_complete: bool) -> String {
    let rule = |id, text| json!({ "id": id, "shortDescription": { "text": text } });
    let rules = [
        rule("reachable", "An execution fails an assertion or reaches an error."),
        rule("undecided", "An assertion or error was neither proved nor refuted."),
    ];
    let targets = reports.iter().flat_map(|report| &report.targets);
    let remarks = reports.iter().flat_map(|report| {
        let texts = report.reason.iter().chain(&report.warnings);
        texts.map(|it| json!({ "level": "warning", "message": message(&format!("{}: {it}", report.task)) }))
    });
    let run = json!({
        "tool": {
            "driver": { "name": "slicecheck", "version": env!("CARGO_PKG_VERSION"), "rules": rules },
        },
        "invocations": [{
            "executionSuccessful": is_complete,
            "toolExecutionNotifications": remarks.collect::<Vec<_>>(),
        }],
        "columnKind": "unicodeCodePoints",
        "results": targets.filter_map(result).collect::<Vec<_>>(),
    });
    format!("{:#}\n", json!({ "$schema": SCHEMA, "version": "2.1.0", "runs": [run] }))
}

fn result(
    Target { description, place, verdict, reason, counterexample, .. }: &Target,
) -> Option<Value> {
    let (rule, level, text) = match verdict {
        Verdict::True => return None,
        Verdict::False => ("reachable", "error", format!("An execution fails at {description}.")),
        Verdict::Unknown => {
            ("undecided", "warning", format!("{description} is undecided: {}.", reason.as_ref()?))
        }
    };
    let mut result = json!({
        "ruleId": rule, "level": level, "message": message(&text), "locations": [location(place, None)],
    });
    if let Some(counterexample) = counterexample {
        let frames = counterexample.stack.iter().take(MOST_STEPS);
        let frames =
            frames.map(|it| json!({ "location": location(&it.place, Some(&it.function)) }));
        result["stacks"] = json!([{ "frames": frames.collect::<Vec<_>>() }]);
        result["codeFlows"] = code_flow(counterexample).into_iter().collect();
    }
    Some(result)
}

fn code_flow(counterexample: &Counterexample) -> Option<Value> {
    let step = |Visit { step, effects }: &Visit| {
        let text = if effects.is_empty() { step.operation.clone() } else { effects.join(", ") };
        json!({ "location": location(&step.place, Some(&text)), "nestingLevel": step.depth })
    };
    let visits = visits(counterexample, Detail::Brief);
    let steps: Vec<_> =
        visits[visits.len().saturating_sub(MOST_STEPS)..].iter().map(step).collect();
    let inputs = counterexample.inputs.iter().take(MOST_STEPS);
    let inputs: Vec<_> =
        inputs.map(|input| format!("{} = {}", input.origin, input.value)).collect();
    let title =
        format!("Inputs: {}", if inputs.is_empty() { "none".into() } else { inputs.join(", ") });
    (!steps.is_empty())
        .then(|| json!({ "message": message(&title), "threadFlows": [{ "locations": steps }] }))
}

fn location(Place { file, line, column }: &Place, text: Option<&str>) -> Value {
    let mut location = json!({ "physicalLocation": { "artifactLocation": { "uri": uri(file) } } });
    if *line > 0 {
        location["physicalLocation"]["region"] =
            json!({ "startLine": line, "startColumn": column });
    }
    if let Some(text) = text {
        location["message"] = message(text);
    }
    location
}

/// In SARIF's messages, brackets make links and braces make placeholders.
fn message(text: &str) -> Value {
    json!({ "text": text.replace("](", "] (").replace('{', "{{").replace('}', "}}") })
}

/// A relative path stays relative, so that a service finds the file in its own checkout.
fn uri(path: &str) -> String {
    let escape = |byte: u8| match byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    let escaped: String = path.trim_start_matches("./").bytes().map(escape).collect();
    format!("{}{escaped}", if path.starts_with('/') { "file://" } else { "" })
}
