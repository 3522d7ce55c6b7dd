//! `slicecheck rers`, on the example problem and on small ones in each dialect.

use crate::support::{Ran, Scratch, repository};

const LIFT: &str = "examples/rers/Problem1.c";
const LIFT_FORMULAS: &str = "examples/rers/constraints-Problem1.txt";
const LIFT_ROWS: [&str; 5] = ["1,0,true", "1,1,false", "1,2,true", "1,3,false", "1,4,false"];

fn rers(scratch: &Scratch, arguments: &[&str]) -> Ran {
    scratch.run(&[&["rers", "--timeout", "120"], arguments].concat())
}

fn sorted(text: &str) -> Vec<&str> {
    let mut lines: Vec<&str> = text.lines().collect();
    lines.sort_unstable();
    lines
}

#[track_caller]
fn assert_rows(ran: &Ran, rows: &[&str]) {
    assert_eq!((ran.code, &sorted(&ran.stdout)[..]), (Some(0), rows), "{ran:#?}");
}

fn read(scratch: &Scratch, name: &str) -> String {
    std::fs::read_to_string(scratch.path(name)).unwrap()
}

/// A problem in which B, A reaches the first error. The second lies behind it, and an error ends
/// the run.
fn problem(declarations: &str, read: &str, errors: [&str; 2]) -> String {
    let [first, second] = errors;
    format!(
        "#include <assert.h>\n#include <stdio.h>\n{declarations}\nint state = 0;
        int main(void) {{ while (1) {{
            int input; {read}
            if (state == 0 && input == 2) {{ state = 1; printf(\"%d\\n\", 26); }}
            else if (state == 1 && input == 1) state = 2;
            else if (state == 1 && input == 3) printf(\"%d\\n\", 25);
            else fprintf(stderr, \"Invalid input: %d\\n\", input);
            if (state == 2) {{ state = 3; {first} }}
            if (state == 3) {{ {second} }}
        }} }}"
    )
}

const SCANF: &str = "scanf(\"%d\", &input);";

fn labelled() -> String {
    problem("", SCANF, ["error_3: assert(0);", "error_8: assert(0);"])
}

#[test]
fn the_errors_of_every_dialect_are_found() {
    let guarded = format!("{SCANF} if (input != 1 && input != 2 && input != 3) return -2;");
    let dialects = [
        labelled(),
        problem(
            "const int error_3 = 1, error_8 = 1;",
            SCANF,
            ["error_3: assert(!error_3);", "error_8: assert(!error_8);"],
        ),
        problem(
            "void __VERIFIER_error(int i) {}",
            &guarded,
            ["__VERIFIER_error(3);", "__VERIFIER_error(8);"],
        ),
        problem(
            "int __VERIFIER_nondet_int(); void reach_error_3() {} void reach_error_8() {}",
            "input = __VERIFIER_nondet_int();",
            ["reach_error_3();", "reach_error_8();"],
        ),
    ];
    for text in dialects {
        let scratch = Scratch::with(&[("Problem7.c", &text)]);
        let ran = rers(&scratch, &["Problem7.c", "--traces", "t.csv", "--jobs", "1"]);
        assert_rows(&ran, &["7,3,true", "7,8,false"]);
        assert_eq!(read(&scratch, "t.csv"), "7,3,\"[B, A]\"\n");
    }
}

#[test]
fn the_example_needs_both_search_and_abstraction() {
    let scratch = Scratch::new();
    let ran = rers(&scratch, &[&repository(LIFT), "--format", "json"]);
    let answers = ran.events("answer");
    let mut rows: Vec<_> =
        answers.iter().map(|it| format!("1,{},{}", it["id"], it["answer"])).collect();
    rows.sort();
    assert_eq!(rows, LIFT_ROWS);
    let trace = answers.iter().find(|it| it["id"] == 2).unwrap()["trace"].as_str().unwrap();
    assert_eq!(trace.matches(['A', 'B']).count(), 60, "{trace}");
    assert_eq!(ran.events("problem")[0]["answered"], 5);
}

#[test]
fn formulas_are_proved_or_refuted_with_a_lasso() {
    let scratch = Scratch::new();
    let ran = rers(
        &scratch,
        &[&repository(LIFT), "--ltl", &repository(LIFT_FORMULAS), "--traces", "t.csv"],
    );
    assert_rows(&ran, &["1,0,true", "1,1,false", "1,2,false", "1,3,true", "1,4,true"]);
    assert_eq!(sorted(&read(&scratch, "t.csv")).len(), 2);
}

#[test]
fn formulas_ignore_runs_with_errors_or_invalid_inputs() {
    let formulas = "iB & X oZ\nG ! iA\nF G ! oY\n";
    let scratch = Scratch::with(&[("Problem7.c", &labelled()), ("properties7.txt", formulas)]);
    let ran = rers(&scratch, &["Problem7.c", "--traces", "t.csv", "--ltl"]);
    assert_rows(&ran, &["7,0,true", "7,1,true", "7,2,false"]);
    let lasso = read(&scratch, "t.csv");
    assert!(lasso.starts_with("7,2,\"[iB, oZ") && lasso.ends_with("([iC, oY])*\"\n"), "{lasso}");
}

#[test]
fn a_rule_that_fires_makes_its_input_valid() {
    let text =
        labelled().replace("{ state = 1;", "{ state = 1; fprintf(stderr, \"Invalid input\");");
    let scratch = Scratch::with(&[("Problem7.c", &text), ("f.txt", "F G ! oY")]);
    assert_rows(&rers(&scratch, &["Problem7.c", "--ltl", "f.txt"]), &["7,0,false"]);
}

#[test]
fn a_problem_that_no_input_moves_gets_no_rows() {
    let text = labelled().replace("int state = 0", "int state = 9");
    let scratch = Scratch::with(&[("Problem7.c", &text), ("f.txt", "false")]);
    for arguments in [&["Problem7.c"][..], &["Problem7.c", "--ltl", "f.txt"]] {
        let ran = rers(&scratch, arguments);
        assert_eq!(ran.stdout, "", "{ran:#?}");
        assert!(ran.stderr.contains("no input changes its first state"), "{ran:#?}");
    }
}

#[test]
fn a_problem_without_reachable_errors_or_infinite_runs_gets_a_warning() {
    let text = "#include <stdio.h>\nvoid __VERIFIER_error(int); int n;
        int main(void) { for (;;) { int input; scanf(\"%d\", &input);
        if (input != 1 || n == 2) return 0;
        if (++n == 5) __VERIFIER_error(3); } }";
    let scratch = Scratch::with(&[("Problem7.c", text), ("f.txt", "false")]);
    let errors = rers(&scratch, &["Problem7.c"]);
    assert_rows(&errors, &["7,3,false"]);
    assert!(errors.stderr.contains("warning: problem 7: no error is reachable"), "{errors:#?}");
    let formulas = rers(&scratch, &["Problem7.c", "--ltl", "f.txt"]);
    assert_rows(&formulas, &["7,0,true"]);
    assert!(formulas.stderr.contains("no infinite run"), "{formulas:#?}");
}

#[test]
fn a_cycle_that_a_counter_ends_refutes_nothing() {
    let text =
        "#include <stdio.h>\nint n; int main(void) { for (;;) { int input; scanf(\"%d\", &input);
        if (input != 1) return 0;
        if (n < 500) n++; else printf(\"%d\", 26); } }";
    let scratch = Scratch::with(&[("Problem1.c", text), ("f.txt", "F oZ\nG ! oZ")]);
    assert_rows(&rers(&scratch, &["Problem1.c", "--ltl", "f.txt"]), &["1,0,true", "1,1,false"]);
}

#[test]
fn a_folder_is_a_set_of_problems() {
    let split = problem(
        "int never(void);",
        SCANF,
        ["if (never()) error_0: assert(0);", "error_1: assert(0);"],
    );
    let scratch = Scratch::with(&[
        ("year/a b/Problem4.c", &split),
        ("year/a b/Problem4External.c", "int never(void) { return 0; }"),
        ("year/a b/Problem40.c", &labelled()),
    ]);
    assert_rows(&rers(&scratch, &["year"]), &["4,0,false", "4,1,true", "40,3,true", "40,8,false"]);
    scratch.write("year/other/Problem40.c", labelled());
    rers(&scratch, &["year"]).assert_refused(&["is problem 40 too"]);
}

#[test]
fn a_later_run_adds_what_is_missing() {
    let (scratch, lift) = (Scratch::new(), &repository(LIFT));
    let arguments = [lift, "--answers", "a.csv", "--traces", "t.csv"];
    assert_rows(&rers(&scratch, &arguments), &LIFT_ROWS);
    // As if the run had been killed, and the file then saved by another program.
    scratch.write("a.csv", "\u{feff}1,2,true\r\n1,3,false");
    scratch.write("t.csv", "");
    assert_rows(&rers(&scratch, &arguments), &LIFT_ROWS);
    assert_eq!(sorted(read(&scratch, "a.csv").trim_start_matches('\u{feff}')), LIFT_ROWS);
    assert!(read(&scratch, "t.csv").lines().map(|line| &line[..4]).eq(["1,0,"]));
}

#[test]
fn rows_about_other_files_are_never_taken_over() {
    let scratch = Scratch::with(&[("Problem1.c", &labelled()), ("f.txt", "true")]);
    assert_rows(&rers(&scratch, &["Problem1.c", "--answers", "a.csv"]), &["1,3,true", "1,8,false"]);
    let before = read(&scratch, "a.csv");
    for other in [&[&*repository(LIFT)][..], &["Problem1.c", "--ltl", "f.txt"]] {
        let ran = rers(&scratch, &[other, &["--answers", "a.csv"]].concat());
        ran.assert_refused(&["a.csv", "rows for problem 1"]);
    }
    assert_eq!(read(&scratch, "a.csv"), before);
}

#[test]
fn bad_input_is_refused_with_its_place() {
    let scratch = Scratch::with(&[
        ("Problem1.c", &labelled()),
        ("plain.c", "int main(void) { return 0; }"),
        ("f.txt", "#0: fine\niA\n#1: not\n(iA U"),
        ("a.csv", "1,3,true\nhello\n"),
    ]);
    rers(&scratch, &["Problem1.c", "--ltl", "f.txt"])
        .assert_refused(&["f.txt:4:6", "the line ends"]);
    rers(&scratch, &["Problem1.c", "--ltl"]).assert_refused(&["--ltl FILE"]);
    rers(&scratch, &["Problem1.c", "--answers", "a.csv"])
        .assert_refused(&["a.csv:2:1", "10,7,true"]);
    rers(&scratch, &["plain.c"]).assert_refused(&["plain.c", "no numbered error"]);
    rers(&scratch, &["missing.c"]).assert_refused(&["missing.c"]);
}

#[test]
fn a_search_that_is_cut_short_proves_nothing() {
    // The error lies 2^31 steps away, and a megabyte holds few of the states on the way.
    let text = "int __VERIFIER_nondet_int(); void __VERIFIER_error(int); unsigned x = 1;
        int main(void) { for (;;) { if (__VERIFIER_nondet_int()) x = x * 1664525 + 1013904223;
        if (x == 2147483649u) __VERIFIER_error(0); } }";
    let scratch = Scratch::with(&[
        ("Problem1.c", text),
        ("eca.ron", "(extends: \"rers\", strategies: [Eca], memory: 64)"),
    ]);
    let ran = rers(&scratch, &["Problem1.c", "--config", "eca.ron"]);
    assert_eq!((ran.code, &*ran.stdout), (Some(3), ""), "{ran:#?}");
    assert!(ran.stderr.contains("0 of 1 answered") && ran.stderr.contains("memory"), "{ran:#?}");
}

#[test]
fn verify_has_the_same_strength() {
    let ran = Scratch::new().verify(&[&repository(LIFT)]);
    let result = ran.result();
    let verdicts: Vec<_> =
        result["targets"].as_array().unwrap().iter().map(|it| &it["verdict"]).collect();
    assert_eq!(verdicts, ["false", "true", "false", "true", "true"]);
}
