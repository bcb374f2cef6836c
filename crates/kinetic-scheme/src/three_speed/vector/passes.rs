//! A step as separate sweeps, between which cavities can act.

use fearless_simd::f64x8;
use fearless_simd::prelude::*;

use super::extremes::{Extremes, above, below, open};
use super::stages::{Divided, Intake, Solved, given, load, state};
use crate::block::{Block, Faces, Relations, TILE_BLOCKS};
use crate::envelope::{EnvelopeBlock, Reach};
use crate::scheme::View;
use crate::shape::Geometry;

#[inline(always)]
pub(super) fn solve_faces<S: Simd, const BUNDLED: bool, const POWER: bool>(
    simd: S,
    View { cells, geometry, losses, power, .. }: View,
    relations: &mut Relations,
    faces: &mut Faces,
) {
    let count = geometry.blocks();
    let mut next = Divided::new::<POWER>(state(simd, &cells[0]), geometry.shape(0), power);
    let mut previous = [f64x8::splat(simd, 0.0); 3];
    for index in 0..count {
        let (divided, ahead) = (next, (index + 1).min(count - 1));
        next = Divided::new::<POWER>(state(simd, &cells[ahead]), geometry.shape(ahead), power);
        let (q, given) = (load(simd, &cells[index].discharge), given(simd, losses, index));
        let related = divided.relate::<POWER>(q, geometry.shape(index), power.exponent, given);
        // The update needs no head, and a cavity only the impedances.
        relations.impedance[0].0[index] = related.impedance[0].to_array();
        relations.impedance[1].0[index] = related.impedance[1].to_array();

        previous = if index == 0 { related.stand_in(q) } else { previous };
        let solved = Solved::between::<BUNDLED>(previous, &related, q);
        let [wl, wr] = solved.waves();
        (faces.left_wave.0[index], faces.right_wave.0[index]) = (wl.to_array(), wr.to_array());
        faces.discharge.0[index] = (q + wr).to_array();
        faces.head.0[index] = solved.head().to_array();
        previous = related.rightward(q);
    }
}

#[inline(always)]
pub(super) fn widen<S: Simd>(
    simd: S,
    envelopes: &mut [EnvelopeBlock],
    geometry: &Geometry,
    faces: &Faces,
) -> Reach {
    let (mut extremes, mut highest) = (Extremes::new(simd), f64x8::splat(simd, 0.0));
    for (index, envelope) in envelopes.iter_mut().enumerate().take(TILE_BLOCKS) {
        let (head, q) = (load(simd, &faces.head.0[index]), load(simd, &faces.discharge.0[index]));
        let kinetic = q * q * load(simd, &geometry.shape(index).face_kinetic);
        let (values, levels) = ([head, head - kinetic], &geometry.face_levels[index]);
        let (over, under, open) =
            (above(envelope, values), below(envelope, values), open(simd, envelope));
        highest = open.select(kinetic.max(highest), highest);
        extremes.raise(envelope, values, over, levels, 0.0);
        extremes.lower(envelope, values, under, levels, 0.0);
    }
    extremes.reach(highest)
}

#[inline(always)]
pub(super) fn update<S: Simd, const BUNDLED: bool>(
    simd: S,
    cells: &mut [Block],
    geometry: &Geometry,
    faces: &Faces,
) {
    let (mut intake, count) = (Intake::none(simd), cells.len().min(TILE_BLOCKS));
    for index in 0..=count {
        let mut next = Intake::none(simd);
        if index < count {
            let (wl, wr) = (&faces.left_wave.0, &faces.right_wave.0);
            let waves = [
                [load(simd, &wl[index]), load(simd, &wr[index])],
                [load(simd, &wl[index + 1]), load(simd, &wr[index + 1])],
            ];
            let smooth = faces.smooth.around(index, BUNDLED);
            next = intake.next::<BUNDLED>(geometry.shape(index), waves, smooth);
        }
        if let Some(block) = cells.get_mut(index.wrapping_sub(1)) {
            *block = intake.absorb::<BUNDLED>(&next, block, geometry.shape(index - 1));
        }
        intake = next;
    }
}
