//! Runs slicecheck, and holds its verdicts against the known answers. So no two analyses can give
//! opposite verdicts unnoticed.

use std::fmt;
use std::path::Path;
use std::process::Command;

use serde_json::Value;

use crate::{Case, Fallible, Options, csmith, evidence};

const STRATEGIES: [&str; 8] = [
    r#"Cegar(domains: ["value"])"#,
    r#"Cegar(domains: ["interval"])"#,
    r#"Cegar(domains: ["predicate"])"#,
    r#"Cegar(domains: ["value", "interval", "predicate"])"#,
    "Fuzzing",
    "SymbolicExecution",
    "BoundedChecking",
    "Induction",
];
/// Heuristics are tried with this one of them.
const STEERED: usize = 0;
const HEURISTICS: [&str; 9] = [
    "classic",
    "domain-types",
    "eca",
    "least-rework",
    "linear",
    "longest",
    "narrowest",
    "random",
    "shortest",
];

/// One way to run slicecheck.
pub struct Analysis {
    name: &'static str,
    arguments: Vec<String>,
}

pub enum Finding {
    Right,
    Undecided(String),
    Wrong(String),
    Broken(String),
}

impl Analysis {
    /// The configurations that the analyses need are written to `folder`.
    pub fn list(every: bool, folder: &Path) -> Fallible<Vec<Analysis>> {
        let mut analyses = vec![Analysis { name: "default", arguments: Vec::new() }];
        if !every {
            return Ok(analyses);
        }
        let config = |index: usize| format!("--config={}/{index}.ron", folder.display());
        for (index, name) in STRATEGIES.into_iter().enumerate() {
            std::fs::write(folder.join(format!("{index}.ron")), format!("(strategies: [{name}])"))?;
            analyses.push(Analysis { name, arguments: vec![config(index)] });
        }
        for name in HEURISTICS {
            analyses.push(Analysis {
                name,
                arguments: vec![config(STEERED), format!("--heuristic={name}")],
            });
        }
        Ok(analyses)
    }

    pub fn judge(&self, path: &Path, case: &Case, options: &Options) -> Fallible<Finding> {
        let mut command = Command::new(&options.binary);
        command.args(["verify", "--format=json", "--jobs=1", "-I", csmith::HEADERS]);
        command.arg(format!("--timeout={}", options.timeout));
        command.args(options.ilp32.then_some("--data-model=ILP32")).args(&self.arguments).arg(path);
        let harness = path.with_file_name("replay.c");
        if options.evidence {
            command.args(["--certify", "--harness"]).arg(&harness);
        }
        let ran = command.output().map_err(|error| format!("cannot run {command:?}: {error}"))?;
        let (printed, messages) =
            (String::from_utf8(ran.stdout)?, String::from_utf8_lossy(&ran.stderr));
        let result =
            printed.lines().last().and_then(|line| serde_json::from_str::<Value>(line).ok());
        Ok(match result {
            Some(result)
                if matches!(ran.status.code(), Some(0 | 1 | 3))
                    && !messages.contains("panicked") =>
            {
                let fault = options.evidence.then(|| evidence::fault(&result, &harness));
                fault.transpose()?.flatten().map_or_else(|| compare(&result, case), Finding::Wrong)
            }
            _ => Finding::Broken(format!("{}: {}", ran.status, messages.trim())),
        })
    }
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

#[derive(Default)]
pub struct Tally {
    /// Programs whose answers gcc's binary did not tell in time.
    pub skipped: u64,
    right: u64,
    undecided: u64,
    wrong: u64,
    broken: u64,
}

impl Tally {
    /// Counts a finding. Unless all is well, prints it and copies its program to `keep`.
    pub fn add(
        &mut self,
        finding: Finding,
        analysis: &Analysis,
        program: &Path,
        keep: &Path,
    ) -> Fallible<()> {
        let (count, problem) = match finding {
            Finding::Right => (&mut self.right, None),
            Finding::Undecided(why) => (&mut self.undecided, Some(("undecided", why))),
            Finding::Wrong(why) => (&mut self.wrong, Some(("WRONG", why))),
            Finding::Broken(why) => (&mut self.broken, Some(("BROKEN", why))),
        };
        *count += 1;
        if let Some((kind, why)) = problem {
            let kept = keep.join(program.file_name().unwrap_or_default());
            std::fs::create_dir_all(keep)?;
            std::fs::copy(program, &kept)?;
            println!("{kind} {} [{}] {why}", kept.display(), analysis.name);
        }
        Ok(())
    }

    pub fn passes(&self, percent_decided: u64) -> bool {
        self.wrong + self.broken == 0
            && self.right * 100 >= percent_decided * (self.right + self.undecided)
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Tally { skipped, right, undecided, wrong, broken } = self;
        write!(
            out,
            "{right} right, {undecided} undecided, {wrong} wrong, {broken} broken, {skipped} skipped"
        )
    }
}
