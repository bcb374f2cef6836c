//! A network at its start, written as the first layer of a case.

use std::collections::HashSet;

use super::acting::Switched;
use super::curves::straight;
use super::network::{
    Duty, HeadLoss, Junction, Link, LinkKind, Network, Node, NodeKind, Pipe, Pump, State, Status,
    Tank, Valve, ValveKind,
};
use super::start::{Passage, Start};
use super::units::{self, GRAVITY, WATER_DENSITY};
use crate::error::clipped;
use crate::{InputError, Layer, NetworkFile};

/// The discharge coefficient that EPANET gives a leak.
const LEAK_CONTRACTION: f64 = 0.6;

/// A setting that no pressure falls to, so that a sustaining valve only stops reverse flow, Pa.
const NO_SETTING: f64 = -1e8;

/// The share of its stroke within which a positional valve counts as shut, or as wide open.
const END_OF_STROKE: f64 = 1e-6;

struct Writer<'a> {
    file: &'a NetworkFile,
    network: &'a Network<'a>,
    start: &'a Start,
    /// The pressure under a metre of the liquid, Pa.
    unit_weight: f64,
    /// The ids of pumps and valves, which share a table with the devices at nodes.
    taken: HashSet<&'a str>,
    layer: Layer,
}

/// Only what differs from a default is written, so that a case's `[defaults]` reach the rest.
pub(super) fn write(
    file: &NetworkFile,
    network: &Network,
    start: &Start,
) -> Result<Layer, InputError> {
    let density = WATER_DENSITY * network.options.specific_gravity;
    let two_node_devices =
        network.links.iter().filter(|link| !matches!(link.kind, LinkKind::Pipe(_)));
    let mut writer = Writer {
        file,
        network,
        start,
        unit_weight: density * GRAVITY,
        taken: two_node_devices.map(|link| link.id).collect(),
        layer: file.layer(&file.text()[..0]),
    };
    writer.layer.set_units(&network.options.shown);
    let switched = Switched::new(file, network, start, &mut writer.layer)?;
    for (index, (link, &state)) in network.links.iter().zip(&start.states).enumerate() {
        let passage = start.passage(network, link);
        let mut table = file.layer(link.line);
        table.set("from", network.nodes[link.from].id.to_owned());
        table.set("to", network.nodes[link.to].id.to_owned());
        table.set_if(!link.vertices.is_empty(), "vertices", link.vertices.clone());
        match &link.kind {
            LinkKind::Pipe(pipe) => writer.pipe(&mut table, link, pipe, state, passage),
            LinkKind::Pump(pump) => writer.pump(&mut table, pump, state, passage),
            LinkKind::Valve(valve) if start.barred.binary_search(&index).is_ok() => {
                writer.valve(&mut table, valve, State { status: Status::Closed, ..state });
            }
            LinkKind::Valve(valve) if start.forced_open.contains(&index) => {
                let setting = NO_SETTING / writer.unit_weight;
                writer.valve(&mut table, valve, State { setting, ..state });
            }
            LinkKind::Valve(valve) => writer.valve(&mut table, valve, state),
        }
        switched.drive(index, &mut table);
        let is_pipe = matches!(link.kind, LinkKind::Pipe(_));
        writer.layer.add(if is_pipe { "pipe" } else { "device" }, link.id, table);
    }
    for (index, (node, elevation)) in
        network.nodes.iter().zip(elevations(network, start)).enumerate()
    {
        let mut table = file.layer(node.line);
        table.set("elevation", elevation);
        if let Some(point) = node.coordinates {
            table.set("coordinates", point);
        }
        writer.layer.add("node", node.id, table);
        match &node.kind {
            NodeKind::Junction(junction) => writer.junction(node, junction)?,
            NodeKind::Tank(tank) => writer.tank(node, tank, start.levels[index])?,
            NodeKind::Reservoir(head) => {
                writer.at_node(node, "reservoir", "reservoir", |table| {
                    table.set("head", head.base * network.multiplier(head.pattern, start.time));
                })?
            }
        }
    }

    let mut fluid = file.layer(&file.text()[..0]);
    fluid.set("density", density).set("gravity", GRAVITY);
    fluid.set("kinematic_viscosity", network.options.kinematic_viscosity);
    if let Some(title) = network.title {
        writer.layer.set("title", title.replace('\t', " "));
    }
    writer.layer.set("fluid", fluid);
    Ok(writer.layer)
}

