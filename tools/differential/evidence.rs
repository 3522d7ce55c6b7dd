//! Holds the evidence for a right verdict to account: a failure's harness must fail under gcc, and
//! no proof may be rejected.

use std::path::Path;
use std::process::Command;

use serde_json::Value;

use crate::{Fallible, output_of};

/// What is wrong with the evidence of a result, if anything is.
pub fn fault(result: &Value, harness: &Path) -> Fallible<Option<String>> {
    let mut targets = result["targets"].as_array().into_iter().flatten();
    if let Some(target) = targets.find(|target| target["certificate"]["status"] == "rejected") {
        return Ok(Some(target["reason"].to_string()));
    } else if result["verdict"] != "false" {
        return Ok(None);
    }
    let text = std::fs::read_to_string(harness)?;
    let line =
        text.lines().find(|line| line.contains(" gcc ")).ok_or("no command in the harness")?;
    let folder = harness.with_file_name("");
    let build = line.trim_start_matches("/*").trim_end_matches("*/");
    output_of(Command::new("sh").args(["-c", build]).current_dir(&folder))?;
    let ran = Command::new(folder.join("a.out")).output()?;
    let message = String::from_utf8_lossy(&ran.stderr);
    let has_failed = message.contains("harness: reached") || message.contains("Assertion");
    Ok((!has_failed).then(|| format!("the harness ends with {}: {}", ran.status, message.trim())))
}
