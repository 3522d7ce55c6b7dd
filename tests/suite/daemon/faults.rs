//! Crashes, kills and damage.

use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::process::Command;

use super::ENDLESS;
use crate::support::{Daemon, SAFE, Scratch, UNSAFE};

const VALUES_FOR_GOOD: [&str; 4] = ["--config", "value-sliced", "--timeout", "1000"];

fn home(scratch: &Scratch) -> PathBuf {
    scratch.path("../state/slicecheck").read_dir().unwrap().next().unwrap().unwrap().path()
}

/// The process that is at `hard.c`, once it is under way.
fn busy_worker(daemon: &mut Daemon) -> i32 {
    let started = daemon.next_where("started", |it| it["task"] == "hard.c");
    daemon.next_where("refinement", |it| it["task"] == "hard.c");
    started["worker"].as_i64().unwrap() as i32
}

fn ends(process: i32) -> bool {
    // SAFETY: the calls get a process id and one valid `pollfd`.
    unsafe {
        let fd = libc::syscall(libc::SYS_pidfd_open, process, 0) as i32;
        let mut ended = libc::pollfd { fd, events: libc::POLLIN, revents: 0 };
        let is_gone = std::io::Error::last_os_error().raw_os_error() == Some(libc::ESRCH);
        if fd < 0 { is_gone } else { libc::poll(&mut ended, 1, 60_000) == 1 }
    }
}

#[test]
fn a_killed_worker_costs_its_task_only() {
    let scratch = Scratch::with(&[("a.c", SAFE), ("hard.c", ENDLESS)]);
    let mut daemon = Daemon::start(&scratch, &VALUES_FOR_GOOD);
    // SAFETY: this is the worker of our own daemon, and it does not end by itself.
    unsafe { libc::kill(busy_worker(&mut daemon), libc::SIGKILL) };
    assert!(daemon.verdict("hard.c", "unknown")["reason"].as_str().unwrap().contains("SIGKILL"));
    assert_eq!(daemon.summary(), "a.c true, hard.c unknown");
}

#[test]
fn a_plugin_that_crashes_or_hangs_costs_its_tasks_and_is_reloaded() {
    let scratch = Scratch::with(&[("a.c", SAFE)]);
    let plugin = scratch.write("../plugins/libslicecheck_value.so", "");
    let build = |body: &str| {
        let text = format!("#include <unistd.h>\nvoid slicecheck_domain_value(void) {{ {body} }}");
        let (source, built) = (scratch.write("../plugin.c", text), scratch.path("../built"));
        let mut compiler = Command::new("cc");
        assert!(
            compiler
                .args(["-shared", "-fPIC", "-o"])
                .args([&built, &source])
                .status()
                .unwrap()
                .success()
        );
        std::fs::rename(built, &plugin).unwrap();
    };
    let mut daemon = Daemon::start(&scratch, &["--plugin-dir", "../plugins"]);
    assert!(daemon.next("error")["message"].as_str().unwrap().contains("not a library"));
    build("__builtin_trap();");
    assert!(daemon.verdict("a.c", "unknown")["reason"].as_str().unwrap().contains("crashed"));
    scratch.write("slicecheck.ron", "(timeout: 0.1)");
    build("for (;;) pause();");
    daemon.next_where("result", |it| it["reason"].as_str().unwrap().contains("had to be killed"));
    scratch.write("slicecheck.ron", "()");
    std::fs::remove_file(&plugin).unwrap();
    daemon.verdict("a.c", "true");
}

#[test]
fn a_killed_daemon_leaves_no_worker_and_loses_no_result() {
    let scratch = Scratch::with(&[("a.c", SAFE), ("b.c", UNSAFE), ("c.c", SAFE)]);
    let mut daemon = Daemon::start(&scratch, &VALUES_FOR_GOOD);
    daemon.settled();
    scratch.write("hard.c", ENDLESS);
    let worker = busy_worker(&mut daemon);
    daemon.end_by(libc::SIGKILL);
    assert!(ends(worker));
    scratch.run(&["status"]).assert_refused(&["no daemon"]);

    std::fs::remove_file(scratch.path("hard.c")).unwrap();
    scratch.write("c.c", UNSAFE);
    let daemon = Daemon::start(&scratch, &VALUES_FOR_GOOD);
    assert_eq!(daemon.summary(), "a.c true, b.c false, c.c false");
    let kept: Vec<_> = daemon.settled().iter().map(|task| task["unchanged"] == true).collect();
    assert_eq!(kept, [true, true, false]);
}

#[test]
fn a_damaged_store_is_set_aside() {
    let scratch = Scratch::with(&[("a.c", SAFE)]);
    let damages: [fn(&mut Vec<u8>); 3] =
        [|bytes| bytes.fill(7), |bytes| bytes[4096..].fill(7), |bytes| bytes.truncate(5000)];
    Daemon::start(&scratch, &[]).settled();
    for damage in damages {
        let store = home(&scratch).join("store.redb");
        let mut bytes = std::fs::read(&store).unwrap();
        damage(&mut bytes);
        std::fs::write(&store, bytes).unwrap();
        let daemon = Daemon::start(&scratch, &[]);
        assert!(daemon.seen[0]["message"].as_str().unwrap().contains("set aside"));
        assert!(store.with_extension("set-aside").exists());
        assert_eq!(daemon.summary(), "a.c true");
    }
}

#[test]
fn a_tree_has_one_private_daemon_which_ends_cleanly() {
    let scratch = Scratch::with(&[("hard.c", ENDLESS)]);
    let mut daemon = Daemon::start(&scratch, &VALUES_FOR_GOOD);
    scratch.run(&["watch"]).assert_refused(&["already watching"]);
    let socket = home(&scratch).join("control.sock");
    let mode = |path: &PathBuf| path.metadata().unwrap().permissions().mode() & 0o777;
    assert_eq!((mode(&home(&scratch)), mode(&socket)), (0o700, 0o600));
    let worker = busy_worker(&mut daemon);
    assert!(daemon.end_by(libc::SIGTERM).success());
    assert!(ends(worker) && !socket.exists());

    let _daemon = Daemon::start(&scratch, &VALUES_FOR_GOOD);
    assert_eq!(scratch.run(&["stop"]).code, Some(0));
    assert!(!socket.exists());
}
