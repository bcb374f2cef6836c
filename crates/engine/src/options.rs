use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// How to run a case. None of it changes the numbers beyond rounding.
#[derive(Clone)]
#[must_use]
pub struct RunOptions {
    pub(crate) out: Option<PathBuf>,
    pub(crate) threads: usize,
    pub(crate) page: bool,
    pub(crate) verify: bool,
    pub(crate) vector: bool,
    progress: Option<Arc<dyn Fn(f64) + Send + Sync>>,
    interrupt: Option<Arc<AtomicBool>>,
}

impl RunOptions {
    /// Results in memory, on as many threads as the machine has.
    pub fn new() -> Self {
        Self {
            out: None,
            threads: std::thread::available_parallelism().map_or(1, usize::from),
            page: true,
            verify: false,
            vector: true,
            progress: None,
            interrupt: None,
        }
    }

    /// Writes the results to `folder`. The series are then streamed, and take no memory.
    pub fn out(self, folder: impl Into<PathBuf>) -> Self {
        Self { out: Some(folder.into()), ..self }
    }

    /// Uses at most this many threads. Results are identical for any number.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: threads.max(1), ..self }
    }

    /// Whether a folder gets its `report.html`, as it does by default.
    pub fn page(self, page: bool) -> Self {
        Self { page, ..self }
    }

    /// Whether to repeat the run on finer grids, and state the error of each extreme.
    pub fn verify(self, verify: bool) -> Self {
        Self { verify, ..self }
    }

    /// Whether to use the vector kernel, as by default, or the scalar one that it is tested against.
    pub fn vector(self, vector: bool) -> Self {
        Self { vector, ..self }
    }

    /// Tells `listener`, from any thread, what fraction of the work is done.
    pub fn progress(self, listener: impl Fn(f64) + Send + Sync + 'static) -> Self {
        Self { progress: Some(Arc::new(listener)), ..self }
    }

    /// Stops as soon as `flag` is set, and keeps the results so far.
    pub fn interrupt(self, flag: Arc<AtomicBool>) -> Self {
        Self { interrupt: Some(flag), ..self }
    }

    /// The options of one run among `runs` that share these threads and this progress.
    pub(crate) fn for_one_of(&self, runs: usize) -> Self {
        Self { progress: None, ..self.clone().threads(self.threads / runs.max(1)) }
    }

    pub(crate) fn report(&self, fraction: f64) {
        if let Some(listener) = &self.progress {
            listener(fraction.clamp(0.0, 1.0));
        }
    }

    pub(crate) fn interrupted(&self) -> bool {
        self.interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))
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
        f.field("out", &self.out).field("threads", &self.threads).field("verify", &self.verify);
        f.finish_non_exhaustive()
    }
}
