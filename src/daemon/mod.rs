//! `slicecheck watch`: one thread owns the tasks and decides; watchers, workers and clients only
//! send it messages. Analyses run in worker processes, so this one loads no plugin.

mod changes;
pub mod control;
mod definitions;
mod entry;
mod home;
pub mod project;
mod requests;
mod schedule;
mod scripts;
mod sources;
mod store;
mod table;
mod tree;
mod watcher;
mod web;
pub mod worker;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

use crossbeam::channel::{self, Receiver, Sender};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

use crate::config::Settings;
use crate::input::InputError;
use crate::plugin::Registry;
use crate::report::{Line, Reporter};
use changes::Pending;
use control::{Reply, Request};
use entry::{Entry, Name};
use scripts::Scripts;
use sources::{Sources, Stamp};
use tree::Tree;
use watcher::Watcher;
use web::Pulse;

/// How often files are looked at where the system does not announce changes.
const POLL_INTERVAL: Duration = Duration::from_secs(1);

/// What the user asked for. Nothing in a watched tree can change it.
pub struct Options {
    /// The trees to watch, as the user named them.
    pub trees: Vec<PathBuf>,
    /// The configuration for all tasks, in place of those that the trees name.
    pub config: Option<String>,
    /// Settings that win over every configuration.
    pub overrides: Settings,
    /// The number of tasks that run at once.
    pub workers: usize,
    /// Folders with plugins.
    pub plugin_folders: Vec<PathBuf>,
    /// Whether to look for changes rather than wait to be told of them.
    pub poll: bool,
    /// The page's port on loopback, 0 for any; `None` for no page.
    pub port: Option<u16>,
}

enum Message {
    Changed(watcher::Change),
    /// From the worker with this id; `None` once it has closed its end.
    Worker(Name, u64, Option<worker::News>),
    Request(Request, Sender<Reply>),
    Terminate,
}

struct Daemon<'a> {
    options: Options,
    out: &'a mut Reporter,
    sender: Sender<Message>,
    trees: Vec<Tree>,
    tasks: BTreeMap<Name, Entry>,
    scripts: Scripts,
    /// The C files and headers that tasks have read.
    sources: Sources,
    /// The other files that tasks depend on: configurations, scripts and plugins.
    definitions: BTreeMap<PathBuf, Option<Stamp>>,
    /// What is wrong with those.
    faults: Vec<InputError>,
    watcher: Watcher,
    /// Everywhere that workers look for plugins.
    plugin_folders: Vec<PathBuf>,
    /// The folders that tasks look for headers in, each with the time of its last change.
    header_folders: BTreeMap<PathBuf, Option<SystemTime>>,
    pending: Option<Pending>,
    /// The number of edits so far, by which the latest goes first.
    edits: u64,
    /// The clients that wait until nothing is left to do.
    waiting: Vec<Sender<Reply>>,
    page: Option<String>,
    pulse: Arc<Pulse>,
    /// Whether there has been work since the last `idle` line.
    was_busy: bool,
    next_poll: Option<Instant>,
}

/// Watches until a signal or a client ends it.
pub fn run(options: Options, out: &mut Reporter) -> Result<(), InputError> {
    let (sender, messages) = channel::unbounded();
    forward_signals(sender.clone())?;
    let mut daemon = Daemon::start(options, out, sender)?;
    daemon.serve(&messages);
    Ok(())
}

fn forward_signals(daemon: Sender<Message>) -> Result<(), InputError> {
    let mut signals = signal_hook::iterator::Signals::new([SIGHUP, SIGINT, SIGTERM])
        .map_err(|error| InputError::general(format!("cannot handle signals: {error}")))?;
    std::thread::spawn(move || {
        signals.forever().try_for_each(|_| daemon.send(Message::Terminate).ok())
    });
    Ok(())
}

impl<'a> Daemon<'a> {
    fn start(
        options: Options,
        out: &'a mut Reporter,
        sender: Sender<Message>,
    ) -> Result<Self, InputError> {
        let mut trees = Vec::new();
        for folder in &options.trees {
            let tree = Tree::open(folder, &options, out)?;
            control::listen(&tree.home, sender.clone())?;
            trees.push(tree);
        }
        let pulse = Arc::new(Pulse::default());
        let page = options.port.map(|port| web::serve(port, sender.clone(), pulse.clone()));
        let mut daemon = Daemon {
            watcher: Watcher::new(options.poll, sender.clone()),
            page: page.transpose()?,
            plugin_folders: Registry::folders(&options.plugin_folders),
            options,
            out,
            sender,
            trees,
            tasks: BTreeMap::new(),
            scripts: Scripts::default(),
            sources: Sources::default(),
            definitions: BTreeMap::new(),
            faults: Vec::new(),
            header_folders: BTreeMap::new(),
            pending: None,
            edits: 0,
            waiting: Vec::new(),
            pulse,
            was_busy: true,
            next_poll: None,
        };
        daemon.sweep();
        daemon.forget_vanished_tasks();
        daemon.announce();
        Ok(daemon)
    }

    fn announce(&self) {
        let (tasks, page) = (self.tasks.len(), self.page.as_deref());
        self.out.json(&Line::Watching { tasks, page });
        let page = page.map(|page| format!("; the page is at {page}")).unwrap_or_default();
        self.out.text(|| {
            vec![format!("watching {}{page}", crate::report::text::counted(tasks, "task"))]
        });
    }

    fn serve(&mut self, messages: &Receiver<Message>) {
        loop {
            let now = Instant::now();
            self.do_what_is_due(now);
            let first = match self.next_alarm(now) {
                Some(alarm) => messages.recv_deadline(alarm).ok(),
                None => messages.recv().ok(),
            };
            // Taking a burst at once keeps a branch switch from costing a round for each file.
            for message in first.into_iter().chain(messages.try_iter().take(messages.len())) {
                match message {
                    Message::Changed(change) => self.notice(change),
                    Message::Worker(task, worker, news) => self.hear(&task, worker, news),
                    Message::Request(Request::Stop, _client) => return self.shut_down(),
                    Message::Request(request, client) => self.answer(request, client),
                    Message::Terminate => return self.shut_down(),
                }
            }
        }
    }

    fn do_what_is_due(&mut self, now: Instant) {
        if self.next_poll.is_some_and(|poll| poll <= now) {
            self.sweep();
        }
        if let Some(pending) = self.pending.take_if(|pending| pending.due() <= now) {
            self.take_in(pending);
        }
        self.end_overdue_workers(now);
        // A task whose file has just been deleted would fail, in place of being removed.
        if self.pending.is_none() {
            self.start_workers(now);
        }
        let is_busy = self.tasks.values().any(Entry::is_unfinished);
        self.show_table(is_busy);
        self.was_busy = is_busy;
        if !is_busy && self.pending.is_none() {
            for client in std::mem::take(&mut self.waiting) {
                let _ = client.send(Reply::Status(self.status()));
            }
        }
    }

    /// When there is something to do without a message. An idle daemon has no alarm.
    fn next_alarm(&self, now: Instant) -> Option<Instant> {
        let pending = self.pending.as_ref().map(Pending::due);
        let tasks = self.tasks.values().filter_map(|entry| entry.alarm(now));
        tasks.chain(pending).chain(self.next_poll).min()
    }

    /// Ends the workers and closes the stores, before a client learns that we have stopped.
    fn shut_down(&mut self) {
        self.tasks.clear();
        self.trees.clear();
    }
}
