//! Runs the system's C preprocessor, where a file needs it.

use std::io::{Read, Seek, Write};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, Stdio};

use slicecheck_sdk::ir::DataModel;

use super::lexer::is_word_byte;
use crate::frontend::SourceFile;
use crate::input::{InputError, MAX_FILE_BYTES};

/// Whether a text has directives other than line markers and pragmas, or may use a macro.
pub(super) fn is_needed(file: &SourceFile, text: &[u8]) -> bool {
    let has_directive = memchr::memchr_iter(b'#', text).any(|at| {
        let name = word_at(text[at + 1..].trim_ascii_start());
        !matches!(name, b"line" | b"pragma" | [b'0'..=b'9', ..]) && starts_line(text, at)
    });
    let is_preprocessed = file.path.extension().is_some_and(|extension| extension == "i");
    let may_use_macro = || {
        let mut reserved = memchr::memmem::find_iter(text, b"__")
            .filter(|&at| at == 0 || !is_word_byte(text[at - 1]));
        !file.flags.is_empty()
            || reserved.any(|at| may_be_predefined(word_at(&text[at..])))
            || memchr::memmem::find(text, b"_Pragma").is_some()
    };
    has_directive
        || memchr::memmem::find(text, b"\\\n").is_some()
        || !is_preprocessed && may_use_macro()
}

fn word_at(text: &[u8]) -> &[u8] {
    &text[..text.iter().take_while(|&&byte| is_word_byte(byte)).count()]
}

/// Whether only blanks, or something that ends like a comment, precede an offset on its line.
fn starts_line(text: &[u8], at: usize) -> bool {
    let last = text[..at].iter().rev().find(|byte| !matches!(byte, b' ' | b'\t' | 11 | 12));
    matches!(last, None | Some(b'\n' | b'/'))
}

fn may_be_predefined(word: &[u8]) -> bool {
    match word {
        b"__FUNCTION__" | b"__PRETTY_FUNCTION__" => false,
        b"__x86_64__" | b"__i386__" | b"__linux__" | b"__unix__" => true,
        [_, _, b'A'..=b'Z', .., b'_', b'_' | b'C'] => true,
        _ => word.starts_with(b"__ATOMIC_"),
    }
}

/// Preprocesses the text of a file. The line markers of the result tell physical lines, and name
/// headers relative to the file's folder.
pub(super) fn run(
    file: &SourceFile,
    text: &[u8],
    data_model: DataModel,
) -> Result<Vec<u8>, InputError> {
    let failed = |error: std::io::Error| {
        InputError::in_file(&file.path, format!("cannot run the C preprocessor, `cc`: {error}"))
    };

    let mut command = Command::new("cc");
    command.args(["-E", "-w", "-fdiagnostics-color=never", "-ftrack-macro-expansion=0", "-x", "c"]);
    // Without its macros, `isdigit` is a call with a model, not a look-up in a table.
    command.arg("-D__NO_CTYPE");
    // The text comes through a pipe, which `__FILE__` would name.
    command.arg(format!("-fmacro-prefix-map=<stdin>={}", file.path.display()));
    command.arg(if data_model == DataModel::Ilp32 { "-m32" } else { "-m64" }).args(&file.flags);
    let headers =
        (data_model == DataModel::Ilp32).then(headers_for_32_bits).transpose().map_err(failed)?;
    if let Some(headers) = &headers {
        command
            .args(["-idirafter", "/usr/include/x86_64-linux-gnu", "-idirafter"])
            .arg(headers.path());
    }
    let folder = file.path.parent().filter(|folder| !folder.as_os_str().is_empty());
    command.current_dir(folder.unwrap_or(Path::new("."))).env("LC_ALL", "C").arg("-");
    match capture(command, &without_line_directives(text)).map_err(failed)? {
        Outcome::Text(text) => Ok(text),
        Outcome::Diagnostics(text) => Err(first_error(&file.path, &text)),
        Outcome::TooLarge => {
            let limit = MAX_FILE_BYTES >> 20;
            let message = format!("the preprocessed text is over the limit of {limit} MB");
            Err(InputError::in_file(&file.path, message))
        }
    }
}

