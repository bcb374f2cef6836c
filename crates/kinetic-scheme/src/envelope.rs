//! The extremes of head and pressure at every face, over every step.

use crate::arrangement::Tiling;
use crate::block::{Faces, LANES, Lanes};
use crate::shape::Geometry;
use crate::tile::Tile;

/// g times the lowest and highest [total head, pressure head] at eight faces, above the face.
#[derive(Debug, Clone, Copy)]
#[repr(C, align(64))]
pub struct EnvelopeBlock {
    pub(crate) low: [Lanes; 2],
    pub(crate) high: [Lanes; 2],
}

impl EnvelopeBlock {
    /// Nothing can widen this, so sweeps pass over halos and the faces between gaps.
    pub(crate) const CLOSED: Self =
        Self { low: [[f64::NEG_INFINITY; LANES]; 2], high: [[f64::INFINITY; LANES]; 2] };

    /// Empties the envelope of one face.
    pub(crate) fn open(&mut self, lane: usize) {
        self.low.iter_mut().for_each(|low| low[lane] = f64::INFINITY);
        self.high.iter_mut().for_each(|high| high[lane] = f64::NEG_INFINITY);
    }
}

/// g times the extremes of [total head, pressure head] over a tile's faces in one step, and the
/// highest V²/2.
#[derive(Debug, Clone, Copy)]
pub struct Reach {
    pub(crate) low: [f64; 2],
    pub(crate) high: [f64; 2],
    pub(crate) kinetic: f64,
}

impl Reach {
    pub(crate) const NOTHING: Self =
        Self { low: [f64::INFINITY; 2], high: [f64::NEG_INFINITY; 2], kinetic: 0.0 };
}

/// Widens the envelope of one face.
pub(crate) fn widen(
    envelopes: &mut [EnvelopeBlock],
    geometry: &Geometry,
    faces: &Faces,
    face: usize,
    reach: &mut Reach,
) {
    let (envelope, lane) = (&mut envelopes[face / LANES], face % LANES);
    if envelope.high[0][lane] == f64::INFINITY {
        return;
    }
    let kinetic = faces.discharge[face].powi(2) * geometry.shape(face / LANES).face_kinetic[lane];
    let head = faces.head[face];
    reach.kinetic = reach.kinetic.max(kinetic);
    for (which, value, datum) in [(0, head, geometry.face_level(face)), (1, head - kinetic, 0.0)] {
        envelope.low[which][lane] = envelope.low[which][lane].min(value);
        envelope.high[which][lane] = envelope.high[which][lane].max(value);
        reach.low[which] = reach.low[which].min(value + datum);
        reach.high[which] = reach.high[which].max(value + datum);
    }
}

/// The lowest and highest of something, and when each was first reached.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Record {
    /// The lowest value.
    pub low: f64,
    /// The highest value.
    pub high: f64,
    /// When it was lowest, s.
    pub low_time: f64,
    /// When it was highest, s.
    pub high_time: f64,
}

impl Record {
    /// Before any value.
    pub const EMPTY: Self =
        Self { low: f64::INFINITY, high: f64::NEG_INFINITY, low_time: 0.0, high_time: 0.0 };

    /// Takes in the range that was covered at `time`. Rounding noise does not move a time.
    #[inline]
    pub fn note(&mut self, low: f64, high: f64, time: f64) {
        const NOISE: f64 = 1e-8;
        self.low_time = if low < self.low - NOISE { time } else { self.low_time };
        self.high_time = if high > self.high + NOISE { time } else { self.high_time };
        self.low = if low < self.low { low } else { self.low };
        self.high = if high > self.high { high } else { self.high };
    }
}

/// What one face went through. Heads are in metres.
///
/// The times are those of the extremes over the face's whole tile, so they are the face's own
/// wherever it holds the extreme of the row.
#[derive(Debug, Clone, Copy)]
pub struct FaceEnvelope {
    /// The steady total head.
    pub initial_head: f64,
    /// Total head.
    pub head: Record,
    /// Pressure head.
    pub pressure: Record,
    /// The largest cavity, m³.
    pub cavity: f64,
    /// When the tile's largest cavity was reached, s.
    pub cavity_time: f64,
}

/// What is left of a row after its run.
pub struct Envelopes {
    pub(crate) tiles: Vec<Tile>,
    pub(crate) tiling: Tiling,
    pub(crate) gravity: f64,
}

impl Envelopes {
    /// The envelope at a face, for the pipe on its right or, at a joint, on its `left`.
    pub fn at(&self, face: usize, left: bool) -> FaceEnvelope {
        let (owner, local) = self.tiling.owner(face);
        let (tile, lane) = (&self.tiles[owner], local % LANES);
        let (envelope, vapour) = (&tile.envelopes[local / LANES], &tile.vapour[local / LANES]);
        let level = tile.geometry.face_level(local);
        let record = |which: usize, datum: f64| Record {
            low: envelope.low[which][lane] + datum,
            high: envelope.high[which][lane] + datum,
            ..tile.records[which]
        };
        let joint = left.then(|| tile.joints.iter().find(|joint| joint.face == local)).flatten();
        let in_metres = |record: Record| Record {
            low: record.low / self.gravity,
            high: record.high / self.gravity,
            ..record
        };
        FaceEnvelope {
            initial_head: (vapour.initial_head[lane] + level) / self.gravity,
            head: in_metres(record(0, level)),
            pressure: in_metres(joint.map_or(record(1, 0.0), |joint| joint.pressure)),
            cavity: vapour.largest[lane],
            cavity_time: tile.largest_cavity.high_time,
        }
    }
}
