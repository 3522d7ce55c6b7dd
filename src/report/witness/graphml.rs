//! Witness format 1.0, for violations.

use super::{CallResult, Violation, Witness};
use crate::config::DataModel;
use crate::report::Place;
use crate::report::text::markup;

/// The keys of the data, each with its type and what it is for.
const KEYS: [(&str, &str, &str); 14] = [
    ("witness-type", "string", "graph"),
    ("sourcecodelang", "string", "graph"),
    ("producer", "string", "graph"),
    ("specification", "string", "graph"),
    ("programfile", "string", "graph"),
    ("programhash", "string", "graph"),
    ("architecture", "string", "graph"),
    ("creationtime", "string", "graph"),
    ("entry", "boolean", "node"),
    ("violation", "boolean", "node"),
    ("originfile", "string", "edge"),
    ("startline", "int", "edge"),
    ("assumption", "string", "edge"),
    ("assumption.resultfunction", "string", "edge"),
];

impl Witness<'_> {
    /// An automaton with one transition for each result of a call, and a last one to the target.
    pub fn violation_graphml(&self, Violation { results, target }: &Violation) -> String {
        let result = |CallResult { function, value, start, .. }: &CallResult| {
            let assumption = data("assumption", &format!("\\result == {value};"));
            [line(start), assumption, data("assumption.resultfunction", function)].concat()
        };
        let mut graph = self.header();
        graph += &format!("<node id=\"N0\">\n{}</node>\n", data("entry", "true"));
        for (from, guards) in results.iter().map(result).chain([line(target)]).enumerate() {
            let to = from + 1;
            let marks =
                if from == results.len() { data("violation", "true") } else { String::new() };
            graph += &format!("<node id=\"N{to}\">\n{marks}</node>\n");
            graph += &format!("<edge source=\"N{from}\" target=\"N{to}\">\n{guards}</edge>\n");
        }
        let keys = KEYS.map(|(name, ty, owner)| {
            let default = if ty == "boolean" { "<default>false</default>" } else { "" };
            format!("<key id=\"{name}\" attr.name=\"{name}\" attr.type=\"{ty}\" for=\"{owner}\">{default}</key>\n")
        });
        format!(
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
             <graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\" \
             xmlns:xsi=\"http://www.w3.org/2001/XMLSchema-instance\">\n\
             {}<graph edgedefault=\"directed\">\n{graph}</graph>\n</graphml>\n",
            keys.concat()
        )
    }

    fn header(&self) -> String {
        let is_narrow = self.task.config.data_model == DataModel::Ilp32;
        let mut header = vec![
            data("witness-type", "violation_witness"),
            data("sourcecodelang", "C"),
            data("producer", concat!("slicecheck ", env!("CARGO_PKG_VERSION"))),
            data("architecture", if is_narrow { "32bit" } else { "64bit" }),
            data("creationtime", &self.created),
        ];
        header.extend(self.specification().lines().map(|check| data("specification", check)));
        for (file, hash) in &self.files {
            header.extend([data("programfile", file), data("programhash", hash)]);
        }
        header.concat()
    }
}

fn line(place: &Place) -> String {
    [data("originfile", &place.file), data("startline", &place.line.to_string())].concat()
}

fn data(key: &str, value: &str) -> String {
    format!("  <data key=\"{key}\">{}</data>\n", markup(value))
}
