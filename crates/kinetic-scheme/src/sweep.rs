//! Takes one tile through a step.

use crate::block::{Block, Blocks, Faces, LANES, Relations, filled};
use crate::cavities::{self, Floors};
use crate::ends::{Port, show_heads};
use crate::envelope::Reach;
use crate::laws::{self, LawScratch, Remark};
use crate::prefetch::Ahead;
use crate::row::Rules;
use crate::scheme::{Attempt, Shortcut, Stride, View};
use crate::tile::{Joint, Onset, Reading, Tile};

/// Where the steady head is below vapour, the floor lies this far under it, m.
const HEADROOM: f64 = 0.01;

/// What all tiles share during a step.
#[derive(Clone, Copy)]
pub(crate) struct Shared<'a> {
    pub rules: &'a Rules,
    pub stride: Stride,
    /// The heads of the nodes, m.
    pub heads: &'a [f64],
}

/// One thread's room to work.
pub(crate) struct Scratch {
    relations: Box<Relations>,
    faces: Box<Faces>,
    laws: Box<LawScratch>,
    spare: Box<Blocks<Block>>,
}

impl Default for Scratch {
    fn default() -> Self {
        let (relations, faces, laws) = Default::default();
        Self { relations, faces, laws, spare: filled(Block::default()) }
    }
}

pub(crate) struct Sweep<'a> {
    pub tile: &'a mut Tile,
    pub scratch: &'a mut Scratch,
    pub shared: &'a Shared<'a>,
}

/// Borrows only those fields of a tile that a [`View`] needs.
macro_rules! view {
    ($sweep:expr) => {
        View::new(
            &$sweep.tile.cells,
            &$sweep.tile.geometry,
            $sweep.tile.losses.as_deref(),
            &$sweep.shared.rules.power,
            $sweep.shared.stride,
        )
    };
}

