//! The ways to run slicecheck: each strategy, each domain and each shipped heuristic.

use std::path::Path;

use clap::ValueEnum;

use crate::Fallible;

const STRATEGIES: [(&str, &str); 11] = [
    ("value", r#"Cegar(domains: ["value"])"#),
    ("interval", r#"Cegar(domains: ["interval"])"#),
    ("predicate", r#"Cegar(domains: ["predicate"])"#),
    (STEERED, r#"Cegar(domains: ["value", "interval", "predicate"])"#),
    ("lazy", r#"Cegar(domains: ["value", "predicate"], precision: Location, restart: Lazy)"#),
    ("interpolate-all", r#"Cegar(domains: ["value", "interval"], refinement: InterpolateAll)"#),
    ("inline", r#"Cegar(domains: ["value", "predicate"], inline: true)"#),
    ("fuzzing", "Fuzzing"),
    ("symbolic-execution", "SymbolicExecution"),
    ("bounded-checking", "BoundedChecking"),
    ("induction", "Induction"),
];
/// The strategy in which heuristics are tried, since there they choose the domain too.
const STEERED: &str = "product";
const SCRIPTS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/heuristics");
/// A script that is only there to be imported.
const LIBRARY_SCRIPT: &str = "common";

/// Which analyses a program gets.
#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum Choice {
    /// The default configuration
    Default,
    /// One of all the strategies, domains and shipped heuristics, in turn
    Rotate,
    /// Every one of them
    All,
}

/// One way to run slicecheck.
pub struct Analysis {
    pub name: String,
    pub arguments: Vec<String>,
}

impl Choice {
    /// The analyses for the program with this seed.
    pub fn of(self, analyses: &[Analysis], seed: u64) -> &[Analysis] {
        match self {
            Choice::Default => &analyses[..1],
            Choice::Rotate => std::slice::from_ref(&analyses[seed as usize % analyses.len()]),
            Choice::All => analyses,
        }
    }
}

/// All analyses, the default one first. The configurations that they need are written to `folder`.
pub fn list(folder: &Path) -> Fallible<Vec<Analysis>> {
    let file = |name: &str| folder.join(name).with_extension("ron");
    let config = |name: &str| format!("--config={}", file(name).display());
    let mut analyses = vec![Analysis { name: "default".to_owned(), arguments: Vec::new() }];
    for (name, strategy) in STRATEGIES {
        std::fs::write(file(name), format!("(strategies: [{strategy}])"))?;
        analyses.push(Analysis { name: name.to_owned(), arguments: vec![config(name)] });
    }
    for heuristic in heuristics()? {
        let arguments = vec![config(STEERED), format!("--heuristic={heuristic}")];
        analyses.push(Analysis { name: format!("{STEERED} by {heuristic}"), arguments });
    }
    Ok(analyses)
}

/// All but `auto`, which the other analyses use.
fn heuristics() -> Fallible<Vec<String>> {
    let mut names = vec!["classic".to_owned()];
    for entry in std::fs::read_dir(SCRIPTS)? {
        names.extend(entry?.file_name().to_string_lossy().strip_suffix(".rhai").map(str::to_owned));
    }
    names.retain(|name| name != LIBRARY_SCRIPT && name != "auto");
    names.sort();
    Ok(names)
}
