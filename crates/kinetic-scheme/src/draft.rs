//! The slots of one tile as they are laid, and the tile that is made of them.

use kinepipe_model::Station;

use crate::arrangement::Extent;
use crate::block::{Bits, LANES, OWNED, TILE_SLOTS};
use crate::ends::{EndGroup, Gap};
use crate::shape::{GAP_INVERSE_AREA, Geometry, Shape, ShapeId};
use crate::tile::Tile;

/// A face.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Face {
    /// The axis's elevation, m.
    pub elevation: f64,
    /// The section's area, m².
    pub area: f64,
}

/// A cell and its first state.
#[derive(Debug, Clone, Copy)]
pub struct Cell {
    /// Its middle.
    pub station: Station,
    /// h, m.
    pub length: f64,
    /// Its left face.
    pub face: Face,
    /// With `quadratic`, its whole head loss: Q (power · |Q|^(n − 1) + quadratic · |Q|).
    pub power: f64,
    /// See `power`.
    pub quadratic: f64,
    /// Total head at its middle, m.
    pub head: f64,
    /// Discharge along the row, m³/s.
    pub discharge: f64,
}

/// A cell, or else a gap.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Slot {
    pub cell: Option<Cell>,
    /// Its left face, unless that lies between two gaps.
    pub face: Option<Face>,
    /// For a gap, the nodes that end a strand on its [left, right].
    pub nodes: [Option<u32>; 2],
}

/// The slots of a tile, and one block more for the right faces of its last.
pub(crate) struct Draft {
    pub slots: Vec<Slot>,
    pub gravity: f64,
}

impl Draft {
    pub fn new(gravity: f64) -> Self {
        Self { slots: vec![Slot::default(); TILE_SLOTS + LANES], gravity }
    }

    /// Makes the tile, and keeps the slots that the next one shares with it.
    pub fn finish(&mut self, extent: &Extent) -> Tile {
        let (mut geometry, gaps) = self.geometry(extent);
        let ends = extent.ends.chunks(LANES).map(|ends| EndGroup::new(ends, &mut geometry));
        let ends = ends.collect();
        geometry.shrink_to_fit();
        let mut tile = Tile::new(extent.start, geometry, gaps, ends);
        for (index, slot) in self.slots[..extent.blocks * LANES].iter().enumerate() {
            let (block, lane) = (index / LANES, index % LANES);
            if let Some(Cell { head, discharge, .. }) = slot.cell {
                let station = tile.geometry.station(index, self.gravity);
                tile.cells[block].compression[lane] = station.compression(head, discharge);
                tile.cells[block].discharge[lane] = discharge;
            }
            if slot.face.is_some() && tile.owned().contains(&index) {
                tile.envelopes[block].open(lane);
            }
        }
        self.slots.drain(..if extent.bundled { TILE_SLOTS } else { OWNED });
        self.slots.resize(TILE_SLOTS + LANES, Slot::default());
        tile
    }

    fn geometry(&self, extent: &Extent) -> (Geometry, Vec<Gap>) {
        let (pitch, mut inner) = (if extent.bundled { LANES } else { 1 }, Bits::default());
        for face in pitch..extent.blocks * LANES {
            let between =
                self.slots[face - pitch].cell.is_some() && self.slots[face].cell.is_some();
            inner.0[face / LANES] |= u8::from(between) << (face % LANES);
        }
        let mut geometry = Geometry::new(extent.bundled, inner);
        let (mut gaps, mut last_shared) = (Vec::new(), None);
        for block in 0..extent.blocks {
            let (shape, slots) = (self.shape(block, pitch), block * LANES..(block + 1) * LANES);
            let has_gaps = self.slots[slots.clone()].iter().any(|slot| slot.nodes != [None; 2]);
            let like = last_shared.filter(|&last| !has_gaps && geometry[last].is_like(&shape));
            let id: ShapeId = like.unwrap_or_else(|| geometry.add_shape(shape));
            last_shared = if has_gaps { last_shared } else { Some(id) };
            for (lane, slot) in slots.enumerate() {
                let [left, right] = self.slots[slot].nodes;
                gaps.extend(left.or(right).map(|either| Gap {
                    shape: id.index() as u16,
                    lane: lane as u8,
                    nodes: [left.unwrap_or(either), right.unwrap_or(either)],
                    levels: [slot, slot + pitch].map(|face| self.face_level(face)),
                }));
            }
            let levels = std::array::from_fn(|lane| self.face_level(block * LANES + lane));
            geometry.add_block(id, levels);
        }
        (geometry, gaps)
    }

    fn shape(&self, block: usize, pitch: usize) -> Shape {
        let mut shape = Shape {
            inverse_area: [GAP_INVERSE_AREA; LANES],
            stiffness: [1.0; LANES],
            ..Shape::default()
        };
        for (lane, slot) in (block * LANES..(block + 1) * LANES).enumerate() {
            let Slot { cell, face, .. } = &self.slots[slot];
            shape.face_kinetic[lane] = face.map_or(0.0, |face| 0.5 / (face.area * face.area));
            let Some(Cell { station, length, power, quadratic, .. }) = cell else { continue };
            shape.inverse_area[lane] = station.area.recip();
            shape.stiffness[lane] = station.wave_speed * station.wave_speed;
            shape.inverse_length[lane] = length.recip();
            shape.power[lane] = 0.5 * self.gravity * power;
            shape.quadratic[lane] = 0.5 * self.gravity * quadratic;
            let above = |face: usize| self.gravity * station.level - self.face_level(face);
            shape.set_level(lane, [above(slot), above(slot + pitch)]);
        }
        shape
    }

    fn face_level(&self, face: usize) -> f64 {
        self.slots[face].face.map_or(0.0, |face| self.gravity * face.elevation)
    }
}
