//! The stages of a step on one block. Relating comes in two halves, so that a sweep can do other
//! work while the divider runs.
//!
//! `BUNDLED` says where a cell's neighbours are: in the same lane of the blocks on either side, or
//! else in the lanes on either side.

use fearless_simd::prelude::*;
use fearless_simd::{f64x8, mask64x8};

use super::Power;
use crate::block::{Block, LANES, Lanes, Losses};
use crate::shape::Shape;

#[inline(always)]
pub(super) fn load<S: Simd>(simd: S, lanes: &Lanes) -> f64x8<S> {
    f64x8::load_array_ref(simd, lanes)
}

#[inline(always)]
pub(super) fn mask<S: Simd>(simd: S, bits: u8) -> mask64x8<S> {
    mask64x8::from_bitmask(simd, bits.into())
}

/// Each lane's left neighbour.
#[inline(always)]
fn before<S: Simd, const BUNDLED: bool>(previous: f64x8<S>, current: f64x8<S>) -> f64x8<S> {
    if BUNDLED { previous } else { previous.slide::<{ LANES - 1 }>(current) }
}

/// Each lane's right neighbour.
#[inline(always)]
fn after<S: Simd, const BUNDLED: bool>(current: f64x8<S>, next: f64x8<S>) -> f64x8<S> {
    if BUNDLED { next } else { current.slide::<1>(next) }
}

/// The loss and the damping that laws gave for a block.
#[inline(always)]
pub(super) fn given<S: Simd>(
    simd: S,
    losses: Option<&Losses>,
    block: usize,
) -> Option<[f64x8<S>; 2]> {
    let losses = losses?;
    Some([load(simd, &losses.loss.0[block]), load(simd, &losses.damping.0[block])])
}

/// A block's state on its way to becoming relations.
#[derive(Clone, Copy)]
pub(super) struct Divided<S: Simd> {
    /// e/(2 + e), where e = A/S − 1.
    s: f64x8<S>,
    inverse_wet_area: f64x8<S>,
    /// |Q|^(n − 1).
    power: f64x8<S>,
}

impl<S: Simd> Divided<S> {
    #[inline(always)]
    pub fn none(simd: S) -> Self {
        let zero = f64x8::splat(simd, 0.0);
        Self { s: zero, inverse_wet_area: zero, power: zero }
    }

    /// `POWER` says whether some friction is not quadratic.
    #[inline(always)]
    pub fn new<const POWER: bool>([e, q]: [f64x8<S>; 2], shape: &Shape, power: &Power) -> Self {
        let simd = e.token();
        Self {
            s: e / (e + 2.0),
            inverse_wet_area: load(simd, &shape.inverse_area) / (e + 1.0),
            power: if POWER { power.of(simd, q.abs()) } else { f64x8::splat(simd, 0.0) },
        }
    }

    /// `exponent` is n, and `given` a law's loss and damping.
    #[inline(always)]
    pub fn relate<const POWER: bool>(
        &self,
        q: f64x8<S>,
        shape: &Shape,
        exponent: f64,
        given: Option<[f64x8<S>; 2]>,
    ) -> Related<S> {
        let (Self { s, inverse_wet_area, power }, simd) = (*self, q.token());
        let mut resistance = load(simd, &shape.quadratic) * q.abs();
        let mut damping = resistance + resistance;
        if POWER {
            let power = load(simd, &shape.power) * power;
            resistance += power;
            damping = power.mul_add(exponent, damping);
        }
        let mut fall = resistance.mul_add(q, load(simd, &shape.tilt));
        if let Some(given) = given {
            (fall, damping) = (fall + given[0], damping + given[1]);
        }

        // ln(1 + e) = 2 atanh s, to rounding for e below 0.05.
        let (s2, u) = (s * s, q * inverse_wet_area);
        let series = s2.mul_add(2.0 / 7.0, 2.0 / 5.0).mul_add(s2, 2.0 / 3.0).mul_add(s2, 2.0);
        let rest = (u * 0.5).mul_add(u, load(simd, &shape.level));
        let head = (load(simd, &shape.stiffness) * s).mul_add(series, rest);
        let z = load(simd, &shape.speed).mul_add(inverse_wet_area, damping).max(damping + damping);
        Related {
            head: [head + fall, head - fall],
            impedance: [(-u).mul_add(inverse_wet_area, z), u.mul_add(inverse_wet_area, z)],
        }
    }
}

/// A block's [left, right] relations.
#[derive(Clone, Copy)]
pub(super) struct Related<S: Simd> {
    pub head: [f64x8<S>; 2],
    pub impedance: [f64x8<S>; 2],
}

impl<S: Simd> Related<S> {
    #[inline(always)]
    pub fn none(simd: S) -> Self {
        let zero = f64x8::splat(simd, 0.0);
        Self { head: [zero; 2], impedance: [zero; 2] }
    }

