//! A real daemon in a scratch folder.

use std::io::{BufRead, BufReader};
use std::process::{Child, ExitStatus, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use serde_json::Value;

use super::Scratch;

/// Only a test that is going to fail waits this long.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Daemon<'s> {
    scratch: &'s Scratch,
    process: Child,
    events: Receiver<Value>,
    /// The events that have been read so far.
    pub seen: Vec<Value>,
    pub page: String,
}

impl<'s> Daemon<'s> {
    pub fn start(scratch: &'s Scratch, arguments: &[&str]) -> Self {
        let mut command = scratch.command(&[&["watch", "--format", "json"], arguments].concat());
        let mut process = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let lines = BufReader::new(process.stdout.take().unwrap()).lines().map_while(Result::ok);
        let (sender, events) = channel();
        let mut parsed = lines.map_while(|line| serde_json::from_str(&line).ok());
        std::thread::spawn(move || parsed.try_for_each(|event| sender.send(event)));
        let mut daemon = Daemon { scratch, process, events, seen: Vec::new(), page: String::new() };
        daemon.page = daemon.next("watching")["page"].as_str().unwrap_or_default().to_owned();
        daemon
    }

    /// Waits for an event of this kind.
    #[track_caller]
    pub fn next(&mut self, kind: &str) -> Value {
        self.next_where(kind, |_| true)
    }

    /// Waits for an event of this kind that is wanted.
    #[track_caller]
    pub fn next_where(&mut self, kind: &str, is_wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            let Ok(event) = self.events.recv_timeout(PATIENCE) else {
                panic!("no `{kind}` after {:#}", Value::from(self.seen.clone()));
            };
            self.seen.push(event.clone());
            if event["event"] == kind && is_wanted(&event) {
                return event;
            }
        }
    }

    /// Waits for a verdict on a task, which nothing but the daemon's own watching brings about.
    #[track_caller]
    pub fn verdict(&mut self, task: &str, verdict: &str) -> Value {
        self.next_where("result", |it| it["task"] == task && it["verdict"] == verdict)
    }

    /// The tasks, once every change so far is verified.
    pub fn settled(&self) -> Vec<Value> {
        let ran = self.scratch.run(&["status", "--wait", "--format", "json"]);
        ran.events("status")[0]["tasks"].as_array().unwrap().clone()
    }

    /// The same in short, as in `a.c true, b.c error`.
    pub fn summary(&self) -> String {
        let short = |task: &Value| {
            let state = task["verdict"].as_str().or(task["phase"].as_str()).unwrap();
            format!("{} {state}", task["task"].as_str().unwrap())
        };
        self.settled().iter().map(short).collect::<Vec<_>>().join(", ")
    }

    /// Sends the daemon a signal, and waits for it to end.
    pub fn end_by(mut self, signal: i32) -> ExitStatus {
        // SAFETY: this is our child, and it has not been waited for.
        unsafe { libc::kill(self.process.id() as i32, signal) };
        self.process.wait().unwrap()
    }
}

impl Drop for Daemon<'_> {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
