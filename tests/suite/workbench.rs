//! `explain` and `heuristic check`, and the scripts in the manual.

use crate::support::{Scratch, repository};

#[test]
fn explain_records_what_check_tries_a_script_on() {
    let script = "fn score(candidate, context) {\n print(candidate.variables); -candidate.length }";
    let scratch =
        Scratch::with(&[("late.rhai", script), ("bad.rhai", "fn score(c, x) {\n c.size }")]);
    let flag = repository("examples/flag.c");
    let explain = ["explain", "--config=value-sliced", "--record=flag.jsonl", "-DROUNDS=3", &flag];
    let ran = scratch.run(&explain);
    let chosen = ran.stdout.lines().find(|line| line.starts_with("  * value")).unwrap();
    assert!(chosen.contains("failed: boolean") && chosen.contains("scores ["), "{ran:#?}");

    let checked = scratch.run(&["heuristic", "check", "late.rhai", "--on", "flag.jsonl"]);
    assert!(checked.stdout.contains("  | [failed]"), "{checked:#?}");
    assert_eq!(checked.code, Some(0));
    scratch.run(&["heuristic", "check", "bad.rhai"]).assert_refused(&["bad.rhai:2:", "size"]);
    scratch.write("flag.jsonl", "\n{\"version\": 9, \"refinement\": 0}");
    let outdated = scratch.run(&["heuristic", "check", "late.rhai", "--on", "flag.jsonl"]);
    outdated.assert_refused(&["flag.jsonl:2:", "version 9"]);
}

/// The fenced blocks of one language on a page of the manual.
fn blocks(page: &str, language: &str) -> Vec<String> {
    let text = std::fs::read_to_string(repository(&format!("docs/{page}"))).unwrap();
    let fenced = text.split("```").skip(1).step_by(2);
    let blocks: Vec<_> =
        fenced.filter_map(|it| Some(it.strip_prefix(language)?.to_owned())).collect();
    assert!(!blocks.is_empty(), "no {language} in {page}");
    blocks
}

#[test]
fn the_tutorials_scripts_choose_what_it_says() {
    let (scratch, flag) = (Scratch::new(), repository("examples/flag.c"));
    let first_choices = blocks("heuristics-tutorial.md", "rhai").into_iter().map(|script| {
        scratch.write("mine.rhai", script);
        assert_eq!(scratch.run(&["heuristic", "check", "mine.rhai"]).code, Some(0));
        let ran = scratch.verify(&["--config=value-sliced", "--heuristic=mine.rhai", &flag]);
        ran.assert_verdict("true");
        assert_eq!(ran.stderr, "");
        ran.events("refinement")[0]["variables"][0].take()
    });
    assert_eq!(first_choices.collect::<Vec<_>>(), ["i", "failed", "failed"]);
}

#[test]
fn the_manuals_other_examples_load() {
    let scratch = Scratch::new();
    for script in blocks("heuristics.md", "rhai") {
        scratch.write("mine.rhai", script);
        assert_eq!(scratch.run(&["heuristic", "check", "mine.rhai"]).stderr, "");
    }
    for config in blocks("configuration.md", "ron") {
        scratch.write("mine.ron", config);
        scratch
            .verify(&["--config=mine.ron", &repository("examples/flag.c")])
            .assert_verdict("true");
    }
}
