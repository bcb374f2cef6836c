//! The seam between the row and a scheme, with the steps that all schemes share in scalar form.

use crate::Port;
use crate::block::{Block, Blocks, Faces, LANES, Losses, Relations};
use crate::cavities::Floors;
use crate::ends::EndGroup;
use crate::envelope::{self, EnvelopeBlock, Reach};
use crate::prefetch::Ahead;
use crate::shape::{Geometry, Layout};
use crate::three_speed::Power;

/// What is the same for every cell during one step.
#[derive(Debug, Clone, Copy)]
pub struct Stride {
    pub(crate) time_step: f64,
    /// λ − c.
    pub(crate) lead: f64,
    pub(crate) gravity: f64,
}

/// All that the relations of a tile's cells follow from.
#[derive(Debug, Clone, Copy)]
pub struct View<'a> {
    pub(crate) cells: &'a Blocks<Block>,
    pub(crate) geometry: &'a Geometry,
    pub(crate) layout: Layout<'a>,
    pub(crate) losses: Option<&'a Losses>,
    pub(crate) power: &'a Power,
    pub(crate) stride: Stride,
}

/// A tile that a scheme may advance in one go.
pub struct Shortcut<'a> {
    pub(crate) cells: &'a mut Box<Blocks<Block>>,
    /// Room for the new cells, which may be traded for the old.
    pub(crate) spare: &'a mut Box<Blocks<Block>>,
    pub(crate) geometry: &'a Geometry,
    pub(crate) losses: Option<&'a Losses>,
    pub(crate) power: &'a Power,
    pub(crate) stride: Stride,
    /// Heads and discharges are needed only in the blocks that somebody reads.
    pub(crate) faces: &'a mut Faces,
    pub(crate) envelopes: &'a mut Blocks<EnvelopeBlock>,
    pub(crate) floors: Floors<'a>,
    pub(crate) ahead: Ahead,
}

/// What came of a shortcut.
pub struct Attempt {
    pub(crate) finished: bool,
    /// Even if it gave up, it may have widened envelopes on the way.
    pub(crate) reach: Reach,
}

/// A finite-volume scheme. Each call sweeps a tile of about two thousand cells.
///
/// A step is `solve_faces`, `widen`, `update`, then `offer` for the next step.
pub trait Scheme: Send + Sync {
    /// The fastest particle where sound travels at `wave_speed` and |U| is at most `margin`.
    fn particle_speed(&self, wave_speed: f64, margin: f64) -> f64;

    /// λ − c in the relations that cells offer their faces.
    fn lead(&self, margin: f64) -> f64;

    /// Whether limited corrections are on.
    fn is_second_order(&self) -> bool;

    /// Advances A and Q.
    fn update(
        &self,
        cells: &mut Blocks<Block>,
        geometry: &Geometry,
        relations: &Relations,
        faces: &Faces,
        stride: Stride,
    );

    /// Whether it can sweep strands that lie side by side. The scalar forms here cannot.
    fn takes_bundles(&self) -> bool {
        false
    }

    /// Relates every cell, and solves the two relations that meet at each face:
    ///
    /// ```text
    /// Q* = [z⁺_l Q_l + z⁻_r Q_r + g (H_l − H_r − hf_l − hf_r)] / (z⁺_l + z⁻_r)
    /// ```
    fn solve_faces(&self, view: View, relations: &mut Relations, faces: &mut Faces) {
        // What this stand-in for the cell before the tile spoils stays in the halo.
        let first = view.relation(0);
        let (mut z_l, mut q_l, mut head_l) = (first.impedance[0], first.discharge, first.head[0]);
        for face in 0..view.geometry.blocks() * LANES {
            let Relation { discharge: q_r, head, impedance } = view.relation(face);
            for side in [0, 1] {
                relations.head[side][face] = head[side];
                relations.impedance[side][face] = impedance[side];
            }
            let (z_r, head_r) = (impedance[0], head[0]);
            let discharge = (z_l * q_l + z_r * q_r + (head_l - head_r)) / (z_l + z_r);
            faces.discharge[face] = discharge;
            faces.left_wave[face] = discharge - q_l;
            faces.right_wave[face] = discharge - q_r;
            faces.head[face] = head_l - z_l * (discharge - q_l);
            (z_l, q_l, head_l) = (impedance[1], q_r, head[1]);
        }
        faces.end_at(view.geometry.blocks());
    }

