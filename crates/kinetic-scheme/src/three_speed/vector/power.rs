//! xᵖ for eight numbers at once, within 2e-13, for Hazen-Williams friction.

use fearless_simd::f64x8;
use fearless_simd::prelude::*;
use kinepipe_model::vector_math::{exp2, log2};

use crate::block::Lanes;

/// Below this, x counts as this.
const LEAST: f64 = 1e-30;

/// The function xᵖ, for 0 ≤ x < 1e38 and 0 ≤ p ≤ 1.
#[derive(Debug, Clone)]
#[repr(C, align(64))]
#[cfg_attr(not(target_arch = "x86_64"), expect(dead_code, reason = "only AVX-512 looks tables up"))]
pub(crate) struct Power {
    /// With x = 2^(16a + b) · cⱼ · (1 + t): the tables of 2^(16ap), 2^(bp), cⱼᵖ and 1/cⱼ.
    tables: [[Lanes; 2]; 4],
    /// The series of (1 + t)ᵖ, for |t| < 1/32.
    series: [f64; 7],
    /// n = p + 1; 2 if every law is quadratic.
    pub exponent: f64,
}

impl Power {
    pub fn new(exponent: f64) -> Self {
        let p = exponent - 1.0;
        let table = |entry: &dyn Fn(f64) -> f64| {
            [0, 8].map(|half| std::array::from_fn(|lane| entry((half + lane) as f64)))
        };
        let centre = |j: f64| 1.0 + (j + 0.5) / 16.0;
        // Four bits of the biased exponent pick a; it wraps round at 1024.
        let high = |a: f64| if a < 8.0 { 16.0 * a + 1.0 } else { 16.0 * a - 255.0 };
        Self {
            tables: [
                table(&|a| high(a).exp2().powf(p)),
                table(&|b| b.exp2().powf(p)),
                table(&|j| centre(j).powf(p)),
                table(&|j| centre(j).recip()),
            ],
            series: binomial(p),
            exponent,
        }
    }

    /// Whether some friction is not quadratic.
    pub fn is_needed(&self) -> bool {
        self.exponent != 2.0
    }

    #[inline(always)]
    pub fn of<S: Simd>(&self, simd: S, x: f64x8<S>) -> f64x8<S> {
        #[cfg(target_arch = "x86_64")]
        if let Some(avx512) = simd.level().as_avx512() {
            return f64x8::load_array(
                simd,
                self.by_tables(avx512, f64x8::load_array(avx512, x.to_array())).to_array(),
            );
        }
        exp2(log2(x.max(LEAST)) * (self.exponent - 1.0))
    }

    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    fn by_tables(
        &self,
        simd: fearless_simd::Avx512,
        x: f64x8<fearless_simd::Avx512>,
    ) -> f64x8<fearless_simd::Avx512> {
        use std::arch::x86_64::_mm512_permutex2var_pd;

        use fearless_simd::{Avx512, u64x8};
        use kinepipe_model::vector_math::MANTISSA;

        fearless_simd::kernel!(
            /// The entries that the low four bits of each index pick.
            #[inline(always)]
            fn look_up(simd: Avx512, table: &[Lanes; 2], index: u64x8<Avx512>) -> f64x8<Avx512> {
                let (low, high) = (
                    f64x8::load_array_ref(simd, &table[0]),
                    f64x8::load_array_ref(simd, &table[1]),
                );
                _mm512_permutex2var_pd(low.into(), index.into(), high.into()).simd_into(simd)
            }
        );

        let ([high, low, centre, inverse], series) = (&self.tables, &self.series);
        let bits = x.max(LEAST).to_bits();
        let mantissa = f64x8::from_bits((bits & MANTISSA) | 1.0_f64.to_bits());
        let t = mantissa.mul_sub(look_up(simd, inverse, bits >> 48), 1.0);
        let scale = look_up(simd, high, bits >> 56)
            * look_up(simd, low, bits >> 52)
            * look_up(simd, centre, bits >> 48);
        let square = t * t;
        let sum = square
            .mul_add(series[6], t.mul_add(series[5], series[4]))
            .mul_add(square, t.mul_add(series[3], series[2]))
            .mul_add(square, t.mul_add(series[1], series[0]));
        scale * sum
    }
}

/// The first terms of the series of (1 + t)ᵖ.
fn binomial(p: f64) -> [f64; 7] {
    let mut term = 1.0;
    std::array::from_fn(|k| {
        let next = term * (p - k as f64) / (k as f64 + 1.0);
        std::mem::replace(&mut term, next)
    })
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};

    use super::*;

    #[test]
    fn both_ways_agree_with_the_standard_library() {
        for (p, level) in
            [0.0, 0.75, 0.852].into_iter().flat_map(|p| [(p, Level::new()), (p, Level::baseline())])
        {
            let power = Power::new(p + 1.0);
            for x in (0..5000).map(|index| 1e-29 * 1.023_f64.powi(index)) {
                let found =
                    dispatch!(level, simd => power.of(simd, f64x8::splat(simd, x)).to_array());
                assert!(
                    (found[0] / x.powf(p) - 1.0).abs() < 2e-13,
                    "{x}^{p} on {level:?}: {}",
                    found[0]
                );
            }
        }
    }
}
