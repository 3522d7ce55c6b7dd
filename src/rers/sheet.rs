//! The file of answers, which grows row by row and lets a later run go on where this one ended.
//!
//! The file holds nothing but the rows to submit. A second one beside it says which files each
//! problem's rows are about, so that those of another year or track are never taken for its own.

use std::collections::BTreeMap;
use std::fs::{File, OpenOptions};
use std::io::Write;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::input::{self, InputError};

const VERSION: u32 = 1;

/// A CSV file to which each row is added in one write.
pub struct Rows {
    path: PathBuf,
    file: File,
}

fn unwritable(path: &Path) -> impl Fn(std::io::Error) -> InputError {
    move |error| InputError::in_file(path, format!("cannot write the file: {error}"))
}

impl Rows {
    /// Opens a file, and keeps what it has.
    pub fn open(path: &Path) -> Result<Rows, InputError> {
        let file = OpenOptions::new().create(true).append(true).open(path);
        Ok(Rows { path: path.to_owned(), file: file.map_err(unwritable(path))? })
    }

    /// One row as text, without the end of its line.
    pub fn format(cells: [&str; 3]) -> String {
        let mut writer = csv::Writer::from_writer(Vec::new());
        let written = writer.write_record(cells).ok().and_then(|()| writer.into_inner().ok());
        String::from_utf8_lossy(&written.unwrap_or_default()).trim_end().to_owned()
    }

    /// Adds a row.
    pub fn add(&mut self, cells: [&str; 3]) -> Result<(), InputError> {
        self.write(&(Rows::format(cells) + "\n"))
    }

    fn write(&mut self, text: &str) -> Result<(), InputError> {
        self.file.write_all(text.as_bytes()).map_err(unwritable(&self.path))
    }
}

#[derive(Serialize, Deserialize)]
struct Origins {
    version: u32,
    /// By problem: the SHA-256 of its C files and its formulas.
    problems: BTreeMap<String, String>,
}

/// The answers so far.
pub struct Sheet {
    /// Takes further answers.
    pub rows: Rows,
    answers: BTreeMap<String, BTreeMap<u32, bool>>,
    origins: Origins,
    origins_path: PathBuf,
}

impl Sheet {
    /// Opens a file of answers, or starts one. No other run can open it meanwhile.
    pub fn open(path: &Path) -> Result<Sheet, InputError> {
        let mut rows = Rows::open(path)?;
        if matches!(rows.file.try_lock(), Err(std::fs::TryLockError::WouldBlock)) {
            return Err(InputError::in_file(path, "another run is writing these answers"));
        }
        let (bytes, text) = (input::read_bytes(path)?, input::read_text(path)?);
        if bytes.contains(&0) {
            return Err(InputError::in_file(
                path,
                "rows can't be added to UTF-16; save it as UTF-8",
            ));
        }
        let answers = parse(path, &text)?;
        let origins_path = path.with_added_extension("resume");
        let origins = read_origins(&origins_path)?;
        if !text.is_empty() && !text.ends_with('\n') {
            rows.write("\n")?;
        }
        Ok(Sheet { rows, answers, origins, origins_path })
    }

    /// The answers to a problem that is made of these files. Further ones will be about them too.
    pub fn resume(
        &mut self,
        problem: &str,
        files: &[PathBuf],
    ) -> Result<BTreeMap<u32, bool>, InputError> {
        let mut hash = Sha256::new();
        for file in files {
            hash.update(Sha256::digest(input::read_text(file)?));
        }
        let hash: String = hash.finalize().iter().map(|byte| format!("{byte:02x}")).collect();
        let answers = self.answers.get(problem).cloned().unwrap_or_default();
        if self.origins.problems.get(problem) == Some(&hash) {
            return Ok(answers);
        }
        if !answers.is_empty() {
            let message = format!(
                "its rows for problem {problem} are not known to be about {}; remove them, or use another file",
                files[0].display()
            );
            return Err(InputError::in_file(&self.rows.path, message));
        }
        self.origins.problems.insert(problem.to_owned(), hash);
        let draft = self.origins_path.with_added_extension("new");
        let text = serde_json::to_vec_pretty(&self.origins).map_err(std::io::Error::from);
        let saved = text.and_then(|text| std::fs::write(&draft, text));
        saved
            .and_then(|()| std::fs::rename(&draft, &self.origins_path))
            .map_err(unwritable(&self.origins_path))?;
        Ok(answers)
    }
}

fn parse(path: &Path, text: &str) -> Result<BTreeMap<String, BTreeMap<u32, bool>>, InputError> {
    let mut answers: BTreeMap<String, BTreeMap<u32, bool>> = BTreeMap::new();
    let mut reader = csv::ReaderBuilder::new();
    let reader =
        reader.has_headers(false).flexible(true).trim(csv::Trim::All).from_reader(text.as_bytes());
    for record in reader.into_records().flatten() {
        let line = record.position().map_or(1, |position| position.line() as u32);
        let row =
            record.deserialize::<(String, u32, bool)>(None).ok().filter(|_| record.len() == 3);
        let Some((problem, id, value)) = row else {
            return Err(InputError::at(path, line, 1, "expected a row such as `10,7,true`"));
        };
        if answers.entry(problem).or_default().insert(id, value) == Some(!value) {
            return Err(InputError::at(path, line, 1, "an earlier row has the opposite answer"));
        }
    }
    Ok(answers)
}

fn read_origins(path: &Path) -> Result<Origins, InputError> {
    if !path.exists() {
        return Ok(Origins { version: VERSION, problems: BTreeMap::new() });
    }
    match serde_json::from_str::<Origins>(&input::read_text(path)?) {
        Ok(origins) if origins.version == VERSION => Ok(origins),
        Ok(_) => Err(InputError::in_file(path, "the file is of another version of slicecheck")),
        Err(error) => Err(InputError::in_file(path, format!("the file is damaged: {error}"))),
    }
}
