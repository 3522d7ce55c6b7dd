//! Reading RON, with errors that point at their place.

use std::path::Path;

use ron::extensions::Extensions;
use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::input::{self, InputError};

/// The optional `version` of a RON file. There is only version 1.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(try_from = "u32")]
pub struct FormatVersion;

impl TryFrom<u32> for FormatVersion {
    type Error = String;

    fn try_from(version: u32) -> Result<Self, String> {
        match version {
            1 => Ok(FormatVersion),
            _ => {
                Err(format!("the file has version {version}, but this slicecheck reads version 1"))
            }
        }
    }
}

/// Parses `text`, in which `Some(...)` and the inner parentheses of variants are left out.
pub(crate) fn parse<T: DeserializeOwned>(path: &Path, text: &str) -> Result<T, InputError> {
    let terse = Extensions::IMPLICIT_SOME | Extensions::UNWRAP_VARIANT_NEWTYPES;
    let options = ron::Options::default().with_default_extension(terse);
    // RON wants a line comment to end in a newline.
    options.from_str(&format!("{text}\n")).map_err(|error| {
        let unknown = |what, found: &str, expected: &[&'static str]| {
            format!("unknown {what} `{found}`; {}", input::suggestion(found, expected.to_vec()))
        };
        let message = match &error.code {
            ron::Error::NoSuchStructField { expected, found, .. } => {
                unknown("key", found, expected)
            }
            ron::Error::NoSuchEnumVariant { expected, found, .. } => {
                unknown("value", found, expected)
            }
            other => other.to_string(),
        };
        InputError::at(path, error.span.start.line as u32, error.span.start.col as u32, message)
    })
}

/// A fault at the first `word` in `text` outside of comments.
pub(crate) fn fault_at(path: &Path, text: &str, word: &str, message: &str) -> InputError {
    let place = (1..).zip(text.lines()).find_map(|(number, line)| {
        let before = line.split_once(word)?.0;
        (!before.contains("//")).then(|| (number, before.chars().count() as u32 + 1))
    });
    InputError { file: path.to_owned(), place, message: message.to_owned() }
}

/// Puts a fault that has no place of its own, such as a missing file, at the `word` that led to it.
pub(crate) fn blame(error: InputError, path: &Path, text: &str, word: &str) -> InputError {
    match error.place {
        Some(_) => error,
        None => fault_at(path, text, word, &error.to_string()),
    }
}
