//! The stages of a step on one span. Relating comes in two halves, so that a sweep can do other
//! work while the divider runs.
//!
//! `BUNDLED` says where a cell's neighbours are: in the same lane of the blocks on either side, or
//! else in the lanes on either side.

use super::Power;
use super::span::{Span, Vector};
use crate::block::{Block, Lanes, Losses};
use crate::shape::Shape;

/// Each lane's left neighbour.
#[inline(always)]
fn before<V: Vector, const BUNDLED: bool>(previous: V, current: V) -> V {
    if BUNDLED { previous } else { current.before(previous) }
}

/// Each lane's right neighbour.
#[inline(always)]
pub(super) fn after<V: Vector, const BUNDLED: bool>(current: V, next: V) -> V {
    if BUNDLED { next } else { current.slide::<1>(next) }
}

/// The loss and the damping that laws gave for a span.
#[inline(always)]
pub(super) fn given<V: Vector>(span: Span<V>, losses: Option<&Losses>) -> Option<[V; 2]> {
    let losses = losses?;
    Some([span.read(&losses.loss, 0), span.read(&losses.damping, 0)])
}

/// A span's state on its way to becoming relations.
#[derive(Clone, Copy)]
pub(super) struct Divided<V> {
    /// e/(2 + e), where e = A/S − 1.
    s: V,
    inverse_wet_area: V,
    /// |Q|^(n − 1).
    pub power: V,
}

impl<V: Vector> Divided<V> {
    #[inline(always)]
    pub fn none(zero: V) -> Self {
        Self { s: zero, inverse_wet_area: zero, power: zero }
    }

    /// `POWER` says whether some friction is not quadratic.
    #[inline(always)]
    pub fn new<const POWER: bool>(
        span: Span<V>,
        cells: &Block,
        shape: &Shape,
        power: &Power,
    ) -> Self {
        let e = span.load(&cells.compression);
        Self {
            s: e / (e + 2.0),
            inverse_wet_area: span.load(&shape.inverse_area) / (e + 1.0),
            power: if POWER { power.of_span(span, &cells.discharge) } else { span.splat(0.0) },
        }
    }

    #[inline(always)]
    pub fn store(&self, span: Span<V>, [s, inverse_wet_area, power]: &mut [Lanes; 3]) {
        span.store(s, self.s);
        span.store(inverse_wet_area, self.inverse_wet_area);
        span.store(power, self.power);
    }

    #[inline(always)]
    pub fn load(span: Span<V>, [s, inverse_wet_area, power]: &[Lanes; 3]) -> Self {
        Self {
            s: span.load(s),
            inverse_wet_area: span.load(inverse_wet_area),
            power: span.load(power),
        }
    }

    /// `given` is a law's loss and damping.
    #[inline(always)]
    pub fn relate<const POWER: bool>(
        &self,
        span: Span<V>,
        q: V,
        shape: &Shape,
        power: &Power,
        given: Option<[V; 2]>,
    ) -> Related<V> {
        let Self { s, inverse_wet_area, .. } = *self;
        let mut resistance = span.load(&shape.quadratic) * q.abs();
        let mut damping = resistance + resistance;
        if POWER {
            let term = span.load(&shape.power) * self.power;
            resistance += term;
            damping = term.mul_add(span.load(&power.exponents), damping);
        }
        let mut fall = resistance.mul_add(q, span.load(&shape.tilt));
        if let Some(given) = given {
            (fall, damping) = (fall + given[0], damping + given[1]);
        }

        // ln(1 + e) = 2 atanh s, to rounding for e below 0.05.
        let (s2, u) = (s * s, q * inverse_wet_area);
        let series = s2.mul_add(2.0 / 7.0, 2.0 / 5.0).mul_add(s2, 2.0 / 3.0).mul_add(s2, 2.0);
        let rest = (u * 0.5).mul_add(u, span.load(&shape.level));
        let head = (span.load(&shape.stiffness) * s).mul_add(series, rest);
        let z = span.load(&shape.speed).mul_add(inverse_wet_area, damping).max(damping + damping);
        Related {
            head: [head + fall, head - fall],
            impedance: [(-u).mul_add(inverse_wet_area, z), u.mul_add(inverse_wet_area, z)],
        }
    }
}

/// A span's [left, right] relations.
#[derive(Clone, Copy)]
pub(super) struct Related<V> {
    pub head: [V; 2],
    pub impedance: [V; 2],
}

