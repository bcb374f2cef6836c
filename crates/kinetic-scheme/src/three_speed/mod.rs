//! The kinetic scheme with three particle speeds, −λ, 0 and λ.
//!
//! ```text
//! face     i             i+1
//!          │──▶ wr  wl ◀──│        wr = Q*_i − Q_i      wl = Q*_{i+1} − Q_i
//!          │    cell i    │        ν  = λ Δt/h
//! ```
//!
//! With P and M the limited half slopes that a cell sends to its right and to its left:
//!
//! ```text
//! R = wr_i + P_i − P_{i−1}          P_i = (1 − ν) MC(wr_i, wr_{i+1}) / 2
//! L = wl_{i+1} + M_i − M_{i+1}      M_i = (1 − ν) MC(wl_i, wl_{i+1}) / 2
//! A += Δt/h (R − L)                 Q += ν (R + L)
//! ```
//!
//! Each wave takes the ν of the cell that it leaves, which keeps the limiter's bounds where cells
//! differ. The limiter does not act at an end, at a cavity or beside one.

use kinepipe_model::Stretch;
use kinepipe_model::real::{LANES, Real};

use crate::finite_volume::cells::Lanes;
use crate::finite_volume::faces::waves;
use crate::finite_volume::update::{Sweep, Update, half_slope};
use crate::seam::Options;

/// Beyond this ratio of impedances a junction reflects more than it passes, and the limiter stops.
const ALIKE: f64 = 3.0;

/// The three-speed scheme.
#[derive(Debug, Clone, Copy)]
pub struct ThreeSpeed;

/// What some cells take in and send on.
#[derive(Clone, Copy)]
struct Slopes<R> {
    /// wr at the left face, and wl at the right one.
    entering: [R; 2],
    p: R,
    m: R,
    /// Δt/hS and ν.
    uptake: R,
    courant: R,
}

impl Update for ThreeSpeed {
    fn particle_speed(wave_speed: f64, margin: f64) -> f64 {
        wave_speed + margin
    }

    fn lead(margin: f64) -> f64 {
        margin
    }

    fn are_alike([a, b]: [Stretch; 2]) -> bool {
        let ratio = a.wave_speed * b.area / (b.wave_speed * a.area);
        ratio.max(ratio.recip()) <= ALIKE
    }

    fn order(options: &Options) -> u8 {
        options.order.unwrap_or(2)
    }

    #[inline(always)]
    fn update<R: Real<Element = f64>>(zero: R, sweep: Sweep, first: usize, new: [&mut [Lanes]; 2]) {
        let ([new_compression, new_discharge], start) = (new, first * LANES);
        let (mut previous, mut own) =
            (slopes(zero, sweep, start - R::WIDTH).p, slopes(zero, sweep, start));
        for (block, new) in new_compression.iter_mut().zip(new_discharge).enumerate() {
            for lane in (0..LANES).step_by(R::WIDTH) {
                let slot = start + block * LANES + lane;
                let next = slopes(zero, sweep, slot + R::WIDTH);
                let right = own.entering[0] + own.p - own.p.before(previous);
                let left = own.entering[1] + own.m - own.m.after(next.m);
                let [compression, discharge] = sweep.cells.state(zero, slot);
                own.uptake.mul_add(right - left, compression).store(new.0, lane);
                own.courant.mul_add(right + left, discharge).store(new.1, lane);
                (previous, own) = (own.p, next);
            }
        }
    }
}

#[inline(always)]
fn slopes<R: Real<Element = f64>>(zero: R, sweep: Sweep, slot: usize) -> Slopes<R> {
    let (shape, lane) = sweep.cells.at(slot);
    let ratio = zero.load(&shape.inverse_length, lane) * sweep.time_step;
    let courant = (zero.load(&shape.wave_speed, lane) + sweep.cells.lead) * ratio;
    let ([wl, wr, kind], next) =
        (waves(zero, sweep.faces, slot), waves(zero, sweep.faces, slot + R::WIDTH));
    let (wl_right, wr_right, kind_right) =
        (wl.after(next[0]), wr.after(next[1]), kind.after(next[2]));

    // A face is smooth if it joins two cells, and neither of its neighbours holds a cavity.
    let kind_before = kind.before(waves(zero, sweep.faces, slot - R::WIDTH)[2]);
    let kind_beyond =
        kind_right.after(next[2].after(waves(zero, sweep.faces, slot + 2 * R::WIDTH)[2]));
    let smooth_left = kind.min(kind_before.min(kind_right) + 1.0);
    let smooth_right = kind_right.min(kind.min(kind_beyond) + 1.0);
    let weight = if sweep.second_order { -courant + 1.0 } else { zero };
    Slopes {
        entering: [wr, wl_right],
        p: zero.if_below(smooth_right, weight * half_slope(wr, wr_right), zero),
        m: zero.if_below(smooth_left, weight * half_slope(wl, wl_right), zero),
        uptake: zero.load(&shape.inverse_area, lane) * ratio,
        courant,
    }
}
