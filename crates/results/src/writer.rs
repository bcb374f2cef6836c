//! The seam between a run's results and the files that hold them.

use crate::{Results, ResultsError, Staging};

/// Writes the results of a run as files of its folder.
///
/// Register one with `Engine::add_result_writer`, and name it under `[output] writers`.
pub trait ResultWriter: Send + Sync {
    /// The files that it may write. Their names start with `results.` or `results-`, by which a
    /// later run knows that it may replace them.
    fn files(&self) -> Vec<String>;

    /// Writes them. They appear in the folder together with the run's other files.
    fn write(&self, results: &Results, folder: &mut Staging) -> Result<(), ResultsError>;
}
