//! `slicecheck init`.

use std::path::PathBuf;

use super::Exit;
use crate::daemon::project;
use crate::input::InputError;
use crate::report::Reporter;

#[derive(clap::Args)]
pub struct Arguments {
    /// The tree
    #[arg(value_name = "DIR", default_value = ".")]
    tree: PathBuf,
    /// Also copy the shipped scripts to heuristics/, for editing
    #[arg(long)]
    heuristics: bool,
}

pub fn run(Arguments { tree, heuristics }: Arguments, out: &Reporter) -> Result<Exit, InputError> {
    let mut written = Vec::from_iter(project::write_manifest(&tree)?);
    if heuristics {
        written.extend(project::copy_scripts(&tree)?);
    } else if written.is_empty() {
        return Err(InputError::in_file(tree, "it has a slicecheck.ron, which is left as it is"));
    }
    for file in written.iter().map(|path| path.to_string_lossy()) {
        out.json(&serde_json::json!({"event": "written", "file": file}));
        out.text(|| vec![format!("wrote {file}")]);
    }
    Ok(Exit::Success)
}
