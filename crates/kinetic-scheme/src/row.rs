//! All the tiles, and what the rest of the solver asks of them.

use std::sync::Arc;

use kinepipe_plugin::Fluid;

use crate::arrangement::Tiling;
use crate::block::{LANES, STEPS_PER_HALO};
use crate::part::{self, Part, Turn};
use crate::scheme::Stride;
use crate::sweep::{Shared, Sweep};
use crate::three_speed::Power;
use crate::tile::{Onset, Tile};
use crate::{Envelopes, Piezometer, Port, Reading, Remark, Scheme};

/// What a row's tiles share and never change.
pub(crate) struct Rules {
    pub scheme: Box<dyn Scheme>,
    pub power: Arc<Power>,
    pub fluid: Fluid,
    pub cavitation: bool,
}

/// The cells of all pipes.
///
/// Tiles far from any node or probe put off up to four steps and take them at once, while they
/// are in the cache. The row is *settled* when none is behind; only then may all cells be read.
pub struct Row {
    rules: Rules,
    stride: Stride,
    tiles: Vec<Tile>,
    tiling: Tiling,
    parts: Vec<Part>,
    ports: Vec<Port>,
    /// The starts of the steps that have been put off.
    pending: Vec<f64>,
    /// Laws keep state for owned cells alone, so with any of them halos last one step.
    has_laws: bool,
    backwards: bool,
}

impl Row {
    pub(crate) fn new(rules: Rules, tiles: Vec<Tile>, tiling: Tiling, parts: usize) -> Self {
        let parts = parts.min(tiles.len()).max(1);
        let start = |part: usize| part * tiles.len() / parts;
        Self {
            stride: Stride { time_step: 0.0, lead: 0.0, gravity: rules.fluid.gravity },
            rules,
            tiling,
            parts: (0..parts).map(|part| Part::new(&tiles[start(part)..start(part + 1)])).collect(),
            ports: vec![Port::default(); tiles.iter().map(Tile::port_count).sum()],
            pending: Vec::with_capacity(STEPS_PER_HALO),
            has_laws: tiles.iter().any(|tile| !tile.batches.is_empty()),
            backwards: false,
            tiles,
        }
    }

    /// Starts the laws, then solves the faces once to start their envelopes.
    pub(crate) fn start(
        &mut self,
        time_step: f64,
        margin: f64,
        heads: &[f64],
    ) -> Result<(), Remark> {
        let shared = &Shared { rules: &self.rules, stride: self.stride, heads };
        for tile in &mut self.tiles {
            Sweep { tile, scratch: &mut self.parts[0].scratch, shared }.apply_laws(0.0, 0.0)?;
        }
        (1..self.tiles.len()).for_each(|index| part::trade_halos(&mut self.tiles, index, false));
        self.retime(time_step, margin);
        let shared = &Shared { rules: &self.rules, stride: self.stride, heads };
        for tile in &mut self.tiles {
            let Part { scratch, kinetic, .. } = &mut self.parts[0];
            *kinetic = kinetic.max(Sweep { tile, scratch, shared }.start());
        }
        (1..self.tiles.len()).for_each(|index| part::trade_halos(&mut self.tiles, index, true));
        Ok(())
    }

    /// The relations for the next step, where each strand's [`Berth`](crate::Berth) says.
    pub fn ports(&self) -> &[Port] {
        &self.ports
    }

    /// Takes the step that starts at `time`, with these heads at the nodes.
    pub fn step(&mut self, time: f64, heads: &[f64]) -> Result<(), Remark> {
        self.pending.push(time);
        let due = self.has_laws || self.pending.len() == STEPS_PER_HALO;
        self.advance(Some(time), due, heads)
    }

    /// Whether every tile has taken every step.
    pub fn is_settled(&self) -> bool {
        self.pending.is_empty()
    }

    /// Takes the steps that have been put off.
    pub fn settle(&mut self) -> Result<(), Remark> {
        self.advance(None, true, &[])
    }

    fn advance(&mut self, fresh: Option<f64>, due: bool, heads: &[f64]) -> Result<(), Remark> {
        let overdue = if due { &self.pending[..] } else { &[] };
        let turn = Turn { fresh, overdue, backwards: self.backwards };
        let shared = Shared { rules: &self.rules, stride: self.stride, heads };
        part::advance_all(&mut self.parts, &mut self.tiles, &shared, turn, &mut self.ports);
        self.backwards = !self.backwards;
        if due {
            self.pending.clear();
        }
        self.parts.iter_mut().find_map(|part| part.failure.take()).map_or(Ok(()), Err)
    }

