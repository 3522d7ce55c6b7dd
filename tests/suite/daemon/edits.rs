//! What is done again after an edit, and what is not.

use super::{ENDLESS, many_flags};
use crate::support::{Daemon, SAFE, Scratch, UNSAFE};

const LIMITED: &str = "#include \"limit.h\"\nvoid reach_error(void);
    int main(void) { if (LIMIT > 5) reach_error(); }\n";

#[test]
fn saves_renames_and_deletions_are_followed_with_and_without_polling() {
    for arguments in [&[][..], &["--poll"]] {
        let scratch = Scratch::with(&[("a.c", SAFE), ("library.c", "int f(void) { return 0; }")]);
        let mut daemon = Daemon::start(&scratch, arguments);
        daemon.verdict("a.c", "true");
        std::fs::rename(scratch.write(".a.c.swap", UNSAFE), scratch.path("a.c")).unwrap();
        daemon.verdict("a.c", "false");
        scratch.write("new/deep/b.c", SAFE);
        daemon.verdict("new/deep/b.c", "true");
        std::fs::rename(scratch.path("new"), scratch.path("old")).unwrap();
        daemon.verdict("old/deep/b.c", "true");
        scratch.write("old/deep/b.c", UNSAFE);
        daemon.verdict("old/deep/b.c", "false");
        std::fs::remove_file(scratch.path("a.c")).unwrap();
        daemon.next_where("removed", |it| it["task"] == "a.c");
        scratch.write("library.c", SAFE);
        daemon.verdict("library.c", "true");
        assert_eq!(daemon.summary(), "library.c true, old/deep/b.c false");
    }
}

