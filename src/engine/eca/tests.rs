//! The compiled system and its abstraction are held to the sdk's machine, on generated programs.

use fastrand::Rng;
use slicecheck_sdk::machine::{Halt, Machine};

use super::*;
use crate::frontend::{self, Environment, Request, SourceFile};
use crate::program::prepare;

const PRELUDE: &str = "
    extern int __VERIFIER_nondet_int(void);
    extern void __VERIFIER_error(int);
    extern int printf(const char *, ...);
    int low[] = {1, 2, 3, 4}, high[] = {4, -7, 100, 2}, *p = low;
    int a = 1, b = -3, c = 70, n = 2147483600, done;
    unsigned u = 5;
    signed char s = 100;
    int is(int x, int y) { return x == y; }
";

fn prepared(text: &str) -> Prepared {
    let file = tempfile::Builder::new().suffix(".c").tempfile().unwrap();
    std::fs::write(&file, format!("{PRELUDE}{text}")).unwrap();
    let files = vec![SourceFile { path: file.path().to_owned(), flags: Vec::new() }];
    let request = Request {
        files,
        environment: Environment::SvComp,
        observe_output: true,
        ..Request::default()
    };
    prepare(frontend::lower(&request).unwrap().program)
}

fn compiled(prepared: &Prepared) -> Result<System, Refusal> {
    compile(prepared, &Pace::alone(&Control::new(None)))
}

fn pick(random: &mut Rng, options: &[&str]) -> String {
    let mut text = random.choice(options).unwrap().to_string();
    while text.contains('V') {
        text = text.replacen('V', random.choice(["a", "b", "c", "u", "s", "p[1]"]).unwrap(), 1);
    }
    while text.contains('K') {
        text = text.replacen('K', &random.i32(-4..8).to_string(), 1);
    }
    text
}

fn condition(random: &mut Rng, depth: u32) -> String {
    let atoms = [
        "V == K",
        "V <= K",
        "K < V",
        "V != V",
        "V < V",
        "is(a, K)",
        "n > 2147483620",
        "input > K",
        "input == K",
    ];
    match random.u32(0..4) {
        0 if depth > 0 => {
            format!("({} && {})", condition(random, depth - 1), condition(random, depth - 1))
        }
        1 if depth > 0 => {
            format!("!({} || {})", condition(random, depth - 1), condition(random, depth - 1))
        }
        _ => pick(random, &atoms),
    }
}

fn program(random: &mut Rng) -> String {
    let statements = [
        "a = K;",
        "b = K;",
        "a = b + K;",
        "c = (c * V + K) % 97 + 200;",
        "c = c / 5 - 3000 * K;",
        "b = -V;",
        "u = u * 77777777 - K;",
        "s += 50;",
        "p = high;",
        "p = low;",
        "a = p[u % 4];",
        "b = V > K ? V : K;",
        "n += (n + 20) > n ? 6 : 0;",
        "n -= (n - 20) < n ? 3 : 0;",
        "{ int old = a; a = b; b = old; }",
        "printf(\"%d\", K);",
        "printf(\"%d\", a == K);",
    ];
    let mut text = "void step(int input) { done = 0;".to_owned();
    for rule in 0..12 {
        let (guard, input) = (condition(random, 2), random.i32(1..4));
        let effects: String = (0..3).map(|_| pick(random, &statements)).collect();
        text += &format!("if ({guard} && input == {input} && !done) {{ done = 1; {effects} }}\n");
        if rule % 4 == 3 {
            let guard =
                format!("{} && {}", condition(random, 2), pick(random, &["a == K && b == K"]));
            text += &format!("if ({guard}) __VERIFIER_error({rule});\n");
        }
    }
    text + "} int main(void) { for (;;) step(__VERIFIER_nondet_int()); }"
}

/// Calls `check` on generated systems, each with a source of random numbers.
fn for_generated_systems(check: impl Fn(&Prepared, &System, &mut Rng)) {
    for seed in 0..40 {
        let random = &mut Rng::with_seed(seed);
        let text = program(random);
        println!("{text}");
        let prepared = &prepared(&text);
        let inputs = [i32::MIN, i32::MAX, 1, 2, 3, 1, 2, 3].into_iter().chain(-5..9);
        check(prepared, &compiled(prepared).unwrap().restricted_to(inputs, i32::MIN), random);
    }
}

