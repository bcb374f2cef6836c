//! What every key of a case is read against.

use std::cell::RefCell;
use std::collections::HashMap;
use std::panic::Location;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use kinepipe_plugin::{Fluid, Table};
use kinepipe_results::Finding;

use crate::sheet::Sheet;
use crate::source::{Source, Span};
use crate::{Case, InputError};

/// How many warnings of one kind are spelled out.
const SPELLED_OUT: usize = 3;

/// The texts that spans point into.
#[derive(Debug, Clone)]
pub(crate) struct Origins {
    pub sources: Vec<Arc<Source>>,
    /// Which of them is the imported network.
    pub network: Option<u32>,
}

impl Origins {
    pub fn error(&self, span: Span, message: impl AsRef<str>) -> InputError {
        match self.sources.get(span.source as usize) {
            Some(source) => source.error(span, message),
            None => InputError::new(message),
        }
    }

    /// The text at `span`.
    pub fn written(&self, span: Span) -> &str {
        let source = self.sources.get(span.source as usize);
        source.and_then(|source| source.text.get(span.bytes())).unwrap_or("")
    }
}

/// The tables of a case, by file and sheet. Each is read once, however many keys and trials need it.
pub(crate) type Sheets = Rc<RefCell<HashMap<(PathBuf, Option<String>), Rc<Sheet>>>>;

/// The surroundings of a key, and what has been gathered so far.
pub(crate) struct Context<'a> {
    pub case: &'a Case,
    pub origins: Origins,
    pub fluid: Fluid,
    pub sheets: Sheets,
    /// A table from `[defaults]` is converted once, however many inherit it.
    pub tables: RefCell<HashMap<Span, Table>>,
    pub findings: RefCell<Vec<Finding>>,
    warnings: RefCell<Vec<Topic>>,
}

/// The warnings that one line of our code gives.
struct Topic {
    site: &'static Location<'static>,
    lines: Vec<String>,
    count: usize,
}

impl<'a> Context<'a> {
    pub fn new(case: &'a Case, origins: Origins) -> Self {
        let (sheets, tables, findings, warnings) = Default::default();
        Self { case, origins, fluid: Fluid::default(), sheets, tables, findings, warnings }
    }

    /// Adds a warning. Past the first few from one caller they are only counted, so that a slip
    /// shared by thousands of pipes costs neither time nor the reader's patience.
    #[track_caller]
    pub fn warn(&self, line: impl FnOnce() -> String) {
        let (site, mut topics) = (Location::caller(), self.warnings.borrow_mut());
        let index = topics.iter().position(|topic| topic.site == site).unwrap_or_else(|| {
            topics.push(Topic { site, lines: Vec::new(), count: 0 });
            topics.len() - 1
        });
        let topic = &mut topics[index];
        topic.count += 1;
        if topic.count <= SPELLED_OUT {
            topic.lines.push(line());
        }
    }

    pub fn take_warnings(&self) -> Vec<String> {
        let spell = |Topic { mut lines, count, .. }| {
            if count > SPELLED_OUT {
                lines[SPELLED_OUT - 1] += &format!(" (and {} more like it)", count - SPELLED_OUT);
            }
            lines
        };
        self.warnings.take().into_iter().flat_map(spell).collect()
    }
}
