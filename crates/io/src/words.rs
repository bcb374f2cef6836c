//! One line of a network's file, cut into words as EPANET and SWMM do.

use crate::InputError;
use crate::error::clipped;
use crate::import::NetworkFile;

/// Beyond this a value is a slip, and its products could overflow.
const LARGEST: f64 = 1e30;

/// Whether `word` begins with `keyword` in either case, which is all that is asked of it.
pub fn matches(word: &str, keyword: &str) -> bool {
    let start = word.as_bytes().get(..keyword.len());
    start.is_some_and(|start| start.eq_ignore_ascii_case(keyword.as_bytes()))
}

/// What the first keyword that `word` begins with stands for.
pub fn look_up<T: Copy>(word: &str, keywords: &[(&str, T)]) -> Option<T> {
    keywords.iter().find(|(keyword, _)| matches(word, keyword)).map(|&(_, meaning)| meaning)
}

/// The number that `word` is, if it is one of a sane size.
pub fn parse_number(word: &str) -> Option<f64> {
    word.parse().ok().filter(|number: &f64| number.abs() <= LARGEST)
}

/// A line, whose errors quote it.
#[derive(Clone)]
pub struct Line<'a> {
    file: &'a NetworkFile,
    /// The line without its comment.
    pub text: &'a str,
    /// Its words.
    pub words: Vec<&'a str>,
}

impl<'a> Line<'a> {
    /// An empty line of `file`.
    pub fn new(file: &'a NetworkFile) -> Self {
        Self { file, text: "", words: Vec::new() }
    }

    /// Takes the next line. Blanks part words, except between double quotes.
    pub fn split(&mut self, text: &'a str) {
        self.text = text;
        self.words.clear();
        let mut rest = text.trim_ascii_start();
        while !rest.is_empty() {
            let (word, after) = match rest.strip_prefix('"') {
                Some(quoted) => quoted.split_once('"').unwrap_or((quoted, "")),
                None => {
                    let end = rest.bytes().position(|byte| byte.is_ascii_whitespace());
                    rest.split_at(end.unwrap_or(rest.len()))
                }
            };
            self.words.push(word);
            rest = after.trim_ascii_start();
        }
    }

    /// Whether word `index` is there and begins with `keyword`.
    pub fn is(&self, index: usize, keyword: &str) -> bool {
        self.words.get(index).is_some_and(|word| matches(word, keyword))
    }

    /// An error that marks word `index`, or the whole line if there is no such word.
    pub fn error(&self, index: usize, message: impl AsRef<str>) -> InputError {
        let part = self.words.get(index).unwrap_or(&self.text);
        self.file.error(part, message)
    }

    /// Word `index`, short enough for a message.
    pub fn shown(&self, index: usize) -> String {
        clipped(self.words.get(index).unwrap_or(&""))
    }

    /// Refuses a line of fewer than `count` words; `form` is what it should hold.
    pub fn require(&self, count: usize, form: &str) -> Result<(), InputError> {
        if self.words.len() >= count {
            return Ok(());
        }
        let message = format!("this line needs {count} fields, and has {}", self.words.len());
        Err(self.error(usize::MAX, message).with_remedy(format!("write: {form}")))
    }

    /// Word `index` as a number, which errors call `what`.
    pub fn number(&self, index: usize, what: &str) -> Result<f64, InputError> {
        let Some(word) = self.words.get(index) else {
            return Err(self.error(index, format!("{what} is missing")).with_remedy("add it"));
        };
        parse_number(word).ok_or_else(|| {
            let remedy = if word.contains(',') {
                "write a point for the decimal comma, and part the fields with blanks"
            } else {
                "write a finite number with no unit, and check that no field before it is missing"
            };
            let message = format!("{what} must be a number, not `{}`", self.shown(index));
            self.error(index, message).with_remedy(remedy)
        })
    }

    /// Word `index` as `read` takes it, or `default` if the line stops before it.
    pub fn or(
        &self,
        default: f64,
        read: fn(&Self, usize, &str) -> Result<f64, InputError>,
        index: usize,
        what: &str,
    ) -> Result<f64, InputError> {
        if index < self.words.len() { read(self, index, what) } else { Ok(default) }
    }

    /// A number above zero.
    pub fn positive(&self, index: usize, what: &str) -> Result<f64, InputError> {
        let number = self.number(index, what)?;
        if number >= 1.0 / LARGEST { Ok(number) } else { Err(self.too_low(index, what, "above")) }
    }

    /// A number of zero or more.
    pub fn not_negative(&self, index: usize, what: &str) -> Result<f64, InputError> {
        let number = self.number(index, what)?;
        if number >= 0.0 { Ok(number) } else { Err(self.too_low(index, what, "at least")) }
    }

    fn too_low(&self, index: usize, what: &str, relation: &str) -> InputError {
        self.error(index, format!("{what} must be {relation} 0, not {}", self.shown(index)))
            .with_remedy("correct it, and check that no field before it is missing")
    }

    /// What word `index` stands for among `keywords`.
    pub fn keyword<T: Copy>(
        &self,
        index: usize,
        what: &str,
        keywords: &[(&str, T)],
    ) -> Result<T, InputError> {
        self.words.get(index).and_then(|word| look_up(word, keywords)).ok_or_else(|| {
            let known: Vec<_> = keywords.iter().map(|&(keyword, _)| keyword).collect();
            self.error(index, format!("`{}` is not {what}", self.shown(index)))
                .with_remedy(format!("use one of {}", known.join(", ")))
        })
    }
}
