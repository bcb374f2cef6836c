use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use kinepipe_study::Control;

/// How to run a case. None of it changes the numbers beyond rounding.
#[derive(Clone)]
#[must_use]
pub struct RunOptions {
    pub(crate) out: Option<PathBuf>,
    pub(crate) page: bool,
    pub(crate) control: Control,
}

impl RunOptions {
    /// Results in memory, on as many threads as the machine has.
    pub fn new() -> Self {
        Self { out: None, page: true, control: Control::default() }
    }

    /// Writes the results to `folder`. The series are then streamed, and take no memory.
    pub fn out(self, folder: impl Into<PathBuf>) -> Self {
        Self { out: Some(folder.into()), ..self }
    }

    /// Uses at most this many threads. Results are identical for any number.
    pub fn threads(self, threads: usize) -> Self {
        Self { control: Control { threads: threads.max(1), ..self.control }, ..self }
    }

    /// Whether a folder gets its `report.html`, as it does by default.
    pub fn page(self, page: bool) -> Self {
        Self { page, ..self }
    }

    /// Whether to repeat the run on finer grids, and state the error of each extreme.
    pub fn verify(self, verify: bool) -> Self {
        Self { control: Control { verify, ..self.control }, ..self }
    }

    /// Whether to use the vector kernel, as by default, or the scalar one that it is tested against.
    pub fn vector(self, vector: bool) -> Self {
        Self { control: Control { vector, ..self.control }, ..self }
    }

    /// Tells `listener`, from any thread, what fraction of the work is done.
    pub fn progress(self, listener: impl Fn(f64) + Send + Sync + 'static) -> Self {
        Self { control: Control { progress: Some(Arc::new(listener)), ..self.control }, ..self }
    }

    /// Stops as soon as `flag` is set, and keeps the results so far.
    pub fn interrupt(self, flag: Arc<AtomicBool>) -> Self {
        Self { control: Control { interrupt: Some(flag), ..self.control }, ..self }
    }
}

impl Default for RunOptions {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for RunOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut f = f.debug_struct("RunOptions");
        f.field("out", &self.out)
            .field("threads", &self.control.threads)
            .field("verify", &self.control.verify);
        f.finish_non_exhaustive()
    }
}
