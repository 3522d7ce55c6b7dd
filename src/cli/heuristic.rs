//! `slicecheck heuristic`.

use std::path::PathBuf;

use super::{Exit, explain};
use crate::engine::Refinement;
use crate::heuristic::{Script, recording, sample_refinements, trial};
use crate::input::InputError;
use crate::report::text::counted;
use crate::report::{Moment, Reporter};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Try a script on recorded candidates
    Check {
        /// The script, or a shipped heuristic
        #[arg(value_name = "NAME|FILE.rhai")]
        script: String,
        /// What `slicecheck explain --record` wrote [default: built-in samples]
        #[arg(long, value_name = "FILE")]
        on: Option<PathBuf>,
    },
}

pub fn run(Command::Check { script, on }: Command, out: &Reporter) -> Result<Exit, InputError> {
    let script = Script::load(&script, None)?;
    let recorded = on.map_or_else(|| Ok(sample_refinements()), |path| recording::read(&path))?;
    let selections = trial(&script, &recorded)?;
    let (total, mut differences) = (recorded.len(), 0);
    for (recorded, selection) in recorded.into_iter().zip(selections) {
        differences += usize::from(recorded.selection.chosen != selection.chosen);
        let refinement = Refinement { selection, ..recorded };
        explain::show(&refinement.context.task, &Moment::whole(&refinement), out);
    }
    out.json(
        &serde_json::json!({"event": "checked", "refinements": total, "differences": differences}),
    );
    let (name, total) = (script.name(), counted(total, "refinement"));
    out.text(|| {
        vec![format!("{name}: no fault in {total}; {differences} chosen otherwise than recorded")]
    });
    Ok(Exit::Success)
}
