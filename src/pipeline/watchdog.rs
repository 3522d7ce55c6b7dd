//! Holding work to its time and memory limits from the outside, since a solver may ignore them.

use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use crossbeam::channel;

use crate::engine::{Control, Stop};

/// The front end recurses as deeply as programs nest. Pages that are never touched cost nothing.
const STACK_BYTES: usize = 1 << 30;
const TICK: Duration = Duration::from_millis(20);
/// Work that is this far ahead of its observer waits.
const BACKLOG: usize = 256;

/// The limits of some work.
pub struct Watchdog<'a> {
    /// Has the time limit, and is stopped when the memory limit is reached.
    pub control: &'a Control,
    /// By how much the process may grow.
    pub megabytes: u64,
}

/// What the observer of some work is told.
pub enum Signal<M> {
    /// The work has sent this.
    Message(M),
    /// Some time has passed.
    Tick,
    /// The work was asked to stop this long ago, and has nothing to say right now.
    Stopped(Duration),
}

/// How some work ended.
pub enum Ending<T> {
    /// It returned this.
    Done(T),
    /// It was given up or has failed, for this reason.
    CutShort(String),
}

enum Sent<M, T> {
    Message(M),
    End(Ending<T>),
}

impl Watchdog<'_> {
    /// Runs `work` on a thread with a big stack, until it ends or `observe` gives it up.
    /// The thread is never joined.
    pub fn supervise<M: Send + 'static, T: Send + 'static>(
        &self,
        work: impl FnOnce(&(dyn Fn(M) + Sync)) -> T + Send + 'static,
        mut observe: impl FnMut(Signal<M>) -> ControlFlow<()>,
    ) -> Ending<T> {
        let before = resident_bytes();
        let messages = match spawn(work) {
            Ok(messages) => messages,
            Err(error) => return Ending::CutShort(format!("could not start a thread: {error}")),
        };
        let (mut next_tick, mut stopped_at) = (Instant::now() + TICK, None);
        loop {
            let mut flow = match messages.recv_deadline(next_tick) {
                Ok(Sent::End(ending)) => return ending,
                Ok(Sent::Message(message)) => observe(Signal::Message(message)),
                Err(_) => ControlFlow::Continue(()),
            };
            if flow.is_continue() && Instant::now() >= next_tick {
                next_tick = Instant::now() + TICK;
                let taken = resident_bytes().saturating_sub(before);
                self.control.report_memory(taken);
                if taken > self.megabytes.saturating_mul(1 << 20) {
                    self.control.stop(Stop::Memory);
                }
                flow = observe(Signal::Tick);
            }
            // Checked in this order, all that was sent before the stop has been observed.
            if flow.is_continue() && self.control.stopped().is_some() && messages.is_empty() {
                flow =
                    observe(Signal::Stopped(stopped_at.get_or_insert_with(Instant::now).elapsed()));
            }
            if flow.is_break() {
                self.control.stop(Stop::Cancelled);
                return Ending::CutShort(
                    self.control.stopped().unwrap_or(Stop::Cancelled).to_string(),
                );
            }
        }
    }
}

fn spawn<M: Send + 'static, T: Send + 'static>(
    work: impl FnOnce(&(dyn Fn(M) + Sync)) -> T + Send + 'static,
) -> std::io::Result<channel::Receiver<Sent<M, T>>> {
    let (sender, receiver) = channel::bounded(BACKLOG);
    std::thread::Builder::new().name("analysis".into()).stack_size(STACK_BYTES).spawn(
        move || {
            // Once the work is given up, nobody listens.
            let send = |sent| drop(sender.send(sent));
            let result = catch_unwind(AssertUnwindSafe(|| work(&|it| send(Sent::Message(it)))));
            let failure = |panic| Ending::CutShort(crate::engine::internal_error(panic));
            send(Sent::End(result.map_or_else(failure, Ending::Done)));
        },
    )?;
    Ok(receiver)
}

fn resident_bytes() -> u64 {
    let status = std::fs::read_to_string("/proc/self/statm").unwrap_or_default();
    let pages = status.split(' ').nth(1).and_then(|pages| pages.parse::<u64>().ok());
    // SAFETY: `sysconf` only reads a constant of the system.
    pages.unwrap_or(0) * unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as u64
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Supervises work that holds on to `bytes` and never looks at its control.
    fn stuck(time_limit: Option<Duration>, megabytes: u64, bytes: usize) -> (String, Vec<u8>) {
        let (control, mut heard) = (&Control::new(time_limit), Vec::new());
        let (_release, released) = channel::bounded::<()>(0);
        let work = move |send: &(dyn Fn(u8) + Sync)| {
            send(7);
            let mut ballast = Vec::new();
            while released.recv_timeout(TICK).is_err_and(|error| error.is_timeout()) {
                ballast.push(vec![1_u8; bytes]);
            }
            ballast.len()
        };
        let ending = Watchdog { control, megabytes }.supervise(work, |signal| {
            match signal {
                Signal::Message(message) => heard.push(message),
                Signal::Stopped(_) if !heard.is_empty() => return ControlFlow::Break(()),
                _ => {}
            }
            ControlFlow::Continue(())
        });
        let Ending::CutShort(why) = ending else { panic!("stuck work has ended") };
        (why, heard)
    }

    #[test]
    fn stuck_work_is_left_behind_at_its_limits() {
        assert_eq!(stuck(Some(TICK), u64::MAX, 0), ("time limit reached".to_owned(), vec![7]));
        assert_eq!(stuck(None, 8, 16 << 20), ("memory limit reached".to_owned(), vec![7]));
    }
}
