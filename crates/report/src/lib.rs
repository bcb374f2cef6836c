//! Self-contained HTML pages drawn from Kinepipe's stored results.
//!
//! Words and tables (`content`) are written as HTML through escaping templates. The numbers behind
//! the figures (`data`) go in as JSON, which the scripts in `assets/` draw with plotly.js.

mod comparison;
mod content;
mod data;
mod measurement;
mod page;
mod run;
mod sweep;

pub use comparison::Comparison;
pub use measurement::{Measurement, Misfit};
pub use page::is_comparison;
pub use run::render;
pub use sweep::sweep;

/// Why a page cannot be drawn.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The stored results cannot be read.
    #[error(transparent)]
    Results(#[from] kinepipe_results::ResultsError),
    /// What was asked for is not in the results.
    #[error("{0}")]
    Mismatch(String),
    /// The page cannot be put together.
    #[error("cannot draw the page: {0}")]
    Page(String),
}
