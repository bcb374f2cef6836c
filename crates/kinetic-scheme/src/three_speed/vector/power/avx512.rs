//! cᵖ and t from tables small enough for AVX-512 to look up within its registers.

use std::arch::x86_64::_mm512_permutex2var_pd;

use fearless_simd::prelude::*;
use fearless_simd::{Avx512, f64x8, u64x8};
use kinepipe_model::vector_math::MANTISSA;

use super::{LANES, LEAST, Lanes, SHIFT, Vector, centre};

/// With c = 2^(16a + b) · cⱼ: the tables of 2^(16ap), 2^(bp), cⱼᵖ and 1/cⱼ.
pub(super) fn factors(p: f64) -> [[Lanes; 2]; 4] {
    let table = |entry: &dyn Fn(f64) -> f64| {
        [0, 8].map(|half| std::array::from_fn(|lane| entry((half + lane) as f64)))
    };
    // Four bits of the biased exponent pick a; it wraps round at 1024.
    let high = |a: f64| if a < 8.0 { 16.0 * a + 1.0 } else { 16.0 * a - 255.0 };
    [
        table(&|a| high(a).exp2().powf(p)),
        table(&|b| b.exp2().powf(p)),
        table(&|j| centre(j).powf(p)),
        table(&|j| centre(j).recip()),
    ]
}

fearless_simd::kernel!(
    /// The entries that the low four bits of each index pick.
    #[inline(always)]
    fn look_up(simd: Avx512, table: &[Lanes; 2], index: u64x8<Avx512>) -> f64x8<Avx512> {
        let (low, high) =
            (f64x8::load_array_ref(simd, &table[0]), f64x8::load_array_ref(simd, &table[1]));
        _mm512_permutex2var_pd(low.into(), index.into(), high.into()).simd_into(simd)
    }
);

/// [cᵖ, t], or `None` on other instructions.
#[inline(always)]
pub(super) fn reduce<V: Vector>(
    [high, low, centre, inverse]: &[[Lanes; 2]; 4],
    x: V,
) -> Option<[V; 2]> {
    let token = x.token();
    let simd = token.level().as_avx512()?;
    if V::LEN != LANES {
        return None;
    }
    let bits = f64x8::from_slice(simd, x.as_slice()).abs().max(LEAST).to_bits();
    let mantissa = f64x8::from_bits((bits & MANTISSA) | 1.0_f64.to_bits());
    let t = mantissa.mul_sub(look_up(simd, inverse, bits >> SHIFT), 1.0);
    let scale = look_up(simd, high, bits >> (SHIFT + 8))
        * look_up(simd, low, bits >> (SHIFT + 4))
        * look_up(simd, centre, bits >> SHIFT);
    Some([V::from_slice(token, scale.as_slice()), V::from_slice(token, t.as_slice())])
}
