//! The tables that a reader writes.

use std::borrow::Cow;
use std::collections::HashSet;

use crate::layer::{Entry, Item, Map, Value};
use crate::source::Span;

/// A table of a case's keys, from [`NetworkFile::layer`](super::NetworkFile::layer).
#[derive(Debug, Clone)]
pub struct Layer {
    pub(crate) map: Map,
    pub(super) span: Span,
}

/// What a key holds: a number, a flag, a string, a point, a list of pairs, a [`Layer`], or a list of those.
#[derive(Debug, Clone)]
pub struct LayerValue(Value, Option<Span>);

impl Layer {
    /// Adds a key, which must be new.
    pub fn set(
        &mut self,
        key: impl Into<Cow<'static, str>>,
        value: impl Into<LayerValue>,
    ) -> &mut Self {
        let LayerValue(value, span) = value.into();
        self.map.push(key, value, span.unwrap_or(self.span));
        self
    }

    /// Adds a key if it is `needed`. A case's `[defaults]` reach only the keys that are left out.
    pub fn set_if(
        &mut self,
        needed: bool,
        key: &'static str,
        value: impl Into<LayerValue>,
    ) -> &mut Self {
        if needed { self.set(key, value) } else { self }
    }

    /// Says in which units the file is written, as the keys of `[report.units]` would.
    pub fn set_units(&mut self, units: &[(&'static str, &'static str)]) {
        let with = |table: Map, &(kind, unit)| table.with(kind, unit, self.span);
        let units = units.iter().fold(Map::default(), with);
        self.map.push("report", Map::default().with("units", units, self.span), self.span);
    }

    /// Takes a key out again, and says whether it was there.
    pub fn take(&mut self, key: &str) -> bool {
        let before = self.map.entries.len();
        self.map.entries.retain(|entry| entry.key != key);
        self.map.entries.len() < before
    }

    /// The same, for the number that it held.
    pub fn take_number(&mut self, key: &str) -> Option<f64> {
        let number = match self.map.get(key)?.value {
            Value::Number(number) => Some(number),
            _ => None,
        };
        self.take(key);
        number
    }

    /// Adds the table `[group.id]`, such as `[pipe.main]`. An id that comes twice is an error in the file.
    pub fn add(&mut self, group: &'static str, id: &str, mut table: Layer) {
        table.map.entries.shrink_to_fit();
        if self.map.get(group).is_none() {
            self.map.push(group, Map::default(), self.span);
        }
        match self.map.map_mut(group) {
            Some(tables) => tables.push(id.to_owned(), table.map, table.span),
            // It holds something else already, which the repeat brings to light.
            None => _ = self.set(group, table),
        }
    }
}

macro_rules! values {
    ($($type:ty),*) => {$(
        impl From<$type> for LayerValue {
            fn from(value: $type) -> Self {
                Self(value.into(), None)
            }
        }
    )*};
}
values!(f64, bool, &'static str, String, [f64; 2], Vec<[f64; 2]>);

impl From<Layer> for LayerValue {
    fn from(mut layer: Layer) -> Self {
        layer.map.entries.shrink_to_fit();
        Self(layer.map.into(), Some(layer.span))
    }
}

impl From<Vec<Layer>> for LayerValue {
    fn from(layers: Vec<Layer>) -> Self {
        let items =
            layers.into_iter().map(|layer| Item { value: layer.map.into(), span: layer.span });
        Self(Value::List(items.collect()), None)
    }
}

impl Map {
    /// A top-level key that is given twice, or an id under one.
    pub(crate) fn repeated(&self) -> Option<&Entry> {
        let groups = self.entries.iter().filter_map(|entry| match &entry.item.value {
            Value::Map(group) => Some(group),
            _ => None,
        });
        groups.chain([self]).find_map(|table| {
            let mut seen = HashSet::with_capacity(table.entries.len());
            table.entries.iter().find(|entry| !seen.insert(&entry.key))
        })
    }
}
