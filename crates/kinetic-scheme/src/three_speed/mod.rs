//! The kinetic scheme with three particle speeds, −λ, 0 and λ.
//!
//! ```text
//! face     i             i+1
//!          │──▶ wr  wl ◀──│        wr = Q*_i − Q_i      wl = Q*_{i+1} − Q_i
//!          │    cell i    │        ν  = λ Δt/h
//! ```
//!
//! This file is the scheme as the formulas state it. [`vector`] is the same, eight cells at a time.

mod vector;

pub use vector::{Power, ThreeSpeedVector};

use crate::Scheme;
use crate::block::{Block, Blocks, Faces, LANES, Relations};
use crate::scheme::{Stride, monotonised_central};
use crate::shape::Geometry;

/// The three-speed scheme, one cell at a time.
#[derive(Debug, Clone, Copy)]
pub struct ThreeSpeed {
    /// Whether the limited corrections Fm and Fp are on.
    pub second_order: bool,
}

impl Scheme for ThreeSpeed {
    fn particle_speed(&self, wave_speed: f64, margin: f64) -> f64 {
        wave_speed + margin
    }

    fn lead(&self, margin: f64) -> f64 {
        margin
    }

    fn is_second_order(&self) -> bool {
        self.second_order
    }

    /// ```text
    /// A −= Δt/h (Q*_{i+1} + Fm_{i+1} − Q*_i − Fm_i)
    /// Q += ν (wl_{i+1} + wr_i − Fp_{i+1} + Fp_i)
    /// ```
    fn update(
        &self,
        cells: &mut Blocks<Block>,
        geometry: &Geometry,
        _: &Relations,
        faces: &Faces,
        stride: Stride,
    ) {
        let (wl, wr) = (&faces.left_wave, &faces.right_wave);
        let courant = |slot: usize| {
            let (shape, lane) = geometry.at(slot);
            shape.speed[lane] * stride.time_step * shape.inverse_length[lane]
        };
        // (Fm, Fp) at face j. Each wave takes the ν of the cell that it leaves, which keeps the
        // limiter's bounds where cells differ.
        let correction = |j: usize| {
            if !self.second_order || !faces.smooth.get(j) {
                return (0.0, 0.0);
            }
            let p = (1.0 - courant(j - 1)) * monotonised_central(wr[j - 1], wr[j]);
            let m = (1.0 - courant(j)) * monotonised_central(wl[j + 1], wl[j]);
            (-0.5 * (p + m), -0.5 * (p - m))
        };

        let mut left = correction(1);
        for i in 1..geometry.blocks() * LANES - 1 {
            let right = correction(i + 1);
            let ((shape, lane), block) = (geometry.at(i), &mut cells[i / LANES]);
            let ratio = stride.time_step * shape.inverse_length[lane];
            let outflow = wl[i + 1] + right.0 - wr[i] - left.0;
            block.compression[lane] -= ratio * outflow * shape.inverse_area[lane];
            block.discharge[lane] += courant(i) * (wl[i + 1] + wr[i] - right.1 + left.1);
            left = right;
        }
    }
}
