//! Digests that tell whether a kept result still belongs to its inputs.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use kinepipe_input::limits;
use kinepipe_io::Case;
use kinepipe_io::import::{NetworkFile, NetworkReader};
use xxhash_rust::xxh3::{Xxh3, xxh3_128};

/// The version, and the digest that `build.rs` takes of the source.
const PROGRAM: [&str; 2] = [env!("CARGO_PKG_VERSION"), env!("KINEPIPE_SOURCE_DIGEST")];

/// The digest of a regular file's bytes, if it can be read and is no larger than an input may be.
pub(crate) fn of_file(path: &Path) -> Option<u128> {
    path.metadata().ok().filter(|file| file.is_file() && file.len() <= limits::FILE_BYTES)?;
    let (mut file, mut digest, mut buffer) = (File::open(path).ok()?, Xxh3::new(), [0; 1 << 14]);
    loop {
        match file.read(&mut buffer).ok()? {
            0 => return Some(digest.digest128()),
            count => digest.update(&buffer[..count]),
        }
    }
}

/// The digest of this program, a case, its overrides and the files that it names, wherever they lie.
pub(crate) fn of_case(case: &Case) -> String {
    let files: Vec<_> =
        case.files().into_iter().map(|file| (file.written, of_file(&file.path))).collect();
    of_text(&format!("{:?}", (PROGRAM, case.text(), case.overrides(), files)))
}

/// The digests of the files that a case's networks name in their turn.
pub(crate) fn of_named_by_networks(
    case: &Case,
    readers: &[Arc<dyn NetworkReader>],
) -> Vec<Option<u128>> {
    let texts = case.files().into_iter().filter_map(|file| NetworkFile::open(file.path).ok());
    let named = texts.flat_map(|text| {
        let readers = readers.iter().filter(|reader| reader.recognises(&text));
        readers.flat_map(|reader| reader.named_files(&text)).collect::<Vec<_>>()
    });
    named.map(|path| of_file(&path)).collect()
}

pub(crate) fn of_text(text: &str) -> String {
    format!("{:032x}", xxh3_128(text.as_bytes()))
}

/// Appends the digest of `bytes`, since a power cut can leave a file of the right length but blank.
pub(crate) fn seal(mut bytes: Vec<u8>) -> Vec<u8> {
    bytes.extend(xxh3_128(&bytes).to_le_bytes());
    bytes
}

/// What [`seal`] was given, if it is intact.
pub(crate) fn unseal(sealed: &[u8]) -> Option<&[u8]> {
    let (bytes, digest) = sealed.split_last_chunk()?;
    (xxh3_128(bytes).to_le_bytes() == *digest).then_some(bytes)
}
