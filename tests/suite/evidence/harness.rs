//! Harnesses are built with the command in their first lines, and run.

use std::os::unix::process::ExitStatusExt;
use std::process::Command;

use crate::support::{Ran, Scratch};

const PRELUDE: &str = "#include <assert.h>\n#include <stdio.h>\n#include <stdlib.h>
#include <string.h>\nvoid reach_error(void);\n";

#[track_caller]
fn assert_replays(program: &str, options: &[&str], message: &str) {
    let scratch = Scratch::with(&[("it's *.c", &format!("{PRELUDE}{program}"))]);
    let verified = scratch.verify(&[options, &["--harness=harness.c", "it's *.c"]].concat());
    verified.assert_verdict("false");
    let harness = scratch.read("harness.c");
    assert_eq!(verified.stderr, "", "{harness}");
    let line = harness.lines().find(|line| line.contains(" gcc ")).unwrap();
    let build = line.trim_start_matches("/*").trim_end_matches("*/");
    let built = Ran::of(Command::new("sh").args(["-c", build]).current_dir(scratch.path("")));
    assert_eq!(built.code, Some(0), "{built:#?}\n{harness}");
    let ran = Command::new(scratch.path("a.out")).output().unwrap();
    assert_eq!(ran.status.signal(), Some(libc::SIGABRT), "{ran:?}\n{harness}");
    assert!(String::from_utf8_lossy(&ran.stderr).contains(message), "{ran:?}");
}

#[test]
fn values_of_every_type_arrive_exactly() {
    let program = "long __VERIFIER_nondet_long(void); char __VERIFIER_nondet_char(void);
        long long __VERIFIER_nondet_longlong(void); _Bool __VERIFIER_nondet_bool(void);
        float __VERIFIER_nondet_float(void); double __VERIFIER_nondet_double(void);
        void __VERIFIER_assume(int); void missing(void);
        void unused(void) { missing(); }
        int main(void) {
            __VERIFIER_assume(__VERIFIER_nondet_long() == -5);
            for (int i = 0; i < 10; i++) __VERIFIER_assume(__VERIFIER_nondet_char() == -i);
            double nan = __VERIFIER_nondet_double();
            if (__VERIFIER_nondet_longlong() < -9223372036854775807LL && __VERIFIER_nondet_bool()
                && __VERIFIER_nondet_float() == 0.1f && nan != nan
                && __VERIFIER_nondet_double() == -4.9e-324) reach_error();
        }";
    for model in ["--data-model=LP64", "--data-model=ILP32"] {
        assert_replays(program, &[model], "harness: reached reach_error");
    }
}

#[test]
fn undefined_functions_answer_call_by_call_even_where_a_result_is_dropped() {
    let program = "int sensor(void); void log_it(int); extern const int limit;
        int main(void) {
            sensor();
            int first = sensor();
            log_it(first);
            sensor();
            assert(!(first == 17 && sensor() == limit && limit == 99));
        }";
    assert_replays(program, &[], "first == 17");
}

#[test]
fn the_c_library_yields_the_inputs_of_its_models() {
    let program = r#"int main(void) {
            int number = 0; short small; char word[4], line[3]; double real;
            scanf("%hd", &small);
            if (scanf("%d,%*d %3s %lf", &number, word, &real) != 3) return 0;
            if (scanf("%d", &number) != EOF || !fgets(line, sizeof line, stdin)) return 0;
            if (small == -7 && number == 4711 && word[0] == 'o' && real == 2.5 && line[0] == 'y'
                && getchar() == EOF && rand() == 12) reach_error();
        }"#;
    assert_replays(program, &[], "reached reach_error");
}

#[test]
fn the_right_allocation_fails() {
    let program = r#"int main(void) {
            void *first = malloc(8);
            printf("the library allocates too\n");
            void *second = calloc(2, 4), *third = malloc(8);
            assert(!(first && !second && third));
        }"#;
    assert_replays(program, &[], "first && !second");
}

#[test]
fn an_entry_gets_its_arguments_and_the_memory_behind_them() {
    let program = "struct node { int key; struct node *next; };
        void visit(struct node *node, unsigned char depth) {
            if (node && node->next && depth == 200) assert(node->key + 1 != node->next->key);
        }";
    assert_replays(program, &["--entry=visit"], "node->key + 1");
    assert_replays("int main(int argc, char **argv) { assert(argc != 5); }", &[], "argc != 5");
}

#[test]
fn uninitialised_data_is_named_as_beyond_the_harness() {
    let program =
        "void reach_error(void); int main(void) { int lost; if (lost == 5) reach_error(); }";
    let ran = Scratch::with(&[("a.c", program)]).verify(&["--harness=h.c", "a.c"]);
    assert!(ran.stderr.contains("no harness can set: lost"), "{ran:#?}");
}
