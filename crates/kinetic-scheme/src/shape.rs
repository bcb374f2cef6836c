//! The constants of cells.

use std::ops::{Index, Range};

use kinepipe_model::Station;

use crate::block::{Bits, Blocks, LANES, Lanes, filled};
use crate::scheme::Stride;

/// The 1/S of a gap. It is not zero, so that the face between two gaps stays finite.
pub(crate) const GAP_INVERSE_AREA: f64 = 1e-30;

/// Levels that differ by less than this differ by rounding alone, m²/s².
const ROUNDING: f64 = 3e-11;

/// The constants of eight slots. The blocks of a straight pipe, or of eight in a bundle, share one.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[repr(C, align(64))]
pub(crate) struct Shape {
    /// 1/S.
    pub inverse_area: Lanes,
    /// g hf = Q (power · |Q|^(n − 1) + quadratic · |Q|).
    pub power: Lanes,
    pub quadratic: Lanes,
    /// c².
    pub stiffness: Lanes,
    /// λ.
    pub speed: Lanes,
    /// g (Z + Φθ) lies `level + tilt` above the left face and `level − tilt` above the right one.
    /// A gap keeps the heads of its two nodes here.
    pub level: Lanes,
    pub tilt: Lanes,
    /// 1/2S² at the left face.
    pub face_kinetic: Lanes,
    /// 1 − ν, the weight of the limited corrections; zero at first order.
    pub weight: Lanes,
    /// ν = λ Δt/h.
    pub courant: Lanes,
    /// Δt/hS.
    pub uptake: Lanes,
    /// 1/h; zero in a gap, which therefore never changes.
    pub inverse_length: Lanes,
}

impl Shape {
    /// Whether two shapes are the same, but for rounding in their levels.
    pub fn is_like(&self, other: &Self) -> bool {
        let close = |a: &Lanes, b: &Lanes| a.iter().zip(b).all(|(a, b)| (a - b).abs() < ROUNDING);
        *self == Self { level: self.level, tilt: self.tilt, ..*other }
            && close(&self.level, &other.level)
            && close(&self.tilt, &other.tilt)
    }

    /// Takes one lane from another shape, as far as relating a cell needs it.
    pub fn borrow_lane(&mut self, lane: usize, other: &Self, from: usize) {
        self.inverse_area[lane] = other.inverse_area[from];
        self.power[lane] = other.power[from];
        self.quadratic[lane] = other.quadratic[from];
        self.stiffness[lane] = other.stiffness[from];
        self.level[lane] = other.level[from];
        self.tilt[lane] = other.tilt[from];
    }

    /// Puts a slot's level this far above its [left, right] face.
    #[inline(always)]
    pub fn set_level(&mut self, lane: usize, [left, right]: [f64; 2]) {
        (self.level[lane], self.tilt[lane]) = (0.5 * (left + right), 0.5 * (left - right));
    }

    /// Works out what depends on the time step.
    pub fn retime(&mut self, stride: Stride, second_order: bool) {
        for lane in 0..LANES {
            let ratio = stride.time_step * self.inverse_length[lane];
            self.speed[lane] = self.stiffness[lane].sqrt() + stride.lead;
            self.courant[lane] = self.speed[lane] * ratio;
            self.uptake[lane] = self.inverse_area[lane] * ratio;
            self.weight[lane] = if second_order { 1.0 - self.courant[lane] } else { 0.0 };
        }
    }
}

/// Names one of a tile's shapes, by its offset in bytes.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct ShapeId(u32);

impl ShapeId {
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize / size_of::<Shape>()
    }
}

/// What is a block's own.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Placement {
    shape: ShapeId,
    /// One bit a lane: whether the [left, right] face lies between two cells.
    pub inner: [u8; 2],
    /// Whether somebody reads the solution at one of its faces.
    pub read: bool,
}

/// g times the elevations of eight faces.
#[derive(Debug, Clone, Copy, Default)]
#[repr(C, align(64))]
pub(crate) struct FaceLevels(pub Lanes);

/// The geometry of a tile.
#[derive(Debug, Clone)]
pub struct Geometry {
    /// Never empty, and it never shrinks.
    shapes: Vec<Shape>,
    placements: Box<Blocks<Placement>>,
    blocks: usize,
    pub(crate) face_levels: Box<Blocks<FaceLevels>>,
    /// The faces that lie between two cells.
    pub(crate) inner: Bits,
    /// Whether its strands lie side by side.
    pub(crate) bundled: bool,
}

