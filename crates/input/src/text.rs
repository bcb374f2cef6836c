//! Text files as people save them: byte-order marks, UTF-16, Windows code pages, any line ends.

use std::borrow::Cow;
use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::{UnicodeNormalization, is_nfc};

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

/// `text` with each accent joined to its letter, so that ids that look alike are alike.
pub fn composed(text: Cow<'_, str>) -> Cow<'_, str> {
    if text.is_ascii() || is_nfc(&text) { text } else { text.nfc().collect() }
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
    let (file, size) = open(path, limit)?;
    // A pipe or a device reports no size, so the read is bounded too.
    let mut bytes = Vec::with_capacity(size as usize + 1);
    file.take(limit + 1).read_to_end(&mut bytes).map_err(|error| unreadable(path, &error))?;
    let decoded = if bytes.len() as u64 > limit { Err(too_large(limit)) } else { decode(bytes) };
    decoded.map_err(|error| error.in_file(path.display()))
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

/// Decodes the bytes of a file.
pub fn decode(mut bytes: Vec<u8>) -> Result<Decoded, InputError> {
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err(InputError::new("this is a workbook or an archive, not a text file")
            .with_remedy("save the sheet as CSV"));
    }
    let mut guessed = None;
    let text = if let Some(text) = utf32(&bytes) {
        text
    } else if let Some(encoding) = marked(&bytes) {
        let (text, malformed) = encoding.decode_with_bom_removal(&bytes);
        if malformed {
            let at = text.find('\u{fffd}').unwrap_or(0);
            return Err(InputError::new(format!("the file is damaged {}", encoding.name()))
                .quoting(&text, at..at + 3)
                .with_remedy("retype the marked character and save the file as UTF-8"));
        }
        text.into_owned()
    } else {
        // Old programs pad a file with NULs, or end it with Ctrl-Z.
        bytes.truncate(bytes.iter().rposition(|&b| b != 0 && b != 0x1a).map_or(0, |at| at + 1));
        String::from_utf8(bytes).unwrap_or_else(|error| {
            let (text, name) = legacy(error.as_bytes());
            guessed = Some(name);
            text
        })
    };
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

fn utf32(bytes: &[u8]) -> Option<String> {
    let unit = match bytes.get(..4)? {
        b"\xff\xfe\0\0" => u32::from_le_bytes,
        b"\0\0\xfe\xff" => u32::from_be_bytes,
        _ => return None,
    };
    bytes.chunks(4).map(|chunk| char::from_u32(unit(chunk.try_into().ok()?))).collect()
}

/// The encoding that a byte-order mark gives, or that the NULs of UTF-16 give away.
fn marked(bytes: &[u8]) -> Option<&'static Encoding> {
    if let Some((encoding, _)) = Encoding::for_bom(bytes) {
        return Some(encoding);
    }
    let sample = &bytes[..bytes.len().min(4096)];
    let nuls = |offset| sample.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (nuls(0), nuls(1));
    let telling = 4 * even.max(odd) > sample.len() && 8 * even.min(odd) < even.max(odd);
    telling.then_some(if odd > even { UTF_16LE } else { UTF_16BE })
}

/// Text that is not UTF-8, and the name of what it seems to be.
fn legacy(bytes: &[u8]) -> (String, &'static str) {
    let decode = |encoding: &'static Encoding, bytes| encoding.decode_without_bom_handling(bytes).0;
    let (mut sound, mut stray) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        sound += chunk.valid().bytes().filter(|&byte| byte >= 0xc0).count();
        stray += chunk.invalid().len();
    }
    // An old editor has added a few characters to a file in UTF-8.
    if sound > stray {
        let parts = bytes.utf8_chunks();
        let parts =
            parts.flat_map(|part| [part.valid().into(), decode(WINDOWS_1252, part.invalid())]);
        return (parts.collect::<String>(), "UTF-8 mixed with windows-1252");
    }
    let encoding = if is_western(bytes) { WINDOWS_1252 } else { code_page(bytes) };
    (decode(encoding, bytes).into_owned(), encoding.name())
}

/// Whether all that is not ASCII is a scattering of western letters and signs. A file of numbers
/// holds too few of them for statistics, which would read m³/h as Polish.
fn is_western(bytes: &[u8]) -> bool {
    let letters =
        WINDOWS_1252.encode("àáâãäåæçèéêëíîïñóôõöøùúûüßœÀÁÄÅÆÇÈÉÊÍÑÓÖØÚÜŒ°µ·’–—“”«»€\u{a0}").0;
    let fits = |index: usize| match bytes[index] {
        0..0x80 => true,
        // ² and ³, which other code pages use for letters.
        0xb2 | 0xb3 => !bytes.get(index + 1).is_some_and(u8::is_ascii_alphabetic),
        byte => letters.contains(&byte),
    };
    (0..bytes.len()).all(fits)
        && !bytes.windows(3).any(|run| run.iter().all(|byte| !byte.is_ascii()))
}

fn code_page(bytes: &[u8]) -> &'static Encoding {
    let mut detector = chardetng::EncodingDetector::new();
    let lines = bytes.split_inclusive(|&byte| byte == b'\n' || byte == b'\r');
    for line in lines.filter(|line| !line.is_ascii()).take(2000) {
        detector.feed(&line[..line.len().min(4096)], false);
    }
    detector.feed(b"\n", true);
    let guess = detector.guess(None, false);
    if guess == UTF_8 { WINDOWS_1252 } else { guess }
}
