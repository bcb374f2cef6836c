//! The cells of all pipes in one row, and the two relations that each offers its faces.
//!
//! Pipes in plain series form a strand. Between strands lies a gap, which holds the heads of their
//! nodes as a cell of no impedance would, so ends need no special case. Face j is the left face
//! of slot j, and slots come in blocks of eight:
//!
//! ```text
//! face       0     1    2    3     4    5     6
//!       … gap │ a0 │ a1 │ a2 │ gap │ b0 │ b1 │ gap …
//! ```
//!
//! Heads count from the elevation of the face where they act, so that all the blocks of a straight
//! pipe look alike and can share their constants.

use kinepipe_model::real::{LANES, Real};
use kinepipe_model::{HeadLaw, folded_friction};

pub(crate) type Lanes = [f64; LANES];

/// The blocks of gaps at either end of the row, which let a sweep look ahead and behind.
pub(crate) const MARGIN: usize = 3;

/// The constants of eight slots.
#[derive(Debug, Clone, Copy, PartialEq)]
#[repr(C, align(64))]
pub(crate) struct Shape {
    /// 1/S. In a gap it is tiny but not zero, so that the face between two gaps stays finite.
    pub inverse_area: Lanes,
    /// c.
    pub wave_speed: Lanes,
    /// Z + Φθ lies `level + tilt` above the left face and `level − tilt` above the right one. A gap
    /// keeps the heads of its two nodes here.
    pub level: Lanes,
    pub tilt: Lanes,
    /// The [quadratic, power, excess exponent] of hf, the loss over half the cell.
    pub friction: [Lanes; 3],
    /// 1/2gS² at the left face.
    pub face_kinetic: Lanes,
    /// 1/h; zero in a gap, which therefore never changes.
    pub inverse_length: Lanes,
    /// ln S, less that of the cell on the left.
    pub widening: Lanes,
}

impl Shape {
    pub const GAPS: Self = Self {
        inverse_area: [1e-30; LANES],
        wave_speed: [1000.0; LANES],
        level: [0.0; LANES],
        tilt: [0.0; LANES],
        friction: [[0.0; LANES]; 3],
        face_kinetic: [0.0; LANES],
        inverse_length: [0.0; LANES],
        widening: [0.0; LANES],
    };

    /// Whether two shapes are the same, but for rounding in their levels.
    pub fn is_like(&self, other: &Self) -> bool {
        let close = |a: &Lanes, b: &Lanes| a.iter().zip(b).all(|(a, b)| (a - b).abs() < 3e-12);
        *self == Self { level: self.level, tilt: self.tilt, ..*other }
            && close(&self.level, &other.level)
            && close(&self.tilt, &other.tilt)
    }

    /// Takes one lane from another shape, as far as relating a cell needs it.
    pub fn copy_lane(&mut self, lane: usize, other: &Self, from: usize) {
        self.inverse_area[lane] = other.inverse_area[from];
        self.wave_speed[lane] = other.wave_speed[from];
        (self.level[lane], self.tilt[lane]) = (other.level[from], other.tilt[from]);
        for (own, other) in self.friction.iter_mut().zip(&other.friction) {
            own[lane] = other[from];
        }
    }

    /// Puts a slot's level this far above its [left, right] face.
    #[inline(always)]
    pub fn set_level(&mut self, lane: usize, [left, right]: [f64; 2]) {
        (self.level[lane], self.tilt[lane]) = (0.5 * (left + right), 0.5 * (left - right));
    }
}

/// The row.
#[derive(Debug, Default)]
pub(crate) struct Cells {
    pub shapes: Vec<Shape>,
    /// The index of each block's shape.
    pub shape_of: Vec<u32>,
    /// A/S − 1.
    pub compression: Vec<Lanes>,
    /// Q.
    pub discharge: Vec<Lanes>,
    /// hf and its derivative in Q from the laws that are called, if any are.
    pub called: Option<[Vec<Lanes>; 2]>,
    /// Whether some friction goes with a power below 2.
    pub has_power: bool,
    pub inverse_gravity: f64,
    /// λ − c in the relations.
    pub lead: f64,
}

