//! Each kind of file that users write, damaged at random: it is read or refused, and never a crash.

use fastrand::Rng;

use crate::support::{Daemon, SAFE, Scratch, repository};

const ROUNDS: u64 = 40;
const SCRAPS: [&str; 16] = [
    "(",
    ")",
    "[",
    "]",
    "\"",
    "\\",
    "\n",
    ",",
    ":",
    "-",
    "#",
    "/*",
    "é",
    "\u{feff}",
    "99999999999999999999",
    "\0",
];
const PROPERTY: &str = "CHECK( init(main()), LTL(G ! call(reach_error())) )\n";
const TASK: &str = "format_version: '2.0'\ninput_files: ['a.c']\nproperties:
  - property_file: a.prp\n    expected_verdict: true\noptions:\n  data_model: ILP32\n";

fn damaged(text: &str, rng: &mut Rng) -> Vec<u8> {
    let mut bytes = text.as_bytes().to_vec();
    for _ in 0..rng.usize(1..4) {
        let start = rng.usize(..=bytes.len());
        let end = bytes.len().min(start + rng.usize(..8));
        let replacement = match rng.u8(..4) {
            0 => Vec::new(),
            1 => bytes[start..end].repeat(2),
            2 => vec![rng.u8(..)],
            _ => SCRAPS[rng.usize(..SCRAPS.len())].into(),
        };
        bytes.splice(start..end, replacement);
    }
    bytes
}

/// Runs a command that reads the file `name`, first with `text` in it and then with damaged copies.
fn fuzz(name: &str, text: &str, command: &str) {
    let problem = std::fs::read_to_string(repository("examples/rers/Problem1.c")).unwrap();
    let files = [
        ("a.c", SAFE),
        ("a.prp", PROPERTY),
        ("a.yml", TASK),
        ("Problem1.c", &problem),
        (name, text),
    ];
    let (scratch, arguments) = (Scratch::with(&files), command.split(' ').collect::<Vec<_>>());
    let intact = scratch.run(&arguments);
    assert_eq!(intact.code, Some(0), "{intact:#?}");
    for seed in 0..ROUNDS {
        let bytes = damaged(text, &mut Rng::with_seed(seed));
        scratch.write(name, &bytes);
        let ran = scratch.run(&arguments);
        let is_fine = match ran.code {
            Some(2) => ran.stderr.contains("error: "),
            code => matches!(code, Some(0 | 1 | 3)),
        };
        let has_panicked = ran.stderr.contains("panicked") || ran.stdout.contains("internal error");
        assert!(is_fine && !has_panicked, "{}\n{ran:#?}", bytes.escape_ascii());
    }
}

#[test]
fn directives() {
    let program = "#include <stddef.h>\n# 7 \"b.c\" 1\n#define TWO(x) x ## 2\n#pragma pack(push, 1)\n\
        #if 1\nint main(void) { return TWO(1) /* é */ + sizeof \"\\x41\\n\"; }\n#endif\n";
    fuzz("b.c", program, "verify --timeout=60 b.c");
}

#[test]
fn properties() {
    fuzz("a.prp", PROPERTY, "verify --property=a.prp a.c");
}

#[test]
fn task_definitions() {
    fuzz("a.yml", TASK, "verify a.yml");
}

#[test]
fn configurations() {
    let config = r#"(extends: "svcomp", strategies: [Cegar(domains: ["value"])], // é
        heuristic: "eca", property: File("a.prp"), timeout: 60.5, memory: 4000, jobs: 1)"#;
    fuzz("a.ron", config, "verify --config=a.ron a.c");
}

#[test]
fn compilation_databases() {
    let database = r#"[{"directory": ".", "file": "a.c",
        "command": "cc -Iinclude -isystem . -D 'N=(1 + 2)' -UM -std=c11 -o a.o -c a.c"}]"#;
    fuzz("commands.json", database, "verify commands.json");
}

#[test]
fn heuristics() {
    let script = "import \"common\" as common;\nconst WEIGHT = 3;\n\
        fn score(candidate, context) { [candidate.width * global::WEIGHT, candidate.length] }";
    fuzz("a.rhai", script, "heuristic check a.rhai");
}

#[test]
fn answer_sheets() {
    fuzz("a.csv", "8,0,true\n7,12,false\n", "rers Problem1.c --answers=a.csv");
}

#[test]
fn recordings() {
    let samples = std::fs::read_to_string(repository("src/heuristic/samples.jsonl")).unwrap();
    fuzz("a.jsonl", samples.lines().next().unwrap(), "heuristic check auto --on=a.jsonl");
}

#[test]
fn task_sets() {
    fuzz("a.set", "# One task.\n[a-c]*.yml\n", "bench --timeout=60 a.set");
}

#[test]
fn manifests() {
    let manifest = r#"(version: 1, exclude: ["vendor/**"], timeout: 60, // é
        rules: [(programs: "{a,b}.c", link: ["src/*.c"], flags: ["-DN=1"], heuristic: "eca")])"#;
    let scratch = Scratch::with(&[("a.c", SAFE), ("slicecheck.ron", manifest)]);
    let daemon = Daemon::start(&scratch, &["--no-page"]);
    for seed in 0..ROUNDS {
        scratch.write("slicecheck.ron", damaged(manifest, &mut Rng::with_seed(seed)));
        daemon.settled();
    }
    scratch.write("slicecheck.ron", manifest);
    assert_eq!(daemon.summary(), "a.c true");
}
