//! Numbers that come one at a time or eight at a time, so that a kernel is written once.
//!
//! Single precision never fuses a product with a sum, so it gives the same bits at either width
//! and on every processor.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2};
use std::ops::{Add, Div, Mul, Neg, Sub};

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, f64x8};

/// The numbers in a vector.
pub const LANES: usize = 8;

/// The four operations, with a right-hand side of type `T`.
pub trait Arithmetic<T>:
    Add<T, Output = Self> + Sub<T, Output = Self> + Mul<T, Output = Self> + Div<T, Output = Self>
where
    Self: Sized,
{
}

impl<R, T> Arithmetic<T> for R where
    R: Add<T, Output = R> + Sub<T, Output = R> + Mul<T, Output = R> + Div<T, Output = R>
{
}

/// [`WIDTH`](Self::WIDTH) numbers. Methods that make one take `self` only to know the instructions.
pub trait Real: Copy + Neg<Output = Self> + Arithmetic<Self> + Arithmetic<f64> {
    /// How one number is stored.
    type Element: Copy + Into<f64>;
    /// How many.
    const WIDTH: usize;

    /// The same number in every lane.
    fn splat(self, value: f64) -> Self;
    /// The same, from a stored number.
    fn broadcast(self, value: Self::Element) -> Self;
    /// One stored number for each part of a [`Pair`].
    #[inline(always)]
    fn spread(self, values: &[Self::Element]) -> Self {
        self.broadcast(values[0])
    }
    /// The numbers from `index` on.
    fn load(self, from: &[Self::Element], index: usize) -> Self;
    /// Writes the numbers from `index` on.
    fn store(self, into: &mut [Self::Element], index: usize);
    /// |self|.
    fn abs(self) -> Self;
    /// √self.
    fn sqrt(self) -> Self;
    /// The smaller.
    fn min(self, other: Self) -> Self;
    /// The larger.
    fn max(self, other: Self) -> Self;
    /// self · factor + term.
    fn mul_add(self, factor: Self, term: Self) -> Self;
    /// `then` in the lanes that are below `limit`, and `otherwise` in the rest.
    fn if_below(self, limit: Self, then: Self, otherwise: Self) -> Self;
    /// Whether any lane is below `limit`.
    fn any_below(self, limit: Self) -> bool;
    /// The largest lane.
    fn highest(self) -> f64;
    /// Each lane's left neighbour, given the numbers that come before these.
    fn before(self, previous: Self) -> Self;
    /// Each lane's right neighbour, given the numbers that come after these.
    fn after(self, next: Self) -> Self;
    /// k and m in self = 2ᵏ m, with m between √½ and √2. Self must be positive and of normal size.
    fn octave(self) -> (Self, Self);
    /// The nearest integer n, and 2ⁿ.
    fn nearest_octave(self) -> (Self, Self);

    /// log₂, within 1e-13 in double precision and 4e-6 in single.
    #[inline(always)]
    fn log2(self) -> Self {
        let (k, m) = self.octave();
        if size_of::<Self::Element>() == 4 {
            // Fitted at Chebyshev's points.
            let terms = [1.4427018, -0.7212085, 0.4797939, -0.3664133, 0.3184071, -0.2068581];
            return (m - 1.0).mul_add(polynomial(m - 1.0, terms), k);
        }
        twice_atanh::<_, 8>((m - 1.0) / (m + 1.0)).mul_add(self.splat(1.0 / LN_2), k)
    }

    /// 2 to this power, as closely, for a result of normal size.
    #[inline(always)]
    fn exp2(self) -> Self {
        let (n, power) = self.nearest_octave();
        if size_of::<Self::Element>() == 4 {
            return power * polynomial(self - n, [1.0, 0.693121, 0.2402211, 0.055922, 0.009676]);
        }
        power * polynomial((self - n) * LN_2, const { inverse_factorials::<12>(0) })
    }

    /// |self| to a power between 0 and 1.
    #[inline(always)]
    fn abs_pow(self, exponent: Self) -> Self {
        (self.abs().max(self.splat(1e-20)).log2() * exponent).exp2()
    }

    /// ln(1 + self).
    #[inline(always)]
    fn ln_1p(self) -> Self {
        let near = twice_atanh::<_, 4>(self / (self + 2.0));
        let limit = self.splat(SERIES_RANGE);
        if !limit.any_below(self.abs()) {
            return near;
        }
        limit.if_below(self.abs(), (self + 1.0).max(self.splat(1e-20)).log2() * LN_2, near)
    }

    /// exp(self) − 1.
    #[inline(always)]
    fn exp_m1(self) -> Self {
        let near = self * polynomial(self, const { inverse_factorials::<8>(1) });
        let limit = self.splat(SERIES_RANGE);
        if !limit.any_below(self.abs()) {
            return near;
        }
        limit.if_below(self.abs(), (self / LN_2).exp2() - 1.0, near)
    }
}

