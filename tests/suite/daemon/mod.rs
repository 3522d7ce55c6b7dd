//! `slicecheck watch`, as a real process.

mod edits;
mod faults;
mod page;
mod projects;
mod scripts;

/// Value CEGAR never finishes this program: the counter takes a new value in each round.
const ENDLESS: &str = "void reach_error(void); int input(void);
    int main(void) { for (unsigned long i = 0; input(); i += 2) if (i == 1) reach_error(); }";

/// A script that takes its time, so that a test can act between two refinements.
const SLOW_SCRIPT: &str =
    "fn choose(candidates, context) { let n = 0; while n < 300000 { n += 1; } 0 }";
const QUICK_SCRIPT: &str = "fn choose(candidates, context) { print(`<i>quick</i>`); 0 }";

/// A safe program that takes one refinement for each of its flags.
fn many_flags(count: usize) -> String {
    let declarations: String = (0..count).map(|index| format!("int flag{index};\n")).collect();
    let tests: String = (0..count).map(|index| format!("if (flag{index}) fail();\n")).collect();
    let resets: String = (0..count).map(|index| format!("flag{index} = 0;\n")).collect();
    format!(
        "void reach_error(void); int input(void);\n{declarations}void fail(void) {{ reach_error(); }}
        int main(void) {{ while (input()) {{\n{tests}{resets}}} }}\n"
    )
}
