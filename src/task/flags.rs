//! The allow-list of compiler flags. They may come from a repository that is not trusted, so
//! nothing passes that could load a plugin, run a program or write a file.

use std::path::Path;

use crate::config::DataModel;

/// Flags that take a path, attached or as the next word.
const WITH_PATH: [&str; 6] = ["-I", "-isystem", "-iquote", "-idirafter", "-include", "-imacros"];
const WITH_MACRO: [&str; 2] = ["-D", "-U"];
/// Flags that we drop, and whose next word must not be taken for a flag.
const WITH_OPERAND: [&str; 8] =
    ["-o", "-MF", "-MT", "-MQ", "-Xclang", "-Xpreprocessor", "-Xlinker", "-Xassembler"];
/// Ignoring one of these would verify another program than the one that is built.
const CHANGING_TYPES: [&str; 7] = [
    "-funsigned-char",
    "-fno-signed-char",
    "-funsigned-bitfields",
    "-fshort-enums",
    "-fshort-wchar",
    "-fpack-struct",
    "-mms-bitfields",
];

/// What we take from a compiler's command line.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Flags {
    /// The flags for the preprocessor, with absolute paths.
    pub words: Vec<String>,
    /// What `-m32` or `-m64` asks for.
    pub data_model: Option<DataModel>,
    /// The words that did not pass.
    pub dropped: Vec<String>,
}

impl Flags {
    /// Picks the allowed flags out of the words of a command that runs in `folder`.
    pub fn filter(words: &[String], folder: &Path) -> Result<Flags, String> {
        let (mut flags, mut words) = (Flags::default(), words.iter());
        while let Some(word) = words.next() {
            if let Some(flag) = WITH_PATH.iter().chain(&WITH_MACRO).find(|&f| word.starts_with(f)) {
                let operand = match &word[flag.len()..] {
                    "" => words.next().ok_or_else(|| format!("`{flag}` lacks its operand"))?,
                    attached => attached,
                };
                flags.add(flag, operand, folder)?;
                continue;
            }
            match &**word {
                "-m32" => flags.data_model = Some(DataModel::Ilp32),
                "-m64" => flags.data_model = Some(DataModel::Lp64),
                _ if is_standard(word) => flags.words.push(word.clone()),
                _ if CHANGING_TYPES.iter().any(|flag| word.starts_with(flag)) => {
                    return Err(format!(
                        "`{word}` changes C's types in a way that is not modelled"
                    ));
                }
                _ => {
                    flags.dropped.push(word.clone());
                    let has_operand = WITH_OPERAND.contains(&&**word);
                    flags.dropped.extend(words.by_ref().take(has_operand.into()).cloned());
                }
            }
        }
        Ok(flags)
    }

    /// These flags, and then `later` ones.
    pub fn and(mut self, later: &Flags) -> Flags {
        self.words.extend_from_slice(&later.words);
        Flags { data_model: later.data_model.or(self.data_model), ..self }
    }

    fn add(&mut self, flag: &str, operand: &str, folder: &Path) -> Result<(), String> {
        if WITH_MACRO.contains(&flag) {
            // The compiler would read `@file` as a file of further flags.
            if !operand.starts_with(|first: char| first.is_alphabetic() || first == '_') {
                return Err(format!("`{flag}{operand}` does not name a macro"));
            }
            self.words.push(format!("{flag}{operand}"));
        } else {
            let path = std::path::absolute(folder.join(operand));
            let path = path.map_err(|error| format!("`{flag} {operand}`: {error}"))?;
            self.words.extend([flag.to_owned(), path.to_string_lossy().into_owned()]);
        }
        Ok(())
    }
}

fn is_standard(word: &str) -> bool {
    let is_plain = |name: &str| name.chars().all(|it| it.is_ascii_alphanumeric() || it == ':');
    word == "-ansi" || word.strip_prefix("-std=").is_some_and(is_plain)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn filtered(command: &str) -> Result<String, String> {
        let flags = Flags::filter(&shlex::split(command).unwrap(), Path::new("/build"))?;
        Ok(flags.words.join(" "))
    }

    #[test]
    fn preprocessor_flags_pass_with_absolute_paths() {
        let passed = filtered("cc -Iinc -isystem /opt -D N=1 -UX -std=gnu11 -O2 -c a.c -o -Ia.o");
        assert_eq!(passed.unwrap(), "-I /build/inc -isystem /opt -DN=1 -UX -std=gnu11");
    }

    #[test]
    fn nothing_passes_that_could_run_code() {
        let command = "./cc -fplugin=a.so -B. -specs=s @more -wrapper w -Wp,-MD,f -Xclang -Iload";
        assert_eq!(filtered(command).unwrap(), "");
        assert_eq!(filtered("-I @more").unwrap(), "-I /build/@more");
        assert_eq!(filtered("-D@more").unwrap_err(), "`-D@more` does not name a macro");
    }

    #[test]
    fn a_flag_that_changes_types_is_refused() {
        assert!(filtered("cc -funsigned-char a.c").unwrap_err().contains("not modelled"));
    }
}
