//! Reading the files that users give us, and saying what is wrong with them.

use std::fmt;
use std::io::Read;
use std::path::{Path, PathBuf};

/// No file that we read is larger than this.
pub const MAX_FILE_BYTES: u64 = 64 << 20;

/// A fault in something that the user supplied, with its place.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error, serde::Serialize, serde::Deserialize)]
pub struct InputError {
    /// The file at fault.
    pub file: PathBuf,
    /// The line and column, counted from 1, where the fault has them.
    pub place: Option<(u32, u32)>,
    /// The cause.
    pub message: String,
}

impl InputError {
    /// A fault of a file as a whole.
    pub fn in_file(file: impl Into<PathBuf>, message: impl Into<String>) -> Self {
        InputError { file: file.into(), place: None, message: message.into() }
    }

    /// A fault that lies in no file.
    pub fn general(message: impl Into<String>) -> Self {
        InputError::in_file("slicecheck", message)
    }

    /// A fault at a line and column.
    pub fn at(
        file: impl Into<PathBuf>,
        line: u32,
        column: u32,
        message: impl Into<String>,
    ) -> Self {
        InputError { file: file.into(), place: Some((line, column)), message: message.into() }
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}", self.file.display())?;
        if let Some((line, column)) = self.place {
            write!(out, ":{line}:{column}")?;
        }
        write!(out, ": {}", self.message)
    }
}

/// Whether a `NAME|FILE` argument is a file: it has a folder, or the extension of its kind.
pub fn names_a_file(choice: &str, extension: &str) -> bool {
    choice.contains('/') || Path::new(choice).extension().is_some_and(|found| found == extension)
}

/// Our folder within the one that an XDG variable names, or else within `usual` in the user's home.
pub fn user_folder(variable: &str, usual: &str) -> Option<PathBuf> {
    // A relative folder would let the working directory, and so a repository, supply its contents.
    let absolute = |name| std::env::var_os(name).map(PathBuf::from).filter(|it| it.is_absolute());
    Some(absolute(variable).or_else(|| Some(absolute("HOME")?.join(usual)))?.join("slicecheck"))
}

/// Advice on a name that is not among the `valid` ones: the nearest of them, and the others.
pub fn suggestion<'a>(found: &str, valid: impl IntoIterator<Item = &'a str>) -> String {
    let valid: Vec<&str> = valid.into_iter().collect();
    let found: String = found.chars().take(100).flat_map(char::to_lowercase).collect();
    let likeness = |name: &str| strsim::jaro_winkler(&found, &name.to_lowercase());
    match valid.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        Some(nearest) => format!("did you mean `{nearest}`? (valid: {})", valid.join(", ")),
        None => "none is expected here".to_owned(),
    }
}

