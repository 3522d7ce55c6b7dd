//! The command line. Each subcommand has a file of its own.

mod bench;
mod control;
mod evidence;
mod explain;
mod heuristic;
mod init;
mod manual;
mod options;
mod plugins;
mod rers;
mod verify;
mod watch;

use clap::{CommandFactory, Parser, Subcommand};

use crate::engine::Verdict;
use crate::input::InputError;
use crate::plugin::PluginError;
use crate::report::{Format, Reporter};

/// A verifier for C programs: proves that no execution fails an assertion, or finds one that does.
#[derive(Parser)]
#[command(name = "slicecheck", version, after_help = EXIT_CODES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// How to print results
    #[arg(long, global = true, value_enum, default_value_t, display_order = 100)]
    format: Format,
}

const EXIT_CODES: &str = "Exit codes: 0 TRUE, 1 FALSE, 2 bad usage or input, 3 UNKNOWN";

#[derive(Subcommand)]
enum Command {
    /// Verify the C files of one program, or SV-COMP tasks
    #[command(after_help = EXIT_CODES)]
    Verify(verify::Arguments),
    /// Answer problems of the RERS challenge
    #[command(after_help = rers::NOTES)]
    Rers(rers::Arguments),
    /// Verify a tree again whenever something in it is saved
    Watch(watch::Arguments),
    /// Write a slicecheck.ron for a tree
    Init(init::Arguments),
    #[command(flatten)]
    Control(control::Command),
    /// Verify, and print the candidates and scores of every refinement
    Explain(explain::Arguments),
    /// Work on a refinement heuristic
    #[command(subcommand)]
    Heuristic(heuristic::Command),
    /// Do one task for a daemon
    #[command(hide = true)]
    Worker,
    /// List the abstract domains, or check one for soundness
    Plugins(plugins::Arguments),
    /// Compare configurations and heuristics on sets of SV-COMP tasks
    #[command(after_help = bench::EXIT_CODES)]
    Bench(bench::Arguments),
    #[command(hide = true)]
    BenchElement(bench::Element),
    /// Write the man pages and the shell completions
    Manual(manual::Arguments),
}

/// How a command ends, from the best to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Exit {
    Success,
    Unknown,
    Failure,
    BadInput,
}

impl From<Verdict> for Exit {
    fn from(verdict: Verdict) -> Self {
        match verdict {
            Verdict::True => Exit::Success,
            Verdict::Unknown => Exit::Unknown,
            Verdict::False => Exit::Failure,
        }
    }
}

impl From<PluginError> for InputError {
    fn from(error: PluginError) -> Self {
        match error {
            PluginError::Broken { path, cause } => InputError::in_file(path, cause),
            unknown => InputError::general(unknown.to_string()),
        }
    }
}

/// Does what the process's arguments say.
pub fn main() -> ! {
    let Cli { command, format } = Cli::parse();
    let out = &mut Reporter::new(format);
    let result = match command {
        Command::Verify(arguments) => verify::run(arguments, out),
        Command::Rers(arguments) => rers::run(arguments, out),
        Command::Watch(arguments) => watch::run(arguments, out),
        Command::Init(arguments) => init::run(arguments, out),
        Command::Control(command) => control::run(command, out),
        Command::Explain(arguments) => explain::run(arguments, out),
        Command::Heuristic(command) => heuristic::run(command, out),
        Command::Worker => crate::daemon::worker::work().map(|()| Exit::Success),
        Command::Plugins(arguments) => plugins::run(arguments, out),
        Command::Bench(arguments) => bench::run(arguments, out),
        Command::BenchElement(element) => bench::run_element(element),
        Command::Manual(arguments) => manual::run(arguments, Cli::command()),
    };
    let exit = result.inspect_err(|error| out.error(None, error)).unwrap_or(Exit::BadInput);
    out.clear_live();
    exit_at_once(match exit {
        Exit::Success => 0,
        Exit::Failure => 1,
        Exit::BadInput => 2,
        Exit::Unknown => 3,
    })
}

/// An orderly exit would run the solver's destructors under a thread that may still be solving.
fn exit_at_once(code: i32) -> ! {
    let _ = std::io::Write::flush(&mut std::io::stdout());
    // SAFETY: `_exit` takes any code, and all that we have written is flushed.
    unsafe { libc::_exit(code) }
}
