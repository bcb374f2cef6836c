//! The scheme of Bourdarias, Ersoy and Gerbi: particles cross or bounce off the pseudo-altitude.
//!
//! ```text
//! face     i                 i+1
//!       F⁻ │ F⁺   cell i   F⁻ │ F⁺        (A, Q) −= Δt/h (F⁻_{i+1} − F⁺_i)
//! ```

mod equilibrium;
mod flux;

pub use equilibrium::Equilibrium;
pub use flux::{Flux, State, interface_flux, momentum_flux};
use kinepipe_model::Station;

use crate::Scheme;
use crate::block::{Block, Blocks, Faces, LANES, Relations};
use crate::scheme::{Stride, monotonised_central};
use crate::shape::Geometry;

/// The kinetic scheme with pseudo-reflections. Each strand must have one wave speed.
#[derive(Debug, Clone, Copy)]
pub struct Reflection {
    /// Whether to subtract the scheme's own error at the local steady state.
    pub balanced: bool,
    /// Whether to reconstruct H and Q within cells (MUSCL-Hancock).
    pub second_order: bool,
}

/// A cell, as its faces see it.
#[derive(Clone, Copy)]
struct Cell {
    station: Station,
    /// Δt/h.
    ratio: f64,
    /// hf.
    loss: f64,
    /// g ∂hf/∂Q.
    damping: f64,
    mean: Edge,
    /// At the left and the right face, half a step on.
    edges: [Edge; 2],
}

/// A state on a cell's own geometry, with its total head.
#[derive(Clone, Copy)]
struct Edge {
    state: State,
    head: f64,
}

impl Edge {
    fn on(station: &Station, head: f64, discharge: f64) -> Self {
        Self {
            state: (station.area * (1.0 + station.compression(head, discharge)), discharge),
            head,
        }
    }
}

impl Scheme for Reflection {
    fn particle_speed(&self, wave_speed: f64, margin: f64) -> f64 {
        equilibrium::SQRT_3 * wave_speed + margin
    }

    fn lead(&self, _margin: f64) -> f64 {
        0.0
    }

    fn is_second_order(&self) -> bool {
        self.second_order
    }

    fn update(
        &self,
        cells: &mut Blocks<Block>,
        geometry: &Geometry,
        relations: &Relations,
        faces: &Faces,
        stride: Stride,
    ) {
        let read =
            |cells: &[Block], slot| self.read(cells, geometry, relations, faces, stride, slot);
        let (mut before, mut cell) = (read(cells, 0), read(cells, 1));
        let mut left = self.flux(before.as_ref(), cell.as_ref(), faces.discharge[1]);
        for i in 1..geometry.blocks() * LANES - 1 {
            let after = read(cells, i + 1);
            let right = self.flux(cell.as_ref(), after.as_ref(), faces.discharge[i + 1]);
            if let Some(cell) = &cell {
                let wet_area = cell.mean.state.0;
                let mut force = left.right_momentum - right.left_momentum;
                // A balanced flux holds the friction already, and so does the relation at an end.
                if !self.balanced {
                    let halves = f64::from(before.is_some()) + f64::from(after.is_some());
                    force -= halves * stride.gravity * wet_area * cell.loss;
                }
                let (block, lane) = (&mut cells[i / LANES], i % LANES);
                block.compression[lane] -=
                    cell.ratio * (right.mass - left.mass) / cell.station.area;
                block.discharge[lane] +=
                    cell.ratio * force / (1.0 + cell.ratio * wet_area * cell.damping);
            }
            (before, cell, left) = (cell, after, right);
        }
    }
}

