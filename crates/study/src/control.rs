use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// How a study is carried out.
#[derive(Clone)]
pub struct Control {
    /// The most threads to use.
    pub threads: usize,
    /// How many runs share the memory at once.
    pub together: usize,
    /// Whether the series are kept in memory, and not written as they are made.
    pub holds_series: bool,
    /// Whether the vector kernel may be used.
    pub vector: bool,
    /// Whether to repeat the run on two finer grids.
    pub verify: bool,
    /// Whether some types are the calling program's own code, which sees every run that is made.
    pub foreign_types: bool,
    /// Is told what fraction of the work is done.
    pub progress: Option<Arc<dyn Fn(f64) + Send + Sync>>,
    /// Stops the work once it is set.
    pub interrupt: Option<Arc<AtomicBool>>,
}

impl Control {
    /// That of one run among `runs` that share these threads and this progress.
    pub fn for_one_of(&self, runs: usize) -> Self {
        let threads = (self.threads / runs.max(1)).max(1);
        let together = self.together * runs.min(self.threads).max(1);
        Self { progress: None, verify: false, threads, together, ..self.clone() }
    }

    /// Tells of the progress.
    pub fn report(&self, fraction: f64) {
        if let Some(listener) = &self.progress {
            listener(fraction.clamp(0.0, 1.0));
        }
    }

    /// Whether the work is to stop.
    pub fn interrupted(&self) -> bool {
        self.interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))
    }
}

impl Default for Control {
    fn default() -> Self {
        Self {
            threads: std::thread::available_parallelism().map_or(1, usize::from),
            together: 1,
            holds_series: false,
            vector: true,
            verify: false,
            foreign_types: false,
            progress: None,
            interrupt: None,
        }
    }
}
