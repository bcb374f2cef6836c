//! The stored form of a run: its types, and the writers and readers of a result folder.
//!
//! | file | holds |
//! | --- | --- |
//! | `summary.json` | [`Summary`], and the names of the files that belong to it |
//! | `layout.json` | [`Layout`] |
//! | `series.csv` | [`Series`] |
//! | `envelope.csv` | [`Results::envelopes`] |
//! | `profiles.json` | [`Results::profiles`] |
//! | `steady-nodes.csv`, `steady-links.csv`, `node-envelope.csv`, `verdicts.csv` | tables drawn from those |
//!
//! Methods that only the engine needs, to assemble and stage results, are hidden from these pages.

mod brief;
mod error;
mod folder;
mod layout;
mod outcome;
mod profile;
mod restating;
mod routes;
mod scenario;
mod series;
mod sheet;
mod summary;
mod surge;
mod sweep;
mod tables;
mod units;
mod verdict;
#[cfg(feature = "workbooks")]
mod workbook;
mod writer;

use std::path::Path;

pub use brief::{Assumption, Brief};
pub use error::ResultsError;
pub use folder::{Staging, add_file, add_written, read_summary};
pub use kinepipe_input::text::printable;
pub use layout::{Device, FluidProperties, Inputs, Layout, Node, Pipe, Probe, Setting};
pub use outcome::{Effect, Finding, Outcome};
pub use profile::{Frame, Leg, Outline, Profile};
pub use scenario::{ScenarioResult, ScenarioRow, Status};
pub use series::{Column, Series, SeriesWriter, Trace};
pub use sheet::Sheet;
use sheet::read_sheet;
pub use summary::{Cavities, ErrorEstimate, Extreme, Extremes, Location, Plugin, Summary};
pub use summary::{ColumnErrors, Firing, Verification, summarise_warnings};
pub use surge::Surge;
pub use sweep::{SweepResults, SweepSummary, WorstEnvelope, WorstExtreme, WorstPoint};
pub use tables::{CsvTables, EnvelopePoint, write_steady};
pub use units::{Shown, Units};
pub use verdict::{Breach, PipeVerdict, Verdict};
#[cfg(feature = "workbooks")]
pub use workbook::Workbook;
pub use writer::ResultWriter;

/// A struct literal for the types of this crate, which other crates can only build from a default.
#[macro_export]
macro_rules! with_fields {
    ($kind:ty { $($field:ident $(: $value:expr)?),* $(,)? }) => {{
        let mut built = <$kind>::default();
        $(built.$field = $crate::with_fields!(@value $field $($value)?);)*
        built
    }};
    (@value $field:ident) => { $field };
    (@value $field:ident $value:expr) => { $value };
}

/// The version of the stored form that this program writes, and the newest that it reads.
pub const FORMAT: u32 = 1;

/// Everything that a run found. It is the same whether it was just run or read from a folder.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Results {
    /// The outcome and its findings, the extremes, the warnings and the grid.
    pub summary: Summary,
    /// The network, its steady state and the inputs.
    pub layout: Layout,
    /// The probes' histories.
    pub series: Series,
    /// Each pipe's envelope from x = 0 to its length, in the order of [`Layout::pipes`].
    pub envelopes: Vec<Vec<EnvelopePoint>>,
    /// The paths worth drawing, the most telling first.
    pub profiles: Vec<Profile>,
}

impl Results {
    /// Reads the folder of a run. The series stay on disk until they are asked for.
    pub fn open(folder: impl AsRef<Path>) -> Result<Self, ResultsError> {
        let folder = folder.as_ref();
        let summary: Summary = read_summary(folder, "run")?;
        let layout = Layout::read(folder)?;
        let profiles = Profile::read_all(folder, &layout)?;
        let series = Series::open(&folder.join("series.csv"), layout.columns(), &summary)?;
        let envelopes = tables::read_envelopes(&folder.join("envelope.csv"), &layout)?;
        Ok(Self { summary, layout, series, envelopes, profiles })
    }

    /// The envelope of the pipe with this id.
    pub fn envelope(&self, pipe: &str) -> Option<&[EnvelopePoint]> {
        let index = self.layout.pipes.iter().position(|known| known.id == pipe)?;
        self.envelopes.get(index).map(Vec::as_slice)
    }

    /// Each pipe against its limits, in the order of [`Layout::pipes`].
    pub fn verdicts(&self) -> impl Iterator<Item = PipeVerdict> {
        let pipes = self.layout.pipes.iter().zip(&self.envelopes);
        pipes.map(|(pipe, envelope)| PipeVerdict::new(pipe, envelope))
    }
}
