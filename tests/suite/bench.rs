//! `slicecheck bench`.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use serde_json::Value;

use crate::support::{Ran, Scratch};

const SAFE: &str = "void reach_error(void);\nint main(void) { if (0) reach_error(); }\n";
const UNSAFE: &str = "void reach_error(void);\nint main(void) { reach_error(); }\n";
/// `value-sliced` ignores the counter, and `value-classic` counts for ever.
const COUNTING: &str = "void reach_error(void);
    int main(void) {
        int flag = 0;
        unsigned long long i = 0;
        while (i < -1ULL) i++;
        if (flag) reach_error();
    }";

pub fn add_task(scratch: &Scratch, name: &str, program: &str, property: &str, expected: bool) {
    scratch.write(&format!("sv-benchmarks/c/tasks/{name}.c"), program);
    let definition = format!(
        "format_version: '2.0'\ninput_files: '{name}.c'\nproperties:
  - property_file: ../properties/{property}.prp\n    expected_verdict: {expected}
options:\n  language: C\n  data_model: ILP32\n"
    );
    scratch.write(&format!("sv-benchmarks/c/tasks/{name}.yml"), definition);
}

pub const SET: &str = "sv-benchmarks/c/ReachSafety-Small.set";

/// A set with a safe task, an unsafe one, and one of another property.
pub fn small_set() -> Scratch {
    let scratch = Scratch::with(&[
        (SET, "\u{feff}# All of them.\r\n\r\ntasks/*.yml\r\n"),
        ("sv-benchmarks/c/properties/termination.prp", "CHECK( init(main()), LTL(F end) )\n"),
        (
            "sv-benchmarks/c/properties/unreach-call.prp",
            "CHECK( init(main()), LTL(G ! call(reach_error())) )\n",
        ),
    ]);
    add_task(&scratch, "safe", SAFE, "unreach-call", true);
    add_task(&scratch, "unsafe", UNSAFE, "unreach-call", false);
    add_task(&scratch, "ends", SAFE, "termination", true);
    scratch
}

fn bench(scratch: &Scratch, arguments: &[&str]) -> Ran {
    scratch.run(&[&["bench", "--format=json"], arguments].concat())
}

fn numbers<const N: usize>(summary: &Value, fields: [&str; N]) -> [i64; N] {
    fields.map(|field| summary[field].as_i64().unwrap())
}

#[test]
fn variants_are_compared_in_a_table_a_csv_file_and_plots() {
    let scratch = small_set();
    add_task(&scratch, "counting", COUNTING, "unreach-call", true);
    let ran =
        bench(&scratch, &[SET, "--config=value-classic", "--config=value-sliced", "--timeout=4"]);
    assert_eq!(ran.code, Some(0), "{ran:#?}");
    assert!(ran.stderr.contains("left out: 1 task"), "{ran:#?}");
    let fields = ["tasks", "solved", "unknown", "gained", "lost", "score"];
    let summaries: Vec<_> = ran.events("summary").iter().map(|it| numbers(it, fields)).collect();
    assert_eq!(summaries, [[3, 2, 1, 0, 0, 3], [3, 3, 0, 1, 0, 5]]);

    let csv = scratch.read("bench-results/results.csv");
    assert_eq!(csv.lines().count(), 7);
    assert!(csv.contains("counting.yml,value-classic,true,unknown,unknown,"), "{csv}");
    assert_eq!(scratch.read("bench-results/scatter-1.svg").matches("<circle").count(), 3);
    assert!(scratch.read("bench-results/quantile.svg").contains(">value-sliced (3)<"));
}

#[test]
fn wrong_verdicts_and_refused_tasks_are_named() {
    let scratch = small_set();
    add_task(&scratch, "missed", SAFE, "unreach-call", false);
    add_task(&scratch, "alarm", UNSAFE, "unreach-call", true);
    add_task(&scratch, "=broken", "int main( {", "unreach-call", true);
    let mut command = scratch.command(&["bench", "--format=json", "*.yml"]);
    let ran = Ran::of(command.current_dir(scratch.path("sv-benchmarks/c/tasks")));
    assert_eq!(ran.code, Some(1), "{ran:#?}");
    assert_eq!(numbers(&ran.events("summary")[0], ["wrong", "failed", "score"]), [2, 1, 3 - 48]);
    assert!(["missed.yml", "alarm.yml", "=broken.c:1:"].iter().all(|it| ran.stderr.contains(it)));
    let csv = scratch.read("sv-benchmarks/c/tasks/bench-results/results.csv");
    assert!(csv.contains(",'=broken.yml,"), "a spreadsheet must not see a formula: {csv}");
}

#[test]
fn a_killed_benchmark_is_resumed_and_an_edited_task_is_run_again() {
    let scratch = small_set();
    add_task(&scratch, "very_long", COUNTING, "unreach-call", true);
    let arguments = ["bench", "--format=json", "--jobs=1", "--config=value-classic", SET];
    let mut first = scratch.command(&arguments).stdout(Stdio::piped()).spawn().unwrap();
    let mut events = BufReader::new(first.stdout.take().unwrap()).lines();
    assert!(events.nth(1).unwrap().unwrap().contains("\"done\":2"));
    scratch.run(&arguments).assert_refused(&["another benchmark"]);
    first.kill().unwrap();
    first.wait().unwrap();

    add_task(&scratch, "very_long", SAFE, "unreach-call", true);
    let resumed = scratch.run(&arguments);
    assert!(resumed.stderr.contains("3 runs, 2 done before"), "{resumed:#?}");
    assert_eq!(resumed.events("summary")[0]["solved"], 3);
    scratch.write("sv-benchmarks/c/tasks/safe.c", UNSAFE);
    assert_eq!(scratch.run(&arguments).events("summary")[0]["wrong"], 1);
}

#[test]
fn bad_sets_and_variants_are_refused_before_any_run() {
    let scratch = small_set();
    scratch.write("typo.set", "# A comment.\ntaks/*.yml\n");
    bench(&scratch, &["typo.set"]).assert_refused(&["typo.set:2:1", "no file matches"]);
    bench(&scratch, &["sv-benchmarks/c/tasks/safe.c"]).assert_refused(&["expected a .yml"]);
    bench(&scratch, &[SET, "--heuristic=shortset"]).assert_refused(&["`shortest`"]);
    assert!(!scratch.path("bench-results").exists());
}
