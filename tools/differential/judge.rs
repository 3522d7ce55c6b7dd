//! Runs slicecheck, and holds its verdicts against the known answers. So no two analyses can give
//! opposite verdicts unnoticed.

use std::path::Path;
use std::process::Command;

use serde_json::Value;

use crate::analysis::Analysis;
use crate::{Case, Fallible, Options, evidence};

pub enum Finding {
    Right,
    Undecided(String),
    Wrong(String),
    Broken(String),
}

impl Finding {
    /// What is amiss, and why.
    pub fn problem(&self) -> Option<(&str, &str)> {
        match self {
            Finding::Right => None,
            Finding::Undecided(why) => Some(("undecided", why)),
            Finding::Wrong(why) => Some(("WRONG", why)),
            Finding::Broken(why) => Some(("BROKEN", why)),
        }
    }
}

pub fn judge(
    analysis: &Analysis,
    path: &Path,
    case: &Case,
    options: &Options,
) -> Fallible<Finding> {
    let mut command = Command::new(&options.binary);
    command.args(["verify", "--format=json", "--jobs=1"]).args(options.family.flags());
    command.arg(format!("--timeout={}", options.timeout));
    command.args(options.ilp32.then_some("--data-model=ILP32")).args(&analysis.arguments).arg(path);
    let harness = path.with_file_name("replay.c");
    if options.evidence {
        command.args(["--certify", "--harness"]).arg(&harness);
    }
    let ran = command.output().map_err(|error| format!("cannot run {command:?}: {error}"))?;
    let (printed, messages) =
        (String::from_utf8(ran.stdout)?, String::from_utf8_lossy(&ran.stderr));
    let has_ended_well =
        matches!(ran.status.code(), Some(0 | 1 | 3)) && !messages.contains("panicked");
    let result = printed.lines().last().and_then(|line| serde_json::from_str::<Value>(line).ok());
    let Some(result) = result.filter(|_| has_ended_well) else {
        return Ok(Finding::Broken(format!("{}: {}", ran.status, messages.trim())));
    };
    let fault = if options.evidence { evidence::fault(&result, &harness)? } else { None };
    Ok(fault.map_or_else(|| compare(&result, case), Finding::Wrong))
}

fn compare(result: &Value, case: &Case) -> Finding {
    let targets = result["targets"].as_array().map_or(&[][..], Vec::as_slice);
    let mut finding = Finding::Right;
    for &(line, is_reached) in &case.answers {
        let target = targets.iter().find(|target| target["place"]["line"] == line);
        match (target.and_then(|target| target["verdict"].as_str()), is_reached) {
            (Some("true"), false) | (Some("false"), true) => {}
            (Some(verdict @ ("true" | "false")), _) => {
                return Finding::Wrong(format!("line {line} gets the verdict {verdict}"));
            }
            (None, _) if result["verdict"] != "unknown" => {
                return Finding::Wrong(format!("line {line} gets no verdict"));
            }
            _ => {
                finding = Finding::Undecided(format!(
                    "line {line}: {}",
                    target.unwrap_or(result)["reason"]
                ))
            }
        }
    }
    finding
}
