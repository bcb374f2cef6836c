//! Pipes that may run part full, in a network: their grid, their start and their steps.

mod junctions;
mod plan;
mod start;
mod stepping;

use kinepipe_kinetic_scheme::mixed::{Junction, MixedPipes, Vent};

pub(crate) use self::junctions::{Meeting, is_air_valve, meetings, shut};
pub(crate) use self::plan::plan;
pub(crate) use self::start::{start, steady_state};
pub(crate) use self::stepping::Stepper;
use crate::{Gauge, Pipe, Place, System};

impl Pipe {
    /// Whether it may run part full.
    pub fn is_mixed(&self) -> bool {
        self.conduit.part_full.is_some()
    }
}

impl System {
    /// Whether any pipe may run part full.
    pub fn has_mixed_flow(&self) -> bool {
        self.pipes.iter().any(Pipe::is_mixed)
    }
}

/// All those pipes of a system.
pub(crate) struct Mixed<'a> {
    pub pipes: Box<dyn MixedPipes + 'a>,
    /// The system's index of each, rising.
    pub members: Vec<usize>,
    junctions: Vec<Junction>,
    system: &'a System,
}

impl Mixed<'_> {
    /// The group's index of a pipe of the system, if it is one of them.
    pub fn index(&self, pipe: usize) -> Option<usize> {
        self.members.binary_search(&pipe).ok()
    }

    /// What a gauge reads, if it is in one of them.
    pub fn read(&self, gauge: Gauge) -> Option<f64> {
        let within = |place: Place| match place {
            Place::Pipe(pipe, x) => Some((self.index(pipe)?, x)),
            _ => None,
        };
        let flow = |place| within(place).map(|(pipe, x)| self.pipes.read(pipe, x));
        let surface = |place| within(place).map(|(pipe, x)| self.pipes.surface(pipe, x));
        Some(match gauge {
            Gauge::Head(place) => flow(place)?.head,
            Gauge::Discharge(place) => flow(place)?.discharge,
            Gauge::PressureHead(place) => surface(place)?.level - self.system.elevation(place),
            Gauge::Level(pipe, x) => surface(Place::Pipe(pipe, x))?.level,
            Gauge::Depth(pipe, x) => surface(Place::Pipe(pipe, x))?.depth,
            Gauge::AirPressureHead(pipe, x) => surface(Place::Pipe(pipe, x))?.air,
            Gauge::Output(device, output) => {
                let placed = &self.system.devices[device];
                let is_vent = matches!(self.junctions[placed.from].vent, Vent::Valve(_))
                    && is_air_valve(placed);
                *is_vent.then(|| self.pipes.pocket(placed.from))?.get(output)?
            }
            Gauge::CavityVolume(_) | Gauge::Force(..) => return None,
        })
    }
}