impl<V: Vector> Related<V> {
    #[inline(always)]
    pub fn none(zero: V) -> Self {
        Self { head: [zero; 2], impedance: [zero; 2] }
    }

    /// z⁺, Q and head: what the span shows the faces on its right.
    #[inline(always)]
    pub fn rightward(&self, q: V) -> [V; 3] {
        [self.impedance[1], q, self.head[1]]
    }

    /// The same for a harmless span before a tile's first; what it spoils stays in the halo.
    #[inline(always)]
    pub fn stand_in(&self, q: V) -> [V; 3] {
        [self.impedance[0].reverse(), q.reverse(), self.head[0].reverse()]
    }
}

/// The solution at a span's faces.
#[derive(Clone, Copy)]
pub(super) struct Solved<V> {
    z_l: V,
    head_l: V,
    jump: V,
    wl: V,
}

impl<V: Vector> Solved<V> {
    #[inline(always)]
    pub fn none(zero: V) -> Self {
        Self { z_l: zero, head_l: zero, jump: zero, wl: zero }
    }

    /// Solves the faces of a span, from what the one before it shows [`Related::rightward`].
    #[inline(always)]
    pub fn between<const BUNDLED: bool>([z, q, head]: [V; 3], own: &Related<V>, q_r: V) -> Self {
        let (z_l, z_r) = (before::<V, BUNDLED>(z, own.impedance[1]), own.impedance[0]);
        let head_l = before::<V, BUNDLED>(head, own.head[1]);
        let jump = q_r - before::<V, BUNDLED>(q, q_r);
        Self { z_l, head_l, jump, wl: z_r.mul_add(jump, head_l - own.head[0]) / (z_l + z_r) }
    }

    /// [wl, wr].
    #[inline(always)]
    pub fn waves(&self) -> [V; 2] {
        [self.wl, self.wl - self.jump]
    }

    #[inline(always)]
    pub fn head(&self) -> V {
        (-self.z_l).mul_add(self.wl, self.head_l)
    }
}

/// Half the monotonised central limiter.
#[inline(always)]
fn half_slope<V: Vector>(a: V, b: V) -> V {
    ((a + b) * 0.25).min(a.min(b).max(0.0)).max(a.max(b).min(0.0))
}

/// The waves that a span takes in. With P and M the limited half slopes that a cell sends right
/// and left, they are R = wr + P − P_left and L = wl + M − M_right.
#[derive(Clone, Copy)]
pub(super) struct Intake<V> {
    p: V,
    m: V,
    /// R.
    right: V,
    /// L + M_right: the rest waits for the next span.
    left: V,
}

impl<V: Vector> Intake<V> {
    #[inline(always)]
    pub fn none(zero: V) -> Self {
        Self { p: zero, m: zero, right: zero, left: zero }
    }

    /// That of the next span, from [wl, wr] at its cells' [left, right] faces.
    /// The limiter acts at those of them that are `smooth`.
    #[inline(always)]
    pub fn next<const BUNDLED: bool>(
        &self,
        span: Span<V>,
        shape: &Shape,
        [[wl, wr], [wl_after, wr_after]]: [[V; 2]; 2],
        smooth: [u8; 2],
    ) -> Self {
        let weight = span.load(&shape.weight);
        let m = span.keep(smooth[0], weight * half_slope(wl, wl_after));
        let p = span.keep(smooth[1], weight * half_slope(wr, wr_after));
        Self { p, m, right: wr + p - before::<V, BUNDLED>(self.p, p), left: wl_after + m }
    }

    /// The span's [A/S − 1, Q] after the step, once the next one's intake is known:
    /// A += Δt/h (R − L) and Q += ν (R + L).
    #[inline(always)]
    pub fn absorb<const BUNDLED: bool>(
        &self,
        next: &Self,
        span: Span<V>,
        cells: &Block,
        shape: &Shape,
    ) -> [V; 2] {
        let (right, left) = (self.right, self.left - after::<V, BUNDLED>(self.m, next.m));
        [
            span.load(&shape.uptake).mul_add(right - left, span.load(&cells.compression)),
            span.load(&shape.courant).mul_add(right + left, span.load(&cells.discharge)),
        ]
    }
}

#[inline(always)]
pub(super) fn store_state<V: Vector>(
    span: Span<V>,
    cells: &mut Block,
    [compression, discharge]: [V; 2],
) {
    span.store(&mut cells.compression, compression);
    span.store(&mut cells.discharge, discharge);
}
