//! Text files as people save them: byte-order marks, UTF-16, Windows code pages, any line ends.

use std::borrow::Cow;
use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::Path;

pub use crate::encodings::composed;
use crate::encodings::transcode;
use crate::{InputError, limits, suggest};

/// Reads a text file in whatever encoding it was saved. Every line end becomes `\n`.
pub fn read(path: impl AsRef<Path>) -> Result<String, InputError> {
    Ok(read_within(path.as_ref(), limits::FILE_BYTES)?.text)
}

/// `text` with control characters written as escapes, so that it cannot steer a terminal.
pub fn printable(text: &str) -> Cow<'_, str> {
    let steers =
        |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if !text.contains(steers) {
        return text.into();
    }
    let mut escaped = String::new();
    for c in text.chars() {
        if steers(c) { escaped.extend(c.escape_default()) } else { escaped.push(c) }
    }
    escaped.into()
}

/// A file's text.
pub struct Decoded {
    /// The text.
    pub text: String,
    /// The code page, if the file marks none and it had to be told from the bytes.
    pub guessed: Option<&'static str>,
}

/// Reads a file of at most `limit` bytes.
pub fn read_within(path: &Path, limit: u64) -> Result<Decoded, InputError> {
    decode(read_bytes(path, limit)?).map_err(|error| error.in_file(path.display()))
}

/// The bytes of a file that has at most `limit` of them.
pub fn read_bytes(path: &Path, limit: u64) -> Result<Vec<u8>, InputError> {
    let (file, size) = open(path, limit)?;
    // A pipe or a device reports no size, so the read is bounded too.
    let mut bytes = Vec::with_capacity(size as usize + 1);
    file.take(limit + 1).read_to_end(&mut bytes).map_err(|error| unreadable(path, &error))?;
    if bytes.len() as u64 > limit {
        return Err(too_large(limit).in_file(path.display()));
    }
    Ok(bytes)
}

/// The file and its size, if that is within `limit`.
pub fn open(path: &Path, limit: u64) -> Result<(File, u64), InputError> {
    let file = File::open(path).map_err(|error| unreadable(path, &error))?;
    let size = file.metadata().map_err(|error| unreadable(path, &error))?.len();
    if size > limit { Err(too_large(limit).in_file(path.display())) } else { Ok((file, size)) }
}

fn unreadable(path: &Path, error: &std::io::Error) -> InputError {
    let (cause, remedy) = match error.kind() {
        ErrorKind::NotFound => {
            let folder = path.parent().filter(|folder| *folder != Path::new(""));
            let files = folder.unwrap_or(Path::new(".")).read_dir().into_iter().flatten().flatten();
            let names: Vec<_> =
                files.take(1000).flat_map(|f| f.file_name().into_string()).collect();
            let typed = path.file_name().unwrap_or_default().to_string_lossy();
            let near = suggest::nearest(&typed, names.iter().map(String::as_str));
            let near =
                near.filter(|&near| near != typed).map(|near| format!("did you mean `{near}`?"));
            ("there is no such file".into(), near.unwrap_or("check its name and folder".into()))
        }
        ErrorKind::IsADirectory => ("it is a folder".into(), "name a file".into()),
        _ => (error.to_string(), "check that you may read it".into()),
    };
    InputError::new(format!("cannot read `{}`: {cause}", path.display())).with_remedy(remedy)
}

/// The refusal of a file of more than `limit` bytes.
pub fn too_large(limit: u64) -> InputError {
    InputError::new(format!("the file is larger than the limit of {} MiB", limit >> 20))
        .with_remedy("check that it is the right file; thin out long tables")
}

/// Whether these are the bytes of a zip archive or of a compound file, as a workbook's are.
pub fn is_archive(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0")
}

/// Decodes the bytes of a file.
pub fn decode(bytes: Vec<u8>) -> Result<Decoded, InputError> {
    if is_archive(&bytes) {
        return Err(InputError::new("this is a workbook or an archive, not a text file")
            .with_remedy(
                "name it where a table may stand, as { file = \"…\" }, or save it as text",
            ));
    }
    let (text, guessed) = transcode(bytes)?;
    let text = tidy(text);
    if let Some(at) = text.find('\0') {
        return Err(InputError::new("this is not a text file: it holds a NUL character")
            .quoting(&text, at..at + 1)
            .with_remedy("save it as text: a sheet as CSV, a network with EPANET's File, Export"));
    }
    Ok(Decoded { text, guessed })
}

/// Drops byte-order marks and padding, and makes every line end `\n`.
pub fn tidy(mut text: String) -> String {
    text.truncate(text.trim_end_matches(['\0', '\u{1a}']).len());
    if text.contains('\u{feff}') {
        text = text.replace('\u{feff}', "");
    }
    if text.contains('\r') {
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    }
    text
}
