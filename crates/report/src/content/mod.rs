//! What a page says in words and tables.

pub(crate) mod brief;
mod folders;
pub(crate) mod inputs;
pub(crate) mod surge;
mod text;
pub(crate) mod verdict;
mod voice;

pub(crate) use text::{Text, count, text};
pub(crate) use voice::Voice;

/// How grave a piece of news is. Each is a class in `page.css`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Tone {
    Neutral,
    Good,
    Caution,
    Bad,
}

impl Tone {
    pub(crate) fn class(&self) -> &'static str {
        match self {
            Self::Neutral => "neutral",
            Self::Good => "good",
            Self::Caution => "caution",
            Self::Bad => "bad",
        }
    }
}

/// A sentence of the verdict.
pub(crate) struct Banner {
    pub tone: Tone,
    pub headline: String,
    pub detail: Text,
}

impl Banner {
    pub(crate) fn new(tone: Tone, headline: &str, detail: Text) -> Self {
        Self { tone, headline: headline.into(), detail }
    }
}

/// A figure that is set large.
pub(crate) struct Card {
    pub tone: Tone,
    pub label: &'static str,
    pub value: Text,
    pub lines: Vec<Text>,
}

/// Named values under a heading.
pub(crate) struct Facts {
    pub heading: &'static str,
    pub entries: Vec<(&'static str, Text)>,
}

/// A table, which is left out if it has no rows.
#[derive(Default)]
pub(crate) struct Table {
    pub id: &'static str,
    pub caption: Text,
    pub head: Vec<String>,
    pub rows: Vec<Vec<Text>>,
    pub note: Text,
}

impl Table {
    pub(crate) fn new(
        id: &'static str,
        caption: impl Into<Text>,
        head: &[&str],
        rows: impl IntoIterator<Item = Vec<Text>>,
    ) -> Self {
        let head = head.iter().map(|&name| name.into()).collect();
        Self { id, caption: caption.into(), head, rows: Vec::from_iter(rows), ..Self::default() }
    }

    pub(crate) fn with_note(self, note: impl Into<Text>) -> Self {
        Self { note: note.into(), ..self }
    }

    /// Drops the columns in which every cell is empty.
    pub(crate) fn without_empty_columns(mut self) -> Self {
        for column in (0..self.head.len()).rev() {
            if self.rows.iter().all(|row| row[column].is_empty()) {
                self.head.remove(column);
                self.rows.iter_mut().for_each(|row| _ = row.remove(column));
            }
        }
        self
    }

    /// Each column's class: one that holds only numbers is set flush right.
    pub(crate) fn classes(&self) -> Vec<&'static str> {
        let numeric = |column: usize| self.rows.iter().all(|row| row[column].is_numeric());
        (0..self.head.len()).map(|column| if numeric(column) { "number" } else { "" }).collect()
    }
}
