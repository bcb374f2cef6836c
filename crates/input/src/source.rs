//! The texts that input comes from, and places in them.

use std::ops::Range;

use crate::InputError;

/// A range of bytes in one of a case's sources.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Span {
    /// The id of its source.
    pub source: u32,
    start: u32,
    end: u32,
}

impl Span {
    /// The place of what no text gives.
    pub const NOWHERE: Self = Self { source: u32::MAX, start: 0, end: 0 };

    /// The range.
    pub fn bytes(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// A decoded file, or the text of one `--set`.
#[derive(Debug)]
pub struct Source {
    /// Its index among the case's sources.
    pub id: u32,
    /// What errors call it.
    pub name: String,
    /// Every line ends in `\n` alone.
    pub text: String,
}

impl Source {
    /// The source with this index among the case's.
    pub fn new(id: usize, name: impl Into<String>, text: impl Into<String>) -> Self {
        Self { id: id as u32, name: name.into(), text: text.into() }
    }

    /// The place of these bytes.
    pub fn span(&self, bytes: Range<usize>) -> Span {
        Span { source: self.id, start: bytes.start as u32, end: bytes.end as u32 }
    }

    /// The place of `part`, which is a slice of [`text`](Self::text).
    pub fn span_of(&self, part: &str) -> Span {
        let start = part.as_ptr().addr().wrapping_sub(self.text.as_ptr().addr());
        let start = if start <= self.text.len() { start } else { 0 };
        self.span(start..start + part.len())
    }

    /// An error that quotes the line at `span`. It counts lines, so make few of them.
    pub fn error(&self, span: Span, message: impl AsRef<str>) -> InputError {
        InputError::new(message).in_file(&self.name).quoting(&self.text, span.bytes())
    }
}
