//! `{ unset = true }`, with which a later layer takes a key of the earlier ones away.
//!
//! The mark stays in its table while layers merge, and goes once all have.

use super::{Item, Map, Value};
use crate::source::Span;

const MARK: &str = "unset";

impl Item {
    /// Whether this is a table that discards what the earlier layers have in its place.
    pub fn unsets(&self) -> bool {
        let Value::Map(table) = &self.value else { return false };
        matches!(table.get(MARK), Some(Item { value: Value::Flag(true), .. }))
    }

    /// Whether it puts nothing in that place.
    pub(super) fn only_unsets(&self) -> bool {
        self.unsets() && self.keys() == 1
    }

    /// Notes that it has discarded something: only a mark that has not keeps its place in the text.
    pub(super) fn mark_used(&mut self) {
        if let Value::Map(table) = &mut self.value {
            let marks = table.entries.iter_mut().filter(|entry| entry.key == MARK);
            marks.for_each(|mark| mark.key_span = Span::NOWHERE);
        }
    }
}

impl Map {
    /// Takes the marks out of a merged case, and returns the places of those that met nothing.
    pub fn remove_unset(&mut self) -> Vec<Span> {
        let mut unused = Vec::new();
        self.remove_marks(true, &mut unused);
        unused.retain(|&span| span != Span::NOWHERE);
        unused
    }

    fn remove_marks(&mut self, top: bool, marks: &mut Vec<Span>) {
        self.entries.retain_mut(|entry| {
            let unsets = entry.item.unsets();
            let Value::Map(table) = &mut entry.item.value else { return true };
            if unsets {
                let own = table.entries.extract_if(.., |entry| entry.key == MARK);
                marks.extend(own.map(|mark| mark.key_span));
            }
            // Those of a sweep or a scenario are for its own layer.
            if !(top && ["sweep", "scenario"].contains(&&*entry.key)) {
                table.remove_marks(false, marks);
            }
            !(unsets && table.entries.is_empty())
        });
    }
}
