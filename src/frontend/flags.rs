//! The flags that may reach the preprocessor. Others could make it run programs or write files.

use super::SourceFile;
use crate::input::InputError;

/// These take a value, joined to them or as the next word.
const WITH_VALUE: [&str; 8] =
    ["-I", "-D", "-U", "-isystem", "-iquote", "-idirafter", "-include", "-imacros"];
const ALONE: [&str; 4] = ["-ansi", "-nostdinc", "-pthread", "-undef"];

/// A file's flags, each joined to its value.
pub(super) fn checked(file: &SourceFile) -> Result<Vec<String>, InputError> {
    let refused = |flag: &str, why: &str| {
        InputError::in_file(&file.path, format!("the preprocessor flag `{flag}` {why}"))
    };
    let mut checked = Vec::new();
    let mut words = file.flags.iter();
    while let Some(flag) = words.next() {
        if ALONE.contains(&flag.as_str()) || flag.starts_with("-std=") {
            checked.push(flag.clone());
            continue;
        }
        let split = WITH_VALUE.iter().find_map(|name| Some((name, flag.strip_prefix(name)?)));
        let (name, joined) = split.ok_or_else(|| refused(flag, "is not allowed"))?;
        let value =
            if joined.is_empty() { words.next().map_or("", String::as_str) } else { joined };
        // gcc reads further flags from a file that is named after an `@`.
        if value.is_empty() || value.starts_with(['@', '-']) {
            return Err(refused(flag, "needs a value that starts with neither `@` nor `-`"));
        }
        checked.push(format!("{name}{value}"));
    }
    Ok(checked)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check(flags: &[&str]) -> Result<Vec<String>, String> {
        let flags = flags.iter().map(|flag| flag.to_string()).collect();
        checked(&SourceFile { path: "a.c".into(), flags }).map_err(|error| error.message)
    }

    #[test]
    fn values_are_joined_to_their_flags() {
        let joined = check(&["-I", "/a b", "-DN=1", "-std=c99"]).unwrap();
        assert_eq!(joined, ["-I/a b", "-DN=1", "-std=c99"]);
    }

    #[test]
    fn other_flags_are_refused() {
        for flags in [&["-fplugin=x.so"][..], &["-o", "x"], &["@x"], &["-I", "@x"], &["-D"]] {
            assert!(check(flags).unwrap_err().contains(flags[0]), "{flags:?}");
        }
    }
}
