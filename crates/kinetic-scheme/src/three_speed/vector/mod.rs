//! The three-speed scheme on the widest vectors that the processor has.
//!
//! Tests hold it to the scalar kernel, whose formulas [`stages`] only rearranges. [`passes`] takes
//! a step in three sweeps. On AVX-512, [`fused`] takes it in one, unless a face boils.

mod extremes;
mod fused;
mod passes;
mod ports;
mod power;
mod span;
mod stages;

use extremes::SLACK;
use fearless_simd::{Level, dispatch, f64x8};
pub use power::Power;
use span::{Span, Vector, native};

use crate::block::{Block, Blocks, Faces, Relations};
use crate::cavities::Floors;
use crate::ends::EndGroup;
use crate::envelope::{EnvelopeBlock, Reach};
use crate::scheme::{Attempt, Shortcut, Stride, View};
use crate::shape::Geometry;
use crate::{Port, Scheme, ThreeSpeed, prefetch};

/// The three-speed scheme on AVX-512, AVX2, SSE or NEON, chosen at run time.
#[derive(Debug, Clone, Copy)]
pub struct ThreeSpeedVector {
    scalar: ThreeSpeed,
    /// `None` for vectors of eight that are pieced together.
    level: Option<Level>,
}

impl ThreeSpeedVector {
    /// The vector form of `scalar`.
    pub fn new(scalar: ThreeSpeed) -> Self {
        Self { scalar, level: Some(Level::new()) }
    }

    /// For tests on any processor: the same with vectors of two, of its own width, and of eight.
    pub fn every_width(scalar: ThreeSpeed) -> [Self; 3] {
        [Some(Level::baseline()), Some(Level::new()), None].map(|level| Self { scalar, level })
    }
}

/// Compiles a kernel for each kind of vector, and calls the scheme's own on the first span.
macro_rules! on_vectors {
    ($scheme:expr, $first:ident => $kernel:expr) => {
        match $scheme.level {
            Some(level) => dispatch!(level, simd => {
                let $first = native(simd);
                $kernel
            }),
            None => dispatch!(Level::baseline(), simd => {
                let $first = Span::<f64x8<_>>::first(simd);
                $kernel
            }),
        }
    };
}

/// Compiles an expression for both values of each flag.
macro_rules! specialised {
    ($kernel:expr) => { $kernel };
    ($flag:ident = $value:expr; $($rest:tt)*) => {
        if $value {
            const $flag: bool = true;
            specialised!($($rest)*)
        } else {
            const $flag: bool = false;
            specialised!($($rest)*)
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
        // The update needs no head, and a cavity only the impedances.
        let impedances = &mut relations.impedance;
        specialised! {
            BUNDLED = view.geometry.bundled;
            POWER = view.power.is_needed();
            on_vectors!(self, first => passes::solve_faces::<_, BUNDLED, POWER>(first, view, Some(impedances), faces, |_| {}))
        }
    }

    fn widen(
        &self,
        envelopes: &mut Blocks<EnvelopeBlock>,
        geometry: &Geometry,
        faces: &Faces,
    ) -> Reach {
        on_vectors!(self, first => passes::widen(first, envelopes, geometry, faces, Floors::NONE, 0.0).reach)
    }

    fn update(
        &self,
        cells: &mut Blocks<Block>,
        geometry: &Geometry,
        _: &Relations,
        faces: &Faces,
        _: Stride,
    ) {
        specialised! {
            BUNDLED = geometry.bundled;
            on_vectors!(self, first => passes::update::<_, BUNDLED>(first, cells, geometry, faces, &faces.smooth, |_| {}))
        }
    }

    fn offer(&self, view: View, groups: &[EndGroup], ports: &mut [Port]) {
        specialised! {
            POWER = view.power.is_needed();
            on_vectors!(self, first => ports::offer::<_, POWER>(first, view, groups, ports))
        }
    }

    fn shortcut(&self, tile: Shortcut) -> Attempt {
        specialised! {
            POWER = tile.power.is_needed();
            match (tile.geometry.bundled, tile.losses.is_some()) {
                (true, _) => on_vectors!(self, first => shortcut::<_, true, POWER, false>(first, tile)),
                (false, false) => on_vectors!(self, first => shortcut::<_, false, POWER, false>(first, tile)),
                (false, true) => on_vectors!(self, first => shortcut::<_, false, POWER, true>(first, tile)),
            }
        }
    }
}

/// `CALLED` says whether laws have given losses.
#[inline(always)]
fn shortcut<V: Vector, const BUNDLED: bool, const POWER: bool, const CALLED: bool>(
    first: Span<V>,
    tile: Shortcut,
) -> Attempt {
    if const { V::SPANS == 1 } {
        return fused::step::<V, BUNDLED, POWER, CALLED>(first, tile);
    }
    let Shortcut {
        cells, geometry, losses, power, stride, faces, envelopes, floors, ahead, ..
    } = tile;
    let view = View::new(cells, geometry, losses.filter(|_| CALLED), power, stride);
    let fetch = |block: usize| {
        if BUNDLED { prefetch(&envelopes[block]) } else { ahead.fetch_share(block) }
    };
    passes::solve_faces::<V, BUNDLED, POWER>(first, view, None, faces, fetch);
    let attempt = passes::widen(first, envelopes, geometry, faces, floors, SLACK);
    if attempt.finished {
        let fetch = |block| {
            if BUNDLED {
                ahead.fetch_start(block)
            }
        };
        passes::update::<V, BUNDLED>(first, cells, geometry, faces, &geometry.inner, fetch);
    }
    attempt
}
