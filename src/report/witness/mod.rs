//! SV-COMP witnesses: what the formats share.

mod graphml;
mod yaml;

use std::collections::BTreeMap;
use std::path::Path;
use std::time::SystemTime;

use sha2::{Digest, Sha256};
use slicecheck_sdk::ir::{FileId, Position, Program, Source, TargetId};

use super::Place;
use super::c_text::literal;
use crate::engine::{Counterexample, Input, Via};
use crate::frontend::{Outline, Property, Spot};
use crate::input::{self, InputError};
use crate::task::Task;

/// The task that a witness is about, ready to be written in either format.
pub struct Witness<'t> {
    task: &'t Task,
    /// The paths, each with its SHA-256.
    files: Vec<(String, String)>,
    created: String,
}

/// The way of an execution to its target. The results of calls pin it down.
pub struct Violation {
    results: Vec<CallResult>,
    target: Place,
}

/// What a function from outside has returned.
struct CallResult {
    function: String,
    value: String,
    start: Place,
    /// The call's closing parenthesis.
    end: Place,
    /// The variable that holds the value when the next statement starts, and where that does.
    holder: Option<(String, Place)>,
}

impl<'t> Witness<'t> {
    /// Hashes the task's files.
    pub fn new(task: &'t Task) -> Result<Self, InputError> {
        let hashed = |path: &Path| {
            let hash = hex(&Sha256::digest(input::read_bytes(path)?));
            Ok::<_, InputError>((path.to_string_lossy().into_owned(), hash))
        };
        let files = task.files.iter().map(|file| hashed(&file.path)).collect::<Result<_, _>>()?;
        let created = humantime::format_rfc3339_seconds(SystemTime::now()).to_string();
        Ok(Witness { task, files, created })
    }

    /// The property in SV-COMP's notation.
    fn specification(&self) -> String {
        let Property { entry, assertions, calls, labels } = &self.task.config.property;
        let calls = calls.iter().map(String::as_str).chain(assertions.then_some("__assert_fail"));
        let events = calls.map(|name| format!("call({name}())"));
        let events = events.chain(labels.iter().map(|name| format!("label({name})")));
        let checks = events.map(|event| format!("CHECK( init({entry}()), LTL(G ! {event}) )"));
        checks.collect::<Vec<_>>().join("\n")
    }
}

impl Violation {
    /// Finds the calls of an execution in the source.
    pub fn new(program: &Program, target: TargetId, execution: &Counterexample) -> Violation {
        let mut outlines = BTreeMap::<FileId, _>::new();
        let positions = execution.inputs.iter().map(|input| input.position);
        for Position { file, .. } in
            positions.chain([program[target].position]).filter(|it| it.is_in_source())
        {
            outlines.entry(file).or_insert_with(|| Outline::read(Path::new(&*program[file])));
        }
        let outline = |at: Position| outlines.get(&at.file)?.as_ref().filter(|_| at.is_in_source());
        let place = |at: Position, (line, column): Spot| {
            Place::new(program, Position { line, column, ..at })
        };
        let result = |Input { origin, source, position: at, ty, value, via }: &Input| {
            let Via::Result { receiver } = via else { return None };
            let call = outline(*at)?.call((at.line, at.column), origin)?;
            // `scanf` does not return what it reads, and our addresses mean nothing to others.
            let is_stated = *source != Source::Approximation
                && !origin.ends_with("scanf")
                && (!ty.is_pointer() || *value == 0);
            let value = Some(literal(*ty, *value)).filter(|it| is_stated && !it.contains("__"))?;
            let holder = call.assignment.filter(|(name, _)| Some(name) == receiver.as_ref());
            Some(CallResult {
                function: origin.clone(),
                value,
                start: Place::new(program, *at),
                end: place(*at, call.end),
                holder: holder.map(|(name, next)| (name, place(*at, next))),
            })
        };
        let (at, description) = (program[target].position, &program[target].description);
        let name = description.split(['(', ':']).next().unwrap_or_default();
        let spot = outline(at).and_then(|outline| outline.find((at.line, at.column), name));
        let target = place(at, spot.unwrap_or((at.line, at.column)));
        Violation { results: execution.inputs.iter().filter_map(result).collect(), target }
    }
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
