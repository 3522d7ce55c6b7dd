//! CEGAR's settings, and what it shows to heuristics.

use crate::support::{Ran, Scratch, repository};

const PRELUDE: &str = "void reach_error(void); int __VERIFIER_nondet_int(void);
    #define any __VERIFIER_nondet_int\n";

/// Runs CEGAR alone, with these settings.
fn cegar(settings: &str, program: &str) -> Ran {
    let config = format!("(strategies: [Cegar({settings})])");
    let scratch = Scratch::with(&[("a.ron", &config), ("a.c", &format!("{PRELUDE}{program}"))]);
    scratch.verify(&["--config=a.ron", "a.c"])
}

#[track_caller]
fn states_of_proof(ran: Ran) -> u64 {
    ran.assert_verdict("true");
    ran.result()["states"].as_u64().unwrap()
}

#[test]
fn selection_makes_the_flag_example_independent_of_its_loop_bound() {
    let flag = repository("examples/flag.c");
    let states = |heuristic: &str, rounds: &str| {
        let arguments = ["--config=value-sliced", "--heuristic", heuristic, "-D", rounds, &flag];
        states_of_proof(Scratch::new().verify(&arguments))
    };
    assert_eq!(states("domain-types", "ROUNDS=10"), states("domain-types", "ROUNDS=1000000"));
    assert!(states("classic", "ROUNDS=1000") > states("classic", "ROUNDS=10") + 900);
}

#[test]
fn no_setting_changes_a_verdict() {
    let program = "int locked;
        void lock(void) { if (locked) reach_error(); locked = 1; }
        void unlock(void) { if (!locked) reach_error(); locked = 0; }
        int main(void) {
            int phase = 0;
            while (any()) {
                lock();
                if (phase == 0) phase = 1; else if (phase == 1) phase = 2;
                if (phase == 3) reach_error();
                unlock();
            }
            if (phase == 2) reach_error();
        }";
    for domain in ["value", "interval", "predicate"] {
        for refinement in ["Sliced", "InterpolateAll", "Classic"] {
            for (precision, restart) in
                [("Scope", "Root"), ("Scope", "Lazy"), ("Location", "Root"), ("Location", "Lazy")]
            {
                let settings = format!(
                    "domains: [{domain:?}], refinement: {refinement}, \
                     precision: {precision}, restart: {restart}"
                );
                let result = cegar(&settings, program).result();
                let targets = result["targets"].as_array().unwrap();
                let verdicts: Vec<_> = targets.iter().map(|target| &target["verdict"]).collect();
                assert_eq!(verdicts, ["true", "true", "true", "false"], "{settings}");
            }
        }
    }
}

#[test]
fn a_precision_per_location_tracks_a_variable_only_where_it_matters() {
    let program = "int main(void) {
        int x = 0;
        while (any()) if (x) reach_error();
        while (any()) x = (x + 1) % 50;
        if (x == 1) any();
        x = 0;
        while (any()) if (x) reach_error();
    }";
    let states = |settings| states_of_proof(cegar(settings, program));
    assert!(states("precision: Location") + 10 < states("precision: Scope"));
}

#[test]
fn lazy_pruning_keeps_the_states_before_the_pivot() {
    let stages: String = (0..10)
        .map(|it| format!("int f{it} = 0; while (any()) if (f{it}) reach_error();\n"))
        .collect();
    let program = format!("int main(void) {{ {stages} }}");
    let states = |settings| states_of_proof(cegar(settings, &program));
    assert!(states("restart: Lazy") < states("restart: Root"));
}

#[test]
fn scripts_see_domain_types_and_loop_counters() {
    let script = "fn score(candidate, context) {
        for v in candidate.variables { print(`${v.name} is ${v.domain_type}, ${v.is_loop_counter}`); }
        0
    }";
    // Each body leaves `x` zero on some path, so that a refinement is about it.
    for (body, expected) in [
        ("if (any()) x = 1; x = 0;", "boolean, false"),
        ("if (x == 3) x = 7;", "enumeration, false"),
        ("if (x > 3) x = 7;", "arithmetic, false"),
        ("if (x & 4) x = 1;", "other, false"),
        ("int y = x; if (y > 3) return 0;", "arithmetic, false"),
        ("x = x + 1; x = x - 1;", "arithmetic, false"),
        ("while (any()) x++;", "loop_counter, true"),
        ("int n = any(); while (any()) x += n;", "loop_counter, true"),
        ("while (any()) x *= 2;", "loop_counter, true"),
        ("while (any()) { int t = x + 1; x = t; }", "loop_counter, true"),
        ("while (any()) x = next(x);", "loop_counter, true"),
        ("while (any()) step(&x);", "loop_counter, true"),
        ("struct { int n; } s; while (any()) { s.n = x + 1; x = s.n; }", "loop_counter, true"),
    ] {
        let program = format!(
            "{PRELUDE} int next(int n) {{ return n + 1; }} void step(int *n) {{ ++*n; }}
            int main(void) {{ int x = 0; {body} while (any()); if (x) reach_error(); }}"
        );
        let scratch = Scratch::with(&[("a.rhai", script), ("a.c", &program)]);
        let ran = scratch.run(&["explain", "--config=value-sliced", "--heuristic=a.rhai", "a.c"]);
        assert!(ran.stdout.contains(&format!("| x is {expected}\n")), "{body}: {ran:#?}");
    }
}