impl Reflection {
    /// The cell in `slot`, or `None` for a gap.
    fn read(
        &self,
        cells: &[Block],
        geometry: &Geometry,
        relations: &Relations,
        faces: &Faces,
        stride: Stride,
        slot: usize,
    ) -> Option<Cell> {
        let (block, lane, g) = (&cells[slot / LANES], slot % LANES, stride.gravity);
        let shape = geometry.shape(slot / LANES);
        let ratio = stride.time_step * shape.inverse_length[lane];
        if ratio == 0.0 {
            return None;
        }
        let station = geometry.station(slot, g);
        let (a, q, c) = (
            station.area * (1.0 + block.compression[lane]),
            block.discharge[lane],
            station.wave_speed,
        );
        let Relations { head: [left_head, right_head], impedance } = relations;
        let loss = (0.5 * (left_head[slot] - right_head[slot]) - shape.tilt[lane]) / g;
        let head = (left_head[slot] + geometry.face_level(slot)) / g - loss;
        let mean = Edge { state: (a, q), head };
        let mut cell = Cell {
            station,
            ratio,
            loss,
            damping: (impedance[0][slot] + impedance[1][slot]) / 2.0 - c / a,
            mean,
            edges: [mean; 2],
        };

        let inside = 0 < slot && slot + 1 < cells.len() * LANES;
        if self.second_order && inside && !geometry.is_gap(slot - 1) && !geometry.is_gap(slot + 1) {
            // Jumps in Q, and in H beyond what friction explains, so that a steady state has none.
            let jumps = |face: usize| {
                let rise = left_head[face] - right_head[face - 1];
                (rise / g, faces.left_wave[face] - faces.right_wave[face])
            };
            let (before, after) = (jumps(slot), jumps(slot + 1));
            // Limiting each of the two waves, not H and Q, keeps a front free of overshoot.
            let z = c / (g * a);
            let wave = |sign: f64| {
                monotonised_central(before.0 + sign * z * before.1, after.0 + sign * z * after.1)
            };
            let (forward, backward) = (wave(1.0), wave(-1.0));
            let (dh, dq) = ((forward + backward) / 2.0, (forward - backward) / (2.0 * z));
            let half = 0.5 * ratio / (1.0 + ratio * a * cell.damping);
            let later_head = head - 0.5 * ratio * (q / a * dh + c * z * dq);
            let later_discharge = q - half * (g * a * dh + q / a * dq);
            cell.edges = [-0.5, 0.5].map(|side| {
                Edge::on(&station, later_head + side * dh, later_discharge + side * dq)
            });
        }
        Some(cell)
    }

    /// The flux at a face. At an end, the node has set the discharge to `through`.
    fn flux(&self, left: Option<&Cell>, right: Option<&Cell>, through: f64) -> Flux {
        // P − (c − U)(Q* − Q) after a last cell, P + (c + U)(Q* − Q) before a first.
        let at_end = |cell: &Cell, side: f64| {
            let ((a, q), c) = (cell.mean.state, cell.station.wave_speed);
            let momentum =
                momentum_flux((a, q), c) + (side * (c + a * cell.damping) + q / a) * (through - q);
            Flux { mass: through, left_momentum: momentum, right_momentum: momentum }
        };
        match (left, right) {
            (Some(left), Some(right)) => self.between(left, right),
            (Some(last), None) => at_end(last, -1.0),
            (None, Some(first)) => at_end(first, 1.0),
            (None, None) => Flux::default(),
        }
    }

    fn between(&self, left: &Cell, right: &Cell) -> Flux {
        let (l, r, c) = (left.edges[1], right.edges[0], left.station.wave_speed);
        let rise = right.station.pseudo_altitude() - left.station.pseudo_altitude();
        let flux =
            |l: Edge, r: Edge| interface_flux(l.state, r.state, c, left.station.gravity * rise);
        let published = flux(l, r);
        if !self.balanced {
            return published;
        }
        // What the scheme would make of each side's own steady state, carried across the face.
        let friction = left.loss + right.loss;
        let of_left = flux(l, Edge::on(&right.station, l.head - friction, l.state.1));
        let of_right = flux(Edge::on(&left.station, r.head + friction, r.state.1), r);
        Flux {
            mass: published.mass - 0.5 * (of_left.mass - l.state.1 + of_right.mass - r.state.1),
            left_momentum: published.left_momentum - of_left.left_momentum
                + momentum_flux(l.state, c),
            right_momentum: published.right_momentum - of_right.right_momentum
                + momentum_flux(r.state, c),
        }
    }
}
