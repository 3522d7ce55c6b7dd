//! The evidence that `verify` gives for its verdicts.

pub mod formats;
mod harness;
mod proofs;

use crate::support::Scratch;

/// It fails only if the first input is 3 and the second is 7.
const FAILING: &str = "#line 900 \"elsewhere.c\"
extern int __VERIFIER_nondet_int(void);
extern void reach_error(void);
int noise;
static int twice(int n) {
  return 2 * n;
}
static void check(int sum) {
  if (sum == 14) reach_error(); // </script><i>here</i>
}
int main(void) {
  int mode = __VERIFIER_nondet_int();
  noise = 12345;
  if (mode != 3) return 0;
  int sum = twice(__VERIFIER_nondet_int() & 15);
  check(sum);
}
";

/// Its proof needs to know that `x` and `y` stay equal.
const LOOPING: &str = "extern unsigned __VERIFIER_nondet_uint(void);
extern void reach_error(void);
int main(void) {
  unsigned x = __VERIFIER_nondet_uint(), y = x;
  while (__VERIFIER_nondet_uint()) {
    x++;
    y++;
  }
  if (x != y) reach_error();
}
";

/// A folder with a program as `a.c`, and one strategy as `only.ron`.
fn with_strategy(program: &str, strategy: &str) -> Scratch {
    Scratch::with(&[("a.c", program), ("only.ron", &format!("(strategies: [{strategy}])"))])
}

#[test]
fn a_counterexample_shows_inputs_then_the_source_that_matters_then_the_stack() {
    for strategy in ["Cegar(inline: true)", "SymbolicExecution"] {
        let scratch = with_strategy(FAILING, strategy);
        let text = scratch.run(&["verify", "--config=only.ron", "a.c"]).stdout;
        let mut rest = &*text;
        for part in [
            "a.c:9:18: error:",
            "a.c:12:14: __VERIFIER_nondet_int = 3",
            "return 2 * n;",
            "check(sum);",
            "if (sum == 14) reach_error();",
            "[sum == 14]",
            "a.c:9:18: in check\n",
            "a.c:16:3: in main\n",
        ] {
            rest = rest.split_once(part).unwrap_or_else(|| panic!("{part} in {text}")).1;
        }
        assert!(!text.contains("12345"), "{text}");
        let full = scratch.run(&["verify", "--config=only.ron", "--full-trace", "a.c"]).stdout;
        assert!(full.contains("// noise = 12345"), "{full}");
    }
}

#[test]
fn an_unknown_says_what_to_try() {
    let threads = "#include <pthread.h>\n#include <assert.h>\nvoid *work(void *);
        int main(void) { pthread_t t; pthread_create(&t, 0, work, 0); assert(0); }";
    for (program, strategy, advice) in [
        (threads, "Cegar()", "--stub"),
        (LOOPING, "Cegar()", "add domains"),
        (LOOPING, "BoundedChecking", "--timeout"),
    ] {
        let limit = if advice == "--timeout" { "--timeout=0.3" } else { "--timeout=120" };
        let ran =
            with_strategy(program, strategy).run(&["verify", "--config=only.ron", limit, "a.c"]);
        let help = ran.stdout.lines().find(|line| line.starts_with("help: "));
        assert!(help.is_some_and(|line| line.contains(advice)), "{advice}: {ran:#?}");
    }
}

#[test]
fn evidence_never_overwrites_a_source_and_says_when_there_is_none() {
    let scratch = Scratch::with(&[("a.c", FAILING), ("b.c", "int main(void) { return 0; }")]);
    scratch.verify(&["--harness", "a.c", "b.c"]).assert_refused(&["a.c", "not overwritten"]);
    assert_eq!(scratch.read("a.c"), FAILING);
    scratch.verify(&["--sarif=no/log", "a.c"]).assert_refused(&["folder does not exist"]);
    scratch.verify(&["--cfa=a.dot", "a.yml", "b.yml"]).assert_refused(&["for one task"]);
    assert!(scratch.verify(&["--harness=h.c", "b.c"]).stderr.contains("h.c is not written"));
    for _ in 0..2 {
        scratch.verify(&["--harness=h.c", "--witness=w.yml", "a.c"]).assert_verdict("false");
    }
}
