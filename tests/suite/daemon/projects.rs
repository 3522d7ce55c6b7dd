//! Which tasks a tree has, and how they are configured.

use serde_json::json;

use crate::support::{Daemon, SAFE, Scratch, UNSAFE, repository};

#[test]
fn the_example_project_links_its_library_and_status_gives_the_exit_code() {
    let (scratch, project) = (Scratch::new(), repository("examples/project"));
    let _daemon = Daemon::start(&scratch, &[&project]);
    let ran = scratch.run(&["status", "--wait", "-C", &format!("{project}/src")]);
    assert_eq!(ran.code, Some(1), "{ran:#?}");
    assert!(ran.stdout.contains("src/queue.c:10:5: error:"), "{ran:#?}");
    assert!(ran.stdout.ends_with("2 tasks, 1 TRUE, 1 FALSE\n"), "{ran:#?}");
    assert_eq!(
        scratch.run(&["show", "-C", &format!("{project}/tests"), "careful.c"]).code,
        Some(0)
    );
}

#[test]
fn configurations_reload_and_a_broken_one_keeps_the_last_good() {
    let narrow =
        "void reach_error(void);\nint main(void) { if (sizeof(long) == 4) reach_error(); }";
    let scratch = Scratch::with(&[
        (
            "slicecheck.ron",
            r#"(exclude: ["vendor/**"], rules: [(programs: "old/*", config: "my.ron")])"#,
        ),
        ("my.ron", "(data_model: ILP32)"),
        (".gitignore", "generated.c\n"),
        ("a.c", narrow),
        ("old/b.c", narrow),
        ("generated.c", SAFE),
        ("vendor/x/c.c", SAFE),
    ]);
    let mut daemon = Daemon::start(&scratch, &[]);
    assert_eq!(daemon.summary(), "a.c true, old/b.c false");
    scratch.write("my.ron", "(data_modl: LP64)");
    daemon.next_where("reload", |it| it["ok"] == false && it["file"] == "my.ron");
    assert_eq!(daemon.summary(), "a.c true, old/b.c false");
    assert_eq!(scratch.run(&["status"]).code, Some(2));
    scratch.write("my.ron", "(data_model: LP64)");
    daemon.verdict("old/b.c", "true");
    scratch.write(".gitignore", "");
    daemon.verdict("generated.c", "true");
    assert_eq!(scratch.run(&["status", "--wait"]).code, Some(0));
}

#[test]
fn several_trees_share_a_daemon() {
    let scratch = Scratch::with(&[("one/a.c", SAFE), ("two/a.c", SAFE)]);
    let mut daemon = Daemon::start(&scratch, &["one", "two"]);
    scratch.write("two/a.c", UNSAFE);
    daemon.verdict("two/a.c", "false");
    let status = scratch.run(&["status", "--wait", "-C", "one"]).stdout;
    assert!(status.ends_with("2 tasks, 1 TRUE, 1 FALSE\n"), "{status}");
}

#[test]
fn a_tree_cannot_name_a_plugin_or_a_command() {
    let scratch = Scratch::with(&[("a.c", SAFE), ("libslicecheck_value.so", "not loaded")]);
    assert_eq!(Daemon::start(&scratch, &[]).summary(), "a.c true");
    let cases = [
        (r#"(plugin_dir: ".")"#, "unknown key `plugin_dir`"),
        (r#"(rules: [(programs: "*", flags: ["-fplugin=x.so"])])"#, "-fplugin=x.so: not among"),
        (r#"(rules: [(programs: "a[")])"#, "unclosed character class"),
    ];
    for (manifest, message) in cases {
        scratch.write("slicecheck.ron", manifest);
        scratch.run(&["watch"]).assert_refused(&["slicecheck.ron:1:", message]);
    }
}

#[test]
fn init_writes_a_project_that_works_and_overwrites_nothing() {
    let scratch = Scratch::with(&[
        (".gitignore", "build\n"),
        (
            "app [1]/main.c",
            "void reach_error(void); int get(void); int main() { if (get()) reach_error(); }",
        ),
        ("src/get.c", "int get(void) { return VALUE; }"),
        ("heuristics/eca.rhai", "fn score(candidate, context) { 1 }"),
    ]);
    let entry = json!({"directory": scratch.path("build"), "file": "../src/get.c", "command": "cc -DVALUE=0"});
    scratch.write("build/compile_commands.json", json!([entry]).to_string());
    assert_eq!(scratch.run(&["init"]).code, Some(0));
    scratch.run(&["init"]).assert_refused(&["left as it is"]);
    let copied = scratch.run(&["init", "--heuristics"]).stdout;
    assert!(copied.contains("auto.rhai") && !copied.contains("eca.rhai"), "{copied}");
    assert_eq!(Daemon::start(&scratch, &[]).summary(), "app [1]/main.c true");

    scratch.write("other/p/Problem1.c", "void calculate_output(int input) {} int main() {}");
    assert_eq!(scratch.run(&["init", "other"]).code, Some(0));
    let manifest = std::fs::read_to_string(scratch.path("other/slicecheck.ron")).unwrap();
    assert!(manifest.contains(r#"(programs: "p/*.c", config: "rers")"#), "{manifest}");
}
