//! `slicecheck.ron`. It is not trusted, so it has no key for a plugin or a command.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use globset::{GlobBuilder, GlobMatcher};
use serde::Deserialize;

use super::{DATABASE, MANIFEST};
use crate::config::ron_file::{self, FormatVersion};
use crate::config::{Config, Seconds, Settings};
use crate::daemon::Options;
use crate::input::{self, InputError};
use crate::task::{Database, Flags, Recipe};

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename = "Project")]
struct Manifest {
    #[serde(rename = "version")]
    _version: FormatVersion,
    config: Option<String>,
    heuristic: Option<String>,
    timeout: Option<Seconds>,
    compile_commands: Option<PathBuf>,
    exclude: Vec<Glob>,
    rules: Vec<RuleText>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, rename = "Rule")]
struct RuleText {
    programs: Glob,
    config: Option<String>,
    heuristic: Option<String>,
    timeout: Option<Seconds>,
    entry: Option<String>,
    #[serde(default)]
    link: Vec<Glob>,
    #[serde(default)]
    stubs: Vec<PathBuf>,
    #[serde(default)]
    flags: Vec<String>,
}

/// A pattern for paths relative to the root, in which only `**` crosses folders. The default
/// matches everything.
#[derive(Default, Deserialize)]
#[serde(try_from = "String")]
pub(super) struct Glob(Option<GlobMatcher>);

impl TryFrom<String> for Glob {
    type Error = String;

    fn try_from(pattern: String) -> Result<Self, String> {
        let glob =
            GlobBuilder::new(pattern.trim_start_matches("./")).literal_separator(true).build();
        let glob = glob.map_err(|error| error.to_string())?;
        // Unlike a set, a lone matcher panics on a pattern that is too large.
        globset::GlobSet::new([&glob]).map_err(|error| error.to_string())?;
        Ok(Glob(Some(glob.compile_matcher())))
    }
}

impl Glob {
    pub fn matches(&self, path: &Path) -> bool {
        self.0.as_ref().is_none_or(|matcher| matcher.is_match(path))
    }
}

/// A manifest with all that it names loaded.
#[derive(Default)]
pub(super) struct Rules {
    pub exclude: Vec<Glob>,
    pub rules: Vec<Rule>,
    /// For the programs that no rule matches.
    pub otherwise: Rule,
}

#[derive(Default)]
pub(super) struct Rule {
    pub programs: Glob,
    pub link: Vec<Glob>,
    pub recipe: Recipe,
    /// The function that makes a C file a program.
    pub entry: String,
}

struct Loader<'a> {
    root: &'a Path,
    options: &'a Options,
    manifest: &'a Manifest,
    database: Database,
    read: &'a mut BTreeSet<PathBuf>,
}

/// Reads a tree's manifest, if it has one. Adds the files that this depends on to `read`.
pub(super) fn load(
    root: &Path,
    options: &Options,
    read: &mut BTreeSet<PathBuf>,
) -> Result<Rules, InputError> {
    let path = root.join(MANIFEST);
    read.insert(path.clone());
    let text = if path.exists() { input::read_text(&path)? } else { "()".to_owned() };
    let mut manifest: Manifest = ron_file::parse(&path, &text)?;
    let (exclude, rules) =
        (std::mem::take(&mut manifest.exclude), std::mem::take(&mut manifest.rules));
    let mut loader =
        Loader { root, options, manifest: &manifest, database: Database::default(), read };
    let rules = loader.load_database().and_then(|()| {
        let otherwise = loader.rule(RuleText::default())?;
        let rules = rules.into_iter().map(|rule| loader.rule(rule)).collect::<Result<_, _>>()?;
        Ok(Rules { exclude, rules, otherwise })
    });
    rules.map_err(|error| match error.file.file_name().and_then(|name| name.to_str()) {
        Some(name) if text.contains(name) => {
            read.extend(error.file.is_absolute().then(|| error.file.clone()));
            ron_file::blame(error.clone(), &path, &text, name)
        }
        _ => error,
    })
}

impl Loader<'_> {
    fn load_database(&mut self) -> Result<(), InputError> {
        let named = self.manifest.compile_commands.as_deref();
        let path = self.root.join(named.unwrap_or(Path::new(DATABASE)));
        self.read.insert(path.clone());
        if named.is_some() || path.is_file() { self.database.add(&path) } else { Ok(()) }
    }

    fn rule(&mut self, rule: RuleText) -> Result<Rule, InputError> {
        let mut own = Settings {
            extends: rule.config.or(self.manifest.config.clone()),
            heuristic: rule.heuristic.or(self.manifest.heuristic.clone()),
            timeout: rule.timeout.or(self.manifest.timeout),
            entry: rule.entry,
            ..Settings::default()
        };
        own.anchor(self.root);
        let choice = self.options.config.as_deref().or(own.extends.as_deref());
        let config = choice.map(Config::load).transpose()?;
        let user = self.options.overrides.clone();
        let overrides = Settings {
            heuristic: user.heuristic.or(own.heuristic),
            timeout: user.timeout.or(own.timeout),
            entry: own.entry,
            ..user
        };
        let resolved =
            config.clone().map_or_else(|| Config::load("default"), Ok)?.with(&overrides)?;
        self.read.extend(resolved.files);
        let flags = Flags::filter(&rule.flags, self.root)
            .map_err(|cause| InputError::in_file(self.root.join(MANIFEST), cause))?;
        if let Some(flag) = flags.dropped.first() {
            return Err(InputError::in_file(
                flag,
                "not among the preprocessor flags that are allowed",
            ));
        }
        let stubs = rule.stubs.iter().map(|stub| self.root.join(stub)).collect();
        let recipe = Recipe { config, overrides, flags, database: self.database.clone(), stubs };
        Ok(Rule {
            programs: rule.programs,
            link: rule.link,
            recipe,
            entry: resolved.property.entry,
        })
    }
}
