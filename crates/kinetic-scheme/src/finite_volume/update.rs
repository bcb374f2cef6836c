//! What each finite-volume scheme supplies: the second half of a step.

use std::fmt::Debug;

use kinepipe_model::Stretch;
use kinepipe_model::real::Real;

use super::cells::{Cells, Lanes};
use super::faces::Faces;
use crate::line::Line;
use crate::seam::Options;

/// What sets one finite-volume scheme apart.
pub(crate) trait Update: Debug + Copy + Send + Sync + 'static {
    /// The fastest particle where sound travels at `wave_speed` and |U| is at most `margin`.
    fn particle_speed(wave_speed: f64, margin: f64) -> f64;

    /// λ − c in the relations that cells offer their faces.
    fn lead(margin: f64) -> f64;

    /// Whether two pipes that end in these stretches may share a face.
    fn are_alike(ends: [Stretch; 2]) -> bool;

    /// The order that it runs at.
    fn order(options: &Options) -> u8;

    /// What `Scheme::caution` says, before any detail that the cells miss.
    fn caution(_line: &Line, _options: &Options) -> Option<String> {
        None
    }

    /// Writes the new [A/S − 1, Q] of the blocks from `first` on.
    fn update<R: Real<Element = f64>>(zero: R, sweep: Sweep, first: usize, new: [&mut [Lanes]; 2]);
}

/// All that an update reads.
#[derive(Clone, Copy)]
pub(crate) struct Sweep<'a> {
    pub cells: &'a Cells,
    pub faces: &'a [Faces],
    pub time_step: f64,
    pub second_order: bool,
    pub balanced: bool,
    /// Whether any two cells that share a face differ in their wave speed.
    pub speed_varies: bool,
}

/// How much faster than sound particles move at first, m/s. Any margin beyond the flow's own speed
/// is a first-order error, so it starts small.
pub(crate) fn first_margin(options: &Options) -> f64 {
    0.001 + 1.1 * options.velocity
}

/// Half the monotonised central limiter: of the mean of two slopes, kept within twice either, and
/// zero at an extremum.
#[inline(always)]
pub(crate) fn half_slope<R: Real>(a: R, b: R) -> R {
    let zero = a.splat(0.0);
    ((a + b) * 0.25).min(a.min(b).max(zero)).max(a.max(b).min(zero))
}
