//! Asks for memory before it is needed. Nothing here can change a result.

use crate::block::{Block, STEPS_PER_HALO, TILE_BLOCKS};
use crate::envelope::EnvelopeBlock;
use crate::tile::Tile;

const LINE: usize = 64;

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

/// The next tile. While a tile takes its four steps from the cache, the next arrives.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Ahead {
    cells: usize,
    envelopes: usize,
}

impl Ahead {
    pub fn new(next: &Tile) -> Self {
        Self { cells: next.cells.as_ptr().addr(), envelopes: next.envelopes.as_ptr().addr() }
    }

    /// The share for the `step`-th of the steps that a tile takes in a row.
    pub fn share(self, step: usize) -> Self {
        let first = step * TILE_BLOCKS / STEPS_PER_HALO;
        Self {
            cells: self.cells + first * size_of::<Block>(),
            envelopes: self.envelopes + first * size_of::<EnvelopeBlock>(),
        }
    }

    /// Fetches the part that goes with one block of the present tile.
    #[inline(always)]
    pub fn fetch(self, block: usize) {
        prefetch_line(self.cells + block * LINE / 2);
        prefetch_line(self.envelopes + block * LINE);
    }
}
