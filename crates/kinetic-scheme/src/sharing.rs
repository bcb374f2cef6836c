//! Shares a sweep among threads. The arithmetic of an item never depends on who does it.

/// Slices of equal length that are cut at the same place.
pub(crate) trait Columns: Send + Sized {
    fn len(&self) -> usize;
    fn split_at(self, middle: usize) -> (Self, Self);
}

impl<T: Send> Columns for &mut [T] {
    fn len(&self) -> usize {
        <[T]>::len(self)
    }

    fn split_at(self, middle: usize) -> (Self, Self) {
        self.split_at_mut(middle)
    }
}

impl<A: Columns, B: Columns> Columns for (A, B) {
    fn len(&self) -> usize {
        self.0.len()
    }

    fn split_at(self, middle: usize) -> (Self, Self) {
        let (a, b) = (self.0.split_at(middle), self.1.split_at(middle));
        ((a.0, b.0), (a.1, b.1))
    }
}

/// The most blocks of eight points that one thread takes at a time.
pub(crate) const BLOCKS_AT_A_TIME: usize = 1024;

/// Calls `work` on `columns`, whose first item is number `first`. Given a `most`, it does so in
/// parallel, on parts of at most that many items. Returns the largest result.
pub(crate) fn share<C: Columns>(
    columns: C,
    first: usize,
    most: Option<usize>,
    work: &(impl Fn(usize, C) -> f64 + Sync),
) -> f64 {
    if most.is_none_or(|most| columns.len() <= most) {
        return work(first, columns);
    }
    let middle = columns.len() / 2;
    let (before, after) = columns.split_at(middle);
    let (one, other) = rayon::join(
        || share(before, first, most, work),
        || share(after, first + middle, most, work),
    );
    one.max(other)
}
