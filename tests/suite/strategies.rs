//! Each strategy beside CEGAR, alone, on what it is made for and on what could fool it.

use crate::support::Scratch;

const PRELUDE: &str = "void reach_error(void); void abort(void); void *malloc(unsigned long);
    int __VERIFIER_nondet_int(void); float __VERIFIER_nondet_float(void);
    #define any __VERIFIER_nondet_int
    #define check(condition) if (!(condition)) reach_error()
    #define assume(condition) if (!(condition)) abort()\n";

#[track_caller]
fn check_in(environment: &str, strategy: &str, verdict: &str, source: &str) {
    let config = format!("(environment: {environment}, strategies: [{strategy}])");
    let scratch = Scratch::with(&[("a.ron", &config), ("a.c", &format!("{PRELUDE}{source}"))]);
    scratch.verify(&["--config", "a.ron", "a.c"]).assert_verdict(verdict);
}

#[track_caller]
fn check(strategy: &str, verdict: &str, source: &str) {
    check_in("SvComp", strategy, verdict, source);
}

#[test]
fn fuzzing_passes_one_guard_after_another() {
    let source = "int main(void) {
        for (int i = 0; i < 6; i++) { assume(any() == 48611); assume(any() == -77); }
        reach_error(); }";
    check("Fuzzing", "false", source);
}

#[test]
fn fuzzing_gets_to_the_end_of_a_long_path() {
    let source = "int a[50000]; int main(void) {
        for (int i = 0; i < 50000; i++) a[i] = any();
        check(a[49999] >= a[0]); }";
    check("Fuzzing", "false", source);
}

#[test]
fn one_run_proves_a_program_only_if_it_is_the_only_one() {
    let counts = "int main(void) { int n = 0; while (n < 300000) n += 7; check(n == 300006); }";
    check("Fuzzing", "true", counts);
    check("Fuzzing", "unknown", "int main(void) { int n; check(n * 31 != 1234567); }");
    for comparison in ["<", ">"] {
        let source =
            format!("int a, b; int main(void) {{ if (&a {comparison} &b) reach_error(); }}");
        let scratch = Scratch::with(&[
            ("a.ron", "(strategies: [Fuzzing])"),
            ("a.c", &format!("{PRELUDE}{source}")),
        ]);
        assert_ne!(scratch.verify(&["--config", "a.ron", "a.c"]).result()["verdict"], "true");
    }
}

#[test]
fn symbolic_execution_follows_lists_and_recursion() {
    let source = |most| {
        format!(
            "struct node {{ struct node *next; }};
            int length(struct node *list) {{ return list ? 1 + length(list->next) : 0; }}
            int main(void) {{
              struct node *list = 0;
              for (int i = 0; i < 6; i++) if (any() * 31 == 1234567) {{
                struct node *new = malloc(sizeof *new); new->next = list; list = new; }}
              check(length(list) <= {most}); }}"
        )
    };
    for strategy in ["SymbolicExecution", "BoundedChecking"] {
        check(strategy, "true", &source(6));
        check(strategy, "false", &source(5));
    }
}

#[test]
fn pointers_from_outside_may_be_the_same() {
    let source = "int *get(void); int main(void) {
        int *p = get(), *q = get(); *p = 1; *q = 2; check(*p == 1); }";
    check("SymbolicExecution", "false", source);
    check("BoundedChecking", "false", source);
    check("Induction", "unknown", source);
}

#[test]
fn what_unknown_code_may_do_stands_in_the_way_of_a_proof() {
    let source =
        "void touch(int **); int main(void) { int x = 0, *p = &x; touch(&p); check(x == 0); }";
    for strategy in ["Fuzzing", "SymbolicExecution", "BoundedChecking", "Induction"] {
        check_in("Open", strategy, "unknown", source);
    }
}

#[test]
fn bounded_checking_merges_exponentially_many_paths() {
    let source = |most| {
        format!(
            "int main(void) {{ int n = 0; for (int i = 0; i < 60; i++) if (any()) n++; check(n <= {most}); }}"
        )
    };
    check("BoundedChecking", "true", &source(60));
    check("BoundedChecking", "false", &source(59));
}

