//! Long work that leaves Python free, and that Ctrl-C stops.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use kinepipe::{Error, RunOptions};
use pyo3::prelude::*;

use crate::errors::{RunError, raise};
use crate::results::Results;

const SIGNAL_CHECK_INTERVAL: Duration = Duration::from_millis(50);
/// As much as the command line's main thread has.
const STACK_BYTES: usize = 8 << 20;

/// Does `work` without the GIL, and raises what a signal handler raises once the work has stopped.
///
/// Python runs signal handlers on its main thread only, so the work goes to another. That also
/// keeps a `KeyboardInterrupt` from landing inside a device written in Python.
pub(crate) fn interruptible<T: Send>(
    py: Python<'_>,
    options: RunOptions,
    work: impl FnOnce(&RunOptions) -> Result<T, Error> + Send,
) -> PyResult<T> {
    let stop = Arc::<AtomicBool>::default();
    let options = options.interrupt(stop.clone());
    py.detach(|| {
        std::thread::scope(|scope| {
            let (alive, ended) = mpsc::channel::<()>();
            let worker = std::thread::Builder::new().stack_size(STACK_BYTES);
            let worker = worker.spawn_scoped(scope, || {
                let _alive = alive;
                work(&options)
            })?;
            let mut signal = Ok(());
            while signal.is_ok()
                && ended.recv_timeout(SIGNAL_CHECK_INTERVAL) == Err(RecvTimeoutError::Timeout)
            {
                signal = Python::try_attach(|py| py.check_signals()).unwrap_or(Ok(()));
            }
            stop.store(true, Ordering::Relaxed);
            let outcome = worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            signal.and(outcome.map_err(raise_with_results))
        })
    })
}

/// A run that stopped early hands what it has to its exception.
fn raise_with_results(error: Error) -> PyErr {
    let text = error.to_string();
    match error {
        Error::Incomplete { results, .. } => RunError::new_err((text, Results(*results))),
        error => raise(error),
    }
}
