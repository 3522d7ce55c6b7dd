//! Running `slicecheck verify` in a process of its own, and measuring it.

use std::io::{self, BufRead, BufReader, Read, Seek};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use crossbeam::channel;
use serde::Deserialize;

use super::{Measurement, Run, Store, own_binary};
use crate::engine::{Stop, Verdict};
use crate::input::InputError;

/// A process that outlasts its time limit by this much is killed.
pub(super) const GRACE: Duration = Duration::from_secs(10);

/// What is read of a `result` event.
#[derive(Deserialize)]
struct Answer {
    verdict: Verdict,
    reason: Option<String>,
    refinements: usize,
    states: usize,
}

/// Does the runs, `jobs` at a time, and calls `progress` after each.
pub fn run_locally(
    runs: &[Run],
    jobs: usize,
    store: &Store,
    mut progress: impl FnMut(),
) -> Result<(), InputError> {
    let ((queue, waiting), (report, reports)) = (channel::unbounded(), channel::unbounded());
    runs.iter().for_each(|run| _ = queue.send(run));
    std::thread::scope(|scope| {
        for _ in 0..jobs.min(runs.len()) {
            let (waiting, report) = (&waiting, report.clone());
            scope.spawn(move || {
                waiting.try_iter().try_for_each(|it| report.send(record(it, store)))
            });
        }
        drop(report);
        reports.into_iter().try_for_each(|result| result.map(|()| progress()))
    })
}

/// Does one run and stores its result, unless someone has interrupted it.
pub(super) fn record(run: &Run, store: &Store) -> Result<(), InputError> {
    let mut command = Command::new(own_binary()?);
    command.args(["verify", "--format=json"]).args([
        format!("--timeout={}", run.limits.time.as_secs_f64()),
        format!("--memory={}", run.limits.megabytes),
        format!("--jobs={}", run.limits.cores),
    ]);
    match measure(command.args(&run.arguments), run.limits.time) {
        Ok(Some(measurement)) => store.save(run, &measurement),
        Ok(None) => Ok(()),
        Err(error) => Err(InputError::general(format!("cannot run the verifier: {error}"))),
    }
}

fn measure(command: &mut Command, limit: Duration) -> io::Result<Option<Measurement>> {
    let mut errors = tempfile::tempfile()?;
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(errors.try_clone()?);
    // SAFETY: `prctl` is safe to call between `fork` and `exec`. It keeps runs from being orphaned.
    unsafe { command.pre_exec(|| Ok(_ = libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL))) };
    let started = Instant::now();
    let mut child = command.spawn()?;
    let last_line = last_line(&mut child, limit.saturating_add(GRACE));
    let (status, usage) = wait(child)?;
    let wall = started.elapsed();
    if matches!(status.signal(), Some(libc::SIGINT | libc::SIGTERM | libc::SIGHUP)) {
        return Ok(None);
    }
    let answer = serde_json::from_slice::<Answer>(&last_line).ok();
    let (verdict, reason) = match &answer {
        _ if wall > limit => (Some(Verdict::Unknown), Some(Stop::Timeout.to_string())),
        Some(answer) => (Some(answer.verdict), answer.reason.clone()),
        None => {
            let mut text = Vec::new();
            errors.rewind()?;
            errors.take(300).read_to_end(&mut text)?;
            (None, Some(format!("{status}: {}", String::from_utf8_lossy(&text).trim())))
        }
    };
    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
    Ok(Some(Measurement {
        verdict,
        reason,
        cpu_seconds: seconds(usage.ru_utime) + seconds(usage.ru_stime),
        wall_seconds: wall.as_secs_f64(),
        megabytes: usage.ru_maxrss as u64 / 1024,
        refinements: answer.as_ref().map_or(0, |it| it.refinements),
        states: answer.as_ref().map_or(0, |it| it.states),
    }))
}

/// Reads a child's output to its end, and kills the child if that takes longer than `patience`.
fn last_line(child: &mut Child, patience: Duration) -> Vec<u8> {
    let output = BufReader::new(child.stdout.take().expect("the output is piped"));
    let (reading, ended) = channel::bounded::<()>(0);
    std::thread::scope(|scope| {
        scope.spawn(|| {
            if ended.recv_timeout(patience).is_err_and(|error| error.is_timeout()) {
                _ = child.kill();
            }
        });
        let line = output.split(b'\n').map_while(Result::ok).last();
        drop(reading);
        line.unwrap_or_default()
    })
}

/// As `Child::wait`, with the resources that the child and its own children have used.
fn wait(child: Child) -> io::Result<(ExitStatus, libc::rusage)> {
    // SAFETY: `rusage` is plain numbers.
    let (mut status, mut usage) = (0, unsafe { std::mem::zeroed() });
    // SAFETY: both pointers are valid, and nothing else waits for this child.
    while unsafe { libc::wait4(child.id() as libc::pid_t, &mut status, 0, &mut usage) } < 0 {
        let error = io::Error::last_os_error();
        if error.kind() != io::ErrorKind::Interrupted {
            return Err(error);
        }
    }
    Ok((ExitStatus::from_raw(status), usage))
}
