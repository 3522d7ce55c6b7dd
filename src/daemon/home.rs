//! The private folder that a daemon keeps for a tree. It lies outside the tree, which could
//! otherwise bring forged results with it.

use std::fs::{DirBuilder, File, Permissions, TryLockError};
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{DirBuilderExt, PermissionsExt};
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::{Path, PathBuf};

use crate::input::{self, InputError};

/// A tree's folder, locked for as long as this lives. The system unlocks it if we are killed.
pub(super) struct Home {
    path: PathBuf,
    folder: File,
}

impl Home {
    pub fn claim(root: &Path) -> Result<Home, InputError> {
        let path = location(root)?;
        let unusable =
            |error| InputError::in_file(&path, format!("cannot keep results here: {error}"));
        DirBuilder::new().recursive(true).mode(0o700).create(&path).map_err(unusable)?;
        std::fs::set_permissions(&path, Permissions::from_mode(0o700)).map_err(unusable)?;
        let folder = File::open(&path).map_err(unusable)?;
        match folder.try_lock() {
            Ok(()) => Ok(Home { path, folder }),
            Err(TryLockError::Error(error)) => Err(unusable(error)),
            Err(TryLockError::WouldBlock) => Err(InputError::in_file(
                root,
                "a daemon is already watching this tree; `slicecheck stop` ends it",
            )),
        }
    }

    pub fn store(&self) -> PathBuf {
        self.path.join("store.redb")
    }

    pub fn listen(&self) -> Result<UnixListener, InputError> {
        let socket = socket_in(&self.folder);
        // One that is there is left from a daemon that was killed.
        let _ = std::fs::remove_file(&socket);
        let private = |listener| {
            std::fs::set_permissions(&socket, Permissions::from_mode(0o600)).map(|()| listener)
        };
        UnixListener::bind(&socket).and_then(private).map_err(|error| {
            InputError::in_file(&self.path, format!("cannot open the control socket: {error}"))
        })
    }
}

impl Drop for Home {
    fn drop(&mut self) {
        let _ = std::fs::remove_file(socket_in(&self.folder));
    }
}

/// Connects to the daemon that watches `folder`, or a tree that it lies in.
pub(super) fn connect(folder: &Path) -> Result<UnixStream, InputError> {
    let open =
        |home: PathBuf| -> io::Result<_> { UnixStream::connect(socket_in(&File::open(home)?)) };
    let folder = canonical_folder(folder)?;
    for root in folder.ancestors() {
        if let Ok(stream) = open(location(root)?) {
            return Ok(stream);
        }
    }
    Err(InputError::in_file(folder, "no daemon is watching here; `slicecheck watch` starts one"))
}

pub(super) fn canonical_folder(folder: &Path) -> Result<PathBuf, InputError> {
    let canonical = folder.join(".").canonicalize();
    canonical
        .map_err(|error| InputError::in_file(folder, format!("cannot open the folder: {error}")))
}

fn location(root: &Path) -> Result<PathBuf, InputError> {
    let state = input::user_folder("XDG_STATE_HOME", ".local/state")
        .ok_or_else(|| InputError::general("set HOME or XDG_STATE_HOME, to keep results in"))?;
    Ok(state.join(input::digest([root.as_os_str().as_bytes()])))
}

/// A socket's path may be 107 bytes long, which this one is wherever its folder lies.
fn socket_in(folder: &File) -> PathBuf {
    format!("/proc/self/fd/{}/control.sock", folder.as_raw_fd()).into()
}
