//! The pipes that a slam or a cavity's collapse sets ringing.
//!
//! A short pipe between a slam and a vessel holds the whole blow for a few milliseconds. Grids that
//! cannot see that pipe agree with each other, and all miss the peak.

use super::state::State;
use crate::System;

/// A junction that sends back less than this share of a wave lets it pass.
const REFLECTING: f64 = 0.15;
/// No plane wave forms in a pipe shorter than this many bores.
const SHORTEST: f64 = 3.0;

/// The shortest travel time from such a blow to where its wave is turned back, s.
pub(super) fn shortest_travel(State { system, nodes, .. }: &State) -> f64 {
    let mut struck: Vec<_> = (0..system.nodes.len())
        .filter(|&node| nodes.vapour(node).is_some_and(|vapour| vapour.record.largest.0 > 0.0))
        .collect();
    let mut busy = vec![false; system.nodes.len()];
    for (index, placed) in system.devices.iter().enumerate() {
        let Some((device, _)) = nodes.device(index) else { continue };
        placed.nodes().for_each(|node| busy[node] = true);
        struck.extend(placed.nodes().filter(|_| device.has_slammed));
    }
    if struck.is_empty() {
        return f64::INFINITY;
    }
    let ends = system.pipe_ends();
    // Pipes of mixed flow shorten their own step.
    let is_full = |end: &&(usize, usize)| !system.pipes[end.0].is_mixed();
    let from_node = |node: usize| {
        ends[node].iter().filter(is_full).map(|&end| travel(system, &ends, &busy, end))
    };
    struck.into_iter().flat_map(from_node).fold(f64::INFINITY, f64::min)
}

/// Follows a wave that enters a pipe at this end.
fn travel(
    system: &System,
    ends: &[Vec<(usize, usize)>],
    busy: &[bool],
    (mut pipe, mut end): (usize, usize),
) -> f64 {
    let admittance = |&(pipe, end): &(usize, usize)| {
        let conduit = &system.pipes[pipe].conduit;
        let x = end as f64 * conduit.length();
        conduit.section.at(x).area / conduit.wave_speed_at(x, &system.fluid)
    };
    let (mut time, mut bores) = (0.0, 0.0);
    for _ in 0..system.pipes.len() {
        let (conduit, far) = (&system.pipes[pipe].conduit, system.pipes[pipe].nodes()[1 - end]);
        time += conduit.stretches(&system.fluid).iter().map(|each| each.travel_time()).sum::<f64>();
        bores += conduit.length() / conduit.section.at(0.0).equivalent_diameter();
        let others = || ends[far].iter().filter(|&&other| other != (pipe, 1 - end));
        let (own, onward) = (admittance(&(pipe, 1 - end)), others().map(admittance).sum::<f64>());
        let passes = !busy[far] && (own - onward).abs() < REFLECTING * (own + onward);
        match others().max_by(|a, b| admittance(a).total_cmp(&admittance(b))) {
            Some(&next) if passes => (pipe, end) = next,
            _ => break,
        }
    }
    time * (SHORTEST / bores).max(1.0)
}
