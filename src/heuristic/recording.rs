//! Recorded refinements: one JSON object a line, each with the version of the format.

use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::engine::Refinement;
use crate::input::{self, InputError};

const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Recorded<R> {
    version: u32,
    refinement: R,
}

/// The line that records a refinement.
pub fn line(refinement: &Refinement) -> String {
    serde_json::to_string(&Recorded { version: VERSION, refinement }).unwrap_or_default() + "\n"
}

/// Reads a recording.
pub fn read(path: &Path) -> Result<Vec<Refinement>, InputError> {
    parse(path, &input::read_text(path)?)
}

pub(super) fn parse(path: &Path, text: &str) -> Result<Vec<Refinement>, InputError> {
    let refinement = |(number, line): (u32, &str)| {
        let fault = |message| Err(InputError::at(path, number, 1, message));
        let Recorded::<serde::de::IgnoredAny> { version, .. } =
            input::parse_json(path, number, line)?;
        if version != VERSION {
            return fault(format!("the recording has version {version}, not {VERSION}"));
        }
        let Recorded::<Refinement> { refinement, .. } = input::parse_json(path, number, line)?;
        if refinement.candidates.is_empty() {
            return fault("a refinement without candidates".to_owned());
        }
        Ok(refinement)
    };
    (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty()).map(refinement).collect()
}
