//! The lanes of a block that one of the processor's vectors holds: two, four or all eight.

use fearless_simd::prelude::*;

use crate::block::{Column, LANES, Lanes, TILE_BLOCKS};

/// A vector of any width.
pub(super) trait Vector: SimdFloat<Self::Level, Element = f64> {
    type Level: Simd;

    /// The spans in a block.
    const SPANS: usize = LANES / Self::LEN;

    /// Each lane's left neighbour along the line.
    #[inline(always)]
    fn before(self, previous: Self) -> Self {
        match Self::LEN {
            2 => previous.slide::<1>(self),
            4 => previous.slide::<3>(self),
            _ => previous.slide::<7>(self),
        }
    }
}

impl<S: Simd, V: ExtractToken<S = S> + SimdFloat<S, Element = f64>> Vector for V {
    type Level = S;
}

/// The most spans in a block.
pub(super) const MOST_SPANS: usize = LANES / 2;

/// For each eight bits, the lanes that they set.
static MASKS: Masks = Masks::new();

#[repr(align(64))]
struct Masks([[u64; LANES]; 256]);

impl Masks {
    const fn new() -> Self {
        let (mut masks, mut index) = ([[0; LANES]; 256], 0);
        while index < 256 * LANES {
            let (bits, lane) = (index / LANES, index % LANES);
            masks[bits][lane] = if bits & (1 << lane) == 0 { 0 } else { u64::MAX };
            index += 1;
        }
        Self(masks)
    }
}

/// A place in a tile. Blocks wrap round, so a sweep can run ahead without a check.
#[derive(Clone, Copy)]
pub(super) struct Span<V: Vector> {
    simd: V::Level,
    block: usize,
    /// Which of the block's spans it is.
    index: usize,
}

impl<V: Vector> Span<V> {
    #[inline(always)]
    pub fn first(simd: V::Level) -> Self {
        Self { simd, block: 0, index: 0 }
    }

    #[inline(always)]
    pub fn at(self, block: usize, index: usize) -> Self {
        Self { block, index, ..self }
    }

    /// The span that is `count` further along.
    #[inline(always)]
    pub fn ahead(self, count: isize) -> Self {
        let (index, spans) = (self.index as isize + count, V::SPANS as isize);
        self.at(
            self.block.wrapping_add_signed(index.div_euclid(spans)),
            index.rem_euclid(spans) as usize,
        )
    }

    #[inline(always)]
    pub fn block(self) -> usize {
        self.block % TILE_BLOCKS
    }

    /// Its first lane.
    #[inline(always)]
    pub fn lane(self) -> usize {
        self.index * V::LEN
    }

    #[inline(always)]
    pub fn splat(self, value: f64) -> V {
        V::splat(self.simd, value)
    }

    #[inline(always)]
    pub fn load(self, lanes: &Lanes) -> V {
        V::from_slice(self.simd, self.of(lanes))
    }

    #[inline(always)]
    pub fn store(self, lanes: &mut Lanes, vector: V) {
        vector.store_slice(&mut lanes[self.lane()..][..V::LEN]);
    }

    /// Its share of one item a lane.
    #[inline(always)]
    pub fn of<T>(self, lanes: &[T; LANES]) -> &[T] {
        &lanes[self.lane()..][..V::LEN]
    }

    /// A column's numbers, `shift` slots on.
    #[inline(always)]
    pub fn read(self, column: &Column, shift: usize) -> V {
        V::from_slice(
            self.simd,
            &column.flat()[self.block() * LANES + self.lane() + shift..][..V::LEN],
        )
    }

    #[inline(always)]
    pub fn write(self, column: &mut Column, vector: V) {
        self.store(&mut column.0[self.block()], vector);
    }

    /// The lanes whose bits are set, from one bit for each lane of the block.
    #[inline(always)]
    pub fn mask(self, bits: u8) -> V::Mask {
        V::Mask::from_bitmask(self.simd, u64::from(bits) >> self.lane())
    }

    /// `vector` in those lanes, and zero in the others.
    #[inline(always)]
    pub fn keep(self, bits: u8, vector: V) -> V {
        // Only the widest vectors have mask registers.
        if V::LEN == LANES {
            return self.mask(bits).select(vector, self.splat(0.0));
        }
        V::from_bits(
            vector.to_bits() & V::Bits::from_slice(self.simd, self.of(&MASKS.0[usize::from(bits)])),
        )
    }
}

/// The first span, in the widest vectors that these instructions have.
#[inline(always)]
pub(super) fn native<S: Simd>(simd: S) -> Span<S::f64s> {
    Span::first(simd)
}
