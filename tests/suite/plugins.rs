//! Domains from other people: building, loading and checking them.

use std::process::Command;

use crate::support::{Ran, SAFE, Scratch, repository};

const ZERO: &str = include_str!("../../examples/plugins/zero/zero.c");

/// A folder whose `plugins` has the example domain in C, built from this text.
fn with_zero(source: &str) -> Scratch {
    let scratch = Scratch::with(&[("plugins/zero.c", source), ("a.c", SAFE)]);
    let mut cc = Command::new("cc");
    cc.args(["-shared", "-fPIC", "-Wall", "-Werror", "-I", &repository("plugins/sdk/include")]);
    cc.args(["zero.c", "-o", "libslicecheck_zero.so"]).current_dir(scratch.path("plugins"));
    let built = Ran::of(&mut cc);
    assert_eq!(built.code, Some(0), "{built:#?}");
    scratch
}

/// The same, with one part of the example replaced.
fn with_changed_zero(part: &str, replacement: &str) -> Scratch {
    assert!(ZERO.contains(part), "the example lacks `{part}`");
    with_zero(&ZERO.replace(part, replacement))
}

fn check(scratch: &Scratch, folder: &str, domain: &str) -> Ran {
    scratch.run(&["plugins", "--plugin-dir", folder, "--check", domain])
}

/// Asserts that an example is listed, is sound, and proves its program by learning about `variable`.
fn assert_example_works(scratch: &Scratch, folder: &str, [name, program, variable]: [&str; 3]) {
    let listed = scratch.run(&["plugins", "--plugin-dir", folder]).stdout;
    assert!(listed.contains(&format!("{folder}/libslicecheck_{name}.so\n")), "{listed}");

    let file = |file: &str| repository(&format!("examples/plugins/{name}/{file}"));
    let config = file(&format!("{name}.ron"));
    let ran = scratch.verify(&["--plugin-dir", folder, "--config", &config, &file(program)]);
    ran.assert_verdict("true");
    let refinement = &ran.events("refinement")[0];
    assert_eq!(refinement["domain"], name);
    assert!(refinement["variables"].as_array().unwrap().contains(&variable.into()), "{refinement}");

    let checked = check(scratch, folder, name);
    assert_eq!(checked.code, Some(0), "{checked:#?}");
}

#[test]
fn the_example_in_c_proves_its_program() {
    assert_example_works(&with_zero(ZERO), "plugins", ["zero", "nonzero.c", "handle"]);
}

#[test]
fn the_example_in_rust_proves_its_program() {
    let target = format!("{}/parity", env!("CARGO_TARGET_TMPDIR"));
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["build", "--offline", "--target-dir", &target]);
    let built = Ran::of(cargo.current_dir(repository("examples/plugins/parity")));
    assert_eq!(built.code, Some(0), "{built:#?}");
    assert_example_works(
        &Scratch::new(),
        &format!("{target}/debug"),
        ["parity", "even.c", "total"],
    );
}

#[test]
fn an_unusable_plugin_is_refused_with_its_file_and_cause() {
    let no_library = Scratch::with(&[("plugins/libslicecheck_zero.so", "text"), ("a.c", SAFE)]);
    let config = repository("examples/plugins/zero/zero.ron");
    for (scratch, cause) in [
        (no_library, "not a library"),
        (with_changed_zero("ScABI_VERSION", "77"), "built for plugin ABI 77"),
        (with_changed_zero("domain_zero", "domain_one"), "no symbol `slicecheck_domain_zero`"),
        (with_changed_zero("return &table", "return table.size ? NULL : &table"), "returned null"),
        (with_changed_zero("sizeof table", "8"), "its table has 8 bytes"),
        (with_changed_zero("= learn", "= 1 ? NULL : learn"), "lacks the function `learn`"),
    ] {
        let message = ["plugins/libslicecheck_zero.so", cause];
        let listed = scratch.run(&["plugins", "--plugin-dir=plugins"]);
        listed.assert_refused(&message);
        assert!(listed.stdout.contains("zero.so (broken)") && listed.stdout.contains("value"));
        scratch
            .verify(&["--plugin-dir=plugins", "--config", &config, "a.c"])
            .assert_refused(&message);
        // A broken plugin that the configuration does not use stands in nobody's way.
        scratch.verify(&["--plugin-dir=plugins", "a.c"]).assert_verdict("true");
    }
}

#[test]
fn the_shipped_domains_conform() {
    for domain in ["value", "interval", "predicate"] {
        let ran = check(&Scratch::new(), ".", domain);
        assert_eq!((ran.code, ran.stdout.matches("no fault").count()), (Some(0), 4), "{ran:#?}");
        assert!(!ran.stdout.contains(" 0 refinements"), "nothing was learnt: {ran:#?}");
    }
}

#[test]
fn an_unsound_domain_does_not_conform() {
    for (part, mistake, fault) in [
        ("== 0 ? ZERO : NONZERO", "== 0 ? NONZERO : ZERO", "a contradiction on a real path"),
        (".sign << 2 * i", ".sign ? NONZERO << 2 * i : 0", "no abstract state gets through"),
    ] {
        let ran = check(&with_changed_zero(part, mistake), "plugins", "zero");
        assert_eq!(ran.code, Some(1), "{ran:#?}");
        assert!(ran.stdout.contains("UNSOUND") && ran.stdout.contains(fault), "{ran:#?}");
    }
}
