use super::*;
use crate::engine::{Condition, VariableInfo};
use crate::program::DomainType::{self, Arithmetic, Boolean, LoopCounter};

fn script(text: &str) -> Script {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mine.rhai");
    std::fs::write(&path, text).unwrap();
    std::fs::write(folder.path().join("helper.rhai"), "\n\nfn half(x) { x / 0 }").unwrap();
    Script::load(path.to_str().unwrap(), None).unwrap()
}

fn candidate(domain: &str, length: usize, domain_type: DomainType) -> Candidate {
    let variables = vec![Arc::new(VariableInfo {
        name: "x".to_owned(),
        function: None,
        domain_type,
        is_input: false,
        is_tracked: false,
        assignments: 1,
        condition_uses: 1,
    })];
    let condition = Arc::new(Condition {
        text: "x != 0".to_owned(),
        file: "a.c".to_owned(),
        line: 1,
        column: 1,
        variables: variables.clone(),
        in_target_guard: false,
        in_library: false,
    });
    Candidate {
        domain: domain.to_owned(),
        length,
        width: length,
        pivot_depth: 0,
        rework: 100 - length,
        is_nonlinear: false,
        condition,
        variables,
    }
}

fn three_values() -> [Candidate; 3] {
    [(10, LoopCounter), (20, Boolean), (30, Arithmetic)].map(|(at, ty)| candidate("value", at, ty))
}

fn choice(name: &str, candidates: &[Candidate]) -> usize {
    let heuristic = Heuristic::new(Script::load(name, None).unwrap());
    let selection = heuristic.select(candidates, &Context::default());
    assert_eq!((heuristic.take_failures(), &*selection.heuristic), (Vec::new(), name));
    selection.chosen
}

#[test]
fn shipped_scripts_choose_what_their_names_say() {
    let choices = [
        ("shortest", 0),
        ("longest", 2),
        ("narrowest", 0),
        ("least-rework", 2),
        ("domain-types", 1),
        ("fewest-globals", 1),
        ("linear", 1),
        ("auto", 1),
    ];
    for (name, expected) in choices {
        assert_eq!(choice(name, &three_values()), expected, "{name}");
    }
    let mut candidates = three_values();
    candidates[1].is_nonlinear = true;
    assert_eq!(choice("linear", &candidates), 2);
}

#[test]
fn shipped_scripts_prefer_values_unless_they_unroll_a_counter() {
    for (name, _) in SHIPPED.iter().filter(|(name, _)| *name != "common") {
        for (domain_type, expected) in [(Boolean, 0), (LoopCounter, 1)] {
            let candidates = ["value", "predicate"].map(|it| candidate(it, 10, domain_type));
            assert_eq!(choice(name, &candidates), expected, "{name}");
        }
    }
}

#[test]
fn auto_says_when_it_turns_to_eca() {
    let heuristic = Heuristic::new(Script::fallback());
    let mut context = Context::default();
    heuristic.select(&three_values(), &context);
    assert!(heuristic.notes().is_empty());
    context.program.is_eca = true;
    heuristic.select(&three_values(), &context);
    assert!(heuristic.notes()[0].contains("`eca`"));
}

#[test]
fn a_script_sees_its_constants_and_closures_and_can_print() {
    let text = r#"const WANTED = "arithmetic";
        fn choose(candidates, context) {
            print(`${candidates.len()} of ${candidates[0].variables[0]}`);
            let wanted = global::WANTED;
            candidates.index_of(|it| it.variables.some(|v| v.domain_type == wanted))
        }"#;
    let selection = Heuristic::new(script(text)).select(&three_values(), &Context::default());
    assert_eq!((selection.chosen, selection.printed), (2, vec!["3 of x".to_owned()]));
}

#[test]
fn a_bad_script_gets_its_line_and_leaves_the_last_good_one_in_force() {
    let cases = [
        ("\nfn score(c, _x) { ) }", "mine.rhai:2:", "Syntax error"),
        ("fn score(c, x) {\n c.colour }", "mine.rhai:2:", "colour"),
        ("\nfn score(c, x) { loop {} }", "mine.rhai:2:", "runs too long"),
        ("\nloop {}\nfn score(c, x) { 0 }", "mine.rhai:2:", "runs too long"),
        ("\nfn score(c, x) { score(c, x) }", "mine.rhai:2:", "nested too deeply"),
        ("\nfn score(c, x) { let s = `x`; loop { s += s; } }", "mine.rhai:2:", "too large"),
        ("\nfn score(c, x) { `high` }", "mine.rhai:2:", "must return a number"),
        ("\nfn score(c, x) { [0.0 / 0.0] }", "mine.rhai:2:", "NaN"),
        ("\nfn score(c, x) { 1; }\nfn choose(c, x) { 0 }", "mine.rhai:3:", "not both"),
        ("\nfn choose(c, x) { 3 }", "mine.rhai:2:", "an index from 0 to 2"),
        ("\nfn score(c) { 0 }", "mine.rhai:2:", "must define"),
        ("fn score(c, x) {\n sleep(1) }", "mine.rhai:2:", "sleep"),
        ("\nimport \"../x/helper\" as h;", "mine.rhai:2:", "not found"),
        ("import \"helper\" as h;\nfn score(c, x) { h::half(1) }", "helper.rhai:3:", "zero"),
    ];
    for (text, place, cause) in cases {
        let heuristic = Heuristic::new(Script::load("longest", None).unwrap());
        heuristic.swap(script(text));
        let selection = heuristic.select(&three_values(), &Context::default());
        assert_eq!((&*selection.heuristic, selection.chosen), ("longest", 2), "{text}");
        let error = heuristic.take_failures()[0].error.to_string();
        assert!(error.contains(place) && error.contains(cause), "{text}: {error}");
    }
}
