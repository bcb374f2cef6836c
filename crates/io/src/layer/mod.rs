//! A layer of a case: a tree of values, each of which remembers where it was written.

mod merge;
pub(crate) mod parse;
mod unset;

use std::borrow::Cow;

pub(crate) use merge::Role;

use crate::source::Span;

/// A key or a string. Fixed words are borrowed, which keeps an imported network small.
pub(crate) type Word = Cow<'static, str>;

/// Writes `id` as one part of a dotted key, in quotes if it needs them.
///
/// ```
/// assert_eq!(kinepipe_io::toml_key("P-1"), "P-1");
/// assert_eq!(kinepipe_io::toml_key("P.1"), "\"P.1\"");
/// ```
pub fn toml_key(id: &str) -> String {
    let bare = id.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte));
    if bare && !id.is_empty() { id.into() } else { quoted(id) }
}

/// `text` as a TOML string on one line.
pub fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string().replace('\u{7f}', "\\u007f")
}

/// What a key holds.
#[derive(Debug, Clone)]
pub(crate) enum Value {
    Number(f64),
    Flag(bool),
    Text(Word),
    List(Vec<Item>),
    /// A list of pairs that are already in SI: an imported curve, or vertices.
    Pairs(Vec<[f64; 2]>),
    Map(Map),
}

/// A value and its place.
#[derive(Debug, Clone)]
pub(crate) struct Item {
    pub value: Value,
    pub span: Span,
}

/// A key, its place, and its value.
#[derive(Debug, Clone)]
pub(crate) struct Entry {
    pub key: Word,
    pub key_span: Span,
    pub item: Item,
}

/// A table, in the order written. Looking a key up is linear, so index a large one first.
#[derive(Debug, Clone, Default)]
pub(crate) struct Map {
    pub entries: Vec<Entry>,
}

impl Map {
    /// Adds a key, which must be new.
    pub fn push(&mut self, key: impl Into<Word>, value: impl Into<Value>, span: Span) {
        let item = Item { value: value.into(), span };
        self.entries.push(Entry { key: key.into(), key_span: span, item });
    }

    /// [`push`](Self::push), for chaining.
    #[must_use]
    pub fn with(mut self, key: impl Into<Word>, value: impl Into<Value>, span: Span) -> Self {
        self.push(key, value, span);
        self
    }

    pub fn entry(&self, key: &str) -> Option<&Entry> {
        self.entries.iter().find(|entry| entry.key == key)
    }

    pub fn get(&self, key: &str) -> Option<&Item> {
        self.entry(key).map(|entry| &entry.item)
    }

    /// The table at `key`, if there is one.
    pub fn map_mut(&mut self, key: &str) -> Option<&mut Map> {
        match &mut self.entries.iter_mut().find(|entry| entry.key == key)?.item.value {
            Value::Map(map) => Some(map),
            _ => None,
        }
    }

    /// The string at `key`, if there is one.
    pub fn text(&self, key: &str) -> Option<&str> {
        match &self.get(key)?.value {
            Value::Text(text) => Some(text),
            _ => None,
        }
    }
}

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl From<bool> for Value {
    fn from(flag: bool) -> Self {
        Self::Flag(flag)
    }
}

impl From<&'static str> for Value {
    fn from(text: &'static str) -> Self {
        Self::Text(text.into())
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Self::Text(text.into())
    }
}

impl From<Vec<[f64; 2]>> for Value {
    fn from(pairs: Vec<[f64; 2]>) -> Self {
        Self::Pairs(pairs)
    }
}

/// One point, as in `coordinates = [x, y]`.
impl From<[f64; 2]> for Value {
    fn from(point: [f64; 2]) -> Self {
        Self::Pairs(vec![point])
    }
}

impl From<Map> for Value {
    fn from(map: Map) -> Self {
        Self::Map(map)
    }
}
