//! Writing a result to a file.

use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use crate::input::InputError;

/// Replaces a file in one step, so that an interruption leaves the old one whole. Devices, pipes
/// and links are written through.
pub fn write_file(path: &Path, text: &str) -> Result<(), InputError> {
    let is_special = path.symlink_metadata().is_ok_and(|it| !it.is_file());
    let written = if is_special { std::fs::write(path, text) } else { replace(path, text) };
    written.map_err(|error| InputError::in_file(path, format!("cannot write it: {}", error.kind())))
}

fn replace(path: &Path, text: &str) -> io::Result<()> {
    let folder = Path::new(".").join(path.parent().unwrap_or(path));
    let usual = std::fs::Permissions::from_mode(0o666);
    let mut file = tempfile::Builder::new().permissions(usual).tempfile_in(folder)?;
    file.write_all(text.as_bytes())?;
    file.persist(path).map(drop).map_err(|failure| failure.error)
}