/// Within this of zero, the short series of ln(1 + x) and exp(x) − 1 are right to rounding.
const SERIES_RANGE: f64 = 0.04;

/// Double precision, with the single precision of the same width.
pub trait Double: Real<Element = f64> {
    /// That single precision.
    type Single: Real<Element = f32>;
    /// Rounds to it.
    fn narrow(self) -> Self::Single;
    /// Comes back from it.
    fn widen(self, single: Self::Single) -> Self;
}

/// Horner's rule on pairs of terms, which halves its chain of dependent operations.
#[inline(always)]
pub(crate) fn polynomial<R: Real, const N: usize>(x: R, terms: [f64; N]) -> R {
    let (square, mut sum) = (x * x, x.splat(terms[N - 1]));
    for pair in (0..N / 2).rev() {
        let own = x.mul_add(x.splat(terms[2 * pair + 1]), x.splat(terms[2 * pair]));
        sum = if 2 * pair + 2 == N { own } else { sum.mul_add(square, own) };
    }
    sum
}

/// ln((1 + s)/(1 − s)), by N terms of its series.
#[inline(always)]
fn twice_atanh<R: Real, const N: usize>(s: R) -> R {
    let terms = const {
        let (mut terms, mut index) = ([0.0; N], 0);
        while index < N {
            terms[index] = 2.0 / (2 * index + 1) as f64;
            index += 1;
        }
        terms
    };
    s * polynomial(s * s, terms)
}

/// 1/k!, from k = `first` on, which is 0 or 1.
const fn inverse_factorials<const N: usize>(first: usize) -> [f64; N] {
    let (mut terms, mut index) = ([1.0; N], 1);
    while index < N {
        terms[index] = terms[index - 1] / (index + first) as f64;
        index += 1;
    }
    terms
}

/// One number in single precision.
#[derive(Debug, Clone, Copy)]
pub struct Single(f32);

/// Eight numbers in single precision.
#[derive(Clone, Copy)]
pub struct Singles<S: Simd>(f32x8<S>);

/// Eight numbers in double precision.
#[derive(Clone, Copy)]
pub struct Doubles<S: Simd>(f64x8<S>);

impl<S: Simd> Doubles<S> {
    /// Zeros, from which a kernel makes all its other numbers.
    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self(f64x8::splat(simd, 0.0))
    }
}

