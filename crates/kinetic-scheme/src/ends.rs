//! Where strands meet nodes: ports carry relations out, and gaps bring heads in.

use bytemuck::{Pod, Zeroable};

use crate::arrangement::End;
use crate::block::{LANES, Lanes};
use crate::shape::{Geometry, Shape, ShapeId};

/// The relation that an end of a strand offers its node: it delivers `supply − admittance · H`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Pod, Zeroable)]
#[repr(C, align(16))]
pub struct Port {
    /// m³/s.
    pub supply: f64,
    /// m²/s.
    pub admittance: f64,
}

/// Eight cells at ends of strands, which are related together to fill eight ports.
#[derive(Debug, Clone, Copy)]
pub struct EndGroup {
    /// g times the elevation of each end.
    pub(crate) levels: Lanes,
    pub(crate) slots: [u16; LANES],
    /// That of the eight cells.
    pub(crate) shape: ShapeId,
    /// One bit a lane: whether the cell is its strand's last.
    pub(crate) last: u8,
    /// Whether the cells are one block, in order.
    pub(crate) whole: bool,
}

impl EndGroup {
    /// The group of up to eight `ends`; the last fills any lanes that are left.
    pub(crate) fn new(ends: &[End], geometry: &mut Geometry) -> Self {
        let ends: [End; LANES] = std::array::from_fn(|lane| ends[lane.min(ends.len() - 1)]);
        let whole = (0..LANES).all(|lane| ends[lane].slot == ends[0].slot / LANES * LANES + lane);
        let near = geometry.shape_id(ends[LANES - 1].slot / LANES);
        let mut shape = geometry[near];
        for (lane, end) in ends.iter().enumerate() {
            let (own, from) = geometry.at(end.slot);
            shape.borrow_lane(lane, own, from);
        }
        // A shape that holds a gap is rewritten at every step, so it cannot stand in.
        let shared =
            shape == geometry[near] && shape.inverse_length.iter().all(|&inverse| inverse > 0.0);
        let shape = if shared { near } else { geometry.add_shape(shape) };
        let face = |end: End| end.slot + usize::from(end.last) * geometry.pitch();
        Self {
            levels: ends.map(|end| geometry.face_level(face(end))),
            slots: ends.map(|end| end.slot as u16),
            shape,
            last: (0..LANES).map(|lane| u8::from(ends[lane].last) << lane).sum(),
            whole,
        }
    }
}

/// A slot beside the end of a strand, and the nodes whose heads it shows to its [left, right].
#[derive(Debug, Clone, Copy)]
pub(crate) struct Gap {
    /// The index of its block's shape, which no other block shares.
    pub shape: u16,
    pub lane: u8,
    pub nodes: [u32; 2],
    /// g times the elevations of its faces.
    pub levels: [f64; 2],
}

/// Puts the nodes' heads in the gaps.
pub(crate) fn show_heads(gaps: &[Gap], shapes: &mut [Shape], heads: &[f64], gravity: f64) {
    for Gap { shape, lane, nodes, levels } in gaps {
        let above = |side: usize| gravity * heads[nodes[side] as usize] - levels[side];
        shapes[usize::from(*shape)].set_level(usize::from(*lane) % LANES, [above(0), above(1)]);
    }
}