/// glibc's headers for x86-64 serve 32 bits too, but for one file that only gcc-multilib brings.
fn headers_for_32_bits() -> std::io::Result<tempfile::TempDir> {
    let folder = tempfile::tempdir()?;
    std::fs::create_dir(folder.path().join("gnu"))?;
    std::fs::write(folder.path().join("gnu/stubs-32.h"), "")?;
    Ok(folder)
}

enum Outcome {
    Text(Vec<u8>),
    Diagnostics(String),
    TooLarge,
}

fn capture(mut command: Command, input: &[u8]) -> std::io::Result<Outcome> {
    let (mut source, mut diagnostics) = (tempfile::tempfile()?, tempfile::tempfile()?);
    source.write_all(input)?;
    source.rewind()?;
    command.stdin(source).stdout(Stdio::piped()).stderr(diagnostics.try_clone()?);
    // SAFETY: `limit_resources` only makes system calls, which is allowed between fork and exec.
    unsafe { command.pre_exec(limit_resources) };
    let mut child = command.spawn()?;
    let mut text = Vec::new();
    if let Some(output) = child.stdout.take() {
        // Closing the pipe ends a preprocessor that has more to write.
        output.take(MAX_FILE_BYTES + 1).read_to_end(&mut text)?;
    }
    let status = child.wait()?;
    if text.len() as u64 > MAX_FILE_BYTES {
        return Ok(Outcome::TooLarge);
    }
    if status.success() {
        return Ok(Outcome::Text(text));
    }
    text.clear();
    diagnostics.rewind()?;
    diagnostics.take(1 << 16).read_to_end(&mut text)?;
    Ok(Outcome::Diagnostics(String::from_utf8_lossy(&text).into_owned()))
}

/// A header may be endless, and macros may expand exponentially.
fn limit_resources() -> std::io::Result<()> {
    for (resource, most) in [(libc::RLIMIT_AS, 2 << 30), (libc::RLIMIT_CPU, 60)] {
        // SAFETY: the pointer is to a live value. The call fails only if the limit is lower already.
        unsafe { libc::setrlimit(resource, &libc::rlimit { rlim_cur: most, rlim_max: most }) };
    }
    Ok(())
}

fn without_line_directives(text: &[u8]) -> Vec<u8> {
    let mut kept = Vec::with_capacity(text.len());
    for line in text.split_inclusive(|&byte| byte == b'\n') {
        let directive = line.trim_ascii_start().strip_prefix(b"#");
        let name = directive.map(|rest| word_at(rest.trim_ascii_start()));
        // Such a line may also lie inside a comment, and end it.
        let touches_comment = || line.windows(2).any(|pair| matches!(pair, b"/*" | b"*/"));
        let renumbers = matches!(name, Some(b"line" | [b'0'..=b'9', ..])) && !touches_comment();
        kept.extend_from_slice(if renumbers { b"\n" } else { line });
    }
    kept
}

/// Finds the first `file:line:column: error: cause` among the preprocessor's messages.
fn first_error(main: &Path, diagnostics: &str) -> InputError {
    let split = |line| str::split_once(line, ": fatal error: ").or(line.split_once(": error: "));
    let Some((place, cause)) = diagnostics.lines().find_map(split) else {
        let first = diagnostics.lines().find(|line| !line.is_empty()).unwrap_or("no message");
        return InputError::in_file(main, format!("the preprocessor failed: {first}"));
    };
    let without_number = |place| {
        let (rest, number) = str::rsplit_once(place, ':')?;
        Some((rest, number.parse::<u32>().ok()?))
    };
    let Some((rest, last)) = without_number(place) else {
        return InputError::in_file(main, cause);
    };
    let (name, line, column) = without_number(rest).map_or((rest, last, 1), |(n, l)| (n, l, last));
    let file = if name.starts_with('<') { main.to_owned() } else { main.with_file_name(name) };
    InputError::at(file, line, column, cause)
}
