//! Checks slicecheck's verdicts on random programs against what gcc's binaries do.

mod analysis;
mod csmith;
mod evidence;
mod exhaustive;
mod generator;
mod judge;
mod tally;

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::sync::Mutex;

use clap::{Parser, ValueEnum};

use analysis::Choice;
use tally::Tally;

type Fallible<T> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Family {
    /// Csmith's programs, whose checksum is asserted once as equal and once as unequal
    Csmith,
    /// Small programs with narrow inputs, decided by running every input
    Generated,
}

impl Family {
    /// What its programs need of the preprocessor.
    fn flags(self) -> &'static [&'static str] {
        match self {
            Family::Csmith => &["-I", "/usr/include/csmith"],
            Family::Generated => &[],
        }
    }
}

/// Checks slicecheck's verdicts on random programs against what gcc's binaries do.
#[derive(Debug, Parser)]
struct Options {
    family: Family,
    /// The seed of the first program; the others follow it
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// The number of programs
    #[arg(long, default_value_t = 100)]
    count: u64,
    /// The analyses that each program gets
    #[arg(long, default_value = "default")]
    analyses: Choice,
    /// Also run the harness of each failure under gcc, and certify the proofs
    #[arg(long)]
    evidence: bool,
    /// Use ILP32, which needs gcc-multilib
    #[arg(long)]
    ilp32: bool,
    /// The seconds for one verification
    #[arg(long, default_value_t = 30.0)]
    timeout: f64,
    /// Fail if less than this percentage of the verifications is decided
    #[arg(long, default_value_t = 0)]
    at_least: u64,
    /// The number of programs to work on at once
    #[arg(long, default_value_t = 1)]
    jobs: usize,
    /// The binary under test
    #[arg(long, default_value = "target/debug/slicecheck")]
    binary: PathBuf,
    /// Where to leave the programs that fail or are undecided
    #[arg(long, default_value = "target/differential")]
    keep: PathBuf,
    /// Options for Csmith, such as `--max-funcs 3`
    #[arg(last = true)]
    csmith: Vec<String>,
}

/// A program with known answers.
struct Case {
    source: String,
    /// The line of each target, and whether an execution reaches it.
    answers: Vec<(u64, bool)>,
}

fn main() -> Fallible<ExitCode> {
    let options = Options::parse();
    let configurations = tempfile::tempdir()?;
    let analyses = analysis::list(configurations.path())?;
    let seeds = Mutex::new(options.seed..options.seed + options.count);
    let tally = Mutex::new(Tally::default());
    let work = || -> Fallible<()> {
        while let Some(seed) = { seeds.lock().unwrap().next() } {
            let folder = tempfile::tempdir()?;
            let case = match options.family {
                Family::Csmith => csmith::case(seed, folder.path(), &options)?,
                Family::Generated => Some(exhaustive::case(seed, folder.path(), &options)?),
            };
            let Some(case) = case else {
                tally.lock().unwrap().skipped += 1;
                continue;
            };
            let path = folder.path().join(format!("{:?}-{seed}.c", options.family).to_lowercase());
            std::fs::write(&path, &case.source)?;
            for analysis in options.analyses.of(&analyses, seed) {
                let finding = judge::judge(analysis, &path, &case, &options)?;
                tally.lock().unwrap().add(&analysis.name, &finding);
                if let Some((kind, why)) = finding.problem() {
                    let kept = keep(&path, &options.keep)?;
                    println!("{kind} {} [{}] {why}", kept.display(), analysis.name);
                }
            }
        }
        Ok(())
    };
    std::thread::scope(|scope| {
        let workers: Vec<_> = (0..options.jobs).map(|_| scope.spawn(work)).collect();
        workers.into_iter().try_for_each(|worker| worker.join().unwrap())
    })?;
    let tally = tally.into_inner()?;
    println!("{tally}");
    Ok(if tally.passes(options.at_least) { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// Copies a program to a folder, and gives its new path.
fn keep(program: &Path, folder: &Path) -> Fallible<PathBuf> {
    let kept = folder.join(program.file_name().unwrap_or_default());
    std::fs::create_dir_all(folder)?;
    std::fs::copy(program, &kept)?;
    Ok(kept)
}

/// What a command prints. It is an error if it fails.
fn output_of(command: &mut Command) -> Fallible<String> {
    let output = command.output().map_err(|error| format!("cannot run {command:?}: {error}"))?;
    if !output.status.success() {
        let messages = String::from_utf8_lossy(&output.stderr);
        return Err(format!("{command:?} failed ({}): {messages}", output.status).into());
    }
    Ok(String::from_utf8(output.stdout)?)
}

/// Compiles a program with the semantics that slicecheck assumes, and gives the binary's path.
fn compile(source: &str, folder: &Path, options: &Options) -> Fallible<PathBuf> {
    std::fs::write(folder.join("oracle.c"), source)?;
    let mut gcc = Command::new("gcc");
    gcc.args(["-w", "-fwrapv", "-fno-strict-aliasing", "-msse2", "-mfpmath=sse"]);
    gcc.args(options.family.flags()).args(options.ilp32.then_some("-m32"));
    output_of(gcc.args(["oracle.c", "-o", "oracle"]).current_dir(folder))?;
    Ok(folder.join("oracle"))
}
