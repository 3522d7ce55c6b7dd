//! What clients can ask of a daemon: one JSON line over a Unix socket, and one in reply.

use std::io::{BufRead, BufReader, Read, Write};
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};

use crossbeam::channel::{self, Sender};
use serde::{Deserialize, Serialize};

use super::Message;
use super::home::{self, Home};
use crate::engine::Verdict;
use crate::input::InputError;
use crate::report::{Report, Timeline};

const MAX_REQUEST_BYTES: u64 = 1 << 20;

/// A client's wish. A task is named as the daemon lists it, or by the absolute path of its file.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "request", rename_all = "snake_case")]
pub enum Request {
    /// All tasks; with `wait`, once every change so far is verified.
    Status { wait: bool },
    /// One task in full.
    Show { task: String },
    /// The lines around one of a file that the task has read.
    Source { task: String, file: PathBuf, line: usize },
    /// Analyse these tasks again, or all.
    Rerun { tasks: Vec<String> },
    /// Give a task another heuristic, even while it runs.
    Switch { task: String, heuristic: String },
    /// End the daemon.
    Stop,
}

/// The answer to a [`Request`].
#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Reply {
    Status(Status),
    Detail(Box<Detail>),
    Source { first_line: usize, lines: Vec<String> },
    Done,
    Refused(InputError),
}

/// The state of a daemon.
#[derive(Debug, Serialize, Deserialize)]
pub struct Status {
    /// Its tasks, by name.
    pub tasks: Vec<TaskStatus>,
    /// What is wrong with configurations and scripts.
    pub faults: Vec<String>,
    /// The trees that it watches.
    pub trees: Vec<String>,
    /// The address of its page.
    pub page: Option<String>,
}

/// How far a task is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Phase {
    /// It waits for a worker.
    #[default]
    Queued,
    /// A worker is at it.
    Running,
    /// It has a current result.
    Done,
    /// Its input is bad.
    Error,
}

/// One task in short. The counts are those of a [`Report`].
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct TaskStatus {
    pub task: String,
    pub phase: Phase,
    /// Only ever a current one.
    pub verdict: Option<Verdict>,
    /// The verdict that has gone stale.
    pub previous: Option<Verdict>,
    pub reason: Option<String>,
    /// The first failures, as `file:line:col:` lines.
    pub failures: Vec<String>,
    pub heuristic: String,
    pub targets: usize,
    pub proved: usize,
    pub refinements: usize,
    pub states: usize,
    pub seconds: f64,
    pub unchanged: bool,
    /// Grows with every change to the task.
    pub revision: u64,
}

/// One task in full.
#[derive(Debug, Serialize, Deserialize)]
pub struct Detail {
    /// How far it is.
    pub status: TaskStatus,
    /// Its result, if that is current.
    pub report: Option<Report>,
    /// The refinements of the analysis that is running, or that found the result.
    pub timeline: Timeline,
}

/// Asks the daemon that watches `folder`.
pub fn ask(folder: &Path, request: &Request) -> Result<Reply, InputError> {
    let mut stream = home::connect(folder)?;
    let reply =
        write_line(&mut stream, request).ok().and_then(|()| read_line(&mut BufReader::new(stream)));
    match (reply, request) {
        (Some(Reply::Refused(error)), _) => Err(error),
        (Some(reply), _) => Ok(reply),
        (None, Request::Stop) => Ok(Reply::Done),
        (None, _) => Err(InputError::general("the daemon has ended without an answer")),
    }
}

pub(super) fn listen(home: &Home, daemon: Sender<Message>) -> Result<(), InputError> {
    let listener = home.listen()?;
    std::thread::spawn(move || {
        for stream in listener.incoming().flatten() {
            let daemon = daemon.clone();
            let _ = std::thread::Builder::new().spawn(move || attend(&stream, &daemon));
        }
    });
    Ok(())
}

fn attend(mut stream: &UnixStream, daemon: &Sender<Message>) {
    let reply = match read_line(&mut BufReader::new(stream.take(MAX_REQUEST_BYTES))) {
        Some(request) => relay(request, daemon),
        None => Some(Reply::Refused(InputError::general("the daemon does not know this request"))),
    };
    reply.iter().for_each(|reply| drop(write_line(&mut stream, reply)));
}

/// Hands a request to the daemon's thread, and waits. There is no reply once it has stopped.
pub(super) fn relay(request: Request, daemon: &Sender<Message>) -> Option<Reply> {
    let (sender, reply) = channel::bounded(1);
    daemon.send(Message::Request(request, sender)).ok()?;
    reply.recv().ok()
}

pub(super) fn write_line(stream: &mut impl Write, value: &impl Serialize) -> std::io::Result<()> {
    let mut line = serde_json::to_vec(value)?;
    line.push(b'\n');
    stream.write_all(&line)
}

/// `None` at the end of the stream, or at a line that is not a `T`.
pub(super) fn read_line<T: serde::de::DeserializeOwned>(stream: &mut impl BufRead) -> Option<T> {
    serde_json::from_str(&stream.lines().next()?.ok()?).ok()
}
