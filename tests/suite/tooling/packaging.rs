//! The two ways to install: the archive, and `cargo install`.

use std::path::Path;
use std::process::Command;

use crate::support::{Ran, Scratch, repository};

#[track_caller]
fn succeed(command: &mut Command) -> String {
    let ran = Ran::of(command);
    assert_eq!(ran.code, Some(0), "{command:?}: {ran:#?}");
    ran.stdout
}

/// An installed binary, run in the scratch folder with nothing of the build's environment.
fn installed(scratch: &Scratch, binary: &Path) -> Command {
    let mut command = Command::new(binary);
    command.env_clear().env("PATH", "/usr/bin:/bin").current_dir(scratch.path(""));
    command
}

/// Its proof needs predicates, and so Z3.
fn assert_verifies(scratch: &Scratch, command: &mut Command) -> Ran {
    let program = "#include <assert.h>\nunsigned input(void);
        int main(void) {
            unsigned x = input(), y = x;
            while (input()) x++, y++;
            assert(x == y);
        }";
    scratch.write("pair.c", program);
    scratch.write("only.ron", r#"(strategies: [Cegar(domains: ["value", "predicate"])])"#);
    let ran = Ran::of(command.args(["verify", "--format=json", "--config=only.ron", "pair.c"]));
    ran.assert_verdict("true");
    ran
}

#[test]
#[ignore = "builds the archive"]
fn the_archive_runs_from_anywhere_with_its_own_plugins_and_z3() {
    let (scratch, top) = (Scratch::new(), "far away");
    let built = Path::new(env!("CARGO_BIN_EXE_slicecheck")).with_file_name("");
    let archive =
        succeed(Command::new(repository("tools/package")).args([scratch.path(""), built]));
    scratch.write(&format!("{top}/.keep"), "");
    let unpack = ["--extract", "--strip-components=1", "--file", archive.trim()];
    succeed(Command::new("tar").args(unpack).current_dir(scratch.path(top)));
    let binary = scratch.path(top).join("bin/slicecheck");

    let loaded =
        assert_verifies(&scratch, installed(&scratch, &binary).env("LD_DEBUG", "libs")).stderr;
    let libraries: Vec<_> = loaded.lines().filter(|line| line.contains("calling init")).collect();
    for name in ["libz3", "libslicecheck_value", "libslicecheck_predicate"] {
        assert!(libraries.iter().any(|it| it.contains(name) && it.contains(top)), "{libraries:#?}");
    }
    for file in [
        "share/man/man1/slicecheck-verify.1",
        "share/bash-completion/completions/slicecheck",
        "configs/svcomp.ron",
        "heuristics/eca.rhai",
        "licences/z3/LICENSE.txt",
        "LICENSE",
    ] {
        assert!(!scratch.read(&format!("{top}/{file}")).is_empty());
    }
    assert!(scratch.read(&format!("{top}/licences/crates.tsv")).contains("\nrhai-"));
}

#[test]
#[ignore = "builds the committed sources once more"]
fn cargo_install_from_git_gives_a_binary_that_needs_no_other_file() {
    let scratch = Scratch::new();
    let mut install = Command::new(env!("CARGO"));
    install.args([
        "install",
        "--locked",
        "--debug",
        "--git",
        &format!("file://{}", repository("")),
    ]);
    // The dependencies are built already, and a copy keeps the binary under test as it is.
    let target = scratch.path("target");
    std::fs::create_dir(&target).unwrap();
    succeed(Command::new("cp").arg("--archive").arg(repository("target/debug")).arg(&target));
    install.arg("--target-dir").arg(&target).arg("--root").arg(scratch.path("root"));
    succeed(install.arg("slicecheck"));
    std::fs::remove_dir_all(target).unwrap();

    let binary = scratch.path("root/bin/slicecheck");
    assert_verifies(&scratch, &mut installed(&scratch, &binary));
    assert!(succeed(installed(&scratch, &binary).arg("plugins")).contains("built in"));
}
