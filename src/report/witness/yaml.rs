//! Witness format 2.0.

use serde_json::{Value, json};

use super::{CallResult, Violation, Witness, hex};
use crate::report::{Invariant, Place};

impl Witness<'_> {
    /// A `violation_sequence`.
    pub fn violation_yaml(&self, Violation { results, target }: &Violation) -> String {
        let result = |CallResult { value, end, holder, .. }: &CallResult| match holder {
            Some((name, next)) => {
                segment("assumption", next, Some((format!("{name} == {value}"), "c_expression")))
            }
            None => {
                let constraint = (format!("\\result == {value}"), "acsl_expression");
                segment("function_return", end, Some(constraint))
            }
        };
        let segments = results.iter().map(result).chain([segment("target", target, None)]);
        self.entry("violation_sequence", segments.collect())
    }

    /// An `invariant_set`.
    pub fn correctness_yaml(&self, invariants: &[Invariant]) -> String {
        let item = |Invariant { place, at_keyword, function, expression }: &Invariant| {
            let mut location = location(place);
            location["function"] = json!(function);
            json!({ "invariant": {
                "type": if *at_keyword { "loop_invariant" } else { "location_invariant" },
                "location": location,
                "value": expression,
                "format": "c_expression",
            } })
        };
        let is_listed = |it: &&Invariant| self.files.iter().any(|file| file.0 == it.place.file);
        self.entry("invariant_set", invariants.iter().filter(is_listed).map(item).collect())
    }

    fn entry(&self, kind: &str, content: Value) -> String {
        let metadata = json!({
            "format_version": "2.0",
            "uuid": uuid(),
            "creation_time": self.created,
            "producer": { "name": "slicecheck", "version": env!("CARGO_PKG_VERSION") },
            "task": {
                "input_files": self.files.iter().map(|file| &*file.0).collect::<Value>(),
                "input_file_hashes": self.files.iter().cloned().collect::<Value>(),
                "specification": self.specification(),
                "data_model": self.task.config.data_model,
                "language": "C",
            },
        });
        let (metadata, content) = (block(&metadata, 4), block(&content, 2));
        format!("- entry_type: {kind}\n  metadata:{metadata}\n  content:{content}\n")
    }
}

fn segment(kind: &str, place: &Place, constraint: Option<(String, &str)>) -> Value {
    let mut waypoint = json!({ "type": kind, "action": "follow", "location": location(place) });
    if let Some((value, format)) = constraint {
        waypoint["constraint"] = json!({ "value": value, "format": format });
    }
    json!({ "segment": [{ "waypoint": waypoint }] })
}

fn location(Place { file, line, column }: &Place) -> Value {
    json!({ "file_name": file, "line": line, "column": column })
}

/// A random one, of version 4.
fn uuid() -> String {
    let mut bytes = fastrand::u128(..).to_be_bytes();
    (bytes[6], bytes[8]) = (bytes[6] & 0x0f | 0x40, bytes[8] & 0x3f | 0x80);
    [0..4, 4..6, 6..8, 8..10, 10..16].map(|part| hex(&bytes[part])).join("-")
}

/// A value as it follows its key. Strings are quoted as in JSON, so no reader takes one for a
/// number or a date.
fn block(value: &Value, indent: usize) -> String {
    let margin = " ".repeat(indent);
    let field = |(key, value): (&String, &Value)| {
        let is_plain = key.chars().all(|it| it.is_ascii_lowercase() || it == '_');
        let key = if is_plain { key.clone() } else { json!(key).to_string() };
        format!("\n{margin}{key}:{}", block(value, indent + 2))
    };
    let item = |item| format!("\n{margin}- {}", block(item, indent + 2).trim_start());
    match value {
        Value::Object(fields) => fields.iter().map(field).collect(),
        Value::Array(items) if !items.is_empty() => items.iter().map(item).collect(),
        scalar => format!(" {scalar}"),
    }
}
