//! The start of a system with mixed flow.
//!
//! A pipe that is given its initial water holds its nodes at that level. All else starts steady:
//! the flow is found as if every pipe ran full, and then relaxed by the scheme's own steps, with the
//! devices' steady equations. That finds backwater curves and jumps, and a run does not drift from it.

use std::sync::Arc;

use kinepipe_kinetic_scheme::mixed::MixedOptions;
use kinepipe_kinetic_scheme::{Port, Step};
use kinepipe_plugin::{self as plugin, Connection, Device, DeviceType, Flow, Residual};

use super::stepping::{Attempt, attempt};
use super::{Mixed, junctions, meetings, plan, shut};
use crate::device::{Clock, Running};
use crate::nodes::{Attachment, Devices, Nodes};
use crate::resistance::Resistance;
use crate::steady::without_checks;
use crate::{
    Error, Grid, Place, PlacedDevice, Plan, Settings, SteadyState, Subject, System, Warning,
};

/// The flow is steady once a step changes this share of a section's height or flow…
const STEADY: f64 = 1e-9;
/// …and nearly so if it has come down to this after the most steps.
const NEARLY_STEADY: f64 = 1e-3;
const MOST_STEPS: usize = 20_000;
/// It has stalled if its unrest has not halved in this many steps, and a few for each cell in a row.
const PATIENCE: usize = 1000;
/// A step is at most this many crossings of a cell by a surface wave.
const LONGEST_STEP: f64 = 30.0;

struct Held(f64);

impl Device for Held {
    fn evaluate(&self, _step: &plugin::Step, flow: Flow) -> plugin::Result<Residual> {
        Ok(Residual::fixed_head(flow, self.0))
    }
}

fn stand_in(placed: &mut PlacedDevice, kind: DeviceType) -> Result<(), Error> {
    let parameters = kind.bind([]).map_err(|error| Error::new(Subject::Run, error.to_string()));
    (placed.parameters, placed.kind, placed.signals) = (parameters?, Arc::new(kind), Vec::new());
    Ok(())
}

/// The system with the nodes of given pipes held at the highest level of those that are wet there.
/// The devices that would contradict that are shut, and the holding ones come after all others.
fn held(system: &System) -> Result<System, Error> {
    let mut levels = vec![None::<f64>; system.nodes.len()];
    let meetings = meetings(system);
    for pipe in system.pipes.iter().filter(|pipe| pipe.conduit.initial().is_some()) {
        for (node, x) in pipe.nodes().into_iter().zip([0.0, pipe.conduit.length()]) {
            let dry = meetings[node].map_or(0.0, |meeting| meeting.floor);
            let level = pipe.conduit.initial_level(x).unwrap_or(dry);
            levels[node] = Some(levels[node].map_or(level, |other| other.max(level)));
        }
    }
    for placed in &system.devices {
        let above = |level: f64| level > system.nodes[placed.from].elevation;
        let has_level = match placed.kind.name() {
            "reservoir" | "tank" => true,
            "manhole" => placed.parameters.number("level").is_ok_and(above),
            _ => false,
        };
        levels[placed.from] = levels[placed.from].filter(|_| !has_level);
    }
    let mut held = system.clone();
    for placed in &mut held.devices {
        if placed.nodes().all(|node| levels[node].is_some()) {
            stand_in(placed, DeviceType::new("shut", "", Connection::Either, |_| Ok(shut())))?;
        }
    }
    for (node, level) in levels.into_iter().enumerate() {
        let Some(level) = level else { continue };
        let kind = DeviceType::new("held", "", Connection::OneNode, move |_| Ok(Held(level)));
        let parameters =
            kind.bind([]).map_err(|error| Error::new(Subject::Run, error.to_string()))?;
        let (id, kind) = (system.nodes[node].id.clone(), Arc::new(kind));
        held.devices.push(PlacedDevice {
            id,
            from: node,
            to: None,
            kind,
            parameters,
            signals: Vec::new(),
        });
    }
    Ok(held)
}

/// Any head below its floor solves a dry manhole.
fn raise_dry_manholes(system: &System, steady: &mut SteadyState) {
    let meetings = meetings(system);
    for placed in system.devices.iter().filter(|placed| placed.kind.name() == "manhole") {
        if let Some(meeting) = meetings[placed.from] {
            let floor = meeting.floor.min(system.nodes[placed.from].elevation);
            steady.heads[placed.from] = steady.heads[placed.from].max(floor);
        }
    }
}

fn needs_relaxing(system: &System) -> bool {
    system.pipes.iter().any(|pipe| pipe.is_mixed() && pipe.conduit.initial().is_none())
}