#[test]
fn a_header_reruns_only_the_tasks_that_it_concerns() {
    let scratch = Scratch::with(&[
        ("slicecheck.ron", r#"(rules: [(programs: "src/*.c", flags: ["-Ibuild/include"])])"#),
        (".gitignore", "build\n"),
        ("src/a.c", LIMITED),
        ("src/b.c", SAFE),
    ]);
    let mut daemon = Daemon::start(&scratch, &[]);
    let before = daemon.settled();
    assert_eq!(daemon.summary(), "src/a.c error, src/b.c true");
    scratch.write("build/include/limit.h", "#define LIMIT 5\n");
    daemon.verdict("src/a.c", "true");
    scratch.write("build/include/limit.h", "#define LIMIT 6\n");
    daemon.verdict("src/a.c", "false");
    // This one comes first in the search path.
    scratch.write("src/limit.h", "#define LIMIT 1\n");
    daemon.verdict("src/a.c", "true");
    assert_eq!(daemon.settled()[1], before[1]);
}

#[test]
fn an_edit_that_does_not_matter_keeps_the_verdict_and_moves_its_places() {
    let program = |padding: &str| {
        format!(
            "void reach_error(void); int input(void); int calls;{padding}
            int main(void) {{ calls += {}; if (input() == 3) reach_error(); }}",
            padding.len()
        )
    };
    let scratch = Scratch::with(&[("a.c", &program(""))]);
    let mut daemon = Daemon::start(&scratch, &[]);
    assert_eq!(daemon.verdict("a.c", "false")["unchanged"], false);
    scratch.write("a.c", program("\n\n// A comment.\n"));
    let result = daemon.verdict("a.c", "false");
    assert_eq!(result["unchanged"], true);
    assert_eq!(result["targets"][0]["place"]["line"], 5);
    assert_eq!(result["targets"][0]["counterexample"]["inputs"][0]["place"]["line"], 5);
    assert_eq!(scratch.run(&["rerun", "a.c"]).code, Some(0));
    daemon.next_where("result", |it| it["unchanged"] == false);
}

#[test]
fn a_counterexample_with_many_inputs_is_kept_too() {
    let program = "void reach_error(void); int input(void);
        int main(void) { for (int i = 0; i < 30000; i++) if (input()) return 0; reach_error(); }";
    let scratch = Scratch::with(&[("a.c", program)]);
    let mut daemon = Daemon::start(&scratch, &[]);
    daemon.verdict("a.c", "false");
    scratch.write("a.c", format!("// A comment.\n{program}"));
    assert_eq!(daemon.verdict("a.c", "false")["unchanged"], true);
}

#[test]
fn an_edit_that_matters_starts_from_the_old_precision() {
    let scratch = Scratch::with(&[("a.c", &many_flags(20))]);
    let mut daemon = Daemon::start(&scratch, &["--config", "value-sliced"]);
    assert_eq!(daemon.verdict("a.c", "true")["refinements"], 20);
    scratch.write("a.c", many_flags(21));
    assert_eq!(daemon.verdict("a.c", "true")["refinements"], 1);
}

#[test]
fn an_edit_cancels_stale_work_and_does_not_wait_for_older_work() {
    let scratch = Scratch::with(&[("a.c", SAFE)]);
    let arguments = ["--config", "value-sliced", "--jobs", "1", "--timeout", "1000"];
    let mut daemon = Daemon::start(&scratch, &arguments);
    daemon.verdict("a.c", "true");
    for name in ["a.c", "b.c"] {
        scratch.write(name, ENDLESS);
        daemon.next_where("refinement", |it| it["task"] == name);
    }
    let shown = scratch.run(&["show", "--format", "json", "a.c"]);
    let task = &shown.events("task")[0];
    assert!(task["report"].is_null() && task["status"]["verdict"].is_null(), "{task}");
    assert_eq!((shown.code, task["status"]["previous"].as_str()), (Some(3), Some("true")));
    scratch.write("c.c", UNSAFE);
    daemon.verdict("c.c", "false");
    scratch.write("a.c", SAFE);
    scratch.write("b.c", UNSAFE);
    assert_eq!(daemon.summary(), "a.c true, b.c false, c.c false");
}

#[test]
fn a_branch_switch_of_thousands_of_files_comes_out_right() {
    let scratch = Scratch::new();
    let check_out = |limit: u32| {
        let _ = std::fs::remove_dir_all(scratch.path("src"));
        for index in 0..2000 {
            scratch.write(&format!("src/{}/{index}.c", index % 50), "int helper;");
        }
        scratch.write("src/7/a.c", LIMITED);
        scratch.write("src/7/limit.h", format!("#define LIMIT {limit}\n"));
    };
    check_out(5);
    let mut daemon = Daemon::start(&scratch, &[]);
    daemon.verdict("src/7/a.c", "true");
    check_out(6);
    daemon.verdict("src/7/a.c", "false");
    scratch.write("src/7/limit.h", "#define LIMIT 4\n");
    daemon.verdict("src/7/a.c", "true");
}

fn random_statement(random: &mut fastrand::Rng) -> String {
    let [x, y] = [(); 2].map(|()| ["a", "b", "c", "unused", "unused"][random.usize(..5)]);
    let (read, n) = (["a", "b", "c"][random.usize(..3)], random.u8(..4));
    match random.u8(..10) {
        0 => format!("{x} = {n};"),
        1 => format!("{x} = ({read} + {n}) & 3;"),
        2 => format!("if (input()) {x} = {n};"),
        3 => format!("if ({read} == {n}) {x} = {read};"),
        4 => format!("p = &{x};"),
        5 => format!("*p = {n};"),
        6 => format!("set(&{y}, {n});"),
        7 | 8 => format!("if ({read} == {n} && a != b) reach_error();"),
        _ => "// A comment.".to_owned(),
    }
}

/// `SLICECHECK_EDITS=500` makes this the long run.
#[test]
fn warm_verdicts_agree_with_cold_ones_over_random_edits() {
    let edits = std::env::var("SLICECHECK_EDITS").map_or(40, |count| count.parse().unwrap());
    let (scratch, random) = (Scratch::new(), &mut fastrand::Rng::with_seed(1));
    let mut statements: Vec<String> = (0..10).map(|_| random_statement(random)).collect();
    let daemon = Daemon::start(&scratch, &[]);
    let verdicts = |report: &serde_json::Value| {
        Vec::from_iter(report["targets"].as_array().unwrap().iter().map(|it| it["verdict"].clone()))
    };
    let mut kinds = std::collections::BTreeSet::new();
    for edit in 0..edits {
        // Some edits change only the comment below.
        if edit % 5 != 4 {
            statements.remove(random.usize(..statements.len()));
            statements.insert(random.usize(..=statements.len()), random_statement(random));
        }
        let program = format!(
            "void reach_error(void); int input(void); int a, b, c, unused, *p = &a;
            void set(int *to, int value) {{ *to = value; }} // Edit {edit}.
            int main(void) {{ while (input()) {{\n{}\n}} if (c == 3) reach_error(); }}",
            statements.join("\n")
        );
        scratch.write("a.c", &program);
        daemon.settled();
        let warm =
            scratch.run(&["show", "--format", "json", "a.c"]).events("task")[0]["report"].take();
        assert_eq!(verdicts(&warm), verdicts(&scratch.verify(&["a.c"]).result()), "{program}");
        kinds.insert((warm["verdict"].to_string(), warm["unchanged"] == true));
    }
    assert_eq!(kinds.len(), 4, "both verdicts should be both kept and found anew: {kinds:?}");
}
