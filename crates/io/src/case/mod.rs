//! A case as it was written: a file, and the layers laid over it.

mod files;
mod stack;
mod sweep;

use std::collections::HashMap;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use files::NamedFile;
use kinepipe_plugin::Registry;
pub(crate) use stack::Stack;
pub use sweep::{Scenario, Sweep};

use crate::field::Sheets;
use crate::import::TrialState;
use crate::layer::{self, Map, Role, Value, parse};
use crate::source::Source;
use crate::{Catalogue, InputError, Study, build, limits, text};

/// The newest `format` of case files that this version reads.
pub(crate) const FORMAT: f64 = 2.0;

/// A case file or a bare EPANET network, with any keys set over it. Clones are cheap.
///
/// ```
/// let mut case = kinepipe_io::Case::parse("[run]\nduration = 10", "main.toml", ".")?;
/// case.set("run.duration", "2 min")?;
/// assert_eq!(case.overrides(), [("run.duration".into(), "2 min".into())]);
/// # Ok::<(), kinepipe_io::InputError>(())
/// ```
#[derive(Clone)]
pub struct Case {
    /// The file, then each `--set`.
    sources: Vec<Arc<Source>>,
    file: Arc<Map>,
    set: Map,
    scenario: Map,
    overrides: Vec<(String, String)>,
    folder: PathBuf,
    relocated: HashMap<String, PathBuf>,
    /// Whether the file is made up, to stand for a bare network.
    bare: bool,
    /// The code page that the file was taken to be in.
    guessed: Option<&'static str>,
    /// The network, in the copy of a case that is built.
    network: Option<stack::Network>,
}

impl Case {
    /// Opens a case file, or an EPANET or SWMM network if the name ends in `.inp`.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, InputError> {
        let path = path.as_ref();
        let (name, folder) = (path.display().to_string(), path.parent().unwrap_or(Path::new("")));
        if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("inp")) {
            text::open(path, limits::FILE_BYTES)?;
            let file = path.file_name().unwrap_or_default().to_string_lossy();
            let text = format!("network = {}\n", layer::quoted(&file));
            let mut case = Self::parse(&text, &name, folder)?;
            case.relocate(&file, path);
            return Ok(Self { bare: true, ..case });
        }
        let decoded = text::read_within(path, limits::CASE_BYTES)?;
        Ok(Self { guessed: decoded.guessed, ..Self::parse(&decoded.text, &name, folder)? })
    }

    /// Reads a case from its text. Errors call it `name`, and its paths are relative to `folder`.
    pub fn parse(text: &str, name: &str, folder: impl AsRef<Path>) -> Result<Self, InputError> {
        if text.len() as u64 > limits::CASE_BYTES {
            return Err(text::too_large(limits::CASE_BYTES).in_file(name));
        }
        let mut source = Source::new(0, name, text::tidy(text.into()));
        let mut file = parse::document(&source);
        // Text copied from a page or a word processor brings no-break spaces with it.
        if file.is_err() && source.text.contains('\u{a0}') {
            source.text = source.text.replace('\u{a0}', " ");
            file = parse::document(&source);
        }
        let file = file?;
        check_format(&file, &source)?;
        Ok(Self {
            sources: vec![Arc::new(source)],
            file: Arc::new(file),
            set: Map::default(),
            scenario: Map::default(),
            overrides: Vec::new(),
            folder: folder.as_ref().into(),
            relocated: HashMap::new(),
            bare: false,
            guessed: None,
            network: None,
        })
    }

    /// Sets a dotted key to a TOML value or a bare word, as `--set` does.
    pub fn set(&mut self, key: &str, value: &str) -> Result<(), InputError> {
        let (key, value) = (key.trim(), value.trim());
        if (key.len() + value.len()) as u64 > limits::CASE_BYTES {
            return Err(text::too_large(limits::CASE_BYTES).in_file("--set"));
        }
        let source = Source::new(self.sources.len(), "--set", format!("{key}={value}"));
        let parts = parse::dotted(key)
            .map_err(|error| error.in_file(&source.name).quoting(&source.text, 0..key.len()))?;
        let item = parse::value(&source, key.len() + 1)?;
        let layer = parse::nested(&parts, source.span(0..key.len()), item);
        check_format(&layer, &source)?;
        self.set.overlay(layer, Role::Case);
        self.sources.push(Arc::new(source));
        self.overrides.push((key.into(), value.into()));
        Ok(())
    }

    /// Merges the layers, checks everything, and converts to SI.
    ///
    /// Internal: it shows the solver's own types, which may change.
    #[doc(hidden)]
    pub fn build(&self, registry: &Registry, catalogue: &Catalogue) -> Result<Study, InputError> {
        let case = Self { network: self.open_network(&catalogue.readers)?, ..self.clone() };
        let sheets = Sheets::default();
        let study = |stack| build::study(&case, stack, (registry, catalogue), &sheets);
        study(case.stack(&|draft| Ok(TrialState::solve(study(draft)?.system)))?)
    }

    /// The case's `format`, which chooses its defaults: 1 unless the case or an override says more.
    pub fn format(&self) -> u32 {
        let given = self.layers().into_iter().rev().find_map(|layer| layer.get("format"));
        match given.map(|item| &item.value) {
            Some(Value::Number(format)) => *format as u32,
            _ => self.network.as_ref().map_or(1, |network| network.reader.first_format()),
        }
    }

    /// The same, once the reader of its network is known, which may need a later one.
    #[doc(hidden)]
    pub fn format_among(&self, catalogue: &Catalogue) -> u32 {
        Self { network: self.open_network(&catalogue.readers).unwrap_or(None), ..self.clone() }
            .format()
    }

    /// What errors call the case: the path that it was loaded from.
    pub fn name(&self) -> &str {
        &self.sources[0].name
    }

    /// The text of the case file. For a bare network, the one line that names it.
    pub fn text(&self) -> &str {
        &self.sources[0].text
    }

    /// The folder that its paths are relative to.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// Each key and value given to [`set`](Self::set), in order.
    pub fn overrides(&self) -> &[(String, String)] {
        &self.overrides
    }

    /// The layers above the network, lowest first.
    fn layers(&self) -> [&Map; 3] {
        [&self.file, &self.set, &self.scenario]
    }

    /// The layers above the network merged, keeping only these top-level keys.
    fn merged_keys(&self, keys: &[&str]) -> Map {
        let mut merged = Map::default();
        for layer in self.layers() {
            let kept = layer.entries.iter().filter(|entry| keys.contains(&&*entry.key));
            merged.overlay(Map { entries: kept.cloned().collect() }, Role::Case);
        }
        merged.remove_unset();
        merged
    }
}

impl fmt::Debug for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Case").field("name", &self.name()).field("set", &self.overrides).finish()
    }
}

/// Comes before all else, since a newer file may hold keys that we would call mistakes.
fn check_format(layer: &Map, source: &Source) -> Result<(), InputError> {
    let Some(item) = layer.get("format") else { return Ok(()) };
    let (cause, remedy) = match item.value {
        Value::Number(1.0 | FORMAT) => return Ok(()),
        Value::Number(format) if format > FORMAT && format.fract() == 0.0 => (
            format!("this case is in format {format}, newer than the format {FORMAT} read here"),
            "install a newer Kinepipe",
        ),
        _ => ("there is no such format".into(), "write format = 2, or 1 for the first defaults"),
    };
    Err(source.error(item.span, cause).with_key("format").with_remedy(remedy))
}