/// The nodes' elevations. EPANET knows only a reservoir's water level, and a pipe that ended there
/// would boil at the least downsurge; so a reservoir's node lies level with its lowest neighbour.
fn elevations(network: &Network, start: &Start) -> Vec<f64> {
    let own = |node: &Node| match node.kind {
        NodeKind::Reservoir(head) => head.base * network.multiplier(head.pattern, start.time),
        _ => node.elevation,
    };
    let mut elevations: Vec<_> = network.nodes.iter().map(own).collect();
    for link in &network.links {
        for (end, other) in [(link.from, link.to), (link.to, link.from)] {
            if matches!(network.nodes[end].kind, NodeKind::Reservoir(_)) {
                elevations[end] = elevations[end].min(own(&network.nodes[other]));
            }
        }
    }
    elevations
}

impl Writer<'_> {
    fn pipe(&self, table: &mut Layer, link: &Link, pipe: &Pipe, state: State, passage: Passage) {
        let mut friction = self.file.layer(link.line);
        match self.network.options.head_loss {
            HeadLoss::HazenWilliams => {
                friction.set("law", "hazen-williams").set("c", pipe.roughness)
            }
            HeadLoss::DarcyWeisbach => {
                friction.set("law", "darcy-weisbach").set("roughness", pipe.roughness)
            }
            HeadLoss::ChezyManning if pipe.roughness == 0.0 => friction.set("law", "none"),
            HeadLoss::ChezyManning => friction
                .set("law", "manning-strickler")
                .set("ks", units::strickler(pipe.roughness, pipe.diameter)),
        };
        table.set("length", pipe.length).set("diameter", pipe.diameter).set("friction", friction);
        table.set_if(pipe.minor_loss > 0.0, "minor_loss", pipe.minor_loss);
        let (forward, backward) = (passage.forward, passage.backward && !pipe.check_valve);
        let is_shut = state.status == Status::Closed || !(forward || backward);
        table.set_if(is_shut, "opening", 0.0);
        table.set_if(pipe.check_valve || forward && !backward, "check_valve", true);
        table.set_if(backward && !forward, "check_valve", "reverse");
        // The pipe stays open to the side that keeps it under pressure while its valve is shut.
        let rises = self.network.nodes[link.from].elevation < self.network.nodes[link.to].elevation;
        table.set_if(if is_shut { rises } else { !backward }, "valve_at", "from");
    }

    fn pump(&self, table: &mut Layer, pump: &Pump, state: State, passage: Passage) {
        table.set("type", "pump").set("check_valve", true);
        match &pump.duty {
            Duty::Curve(points) => table.set("curve", points.clone()),
            Duty::Power(product) => table.set("power", product * self.unit_weight),
        };
        let runs = state.status != Status::Closed && passage.forward;
        let speed = if runs { state.setting } else { 0.0 };
        table.set_if(speed != 1.0, "speed", speed).set_if(speed == 0.0, "closed", true);
        if let Some(efficiency) = pump.efficiency {
            table.set("efficiency", efficiency);
        }
    }

    fn valve(&self, table: &mut Layer, valve: &Valve, state: State) {
        let State { status, setting } = state;
        // A closed valve keeps its setting, to work to once a case opens it.
        let works = status != Status::Open;
        let mut opening = if status == Status::Closed { 0.0 } else { 1.0 };
        let mut loss_coefficient = valve.minor_loss;
        let mut regulator = |name: &'static str, key: &'static str, value: f64, works: bool| {
            table.set("type", name).set(key, value).set_if(!works, "active", false);
        };
        let pressure = setting * self.unit_weight;
        match valve.kind {
            ValveKind::PressureReducing => {
                regulator("pressure-reducing-valve", "set_pressure", pressure, works);
            }
            ValveKind::PressureSustaining => {
                regulator("pressure-sustaining-valve", "set_pressure", pressure, works);
            }
            ValveKind::PressureBreaker => {
                regulator("pressure-breaker-valve", "pressure_drop", pressure, works);
            }
            ValveKind::FlowControl => {
                let could_never_open = status == Status::Closed && setting == 0.0;
                regulator(
                    "flow-control-valve",
                    "set_discharge",
                    setting,
                    works && !could_never_open,
                );
            }
            ValveKind::Throttle => {
                table.set("type", "valve");
                loss_coefficient = if works { setting } else { loss_coefficient };
            }
            ValveKind::Positional => {
                table.set("type", "valve");
                if let Some(curve) = &valve.curve {
                    table.set("curve", whole_stroke(curve));
                }
                opening = if status == Status::Active { setting } else { opening };
            }
            ValveKind::GeneralPurpose => {
                table.set("type", "general-purpose-valve");
                table.set("curve", valve.curve.clone().unwrap_or_default());
            }
        }
        table.set("diameter", valve.diameter).set_if(opening != 1.0, "opening", opening);
        table.set_if(valve.kind != ValveKind::GeneralPurpose, "loss_coefficient", loss_coefficient);
    }

    fn junction(&mut self, node: &Node, junction: &Junction) -> Result<(), InputError> {
        let (options, weight) = (&self.network.options, self.unit_weight);
        let demand = self.network.demand(junction, self.start.time);
        // A consumer who draws nothing at this hour is kept, for a case to schedule.
        let mut bases = junction.categories.iter().chain([&junction.demand]);
        if bases.any(|part| part.base != 0.0) {
            self.at_node(node, "demand", "demand", |table| {
                table.set("discharge", demand);
                if let Some(law) = options.pressure_driven {
                    table.set("minimum_pressure", law.minimum * weight);
                    table.set("required_pressure", law.required * weight);
                    table.set("exponent", law.exponent);
                }
            })?;
        }
        let jet = LEAK_CONTRACTION * (2.0 * GRAVITY).sqrt();
        let emitters = [
            ("emitter", junction.emitter, options.emitter_exponent, options.emitter_backflow),
            ("leak", jet * junction.leak_area, 0.5, false),
            ("leak-expansion", jet * junction.leak_expansion, 1.5, false),
        ];
        for (prefix, discharge, exponent, backflow) in emitters {
            if discharge > 0.0 {
                self.at_node(node, prefix, "emitter", |table| {
                    table.set("discharge", discharge).set("pressure", weight);
                    table.set("exponent", exponent).set_if(backflow, "backflow", true);
                })?;
            }
        }
        Ok(())
    }

    fn tank(&mut self, node: &Node, tank: &Tank, level: f64) -> Result<(), InputError> {
        self.at_node(node, "tank", "tank", |table| {
            table
                .set("level", level)
                .set("min_level", tank.min_level)
                .set("max_level", tank.max_level);
            match &tank.volume {
                Some(curve) => table.set("volume", curve.clone()),
                None => table.set("diameter", tank.diameter),
            };
            table.set_if(tank.overflows, "overflow", true);
        })
    }

    fn at_node(
        &mut self,
        node: &Node,
        prefix: &str,
        kind: &'static str,
        fill: impl FnOnce(&mut Layer),
    ) -> Result<(), InputError> {
        let id = [prefix, "-", node.id].concat();
        if let Some(link) = self.taken.get(id.as_str()) {
            let message = format!("`{}` is the id that a node's {prefix} takes", clipped(link));
            let error = self.file.error(link, message);
            return Err(error.with_remedy("rename this link"));
        }
        let mut table = self.file.layer(node.line);
        fill(table.set("type", kind).set("node", node.id.to_owned()));
        self.layer.add("device", &id, table);
        Ok(())
    }
}