/// A short hash that tells versions of some texts apart.
pub fn digest<'a>(parts: impl IntoIterator<Item = &'a [u8]>) -> String {
    use sha2::Digest;
    let mut hasher = sha2::Sha256::new();
    for part in parts {
        hasher.update(part.len().to_le_bytes());
        hasher.update(part);
    }
    hasher.finalize()[..8].iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Parses JSON that starts at `first_line` of a file.
pub fn parse_json<T: serde::de::DeserializeOwned>(
    path: &Path,
    first_line: u32,
    text: &str,
) -> Result<T, InputError> {
    serde_json::from_str(text).map_err(|error| {
        let (line, column, message) = (error.line(), error.column(), error.to_string());
        let cause = message.trim_end_matches(&format!(" at line {line} column {column}"));
        InputError::at(path, first_line + line.max(1) as u32 - 1, column.max(1) as u32, cause)
    })
}

/// Reads a file whole, up to [`MAX_FILE_BYTES`].
pub fn read_bytes(path: &Path) -> Result<Vec<u8>, InputError> {
    let unreadable = |error| InputError::in_file(path, format!("cannot read the file: {error}"));
    // A pipe or a terminal could keep us waiting for ever.
    if !path.metadata().map_err(unreadable)?.is_file() {
        return Err(InputError::in_file(path, "cannot read it: it is not a regular file"));
    }
    let file = std::fs::File::open(path).map_err(unreadable)?;
    let mut bytes = Vec::new();
    file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.len() as u64 > MAX_FILE_BYTES {
        let limit = MAX_FILE_BYTES >> 20;
        return Err(InputError::in_file(path, format!("the file is over the limit of {limit} MB")));
    }
    Ok(bytes)
}

/// Reads a text file as editors save it: UTF-8, UTF-16 or Latin-1, with any line endings.
/// The result has no byte-order mark, and its lines end in `\n`.
pub fn read_text(path: &Path) -> Result<String, InputError> {
    let text = match String::from_utf8(normalise(path, read_bytes(path)?)?) {
        Ok(text) => text,
        Err(error) => encoding_rs::WINDOWS_1252.decode(error.as_bytes()).0.into_owned(),
    };
    Ok(text)
}

/// Turns UTF-16 into UTF-8, drops a byte-order mark and makes every line end in `\n`. Other bytes
/// stay as they are, since those in a C string literal are its value.
pub fn normalise(path: &Path, mut bytes: Vec<u8>) -> Result<Vec<u8>, InputError> {
    let marked = encoding_rs::Encoding::for_bom(&bytes);
    if let Some((encoding, mark)) = marked.or_else(|| Some((unmarked_utf16(&bytes)?, 0))) {
        bytes.drain(..mark);
        if encoding != encoding_rs::UTF_8 {
            bytes = encoding.decode_without_bom_handling(&bytes).0.into_owned().into_bytes();
        }
    }
    if bytes.contains(&b'\r') {
        let mut previous = 0;
        bytes.retain(|&byte| (std::mem::replace(&mut previous, byte), byte) != (b'\r', b'\n'));
        bytes.iter_mut().filter(|byte| **byte == b'\r').for_each(|byte| *byte = b'\n');
    }
    if bytes.contains(&0) {
        let before = bytes.split(|&byte| byte == 0).next().unwrap_or_default();
        let line = before.split(|&byte| byte == b'\n').count() as u32;
        let column = before.iter().rev().take_while(|&&byte| byte != b'\n').count() as u32 + 1;
        return Err(InputError::at(path, line, column, "a NUL byte: this is not a text file"));
    }
    Ok(bytes)
}

/// Source text is mostly ASCII, which in UTF-16 makes every other byte zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    let pairs = || bytes.chunks_exact(2).take(64);
    let mostly = |zero: usize| {
        let ascii = pairs().filter(|pair| pair[zero] == 0 && pair[1 - zero] != 0).count();
        ascii * 4 > pairs().count() * 3
    };
    [(1, encoding_rs::UTF_16LE), (0, encoding_rs::UTF_16BE)]
        .into_iter()
        .find_map(|(zero, encoding)| mostly(zero).then_some(encoding))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn normalised(bytes: &[u8]) -> Result<Vec<u8>, String> {
        normalise(Path::new("a.c"), bytes.to_vec()).map_err(|error| error.to_string())
    }

    #[test]
    fn marks_encodings_and_line_endings_disappear() {
        let little: Vec<u8> = "a;\r\n\r\nb;\r".encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = "\u{feff}a;\n\nb;\n".encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [&b"\xef\xbb\xbfa;\r\n\nb;\n"[..], &little, &big] {
            assert_eq!(normalised(bytes).unwrap(), b"a;\n\nb;\n");
        }
    }

    #[test]
    fn binary_data_is_refused_at_its_first_nul() {
        let error = normalised(b"int x;\n\x7fELF\x02\0\0\0").unwrap_err();
        assert_eq!(error, "a.c:2:6: a NUL byte: this is not a text file");
    }
}
