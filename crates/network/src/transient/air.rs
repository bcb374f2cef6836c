//! The water surfaces beside the pockets of air that devices let into full pipes.
//!
//! Each pipe that falls away from a pocket has a surface of its own, which moves along its profile.
//! Its end feels the air's head plus that surface's elevation. The water in the drained length is
//! still carried by the scheme, but it has no friction, cannot boil, and reports the air's pressure.

use kinepipe_kinetic_scheme::{Point, Record};
use kinepipe_plugin::FindingCode;

use super::groups::Groups;
use crate::device::Clock;
use crate::leg::Leg;
use crate::nodes::Nodes;
use crate::{Error, Finding, Plan, SteadyState, Subject, System};

/// The friction that is given back follows the flow this slowly, s, or it would feed the ringing.
const FRICTION_LAG: f64 = 1.0;

pub(super) struct Air<'a> {
    system: &'a System,
    pockets: Vec<Pocket<'a>>,
    /// For each pipe, what is drained from its [from, to]; none if no device admits air.
    drained: Vec<[Drained; 2]>,
    findings: Vec<(usize, f64)>,
}

#[derive(Debug, Clone, Copy, Default)]
struct Drained {
    /// Now, at the start and at most, m.
    length: f64,
    initial: f64,
    longest: f64,
    /// The air's pressure head now, and all that it has been, m.
    pressure: f64,
    record: Option<Record>,
}

struct Pocket<'a> {
    node: usize,
    devices: Vec<usize>,
    surfaces: Vec<Surface<'a>>,
}

struct Surface<'a> {
    leg: Leg<'a>,
    /// Where the head of its pipe's end is kept.
    slot: usize,
    air: f64,
    /// The flow away from the node, with its lag, m³/s.
    discharge: f64,
    lowering: f64,
    /// The distance that the schemes were last told, and how far it may move before they are again.
    told: f64,
    slack: f64,
}

impl<'a> Air<'a> {
    pub fn new(
        system: &'a System,
        steady: &SteadyState,
        plan: &Plan,
        groups: &mut Groups,
        nodes: &mut Nodes,
    ) -> Result<Self, Error> {
        let admits =
            |&device: &usize| nodes.device(device).is_some_and(|own| own.0.air_pocket().is_some());
        let mut devices: Vec<_> = (0..system.devices.len()).filter(admits).collect();
        devices.sort_by_key(|&device| system.devices[device].from);
        let alike = || devices.chunk_by(|&a, &b| system.devices[a].from == system.devices[b].from);
        let vents: Vec<_> = alike().map(|devices| system.devices[devices[0]].from).collect();
        let mut air = Self {
            system,
            pockets: Vec::new(),
            drained: Vec::new(),
            findings: Vec::with_capacity(vents.len()),
        };
        if vents.is_empty() {
            return Ok(air);
        }
        air.drained.resize(system.pipes.len(), Default::default());
        for ((devices, legs), node) in alike().zip(Leg::at(system, &vents)?).zip(&vents) {
            let mut surfaces = Vec::new();
            for mut leg in legs {
                let (pipe, end) = leg.entry();
                let air = steady
                    .drained
                    .iter()
                    .find(|own| own.lengths[0].0 == (pipe, end))
                    .map_or(0.0, |own| own.air);
                let discharge = [1.0, -1.0][end] * steady.pipe_discharges[pipe];
                let slack =
                    0.2 * system.pipes[pipe].conduit.length() / (plan.pipe_cells[pipe] + 1) as f64;
                let (slot, lowering) =
                    (nodes.detach(groups.ports_of(pipe), end), leg.lowering(air, discharge)?);
                surfaces.push(Surface { leg, slot, air, discharge, lowering, told: 0.0, slack });
            }
            air.pockets.push(Pocket { node: *node, devices: devices.into(), surfaces });
        }
        air.drain(groups, nodes, 0.0);
        air.drained.iter_mut().flatten().for_each(|drained| drained.initial = drained.length);
        Ok(air)
    }

    /// Makes the ports that have just been offered count from the surfaces.
    #[inline]
    pub fn lower_ports(&self, groups: &mut Groups) {
        for surface in self.pockets.iter().flat_map(|pocket| &pocket.surfaces) {
            let (pipe, end) = surface.leg.entry();
            let index = groups.ports_of(pipe);
            let ports = &mut groups.ports[index];
            ports[end].supply += (ports[end].admittance + ports[end].transfer) * surface.lowering;
            ports[1 - end].supply -= ports[1 - end].transfer * surface.lowering;
        }
    }

