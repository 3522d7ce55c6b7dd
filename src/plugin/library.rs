//! Opening a plugin file and checking its table.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::error::Error;
use std::ffi::OsStr;
use std::path::Path;

use libloading::Library;
use slicecheck_sdk::abi::{ABI_VERSION, DomainTable};

/// The name of the domain that a file of this name holds, if it is a plugin's.
pub(super) fn domain_name(file: &OsStr) -> Option<&str> {
    file.to_str()?.strip_prefix(DLL_PREFIX)?.strip_prefix("slicecheck_")?.strip_suffix(DLL_SUFFIX)
}

/// Loads the domain `name` from a file, or says what is wrong with the file.
pub(super) fn load(path: &Path, name: &str) -> Result<&'static DomainTable, String> {
    // SAFETY: a plugin is native code that the user installed, and is trusted as the binary is.
    let library = unsafe { Library::new(path) }.map_err(|error| {
        let cause = error.source().map_or_else(|| error.to_string(), ToString::to_string);
        format!("not a library that can be loaded ({cause})")
    })?;
    // Unloading is unsound while thread-local destructors or the table may still be in use.
    let library = Box::leak(Box::new(library));
    let symbol = format!("slicecheck_domain_{name}");
    // SAFETY: the ABI gives the symbol this type.
    let get_table =
        unsafe { library.get::<unsafe extern "C" fn() -> *const DomainTable>(&*symbol) }
            .map_err(|_| format!("the library has no symbol `{symbol}`"))?;
    // SAFETY: as above; the function takes nothing.
    let table = unsafe { get_table() };
    if table.is_null() {
        return Err(format!("`{symbol}` returned null"));
    }
    // SAFETY: in every version of the ABI a table starts with these two numbers.
    let [version, size] = unsafe { table.cast::<[u32; 2]>().read() };
    if version != ABI_VERSION {
        return Err(format!(
            "built for plugin ABI {version}, but this slicecheck has ABI {ABI_VERSION}"
        ));
    }
    if (size as usize) < size_of::<DomainTable>() {
        return Err(format!("its table has {size} bytes, not {}", size_of::<DomainTable>()));
    }
    // SAFETY: version and size match, and the library is never unloaded.
    let table = unsafe { &*table };
    match table.missing_function() {
        Some(function) => Err(format!("its table lacks the function `{function}`")),
        None => Ok(table),
    }
}
