//! The worker's side: one task, from its assignment to its result.

use std::collections::BTreeSet;
use std::io::{BufReader, Stdin};
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::{Assignment, News};
use crate::daemon::control::{read_line, write_line};
use crate::daemon::sources::spellings;
use crate::heuristic::Script;
use crate::input::InputError;
use crate::pipeline::{Job, Progress};
use crate::plugin::Registry;
use crate::report::{Moment, Report};

const COUNT_INTERVAL: Duration = Duration::from_millis(200);

/// Does what the daemon at the other end of standard input asks for.
pub fn work() -> Result<(), InputError> {
    let unasked = || InputError::general("a worker is only for `slicecheck watch` to start");
    let socket = std::io::stdin().as_fd().try_clone_to_owned().map_err(|_| unasked())?;
    let mut daemon = UnixStream::from(socket);
    daemon.local_addr().map_err(|_| unasked())?;
    let mut orders = BufReader::new(std::io::stdin());
    // Without an assignment, the daemon has died before it could give one.
    let Some(assignment) = read_line(&mut orders) else { return Ok(()) };
    let mut tell = |news: News| drop(write_line(&mut daemon, &news));
    let end = verify(assignment, orders, &mut tell).unwrap_or_else(News::Refused);
    tell(end);
    // A preprocessor that has outlasted the time limit must go too.
    end_process_group();
    Ok(())
}

fn verify(
    Assignment { task, scripts, plugin_folders, memo }: Assignment,
    orders: BufReader<Stdin>,
    tell: &mut impl FnMut(News),
) -> Result<News, InputError> {
    let mut job = Job::new(task, Script::fallback(), &Registry::discover(&plugin_folders))?;
    job.heuristic.score_lone_candidates();
    job.memo = Some(memo);
    scripts.into_iter().for_each(|script| job.heuristic.swap(script));
    let job = Arc::new(job);
    follow_orders(job.clone(), orders);

    let mut counted = Instant::now();
    let analysis = job.run(|progress| match progress {
        Progress::Translated(translation) => {
            let read = job.task().paths().chain(translation.dependencies.iter().map(|it| &**it));
            tell(News::Read(Vec::from_iter(read.flat_map(spellings).collect::<BTreeSet<_>>())));
        }
        Progress::Refined(refinement) => tell(News::Refined(Moment::sampled(&refinement))),
        Progress::ScriptFailed(failure) => tell(News::ScriptFailed(failure)),
        Progress::Tick(control) if counted.elapsed() > COUNT_INTERVAL => {
            counted = Instant::now();
            tell(News::Counted { refinements: control.refinements(), states: control.states() });
        }
        _ => {}
    })?;
    let report = Report::new(&job.task().name, &analysis);
    Ok(News::Done(Box::new(report), analysis.memo.map(Box::new)))
}

/// However the daemon ends, the socket closes, and so it leaves no orphans.
fn follow_orders(job: Arc<Job>, mut orders: BufReader<Stdin>) {
    std::thread::spawn(move || {
        while let Some(script) = read_line(&mut orders) {
            job.heuristic.swap(script);
        }
        end_process_group();
    });
}

fn end_process_group() {
    // SAFETY: neither call takes a pointer. A group with our id is the one that the daemon has made.
    unsafe { libc::killpg(libc::getpid(), libc::SIGKILL) };
}
