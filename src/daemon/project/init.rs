//! A first `slicecheck.ron` for a tree, from what is in it.

use std::collections::BTreeSet;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use super::files::{Difference, Files, Kind};
use super::{DATABASE, MANIFEST, SCRIPT_FOLDER};
use crate::daemon::home::canonical_folder;
use crate::heuristic::SHIPPED;
use crate::input::{self, InputError};
use crate::task::{Database, Definition};

const HEADER: &str = r#"// What `slicecheck watch` verifies. Each C file that defines `main` is a task, unless it is
// excluded here or ignored by git. The first rule that matches it says how it is verified.
(
    version: 1,

    // For the tasks whose rule does not say. Each is a shipped name or a file, and a script in
    // heuristics/ replaces the shipped one of its name.
    // config: "default",
    // heuristic: "auto",
    // timeout: 60,

    // Files that are neither tasks nor linked, such as "vendor/**".
    exclude: [],
"#;

const RULES: &str = r#"
    // A rule can have: programs, link, flags, stubs, entry, config, heuristic and timeout.
    rules: [
        // (programs: "tests/*.c", link: ["src/**/*.c"], flags: ["-Iinclude", "-DTESTING"]),
"#;

/// Writes the manifest, and returns its path; `None` if there is one already.
pub fn write_manifest(folder: &Path) -> Result<Option<PathBuf>, InputError> {
    let mut files = Files::new(canonical_folder(folder)?);
    files.walk(&mut Difference::default());
    let database = find_database(&files.root);
    let mut text = HEADER.to_owned();
    text += "\n    // The -I and -D flags of each file. The commands in it are never run.\n";
    text += &match &database {
        Some(path) => format!("    compile_commands: {},\n", quoted(&path.to_string_lossy())),
        None => format!("    // compile_commands: \"build/{DATABASE}\",\n"),
    };
    text += RULES;
    text.extend(
        rules(&mut files, database.as_deref()).iter().map(|line| format!("        {line}\n")),
    );
    create(folder.join(MANIFEST), &(text + "    ],\n)\n"))
}

/// Copies the shipped scripts out for editing, and returns the paths of those that were not there.
pub fn copy_scripts(folder: &Path) -> Result<Vec<PathBuf>, InputError> {
    let copy = |(name, text): &(&str, &str)| {
        create(folder.join(SCRIPT_FOLDER).join(format!("{name}.rhai")), text).transpose()
    };
    SHIPPED.iter().filter_map(copy).collect()
}

fn create(path: PathBuf, text: &str) -> Result<Option<PathBuf>, InputError> {
    let unwritable = |error| InputError::in_file(&path, format!("cannot write the file: {error}"));
    path.parent().map(std::fs::create_dir_all).transpose().map_err(unwritable)?;
    match std::fs::File::create_new(&path).and_then(|mut file| file.write_all(text.as_bytes())) {
        Ok(()) => Ok(Some(path)),
        Err(error) if error.kind() == ErrorKind::AlreadyExists => Ok(None),
        Err(error) => Err(unwritable(error)),
    }
}

/// Build folders are mostly ignored by git, so a walk would not find it.
fn find_database(root: &Path) -> Option<PathBuf> {
    let folders = root.read_dir().ok()?.flatten().map(|entry| PathBuf::from(entry.file_name()));
    let folders: BTreeSet<PathBuf> = folders.chain([PathBuf::new()]).collect();
    folders.iter().map(|folder| folder.join(DATABASE)).find(|path| root.join(path).is_file())
}

fn rules(files: &mut Files, database: Option<&Path>) -> Vec<String> {
    let root = files.root.clone();
    let (programs, libraries): (Vec<_>, Vec<_>) =
        files.of_kind(Kind::Source).into_iter().partition(|path| files.defines(path, "main"));
    let (problems, programs): (Vec<_>, Vec<_>) =
        programs.into_iter().partition(|path| is_rers_problem(&root.join(path)));
    let mut definitions = files.of_kind(Kind::Task);
    definitions.retain(|path| Definition::read(&root.join(path)).is_ok());

    let mut lines = Vec::new();
    let mut add = |comment: &str, paths: &[PathBuf], settings: &str| {
        lines.extend((!paths.is_empty()).then(|| format!("// {comment}")));
        lines.extend(by_folder(paths).iter().map(|glob| format!("(programs: {glob}{settings}),")));
    };
    add("RERS problems.", &problems, ", config: \"rers\"");
    add("SV-COMP tasks.", &definitions, "");
    let mut built = Database::default();
    if database.is_some_and(|path| built.add(&root.join(path)).is_ok()) {
        let built: BTreeSet<&Path> = built.files().collect();
        let linked = libraries.into_iter().filter(|path| built.contains(&*root.join(path)));
        let link = by_folder(&linked.collect::<Vec<_>>()).join(", ");
        add("Programs, with the rest of what is built.", &programs, &format!(", link: [{link}]"));
    } else {
        add("Programs. Name the files that they need in `link`.", &programs, ", link: []");
    }
    lines
}

/// Quoted patterns for these files and their like: one for each folder and extension.
fn by_folder(paths: &[PathBuf]) -> Vec<String> {
    let pattern = |path: &PathBuf| {
        let folder = globset::escape(&path.with_file_name("").to_string_lossy());
        let folder = if folder.is_empty() || folder.ends_with('/') { folder } else { folder + "/" };
        quoted(&format!("{folder}*.{}", path.extension().unwrap_or_default().display()))
    };
    Vec::from_iter(paths.iter().map(pattern).collect::<BTreeSet<_>>())
}

fn quoted(text: &str) -> String {
    ron::to_string(text).unwrap_or_default()
}

/// The challenge's generator gives every problem a step function of this name.
fn is_rers_problem(path: &Path) -> bool {
    input::read_bytes(path)
        .is_ok_and(|text| crate::frontend::defines_function(&text, "calculate_output"))
}
