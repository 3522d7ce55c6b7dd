//! The subcommands that talk to a running daemon.

use std::path::{Path, PathBuf};

use clap::{Args, Subcommand};
use serde_json::json;

use super::Exit;
use crate::daemon::control::{self, Detail, Phase, Reply, Request, Status, TaskStatus};
use crate::input::{self, InputError};
use crate::report::{Reporter, text};

#[derive(Subcommand)]
pub enum Command {
    /// List the daemon's tasks, and exit as `verify` would on the worst of them
    Status {
        /// First wait until every change so far is verified
        #[arg(long)]
        wait: bool,
        #[command(flatten)]
        daemon: Daemon,
    },
    /// Show the result of one of the daemon's tasks in full
    Show {
        /// The task's name, or its file
        task: String,
        #[command(flatten)]
        daemon: Daemon,
    },
    /// Have the daemon analyse tasks again
    Rerun {
        /// The tasks' names or files [default: all]
        #[arg(value_name = "TASK")]
        tasks: Vec<String>,
        #[command(flatten)]
        daemon: Daemon,
    },
    /// Give one of the daemon's tasks another heuristic, even while it runs
    Switch {
        /// The task's name, or its file
        task: String,
        /// A heuristic's name, or a script
        #[arg(value_name = "NAME|FILE.rhai")]
        heuristic: String,
        #[command(flatten)]
        daemon: Daemon,
    },
    /// End the daemon
    Stop {
        #[command(flatten)]
        daemon: Daemon,
    },
}

#[derive(Args)]
pub struct Daemon {
    /// The watched tree, or a folder in it
    #[arg(long, short = 'C', default_value = ".")]
    dir: PathBuf,
}

pub fn run(command: Command, out: &Reporter) -> Result<Exit, InputError> {
    let (Daemon { dir }, request) = match command {
        Command::Status { wait, daemon } => (daemon, Request::Status { wait }),
        Command::Show { task, daemon } => {
            let task = daemon.task(task);
            (daemon, Request::Show { task })
        }
        Command::Rerun { tasks, daemon } => {
            let tasks = tasks.into_iter().map(|task| daemon.task(task)).collect();
            (daemon, Request::Rerun { tasks })
        }
        Command::Switch { task, heuristic, daemon } => {
            let is_file = input::names_a_file(&heuristic, "rhai");
            let heuristic =
                is_file.then(|| absolute(Path::new(&heuristic))).flatten().unwrap_or(heuristic);
            let task = daemon.task(task);
            (daemon, Request::Switch { task, heuristic })
        }
        Command::Stop { daemon } => (daemon, Request::Stop),
    };
    Ok(match control::ask(&dir, &request)? {
        Reply::Status(status) => show_status(&status, out),
        Reply::Detail(detail) => show_detail(&detail, out),
        _ => Exit::Success,
    })
}

impl Daemon {
    /// A task's file is known to the daemon by its absolute path.
    fn task(&self, name: String) -> String {
        let path = self.dir.join(&name);
        let real = || absolute(&path.parent()?.canonicalize().ok()?.join(path.file_name()?));
        path.is_file().then(real).flatten().unwrap_or(name)
    }
}

fn absolute(path: &Path) -> Option<String> {
    std::path::absolute(path).ok()?.into_os_string().into_string().ok()
}

fn show_status(status: &Status, out: &Reporter) -> Exit {
    let Status { tasks, faults, trees, page } = status;
    out.json(
        &json!({"event": "status", "tasks": tasks, "faults": faults, "trees": trees, "page": page}),
    );
    out.text(|| {
        let failures = faults.iter().chain(tasks.iter().flat_map(|task| &task.failures)).cloned();
        let page = page.iter().map(|page| format!("the page is at {page}"));
        tasks
            .iter()
            .map(TaskStatus::row)
            .chain(failures)
            .chain(page)
            .chain([status.totals()])
            .collect()
    });
    let of_faults = if faults.is_empty() { Exit::Success } else { Exit::BadInput };
    tasks.iter().map(exit).fold(of_faults, Exit::max)
}

fn show_detail(Detail { status, report, timeline }: &Detail, out: &Reporter) -> Exit {
    out.json(&json!({"event": "task", "status": status, "report": report, "timeline": timeline}));
    out.text(|| match report {
        Some(report) => text::report(report),
        None => status.failures.iter().cloned().chain([status.row()]).collect(),
    });
    exit(status)
}

fn exit(task: &TaskStatus) -> Exit {
    match task.phase {
        Phase::Error => Exit::BadInput,
        _ => task.verdict.map_or(Exit::Unknown, Exit::from),
    }
}
