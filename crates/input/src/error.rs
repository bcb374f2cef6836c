//! The error of bad input.

use std::fmt;
use std::ops::Range;

use crate::text::printable;

/// How many characters of a long line are quoted on either side of the fault.
const CONTEXT: usize = 60;

/// Bad input: what is wrong, where, and what to do about it.
///
/// It displays as the cause, the quoted line and the remedy, with no `error:` in front. Control
/// characters are escaped, so it is safe to print.
#[derive(Debug, Clone, PartialEq)]
pub struct InputError(Box<Fault>);

#[derive(Debug, Clone, PartialEq, Default)]
struct Fault {
    message: String,
    file: Option<String>,
    quote: Option<Quote>,
    key: Option<String>,
    remedy: Option<String>,
}

#[derive(Debug, Clone, PartialEq)]
struct Quote {
    line: usize,
    text: String,
    marked: Range<usize>,
}

impl InputError {
    /// An error with this cause.
    pub fn new(message: impl AsRef<str>) -> Self {
        Self(Box::new(Fault { message: printable(message.as_ref()).into(), ..Fault::default() }))
    }

    /// Names the file at fault.
    #[must_use]
    pub fn in_file(mut self, name: impl fmt::Display) -> Self {
        self.0.file = Some(printable(&name.to_string()).into());
        self
    }

    /// Names the dotted key at fault.
    #[must_use]
    pub fn with_key(mut self, key: impl AsRef<str>) -> Self {
        self.0.key = Some(printable(key.as_ref()).into());
        self
    }

    /// Says what to do about it.
    #[must_use]
    pub fn with_remedy(mut self, remedy: impl AsRef<str>) -> Self {
        self.0.remedy = Some(printable(remedy.as_ref()).into());
        self
    }

    /// Passes its cause and its remedy through `reword`. The quoted line stays.
    #[doc(hidden)]
    #[must_use]
    pub fn reworded(mut self, reword: impl Fn(&str) -> String) -> Self {
        self.0.message = reword(&self.0.message);
        self.0.remedy = self.0.remedy.as_deref().map(reword);
        self
    }

    /// Quotes the line of `text` on which `bytes` start, and marks them.
    pub fn quoting(mut self, text: &str, bytes: Range<usize>) -> Self {
        let boundary = |at: usize| (0..=at.min(text.len())).rfind(|&at| text.is_char_boundary(at));
        let (before, rest) = text.split_at(boundary(bytes.start).unwrap_or(0));
        let rest = rest.split('\n').next().unwrap_or("");
        let length = boundary(bytes.end).unwrap_or(0).saturating_sub(before.len());
        let (marked, after) = rest.split_at(length.min(rest.len()));
        let lead = before.rsplit('\n').next().unwrap_or("");
        let mut quoted = match lead.char_indices().nth_back(CONTEXT) {
            Some((cut, _)) => format!("…{}", shown(&lead[cut..])),
            None => shown(lead),
        };
        let start = quoted.len();
        quoted += &shown(&clipped(marked));
        let marked = start..quoted.len();
        quoted += &shown(&clipped(after));
        self.0.quote = Some(Quote { line: before.matches('\n').count() + 1, text: quoted, marked });
        self
    }

    /// The cause.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The file at fault.
    pub fn file(&self) -> Option<&str> {
        self.0.file.as_deref()
    }

    /// The line at fault, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.0.quote.as_ref().map(|quote| quote.line)
    }

    /// The dotted key at fault.
    pub fn key(&self) -> Option<&str> {
        self.0.key.as_deref()
    }

    /// What to do about it, where the cause does not already say.
    pub fn remedy(&self) -> Option<&str> {
        self.0.remedy.as_deref()
    }

    /// All of it on one line, without the quotation.
    pub fn brief(&self) -> String {
        let place = match (self.file(), self.line()) {
            (Some(file), Some(line)) => format!("{file}:{line}: "),
            (Some(file), None) => format!("{file}: "),
            (None, _) => String::new(),
        };
        let remedy = self.remedy().map(|remedy| format!("; {remedy}")).unwrap_or_default();
        format!("{place}{}{remedy}", self.0.title())
    }
}

impl Fault {
    fn title(&self) -> String {
        match &self.key {
            Some(key) => format!("{key}: {}", self.message),
            None => self.message.clone(),
        }
    }
}

impl std::error::Error for InputError {}

impl fmt::Display for InputError {
    #[cfg(not(feature = "full"))]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.brief())
    }

    #[cfg(feature = "full")]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
        let fault = &self.0;
        let mut group = Group::with_title(Level::ERROR.no_name().primary_title(fault.title()));
        if let Some(quote) = &fault.quote {
            let snippet = Snippet::source(&quote.text).line_start(quote.line);
            let mark = AnnotationKind::Primary.span(quote.marked.clone());
            group = group.element(snippet.path(fault.file.as_deref()).annotation(mark));
        } else if let Some(file) = &fault.file {
            group = group.element(Origin::path(file));
        }
        if let Some(remedy) = &fault.remedy {
            group = group.element(Level::HELP.message(remedy));
        }
        f.write_str(&Renderer::plain().term_width(4 * CONTEXT).render(&[group]))
    }
}

fn shown(text: &str) -> String {
    printable(&text.replace('\t', " ")).into()
}

/// `text`, cut short if it is too long to quote.
pub fn clipped(text: &str) -> String {
    match text.char_indices().nth(CONTEXT) {
        Some((cut, _)) => format!("{}…", &text[..cut]),
        None => text.into(),
    }
}
