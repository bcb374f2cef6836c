//! Widens envelopes a block at a time.

use fearless_simd::prelude::*;
use fearless_simd::{f64x8, mask64x8};

use super::stages::load;
use crate::envelope::{EnvelopeBlock, Reach};
use crate::shape::FaceLevels;

/// An envelope is widened by this much more than it must be, so that rounding noise on a plateau
/// does not widen it again at every step: 1e-10 m.
pub(super) const SLACK: f64 = 1e-9;

/// Which faces lie outside one side of their envelope, in [head, pressure].
pub(super) type Outside<S> = [mask64x8<S>; 2];

#[inline(always)]
pub(super) fn below<S: Simd>(envelope: &EnvelopeBlock, values: [f64x8<S>; 2]) -> Outside<S> {
    let simd = values[0].token();
    [
        values[0].simd_lt(load(simd, &envelope.low[0])),
        values[1].simd_lt(load(simd, &envelope.low[1])),
    ]
}

#[inline(always)]
pub(super) fn above<S: Simd>(envelope: &EnvelopeBlock, values: [f64x8<S>; 2]) -> Outside<S> {
    let simd = values[0].token();
    [
        values[0].simd_gt(load(simd, &envelope.high[0])),
        values[1].simd_gt(load(simd, &envelope.high[1])),
    ]
}

/// The faces that keep an envelope at all.
#[inline(always)]
pub(super) fn open<S: Simd>(simd: S, envelope: &EnvelopeBlock) -> mask64x8<S> {
    load(simd, &envelope.high[0]).simd_lt(f64::INFINITY)
}

/// The running extremes of a sweep.
pub(super) struct Extremes<S: Simd> {
    low: [f64x8<S>; 2],
    high: [f64x8<S>; 2],
}

impl<S: Simd> Extremes<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        let infinity = f64x8::splat(simd, f64::INFINITY);
        Self { low: [infinity; 2], high: [-infinity; 2] }
    }

    /// Takes the [head, pressure] of the faces that are `outside` into the lower envelope.
    #[inline(always)]
    pub fn lower(
        &mut self,
        envelope: &mut EnvelopeBlock,
        values: [f64x8<S>; 2],
        outside: Outside<S>,
        levels: &FaceLevels,
        slack: f64,
    ) {
        let simd = values[0].token();
        for (which, absolute) in [(0, values[0] + load(simd, &levels.0)), (1, values[1])] {
            let (low, outside) = (&mut envelope.low[which], outside[which]);
            *low = outside.select(values[which] - slack, load(simd, low)).to_array();
            self.low[which] = outside.select(absolute.min(self.low[which]), self.low[which]);
        }
    }

    /// The same into the upper one.
    #[inline(always)]
    pub fn raise(
        &mut self,
        envelope: &mut EnvelopeBlock,
        values: [f64x8<S>; 2],
        outside: Outside<S>,
        levels: &FaceLevels,
        slack: f64,
    ) {
        let simd = values[0].token();
        for (which, absolute) in [(0, values[0] + load(simd, &levels.0)), (1, values[1])] {
            let (high, outside) = (&mut envelope.high[which], outside[which]);
            *high = outside.select(values[which] + slack, load(simd, high)).to_array();
            self.high[which] = outside.select(absolute.max(self.high[which]), self.high[which]);
        }
    }

    #[inline(always)]
    pub fn reach(&self, kinetic: f64x8<S>) -> Reach {
        Reach {
            low: [self.low[0].reduce_min(), self.low[1].reduce_min()],
            high: [self.high[0].reduce_max(), self.high[1].reduce_max()],
            kinetic: kinetic.reduce_max(),
        }
    }
}
