//! Friction laws that the sweep cannot fold in, and delayed storage: called once a batch of cells.

use std::cell::RefCell;
use std::ops::Range;
use std::sync::Arc;

use fearless_simd::{Level, dispatch};
use kinepipe_model::{Friction, FrictionLaw, Storage, StorageLaw, guarded};
use kinepipe_plugin::{Cells, Error, Fluid, Log, Result};

use crate::block::{Block, Column, LANES, Losses};
use crate::sites::{Shown, Sites};
use crate::tile::Tile;

/// A law that warns at every step is heard this many times.
const MOST_REMARKS: usize = 4;

/// The laws of one pipe.
#[derive(Debug, Clone)]
pub struct Laws {
    /// The caller's number for the pipe, which comes back in a [`Remark`].
    pub pipe: usize,
    /// Whether the pipe runs against the row.
    pub reversed: bool,
    /// Friction laws, whose slopes add up.
    pub friction: Vec<Friction>,
    /// Delayed storage.
    pub storage: Option<Arc<dyn StorageLaw>>,
    /// The pipe's cells, in the row's order.
    pub sites: Vec<LawSite>,
}

/// What laws need to know about one cell.
#[derive(Debug, Clone, Copy)]
pub struct LawSite {
    /// The place of its middle along the pipe, m.
    pub x: f64,
    /// The length of pipe whose friction it bears, m.
    pub length: f64,
    /// S, m².
    pub area: f64,
    /// Its hydraulic diameter, m.
    pub hydraulic_diameter: f64,
    /// c, m/s.
    pub wave_speed: f64,
}

/// A warning or an error from a pipe's law.
#[derive(Debug, Clone, PartialEq)]
pub struct Remark {
    /// [`Laws::pipe`].
    pub pipe: usize,
    /// When, s.
    pub time: f64,
    /// What the law said.
    pub message: String,
}

/// Room for one tile's calls.
#[derive(Debug, Clone, Default)]
pub(crate) struct LawScratch {
    discharge: Column,
    velocity: Column,
    gradient: Column,
    slope: Column,
    derivative: Column,
    shown: Shown,
}

/// The cells that one pipe has in one tile, with their own instances of its laws.
pub(crate) struct Batch {
    pipe: usize,
    pub slots: Range<usize>,
    laws: Vec<(String, Box<dyn FrictionLaw>)>,
    pub storage: Option<Box<dyn Storage>>,
    sites: Sites,
    level: Level,
    pub warnings: RefCell<Vec<Remark>>,
}

impl Batch {
    /// The batch of `laws.sites[sites]`, which lie in a tile's `cells` from slot `first` on.
    pub fn new(
        laws: &Laws,
        sites: Range<usize>,
        first: usize,
        cells: &[Block],
        fluid: &Fluid,
    ) -> Result<Self, Remark> {
        let slots = first..first + sites.len();
        let own = &laws.sites[sites.clone()];
        let create =
            |friction: &Friction| Ok((friction.law.name().into(), guarded(|| friction.create())?));
        let storage = laws.storage.as_ref().map(|storage| {
            let bore = |site: &LawSite| (4.0 * site.area / std::f64::consts::PI).sqrt();
            let places: Vec<_> =
                own.iter().map(|site| [site.x, bore(site), site.wave_speed]).collect();
            let compression: Vec<_> =
                slots.clone().map(|slot| cells[slot / LANES].compression[slot % LANES]).collect();
            storage.start(&places, &compression, fluid)
        });
        let instances: Result<_> = laws.friction.iter().map(create).collect();
        Ok(Self {
            pipe: laws.pipe,
            laws: instances.map_err(|error| Remark {
                pipe: laws.pipe,
                time: 0.0,
                message: error.to_string(),
            })?,
            slots,
            storage,
            sites: Sites::new(laws, sites, fluid.gravity),
            level: Level::new(),
            warnings: RefCell::default(),
        })
    }

    fn store(&mut self, cells: &mut [Block], compression: &mut [f64], time_step: f64) {
        let Some(storage) = &mut self.storage else { return };
        let compression = &mut compression[..self.slots.len()];
        for (value, slot) in compression.iter_mut().zip(self.slots.clone()) {
            *value = cells[slot / LANES].compression[slot % LANES];
        }
        storage.exchange(time_step, compression);
        for (value, slot) in compression.iter().zip(self.slots.clone()) {
            cells[slot / LANES].compression[slot % LANES] = *value;
        }
    }

