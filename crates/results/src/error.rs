use std::io;
use std::path::{Path, PathBuf};

use super::FORMAT;

/// Why results cannot be stored or read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ResultsError {
    /// The system refused a write.
    #[error("cannot write {}: {}", path.display(), advise(cause))]
    Write {
        /// The file or folder.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// The system refused a read.
    #[error("cannot read {}: {cause}", path.display())]
    Read {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// A file does not hold what it should.
    #[error("cannot use {}: {cause}", path.display())]
    Malformed {
        /// The file or folder.
        path: PathBuf,
        /// What is wrong with it.
        cause: String,
    },
    /// A newer program wrote the folder.
    #[error(
        "{} has format {format}, and this version of Kinepipe reads up to format {FORMAT}; \
         upgrade Kinepipe, or use another folder",
        path.display()
    )]
    NewerFormat {
        /// The summary.
        path: PathBuf,
        /// Its format.
        format: u64,
    },
    /// Somebody else's file is in the way.
    #[error(
        "{} is not part of a Kinepipe result, and would be overwritten; \
         move it, or choose another folder",
        .0.display()
    )]
    Foreign(PathBuf),
    /// Another process is writing to the folder.
    #[error("another run is writing to {}; wait for it, or choose another folder", .0.display())]
    Busy(PathBuf),
    /// The series have no such column.
    #[error("there is no column `{name}`; the columns are {known}")]
    NoColumn {
        /// The name asked for.
        name: String,
        /// Those that there are.
        known: String,
    },
}

impl ResultsError {
    /// Names the file in an error met while writing it.
    #[doc(hidden)]
    pub fn writing(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::Write { path: path.into(), cause }
    }

    /// Names the file in an error met while reading it.
    #[doc(hidden)]
    pub fn reading(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::Read { path: path.into(), cause }
    }

    /// A file that does not hold what it should.
    #[doc(hidden)]
    pub fn malformed(path: impl Into<PathBuf>, cause: impl ToString) -> Self {
        Self::Malformed { path: path.into(), cause: cause.to_string() }
    }
}

fn advise(cause: &io::Error) -> String {
    use io::ErrorKind::{FileTooLarge, QuotaExceeded, StorageFull};
    match cause.kind() {
        StorageFull | QuotaExceeded | FileTooLarge => format!(
            "the disk is full ({cause}); free some space, choose another folder, \
             or raise run.output_interval"
        ),
        _ => cause.to_string(),
    }
}
