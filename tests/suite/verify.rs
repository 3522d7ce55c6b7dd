//! `slicecheck verify`, as users and scripts run it.

use std::process::Command;

use serde_json::json;

use crate::support::{Ran, SAFE, Scratch, UNSAFE, repository};

const CALL_PROPERTY: &str = "CHECK( init(main()), LTL(G ! call(reach_error())) )\n";
const FAILS_IF_LONG_IS_NARROW: &str =
    "void reach_error(void);\nint main(void) { if (sizeof(long) == 4) reach_error(); }\n";

#[test]
fn each_assertion_gets_a_verdict_and_a_failure_its_inputs() {
    let scratch = Scratch::new();
    let lock = repository("examples/lock.c");
    let ran = scratch.verify(&[&lock]);
    ran.assert_verdict("false");
    let targets = ran.result()["targets"].clone();
    let at = |line: u32| targets.as_array().unwrap().iter().find(|it| it["place"]["line"] == line);
    assert_eq!(at(17).unwrap()["verdict"], "true");
    let inputs = at(12).unwrap()["counterexample"]["inputs"].as_array().unwrap();
    assert!(inputs.iter().any(|input| input["value"] == "2"), "{inputs:?}");

    let text = scratch.run(&["verify", &lock]).stdout;
    assert!(text.contains(&format!("{lock}:12:5: error:")), "{text}");
    assert!(text.lines().last().unwrap().contains("FALSE"), "{text}");
    scratch.verify(&[&repository("examples/flag.c")]).assert_verdict("true");
}

#[test]
fn limits_end_in_unknown_and_keep_what_is_settled() {
    let endless = "void reach_error(void); void __VERIFIER_error(void); int input(void);
        int main(void) {
            if (input()) __VERIFIER_error();
            for (unsigned long i = 0; input(); i += 2) if (i == 1) reach_error();
        }";
    let config = r#"(strategies: [Cegar(domains: ["value"])])"#;
    let scratch = Scratch::with(&[("a.c", endless), ("values.ron", config)]);
    let ran =
        scratch.run(&["verify", "--format=json", "--config=values.ron", "--memory=40", "a.c"]);
    ran.assert_verdict("false");
    assert_eq!(ran.result()["targets"][1]["reason"], "memory limit reached");
    let ran = scratch.run(&["verify", "--format=json", "--timeout=0.000001", "a.c"]);
    assert_ne!(ran.result()["verdict"], "true");
    assert!(ran.stdout.contains("time limit reached"), "{ran:#?}");
}

#[test]
fn a_task_definition_gives_the_property_and_the_data_model() {
    let task = |model: &str| {
        format!(
            "format_version: '2.0'\ninput_files: 'a.c'\nproperties:\n  - property_file: ../end.prp\n  \
             - property_file: ../call.prp\noptions:\n  language: C\n  data_model: {model}\n"
        )
    };
    let scratch = Scratch::with(&[
        ("set/a.c", FAILS_IF_LONG_IS_NARROW),
        ("set/narrow.yml", &task("ILP32")),
        ("set/wide.yml", &task("LP64")),
        ("set/odd.yml", &task("LLP64")),
        ("call.prp", CALL_PROPERTY),
        ("end.prp", "CHECK( init(main()), LTL(F end) )"),
    ]);
    let ran = scratch.verify(&["set/narrow.yml", "set/odd.yml", "set/wide.yml"]);
    ran.assert_refused(&["set/odd.yml:8:3", "ILP32 or LP64"]);
    let verdicts: Vec<_> = ran.events("result").iter().map(|it| it["verdict"].clone()).collect();
    assert_eq!(verdicts, ["false", "true"]);
    scratch.verify(&["--data-model", "LP64", "set/narrow.yml"]).assert_verdict("true");
    scratch.verify(&["--property", "end.prp", "set/a.c"]).assert_refused(&["`termination`"]);
}

#[test]
fn a_project_is_linked_with_its_flags_and_no_command_is_run() {
    let scratch = Scratch::with(&[
        ("include/limit.h", "int limit(void);\nvoid reach_error(void);\n"),
        (
            "main.c",
            "#include <limit.h>\nint main(void) { if (limit() != WANTED) reach_error(); }\n",
        ),
        ("my limit.c", "int limit(void) { return LIMIT; }\n"),
    ]);
    let database = json!([
        {"directory": scratch.path(""), "file": "main.c", "command": "touch ran; cc -Iinclude -DWANTED=3 -fplugin=x.so main.c"},
        {"directory": scratch.path(""), "file": "my limit.c", "arguments": ["cc", "-D", "LIMIT=(1 + 2)"]},
    ]);
    scratch.write("compile_commands.json", database.to_string());
    scratch.verify(&["compile_commands.json"]).assert_verdict("true");
    scratch.verify(&["main.c", "compile_commands.json"]).assert_verdict("false");
    assert!(!scratch.path("ran").exists());
    let stubbed = ["-Iinclude", "-DWANTED=4", "-DLIMIT=4", "--stub", "my limit.c", "main.c"];
    scratch.verify(&stubbed).assert_verdict("true");
}

#[test]
fn any_function_can_be_the_entry() {
    let library = "void reach_error(void);\nvoid check(int x) { if (x == 7) reach_error(); }\n";
    let scratch = Scratch::with(&[("a.c", library)]);
    scratch.verify(&["--entry", "check", "a.c"]).assert_verdict("false");
    scratch.verify(&["a.c"]).assert_refused(&["main"]);
}

