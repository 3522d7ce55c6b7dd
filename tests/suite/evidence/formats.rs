//! The files for other tools.

use std::process::Command;

use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use yaml_rust2::{Yaml, YamlLoader};

use super::{FAILING, LOOPING, with_strategy};

use crate::support::{Browser, Ran, Scratch};

const PROPERTY: &str = "CHECK( init(main()), LTL(G ! call(reach_error())) )";

/// The entry of the YAML witness for a program.
fn witness(scratch: &Scratch, options: &[&str]) -> Yaml {
    scratch.write("p.prp", PROPERTY);
    scratch.verify(&[options, &["--property=p.prp", "--witness=w.yml", "a.c"]].concat());
    YamlLoader::load_from_str(&scratch.read("w.yml")).unwrap()[0][0].clone()
}

/// The text of a program from a witness's location on.
fn text_at<'p>(program: &'p str, location: &Yaml) -> &'p str {
    assert_eq!(location["file_name"].as_str(), Some("a.c"));
    let [line, column] = ["line", "column"].map(|it| location[it].as_i64().unwrap() as usize - 1);
    &program.lines().nth(line).unwrap()[column..]
}

#[test]
fn a_violation_witness_points_into_the_physical_text() {
    // The preprocessor shortens the run of blanks.
    let program = format!(
        "#define UNUSED\n{}",
        FAILING.replace("& 15", "").replace("twice(__", "   twice(__")
    );
    let program = program.replace("sum == 14)", "sum == 14)    ");
    let scratch = Scratch::with(&[("a.c", &program)]);
    let entry = witness(&scratch, &["--data-model=ILP32", "--witness=w.graphml"]);
    assert_eq!(entry["entry_type"].as_str(), Some("violation_sequence"));
    let hash: String = Sha256::digest(&program).iter().map(|it| format!("{it:02x}")).collect();
    let (metadata, task) = (&entry["metadata"], &entry["metadata"]["task"]);
    let fields = [
        &metadata["format_version"],
        &task["input_file_hashes"]["a.c"],
        &task["specification"],
        &task["data_model"],
    ];
    assert_eq!(fields.map(|it| it.as_str().unwrap()), ["2.0", &hash, PROPERTY, "ILP32"]);

    let waypoints: Vec<_> =
        entry["content"].as_vec().unwrap().iter().map(|it| &it["segment"][0]["waypoint"]).collect();
    let expected = [
        ("assumption", "noise = 12345;", "mode == 3"),
        ("function_return", ") );", "\\result == "),
        ("target", "reach_error();", ""),
    ];
    assert_eq!(waypoints.len(), expected.len());
    for (waypoint, (kind, text, constraint)) in waypoints.into_iter().zip(expected) {
        assert_eq!(waypoint["type"].as_str(), Some(kind));
        assert!(text_at(&program, &waypoint["location"]).starts_with(text), "{waypoint:?}");
        assert!(waypoint["constraint"]["value"].as_str().unwrap_or("").starts_with(constraint));
    }

    let read = "import sys, xml.etree.ElementTree as tree
for data in tree.parse(sys.argv[1]).findall('.//{*}data'): print(data.get('key'), data.text)";
    let data =
        Ran::of(Command::new("python3").args(["-c", read]).arg(scratch.path("w.graphml"))).stdout;
    for part in [
        &*format!("programhash {hash}"),
        "architecture 32bit",
        "startline 13\nassumption \\result == 3;",
    ] {
        assert!(data.contains(part), "{part}: {data}");
    }
    assert!(data.ends_with("violation true\noriginfile a.c\nstartline 10\n"), "{data}");
}

#[test]
fn a_correctness_witness_has_the_invariant_at_the_loop() {
    let scratch = with_strategy(LOOPING, r#"Induction, Cegar(domains: ["predicate"])"#);
    let entry = witness(&scratch, &["--config=only.ron"]);
    assert_eq!(entry["entry_type"].as_str(), Some("invariant_set"));
    let invariant = &entry["content"][0]["invariant"];
    assert_eq!(invariant["type"].as_str(), Some("loop_invariant"));
    assert!(text_at(LOOPING, &invariant["location"]).starts_with("while"));
    assert!(invariant["value"].as_str().unwrap().contains("=="), "{invariant:?}");
}

/// A SARIF log with a failure and an undecided target.
pub fn sarif_log() -> Scratch {
    let undecided = "int main(void) {\nif (__VERIFIER_nondet_int() == 9) { double erf(double); if (erf(noise) > 2) reach_error(); }";
    let scratch = Scratch::with(&[("a b#.c", &FAILING.replace("int main(void) {", undecided))]);
    scratch.write("only.ron", "(strategies: [SymbolicExecution])");
    scratch.verify(&["--sarif=log.sarif", "--config=only.ron", "a b#.c"]).assert_verdict("false");
    scratch
}

#[test]
fn sarif_has_a_result_for_each_target_that_is_not_proved() {
    let log: Value = serde_json::from_str(&sarif_log().read("log.sarif")).unwrap();
    let results = log["runs"][0]["results"].as_array().unwrap();
    assert_eq!(
        results.iter().map(|it| &it["ruleId"]).collect::<Vec<_>>(),
        ["reachable", "undecided"]
    );
    let place = json!({"artifactLocation": {"uri": "a%20b%23.c"}, "region": {"startLine": 9, "startColumn": 18}});
    assert_eq!(results[0]["locations"][0]["physicalLocation"], place);
    let flow = results[0]["codeFlows"][0]["threadFlows"][0]["locations"].as_array().unwrap();
    assert_eq!(flow.last().unwrap()["location"]["message"]["text"], "[sum == 14]");
}

#[test]
fn graphviz_reads_both_graphs() {
    let program = LOOPING.replace("if (x != y) reach_error();", r#"assert(x == y && "a \" \\");"#);
    let scratch = with_strategy(
        &format!("#include <assert.h>\n{program}"),
        r#"Cegar(domains: ["predicate"])"#,
    );
    scratch
        .verify(&["--cfa=cfa.dot", "--arg=arg.dot", "--config=only.ron", "a.c"])
        .assert_verdict("true");
    for (file, label) in [("cfa.dot", "7: x = x + 1"), ("arg.dot", "line 6")] {
        let drawn = Ran::of(Command::new("dot").arg("-Tsvg").arg(scratch.path(file)));
        assert!(drawn.code == Some(0) && drawn.stdout.contains(label), "{drawn:#?}");
    }
}

#[test]
fn the_html_report_works_alone_and_keeps_source_as_text() {
    let scratch = with_strategy(FAILING, "Cegar()");
    scratch.verify(&["--html=report.html", "--config=only.ron", "a.c"]).assert_verdict("false");
    std::fs::remove_file(scratch.path("a.c")).unwrap();
    let mut browser = Browser::open(&format!("file://{}", scratch.path("report.html").display()));
    assert_eq!(browser.wait_for("text('h1')"), "a.c");
    browser.wait_for("text('.source .here')?.includes('</script><i>here</i>')");
    assert_eq!(browser.wait_for("[document.querySelectorAll('i').length]"), json!([0]));
    assert_eq!(browser.wait_for("[text('.steps').includes('12345')]"), json!([false]));
    browser.click("All steps");
    browser.wait_for("text('.steps').includes('12345')");
}