    /// Widens the envelopes, and returns what this step reached, at least where it widened them.
    fn widen(
        &self,
        envelopes: &mut Blocks<EnvelopeBlock>,
        geometry: &Geometry,
        faces: &Faces,
    ) -> Reach {
        let mut reach = Reach::NOTHING;
        for face in 0..geometry.blocks() * LANES {
            envelope::widen(envelopes, geometry, faces, face, &mut reach);
        }
        reach
    }

    /// Writes the relation that each end offers its node, eight ports a group.
    fn offer(&self, view: View, groups: &[EndGroup], ports: &mut [Port]) {
        for (index, port) in ports.iter_mut().enumerate() {
            let (group, lane) = (&groups[index / LANES], index % LANES);
            let Relation { discharge, head, impedance } = view.relation(group.slots[lane].into());
            let (side, towards) = if group.last & (1 << lane) != 0 { (1, 1.0) } else { (0, -1.0) };
            *port = Port {
                supply: towards * discharge + (head[side] + group.levels[lane]) / impedance[side],
                admittance: view.stride.gravity / impedance[side],
            };
        }
    }

    /// The first three stages at once, if the scheme can and no face falls below its floor.
    fn shortcut(&self, _tile: Shortcut) -> Attempt {
        Attempt { finished: false, reach: Reach::NOTHING }
    }
}

/// The two relations of a cell: [left, right].
pub(crate) struct Relation {
    discharge: f64,
    head: [f64; 2],
    impedance: [f64; 2],
}

impl<'a> View<'a> {
    #[inline(always)]
    pub(crate) fn new(
        cells: &'a Blocks<Block>,
        geometry: &'a Geometry,
        losses: Option<&'a Losses>,
        power: &'a Power,
        stride: Stride,
    ) -> Self {
        Self { cells, geometry, layout: geometry.layout(), losses, power, stride }
    }

    /// A cell's two relations, from its A and Q:
    ///
    /// ```text
    /// left face:   g H* = g (H + hf) + z⁻ (Q* − Q)      z⁻ = (λ − U)/A
    /// right face:  g H* = g (H − hf) − z⁺ (Q* − Q)      z⁺ = (λ + U)/A
    /// g H = U²/2 + c² ln(A/S) + g (Z + Φθ)
    /// ```
    ///
    /// Friction is semi-implicit: hf is taken at Q*, which adds d = g ∂hf/∂Q to both z. That is the
    /// trapezoidal rule. Where d outweighs λ/A it would ring, so the excess counts twice.
    #[inline]
    pub(crate) fn relation(&self, slot: usize) -> Relation {
        let ((shape, lane), block) = (self.geometry.at(slot), &self.cells[slot / LANES]);
        let (compression, discharge) = (block.compression[lane], block.discharge[lane]);
        let inverse_wet_area = shape.inverse_area[lane] / (1.0 + compression);
        let velocity = discharge * inverse_wet_area;
        let head = 0.5 * velocity * velocity
            + shape.stiffness[lane] * compression.ln_1p()
            + shape.level[lane];

        let exponent = self.power.exponent();
        let power = match shape.power[lane] {
            0.0 => 0.0,
            power => power * discharge.abs().powf(exponent - 1.0),
        };
        let quadratic = shape.quadratic[lane] * discharge.abs();
        let given = self.losses.map_or((0.0, 0.0), |law| (law.loss[slot], law.damping[slot]));
        let fall = (power + quadratic) * discharge + given.0 + shape.tilt[lane];
        let damping = exponent * power + 2.0 * quadratic + given.1;

        let impedance = (shape.speed[lane] * inverse_wet_area + damping).max(2.0 * damping);
        let convection = velocity * inverse_wet_area;
        Relation {
            discharge,
            head: [head + fall, head - fall],
            impedance: [impedance - convection, impedance + convection],
        }
    }
}

/// The monotonised central limiter: the mean of two slopes, within twice either; 0 at an extremum.
#[inline]
pub(crate) fn monotonised_central(a: f64, b: f64) -> f64 {
    (0.5 * (a + b)).min(2.0 * a.min(b).max(0.0)).max(2.0 * a.max(b).min(0.0))
}