    /// z⁺, Q and head: what the block shows the faces on its right.
    #[inline(always)]
    pub fn rightward(&self, q: f64x8<S>) -> [f64x8<S>; 3] {
        [self.impedance[1], q, self.head[1]]
    }

    /// The same for a harmless block before a tile's first; what it spoils stays in the halo.
    #[inline(always)]
    pub fn stand_in(&self, q: f64x8<S>) -> [f64x8<S>; 3] {
        [self.impedance[0].reverse(), q.reverse(), self.head[0].reverse()]
    }
}

/// The solution at a block's faces.
#[derive(Clone, Copy)]
pub(super) struct Solved<S: Simd> {
    z_l: f64x8<S>,
    head_l: f64x8<S>,
    jump: f64x8<S>,
    wl: f64x8<S>,
}

impl<S: Simd> Solved<S> {
    #[inline(always)]
    pub fn none(simd: S) -> Self {
        let zero = f64x8::splat(simd, 0.0);
        Self { z_l: zero, head_l: zero, jump: zero, wl: zero }
    }

    /// Solves the faces of a block, from what the one before it shows [`Related::rightward`].
    #[inline(always)]
    pub fn between<const BUNDLED: bool>(
        [z, q, head]: [f64x8<S>; 3],
        own: &Related<S>,
        q_r: f64x8<S>,
    ) -> Self {
        let (z_l, z_r) = (before::<S, BUNDLED>(z, own.impedance[1]), own.impedance[0]);
        let head_l = before::<S, BUNDLED>(head, own.head[1]);
        let jump = q_r - before::<S, BUNDLED>(q, q_r);
        Self { z_l, head_l, jump, wl: z_r.mul_add(jump, head_l - own.head[0]) / (z_l + z_r) }
    }

    /// [wl, wr].
    #[inline(always)]
    pub fn waves(&self) -> [f64x8<S>; 2] {
        [self.wl, self.wl - self.jump]
    }

    #[inline(always)]
    pub fn head(&self) -> f64x8<S> {
        (-self.z_l).mul_add(self.wl, self.head_l)
    }
}

/// Half the monotonised central limiter.
#[inline(always)]
fn half_slope<S: Simd>(a: f64x8<S>, b: f64x8<S>) -> f64x8<S> {
    ((a + b) * 0.25).min(a.min(b).max(0.0)).max(a.max(b).min(0.0))
}

/// The waves that a block takes in. With P and M the limited half slopes that a cell sends right
/// and left, they are R = wr + P − P_left and L = wl + M − M_right.
#[derive(Clone, Copy)]
pub(super) struct Intake<S: Simd> {
    p: f64x8<S>,
    m: f64x8<S>,
    /// R.
    right: f64x8<S>,
    /// L + M_right: the rest waits for the next block.
    left: f64x8<S>,
}

impl<S: Simd> Intake<S> {
    #[inline(always)]
    pub fn none(simd: S) -> Self {
        let zero = f64x8::splat(simd, 0.0);
        Self { p: zero, m: zero, right: zero, left: zero }
    }

    /// That of the next block, from [wl, wr] at its faces and at those of the one after it.
    /// The limiter acts at those of its [left, right] faces that are `smooth`.
    #[inline(always)]
    pub fn next<const BUNDLED: bool>(
        &self,
        shape: &Shape,
        [[wl, wr], beyond]: [[f64x8<S>; 2]; 2],
        smooth: [u8; 2],
    ) -> Self {
        let simd = wl.token();
        let (wl_after, wr_after) =
            (after::<S, BUNDLED>(wl, beyond[0]), after::<S, BUNDLED>(wr, beyond[1]));
        let (weight, zero) = (load(simd, &shape.weight), f64x8::splat(simd, 0.0));
        let m = mask(simd, smooth[0]).select(weight * half_slope(wl, wl_after), zero);
        let p = mask(simd, smooth[1]).select(weight * half_slope(wr, wr_after), zero);
        Self { p, m, right: wr + p - before::<S, BUNDLED>(self.p, p), left: wl_after + m }
    }

    /// The block after the step, once the next one's intake is known:
    /// A += Δt/h (R − L) and Q += ν (R + L).
    #[inline(always)]
    pub fn absorb<const BUNDLED: bool>(&self, next: &Self, block: &Block, shape: &Shape) -> Block {
        let (right, left) = (self.right, self.left - after::<S, BUNDLED>(self.m, next.m));
        let (simd, [e, q]) = (right.token(), state(right.token(), block));
        Block {
            compression: load(simd, &shape.uptake).mul_add(right - left, e).to_array(),
            discharge: load(simd, &shape.courant).mul_add(right + left, q).to_array(),
        }
    }
}

/// [A/S − 1, Q].
#[inline(always)]
pub(super) fn state<S: Simd>(simd: S, block: &Block) -> [f64x8<S>; 2] {
    [load(simd, &block.compression), load(simd, &block.discharge)]
}
