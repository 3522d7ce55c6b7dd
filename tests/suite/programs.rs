//! The C files in `tests/programs`, which have their expected verdicts beside the code.
//!
//! A target is TRUE unless its line ends in `// FALSE` or `// UNKNOWN: part of the reason`. A first
//! line `// verify ARGUMENTS` gives options.

use std::path::PathBuf;
use std::process::Command;

use crate::support::{Scratch, repository};

/// The files of a folder, with their texts.
fn programs(folder: &str) -> Vec<(PathBuf, String)> {
    let entries = std::fs::read_dir(repository(&format!("tests/programs/{folder}"))).unwrap();
    let paths = entries.map(|entry| entry.unwrap().path());
    let programs: Vec<_> =
        paths.map(|it| (it.clone(), std::fs::read_to_string(it).unwrap())).collect();
    assert!(!programs.is_empty());
    programs
}

/// The verdict that a line expects, and what its reason must contain.
fn expectation(line: &str) -> (&str, &str) {
    match line.split_once("// UNKNOWN: ") {
        Some((_, reason)) => ("unknown", reason),
        None if line.ends_with("// FALSE") => ("false", ""),
        None => ("true", ""),
    }
}

fn check_verdicts(folder: &str) {
    let mut faults = Vec::new();
    for (path, text) in programs(folder) {
        let options = text.lines().next().and_then(|line| line.strip_prefix("// verify "));
        let mut arguments: Vec<&str> = options.unwrap_or("").split_whitespace().collect();
        arguments.extend(["--jobs=1", path.to_str().unwrap()]);
        let result = Scratch::new().verify(&arguments).result();
        for (number, line) in (1..).zip(text.lines()) {
            let (verdict, reason) = expectation(line);
            let targets = result["targets"].as_array().unwrap().iter();
            let found: Vec<_> = targets.filter(|it| it["place"]["line"] == number).collect();
            let is_missing = found.is_empty() && (verdict != "true" || line.contains("assert("));
            let agrees = |it: &&serde_json::Value| {
                it["verdict"] == verdict && it["reason"].to_string().contains(reason)
            };
            if is_missing || !found.iter().all(agrees) {
                let found: Vec<_> =
                    found.iter().map(|it| format!("{} {}", it["verdict"], it["reason"])).collect();
                faults.push(format!(
                    "{}:{number}: expected {verdict}, found {found:?}",
                    path.display()
                ));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn programs_without_inputs_get_their_verdicts() {
    check_verdicts("concrete");
}

#[test]
fn programs_with_inputs_get_their_verdicts() {
    check_verdicts("symbolic");
}

/// Each fails its last assertion, which shows that the others were reached.
#[test]
fn gcc_agrees_on_the_programs_without_inputs() {
    let binary = Scratch::new();
    for (path, text) in programs("concrete") {
        let mut gcc = Command::new("gcc");
        gcc.arg("-w").arg(&path).args(["-lm", "-o"]).arg(binary.path("a.out"));
        assert!(gcc.status().unwrap().success(), "{path:?}");
        let ran = Command::new(binary.path("a.out")).current_dir(binary.path("")).output().unwrap();
        let line = 1 + text.lines().position(|line| expectation(line).0 == "false").unwrap();
        let message = String::from_utf8_lossy(&ran.stderr);
        assert!(message.contains(&format!("{}:{line}:", path.display())), "{path:?}: {message}");
    }
}
