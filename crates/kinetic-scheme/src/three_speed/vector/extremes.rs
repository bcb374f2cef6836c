//! Widens envelopes a span at a time.

use fearless_simd::prelude::*;

use super::span::{Span, Vector};
use crate::cavities::Floors;
use crate::envelope::{EnvelopeBlock, Reach};
use crate::shape::FaceLevels;

/// A shortcut widens an envelope by this much more than it must, so that rounding noise on a
/// plateau does not widen it again at every step: 1e-10 m.
pub(super) const SLACK: f64 = 1e-9;

impl Floors<'_> {
    #[inline(always)]
    pub(super) fn is_boiling<V: Vector>(self, span: Span<V>, head: V) -> bool {
        head.simd_lt(self.highest).any_true()
            && self.vapour.get(span.block()).is_some_and(
                #[inline(always)]
                |block| head.simd_lt(span.load(&block.floor)).any_true(),
            )
    }
}

/// The running extremes of a sweep, in [head, pressure].
pub(super) struct Extremes<V> {
    low: [V; 2],
    high: [V; 2],
}

impl<V: Vector> Extremes<V> {
    #[inline(always)]
    pub fn new(span: Span<V>) -> Self {
        Self { low: [span.splat(f64::INFINITY); 2], high: [span.splat(f64::NEG_INFINITY); 2] }
    }

    /// Takes the [head, pressure] of a span's faces into their envelopes, or gives `None` if one boils.
    /// A face that keeps no envelope is not seen to boil.
    #[inline(always)]
    pub fn watch(
        &mut self,
        span: Span<V>,
        values: [V; 2],
        (envelope, levels): (&mut EnvelopeBlock, &FaceLevels),
        floors: Floors,
        slack: f64,
    ) -> Option<()> {
        let low = [span.load(&envelope.low[0]), span.load(&envelope.low[1])];
        let high = [span.load(&envelope.high[0]), span.load(&envelope.high[1])];
        let over = [values[0].simd_gt(high[0]), values[1].simd_gt(high[1])];
        let under = [values[0].simd_lt(low[0]), values[1].simd_lt(low[1])];
        // An envelope that holds is not written, which spares the memory bus.
        if (over[0] | over[1]).any_true() {
            rarely();
            for (which, absolute) in [(0, values[0] + span.load(&levels.0)), (1, values[1])] {
                span.store(
                    &mut envelope.high[which],
                    over[which].select(values[which] + slack, high[which]),
                );
                self.high[which] = self.high[which]
                    .max(over[which].select(absolute, span.splat(f64::NEG_INFINITY)));
            }
        }
        // To boil, a face must first leave its envelope.
        if (under[0] | under[1]).any_true() {
            rarely();
            if floors.is_boiling(span, values[0]) {
                return None;
            }
            for (which, absolute) in [(0, values[0] + span.load(&levels.0)), (1, values[1])] {
                span.store(
                    &mut envelope.low[which],
                    under[which].select(values[which] - slack, low[which]),
                );
                self.low[which] =
                    self.low[which].min(under[which].select(absolute, span.splat(f64::INFINITY)));
            }
        }
        Some(())
    }

    #[inline(always)]
    pub fn reach(&self, kinetic: V) -> Reach {
        Reach {
            low: [self.low[0].reduce_min(), self.low[1].reduce_min()],
            high: [self.high[0].reduce_max(), self.high[1].reduce_max()],
            kinetic: kinetic.reduce_max(),
        }
    }
}

/// Keeps a branch out of the loop's straight path.
#[cold]
#[inline(always)]
pub(super) fn rarely() {}