/// A positional valve's curve. Whatever it says of its ends, EPANET shuts the valve at no opening
/// and gives it its whole area at full opening.
fn whole_stroke(curve: &[[f64; 2]]) -> Vec<[f64; 2]> {
    let ([first, first_area], [last, last_area]) = (curve[0], curve[curve.len() - 1]);
    let area_at = |opening: f64| match opening {
        _ if opening < first => first_area * opening / first,
        // It goes on along the line from 1 % of both, where 100 % was surely meant.
        _ if opening >= last => last_area + (opening - last) * (last_area - 0.01) / (last - 0.01),
        _ => straight(curve, opening),
    };
    let (low, high) = (END_OF_STROKE, 1.0 - END_OF_STROKE);
    let whole = last + (1.0 - last_area) * (last - 0.01) / (last_area - 0.01);
    let corners = curve.iter().map(|point| point[0]).chain((whole > last).then_some(whole));
    let inside = corners.filter(|&opening| low < opening && opening < high);
    // An end that the curve itself reaches needs no step beside it.
    let steps = [(low, 0.0), (high, 1.0)]
        .map(|(at, end)| ((area_at(at).min(1.0) - end).abs() > 1e-4).then_some(at));
    let openings = steps[0].into_iter().chain(inside).chain(steps[1]);
    let points = openings.map(|opening| [opening, area_at(opening).clamp(0.0, 1.0)]);
    [[0.0, 0.0]].into_iter().chain(points).chain([[1.0, 1.0]]).collect()
}