impl Sweep<'_> {
    /// Applies the laws to cells that have just reached `time`. A `time_step` of zero starts them.
    pub fn apply_laws(&mut self, time: f64, time_step: f64) -> Result<(), Remark> {
        if self.tile.batches.is_empty() {
            return Ok(());
        }
        laws::apply(self.tile, &mut self.scratch.laws, &self.shared.rules.fluid, time, time_step)
    }

    /// Starts envelopes and vapour floors from the steady state, and returns the highest V²/2.
    pub fn start(&mut self) -> f64 {
        self.show_heads();
        self.solve_faces();
        let (gravity, floor) = (self.shared.stride.gravity, self.highest_floor());
        for face in 0..self.tile.geometry.blocks() * LANES {
            let (block, head) =
                (&mut self.tile.vapour[face / LANES], self.scratch.faces.head[face]);
            let floor = floor.min(head - gravity * HEADROOM);
            block.floor[face % LANES] =
                if self.tile.geometry.inner.get(face) { floor } else { f64::NEG_INFINITY };
            block.initial_head[face % LANES] = head;
        }
        let reach = self.widen();
        self.record(reach, 0.0)
    }

    /// Takes the step that starts at `time`, and returns the highest V²/2.
    pub fn step(&mut self, time: f64, ahead: Ahead) -> Result<f64, Remark> {
        let time_step = self.shared.stride.time_step;
        let middle = time + 0.5 * time_step;
        self.show_heads();
        let reach = self.shortcut(ahead, middle).unwrap_or_else(|| self.long_way(middle));
        self.apply_laws(time + time_step, time_step)?;
        Ok(self.record(reach, middle))
    }

    /// Writes the relation that each end offers its node.
    pub fn offer(&self, ports: &mut [Port]) {
        if !ports.is_empty() {
            self.shared.rules.scheme.offer(view!(self), &self.tile.ends, ports);
        }
    }

    fn shortcut(&mut self, ahead: Ahead, time: f64) -> Option<Reach> {
        if self.tile.has_cavities || self.tile.near_vapour {
            return None;
        }
        let highest = if self.is_watchful() { self.highest_floor() } else { f64::NEG_INFINITY };
        let Attempt { finished, reach } = self.shared.rules.scheme.shortcut(Shortcut {
            cells: &mut self.tile.cells,
            spare: &mut self.scratch.spare,
            geometry: &self.tile.geometry,
            losses: self.tile.losses.as_deref(),
            power: &self.shared.rules.power,
            stride: self.shared.stride,
            faces: &mut self.scratch.faces,
            envelopes: &mut self.tile.envelopes,
            floors: Floors { vapour: &self.tile.vapour, highest },
            ahead,
        });
        if !finished {
            self.tile.note(reach, time);
            return None;
        }
        Some(reach)
    }

    /// The step as one sweep a stage, between which cavities can act.
    fn long_way(&mut self, time: f64) -> Reach {
        self.solve_faces();
        self.tile.near_vapour =
            self.is_watchful() && cavities::is_boiling(&self.tile.vapour, &self.scratch.faces);
        if self.tile.has_cavities || self.tile.near_vapour {
            self.boil(time);
        }
        let reach = self.widen();
        let (Tile { cells, geometry, .. }, Scratch { relations, faces, .. }) =
            (&mut *self.tile, &*self.scratch);
        self.shared.rules.scheme.update(cells, geometry, relations, faces, self.shared.stride);
        reach
    }

    /// Without cavities, only the first fall below vapour is of interest.
    fn is_watchful(&self) -> bool {
        self.shared.rules.cavitation || self.tile.onset.is_none()
    }

    fn highest_floor(&self) -> f64 {
        self.shared.stride.gravity * self.shared.rules.fluid.vapour_head()
    }

    fn show_heads(&mut self) {
        let Shared { stride, heads, .. } = *self.shared;
        show_heads(&self.tile.gaps, self.tile.geometry.shapes_mut(), heads, stride.gravity);
    }

    fn solve_faces(&mut self) {
        let Scratch { relations, faces, .. } = &mut *self.scratch;
        self.shared.rules.scheme.solve_faces(view!(self), relations, faces);
        faces.smooth.clone_from(&self.tile.geometry.inner);
    }

    fn boil(&mut self, time: f64) {
        let (tile, Scratch { relations, faces, .. }) = (&mut *self.tile, &mut *self.scratch);
        let mut boiling = None;
        if tile.onset.is_none() {
            let excess =
                |face: usize| faces.head[face] - tile.vapour[face / LANES].floor[face % LANES];
            let below = tile.owned().filter(|&face| excess(face) < 0.0);
            boiling = below.min_by(|&a, &b| excess(a).total_cmp(&excess(b)));
        }
        if self.shared.rules.cavitation {
            let (owned, pitch) = (tile.owned(), tile.geometry.pitch());
            let time_step = self.shared.stride.time_step;
            let largest =
                cavities::separate(&mut tile.vapour, relations, faces, owned, pitch, time_step);
            tile.has_cavities = largest.is_some();
            largest.into_iter().for_each(|largest| tile.largest_cavity.note(0.0, largest, time));
        }
        if let Some(face) = boiling {
            let volume = tile.vapour[face / LANES].volume[face % LANES];
            tile.onset = Some(Onset { time, face: tile.start + face, volume });
        }
    }

    fn widen(&mut self) -> Reach {
        let Tile { envelopes, geometry, .. } = &mut *self.tile;
        self.shared.rules.scheme.widen(envelopes, geometry, &self.scratch.faces)
    }

    /// Notes times and readings, and returns the highest V²/2.
    fn record(&mut self, reach: Reach, time: f64) -> f64 {
        let (faces, tile) = (&*self.scratch.faces, &mut *self.tile);
        tile.note(reach, time);
        for Joint { face, kinetic, pressure } in &mut tile.joints {
            let value = faces.head[*face] - faces.discharge[*face].powi(2) * *kinetic;
            pressure.note(value, value, time);
        }
        for (face, reading) in &mut tile.taps {
            let head = faces.head[*face] + tile.geometry.face_level(*face);
            *reading = Reading {
                head: head / self.shared.stride.gravity,
                discharge: faces.discharge[*face],
                cavity: tile.vapour[*face / LANES].volume[*face % LANES],
            };
        }
        reach.kinetic
    }
}
