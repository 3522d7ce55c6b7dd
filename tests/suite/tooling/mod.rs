//! Slurm, BenchExec, the SARIF schema, the archive and `cargo install`. These tests need root,
//! further tools or a build, so plain `cargo test` leaves them out, and `.ci/run` asks for them.

mod packaging;

use std::process::Command;

use crate::bench::{SET, small_set};
use crate::evidence::formats::sarif_log;
use crate::support::{Ran, repository};

/// Where `.ci/run` has put BenchExec and a JSON Schema validator, and the SARIF schema.
const PYTHON_TOOLS: &str = "target/python-tooling";
const SARIF_SCHEMA: &str = "target/sarif/package/lib/schemas/sarif-2.1.0-rtm.5.json";

#[test]
#[ignore = "needs root and Slurm"]
fn a_benchmark_on_slurm_survives_an_interruption_and_cancelled_and_lost_jobs() {
    let scratch = small_set();
    let mut command = Command::new(repository("tools/with-slurm"));
    command.args(["bash", &repository("tests/suite/tooling/slurm.sh")]);
    let ran = Ran::of(
        command.args([env!("CARGO_BIN_EXE_slicecheck"), SET]).current_dir(scratch.path("")),
    );
    assert_eq!(ran.code, Some(0), "{ran:#?}");
    for remark in ["waiting for job array", "with 2 runs"] {
        assert!(ran.stderr.contains(remark), "{remark}: {ran:#?}");
    }
    let solved: Vec<_> = ran.events("summary").iter().map(|it| it["solved"].as_u64()).collect();
    assert_eq!(solved, [Some(2), Some(2)]);
}

#[test]
#[ignore = "needs BenchExec"]
fn benchexec_runs_the_shipped_definition() {
    let scratch = small_set();
    let definition = std::fs::read_to_string(repository("tools/benchexec/slicecheck.xml")).unwrap();
    scratch.write("slicecheck.xml", definition);
    scratch.write(SET, "tasks/safe.yml\ntasks/ends.yml\n");
    let drivers = "sv-benchmarks/c/SoftwareSystems-DeviceDriversLinux64-ReachSafety.set";
    scratch.write(drivers, "tasks/unsafe.yml\n");
    let binary = std::path::Path::new(env!("CARGO_BIN_EXE_slicecheck"));
    let mut command = Command::new("python3");
    command.args(["-B", "-m", "benchexec.benchexec", "slicecheck.xml", "--no-container"]);
    // Limits on time and memory need control groups, which a container may not hand out.
    command.args([
        "--timelimit=-1",
        "--memorylimit=-1",
        "--limitCores=-1",
        "--no-compress-results",
    ]);
    command.args(["--rundefinition=svcomp", "--tool-directory"]).arg(binary.parent().unwrap());
    command.env("PYTHONPATH", format!("{}:{}", repository(PYTHON_TOOLS), repository("")));
    let ran = Ran::of(command.current_dir(scratch.path("")));
    let words = ran.stdout.split_whitespace().collect::<Vec<_>>().join(" ");
    for expected in ["correct true: 1", "correct false: 1", "incorrect: 0", "Score: 3"] {
        assert!(words.contains(expected), "{expected}: {ran:#?}");
    }
    assert!(scratch.read("witness.yml").contains("entry_type"));
}

#[test]
#[ignore = "needs the SARIF schema"]
fn sarif_is_valid_against_its_schema() {
    let scratch = sarif_log();
    let log = scratch.read("log.sarif");
    scratch.write("broken.sarif", log.replace("startLine", "firstLine"));
    for (file, code) in [("log.sarif", 0), ("broken.sarif", 1)] {
        let mut command = Command::new("python3");
        command.args(["-m", "jsonschema", &repository(SARIF_SCHEMA), "--instance"]);
        let ran =
            Ran::of(command.arg(scratch.path(file)).env("PYTHONPATH", repository(PYTHON_TOOLS)));
        assert_eq!(ran.code, Some(code), "{ran:#?}");
    }
}
