//! SV-COMP property files. We check that calls and labels are not reached, and refuse the rest.

use std::path::Path;

use crate::frontend::Property;
use crate::input::{self, InputError};

/// Reads a `.prp` file.
pub fn read_property(path: &Path) -> Result<Property, InputError> {
    parse(path, &input::read_text(path)?)
}

pub(super) fn parse(path: &Path, text: &str) -> Result<Property, InputError> {
    let mut property =
        Property { entry: String::new(), assertions: false, calls: Vec::new(), labels: Vec::new() };
    for (number, line) in (1..).zip(text.lines()) {
        let line: String = line.split_whitespace().collect();
        if !line.is_empty() {
            add(&mut property, &line).map_err(|cause| InputError::at(path, number, 1, cause))?;
        }
    }
    if property.entry.is_empty() {
        return Err(InputError::in_file(path, "the file states no property"));
    }
    Ok(property)
}

/// Adds one line, which has no white space.
fn add(property: &mut Property, line: &str) -> Result<(), String> {
    if line.starts_with("COVER(") {
        return Err(unsupported("test coverage (COVER)"));
    }
    let (entry, formula) = within(line, "CHECK(init(", "))")
        .and_then(|inner| inner.split_once("()),LTL("))
        .filter(|(entry, _)| is_identifier(entry))
        .ok_or("expected a line like `CHECK( init(main()), LTL(G ! call(reach_error())) )`")?;
    if !["", entry].contains(&&*property.entry) {
        return Err(format!("a second entry function, `{entry}`, after `{}`", property.entry));
    }
    property.entry = entry.to_owned();
    let name = |before, after| within(formula, before, after).filter(|name| is_identifier(name));
    match (name("G!call(", "())"), name("G!label(", ")")) {
        (Some(function), _) => property.calls.push(function.to_owned()),
        (_, Some(label)) => property.labels.push(label.to_owned()),
        _ => return Err(unsupported(&name_of(formula))),
    }
    Ok(())
}

fn name_of(formula: &str) -> String {
    let name = match formula {
        "Fend" => "termination",
        "G!overflow" => "no-overflow",
        "G!data-race" => "no-data-race",
        other => other.strip_prefix('G').unwrap_or(other),
    };
    format!("the property `{name:.80}`")
}

fn unsupported(what: &str) -> String {
    format!("{what} is not supported: slicecheck checks that calls and labels are not reached")
}

fn within<'t>(text: &'t str, before: &str, after: &str) -> Option<&'t str> {
    text.strip_prefix(before)?.strip_suffix(after)
}

fn is_identifier(name: &str) -> bool {
    !name.is_empty() && name.chars().all(|it| it.is_alphanumeric() || it == '_')
}
