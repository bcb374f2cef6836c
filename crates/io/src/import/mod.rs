//! The seam for foreign files: a [`NetworkReader`] turns one into the first layer of a case.

mod layer;
mod trial;

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use kinepipe_plugin::{Parameter, Parameters};
pub use layer::{Layer, LayerValue};
pub use trial::TrialState;

use crate::field::Field;
use crate::source::Source;
use crate::units::Measure;
use crate::{InputError, limits, text};

/// Reads one kind of network file, which a case names with its key `network`.
pub trait NetworkReader: Send + Sync {
    /// What `reader` in a case's `[import]` calls it.
    fn name(&self) -> &str;

    /// Whether the file is of its kind. Of the readers that say so, the last one added reads it.
    fn recognises(&self, file: &NetworkFile) -> bool;

    /// The first `format` in which it reads, and so that of a case that states none.
    fn first_format(&self) -> u32 {
        1
    }

    /// The keys that it takes in `[import]`.
    fn options(&self) -> Vec<Parameter> {
        Vec::new()
    }

    /// The other files that [`read`](Self::read) would open, so that a sweep notices their changes.
    fn named_files(&self, _file: &NetworkFile) -> Vec<PathBuf> {
        Vec::new()
    }

    /// The keys that the file stands for, as a case would write them. A number is in SI.
    fn read(&self, file: &NetworkFile, import: &mut Import) -> Result<Layer, InputError>;
}

impl fmt::Debug for dyn NetworkReader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("NetworkReader").field(&self.name()).finish()
    }
}

/// The text of a network's file. Any slice of it knows its line, for errors to quote.
#[derive(Debug, Clone)]
pub struct NetworkFile {
    pub(crate) source: Arc<Source>,
    pub(crate) path: PathBuf,
    /// The code page that it was taken to be in.
    pub(crate) guessed: Option<&'static str>,
}

impl NetworkFile {
    /// Reads and decodes a file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, InputError> {
        Self::open_as(0, path.as_ref().into())
    }

    /// The same, as the source with this index among a case's.
    pub(crate) fn open_as(id: usize, path: PathBuf) -> Result<Self, InputError> {
        let decoded = text::read_within(&path, limits::FILE_BYTES)?;
        let text = text::composed(decoded.text.into());
        let source = Arc::new(Source::new(id, path.display().to_string(), text));
        Ok(Self { source, path, guessed: decoded.guessed })
    }

    /// Its path, as errors show it.
    pub fn name(&self) -> &str {
        &self.source.name
    }

    /// Where a file is that this one names.
    pub fn beside(&self, name: &str) -> PathBuf {
        self.path.parent().unwrap_or(Path::new("")).join(name.replace('\\', "/"))
    }

    /// Its text, in which every line ends in `\n` alone.
    pub fn text(&self) -> &str {
        &self.source.text
    }

    /// An error that marks `part`, a slice of the [`text`](Self::text).
    pub fn error(&self, part: &str, message: impl AsRef<str>) -> InputError {
        self.source.error(self.source.span_of(part), message)
    }

    /// An empty table whose keys come from `part`, a slice of the [`text`](Self::text).
    pub fn layer(&self, part: &str) -> Layer {
        Layer { map: Default::default(), span: self.source.span_of(part) }
    }
}

/// What a reader may ask of the case that it reads for.
pub struct Import<'a> {
    pub(crate) options: Parameters,
    /// The case's own nodes, pipes and devices.
    pub(crate) case: Field<'a>,
    pub(crate) warnings: Vec<String>,
    pub(crate) runoff: Option<PathBuf>,
    pub(crate) solve: &'a dyn Fn(Layer) -> Result<TrialState, InputError>,
}

impl Import<'_> {
    /// The values of the reader's [`options`](NetworkReader::options).
    pub fn options(&self) -> &Parameters {
        &self.options
    }

    /// The case's `format`.
    pub fn format(&self) -> u32 {
        self.case.context.case.format()
    }

    /// The number that the case sets at a key such as `["device", "tower", "level"]`, in this SI
    /// unit. One that cannot be read is none here, and is refused later.
    pub fn number(&self, [group, id, key]: [&str; 3], unit: &str) -> Option<f64> {
        self.case.get(group)?.get(id)?.get(key)?.number(Measure::of(unit)).ok()
    }

    /// The file that `runoff` names in `[import]`. It is refused if the reader never asks.
    pub fn runoff(&mut self) -> Option<PathBuf> {
        self.runoff.take()
    }

    /// Tells the user of something that was guessed or left out.
    pub fn warn(&mut self, message: impl Into<String>) {
        self.warnings.push(message.into());
    }

    /// Solves the case over a draft of the layer, for a file whose start depends on its own heads.
    pub fn trial(&self, draft: Layer) -> Result<TrialState, InputError> {
        (self.solve)(draft)
    }
}