/// The heads and discharges at the start, on the first automatic grid.
pub(crate) fn steady_state(system: &System) -> Result<SteadyState, Error> {
    let (junctions, mut full) = (junctions::junctions(system)?, held(system)?);
    full.pipes.retain(|pipe| pipe.conduit.initial().is_none());
    for pipe in full.pipes.iter_mut().filter(|pipe| pipe.is_mixed()) {
        pipe.conduit.minor_loss +=
            f64::from(pipe.nodes().iter().any(|&at| junctions[at].is_outfall));
    }
    let mut steady = without_checks(&full).map_err(|mut error| {
        if needs_relaxing(system) {
            error.message += "; or give the pipes of mixed flow an `initial` state";
        }
        error
    })?;
    let mut found = std::mem::take(&mut steady.pipe_discharges).into_iter();
    let given = system.pipes.iter().map(|pipe| pipe.conduit.initial().map(|given| given.discharge));
    steady.pipe_discharges =
        given.map(|given| given.or_else(|| found.next()).unwrap_or(0.0)).collect();
    steady.device_discharges.truncate(system.devices.len());
    raise_dry_manholes(system, &mut steady);
    if !needs_relaxing(system) {
        return Ok(steady);
    }
    let cells = plan::cells(system, Grid::Automatic, 1.0);
    let options = MixedOptions { air_exponent: None, cavitation: false, refinement: 1.0 };
    relax(&mut lay_out(system, &steady, &cells, &options)?, &steady, &cells)
}

/// The pipes of mixed flow, ready to run, and the steady state on their grid.
pub(crate) fn start<'a>(
    system: &'a System,
    steady: &'a SteadyState,
    settings: &Settings,
    plan: &'a Plan,
) -> Result<(Option<Mixed<'a>>, &'a SteadyState), Error> {
    if !system.has_mixed_flow() {
        return Ok((None, steady));
    }
    let own = system.pipes.iter().zip(&plan.pipe_cells);
    let cells: Vec<_> =
        own.map(|(pipe, &cells)| f64::from(pipe.is_mixed()) * cells as f64).collect();
    let Settings { air_exponent, cavitation, refinement, .. } = *settings;
    let options = MixedOptions { air_exponent, cavitation, refinement };
    let mut mixed = lay_out(system, steady, &cells, &options)?;
    let relaxed = needs_relaxing(system).then(|| relax(&mut mixed, steady, &cells)).transpose()?;
    let steady = relaxed.map_or(steady, |relaxed| plan.start.get_or_init(|| relaxed));
    let nodes =
        mixed.members.iter().map(|&pipe| system.pipes[pipe].nodes().map(|node| node as u32));
    mixed.pipes.start(&Step::new(0.0, 0.0, &steady.heads, &nodes.collect::<Vec<_>>()));
    Ok((Some(mixed), steady))
}

fn lay_out<'a>(
    system: &'a System,
    steady: &SteadyState,
    cells: &[f64],
    options: &MixedOptions,
) -> Result<Mixed<'a>, Error> {
    let members: Vec<_> = (0..cells.len()).filter(|&pipe| system.pipes[pipe].is_mixed()).collect();
    let line = |&pipe: &usize| {
        let mut line = steady.line(system, pipe);
        line.cells = cells[pipe] as usize;
        line
    };
    let lines: Vec<_> = members.iter().map(line).collect();
    let scheme = system.mixed_scheme.as_ref().ok_or_else(|| {
        let message = "this build has no mixed flow; turn on the `full` feature of its library";
        Error::new(system.subject(Place::Pipe(members[0], 0.0)), message).with_key("flow")
    })?;
    let junctions = junctions::junctions(system)?;
    let pipes =
        scheme.lay_out(&lines, &junctions, options).map_err(|remark| system.blame(remark))?;
    Ok(Mixed { pipes, members, junctions, system })
}

/// A full pipe while the flow relaxes: a rigid column.
struct Column<'a> {
    pipe: usize,
    resistance: Resistance<'a>,
    area: f64,
    inertia: f64,
}

