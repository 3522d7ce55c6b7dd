//! `slicecheck plugins`.

use std::path::PathBuf;

use serde_json::json;

use super::Exit;
use super::options::PluginOptions;
use crate::frontend::{self, Request, SourceFile};
use crate::input::InputError;
use crate::plugin::conformance::{self, Coverage, SAMPLE_PROGRAMS};
use crate::plugin::{Listing, Registry};
use crate::program::prepare;
use crate::report::Reporter;
use crate::report::text::counted;

#[derive(clap::Args)]
pub struct Arguments {
    /// Check this domain against the concrete semantics
    #[arg(long, value_name = "DOMAIN")]
    check: Option<String>,
    /// Programs to check it on, beside the built-in ones
    #[arg(value_name = "FILE", requires = "check")]
    programs: Vec<PathBuf>,
    #[command(flatten)]
    plugins: PluginOptions,
}

pub fn run(arguments: Arguments, out: &Reporter) -> Result<Exit, InputError> {
    let registry = arguments.plugins.registry();
    match &arguments.check {
        Some(domain) => check(&registry, domain, arguments.programs, out),
        None => Ok(list(&registry, out)),
    }
}

fn list(registry: &Registry, out: &Reporter) -> Exit {
    let mut exit = Exit::Success;
    for Listing { name, origin, error } in registry.list() {
        let (origin, is_usable) = (origin.to_string(), error.is_none());
        out.json(&json!({"event": "plugin", "name": name, "origin": origin, "ok": is_usable}));
        out.text(|| {
            vec![format!("{name:12} {origin}{}", if is_usable { "" } else { " (broken)" })]
        });
        if let Some(error) = error {
            out.error(None, &error.into());
            exit = Exit::BadInput;
        }
    }
    exit
}

fn check(
    registry: &Registry,
    domain: &str,
    programs: Vec<PathBuf>,
    out: &Reporter,
) -> Result<Exit, InputError> {
    let kind = registry.load(domain)?;
    let unwritable = |error| InputError::general(format!("cannot write a sample program: {error}"));
    let scratch = tempfile::tempdir().map_err(unwritable)?;
    let mut samples = Vec::new();
    for (name, text) in SAMPLE_PROGRAMS {
        let path = scratch.path().join(name);
        std::fs::write(&path, text).map_err(unwritable)?;
        samples.push(path);
    }
    let mut exit = Exit::Success;
    for path in samples.into_iter().chain(programs) {
        let name = path.strip_prefix(scratch.path()).unwrap_or(&path).display().to_string();
        let files = vec![SourceFile { path, flags: Vec::new() }];
        let lowered = frontend::lower(&Request { files, ..Request::default() })?;
        let result = conformance::check(&kind, &prepare(lowered.program));
        let fault = result.as_ref().err();
        out.json(&json!({"event": "conformance", "program": name, "ok": fault.is_none(), "fault": fault}));
        out.text(|| vec![format!("{name}: {}", describe(&result))]);
        exit = exit.max(if result.is_ok() { Exit::Success } else { Exit::Failure });
    }
    Ok(exit)
}

fn describe(result: &Result<Coverage, String>) -> String {
    match result {
        &Ok(Coverage { states, interpolants, refinements }) => format!(
            "no fault in {}, {} and {}",
            counted(states, "state"),
            counted(interpolants, "interpolant"),
            counted(refinements, "refinement")
        ),
        Err(fault) => format!("UNSOUND: {fault}"),
    }
}
