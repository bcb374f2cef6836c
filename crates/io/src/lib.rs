//! The case file: its layers and keys, and the system that is built from them.

mod build;
mod case;
mod catalogue;
mod field;
pub mod import;
mod keys;
mod layer;
mod schema;
mod study;
pub mod words;

pub use case::{Case, NamedFile, Scenario, Sweep};
pub use catalogue::{Catalogue, SectionType};
pub use kinepipe_input::{InputError, limits, memory, text};
use kinepipe_input::{error, source, suggest};
pub use kinepipe_sheet as sheet;
pub use kinepipe_units as units;
pub use layer::{quoted as toml_string, toml_key};
pub use schema::schema;
pub use study::{Acceptance, Column, DeviceDetails, NodeDetails, PipeDetails, Probe, Study};
