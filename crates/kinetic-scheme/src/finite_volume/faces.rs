//! The first half of a step: the head and the discharge at every face, its cavity and its envelope.

use kinepipe_model::real::{LANES, Real};

use super::cells::{Cells, Lanes};
use crate::cavities::Cavities;
use crate::envelope::{Extremes, Moments, widen};

/// [`Faces::kind`] of a face between two cells, of one at an end, and of one with a cavity.
pub(crate) const JOINED: f64 = 1.0;
pub(crate) const END: f64 = 0.0;
const PARTED: f64 = -1.0;

/// The solution at eight faces.
#[derive(Debug, Clone, Copy, Default)]
#[repr(C, align(64))]
pub(crate) struct Faces {
    /// wl = Q* − Q_l and wr = Q* − Q_r, the waves into the cells on the left and on the right.
    pub waves: [Lanes; 2],
    /// Positive between two cells, zero at an end, and negative where a cavity parts two cells.
    pub kind: Lanes,
    /// H*, above the face.
    pub head: Lanes,
    /// Q*; at a cavity, the mean of its two sides.
    pub discharge: Lanes,
}

pub(crate) type Columns<'a> = (
    (&'a mut [Faces], (&'a mut [f64], &'a mut [Cavities])),
    (&'a mut [Extremes<f64>], &'a mut [Moments<f64>]),
);

/// Solves the two relations that meet at each face from block `first` on, and returns the highest
/// velocity head:
///
/// ```text
/// Q* = [z⁺_l Q_l + z⁻_r Q_r + H_l − H_r − hf_l − hf_r] / (z⁺_l + z⁻_r)
/// ```
#[inline(always)]
pub(crate) fn solve<R: Real<Element = f64>>(
    zero: R,
    cells: &Cells,
    first: usize,
    ((faces, (triggers, cavities)), (extremes, moments)): Columns,
    [time, time_step]: [f64; 2],
) -> f64 {
    let (mut previous, mut highest) = (cells.relations(zero, first * LANES - R::WIDTH), zero);
    for (block, faces) in faces.iter_mut().enumerate() {
        for lane in (0..LANES).step_by(R::WIDTH) {
            let slot = (first + block) * LANES + lane;
            let right = cells.relations(zero, slot);
            let (z_l, z_r) = (right.impedance[1].before(previous.impedance[1]), right.impedance[0]);
            let head_l = right.head[1].before(previous.head[1]);
            let jump = right.discharge - right.discharge.before(previous.discharge);
            previous = right;

            let mut wl = z_r.mul_add(jump, head_l - right.head[0]) / (z_l + z_r);
            let (mut wr, mut head) = (wl - jump, (-z_l).mul_add(wl, head_l));
            let mut discharge = right.discharge + wr;
            if head.any_below(zero.splat(triggers[block])) {
                let (y_l, y_r) = (zero.splat(1.0) / z_l, zero.splat(1.0) / z_r);
                let [lift, volumes] =
                    cavities[block].lift(lane, head, (y_l + y_r) * time_step, time);
                triggers[block] = cavities[block].trigger();
                (wl, wr, head) = (wl - y_l * lift, wr + y_r * lift, head + lift);
                discharge = discharge + (y_r - y_l) * lift * 0.5;
                let whole = zero.load(&faces.kind, lane).abs();
                zero.if_below(volumes, zero.splat(PARTED), whole).store(&mut faces.kind, lane);
            }
            wl.store(&mut faces.waves[0], lane);
            wr.store(&mut faces.waves[1], lane);
            head.store(&mut faces.head, lane);
            discharge.store(&mut faces.discharge, lane);

            let velocity_head =
                discharge * discharge * zero.load(&cells.at(slot).0.face_kinetic, lane);
            highest = velocity_head.max(highest);
            widen((&mut extremes[block], &mut moments[block]), lane, [head, velocity_head], time);
        }
    }
    highest.highest()
}

/// The [wl, wr, kind] of the faces from `slot` on.
#[inline(always)]
pub(crate) fn waves<R: Real<Element = f64>>(zero: R, faces: &[Faces], slot: usize) -> [R; 3] {
    let (Faces { waves: [wl, wr], kind, .. }, lane) = (&faces[slot / LANES], slot % LANES);
    [zero.load(wl, lane), zero.load(wr, lane), zero.load(kind, lane)]
}
