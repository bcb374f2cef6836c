//! One key of a merged case, read with errors that name it and quote its line.

mod arguments;
mod context;
mod numbers;
mod tables;

pub(crate) use arguments::{TIME, curve_names, measure_of};
pub(crate) use context::{Context, Origins, Sheets};
use kinepipe_results::Finding;
pub(crate) use numbers::shown;

use crate::error::clipped;
use crate::layer::{Entry, Item, Map, Value};
use crate::source::Span;
use crate::{InputError, keys, suggest, toml_key};

/// What reading a key gives.
pub(crate) type Read<T> = Result<T, InputError>;

/// A key and its value.
#[derive(Clone, Copy)]
pub(crate) struct Field<'a> {
    pub context: &'a Context<'a>,
    pub key: &'a str,
    pub key_span: Span,
    parent: Option<&'a Field<'a>>,
    content: Content<'a>,
}

#[derive(Clone, Copy)]
enum Content<'a> {
    Top(&'a Map),
    Item(&'a Item),
}

impl<'a> Field<'a> {
    /// The whole case.
    pub fn top(context: &'a Context<'a>, tree: &'a Map) -> Self {
        Self {
            context,
            key: "",
            key_span: Span::NOWHERE,
            parent: None,
            content: Content::Top(tree),
        }
    }

    pub fn item(&self) -> &'a Item {
        static EMPTY: Item = Item { value: Value::List(Vec::new()), span: Span::NOWHERE };
        if let Content::Item(item) = self.content { item } else { &EMPTY }
    }

    pub fn value(&self) -> &'a Value {
        &self.item().value
    }

    /// Whether the value comes from the network, whose numbers are in SI.
    pub fn is_imported(&self) -> bool {
        self.context.origins.network == Some(self.item().span.source)
    }

    /// The dotted key.
    pub fn path(&self) -> String {
        match self.parent.filter(|parent| parent.parent.is_some()) {
            Some(parent) => format!("{}.{}", parent.path(), toml_key(&clipped(self.key))),
            None => toml_key(&clipped(self.key)),
        }
    }

    /// An error that points at the value, or at the key of a table.
    pub fn error(&self, message: impl AsRef<str>) -> InputError {
        if self.is_table() {
            return self.key_error(message);
        }
        self.context.origins.error(self.item().span, message).with_key(self.path())
    }

    /// An error that points at the key.
    pub fn key_error(&self, message: impl AsRef<str>) -> InputError {
        if self.parent.is_none() {
            return InputError::new(message).in_file(self.context.case.name());
        }
        self.context.origins.error(self.key_span, message).with_key(self.path())
    }

    /// Puts this key on an error from elsewhere, and its line too unless the error quotes one.
    pub fn adopt(&self, error: InputError) -> InputError {
        if error.line().is_some() {
            return error.with_key(self.path());
        }
        let adopted = self.error(error.message());
        match error.remedy() {
            Some(remedy) => adopted.with_remedy(remedy),
            None => adopted,
        }
    }

    #[track_caller]
    pub fn warn(&self, message: impl FnOnce() -> String) {
        self.context.warn(|| self.error(message()).brief());
    }

    /// Adds a finding about the node, pipe or device that this key belongs to.
    pub fn report(&self, code: &str, message: &str) {
        let lineage: Vec<_> = std::iter::successors(Some(self), |field| field.parent).collect();
        let subject = if let [.., item, _, _] = lineage[..] { item.key } else { "" };
        let subject = if self.path().starts_with("fluid.") { "" } else { subject };
        let message = format!("{}: {message}", self.path());
        self.context.findings.borrow_mut().push(Finding::new(code, subject, None, message));
    }

    /// The items of a list, or else this one value.
    pub fn items(&self) -> Vec<Self> {
        match self.value() {
            Value::List(items) => items.iter().map(|item| self.element(item)).collect(),
            Value::Pairs(pairs) if pairs.is_empty() => Vec::new(),
            _ => vec![*self],
        }
    }

    /// Says what was expected in place of this value.
    pub fn expected(&self, what: &str) -> InputError {
        let found = match self.value() {
            Value::Number(_) => "a number",
            Value::Flag(_) => "true or false",
            Value::Text(_) => "a string",
            Value::List(_) | Value::Pairs(_) => "this list",
            Value::Map(_) => "a table",
        };
        self.error(format!("{found} does not fit here")).with_remedy(format!("write {what}"))
    }

    pub fn is_table(&self) -> bool {
        self.map().is_some()
    }

    fn map(&self) -> Option<&'a Map> {
        match self.content {
            Content::Top(map) | Content::Item(Item { value: Value::Map(map), .. }) => Some(map),
            Content::Item(_) => None,
        }
    }

    pub fn table(&self) -> Read<&'a Map> {
        self.map().ok_or_else(|| match self.parent.filter(|parent| parent.parent.is_none()) {
            Some(_)
                if ["node", "pipe", "device", "probe", "trigger", "controller"]
                    .contains(&self.key) =>
            {
                self.expected(&format!("a table with an id for each, as in [{}.main]", self.key))
            }
            _ => self.expected(&format!("a table: [{}], or {{ key = value }}", self.path())),
        })
    }

    fn child(&'a self, entry: &'a Entry) -> Self {
        let Entry { key, key_span, item } = entry;
        Self { key, key_span: *key_span, parent: Some(self), content: Content::Item(item), ..*self }
    }

    /// One item of this list, which errors call by the list's key.
    fn element(&self, item: &'a Item) -> Self {
        Self { content: Content::Item(item), ..*self }
    }

    /// The items of this list.
    pub fn elements(&self) -> Read<impl Iterator<Item = Self>> {
        Ok(self.list()?.iter().map(|item| self.element(item)))
    }

    pub fn entries(&'a self) -> Read<impl Iterator<Item = Self>> {
        Ok(self.table()?.entries.iter().map(|entry| self.child(entry)))
    }

    /// The field at `key`; none if this is not a table.
    pub fn get(&'a self, key: &str) -> Option<Self> {
        self.map()?.entry(key).map(|entry| self.child(entry))
    }

    /// The field at `key`, read by `read` if it is there.
    pub fn optional<T>(
        &'a self,
        key: &str,
        read: impl FnOnce(&Self) -> Read<T>,
    ) -> Read<Option<T>> {
        self.get(key).as_ref().map(read).transpose()
    }

    /// The field at `key`, or an error that shows `example` as its value.
    pub fn require(&'a self, key: &str, example: &str) -> Read<Self> {
        self.get(key).ok_or_else(|| self.missing(key, example))
    }

    pub fn missing(&self, key: &str, example: &str) -> InputError {
        self.key_error(format!("`{key}` is missing")).with_remedy(format!("add {key} = {example}"))
    }

    /// The one field among `keys` that the table has, if any.
    pub fn one_of(&'a self, keys: &[&str]) -> Read<Option<Self>> {
        let mut given = self.entries()?.filter(|field| keys.contains(&field.key));
        match (given.next(), given.next()) {
            (Some(first), Some(second)) => {
                let cause = format!("`{}` and `{}` are both given", first.key, second.key);
                Err(second.key_error(cause).with_remedy("keep one of them"))
            }
            (first, _) => Ok(first),
        }
    }

    /// Refuses any key of this table that is not among `known`.
    pub fn allow<'k>(&'a self, known: impl Iterator<Item = &'k str> + Clone) -> Read<()> {
        let Some(field) = self.entries()?.find(|field| !known.clone().any(|key| key == field.key))
        else {
            return Ok(());
        };
        let in_item = self.parent.is_some_and(|parent| parent.parent.is_some());
        let near = suggest::nearest(field.key, known.clone());
        let remedy = match keys::home(field.key).filter(|_| near.is_none()) {
            Some(home) => {
                format!("{}; `{}` belongs {home}", suggest::remedy(field.key, known), field.key)
            }
            None if near.is_none() && in_item && field.is_table() => {
                format!("put an id with a dot in quotes, or {}", suggest::remedy(field.key, known))
            }
            None => suggest::remedy(field.key, known),
        };
        Err(field.key_error("unknown key").with_remedy(remedy))
    }

    /// Refuses any of `keys`, which would have no effect because of `reason`.
    pub fn forbid(&'a self, keys: &[&str], reason: &str) -> Read<()> {
        self.entries()?.find(|field| keys.contains(&field.key)).map_or(Ok(()), |field| {
            Err(field
                .key_error(format!("this key has no effect {reason}"))
                .with_remedy("take it out"))
        })
    }

    pub fn list(&self) -> Read<&'a [Item]> {
        if let Value::List(items) = self.value() { Ok(items) } else { Err(self.expected("a list")) }
    }

    /// A string. A number counts as written, since ids such as `10` or `2.50` are often unquoted.
    pub fn text(&self) -> Read<&'a str> {
        match self.value() {
            Value::Text(text) => Ok(text),
            Value::Number(_) if !self.is_imported() => {
                Ok(self.context.origins.written(self.item().span))
            }
            _ => Err(self.expected("a string in quotes")),
        }
    }

    pub fn flag(&self) -> Read<bool> {
        match self.value() {
            Value::Flag(flag) => Ok(*flag),
            Value::Text(text) if text.eq_ignore_ascii_case("true") => Ok(true),
            Value::Text(text) if text.eq_ignore_ascii_case("false") => Ok(false),
            _ => Err(self.expected("true or false")),
        }
    }

    /// Whether this pipe, device or probe takes part.
    pub fn is_enabled(&'a self) -> Read<bool> {
        Ok(self.optional("enabled", Self::flag)?.unwrap_or(true))
    }

    /// What the word given stands for.
    pub fn choice<T: Copy>(&self, choices: &[(&str, T)]) -> Read<T> {
        let word = self.text()?;
        let chosen = choices.iter().find(|(name, _)| *name == word).map(|&(_, meaning)| meaning);
        chosen.ok_or_else(|| self.unknown("choice", choices.iter().map(|(name, _)| *name)))
    }

    /// The one of the `known` that the word given names. The last one added wins.
    pub(crate) fn named<'k, T>(
        &self,
        what: &str,
        known: &'k [(String, T)],
    ) -> Read<&'k (String, T)> {
        let word = self.text()?;
        let chosen = known.iter().rfind(|each| each.0 == word);
        chosen.ok_or_else(|| self.unknown(what, known.iter().map(|each| &*each.0)))
    }

    /// Says that the value names no `what` among `known`.
    pub fn unknown<'k>(&self, what: &str, known: impl IntoIterator<Item = &'k str>) -> InputError {
        let word = self.text().unwrap_or("");
        self.error(format!("there is no {what} `{}`", clipped(word)))
            .with_remedy(suggest::remedy(word, known))
    }
}
