//! Worker processes. Each does one task, so a crash or a blow-up costs that task only, and a
//! rebuilt plugin needs no unloading. This file is the daemon's side.

mod process;

use std::io::{self, BufReader};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU64, Ordering};

use crossbeam::channel::{self, Sender};
use serde::{Deserialize, Serialize};

pub use process::work;

use super::Message;
use super::control::{read_line, write_line};
use super::entry::Name;
use super::sources::Stamp;
use crate::heuristic::{Failure, Script};
use crate::input::InputError;
use crate::pipeline::Memo;
use crate::report::{Moment, Report};
use crate::task::Task;

/// The daemon's own code, even after an upgrade has replaced its file.
const BINARY: &str = "/proc/self/exe";

pub(super) static BINARY_STAMP: LazyLock<Option<Stamp>> =
    LazyLock::new(|| Stamp::of(Path::new(BINARY)));

/// The first line that a worker gets. Each further one is a [`Script`] to swap in.
#[derive(Serialize, Deserialize)]
pub(super) struct Assignment {
    pub task: Task,
    /// The last good versions of its heuristic, oldest first.
    pub scripts: Vec<Script>,
    pub plugin_folders: Vec<PathBuf>,
    pub memo: Memo,
}

/// What a worker tells the daemon.
#[derive(Serialize, Deserialize)]
pub(super) enum News {
    /// All the files that the program is made of.
    Read(Vec<PathBuf>),
    Refined(Moment),
    Counted {
        refinements: usize,
        states: usize,
    },
    ScriptFailed(Failure),
    Refused(InputError),
    Done(Box<Report>, Option<Box<Memo>>),
}

/// A running worker. Dropping it ends the process and all that it has started.
pub(super) struct Worker {
    id: u64,
    /// `None` once it has been waited for.
    child: Option<Child>,
    scripts: Sender<Script>,
}

impl Worker {
    pub fn spawn(
        task: Name,
        assignment: Assignment,
        daemon: Sender<Message>,
    ) -> io::Result<Worker> {
        static IDS: AtomicU64 = AtomicU64::new(0);
        // A socket, since a plugin may print to standard output.
        let (mut ours, theirs) = UnixStream::pair()?;
        let mut news = BufReader::new(ours.try_clone()?);
        let mut command = Command::new(BINARY);
        command.arg0("slicecheck").arg("worker").process_group(0);
        command.envs(trusted_search_path().map(|path| ("PATH", path)));
        let child = command.stdin(OwnedFd::from(theirs)).stdout(Stdio::null()).spawn()?;
        let (id, (scripts, swaps)) = (IDS.fetch_add(1, Ordering::Relaxed), channel::unbounded());
        let worker = Worker { id, child: Some(child), scripts };
        // A worker that does not read must not hold up the daemon.
        std::thread::Builder::new().spawn(move || {
            write_line(&mut ours, &assignment)?;
            swaps.iter().try_for_each(|script| write_line(&mut ours, &script))
        })?;
        std::thread::Builder::new().spawn(move || {
            let all = std::iter::from_fn(|| read_line(&mut news)).map(Some).chain([None]);
            all.for_each(|news| drop(daemon.send(Message::Worker(task.clone(), id, news))));
        })?;
        Ok(worker)
    }

    /// Unlike a process id, this is never used again.
    pub fn id(&self) -> u64 {
        self.id
    }

    pub fn process(&self) -> Option<u32> {
        self.child.as_ref().map(Child::id)
    }

    pub fn swap(&self, script: Script) {
        let _ = self.scripts.send(script);
    }

    /// The reason to give for a worker that has left without a result.
    pub fn cause_of_death(&mut self) -> String {
        let status = self.end().map(|status| format!(" ({status})")).unwrap_or_default();
        format!("the worker has crashed or was killed{status}")
    }

    fn end(&mut self) -> Option<std::process::ExitStatus> {
        let mut child = self.child.take()?;
        // SAFETY: the child leads its own group, whose id is not free until we have waited for it.
        unsafe { libc::killpg(child.id() as libc::pid_t, libc::SIGKILL) };
        child.wait().ok()
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.end();
    }
}

/// The preprocessor starts in a watched folder, where a relative entry would find that tree's `cc`.
fn trusted_search_path() -> Option<std::ffi::OsString> {
    let path = std::env::var_os("PATH")?;
    let absolute = std::env::split_paths(&path).filter(|folder| folder.is_absolute());
    std::env::join_paths(absolute.chain(["/usr/bin".into()])).ok()
}
