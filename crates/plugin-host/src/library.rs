//! Opens each library once, and keeps it.
//!
//! Unloading is not safe in general: a library may have left threads or thread-local destructors.

use std::error::Error as _;
use std::hash::{DefaultHasher, Hasher};
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use kinepipe_plugin::abi::{ENTRY_POINT, EntryPoint, KINEPIPE_ABI_VERSION};
use libloading::Library;

use crate::Cause;
use crate::declarations::{self, Plugin};

struct Opened {
    path: PathBuf,
    fingerprint: u64,
    plugin: Result<Plugin, Cause>,
}

static OPENED: Mutex<Vec<Opened>> = Mutex::new(Vec::new());

pub(crate) fn open(file: &Path) -> Result<Plugin, Cause> {
    // A full path also keeps the loader from searching the system's folders for a bare name.
    let path = file.canonicalize()?;
    let fingerprint = fingerprint(&path)?;
    let mut opened = OPENED.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(known) = opened.iter().find(|known| known.fingerprint == fingerprint) {
        return known.plugin.clone();
    }
    if opened.iter().any(|known| known.path == path) {
        return Err(Cause::Changed);
    }
    let library = link(&path).map_err(|error| {
        let reason = error.source().map_or_else(|| error.to_string(), ToString::to_string);
        Cause::NotALibrary(reason.trim_start_matches(&format!("{}: ", path.display())).into())
    })?;
    // Its initialisers have run, so it stays even if it turns out to be no plugin.
    let library = ManuallyDrop::new(library);
    // SAFETY: a symbol of this name has this type and keeps the header's rules. The user vouches
    // for that by naming the library.
    let plugin = unsafe {
        let enter = library.get::<EntryPoint>(ENTRY_POINT).map_err(|_| Cause::NoEntryPoint);
        enter.and_then(|enter| declarations::read(enter(KINEPIPE_ABI_VERSION), &path))
    };
    opened.push(Opened { path, fingerprint, plugin: plugin.clone() });
    plugin
}

#[cfg(unix)]
fn link(path: &Path) -> Result<Library, libloading::Error> {
    use libloading::os::unix::{self, RTLD_LOCAL, RTLD_NOW};
    // SAFETY: this runs the library's initialisers, which the user vouches for by naming it.
    // Binding now turns a missing symbol into an error here, not an abort in mid-run.
    unsafe { unix::Library::open(Some(path), RTLD_NOW | RTLD_LOCAL) }.map(Library::from)
}

#[cfg(not(unix))]
fn link(path: &Path) -> Result<Library, libloading::Error> {
    // SAFETY: this runs the library's initialisers, which the user vouches for by naming it.
    unsafe { Library::new(path) }
}

fn fingerprint(path: &Path) -> Result<u64, Cause> {
    if !path.is_file() {
        return Err(Cause::NotALibrary("not a regular file".into()));
    }
    let bytes = std::fs::read(path)?;
    if is_cut_short(&bytes) {
        return Err(Cause::NotALibrary("the file is cut short".into()));
    }
    let mut hasher = DefaultHasher::new();
    hasher.write(&bytes);
    Ok(hasher.finish())
}

/// Whether a 64-bit little-endian ELF file ends before its section table, which linkers put last.
///
/// The system's loader would map such a half-copied file, and die on touching it.
fn is_cut_short(bytes: &[u8]) -> bool {
    let field = |start: usize, length: usize| {
        bytes[start..start + length].iter().rev().fold(0, |sum, &byte| sum << 8 | u128::from(byte))
    };
    bytes.len() >= 64
        && bytes.starts_with(b"\x7fELF\x02\x01")
        && field(40, 8) + field(58, 2) * field(60, 2) > bytes.len() as u128
}
