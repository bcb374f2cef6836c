//! Many runs at once.

use rayon::prelude::*;

use crate::Error;

/// Does `work` on each item, on up to `threads` threads, until one fails. Results keep their order.
pub fn map<T: Sync, R: Send>(
    items: &[T],
    threads: usize,
    work: impl Fn(&T) -> Result<R, Error> + Sync,
) -> Result<Vec<R>, Error> {
    let threads = threads.min(items.len());
    let together = |pool: &rayon::ThreadPool| {
        pool.install(|| items.par_iter().with_max_len(1).map(&work).collect())
    };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads);
    let done = (threads > 1).then(|| pool.build_scoped(|thread| thread.run(), together).ok());
    // If the system refuses the threads, this one does the work.
    done.flatten().unwrap_or_else(|| items.iter().map(&work).collect())
}