    /// The highest |V| so far at any face, m/s.
    pub fn highest_velocity(&self) -> f64 {
        (2.0 * self.parts.iter().map(|part| part.kinetic).fold(0.0, f64::max)).sqrt()
    }

    /// Changes the time step, and the |U| that particles allow for. The row must be settled.
    pub fn retime(&mut self, time_step: f64, margin: f64) {
        (self.stride.time_step, self.stride.lead) = (time_step, self.rules.scheme.lead(margin));
        let (stride, second_order) = (self.stride, self.rules.scheme.is_second_order());
        let mut ports = &mut self.ports[..];
        let shared = &Shared { rules: &self.rules, stride, heads: &[] };
        for tile in &mut self.tiles {
            tile.geometry
                .shapes_mut()
                .iter_mut()
                .for_each(|shape| shape.retime(stride, second_order));
            let own;
            (own, ports) = ports.split_at_mut(tile.port_count());
            Sweep { tile, scratch: &mut self.parts[0].scratch, shared }.offer(own);
        }
    }

    /// The solution at a face that was tapped when the row was built.
    #[inline]
    pub fn reading(&self, face: usize) -> Reading {
        let (tile, local) = self.owner(face);
        tile.taps.iter().find(|tap| tap.0 == local).map_or_else(Reading::default, |tap| tap.1)
    }

    /// A cell's A/S − 1 and Q. Unless the row is settled, the cell must be watched.
    pub fn state(&self, slot: usize) -> (f64, f64) {
        let (tile, local) = self.owner(slot);
        state(tile, local)
    }

    /// The place that is `share` of the way from a cell's left face to its right one.
    pub fn piezometer(&self, slot: usize, share: f64) -> Piezometer {
        Piezometer::new(&self.tiles, self.tiling.owner(slot), share, self.stride.gravity)
    }

    /// The total head there, m. The row must be settled.
    #[inline]
    pub fn head(&self, piezometer: &Piezometer) -> f64 {
        piezometer.read(&self.tiles[piezometer.tile], &self.rules.power)
    }

    /// The water in the cells beyond their own volume, less the cavities between them, m³.
    pub fn excess_water(&self) -> f64 {
        let mut water = 0.0;
        for tile in &self.tiles {
            let volume = |slot: usize| tile.geometry.volume(slot);
            for slot in tile.owned() {
                let vapour = tile.vapour[slot / LANES].volume[slot % LANES];
                water += volume(slot) * state(tile, slot).0 - vapour;
            }
            for batch in &tile.batches {
                let stored =
                    |(cell, slot)| Some(volume(slot) * batch.storage.as_ref()?.stored(cell));
                water += batch.slots.clone().enumerate().filter_map(stored).sum::<f64>();
            }
        }
        water
    }

    /// The model's entropy, summed over the cells: their energy over ρ₀.
    pub fn entropy(&self) -> f64 {
        let slots = self.tiles.iter().flat_map(|tile| tile.owned().map(move |slot| (tile, slot)));
        let entropy =
            slots.filter(|(tile, slot)| !tile.geometry.is_gap(*slot)).map(|(tile, slot)| {
                let station = tile.geometry.station(slot, self.stride.gravity);
                let (compression, discharge) = state(tile, slot);
                station.entropy(compression, discharge) * tile.geometry.volume(slot) / station.area
            });
        entropy.sum()
    }

    /// Where and when a face first fell to vapour pressure.
    pub fn onset(&self) -> Option<Onset> {
        self.tiles.iter().filter_map(|tile| tile.onset).min_by(|a, b| a.time.total_cmp(&b.time))
    }

    /// What the laws have warned of.
    pub fn warnings(&self) -> Vec<Remark> {
        let batches = self.tiles.iter().flat_map(|tile| &tile.batches);
        batches.flat_map(|batch| batch.warnings.borrow().clone()).collect()
    }

    /// Ends the run, and keeps its envelopes.
    pub fn into_envelopes(self) -> Envelopes {
        Envelopes { tiles: self.tiles, tiling: self.tiling, gravity: self.stride.gravity }
    }

    #[inline]
    fn owner(&self, slot: usize) -> (&Tile, usize) {
        let (tile, local) = self.tiling.owner(slot);
        (&self.tiles[tile], local)
    }
}

fn state(tile: &Tile, slot: usize) -> (f64, f64) {
    let block = &tile.cells[slot / LANES];
    (block.compression[slot % LANES], block.discharge[slot % LANES])
}
