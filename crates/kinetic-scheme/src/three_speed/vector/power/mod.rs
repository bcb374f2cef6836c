//! |x|ᵖ within 2e-13, for Hazen-Williams friction.
//!
//! With c the middle of the sixteenth of an octave that x lies in, |x|ᵖ = cᵖ (1 + t)ᵖ. The first
//! factor comes from a table, and the second from its series.

#[cfg(target_arch = "x86_64")]
mod avx512;

use super::span::{Span, Vector};
use crate::block::{LANES, Lanes};

/// Below this, x counts as this, or as zero.
const LEAST: f64 = 1e-30;
/// Above this, x counts as zero. No flow comes near it.
const MOST: f64 = 1e38;

/// A number's sign, its exponent and four bits of its mantissa lie above this bit.
const SHIFT: u32 = 48;
const ENTRIES: usize = 1 << (64 - SHIFT);

/// The function |x|ᵖ, for 0 ≤ p ≤ 1.
#[derive(Debug, Clone)]
#[repr(C, align(64))]
pub struct Power {
    /// The series of (1 + t)ᵖ, for |t| < 1/32. Each term fills a vector.
    series: [Lanes; 7],
    /// n = p + 1, in every lane; 2 if every law is quadratic.
    pub(super) exponents: Lanes,
    #[cfg(target_arch = "x86_64")]
    factors: [[Lanes; 2]; 4],
    /// [cᵖ, 1/c], by the top bits of x. Most of it is never touched.
    centres: Box<[[f64; ENTRIES]; 2]>,
}

impl Power {
    /// The function for laws whose loss goes with the discharge to the power of `exponent`.
    pub fn new(exponent: f64) -> Self {
        let p = exponent - 1.0;
        let mut term = 1.0;
        let series = std::array::from_fn(|k| {
            let next = term * (p - k as f64) / (k as f64 + 1.0);
            [std::mem::replace(&mut term, next); LANES]
        });
        let mut centres: Box<[[f64; ENTRIES]; 2]> = bytemuck::zeroed_box();
        if exponent != 2.0 {
            let sixteenths: [f64; 16] = std::array::from_fn(|j| centre(j as f64).powf(p));
            for octave in top_bits(LEAST) / 16..=top_bits(MOST) / 16 {
                let start = (octave as f64 - 1023.0).exp2();
                let scale = start.powf(p);
                for (j, within) in sixteenths.into_iter().enumerate() {
                    for c in [start, -start].map(|start| start * centre(j as f64)) {
                        centres[0][top_bits(c)] = scale * within;
                        centres[1][top_bits(c)] = c.recip();
                    }
                }
            }
        }
        Self {
            series,
            exponents: [exponent; LANES],
            #[cfg(target_arch = "x86_64")]
            factors: avx512::factors(p),
            centres,
        }
    }

    /// n = p + 1.
    #[inline(always)]
    pub fn exponent(&self) -> f64 {
        self.exponents[0]
    }

    /// Whether some friction is not quadratic.
    pub(crate) fn is_needed(&self) -> bool {
        self.exponent() != 2.0
    }

    /// |x|ᵖ for one number; zero if n is 2.
    #[inline]
    pub fn of(&self, x: f64) -> f64 {
        let (scale, inverse) = (self.centres[0][top_bits(x)], self.centres[1][top_bits(x)]);
        let t = x * inverse - 1.0;
        let (square, pair) = (t * t, |k: usize| self.series[k][0] + self.series[k + 1][0] * t);
        scale * (pair(0) + square * (pair(2) + square * (pair(4) + square * self.series[6][0])))
    }

    /// The same for the numbers of a span.
    #[inline(always)]
    pub(super) fn of_span<V: Vector>(&self, span: Span<V>, lanes: &Lanes) -> V {
        #[cfg(target_arch = "x86_64")]
        if let Some([scale, t]) = avx512::reduce(&self.factors, span.load(lanes)) {
            return scale * self.series(span, t);
        }
        self.finish(span, lanes, self.table().look_up(span, lanes))
    }

    /// For a sweep that looks up the numbers of one span while it finishes the last.
    #[inline(always)]
    pub(super) fn table(&self) -> Table<'_> {
        Table(&self.centres)
    }

    /// The powers, from what was looked up.
    #[inline(always)]
    pub(super) fn finish<V: Vector>(
        &self,
        span: Span<V>,
        lanes: &Lanes,
        [scale, inverse]: [V; 2],
    ) -> V {
        scale * self.series(span, span.load(lanes).mul_sub(inverse, 1.0))
    }

    #[inline(always)]
    fn series<V: Vector>(&self, span: Span<V>, t: V) -> V {
        // All spans of a term are alike.
        let (span, [a, b, c, d, e, f, g]) = (span.at(0, 0), &self.series);
        let square = t * t;
        square
            .mul_add(span.load(g), t.mul_add(span.load(f), span.load(e)))
            .mul_add(square, t.mul_add(span.load(d), span.load(c)))
            .mul_add(square, t.mul_add(span.load(b), span.load(a)))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Table<'a>(&'a [[f64; ENTRIES]; 2]);

impl Table<'_> {
    /// [cᵖ, 1/c].
    #[inline(always)]
    pub fn look_up<V: Vector>(self, span: Span<V>, lanes: &Lanes) -> [V; 2] {
        // The top bits come cheaper from memory than out of a vector.
        let quarters = span.of(bytemuck::cast_ref::<_, [[u16; 4]; LANES]>(lanes));
        let top = if cfg!(target_endian = "little") { 3 } else { 0 };
        let mut found = [span.splat(0.0); 2];
        for (lane, quarters) in quarters.iter().enumerate() {
            found[0][lane] = self.0[0][usize::from(quarters[top])];
            found[1][lane] = self.0[1][usize::from(quarters[top])];
        }
        found
    }
}

#[inline(always)]
fn top_bits(x: f64) -> usize {
    (x.to_bits() >> SHIFT) as usize
}

/// The middle of sixteenth `j` of the octave from 1 to 2.
fn centre(j: f64) -> f64 {
    1.0 + (j + 0.5) / 16.0
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};

    use super::super::span::native;
    use super::*;

    #[test]
    fn every_way_agrees_with_the_standard_library() {
        for p in [0.0, 0.75, 0.852] {
            let power = Power::new(p + 1.0);
            for x in (0..5000).map(|index| 1e-29 * (-1.023_f64).powi(index)) {
                let [wide, narrow] = [Level::new(), Level::baseline()].map(|level| {
                    dispatch!(level, simd => {
                        let span = native(simd);
                        power.of_span(span, &[x; LANES])[0]
                    })
                });
                for found in [wide, narrow, power.of(x)] {
                    assert!((found / x.abs().powf(p) - 1.0).abs() < 2e-13, "{x}^{p}: {found}");
                }
            }
        }
    }
}
