//! Results and precisions on disk. A result is committed before it is reported.

use std::collections::HashMap;
use std::panic::catch_unwind;
use std::path::Path;

use redb::{Database, ReadableDatabase, ReadableTable, TableDefinition};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::input::InputError;
use crate::pipeline::Memo;
use crate::report::{Report, Timeline};

const VERSION: u32 = 1;
const CACHE_BYTES: usize = 4 << 20;

const FORMAT: TableDefinition<(), u32> = TableDefinition::new("version");
/// JSON, by task and by the kind of record.
const RECORDS: TableDefinition<(&str, &str), &[u8]> = TableDefinition::new("records");

/// Something that is stored for each task.
pub(super) trait Record: Serialize + DeserializeOwned {
    const KIND: &str;
}

/// What a worker can start from.
#[derive(Serialize, Deserialize)]
pub(super) struct Learnt {
    /// The task's basis and script at the time.
    pub basis: String,
    pub script: String,
    pub memo: Memo,
}

impl Record for Report {
    const KIND: &str = "report";
}

impl Record for Timeline {
    const KIND: &str = "timeline";
}

impl Record for Learnt {
    const KIND: &str = "learnt";
}

pub(super) struct Store {
    database: Database,
    /// What is not committed yet, or could not be, as on a full disk.
    unsaved: HashMap<(String, &'static str), Vec<u8>>,
}

impl Store {
    /// Opens the store. One that can't be read is set aside, and a new one begun.
    pub fn open(path: &Path, warn: impl FnOnce(&str)) -> Result<Store, InputError> {
        let attempt =
            || catch_unwind(|| open(path)).unwrap_or_else(|_| Err("it is damaged".into()));
        let database = attempt().or_else(|cause| {
            let aside = path.with_extension("set-aside");
            std::fs::rename(path, &aside).map_err(|_| cause.to_string())?;
            warn(&format!(
                "the store can't be used ({cause}); it is set aside as {}",
                aside.display()
            ));
            attempt().map_err(|cause| cause.to_string())
        });
        let unusable = |cause| InputError::in_file(path, format!("cannot open the store: {cause}"));
        Ok(Store { database: database.map_err(unusable)?, unsaved: HashMap::new() })
    }

    /// `None` also if the record can't be read, which only costs the time to find it out again.
    pub fn get<R: Record>(&self, task: &str) -> Option<R> {
        if let Some(json) = self.unsaved.get(&(task.to_owned(), R::KIND)) {
            return serde_json::from_slice(json).ok();
        }
        let records = self.database.begin_read().ok()?.open_table(RECORDS).ok()?;
        serde_json::from_slice(records.get((task, R::KIND)).ok()??.value()).ok()
    }

    /// Takes a record, to be written by the next [`Store::commit`].
    pub fn put<R: Record>(&mut self, task: &str, record: &R) {
        self.unsaved
            .insert((task.to_owned(), R::KIND), serde_json::to_vec(record).unwrap_or_default());
    }

    pub fn commit(&mut self) -> Result<(), redb::Error> {
        let transaction = self.database.begin_write()?;
        let mut records = transaction.open_table(RECORDS)?;
        for ((task, kind), json) in &self.unsaved {
            records.insert((&**task, *kind), &json[..])?;
        }
        drop(records);
        transaction.commit()?;
        self.unsaved.clear();
        Ok(())
    }

    /// Deletes the records of all other tasks.
    pub fn keep_only(&mut self, is_kept: impl Fn(&str) -> bool) -> Result<(), redb::Error> {
        let transaction = self.database.begin_write()?;
        transaction.open_table(RECORDS)?.retain(|(task, _), _| is_kept(task))?;
        Ok(transaction.commit()?)
    }
}

fn open(path: &Path) -> Result<Database, Box<dyn std::error::Error>> {
    let database = Database::builder()
        .set_cache_size(CACHE_BYTES)
        .set_check_integrity_on_open(true)
        .create(path)?;
    let transaction = database.begin_write()?;
    let mut format = transaction.open_table(FORMAT)?;
    let version = format.get(())?.map_or(VERSION, |version| version.value());
    if version != VERSION {
        return Err(format!("it has version {version}, not {VERSION}").into());
    }
    format.insert((), VERSION)?;
    drop(format);
    transaction.open_table(RECORDS)?;
    transaction.commit()?;
    Ok(database)
}
