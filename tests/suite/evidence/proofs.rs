//! Invariants and certificates.

use std::process::Command;

use serde_json::Value;

use super::{LOOPING, with_strategy};
use crate::support::{Ran, Scratch, repository};

const PREDICATES: &str = r#"Cegar(domains: ["value", "predicate"], inline: true)"#;

/// A recursive function with a loop in it, a table in memory, and a callee that changes a global.
const CALLING: &str = "int input(void); void reach_error(void);
int held, table[2] = {4, 5};
void set(int *place, int value) { *place = value; }
int toggle(int twice) {
  while (input()) { held = !held; held = !held; }
  held = !held;
  return twice ? toggle(0) : held;
}
int main(void) {
  set(&table[1], 9);
  if (toggle(1) || held || toggle(0) != 1 || table[0] + table[1] != 13) reach_error();
}";

fn certify(scratch: &Scratch) -> (Ran, Value) {
    let ran = scratch.verify(&["--certify", "--plugin-dir=.", "--config=only.ron", "a.c"]);
    let certificate = ran.result()["targets"][0]["certificate"].take();
    (ran, certificate)
}

#[test]
fn the_proofs_of_each_domain_and_strategy_are_certified_and_say_how() {
    let bounded = "unsigned input(void); void reach_error(void);
        unsigned sum(unsigned n) { return n ? n + sum(n - 1) : 0; }
        int main(void) { unsigned n = input() % 5, i = 0; while (i < n) i++; if (sum(i) > 10) reach_error(); }";
    let counting = "int input(void); void reach_error(void);
        int main(void) { int i = 0; while (input()) if (i < 1000000) i++; if (i < 0) reach_error(); }";
    let circling = "int input(void); void reach_error(void);
        int main(void) { int a = input(), b = input(), was_less = a < b;
          for (int odd = 0;; odd = !odd) { if (a != b && (a < b) != (was_less ^ odd)) reach_error(); int t = a; a = b; b = t; } }";
    let heap = "int input(void); void reach_error(void); void *malloc(unsigned long);
        int main(void) { int *state = malloc(8); if (!state) return 0; *state = 1;
          for (unsigned n = 0; input(); n++) { state[1] = n; *state = 3 - *state; }
          if (*state > 2) reach_error(); }";
    let both = format!("Induction, {PREDICATES}");
    for (program, strategy, way) in [
        (CALLING, "Cegar()", "abstraction (value)"),
        (CALLING, "Cegar(precision: Location, restart: Lazy)", "abstraction (value)"),
        (counting, r#"Cegar(domains: ["interval"])"#, "abstraction (interval)"),
        (LOOPING, PREDICATES, "abstraction (value × predicate)"),
        (bounded, "SymbolicExecution", "every execution"),
        (circling, "SymbolicExecution", "every execution"),
        (heap, "Cegar()", "abstraction (value)"),
        (LOOPING, &both, "abstraction"),
    ] {
        let (ran, certificate) = certify(&with_strategy(program, strategy));
        ran.assert_verdict("true");
        assert_eq!(certificate["status"], "accepted", "{strategy}: {certificate}");
        assert!(certificate["detail"].as_str().unwrap().contains(way), "{strategy}: {certificate}");
    }
}

fn with_zero_domain(program: &str, source: &str, definition: &str) -> Scratch {
    let scratch = with_strategy(program, r#"Cegar(domains: ["zero"])"#);
    let mut gcc = Command::new("gcc");
    gcc.args(["-shared", "-fPIC", definition, &repository(source), "-o", "libslicecheck_zero.so"]);
    gcc.args(
        ["plugins/sdk/include", "examples/plugins/zero"].map(|it| format!("-I{}", repository(it))),
    );
    assert!(gcc.current_dir(scratch.path("")).status().unwrap().success());
    scratch
}

#[test]
fn an_unsound_domain_is_rejected_and_a_silent_one_is_not() {
    const DESCRIBING: &str = "tests/suite/evidence/zero_with_formulas.c";
    let safe = std::fs::read_to_string(repository("examples/plugins/zero/nonzero.c")).unwrap();
    let (ran, certificate) = certify(&with_zero_domain(&safe, DESCRIBING, "-DSOUND"));
    ran.assert_verdict("true");
    assert_eq!(certificate["status"], "accepted");

    // The failure takes four billion rounds, so only the check of the steps can show the flaw.
    let wrapping = safe.replace("if (fresh != 0) handle = fresh;", "handle += 1;");
    let unsound = with_zero_domain(&wrapping, DESCRIBING, "-DUNSOUND");
    unsound.verify(&["--plugin-dir=.", "--config=only.ron", "a.c"]).assert_verdict("true");
    let (ran, certificate) = certify(&unsound);
    ran.assert_verdict("unknown");
    assert_eq!(certificate["status"], "rejected");
    assert!(certificate["detail"].as_str().unwrap().contains("from a.c:8:"), "{certificate}");

    let silent = with_zero_domain(&safe, "examples/plugins/zero/zero.c", "-DSOUND");
    let ran = silent.run(&[
        "verify",
        "--certify",
        "--timeout=3",
        "--plugin-dir=.",
        "--config=only.ron",
        "a.c",
    ]);
    assert_eq!(ran.code, Some(0));
    assert!(ran.stdout.contains("could not certify 1 proof"), "{ran:#?}");
}

/// The lines and expressions of a program's invariants.
fn invariants(program: &str, strategy: &str) -> Vec<(u64, String)> {
    let ran =
        with_strategy(program, strategy).verify(&["--invariants", "--config=only.ron", "a.c"]);
    ran.assert_verdict("true");
    let pair = |it: &Value| {
        (it["place"]["line"].as_u64().unwrap(), it["expression"].as_str().unwrap().to_owned())
    };
    ran.result()["invariants"].as_array().unwrap().iter().map(pair).collect()
}

#[test]
fn an_invariant_is_c_that_holds_at_its_loop_and_implies_the_assertion() {
    let [(line, invariant)] = &invariants(LOOPING, PREDICATES)[..] else { panic!("one loop") };
    assert_eq!(*line, 5);
    let holds = LOOPING.replace("    x++;", &format!("if (!({invariant})) reach_error(); x++;"));
    let suffices = LOOPING.replace(
        "while (__VERIFIER_nondet_uint())",
        &format!("y = __VERIFIER_nondet_uint(); if (!({invariant})) return 0;"),
    );
    for program in [holds, suffices] {
        with_strategy(&program, "Induction")
            .verify(&["--config=only.ron", "a.c"])
            .assert_verdict("true");
    }
}

#[test]
fn invariants_name_only_what_is_in_scope_and_cover_every_call() {
    let program = "int input(void); void reach_error(void); int mode;
        void wait(int level) {
            while (input()) mode = level;
        }
        void hidden(void) { int mode = input();
            while (input()) mode++;
        }
        void late(void) { while (input()); }
        int main(void) {
            int own = 7;
            wait(0); hidden(); late(); mode = 2; wait(2);
            if (own != 7 || mode != 2) reach_error();
            mode = 5; late();
        }";
    for strategy in ["Cegar()", "Cegar(inline: true)"] {
        let expected = "(level == 0 && mode == 0) || (level == 2 && mode == 2)";
        assert_eq!(invariants(program, strategy), [(3, expected.to_owned())], "{strategy}");
    }
    let counting = "void reach_error(void);
        int main(void) { int i = -3; do i++; while (i < 100); if (i != 100) reach_error(); }";
    let counting = counting.replace("do", "\ndo\n");
    assert_eq!(invariants(&counting, "Cegar()"), [(4, "i >= -3 && i <= 99".to_owned())]);
}