/// A cell as its faces see it. Pairs are [left, right].
#[derive(Clone, Copy)]
pub(crate) struct Relations<R> {
    pub discharge: R,
    /// H + hf and H − hf, above the face.
    pub head: [R; 2],
    /// z⁻ and z⁺.
    pub impedance: [R; 2],
    /// hf.
    pub loss: R,
    /// What friction adds to both z.
    pub damping: R,
}

impl Cells {
    /// A slot's shape, and its lane there.
    #[inline(always)]
    pub fn at(&self, slot: usize) -> (&Shape, usize) {
        (&self.shapes[self.shape_of[slot / LANES] as usize], slot % LANES)
    }

    /// A/S − 1 and Q from `slot` on.
    #[inline(always)]
    pub fn state<R: Real<Element = f64>>(&self, zero: R, slot: usize) -> [R; 2] {
        [load(zero, &self.compression, slot), load(zero, &self.discharge, slot)]
    }

    /// What the called laws gave from `slot` on.
    #[inline(always)]
    pub fn called<R: Real<Element = f64>>(&self, zero: R, slot: usize) -> [R; 2] {
        let Some([loss, damping]) = &self.called else { return [zero; 2] };
        [load(zero, loss, slot), load(zero, damping, slot)]
    }

    /// The relations of the cells from `slot` on.
    #[inline(always)]
    pub fn relations<R: Real<Element = f64>>(&self, zero: R, slot: usize) -> Relations<R> {
        self.relate(self.at(slot), self.state(zero, slot), self.called(zero, slot))
    }

    /// A cell's two relations between the head H* and the discharge Q* at a face:
    ///
    /// ```text
    /// left face:   H* = H + hf + z⁻ (Q* − Q)      z⁻ = (λ − U)/gA
    /// right face:  H* = H − hf − z⁺ (Q* − Q)      z⁺ = (λ + U)/gA
    /// ```
    ///
    /// Friction is semi-implicit: hf is taken at Q*, which adds ∂hf/∂Q to both z. That is the
    /// trapezoidal rule. Where it outweighs λ/gA it would ring, so the excess counts twice.
    #[inline(always)]
    pub fn relate<R: Real<Element = f64>>(
        &self,
        (shape, lane): (&Shape, usize),
        [compression, discharge]: [R; 2],
        called: [R; 2],
    ) -> Relations<R> {
        let zero = discharge.splat(0.0);
        let (wave_speed, level) =
            (zero.load(&shape.wave_speed, lane), zero.load(&shape.level, lane));
        let law = self.head_law(zero.load(&shape.inverse_area, lane), wave_speed, level);
        let inverse_wet_area = law.inverse_area / (compression + 1.0);
        let velocity = discharge * inverse_wet_area;
        let head = law.total_head(compression, velocity);

        let power = [zero.load(&shape.friction[1], lane), zero.load(&shape.friction[2], lane)];
        let quadratic = zero.load(&shape.friction[0], lane);
        let folded = folded_friction(discharge, quadratic, self.has_power.then_some(power));
        let (loss, damping) = (folded[0] + called[0], folded[1] + called[1]);

        let per_speed = inverse_wet_area * self.inverse_gravity;
        let (acoustic, convective) = ((wave_speed + self.lead) * per_speed, velocity * per_speed);
        let damping = damping.max(damping + damping - acoustic);
        let (fall, impedance) = (loss + zero.load(&shape.tilt, lane), acoustic + damping);
        Relations {
            discharge,
            head: [head + fall, head - fall],
            impedance: [impedance - convective, impedance + convective],
            loss,
            damping,
        }
    }

    #[inline(always)]
    pub fn head_law<R: Real>(&self, inverse_area: R, wave_speed: R, level: R) -> HeadLaw<R> {
        let elastic_head = wave_speed * wave_speed * self.inverse_gravity;
        HeadLaw { inverse_area, elastic_head, level, inverse_gravity: self.inverse_gravity }
    }
}

/// The numbers of a column from `slot` on.
#[inline(always)]
pub(crate) fn load<R: Real<Element = f64>>(zero: R, column: &[Lanes], slot: usize) -> R {
    zero.load(&column[slot / LANES], slot % LANES)
}
