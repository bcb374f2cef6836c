//! What the devices at a node mean to the pipes that may run part full there.

use std::f64::consts::FRAC_PI_4;

use kinepipe_kinetic_scheme::mixed::{AirValve, Junction, Vent};
use kinepipe_plugin::{self as plugin, Device, Flow, Residual, Step, Table};

use crate::{Error, PlacedDevice, Subject, System};

/// The types whose water is open to the atmosphere.
const OPEN: [&str; 5] = ["reservoir", "tank", "surge-tank", "manhole", "outfall"];

/// The pipes of mixed flow at a node.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Meeting {
    /// Their lowest floor, m.
    pub floor: f64,
    /// The discharge that their surface waves trade for a metre of head, m²/s.
    pub admittance: f64,
    /// Whether a full pipe ends there too.
    pub has_full_pipe: bool,
}

/// For each node, the pipes of mixed flow that end there. Empty if the system has none.
pub(crate) fn meetings(system: &System) -> Vec<Option<Meeting>> {
    let mut meetings = vec![None; if system.has_mixed_flow() { system.nodes.len() } else { 0 }];
    for pipe in system.pipes.iter().filter(|pipe| pipe.is_mixed()) {
        for (node, x) in pipe.nodes().into_iter().zip([0.0, pipe.conduit.length()]) {
            let (floor, section) = (pipe.conduit.floor(x), pipe.conduit.section.at(x));
            let new = Meeting { floor, admittance: 0.0, has_full_pipe: false };
            let meeting = meetings[node].get_or_insert(new);
            meeting.floor = meeting.floor.min(floor);
            meeting.admittance +=
                section.area * (system.fluid.gravity / section.equivalent_diameter()).sqrt();
        }
    }
    for node in system.pipes.iter().filter(|pipe| !pipe.is_mixed()).flat_map(|pipe| pipe.nodes()) {
        if let Some(Some(meeting)) = meetings.get_mut(node) {
            meeting.has_full_pipe = true;
        }
    }
    meetings
}

impl Meeting {
    /// Whether this device is an open end at which the pipes themselves lose their velocity head.
    /// The device could not, since it does not know the area that they flow through.
    pub fn is_outfall(&self, placed: &PlacedDevice) -> bool {
        placed.kind.name() == "outfall" && !placed.parameters.has("diameter") && !self.has_full_pipe
    }
}

/// Pipes of mixed flow carry the air that such a device lets in, so it has no pocket of its own.
pub(crate) fn is_air_valve(placed: &PlacedDevice) -> bool {
    placed.kind.name() == "air-valve"
}

/// A device that passes no water.
pub(crate) fn shut() -> impl Device {
    struct Shut;
    impl Device for Shut {
        fn evaluate(&self, step: &Step, flow: Flow) -> plugin::Result<Residual> {
            Ok(Residual::fixed_discharge(step, flow, 0.0))
        }
    }
    Shut
}

/// One for each node of the system.
pub(super) fn junctions(system: &System) -> Result<Vec<Junction>, Error> {
    let meetings = meetings(system);
    let bare = |meeting: &Option<Meeting>| {
        let is_bare = meeting.is_some_and(|meeting| !meeting.has_full_pipe);
        Junction { is_bare, is_passive: is_bare, ..Junction::default() }
    };
    let mut junctions: Vec<_> = meetings.iter().map(bare).collect();
    for placed in &system.devices {
        for node in placed.nodes() {
            let (Some(meeting), junction) = (meetings[node], &mut junctions[node]) else {
                continue;
            };
            let imposed =
                (placed.kind.name() == "outflow").then(|| placed.parameters.table("discharge"));
            junction.is_bare &= is_air_valve(placed);
            junction.is_passive &= is_air_valve(placed) || imposed.is_some();
            let feeds = |table: Table| table.points().iter().any(|point| point[1] < 0.0);
            junction.is_source |= imposed.is_some_and(|table| table.is_ok_and(feeds));
            junction.may_empty |= placed.kind.name() == "manhole";
            junction.is_outfall |= meeting.is_outfall(placed);
            let is_pool = placed.to.is_none() && OPEN.contains(&placed.kind.name());
            if is_pool || placed.kind.name() == "weir" {
                junction.vent = Vent::Open;
            } else if is_air_valve(placed) && junction.vent != Vent::Open {
                let blame = |error: plugin::Error| {
                    Error::new(Subject::Device(placed.id.clone()), error.to_string())
                };
                let mut valve = air_valve(system, placed).map_err(blame)?;
                if let Vent::Valve(other) = junction.vent {
                    let stages = |valve: AirValve| (valve.transition_head, valve.transition_volume);
                    if stages(valve) != stages(other) {
                        let message = "another air valve at its node has other stages, which a pipe \
                                       of mixed flow cannot follow; give each a node of its own";
                        return Err(blame(plugin::Error::new(message)));
                    }
                    valve.inlet += other.inlet;
                    valve.outlets = [0, 1].map(|stage| valve.outlets[stage] + other.outlets[stage]);
                }
                junction.vent = Vent::Valve(valve);
            }
        }
    }
    Ok(junctions)
}

fn air_valve(system: &System, placed: &PlacedDevice) -> plugin::Result<AirValve> {
    let given = &placed.parameters;
    let inflow = given.number("inflow_diameter")?;
    let outflow = given.optional_number("outflow_diameter")?.unwrap_or(inflow);
    let small = given.optional_number("small_outflow_diameter")?.unwrap_or(outflow);
    let outwards = given.number("outflow_coefficient")?;
    let pressure = given.optional_number("transition_pressure")?;
    Ok(AirValve {
        inlet: given.number("inflow_coefficient")? * FRAC_PI_4 * inflow * inflow,
        outlets: [outflow, small].map(|bore| outwards * FRAC_PI_4 * bore * bore),
        transition_head: pressure.map_or(f64::INFINITY, |pressure| system.fluid.head_of(pressure)),
        transition_volume: given.optional_number("transition_volume")?.unwrap_or(0.0),
    })
}