impl Geometry {
    pub(crate) fn new(bundled: bool, inner: Bits) -> Self {
        let (placements, face_levels) =
            (filled(Placement::default()), filled(FaceLevels::default()));
        Self { shapes: vec![Shape::default()], placements, blocks: 0, face_levels, inner, bundled }
    }

    pub(crate) fn add_shape(&mut self, shape: Shape) -> ShapeId {
        self.shapes.push(shape);
        ShapeId(size_of_val(&self.shapes[1..]) as u32)
    }

    pub(crate) fn add_block(&mut self, shape: ShapeId, face_levels: Lanes) {
        let inner = self.inner.around(self.blocks, self.bundled);
        assert!(shape.index() < self.shapes.len());
        self.placements[self.blocks] = Placement { shape, inner, read: false };
        self.face_levels[self.blocks] = FaceLevels(face_levels);
        self.blocks += 1;
    }

    pub(crate) fn shrink_to_fit(&mut self) {
        self.shapes.shrink_to_fit();
    }

    /// Has sweeps keep the solution at a face.
    pub(crate) fn read(&mut self, face: usize) {
        self.placements[face / LANES].read = true;
    }

    pub(crate) fn shapes(&self) -> &[Shape] {
        &self.shapes
    }

    pub(crate) fn shapes_mut(&mut self) -> &mut [Shape] {
        &mut self.shapes
    }

    #[inline(always)]
    pub(crate) fn blocks(&self) -> usize {
        self.blocks.min(self.placements.len())
    }

    /// Its blocks, halos aside.
    #[inline(always)]
    pub(crate) fn owned_blocks(&self) -> Range<usize> {
        1..self.blocks() - usize::from(!self.bundled)
    }

    #[inline(always)]
    pub(crate) fn layout(&self) -> Layout<'_> {
        Layout { shapes: &self.shapes, placements: &self.placements }
    }

    pub(crate) fn shape_id(&self, block: usize) -> ShapeId {
        self.placements[block].shape
    }

    /// The slots from a cell to the next.
    pub(crate) fn pitch(&self) -> usize {
        if self.bundled { LANES } else { 1 }
    }

    #[inline(always)]
    pub(crate) fn shape(&self, block: usize) -> &Shape {
        self.layout().shape(block)
    }

    /// A slot's shape, and its lane there.
    #[inline]
    pub(crate) fn at(&self, slot: usize) -> (&Shape, usize) {
        (self.shape(slot / LANES), slot % LANES)
    }

    /// g times the elevation of a face.
    #[inline]
    pub(crate) fn face_level(&self, face: usize) -> f64 {
        self.face_levels[face / LANES].0[face % LANES]
    }

    pub(crate) fn is_gap(&self, slot: usize) -> bool {
        let (shape, lane) = self.at(slot);
        shape.inverse_length[lane] == 0.0
    }

    /// S h; zero for a gap.
    pub(crate) fn volume(&self, slot: usize) -> f64 {
        let (shape, lane) = self.at(slot);
        let inverse = shape.inverse_area[lane] * shape.inverse_length[lane];
        if inverse > 0.0 { inverse.recip() } else { 0.0 }
    }

    /// The model's view of a cell.
    pub(crate) fn station(&self, slot: usize, gravity: f64) -> Station {
        let (shape, lane) = self.at(slot);
        Station {
            area: shape.inverse_area[lane].recip(),
            level: (self.face_level(slot) + (shape.level[lane] + shape.tilt[lane])) / gravity,
            wave_speed: shape.stiffness[lane].sqrt(),
            gravity,
        }
    }
}

impl Index<ShapeId> for Geometry {
    type Output = Shape;

    #[inline(always)]
    fn index(&self, id: ShapeId) -> &Shape {
        &self.shapes[id.index()]
    }
}

/// The placements of a tile's blocks and their shapes, in a form that a sweep keeps in registers.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Layout<'a> {
    shapes: &'a [Shape],
    placements: &'a Blocks<Placement>,
}

impl<'a> Layout<'a> {
    #[inline(always)]
    pub fn placement(self, block: usize) -> &'a Placement {
        &self.placements[block]
    }

    /// A sweep asks this five times a block, and checking the offset would cost it a tenth.
    #[inline(always)]
    #[allow(unsafe_code)]
    pub fn shape(self, block: usize) -> &'a Shape {
        // SAFETY: a placement holds offset zero, or one that `add_block` checked. Offsets are whole
        // shapes, and the shapes are never none and never become fewer.
        unsafe { &*self.shapes.as_ptr().byte_add(self.placements[block].shape.0 as usize) }
    }
}
