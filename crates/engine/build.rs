//! Gives the program a digest of its own source, so that a sweep never reuses the results of other
//! code with the same version number.

use std::hash::{DefaultHasher, Hasher};
use std::path::{Path, PathBuf};
use std::{fs, io};

/// These compute no result, and a source package may lack them.
const BYSTANDERS: [&str; 5] = ["kinepipe", "python", "reference", "report", "testkit"];

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    let mut digest = DefaultHasher::new();
    // From a registry, the other crates are not beside this one, and their version names their code.
    if Path::new("../network/src").is_dir() {
        for folder in sorted(Path::new(".."))? {
            let source = folder.join("src");
            if source.is_dir() && !BYSTANDERS.iter().any(|name| folder.ends_with(name)) {
                println!("cargo::rerun-if-changed={}", source.display());
                add(&source, &mut digest)?;
            }
        }
    }
    println!("cargo::rustc-env=KINEPIPE_SOURCE_DIGEST={:016x}", digest.finish());
    Ok(())
}

fn add(path: &Path, digest: &mut DefaultHasher) -> io::Result<()> {
    if path.is_dir() {
        sorted(path)?.iter().try_for_each(|entry| add(entry, digest))?;
    } else if path.extension().is_some_and(|extension| extension == "rs") {
        // Line ends differ between checkouts.
        fs::read_to_string(path)?.lines().for_each(|line| digest.write(line.as_bytes()));
    }
    Ok(())
}

fn sorted(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths =
        folder.read_dir()?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}
