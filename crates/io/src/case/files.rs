//! The files that a case names.

use std::collections::BTreeSet;
use std::path::PathBuf;

use super::Case;
use crate::layer::{Item, Map, Value, parse};

/// A network, its runoff, a CSV file or a workbook that a case names.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct NamedFile {
    /// The path as the case writes it.
    pub written: String,
    /// Where it is looked for.
    pub path: PathBuf,
}

impl Case {
    /// Every file that the case or any of its scenarios names, whether or not it exists.
    pub fn files(&self) -> Vec<NamedFile> {
        let mut names = BTreeSet::new();
        for layer in self.layers() {
            collect_table(layer, true, &mut names);
        }
        let named =
            |written: &str| NamedFile { written: written.into(), path: self.locate(written) };
        names.into_iter().map(named).collect()
    }

    /// Reads from `path` the file that the case calls `written`, as on another machine.
    pub fn relocate(&mut self, written: &str, path: impl Into<PathBuf>) {
        self.relocated.insert(written.into(), path.into());
    }

    pub(crate) fn locate(&self, written: &str) -> PathBuf {
        if let Some(path) = self.relocated.get(written) {
            return path.clone();
        }
        let path = self.folder.join(written);
        // A case written on Windows keeps its backslashes wherever it goes.
        if written.contains('\\') && !path.exists() {
            return self.folder.join(written.replace('\\', "/"));
        }
        path
    }
}

/// `top` says whether the table's keys are top-level keys, as a sweep's and a scenario's are too.
fn collect_table<'a>(table: &'a Map, top: bool, names: &mut BTreeSet<&'a str>) {
    for entry in &table.entries {
        let ends_in = |key: &str| {
            let is_last = |parts: Vec<_>| parts.last().is_some_and(|last| last == key);
            entry.key.contains(key) && parse::dotted(&entry.key).is_ok_and(is_last)
        };
        let is_text = !matches!(entry.item.value, Value::Map(_));
        let is_path = top && entry.key == "network"
            || ends_in("csv")
            || is_text && (ends_in("file") || ends_in("runoff"));
        match (&*entry.key, &entry.item.value) {
            ("sweep", Value::Map(sweep)) if top => collect_table(sweep, true, names),
            ("scenario", Value::Map(scenarios)) if top => {
                for scenario in &scenarios.entries {
                    if let Value::Map(scenario) = &scenario.item.value {
                        collect_table(scenario, true, names);
                    }
                }
            }
            _ => collect(&entry.item, is_path, names),
        }
    }
}

fn collect<'a>(item: &'a Item, is_path: bool, names: &mut BTreeSet<&'a str>) {
    match &item.value {
        Value::Text(text) if is_path => drop(names.insert(text)),
        Value::List(items) => items.iter().for_each(|item| collect(item, is_path, names)),
        Value::Map(table) => collect_table(table, false, names),
        _ => {}
    }
}
