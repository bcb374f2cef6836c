//! The three-speed scheme, a block at a time, on the widest vectors that the processor has.
//!
//! Tests hold it to the scalar kernel, whose formulas [`stages`] only rearranges. [`fused`] takes a
//! whole step in one sweep; [`passes`] takes it a stage at a time, for tiles near vapour pressure.

mod extremes;
mod fused;
mod passes;
mod ports;
mod power;
mod stages;

use fearless_simd::{Level, dispatch};
pub(crate) use power::Power;

use crate::block::{Block, Faces, Relations};
use crate::ends::EndGroup;
use crate::envelope::{EnvelopeBlock, Reach};
use crate::scheme::{Attempt, Shortcut, Stride, View};
use crate::shape::Geometry;
use crate::{Port, Scheme, ThreeSpeed};

/// The three-speed scheme on AVX-512, AVX2, SSE or NEON, chosen at run time.
#[derive(Debug, Clone, Copy)]
pub struct ThreeSpeedVector {
    scalar: ThreeSpeed,
    level: Level,
}

impl ThreeSpeedVector {
    /// The vector form of `scalar`.
    pub fn new(scalar: ThreeSpeed) -> Self {
        Self { scalar, level: Level::new() }
    }

    /// The same, on the instructions that every processor of this architecture has.
    pub fn baseline(scalar: ThreeSpeed) -> Self {
        Self { scalar, level: Level::baseline() }
    }

    fn fuse<const BUNDLED: bool, const POWER: bool, const CALLED: bool>(
        &self,
        tile: Shortcut,
    ) -> Attempt {
        dispatch!(self.level, simd => fused::step::<_, BUNDLED, POWER, CALLED>(simd, tile))
    }
}

/// Calls the form of a kernel that is compiled for a tile's layout and its kind of friction.
macro_rules! specialised {
    ($level:expr, $view:expr, $module:ident::$kernel:ident($($argument:expr),*)) => {
        match ($view.geometry.bundled, $view.power.is_needed()) {
            (false, false) => dispatch!($level, simd => $module::$kernel::<_, false, false>(simd, $($argument),*)),
            (false, true) => dispatch!($level, simd => $module::$kernel::<_, false, true>(simd, $($argument),*)),
            (true, false) => dispatch!($level, simd => $module::$kernel::<_, true, false>(simd, $($argument),*)),
            (true, true) => dispatch!($level, simd => $module::$kernel::<_, true, true>(simd, $($argument),*)),
        }
    };
}

impl Scheme for ThreeSpeedVector {
    fn particle_speed(&self, wave_speed: f64, margin: f64) -> f64 {
        self.scalar.particle_speed(wave_speed, margin)
    }

    fn lead(&self, margin: f64) -> f64 {
        self.scalar.lead(margin)
    }

    fn is_second_order(&self) -> bool {
        self.scalar.second_order
    }

    fn takes_bundles(&self) -> bool {
        true
    }

    fn solve_faces(&self, view: View, relations: &mut Relations, faces: &mut Faces) {
        specialised!(self.level, view, passes::solve_faces(view, relations, faces));
    }

    fn widen(&self, envelopes: &mut [EnvelopeBlock], geometry: &Geometry, faces: &Faces) -> Reach {
        dispatch!(self.level, simd => passes::widen(simd, envelopes, geometry, faces))
    }

    fn update(
        &self,
        cells: &mut [Block],
        geometry: &Geometry,
        _: &Relations,
        faces: &Faces,
        _: Stride,
    ) {
        if geometry.bundled {
            dispatch!(self.level, simd => passes::update::<_, true>(simd, cells, geometry, faces));
        } else {
            dispatch!(self.level, simd => passes::update::<_, false>(simd, cells, geometry, faces));
        }
    }

    fn offer(&self, view: View, groups: &[EndGroup], ports: &mut [Port]) {
        if view.power.is_needed() {
            dispatch!(self.level, simd => ports::offer::<_, true>(simd, view, groups, ports));
        } else {
            dispatch!(self.level, simd => ports::offer::<_, false>(simd, view, groups, ports));
        }
    }

    fn shortcut(&self, tile: Shortcut) -> Attempt {
        let View { geometry, power, losses, .. } = tile.view;
        match (geometry.bundled, power.is_needed(), losses.is_some()) {
            (true, false, _) => self.fuse::<true, false, false>(tile),
            (true, true, _) => self.fuse::<true, true, false>(tile),
            (false, false, false) => self.fuse::<false, false, false>(tile),
            (false, true, false) => self.fuse::<false, true, false>(tile),
            (false, false, true) => self.fuse::<false, false, true>(tile),
            (false, true, true) => self.fuse::<false, true, true>(tile),
        }
    }
}
