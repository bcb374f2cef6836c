//! The encodings that text comes in.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::InputError;

/// `text` with each accent joined to its letter, so that ids that look alike are alike.
pub fn composed(text: Cow<'_, str>) -> Cow<'_, str> {
    if text.is_ascii() || is_nfc(&text) { text } else { text.nfc().collect() }
}

/// The text, and its code page if that had to be guessed.
pub(crate) fn transcode(mut bytes: Vec<u8>) -> Result<(String, Option<&'static str>), InputError> {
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
    Ok((text, guessed))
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
