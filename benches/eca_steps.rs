//! Steps a second of the concrete ECA search, beside a plain search that gcc compiled natively.
//! Both go breadth first through the same number of states, on one core.
//!
//! `cargo bench --bench eca_steps -- Problem12.c ...`

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const STATES: usize = 100_000;

type Outcome<T> = Result<T, Box<dyn Error + Send + Sync>>;

fn main() -> Outcome<()> {
    let problems = std::env::args_os().skip(1).map(PathBuf::from);
    let problems: Vec<PathBuf> = problems.filter(|it| it != Path::new("--bench")).collect();
    let compare_all = move || problems.iter().try_for_each(|problem| compare(problem));
    let thread = std::thread::Builder::new().stack_size(1 << 30).spawn(compare_all)?;
    thread.join().map_err(|_| "the benchmark panicked")?
}

fn compare(problem: &Path) -> Outcome<()> {
    let (name, began, mut before) = (problem.display(), Instant::now(), 0.0);
    let steps = slicecheck::count_eca_steps(problem, STATES, || {
        println!("{name}: the first step comes after {:.2?}", began.elapsed());
        before = cpu_seconds();
    })?;
    let ours = steps as f64 / (cpu_seconds() - before) / 1e6;
    let native = native_rate(problem)?;
    let ratio = ours / native;
    println!("{name}: {ours:.2} million steps a second, gcc -O2 {native:.2}, ratio {ratio:.2}");
    Ok(())
}

/// Unlike the wall clock, this does not count what other processes take.
fn cpu_seconds() -> f64 {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: the call writes only to `time`.
    unsafe { libc::clock_gettime(libc::CLOCK_PROCESS_CPUTIME_ID, &mut time) };
    time.tv_sec as f64 + time.tv_nsec as f64 / 1e9
}

fn native_rate(problem: &Path) -> Outcome<f64> {
    let folder = tempfile::tempdir()?;
    let adapted: String = std::fs::read_to_string(problem)?.lines().map(adapt).collect();
    std::fs::write(folder.path().join("problem.c"), adapted)?;
    std::fs::write(folder.path().join("search.c"), include_str!("plain_search.c"))?;
    let run = |line: &str| -> Outcome<String> {
        let words: Vec<&str> = line.split(' ').collect();
        let output = Command::new(words[0]).args(&words[1..]).current_dir(&folder).output()?;
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        if output.status.success() {
            Ok(text(&output.stdout))
        } else {
            Err(text(&output.stderr).into())
        }
    };
    run(
        "gcc -O2 -w -fwrapv -fno-pie -fno-zero-initialized-in-bss -DPROBLEM=\"problem.c\" -c search.c",
    )?;
    run("objcopy --rename-section .data=state search.o")?;
    run("gcc -no-pie search.o -o search")?;
    let printed = run(&format!("./search {STATES}"))?;
    let (steps, seconds) = printed.trim().split_once(' ').ok_or("the search printed no figures")?;
    Ok(steps.parse::<f64>()? / seconds.parse::<f64>()? / 1e6)
}

/// Keeps the arrays out of the state, and makes errors end the step.
fn adapt(line: &str) -> String {
    match line.trim_start() {
        array if array.starts_with("int ") && array.contains("[] =") => format!("const {array}\n"),
        error if error.starts_with("__VERIFIER_error(") => {
            error.replace("__VERIFIER_error", "report_error") + "\n"
        }
        other => format!("{other}\n"),
    }
}