#[test]
fn a_failing_script_is_reported_and_changes_no_verdict() {
    let scratch = Scratch::with(&[
        ("a.c", SAFE),
        ("fails.rhai", "fn score(candidate, context) {\n    candidate.colour\n}\n"),
        ("broken.rhai", "\nfn score(candidate, context) { ) }\n"),
    ]);
    let ran = scratch.verify(&["--config", "value-sliced", "--heuristic", "fails.rhai", "a.c"]);
    ran.assert_verdict("true");
    assert!(ran.stderr.contains("fails.rhai:2:"), "{ran:#?}");
    scratch.verify(&["--heuristic", "broken.rhai", "a.c"]).assert_refused(&["broken.rhai:2:"]);
}

#[test]
fn bad_input_is_refused_with_its_place_and_cause() {
    let scratch = Scratch::with(&[
        ("a.c", SAFE),
        ("syntax.c", "int main(void) {\n  return 1 +;\n}\n"),
        ("header.c", "\n#include \"absent.h\"\n"),
        ("junk.c", "\x7fELF\0\0\x01\0\0\0"),
        ("domain.ron", r#"(strategies: [Cegar(domains: ["valu"])])"#),
        ("other.yml", "name: CI\n"),
        ("bomb.yml", "a: &a [x, x]\nb: [*a, *a]\n"),
        ("commands.json", "[{\"file\": 3}]"),
    ]);
    let cases: &[(&[&str], &[&str])] = &[
        (&["absent.c"], &["absent.c", "cannot read"]),
        (&["syntax.c"], &["syntax.c:2:"]),
        (&["header.c"], &["header.c:2:", "absent.h"]),
        (&["junk.c"], &["junk.c:1:", "not a text file"]),
        (&["other.yml"], &["other.yml", "format_version"]),
        (&["bomb.yml"], &["bomb.yml:2:", "aliases"]),
        (&["commands.json"], &["commands.json:1:"]),
        (&["--config", "svcmp", "a.c"], &["did you mean `svcomp`"]),
        (&["--heuristic", "domain-type", "a.c"], &["did you mean `domain-types`"]),
        (&["--config", "domain.ron", "a.c"], &["no domain `valu`"]),
        (&["--jobs", "0", "a.c"], &["--jobs"]),
        (&["--plugin-dir", "absent", "a.c"], &["--plugin-dir"]),
    ];
    for (arguments, message) in cases {
        scratch.verify(arguments).assert_refused(message);
    }
}

#[test]
fn files_are_read_however_an_editor_saved_them() {
    type Encoding = fn(&str) -> Vec<u8>;
    let encodings: [Encoding; 3] = [
        |text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into_bytes(),
        |text| text.chars().map(|latin1| latin1 as u8).collect(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    for encode in encodings {
        let scratch = Scratch::new();
        let write = |name, text: &str| scratch.write(name, encode(&format!("// Löwe\n{text}")));
        write("a b/a.c", FAILS_IF_LONG_IS_NARROW);
        write("a b/c.ron", "(data_model: ILP32, heuristic: \"my own.rhai\")\n");
        write("a b/my own.rhai", "fn score(candidate, context) { 0 }\n");
        scratch.verify(&["--config", "a b/c.ron", "a b/a.c"]).assert_verdict("false");
    }
}

#[test]
fn a_file_name_cannot_steer_the_terminal() {
    let ran = Scratch::with(&[("\x1b[2J.c", UNSAFE)]).run(&["verify", "\x1b[2J.c"]);
    assert!(ran.stdout.contains("\\u{1b}[2J.c: FALSE") && !ran.stdout.contains('\x1b'), "{ran:#?}");
}

#[test]
fn a_proof_warns_if_assumptions_cut_off_every_execution() {
    let warnings = |most: &str| {
        let program =
            "void reach_error(void), __VERIFIER_assume(int); int __VERIFIER_nondet_int(void);
            int main(void) {
                int x = __VERIFIER_nondet_int();
                __VERIFIER_assume(x > 70);
                __VERIFIER_assume(x < MOST);
                if (x == 0) reach_error();
            }";
        let ran = Scratch::with(&[("a.c", program)]).verify(&["-D", most, "a.c"]);
        ran.assert_verdict("true");
        ran.result()["warnings"].to_string()
    };
    let warning = warnings("MOST=71");
    assert!(
        warning.contains("no execution runs to its end") && warning.contains("a.c:4:"),
        "{warning}"
    );
    assert_eq!(warnings("MOST=72"), "[]");
}

#[test]
fn a_task_that_needs_no_solver_starts_none() {
    let trap = "#include <unistd.h>\nvoid Z3_mk_context_rc(void) { _exit(77); }";
    // Only Z3 reasons about the x87's floats.
    let needs_solver = "void reach_error(void); double __VERIFIER_nondet_double(void);
        int main(void) { long double x = __VERIFIER_nondet_double(); if (x + 1 < x) reach_error(); }";
    let product = r#"(strategies: [Cegar(domains: ["value", "interval", "predicate"])])"#;
    let scratch = Scratch::with(&[("trap.c", trap), ("hard.c", needs_solver), ("a.ron", product)]);
    let mut cc = Command::new("cc");
    cc.args(["-shared", "-fPIC", "trap.c", "-o", "trap.so"]).current_dir(scratch.path(""));
    assert!(cc.status().unwrap().success());
    for config in ["default", "a.ron"] {
        let code = |program: &str| {
            let mut command = scratch.command(&["verify", "--jobs=1", "--config", config, program]);
            Ran::of(command.env("LD_PRELOAD", scratch.path("trap.so"))).code
        };
        assert_eq!(code(&repository("examples/flag.c")), Some(0), "{config}");
        assert_eq!(code(&repository("examples/lock.c")), Some(1), "{config}");
        assert_eq!(code("hard.c"), Some(77), "{config}");
    }
}
