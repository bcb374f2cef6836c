//! The layout in memory: slots come in blocks of eight, one vector a quantity.
//!
//! Kernels work in energy per unit mass, g times a head, which saves them a division. They count it
//! from the elevation of the face where it acts, so all the cells of a straight pipe look alike.

use std::ops::{Index, IndexMut};

pub(crate) const LANES: usize = 8;

/// The most blocks in a tile. On the line that includes one halo block on either side.
pub(crate) const TILE_BLOCKS: usize = 256;

pub(crate) const TILE_SLOTS: usize = TILE_BLOCKS * LANES;

/// The slots that a tile of the line owns.
pub(crate) const OWNED: usize = TILE_SLOTS - 2 * LANES;

/// A step reaches two cells each way, so a halo block lasts this many steps.
pub(crate) const STEPS_PER_HALO: usize = LANES / 2;

pub(crate) type Lanes = [f64; LANES];

/// The state of eight cells.
#[derive(Debug, Clone, Copy, Default)]
#[repr(C, align(64))]
pub struct Block {
    /// A/S − 1.
    pub(crate) compression: Lanes,
    /// Q.
    pub(crate) discharge: Lanes,
}

/// One item for each block of the largest tile. The fixed size spares sweeps their bounds checks.
pub(crate) type Blocks<T> = [T; TILE_BLOCKS];

pub(crate) fn filled<T: Copy>(item: T) -> Box<Blocks<T>> {
    Box::new([item; TILE_BLOCKS])
}

/// One number for each slot or face of a tile, and a spare block of zeros after them.
#[derive(Debug, Clone)]
#[repr(C, align(64))]
pub(crate) struct Column(pub [Lanes; TILE_BLOCKS + 1]);

impl Default for Column {
    fn default() -> Self {
        Self([[0.0; LANES]; TILE_BLOCKS + 1])
    }
}

impl Column {
    #[inline(always)]
    pub fn flat(&self) -> &[f64] {
        self.0.as_flattened()
    }

    #[inline(always)]
    pub fn flat_mut(&mut self) -> &mut [f64] {
        self.0.as_flattened_mut()
    }
}

impl Index<usize> for Column {
    type Output = f64;

    #[inline(always)]
    fn index(&self, slot: usize) -> &f64 {
        &self.flat()[slot]
    }
}

impl IndexMut<usize> for Column {
    #[inline(always)]
    fn index_mut(&mut self, slot: usize) -> &mut f64 {
        &mut self.flat_mut()[slot]
    }
}

/// The two linear relations that each cell of the tile being advanced offers: [left, right].
#[derive(Debug, Clone, Default)]
pub struct Relations {
    /// g (H + hf) and g (H − hf), above the face.
    pub(crate) head: [Column; 2],
    /// z⁻ = (λ − U)/A and z⁺ = (λ + U)/A, plus friction's share.
    pub(crate) impedance: [Column; 2],
}

/// One bit for each face of a tile.
#[derive(Debug, Clone)]
pub(crate) struct Bits(pub [u8; TILE_BLOCKS + 1]);

impl Default for Bits {
    fn default() -> Self {
        Self([0; TILE_BLOCKS + 1])
    }
}

impl Bits {
    pub fn get(&self, face: usize) -> bool {
        self.0[face / LANES] & (1 << (face % LANES)) != 0
    }

    pub fn clear(&mut self, face: usize) {
        self.0[face / LANES] &= !(1 << (face % LANES));
    }

    /// The bits of the [left, right] faces of a block's cells.
    #[inline(always)]
    pub fn around(&self, block: usize, bundled: bool) -> [u8; 2] {
        let (own, next) = (self.0[block], self.0[block + 1]);
        [own, if bundled { next } else { own >> 1 | next << (LANES - 1) }]
    }
}

/// The solution at the faces of the tile being advanced.
#[derive(Debug, Clone, Default)]
pub struct Faces {
    /// wl = Q* − Q_l, the wave into the cell on the left.
    pub(crate) left_wave: Column,
    /// wr = Q* − Q_r.
    pub(crate) right_wave: Column,
    /// g (H* − Z).
    pub(crate) head: Column,
    /// Q*; at a cavity, the mean of its two sides.
    pub(crate) discharge: Column,
    /// Where the limiter acts: not at an end, at a cavity or beside one.
    pub(crate) smooth: Bits,
}

impl Faces {
    /// Stills the waves after a tile's last block. They only reach its halo, but what another tile
    /// left there would depend on the thread count.
    #[inline(always)]
    pub(crate) fn end_at(&mut self, blocks: usize) {
        (self.left_wave.0[blocks], self.right_wave.0[blocks]) = ([0.0; LANES], [0.0; LANES]);
    }
}

/// Friction that laws gave for the cells of a tile.
#[derive(Debug, Clone, Default)]
pub(crate) struct Losses {
    /// g hf.
    pub loss: Column,
    /// Its derivative in Q.
    pub damping: Column,
}
