//! Heuristics that change under a running analysis.

use super::{ENDLESS, QUICK_SCRIPT, SLOW_SCRIPT, many_flags};
use crate::support::{Daemon, SAFE, Scratch};

const FLAGS: usize = 200;
const ARGUMENTS: [&str; 4] = ["--config", "value-sliced", "--timeout", "1000"];

/// Asserts that one analysis has gone from the first refinement to the verdict.
fn assert_one_analysis(daemon: &mut Daemon) {
    assert_eq!(daemon.verdict("a.c", "true")["refinements"], FLAGS);
    let of_kind = |kind| daemon.seen.iter().filter(move |event| event["event"] == kind);
    assert_eq!((of_kind("started").count(), of_kind("refinement").count()), (1, FLAGS));
}

#[test]
fn a_saved_script_takes_over_mid_run_and_a_broken_one_does_not() {
    let file = "heuristics/domain-types.rhai";
    let scratch = Scratch::with(&[("a.c", &many_flags(FLAGS)), (file, SLOW_SCRIPT)]);
    let mut daemon = Daemon::start(&scratch, &ARGUMENTS);
    let slow = daemon.next("refinement")["heuristic_hash"].take();
    // The second compiles and passes its trial, and fails only in the worker.
    let fails_later = "fn choose(c, context) {\n if context.task == `a.c` { throw `no`; } 0 }";
    for broken in ["\nfn choose(c, context) { ) }", fails_later] {
        scratch.write(file, broken);
        let is_it =
            |it: &serde_json::Value| it["error"].as_str().is_some_and(|it| it.contains(".rhai:2:"));
        let reload = daemon.next_where("reload", is_it);
        assert_eq!((reload["file"].as_str(), reload["ok"].as_bool()), (Some(file), Some(false)));
        assert_eq!(daemon.next("refinement")["heuristic_hash"], slow);
    }
    scratch.write(file, QUICK_SCRIPT);
    daemon.next_where("reload", |it| it["ok"] == true);
    daemon.next_where("refinement", |it| it["heuristic_hash"] != slow);
    assert_one_analysis(&mut daemon);
}

#[test]
fn a_client_switches_a_running_tasks_heuristic() {
    let scratch = Scratch::with(&[("a.c", &many_flags(FLAGS)), ("../slow.rhai", SLOW_SCRIPT)]);
    let mut daemon =
        Daemon::start(&scratch, &[&ARGUMENTS[..], &["--heuristic", "../slow.rhai"]].concat());
    assert_eq!(daemon.next("refinement")["heuristic"], "slow");
    scratch.run(&["switch", "a.c", "longst"]).assert_refused(&["did you mean `longest`"]);
    scratch.run(&["switch", "b.c", "longest"]).assert_refused(&["no such task"]);
    assert_eq!(scratch.run(&["switch", "a.c", "longest"]).code, Some(0));
    daemon.next_where("refinement", |it| it["heuristic"] == "longest");
    assert_one_analysis(&mut daemon);
}

#[test]
fn an_edit_to_an_imported_script_retries_only_the_undecided_tasks() {
    let scratch = Scratch::with(&[
        ("a.c", SAFE),
        ("hard.c", ENDLESS),
        ("small.ron", r#"(extends: "value-sliced", heuristic: "auto", memory: 40)"#),
        ("slicecheck.ron", r#"(rules: [(programs: "hard.c", config: "small.ron")])"#),
    ]);
    let mut daemon = Daemon::start(&scratch, &[]);
    assert_eq!(daemon.verdict("hard.c", "unknown")["reason"], "memory limit reached");
    let before = daemon.settled();
    scratch.write("heuristics/eca.rhai", "fn score(candidate, context) { 0 }");
    assert_eq!(daemon.next("reload")["file"], "heuristics/eca.rhai");
    assert_eq!(daemon.verdict("hard.c", "unknown")["unchanged"], false);
    assert_eq!(daemon.settled()[0], before[0]);
}
