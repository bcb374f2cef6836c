//! Asks for memory before it is needed. Nothing here can change a result.

use crate::block::{Block, STEPS_PER_HALO, TILE_BLOCKS};
use crate::envelope::EnvelopeBlock;
use crate::tile::Tile;

const LINE: usize = 64;

/// About the most that the shapes of short pipes take for each block.
const SHAPE_LINES: usize = 4;

/// Starts loading a line into the second-level cache.
#[inline(always)]
#[allow(unsafe_code, unused_variables)]
fn prefetch_line(address: usize) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has the instruction, and it never faults, whatever the address.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T1>(std::ptr::without_provenance(address));
    }
}

/// Starts loading a value into the cache, for a network too large to stay there.
#[inline(always)]
pub fn prefetch<T: ?Sized>(value: &T) {
    fetch_lines(std::ptr::from_ref(value).addr(), size_of_val(value).div_ceil(LINE));
}

#[inline(always)]
fn fetch_lines(address: usize, count: usize) {
    (0..count).for_each(|line| prefetch_line(address + line * LINE));
}

/// The next tile, which arrives while the present one is swept.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Ahead {
    cells: usize,
    envelopes: usize,
    shapes: usize,
    shape_bytes_per_block: usize,
}

impl Ahead {
    pub fn new(next: &Tile) -> Self {
        let shapes = next.geometry.shapes();
        Self {
            cells: next.cells.as_ptr().addr(),
            envelopes: next.envelopes.as_ptr().addr(),
            shapes: shapes.as_ptr().addr(),
            shape_bytes_per_block: size_of_val(shapes) / TILE_BLOCKS,
        }
    }

    /// The share for the `step`-th of the steps that a tile of the line takes in a row.
    pub fn share(self, step: usize) -> Self {
        let first = step * TILE_BLOCKS / STEPS_PER_HALO;
        Self {
            cells: self.cells + first * size_of::<Block>(),
            envelopes: self.envelopes + first * size_of::<EnvelopeBlock>(),
            ..self
        }
    }

    /// Fetches the part of that share that goes with one block of the present tile.
    #[inline(always)]
    pub fn fetch_share(self, block: usize) {
        prefetch_line(self.cells + block * LINE / 2);
        prefetch_line(self.envelopes + block * LINE);
    }

    /// For a tile of bundles, which takes one step at a time: all that the next starts with.
    #[inline(always)]
    pub fn fetch_start(self, block: usize) {
        fetch_lines(self.cells + block * size_of::<Block>(), size_of::<Block>() / LINE);
        fetch_lines(self.shapes + block * self.shape_bytes_per_block, SHAPE_LINES);
    }
}