    /// Puts the laws' friction in `losses`. A `time_step` of zero starts them.
    fn resist(
        &mut self,
        losses: &mut Losses,
        scratch: &mut LawScratch,
        fluid: &Fluid,
        time: f64,
        time_step: f64,
    ) -> Result<(), Remark> {
        let LawScratch { discharge, velocity, gradient, shown, .. } = scratch;
        let q = &discharge.flat()[self.slots.start - 1..];
        let [area, hydraulic_diameter, wave_speed] = dispatch!(self.level, _simd => {
            self.sites.observe(q, velocity.flat_mut(), gradient.flat_mut());
            self.sites.sections(shown)
        });
        let count = self.slots.len();
        let (velocity, gradient) =
            (&scratch.velocity.flat()[..count], &scratch.gradient.flat()[..count]);
        let mut cells = Cells::new(fluid, velocity, gradient, area, hydraulic_diameter, wave_speed);
        (cells.steady, cells.time, cells.time_step) = (time_step == 0.0, time, time_step);
        let (log, mut heard) =
            (Listener { pipe: self.pipe, time, warnings: &self.warnings }, cells);
        heard.log = &log;

        let loss = &mut losses.loss.flat_mut()[self.slots.clone()];
        let damping = &mut losses.damping.flat_mut()[self.slots.clone()];
        for (index, (name, law)) in self.laws.iter_mut().enumerate() {
            let outcome = guarded(|| {
                // The first law writes straight into the losses, and any other is added to them.
                let (slope, derivative) = match index {
                    0 => (&mut *loss, &mut *damping),
                    _ => (
                        &mut scratch.slope.flat_mut()[..count],
                        &mut scratch.derivative.flat_mut()[..count],
                    ),
                };
                law.evaluate(&cells, slope, derivative)?;
                let finite = dispatch!(self.level, _simd => self.sites.convert(slope, derivative));
                if index > 0 {
                    for (sum, part) in
                        [(&mut *loss, &scratch.slope), (&mut *damping, &scratch.derivative)]
                    {
                        sum.iter_mut().zip(part.flat()).for_each(|(sum, part)| *sum += part);
                    }
                }
                if !finite {
                    return Err(Error::new("it gave a slope that is not finite (NaN or infinity)"));
                }
                if cells.steady { law.initialise(&heard) } else { law.commit(&heard) }
            });
            outcome.map_err(|error| Remark {
                pipe: self.pipe,
                time,
                message: format!("friction law `{name}`: {error}"),
            })?;
        }
        Ok(())
    }
}

/// Applies the laws of a tile whose cells have just reached `time`.
pub(crate) fn apply(
    tile: &mut Tile,
    scratch: &mut LawScratch,
    fluid: &Fluid,
    time: f64,
    time_step: f64,
) -> Result<(), Remark> {
    let Some(level) = tile.batches.first().map(|batch| batch.level) else { return Ok(()) };
    let cells = &mut tile.cells[..tile.geometry.blocks()];
    dispatch!(level, _simd => gather(cells, &mut scratch.discharge));
    for batch in &mut tile.batches {
        if time_step > 0.0 {
            batch.store(cells, scratch.slope.flat_mut(), time_step);
        }
        if let Some(losses) = tile.losses.as_mut().filter(|_| !batch.laws.is_empty()) {
            batch.resist(losses, scratch, fluid, time, time_step)?;
        }
    }
    Ok(())
}

#[inline(always)]
fn gather(cells: &[Block], discharge: &mut Column) {
    for (lanes, block) in discharge.0.iter_mut().zip(cells) {
        *lanes = block.discharge;
    }
}

struct Listener<'a> {
    pipe: usize,
    time: f64,
    warnings: &'a RefCell<Vec<Remark>>,
}

impl Log for Listener<'_> {
    fn warn(&self, message: &str) {
        let mut warnings = self.warnings.borrow_mut();
        if warnings.len() < MOST_REMARKS && warnings.iter().all(|known| known.message != message) {
            warnings.push(Remark { pipe: self.pipe, time: self.time, message: message.into() });
        }
    }
}
