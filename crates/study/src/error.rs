use std::path::PathBuf;

use kinepipe_io::InputError;
use kinepipe_io::text::printable;
use kinepipe_results::{Results, ResultsError};

/// Why a command did not finish. It displays as the command line's message, and is safe to print.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The case, a plugin, an option or the output folder is refused. Nothing was written.
    #[error(transparent)]
    Input(#[from] InputError),
    /// Results could not be written or read. Earlier ones are as they were.
    #[error("{}", printable(&.0.to_string()))]
    Results(#[from] ResultsError),
    /// A run failed or was interrupted part way.
    #[error("{}", incomplete(results, folder.as_ref()))]
    #[non_exhaustive]
    Incomplete {
        /// Its results so far, whose summary gives the cause.
        results: Box<Results>,
        /// Where they are kept, if a folder was asked for.
        folder: Option<PathBuf>,
    },
    /// A scenario, a sweep or a search was interrupted.
    #[error("interrupted")]
    Interrupted,
}

impl Error {
    /// The command line's exit status: 2 for bad input, 1 for a failure part way.
    pub fn exit_status(&self) -> u8 {
        match self {
            Self::Results(ResultsError::Write { .. })
            | Self::Incomplete { .. }
            | Self::Interrupted => 1,
            Self::Input(_) | Self::Results(_) => 2,
        }
    }

    #[doc(hidden)]
    pub fn incomplete(results: Results, folder: Option<PathBuf>) -> Self {
        Self::Incomplete { results: results.into(), folder }
    }

    #[doc(hidden)]
    pub fn refusal(cause: impl ToString, remedy: impl AsRef<str>) -> Self {
        InputError::new(cause.to_string()).with_remedy(remedy).into()
    }

    /// A folder that cannot even be claimed is bad input, unless the disk is full.
    #[doc(hidden)]
    pub fn unusable_folder(error: ResultsError) -> Self {
        use std::io::ErrorKind::{QuotaExceeded, StorageFull};
        match &error {
            ResultsError::Write { cause, .. }
                if !matches!(cause.kind(), StorageFull | QuotaExceeded) =>
            {
                Self::refusal(error, "give --out a folder that you may write to")
            }
            _ => error.into(),
        }
    }

    /// The cause on one line.
    #[doc(hidden)]
    pub fn brief(&self) -> String {
        match self {
            Self::Input(error) => error.brief(),
            Self::Incomplete { results, .. } => results.summary.failure.clone().unwrap_or_default(),
            _ => self.to_string(),
        }
    }
}

fn incomplete(results: &Results, folder: Option<&PathBuf>) -> String {
    let summary = &results.summary;
    let units = results.layout.brief.terminal_units();
    let cause = units.restated(&printable(summary.failure.as_deref().unwrap_or_default()));
    let reached =
        format!("the run stopped at {:.4} s of {} s", summary.time_reached_s, summary.duration_s);
    match folder.map(|folder| folder.display().to_string()) {
        Some(folder) => {
            format!(
                "{cause}\n{reached}; its results so far are in {}, marked incomplete",
                printable(&folder)
            )
        }
        None => format!("{cause}\n{reached}"),
    }
}
