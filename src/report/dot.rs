//! The control-flow automata and the abstract reachability graph, for Graphviz.

use std::collections::BTreeMap;

use slicecheck_sdk::ir::{LocationId, Op};

use super::text::printable;
use crate::engine::Abstraction;
use crate::program::Prepared;

/// Graphviz refuses very long strings, and nobody reads them.
const LONGEST_LABEL: usize = 300;

/// Statements, grouped into titled boxes.
type Clusters = BTreeMap<(u32, String), String>;

/// Each function's automaton, as the analyses see it. Loop heads have a double ring.
pub fn control_flow(prepared: &Prepared) -> String {
    let Prepared { program, facts, .. } = prepared;
    let (mut clusters, mut edges) = (Clusters::new(), String::new());
    for at in
        program.location_ids().filter(|&at| facts.incoming(at).len() + facts.outgoing(at).len() > 0)
    {
        let function = program[at].function;
        *clusters.entry((function.0, program[function].name.to_string())).or_default() +=
            &format!("    {} [{}];\n", at.0, style(prepared, at));
    }
    for edge in &program.edges {
        let line = (edge.position.is_in_source()).then(|| format!("{}: ", edge.position.line));
        let text = label([line.unwrap_or_default() + program.show_op(&edge.op).as_str()]);
        edges += &format!("  {} -> {} [label={text}];\n", edge.from.0, edge.to.0);
    }
    graph("circle", &clusters, &edges)
}

/// The states by activation, each with its line and what holds in it. Calls are dashed.
pub fn reachability(abstraction: &Abstraction) -> String {
    let Prepared { program, facts, .. } = &abstraction.prepared;
    let (mut clusters, mut edges) = (Clusters::new(), String::new());
    for (index, state) in abstraction.states.iter().enumerate() {
        let (at, function) = (state.location, &program[program[state.location].function]);
        let title = match facts.outgoing(at).first().map(|&edge| program[edge].position.line) {
            _ if at == function.entry => "entry".to_owned(),
            _ if at == function.exit => "exit".to_owned(),
            None | Some(0) => format!("location {}", at.0),
            Some(line) => format!("line {line}"),
        };
        let formulas = abstraction.formulas_of(state).filter(|it| !it.conjuncts.is_empty());
        let text = label([title].into_iter().chain(formulas.map(|it| program.show_formula(it))));
        *clusters.entry((state.activation, function.name.to_string())).or_default() +=
            &format!("    {index} [label={text} {}];\n", style(&abstraction.prepared, at));
        for &successor in &state.successors {
            let to = abstraction.states[successor as usize].location;
            let is_call = to == program[program[to].function].entry;
            edges += &format!(
                "  {index} -> {successor}{};\n",
                if is_call { " [style=dashed]" } else { "" }
            );
        }
    }
    graph("box", &clusters, &edges)
}

fn style(Prepared { program, facts, .. }: &Prepared, at: LocationId) -> &'static str {
    if facts.outgoing(at).iter().any(|&edge| matches!(program[edge].op, Op::Reach { .. })) {
        "color=red"
    } else if facts.is_loop_head(at) {
        "peripheries=2"
    } else {
        ""
    }
}

fn graph(shape: &str, clusters: &Clusters, edges: &str) -> String {
    let mut text = format!("digraph {{\n  node [shape={shape}];\n");
    for ((id, name), nodes) in clusters {
        let name = label([name.clone()]);
        text += &format!("  subgraph cluster_{id} {{\n    label={name};\n{nodes}  }}\n");
    }
    format!("{text}{edges}}}\n")
}

fn label(lines: impl IntoIterator<Item = String>) -> String {
    let escape = |line: String| {
        let cut =
            line.char_indices().nth(LONGEST_LABEL).map(|(end, _)| format!("{}…", &line[..end]));
        printable(&cut.unwrap_or(line))
            .replace('\\', "\\\\")
            .replace('"', "\\\"")
            .replace('&', "&amp;")
    };
    format!("\"{}\"", lines.into_iter().map(escape).collect::<Vec<_>>().join("\\n"))
}
