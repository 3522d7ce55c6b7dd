//! Csmith's programs, which have no input and print a checksum of their variables.

use std::path::Path;
use std::process::Command;

use crate::{Case, Fallible, Options, compile, output_of};

/// The exit code of `timeout` when the time is up.
const TIMED_OUT: i32 = 124;

/// `None` if the program does not end soon, as about one in ten never does.
pub fn case(seed: u64, folder: &Path, options: &Options) -> Fallible<Option<Case>> {
    let mut csmith = Command::new("csmith");
    csmith.args(&options.csmith).args(["--no-argc", "--seed", &seed.to_string()]);
    let program = output_of(csmith.current_dir(folder))?;
    let ran = Command::new("timeout").arg("1").arg(compile(&program, folder, options)?).output()?;
    if ran.status.code() == Some(TIMED_OUT) {
        return Ok(None);
    }
    let printed = String::from_utf8(ran.stdout)?;
    let checksum = printed.trim().strip_prefix("checksum = ");
    let checksum = checksum.ok_or_else(|| format!("Csmith's program {seed} prints no checksum"))?;
    let source = format!(
        "#include <assert.h>\n#define main csmith_main\n{program}\n#undef main\n\
         int main(void) {{\n  csmith_main();\n  \
         assert(~crc32_context == 0x{checksum}u);\n  \
         assert(~crc32_context != 0x{checksum}u);\n}}\n"
    );
    let last = source.lines().count() as u64;
    Ok(Some(Case { source, answers: vec![(last - 2, false), (last - 1, true)] }))
}