#[test]
fn floats_are_bounded_by_bisection() {
    let source = |bound| {
        format!(
            "int main(void) {{ float x = __VERIFIER_nondet_float(); assume(x > -1 && x < 1);
              check(x - x * x * x * x * x / 3 - x * x * x / 7 < {bound}); }}"
        )
    };
    check("SymbolicExecution", "true", &source(0.62));
    check("SymbolicExecution", "false", &source(0.61));
}

#[test]
fn induction_finds_invariants_and_keeps_no_false_one() {
    let source = |step| {
        format!(
            "int main(void) {{ int n = any(), j = 0; assume(n >= 0 && n < 1000000);
              for (int i = 0; i < n; i++) j += i == 5000 ? {step} : 2;
              check(j == 2 * n); }}"
        )
    };
    check("Induction", "true", &source(2));
    check("Induction", "unknown", &source(3));
}

#[test]
fn induction_looks_back_several_iterations() {
    let source = |last| {
        format!(
            "int main(void) {{ int a = 1, b = 2, c = 3;
              for (unsigned i = 0;; i++) {{ check(a != b); int t = a; a = b; b = c; c = i == 999 ? {last} : t; }} }}"
        )
    };
    check("Induction", "true", &source("t"));
    check("Induction", "unknown", &source("b"));
}

#[test]
fn induction_finds_contracts_and_keeps_no_false_one() {
    let source = |slip| {
        format!(
            "unsigned add(unsigned m, unsigned n) {{ return n == 0 ? m : add(m + 1, n - 1) + (n == 999) * {slip}; }}
            int main(void) {{ unsigned m = any(), n = any(); assume(n != 999 && n != 1000 && n != 1001);
              check(add(m, n) == m + n); }}"
        )
    };
    check("Induction", "true", &source(0));
    check("Induction", "unknown", &source(1));
}

#[test]
fn symbolic_execution_ends_a_path_only_when_it_has_come_full_circle() {
    let source = |bound| {
        format!(
            "int main(void) {{
              int low = any(), high = any(); assume(low < high);
              for (unsigned char round = 0;; round++) {{
                int old = low; low = high; high = old;
                check((low < high) == round % 2 && round <= {bound}); }} }}"
        )
    };
    check("SymbolicExecution", "true", &source(255));
    check("SymbolicExecution", "false", &source(254));
}

#[test]
fn bounded_checking_writes_short_arrays_at_any_offset() {
    let source = |most| {
        format!(
            "struct {{ char tag; short cells[2][3]; }} s;
            int main(void) {{
              for (int n = 0; n < 3; n++) {{
                unsigned i = any(), j = any(); assume(i < 2 && j < 3); s.cells[i][j] += 2; }}
              unsigned k = any(); assume(k < 2); ((char *)s.cells[1])[4 + k] |= 1 - k;
              check(s.tag == 0 && s.cells[1][2] <= {most}); }}"
        )
    };
    check("BoundedChecking", "true", &source(7));
    check("BoundedChecking", "false", &source(6));
}

#[track_caller]
fn check_is_not_proved(strategy: &str, source: &str) {
    let config = format!("(environment: SvComp, strategies: [{strategy}])");
    let scratch = Scratch::with(&[("a.ron", &config), ("a.c", &format!("{PRELUDE}{source}"))]);
    let run = scratch.verify(&["--config", "a.ron", "a.c"]);
    assert!(["false", "unknown"].contains(&run.result()["verdict"].as_str().unwrap()));
}

#[test]
fn a_write_past_the_end_of_a_short_array_is_not_dropped() {
    let source = "int a[2]; int main(void) {
        unsigned i = any(); assume(i <= 2); a[i] = 1; check(i != 2 || a[i] != 1); }";
    check_is_not_proved("BoundedChecking", source);
    check_is_not_proved("Induction", source);
}

#[test]
fn a_count_is_stored_after_a_conversion_that_is_not_modelled() {
    let source = r#"int sprintf(char *, const char *, ...); int main(void) {
        char text[32]; int count = 0; sprintf(text, "%1$d%2$n", 123, &count); check(count == 0); }"#;
    check_is_not_proved(r#"Cegar(domains: ["value"])"#, source);
}

#[test]
fn a_call_that_mixes_up_floats_and_integers_is_made() {
    let source = "int called; void take(double x) { called = 1; }
        int main(void) { void (*p)(int) = (void (*)(int))take; p(1); check(!called); }";
    check("SymbolicExecution", "false", source);
}
