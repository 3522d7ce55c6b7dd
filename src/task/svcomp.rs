//! SV-COMP task definitions (`.yml`), in formats 1.0 and 2.x.

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use yaml_rust2::scanner::{Scanner, TokenType};
use yaml_rust2::{Yaml, YamlLoader};

use crate::config::{DataModel, Settings, Targets, read_property, ron_file};
use crate::engine::Verdict;
use crate::frontend::Environment;
use crate::input::{self, InputError};

/// A definition is a few lines long. The limit also bounds how deeply it can nest.
const MAX_TOKENS: usize = 2_000;

/// What a task definition says.
#[derive(Clone, Debug)]
pub struct Definition {
    path: PathBuf,
    /// The C files.
    pub files: Vec<PathBuf>,
    /// The property files, each with the verdict that is expected.
    pub properties: Vec<(PathBuf, Option<Verdict>)>,
    /// The sizes of types.
    pub data_model: Option<DataModel>,
}

impl Definition {
    /// Reads a `.yml` file.
    pub fn read(path: &Path) -> Result<Definition, InputError> {
        let text = input::read_text(path)?;
        let task = parse(path, &text)?;
        let fault = |key, message: &str| ron_file::fault_at(path, &text, key, message);
        let beside = |name: &Yaml| name.as_str().map(|name| path.with_file_name("").join(name));

        let version = &task["format_version"];
        let version = version.as_f64().or_else(|| version.as_str()?.parse().ok());
        if !version.is_some_and(|version| (1.0..3.0).contains(&version)) {
            let message = "not an SV-COMP task: expected a `format_version` of 1.0 or 2.x";
            return Err(fault("format_version", message));
        }
        if let Some(language) = task["options"]["language"].as_str().filter(|name| *name != "C") {
            return Err(fault("language", &format!("the language is {language}, not C")));
        }
        let files = items(&task["input_files"]).iter().map(beside).collect::<Option<Vec<_>>>();
        let files = files.filter(|files| !files.is_empty());
        let property = |item: &Yaml| {
            let verdict = |holds| if holds { Verdict::True } else { Verdict::False };
            Some((beside(&item["property_file"])?, item["expected_verdict"].as_bool().map(verdict)))
        };
        let properties = items(&task["properties"]).iter().map(property).collect::<Option<_>>();
        let data_model = match &task["options"]["data_model"] {
            Yaml::BadValue => None,
            name => Some(
                DataModel::from_str(name.as_str().unwrap_or_default(), true)
                    .map_err(|_| fault("data_model", "`data_model` must be ILP32 or LP64"))?,
            ),
        };
        Ok(Definition {
            path: path.to_owned(),
            files: files.ok_or_else(|| fault("input_files", "`input_files` must name C files"))?,
            properties: properties
                .ok_or_else(|| fault("properties", "each property needs a `property_file`"))?,
            data_model,
        })
    }

    /// The first property that we can check, with its expected verdict. If there is none, the error
    /// says what is wrong with the first.
    pub fn property(&self) -> Result<&(PathBuf, Option<Verdict>), InputError> {
        let mut first_error = None;
        for property in &self.properties {
            match read_property(&property.0) {
                Ok(_) => return Ok(property),
                Err(error) => first_error = first_error.or(Some(error)),
            }
        }
        Err(first_error
            .unwrap_or_else(|| InputError::in_file(&self.path, "the task lists no property")))
    }

    pub(super) fn settings(&self, needs_property: bool) -> Result<Settings, InputError> {
        let property = needs_property.then(|| self.property()).transpose()?;
        Ok(Settings {
            environment: Some(Environment::SvComp),
            data_model: self.data_model,
            property: property.map(|(file, _)| Targets::File(file.clone())),
            ..Settings::default()
        })
    }
}

fn parse(path: &Path, text: &str) -> Result<Yaml, InputError> {
    let fault = |at: &yaml_rust2::scanner::Marker, message: &str| {
        InputError::at(path, at.line() as u32, at.col() as u32 + 1, message)
    };
    for (index, token) in Scanner::new(text.chars()).enumerate() {
        // Aliases are copied out, so a few lines of them can fill the memory.
        if matches!(token.1, TokenType::Alias(_)) {
            return Err(fault(&token.0, "YAML aliases are not supported in a task definition"));
        } else if index == MAX_TOKENS {
            return Err(fault(&token.0, &format!("over the limit of {MAX_TOKENS} YAML tokens")));
        }
    }
    let documents = YamlLoader::load_from_str(text).map_err(|it| fault(it.marker(), it.info()))?;
    Ok(documents.into_iter().next().unwrap_or(Yaml::Null))
}

/// A list, or one item that stands for a list.
fn items(value: &Yaml) -> &[Yaml] {
    match value {
        Yaml::Array(items) => items,
        Yaml::BadValue | Yaml::Null => &[],
        item => std::slice::from_ref(item),
    }
}
