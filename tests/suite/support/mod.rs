//! What the tests share: scratch folders, and running the binary in them.

mod browser;
mod daemon;

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

pub use browser::Browser;
pub use daemon::Daemon;

/// A program whose verdict is TRUE, and one whose verdict is FALSE.
pub const SAFE: &str =
    "void reach_error(void);\nint main(void) { int x = 1; if (!x) reach_error(); }\n";
pub const UNSAFE: &str = "void reach_error(void);\nint main(void) { reach_error(); }\n";

/// A path in the repository.
pub fn repository(path: &str) -> String {
    format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))
}

/// A temporary folder to run in, with a home folder of its own beside it.
pub struct Scratch {
    root: tempfile::TempDir,
}

impl Scratch {
    pub fn new() -> Self {
        let scratch = Scratch { root: tempfile::tempdir().unwrap() };
        std::fs::create_dir(scratch.path("")).unwrap();
        scratch
    }

    /// A folder with these files in it, as names and texts.
    pub fn with(files: &[(&str, &str)]) -> Self {
        let scratch = Scratch::new();
        files.iter().for_each(|(name, text)| drop(scratch.write(name, text)));
        scratch
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.root.path().join("work").join(name)
    }

    /// Writes a file, and the folders that it lies in.
    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, contents).unwrap();
        path
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// The binary, set to run in this folder and to see nothing of the user's.
    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_slicecheck"));
        command.args(arguments).current_dir(self.path(""));
        command.env("XDG_DATA_HOME", self.path("../data"));
        command.env("XDG_STATE_HOME", self.path("../state"));
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Ran {
        Ran::of(&mut self.command(arguments))
    }

    /// Runs `verify` with JSON output, and with a time limit that no test should meet.
    pub fn verify(&self, arguments: &[&str]) -> Ran {
        self.run(&[&["verify", "--format", "json", "--timeout", "120"], arguments].concat())
    }
}

/// What a finished command has left.
#[derive(Debug)]
pub struct Ran {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    /// Runs a command to its end.
    pub fn of(command: &mut Command) -> Ran {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Ran { code: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    /// The JSON lines of one kind.
    pub fn events(&self, kind: &str) -> Vec<Value> {
        let lines = self.stdout.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
        lines.filter(|line| line["event"] == kind).collect()
    }

    /// The last `result` line.
    #[track_caller]
    pub fn result(&self) -> Value {
        self.events("result").pop().unwrap_or_else(|| panic!("no result: {self:#?}"))
    }

    /// Asserts the verdict, and the exit code that goes with it.
    #[track_caller]
    pub fn assert_verdict(&self, verdict: &str) {
        let code = ["true", "false", "", "unknown"].iter().position(|it| *it == verdict);
        assert_eq!(self.result()["verdict"], verdict, "{self:#?}");
        assert_eq!(self.code, code.map(|code| code as i32));
    }

    /// Asserts that the input was refused with a message that has all these parts.
    #[track_caller]
    pub fn assert_refused(&self, parts: &[&str]) {
        assert_eq!(self.code, Some(2), "{self:#?}");
        assert!(parts.iter().all(|part| self.stderr.contains(part)), "{parts:?}: {self:#?}");
    }
}
