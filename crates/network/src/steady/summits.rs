//! Summits above the full pipe's grade line. Air comes in there, so the summit is atmospheric and
//! controls the flow, and the leg that falls away from it starts drained.

use std::sync::Arc;

use kinepipe_plugin::{self as plugin, Connection, Device, DeviceType, Flow, Residual, Step};

use super::newton::Solver;
use crate::leg::Leg;
use crate::outcome::DrainedLeg;
use crate::{Error, Node, PlacedDevice, SteadyState, Subject, System};

/// A head this far below a node is no rounding, m.
const BELOW: f64 = 1e-6;

/// Water that spills over a summit: either nothing is lost, or the summit is atmospheric.
struct Spill;

impl Device for Spill {
    fn evaluate(&self, step: &Step, flow: Flow) -> plugin::Result<Residual> {
        let full = Residual::quadratic_loss(step, flow, 0.0);
        Ok(full.min(Residual::fixed_head(flow, step.elevation_from)))
    }
}

/// The state with such legs drained, if `full` needs it and that gives one. `vents` admit air.
pub(super) fn drain(
    system: &System,
    full: &SteadyState,
    vents: &[usize],
) -> Result<Option<SteadyState>, Error> {
    if vents.iter().all(|&node| full.heads[node] > system.nodes[node].elevation - BELOW) {
        return Ok(None);
    }
    let leaving = |steady: &SteadyState, (pipe, end): (usize, usize)| {
        [1.0, -1.0][end] * steady.pipe_discharges[pipe]
    };
    let mut legs: Vec<_> = Leg::at(system, vents)?.into_iter().flatten().collect();
    legs.retain(|leg| leg.falls() && leaving(full, leg.entry()) > 0.0);

    let mut parted = system.clone();
    let kind = Arc::new(DeviceType::new("spill", "", Connection::TwoNodes, |_| Ok(Spill)));
    for (pipe, end) in legs.iter().map(Leg::entry) {
        let (pipe, below) = (&mut parted.pipes[pipe], parted.nodes.len());
        let from = std::mem::replace(if end == 0 { &mut pipe.from } else { &mut pipe.to }, below);
        let Node { id, elevation } = parted.nodes[from].clone();
        let parameters =
            kind.bind([]).map_err(|error| Error::new(Subject::Run, error.to_string()))?;
        parted.devices.push(PlacedDevice {
            id: id.clone(),
            from,
            to: Some(below),
            kind: kind.clone(),
            parameters,
            signals: Vec::new(),
        });
        parted.nodes.push(Node { id, elevation });
    }
    let Ok(mut steady) = Solver::new(&parted)?.solve() else { return Ok(None) };
    let below = steady.heads.split_off(system.nodes.len());
    steady.isolated.truncate(system.nodes.len());
    steady.device_discharges.truncate(system.devices.len());

    for (mut leg, head) in legs.into_iter().zip(below) {
        let (entry, discharge) = (leg.entry(), leaving(&steady, leg.entry()));
        let lowering = steady.heads[system.pipes[entry.0].nodes()[entry.1]] - head;
        if lowering < BELOW {
            continue;
        }
        let air = leg.volume_for(lowering, discharge)?;
        if discharge < 0.0 || air >= leg.capacity() {
            return Ok(None);
        }
        let lengths: Vec<_> =
            leg.drained(leg.surface(air)[0]).filter(|pipe| pipe.1 > 0.0).collect();
        // The nodes on the way are atmospheric too, and only their pipes know the solver's head.
        let mut heads = vec![(entry, head)];
        for pair in lengths.windows(2) {
            let (left, entered) = ((pair[0].0.0, 1 - pair[0].0.1), pair[1].0);
            let node = system.pipes[entered.0].nodes()[entered.1];
            let head = std::mem::replace(&mut steady.heads[node], system.nodes[node].elevation);
            heads.extend([(left, head), (entered, head)]);
        }
        steady.drained.push(DrainedLeg { air, lengths, heads });
    }
    Ok(Some(steady))
}