/// Steps the flow from `guess` until it is steady.
fn relax(mixed: &mut Mixed, guess: &SteadyState, cells: &[f64]) -> Result<SteadyState, Error> {
    let (system, count) = (mixed.system, mixed.members.len());
    let (held, mut steady) = (held(system)?, guess.clone());
    steady.device_discharges.resize(held.devices.len(), 0.0);
    let full = system.pipes.iter().enumerate().filter(|(_, pipe)| !pipe.is_mixed());
    let columns = full.map(|(index, pipe)| {
        let (area, resistance) =
            (pipe.conduit.section.at(0.0).area, Resistance::whole(pipe, &system.fluid)?);
        let inertia = pipe.conduit.length() / (system.fluid.gravity * area);
        Ok(Column { pipe: index, resistance, area, inertia })
    });
    let mut columns: Vec<_> = columns.collect::<Result<_, Error>>()?;
    let attachment =
        Attachment { ports: 0, offers: [true; 2], couples: true, collapse_time: 0.0, adapts: true };
    let mut attachments = vec![attachment; system.pipes.len()];
    let order = mixed.members.iter().copied().chain(columns.iter().map(|column| column.pipe));
    order.enumerate().for_each(|(ports, pipe)| attachments[pipe].ports = ports);
    let mut running = Running::all(&held)?;
    running.iter_mut().for_each(|device| device.post.isolated = guess.isolated[device.placed.from]);
    let devices = Devices::new(running, &vec![true; held.devices.len()])?;
    let mut nodes = Nodes::new(&held, &steady, devices, &attachments, false, 1);
    let mut ports = vec![[Port::default(); 2]; system.pipes.len()];

    let longest = LONGEST_STEP * plan::surface_crossing(system, cells);
    let patience = PATIENCE + 4 * cells.iter().copied().fold(0.0, f64::max) as usize;
    let (mut limit, mut unrest, mut best) =
        (longest, (f64::INFINITY, mixed.members[0]), (f64::INFINITY, 0));
    let (mut ceiling, mut stalls, mut was_steady) = (longest, 0, false);
    for round in 0..MOST_STEPS {
        let time_step = mixed.pipes.longest_step().min(limit);
        for (column, ports) in columns.iter_mut().zip(&mut ports[count..]) {
            let discharge = steady.pipe_discharges[column.pipe];
            let (loss, slope) = column.resistance.loss(discharge)?;
            let transfer = (slope + column.inertia / time_step).recip();
            *ports = [-1.0, 1.0].map(|sign| Port::new(sign * (discharge - transfer * loss), 0.0));
            ports.iter_mut().for_each(|port| port.transfer = transfer);
        }
        let clock = Clock { time: 0.0, time_step };
        if let Attempt::Failed(shorter, cause) =
            attempt(mixed, &mut ports, 0, &mut nodes, [clock, Clock::STEADY])
        {
            limit = shorter;
            match cause {
                Some(error) if shorter < 1e-3 * mixed.pipes.acoustic_step() => return Err(error),
                _ => continue,
            }
        }
        nodes.keep_trial();
        let step = Step::new(0.0, time_step, &nodes.heads, &nodes.places);
        mixed.pipes.advance(&step).map_err(|remark| system.blame(remark))?;
        unrest = mixed.pipes.unrest();
        for (index, column) in (count..).zip(&columns) {
            let discharge = ports[index][1].delivery(step.head(index, 1), step.head(index, 0));
            let before = std::mem::replace(&mut steady.pipe_discharges[column.pipe], discharge);
            let own = (discharge - before).abs() / column.area;
            unrest = if own > unrest.0 { (own, column.pipe) } else { unrest };
        }
        // A short step changes little, however unsteady the flow.
        unrest.0 *= (0.01 * longest / time_step).max(1.0);
        limit = ceiling.min(1.5 * limit);
        best = if unrest.0 < 0.5 * best.0 { (unrest.0, round) } else { best };
        // Long steps can keep a thin, fast flow swinging.
        if round > best.1 + patience {
            (ceiling, best, stalls) = (0.25 * time_step, (unrest.0, round), stalls + 1);
        }
        // Air that one step lets in is felt only in the next.
        if was_steady && unrest.0 < STEADY || stalls > 2 {
            break;
        }
        was_steady = unrest.0 < STEADY;
    }
    let subject = system.subject(Place::Pipe(unrest.1, 0.0));
    if unrest.0 > NEARLY_STEADY {
        let message = "its flow does not settle, so there is no steady state to start from; give the \
                       pipes of mixed flow an `initial` state";
        return Err(Error::new(subject, message));
    } else if unrest.0 > 1e3 * STEADY && steady.warnings.is_empty() {
        let message =
            "its flow is not quite steady at the start, so small waves may not be the event's";
        steady.warnings.push(Warning::new(subject, None, message));
    }
    steady.device_discharges.truncate(system.devices.len());
    for (device, discharge) in steady.device_discharges.iter_mut().enumerate() {
        *discharge = nodes.device(device).map_or(*discharge, |device| device.1);
    }
    for (node, head) in steady.heads.iter_mut().enumerate() {
        *head = nodes.head(node).unwrap_or(*head);
    }
    raise_dry_manholes(system, &mut steady);
    for (own, &pipe) in mixed.members.iter().enumerate() {
        let conduit = &system.pipes[pipe].conduit;
        if conduit.initial().is_none() {
            steady.pipe_discharges[pipe] = mixed.pipes.read(own, 0.5 * conduit.length()).discharge;
        }
    }
    Ok(steady)
}