/// Defines methods that are always inlined, so that they take on their caller's instructions.
macro_rules! inlined {
    ($($(#[$attribute:meta])* fn $name:ident $arguments:tt $(-> $result:ty)? $body:block)*) => {
        $(#[inline(always)] $(#[$attribute])* fn $name $arguments $(-> $result)? $body)*
    };
}

macro_rules! operators {
    ([$($generics:tt)*] $type:ty) => {
        operators!([$($generics)*] $type: Add add);
        operators!([$($generics)*] $type: Sub sub);
        operators!([$($generics)*] $type: Mul mul);
        operators!([$($generics)*] $type: Div div);
        impl<$($generics)*> Neg for $type {
            type Output = Self;
            inlined! { fn neg(self) -> Self { Self(-self.0) } }
        }
    };
    ([$($generics:tt)*] $type:ty: $trait:ident $method:ident) => {
        impl<$($generics)*> $trait for $type {
            type Output = Self;
            inlined! { fn $method(self, other: Self) -> Self { Self(self.0.$method(other.0)) } }
        }
        impl<$($generics)*> $trait<f64> for $type {
            type Output = Self;
            inlined! { fn $method(self, other: f64) -> Self { self.$method(self.splat(other)) } }
        }
    };
}

operators!([] Single);
operators!([S: Simd] Singles<S>);
operators!([S: Simd] Doubles<S>);

/// The two methods that work on bits. A float is made by `$wrap` and opened by `$open`.
macro_rules! octaves {
    ($element:ident, $bits:ty, $inner:ty, $wrap:expr, $open:expr) => {
        inlined! {
            fn octave(self) -> (Self, Self) {
                const DIGITS: u32 = $element::MANTISSA_DIGITS - 1;
                // The low bits of this number hold an integer that is added to it.
                const ROUNDER: $element = ((3 as $bits) << (DIGITS - 1)) as $element;
                let low = (FRAC_1_SQRT_2 as $element).to_bits();
                let bits = $open(self).to_bits() + ((1.0 as $element).to_bits() - low);
                let k = $wrap(<$inner>::from_bits((bits >> DIGITS) | ROUNDER.to_bits()));
                let m = $wrap(<$inner>::from_bits((bits & (((1 as $bits) << DIGITS) - 1)) + low));
                (k - (f64::from(ROUNDER) + f64::from($element::MAX_EXP - 1)), m)
            }
            fn nearest_octave(self) -> (Self, Self) {
                const DIGITS: u32 = $element::MANTISSA_DIGITS - 1;
                let rounder = (3_u64 << (DIGITS - 1)) as f64 + f64::from($element::MAX_EXP - 1);
                let biased = self + rounder;
                (biased - rounder, $wrap(<$inner>::from_bits($open(biased).to_bits() << DIGITS)))
            }
        }
    };
}

macro_rules! one_lane {
    ($type:ty, $element:ident, $bits:ty, $wrap:expr, $open:expr) => {
        impl Real for $type {
            type Element = $element;
            const WIDTH: usize = 1;
            octaves!($element, $bits, $element, $wrap, $open);
            inlined! {
                fn splat(self, value: f64) -> Self { $wrap(value as $element) }
                fn broadcast(self, value: $element) -> Self { $wrap(value) }
                fn load(self, from: &[$element], index: usize) -> Self { $wrap(from[index]) }
                fn store(self, into: &mut [$element], index: usize) { into[index] = $open(self) }
                fn abs(self) -> Self { $wrap($element::abs($open(self))) }
                fn sqrt(self) -> Self { $wrap($element::sqrt($open(self))) }
                fn min(self, other: Self) -> Self { self.if_below(other, self, other) }
                fn max(self, other: Self) -> Self { other.if_below(self, self, other) }
                fn mul_add(self, factor: Self, term: Self) -> Self { self * factor + term }
                fn if_below(self, limit: Self, then: Self, otherwise: Self) -> Self {
                    if self.any_below(limit) { then } else { otherwise }
                }
                fn any_below(self, limit: Self) -> bool { $open(self) < $open(limit) }
                fn highest(self) -> f64 { $open(self).into() }
                fn before(self, previous: Self) -> Self { previous }
                fn after(self, next: Self) -> Self { next }
            }
        }
    };
}

macro_rules! eight_lanes {
    ($type:ident, $vector:ident, $element:ident, $bits:ty, fused: $fused:expr) => {
        impl<S: Simd> Real for $type<S> {
            type Element = $element;
            const WIDTH: usize = LANES;
            octaves!($element, $bits, $vector<S>, $type, |real: Self| real.0);
            inlined! {
                fn splat(self, value: f64) -> Self { self.broadcast(value as $element) }
                fn broadcast(self, value: $element) -> Self {
                    Self($vector::splat(self.0.token(), value))
                }
                fn load(self, from: &[$element], index: usize) -> Self {
                    Self($vector::from_slice(self.0.token(), &from[index..index + LANES]))
                }
                fn store(self, into: &mut [$element], index: usize) {
                    self.0.store_slice(&mut into[index..index + LANES]);
                }
                fn abs(self) -> Self { Self(self.0.abs()) }
                fn sqrt(self) -> Self { Self(self.0.sqrt()) }
                fn min(self, other: Self) -> Self { Self(self.0.min(other.0)) }
                fn max(self, other: Self) -> Self { Self(self.0.max(other.0)) }
                fn mul_add(self, factor: Self, term: Self) -> Self {
                    if $fused { Self(self.0.mul_add(factor.0, term.0)) } else { self * factor + term }
                }
                fn if_below(self, limit: Self, then: Self, otherwise: Self) -> Self {
                    Self(self.0.simd_lt(limit.0).select(then.0, otherwise.0))
                }
                fn any_below(self, limit: Self) -> bool { self.0.simd_lt(limit.0).any_true() }
                fn highest(self) -> f64 { self.0.reduce_max().into() }
                fn before(self, previous: Self) -> Self { Self(previous.0.slide::<7>(self.0)) }
                fn after(self, next: Self) -> Self { Self(self.0.slide::<1>(next.0)) }
            }
        }
    };
}

one_lane!(f64, f64, u64, f64::from, f64::from);
one_lane!(Single, f32, u32, Single, |real: Single| real.0);
eight_lanes!(Singles, f32x8, f32, u32, fused: false);
eight_lanes!(Doubles, f64x8, f64, u64, fused: true);

/// Two vectors as one. A kernel works on both in turn, so the processor need
/// not wait for the results of either.
#[derive(Clone, Copy)]
pub struct Pair<R>(pub R, pub R);

/// Defines methods that act on both halves of a pair and of their other arguments.
macro_rules! halves {
    ($($name:ident($($argument:ident),*) -> $result:ty),*) => {
        inlined! { $(fn $name(self, $($argument: Self),*) -> $result {
            Pair(self.0.$name($($argument.0),*), self.1.$name($($argument.1),*))
        })* }
    };
}

macro_rules! pair_operators {
    ($($trait:ident $method:ident),*) => {$(
        impl<R: Real> $trait for Pair<R> {
            type Output = Self;
            halves!($method(other) -> Self);
        }
        impl<R: Real> $trait<f64> for Pair<R> {
            type Output = Self;
            inlined! { fn $method(self, other: f64) -> Self { self.$method(self.splat(other)) } }
        }
    )*};
}

pair_operators!(Add add, Sub sub, Mul mul, Div div);

impl<R: Real> Neg for Pair<R> {
    type Output = Self;
    halves!(neg() -> Self);
}

impl<R: Real> Real for Pair<R> {
    type Element = R::Element;
    const WIDTH: usize = 2 * R::WIDTH;
    halves!(abs() -> Self, sqrt() -> Self, min(other) -> Self, max(other) -> Self);
    halves!(mul_add(factor, term) -> Self, if_below(limit, then, otherwise) -> Self);
    inlined! {
        fn splat(self, value: f64) -> Self { Pair(self.0.splat(value), self.1.splat(value)) }
        fn broadcast(self, value: R::Element) -> Self { Pair(self.0.broadcast(value), self.1.broadcast(value)) }
        fn spread(self, values: &[R::Element]) -> Self {
            Pair(self.0.spread(&values[..values.len() / 2]), self.1.spread(&values[values.len() / 2..]))
        }
        fn load(self, from: &[R::Element], index: usize) -> Self {
            Pair(self.0.load(from, index), self.1.load(from, index + R::WIDTH))
        }
        fn store(self, into: &mut [R::Element], index: usize) {
            self.0.store(into, index);
            self.1.store(into, index + R::WIDTH);
        }
        fn any_below(self, limit: Self) -> bool { self.0.any_below(limit.0) | self.1.any_below(limit.1) }
        fn highest(self) -> f64 { self.0.max(self.1).highest() }
        fn before(self, previous: Self) -> Self { Pair(self.0.before(previous.1), self.1.before(self.0)) }
        fn after(self, next: Self) -> Self { Pair(self.0.after(self.1), self.1.after(next.0)) }
        fn octave(self) -> (Self, Self) {
            let (first, second) = (self.0.octave(), self.1.octave());
            (Pair(first.0, second.0), Pair(first.1, second.1))
        }
        fn nearest_octave(self) -> (Self, Self) {
            let (first, second) = (self.0.nearest_octave(), self.1.nearest_octave());
            (Pair(first.0, second.0), Pair(first.1, second.1))
        }
    }
}

impl Double for f64 {
    type Single = Single;
    inlined! {
        fn narrow(self) -> Single { Single(self as f32) }
        fn widen(self, single: Single) -> Self { single.0.into() }
    }
}

impl<S: Simd> Double for Doubles<S> {
    type Single = Singles<S>;
    inlined! {
        fn narrow(self) -> Singles<S> {
            let (low, high) = self.0.split();
            Singles(low.narrow(high))
        }
        fn widen(self, single: Singles<S>) -> Self {
            let (low, high) = single.0.widen();
            Self(low.combine(high))
        }
    }
}

#[doc(hidden)]
pub use fearless_simd::{Level, dispatch};

/// Runs a kernel with `$zero` as eight doubles on this processor's widest instructions, or as one
/// if `$vector` is false. All that the kernel calls must be inlined to use those instructions.
#[macro_export]
macro_rules! with_width {
    ($vector:expr, $zero:ident => $kernel:expr) => {
        if $vector {
            $crate::real::dispatch!($crate::real::Level::new(), simd => {
                let $zero = $crate::real::Doubles::zero(simd);
                $kernel
            })
        } else {
            let $zero = 0.0_f64;
            $kernel
        }
    };
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The power in double and in single precision, the logarithm and the exponential.
    fn functions(vector: bool, x: f64) -> [f64; 4] {
        with_width!(vector, zero => {
            let (x, exponent) = (zero.splat(x), zero.splat(0.852));
            let single = x.narrow().abs_pow(exponent.narrow()).highest();
            let small = x.min(zero.splat(20.0)).max(zero.splat(-0.9));
            let [ln, exp] = [Real::ln_1p(small), Real::exp_m1(small)].map(Real::highest);
            [x.abs_pow(exponent).highest(), single, ln, exp]
        })
    }

    #[test]
    fn both_widths_agree_with_the_standard_library_at_any_size() {
        for x in (0..3000).map(|index| 1e-18 * (-1.023_f64).powi(index)) {
            let (power, small) = (x.abs().powf(0.852), x.clamp(-0.9, 20.0));
            let exact = [power, power, small.ln_1p(), small.exp_m1()];
            let [vector, scalar] = [true, false].map(|vector| functions(vector, x));
            assert_eq!(vector[1], scalar[1]);
            for (which, tolerance) in [2e-13, 1e-5, 1e-12, 1e-12].into_iter().enumerate() {
                for found in [vector[which], scalar[which]] {
                    assert!((found / exact[which] - 1.0).abs() < tolerance, "{which}: {x}");
                }
            }
        }
    }
}
