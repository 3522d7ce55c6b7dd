//! What the front end is asked for, and what it gives back.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use slicecheck_sdk::ir::{DataModel, Position, Program};

/// One program to translate.
#[derive(Clone, Debug, Default)]
pub struct Request {
    /// The translation units, which are linked together.
    pub files: Vec<SourceFile>,
    /// Further units, whose definitions are used only for what `files` leave undefined.
    pub stubs: Vec<SourceFile>,
    /// The sizes of types.
    pub data_model: DataModel,
    /// Where executions start, and what they must not reach.
    pub property: Property,
    /// What the world outside the program does.
    pub environment: Environment,
    /// Whether an integer printed to standard output becomes an `Output` edge, and a message
    /// printed to another stream one with [`Request::COMPLAINT`].
    pub observe_output: bool,
    /// Whether an undefined function yields a value even where that is not used, so that a
    /// counterexample has one for each call.
    pub keep_results: bool,
}

impl Request {
    /// The output that stands for a message on standard error.
    pub const COMPLAINT: i32 = i32::MIN;
}

/// One translation unit.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct SourceFile {
    /// The C file.
    pub path: PathBuf,
    /// Preprocessor flags such as `-I` and `-D`, with absolute paths. They reach `cc` as they are.
    pub flags: Vec<String>,
}

/// Which executions are errors. A name that ends in `*` stands for all names that start so.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Property {
    /// The function in which executions start, with any arguments.
    pub entry: String,
    /// Whether a failing `assert` is an error. Otherwise it only ends the execution.
    pub assertions: bool,
    /// Functions that must not be called.
    pub calls: Vec<String>,
    /// Labels that must not be reached.
    pub labels: Vec<String>,
}

impl Property {
    /// Whether one of `calls` stands for this function.
    pub fn forbids_call(&self, name: &str) -> bool {
        is_listed(&self.calls, name)
    }

    /// Whether one of `labels` stands for this label.
    pub fn forbids_label(&self, name: &str) -> bool {
        is_listed(&self.labels, name)
    }
}

fn is_listed(patterns: &[String], name: &str) -> bool {
    patterns.iter().any(|it| it.strip_suffix('*').map_or(it == name, |stem| name.starts_with(stem)))
}

impl Default for Property {
    fn default() -> Self {
        Property {
            entry: "main".to_owned(),
            assertions: true,
            calls: vec!["reach_error".to_owned(), "__VERIFIER_error".to_owned()],
            labels: Vec::new(),
        }
    }
}

/// What the world outside the program does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Environment {
    /// Undefined functions write what they can reach, and `malloc` may fail.
    #[default]
    Open,
    /// SV-COMP's rules: undefined functions write nothing, and `malloc` succeeds.
    SvComp,
}

/// Something that a verdict takes for granted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Assumption {
    /// Its heading in `docs/assumptions.md`, such as `undefined-function`.
    pub id: &'static str,
    /// One sentence that states it.
    pub statement: &'static str,
    /// The functions or variables that it was applied to, sorted.
    pub subjects: Vec<String>,
    /// Where it was first needed.
    pub position: Position,
}

/// A translated program.
#[derive(Clone, Debug)]
pub struct Lowered {
    /// The IR, still with every C variable as an object and with calls through pointers.
    pub program: Program,
    /// What the translation took for granted.
    pub assumptions: Vec<Assumption>,
    /// Every file that was read, headers included.
    pub dependencies: Vec<PathBuf>,
}
