//! Vapour cavities at faces.

use std::ops::Range;

use crate::block::{Faces, LANES, Lanes, Relations};

/// The cavities of eight faces. Only tiles near vapour pressure ever touch this.
#[derive(Debug, Clone, Copy, Default)]
pub struct VapourBlock {
    /// V, m³.
    pub(crate) volume: Lanes,
    /// The g (H* − Z) below which the water boils; −∞ at an end, whose node holds the cavity.
    pub(crate) floor: Lanes,
    /// The largest V so far.
    pub(crate) largest: Lanes,
    /// The steady g (H* − Z).
    pub(crate) initial_head: Lanes,
}

/// Where the water of a tile boils.
#[derive(Clone, Copy)]
pub(crate) struct Floors<'a> {
    pub vapour: &'a [VapourBlock],
    /// No face's floor is above this; −∞ if floors do not matter.
    pub highest: f64,
}

impl Floors<'_> {
    pub const NONE: Self = Self { vapour: &[], highest: f64::NEG_INFINITY };
}

/// Whether any face is below its floor.
pub(crate) fn is_boiling(vapour: &[VapourBlock], faces: &Faces) -> bool {
    vapour.iter().zip(&faces.head.0).any(|(block, heads)| {
        heads.iter().zip(block.floor).fold(false, |below, (&head, floor)| below | (head < floor))
    })
}

/// Opens, grows and closes the cavities of a tile, and corrects the faces' solution for them.
/// Returns the largest volume among the `owned` faces, unless no face was involved.
///
/// ```text
/// H* = max(H*_whole − V / Δt (y⁺ + y⁻), floor)        y = g/z
/// V += Δt (Q*_right − Q*_left)
/// ```
pub(crate) fn separate(
    vapour: &mut [VapourBlock],
    relations: &Relations,
    faces: &mut Faces,
    owned: Range<usize>,
    pitch: usize,
    time_step: f64,
) -> Option<f64> {
    let mut largest = None;
    for (index, block) in vapour.iter_mut().enumerate() {
        let whole = faces.head.0[index];
        let involved = |lane: usize| (block.volume[lane] > 0.0) | (whole[lane] < block.floor[lane]);
        let lanes =
            (0..LANES).fold(0_u32, |lanes, lane| lanes | (u32::from(involved(lane)) << lane));
        if lanes == 0 {
            continue;
        }
        let largest = largest.get_or_insert(0.0_f64);
        // The first face of a halo has no cell on its left.
        for lane in (usize::from(index == 0)..LANES).filter(|lane| lanes & (1 << lane) != 0) {
            let face = index * LANES + lane;
            let y_l = relations.impedance[1][face - pitch].recip();
            let y_r = relations.impedance[0][face].recip();
            let uptake = time_step * (y_l + y_r);
            let volume = (block.volume[lane] + uptake * (block.floor[lane] - whole[lane])).max(0.0);
            let lift = (volume - block.volume[lane]) / uptake;

            faces.head[face] += lift;
            faces.left_wave[face] -= y_l * lift;
            faces.right_wave[face] += y_r * lift;
            faces.discharge[face] += 0.5 * (y_r - y_l) * lift;
            [face - pitch, face, face + pitch]
                .into_iter()
                .for_each(|near| faces.smooth.clear(near));
            block.volume[lane] = volume;
            block.largest[lane] = block.largest[lane].max(volume);
            *largest = if owned.contains(&face) { largest.max(volume) } else { *largest };
        }
    }
    largest
}