#[test]
fn compiled_steps_do_what_the_machine_does() {
    for_generated_systems(|prepared, system, random| {
        for _ in 0..10 {
            let word: Vec<usize> = (0..60).map(|_| random.usize(..system.letters.len())).collect();
            let (mut runner, mut outputs, mut halt) = (Runner::new(system), Vec::new(), None);
            for &letter in &word {
                match runner.step(letter).0 {
                    Ending::Next => outputs.push(runner.outputs.clone()),
                    Ending::Reach(target) => {
                        halt = Some(Halt::Reached(target));
                        break;
                    }
                    other => panic!("{other:?}"),
                }
            }
            let playback = play(prepared, system, &word);
            assert_eq!(playback.outputs, outputs);
            let mut answers = playback.answers.into_iter();
            let oracle = &mut |_| answers.next().unwrap();
            assert_eq!(Machine::new(&prepared.program).run(playback.steps, oracle), halt);
        }
    });
}

#[test]
fn every_execution_is_a_path_of_each_abstraction() {
    let completed = std::cell::Cell::new(0);
    for_generated_systems(|_, system, random| {
        let (scales, control) = (&scales(system), Control::new(None));
        let mut bands = Bands::new(system, scales, Precision::default());
        for _ in 0..2 {
            if !bands.complete(400, &Pace::alone(&control)).unwrap() {
                return;
            }
            completed.update(|count| count + 1);
            (0..10).for_each(|_| follow_a_random_word(system, &bands, random));
            let doubts = bands.doubts(|_, _| true);
            let precision = bands.refined(&doubts[..doubts.len().min(3)]);
            bands = Bands::new(system, scales, precision);
        }
    });
    assert!(completed.get() >= 10, "only {completed:?} were complete");
}

fn follow_a_random_word(system: &System, bands: &Bands, random: &mut Rng) {
    let (mut runner, mut node) = (Runner::new(system), 0);
    for _ in 0..100 {
        let letter = random.usize(..system.letters.len());
        let (ending, trail) = runner.step(letter);
        let mut transitions = bands.graph.0[node].iter().filter(|it| it.letter == letter);
        let taken = transitions.find(|it| {
            let region = &bands.regions[it.to];
            let holds = |(values, &value): (&Values, &i32)| values.inside(value, value).is_some();
            let arrives = (trail.is_empty() || region.trail == trail)
                && region.state.iter().zip(runner.state()).all(holds);
            (it.ending, &it.outputs) == (ending, &runner.outputs)
                && (ending != Ending::Next || arrives)
        });
        // A step that is given up stands for anything, and blocks every proof.
        let is_given_up = |it: &Transition| it.letter == letter && it.ending == Ending::Fault;
        if taken.is_none() && bands.graph.0[node].iter().any(is_given_up) {
            return;
        }
        node = taken.expect("a transition for the step").to;
        if ending != Ending::Next {
            return;
        }
    }
}

#[test]
fn inputs_fall_into_exact_classes() {
    let prepared = &prepared(
        "int main(void) { for (;;) {
            int x = __VERIFIER_nondet_int();
            if (x < -5) return 0;
            if (x >= 10 && x <= 12) a = x * 2; else if (x != 1000) a = 0;
            if (a == 22) __VERIFIER_error(0);
        } }",
    );
    let system = compiled(prepared).unwrap();
    let ranges: Vec<_> =
        system.letters.iter().map(|it| (it.answers[0].low, it.answers[0].high)).collect();
    assert_eq!(
        ranges,
        [(-5, 9), (10, 10), (11, 11), (12, 12), (13, 999), (1000, 1000), (1001, i32::MAX)]
    );
    let inputs: Vec<_> =
        system.without_repeats().letters.iter().map(|it| it.input().unwrap()).collect();
    assert_eq!(inputs, [1, 10, 11, 12, 1000]);
}

#[test]
fn other_programs_are_refused() {
    let cases = [
        ("a = __VERIFIER_nondet_int(); for (;;) a++;", "no loop around its first input"),
        ("for (;;) { a += __VERIFIER_nondet_int(); CHECK }", "arithmetic on an unbounded input"),
        (
            "for (;;) { if (__VERIFIER_nondet_int()) b++; while (a < b) a++; CHECK }",
            "a second loop",
        ),
        ("for (;;) { low[a & 3] = __VERIFIER_nondet_int() > 0; CHECK }", "an operation on memory"),
        (
            "int x; for (;;) { if (__VERIFIER_nondet_int()) a = x++; CHECK }",
            "a state variable without an initial value",
        ),
    ];
    for (body, what) in cases {
        let body = body.replace("CHECK", "if (a == 9) __VERIFIER_error(0);");
        let refusal = compiled(&prepared(&format!("int main(void) {{ {body} }}"))).unwrap_err();
        assert_eq!(refusal, Refusal::Unsuited(what), "{body}");
    }
}
