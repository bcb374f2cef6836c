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
use crate::{Gauge, NodeEnvelope, Pipe, Place, Settings, Subject, System, Warning};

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

    /// What the model has left out of a run whose nodes went through this.
    pub fn warnings(&self, settings: &Settings, nodes: &[NodeEnvelope]) -> Vec<Warning> {
        let (system, mut warnings) = (self.system, Vec::new());
        let mut has_air: Vec<_> = self.junctions.iter().map(|at| at.vent != Vent::Closed).collect();
        for (own, pipe) in self.members.iter().map(|&pipe| &system.pipes[pipe]).enumerate() {
            for (node, x) in pipe.nodes().into_iter().zip([0.0, pipe.conduit.length()]) {
                let height = pipe.conduit.section.extent(x).map_or(0.0, |extent| extent.height);
                has_air[node] |= self.pipes.surface(own, x).depth < 0.9 * height;
            }
        }
        for (node, meeting) in meetings(system).into_iter().enumerate() {
            let sucks = nodes[node].head_min < system.nodes[node].elevation - 0.1;
            if has_air[node] && sucks && meeting.is_some_and(|meeting| meeting.has_full_pipe) {
                let message = "the pressure falls below atmospheric beside air, which would enter \
                               the full pipe there and cannot in this model; give that pipe \
                               flow = \"mixed\" too";
                warnings.push(Warning::new(system.subject(Place::Node(node)), None, message));
            }
        }
        let is_vent = |placed: &&crate::PlacedDevice| {
            is_air_valve(placed) && matches!(self.junctions[placed.from].vent, Vent::Valve(_))
        };
        let ignored =
            system.devices.iter().find(is_vent).filter(|_| settings.air_exponent.is_none());
        warnings.extend(ignored.map(|placed| {
            let message = "its orifices limit nothing, since all air in pipes of mixed flow is \
                           atmospheric; set air = \"trapped\" under [run]";
            Warning::new(Subject::Device(placed.id.clone()), None, message)
        }));
        warnings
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
            Gauge::CavityVolume(_)
            | Gauge::Force(..)
            | Gauge::ForceComponent(..)
            | Gauge::Thrust(..) => return None,
        })
    }
}