    /// Once the nodes are solved: gives the pipes their heads, and moves the surfaces.
    #[inline]
    pub fn follow(
        &mut self,
        groups: &mut Groups,
        nodes: &mut Nodes,
        clock: Clock,
    ) -> Result<(), Error> {
        for (index, Pocket { node, devices, surfaces }) in self.pockets.iter_mut().enumerate() {
            let head = nodes.head(*node).unwrap_or_default();
            let pocket: f64 =
                devices.iter().filter_map(|&device| nodes.device(device)?.0.air_pocket()).sum();
            for surface in surfaces.iter_mut() {
                let (pipe, end) = surface.leg.entry();
                nodes.heads[surface.slot] = head - surface.lowering;
                let other = nodes.head(self.system.pipes[pipe].nodes()[1 - end]).unwrap_or(head);
                let leaving = -groups.ports[groups.ports_of(pipe)][end].delivery(head, other);
                surface.air = (surface.air + clock.time_step * leaving).max(0.0);
                surface.discharge += (leaving - surface.discharge) * clock.time_step
                    / (clock.time_step + FRICTION_LAG);
            }
            // Water that reaches the node from anywhere else spills into the drained legs.
            let in_legs: f64 = surfaces.iter().map(|surface| surface.air).sum();
            let mut escapes = pocket
                > surfaces.iter().map(|surface| surface.leg.capacity()).sum::<f64>()
                && !surfaces.is_empty();
            for surface in surfaces.iter_mut() {
                surface.air *= if in_legs > pocket { pocket / in_legs } else { 1.0 };
                surface.lowering = surface.leg.lowering(surface.air, surface.discharge)?;
                escapes |= surface.air > surface.leg.capacity();
            }
            if escapes && self.findings.iter().all(|known| known.0 != index) {
                self.findings.push((index, clock.time));
            }
        }
        self.drain(groups, nodes, clock.time);
        Ok(())
    }

    /// Notes the drained lengths, and tells schemes and nodes of those that have moved.
    #[inline]
    fn drain(&mut self, groups: &mut Groups, nodes: &mut Nodes, time: f64) {
        for Pocket { node, surfaces, .. } in &mut self.pockets {
            let pressure =
                nodes.head(*node).unwrap_or_default() - self.system.nodes[*node].elevation;
            for surface in surfaces
                .iter_mut()
                .filter(|surface| surface.leg.falls() && surface.air + surface.told > 0.0)
            {
                let distance = surface.leg.surface(surface.air)[0];
                let moved = (distance - surface.told).abs() > surface.slack
                    || (distance == 0.0) != (surface.told == 0.0);
                surface.told = if moved { distance } else { surface.told };
                for (order, ((pipe, end), length)) in surface.leg.drained(distance).enumerate() {
                    let (own, drained) = (&self.system.pipes[pipe], &mut self.drained[pipe][end]);
                    let crossed = (drained.length > 0.0) != (length > 0.0);
                    (drained.length, drained.longest, drained.pressure) =
                        (length, drained.longest.max(length), pressure);
                    if length > 0.0 {
                        drained.record.get_or_insert(Record::new(0.0)).note(pressure, time);
                    }
                    if crossed && order > 0 {
                        nodes.set_dry(own.nodes()[end], length > 0.0);
                    }
                    if crossed || moved && length > 0.0 {
                        let [start, finish] = self.drained[pipe].map(|drained| drained.length);
                        let whole = own.conduit.length();
                        // A pipe that is drained to its far end has no wet point at all.
                        let gone = if start.max(finish) >= whole { whole } else { 0.0 };
                        groups.drain(pipe, [start + gone, whole - finish - gone]);
                    }
                }
            }
        }
    }

    /// The air's pressure head, if it has drained this place.
    #[inline]
    pub fn pressure_at(&self, pipe: usize, x: f64) -> Option<f64> {
        self.reaching(pipe, x, |drained| drained.length).next().map(|drained| drained.pressure)
    }

    pub fn has_pocket(&self, node: usize) -> bool {
        self.pockets.iter().any(|pocket| pocket.node == node)
    }

    /// Whether air has ever drained this place.
    pub fn has_drained(&self, pipe: usize, x: f64) -> bool {
        self.reaching(pipe, x, |drained| drained.longest).next().is_some()
    }

    /// A point's envelope with the air's pressure in it, if it was ever drained.
    pub fn widen(&self, pipe: usize, mut point: Point, velocity_head: f64) -> Point {
        let elevation = self.system.pipes[pipe].conduit.axis.elevation(point.x);
        for drained in self.reaching(pipe, point.x, |drained| drained.longest) {
            if self.reaching(pipe, point.x, |drained| drained.initial).next().is_some() {
                point.initial_head = elevation + velocity_head;
            }
            point.note(point.initial_head, velocity_head, 0.0);
            if let Some(air) = drained.record.map(|record| record.raised(elevation)) {
                point.note(air.low, 0.0, air.low_time);
                point.note(air.high, 0.0, air.high_time);
            }
        }
        point
    }

    fn reaching(
        &self,
        pipe: usize,
        x: f64,
        length: fn(&Drained) -> f64,
    ) -> impl Iterator<Item = &Drained> {
        let ends = self.drained.get(pipe).into_iter().flatten().enumerate();
        let from_end = move |end: usize| {
            if end == 0 { x } else { self.system.pipes[pipe].conduit.length() - x }
        };
        ends.filter(move |(end, drained)| {
            length(drained) > 0.0 && from_end(*end) <= length(drained)
        })
        .map(|end| end.1)
    }

    pub fn findings(&self) -> impl Iterator<Item = Finding> {
        self.findings.iter().map(|&(pocket, time)| Finding {
            code: FindingCode::AirExceedsPipe,
            subject: Subject::Device(self.system.devices[self.pockets[pocket].devices[0]].id.clone()),
            time: Some(time),
            message: "its air outgrows the pipe that could hold it, and would be carried on past the next \
                      low point or junction; keep the pipe full with a vessel or a tank, or follow the \
                      air with flow = \"mixed\" on the pipes"
                .into(),
        })
    }
}
