//! Loads plugin libraries, and adapts their types to the traits that built-in types implement.
//!
//! Loading a library runs its code, with the rights of this process. A library is never unloaded,
//! so it outlives every instance made from it.
#![allow(unsafe_code)]

mod call;
mod controller;
mod declarations;
mod device;
mod error;
mod friction;
mod library;

use std::env::consts::DLL_EXTENSION;
use std::path::{Path, PathBuf};

pub use declarations::PluginInfo;
pub use error::{Cause, Error};
use kinepipe_plugin::Registry;

/// Adds the types of one library, or of every library directly in a folder, to `registry`.
///
/// Returns the libraries that are new to it: one that it holds already, by whatever path, link or
/// copy, is passed over. After an error the registry is as it was.
pub fn load(path: impl AsRef<Path>, registry: &mut Registry) -> Result<Vec<PluginInfo>, Error> {
    let path = path.as_ref();
    let files = libraries_at(path).map_err(|cause| Error::new(path, cause))?;
    let (mut grown, mut added) = (registry.clone(), Vec::new());
    for file in files {
        added.extend(add(&file, &mut grown).map_err(|cause| Error::new(&file, cause))?);
    }
    *registry = grown;
    Ok(added)
}

fn add(file: &Path, registry: &mut Registry) -> Result<Option<PluginInfo>, Cause> {
    let plugin = library::open(file)?;
    let home = Some(plugin.info.path.as_path());
    if plugin.declarations.iter().all(|kind| registry.library(kind.name()) == home) {
        return Ok(None);
    }
    registry
        .add_library(&plugin.info.path, &plugin.declarations)
        .map_err(|error| Cause::Declaration(error.to_string()))?;
    Ok(Some(plugin.info))
}

fn libraries_at(path: &Path) -> Result<Vec<PathBuf>, Cause> {
    if !path.metadata()?.is_dir() {
        return Ok(vec![path.into()]);
    }
    let mut files = Vec::new();
    for entry in path.read_dir()? {
        let entry = entry?;
        let (file, hidden) = (entry.path(), entry.file_name().as_encoded_bytes().starts_with(b"."));
        if file.extension() == Some(DLL_EXTENSION.as_ref()) && !hidden && !file.is_dir() {
            files.push(file);
        }
    }
    files.sort();
    if files.is_empty() { Err(Cause::EmptyFolder) } else { Ok(files) }
}
