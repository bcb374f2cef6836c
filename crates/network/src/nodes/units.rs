//! Finds which nodes must be solved together.

use std::collections::BTreeMap;

use kinepipe_plugin::Outlet;

use super::member::Law;
use crate::device::Running;
use crate::graph::Sets;
use crate::{Error, System};

/// A node or member of a cluster costs about this many junctions.
const CLUSTER_COST: usize = 10;

/// Clusters without a device are solved together, up to about this many nodes. Their loops then
/// run longer, and straight through memory.
const BATCH: usize = 32;

/// The devices that do something, each with its index, its law and its impedance.
pub(crate) struct Devices<'a>(Vec<(usize, Law<'a>, f64)>);

impl<'a> Devices<'a> {
    /// Puts closed forms in place of the devices that have one and are not `read`, and drops those
    /// that never flow.
    pub fn new(running: Vec<Running<'a>>, read: &[bool]) -> Result<Self, Error> {
        let mut devices = Vec::new();
        for (index, device) in running.into_iter().enumerate() {
            // The steady state has reported these.
            device.take_warnings().for_each(drop);
            device.take_findings().for_each(drop);
            let impedance = device.post.impedance;
            let law = match device.outlet()?.filter(|_| !read[index]) {
                Some(outlet) if outlet.fixed == 0.0 && outlet.coefficient == 0.0 => continue,
                Some(outlet) => Law::Outlet(outlet),
                None => Law::Device(Box::new(device)),
            };
            devices.push((index, law, impedance));
        }
        Ok(Self(devices))
    }

    /// Which nodes carry one.
    pub fn occupied(&self, system: &System) -> Vec<bool> {
        let mut occupied = vec![false; system.nodes.len()];
        self.0
            .iter()
            .flat_map(|device| system.devices[device.0].nodes())
            .for_each(|node| occupied[node] = true);
        occupied
    }
}

/// How a pipe meets its nodes.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Attachment {
    /// The index of its pair of ports.
    pub ports: usize,
    /// Whether it offers the one at its [from, to].
    pub offers: [bool; 2],
    /// Whether its ends feel each other within a step.
    pub couples: bool,
    /// The time constant with which a cavity beside it closes, s.
    pub collapse_time: f64,
    /// Whether it takes steps of its own, for which its nodes are solved on trial.
    pub adapts: bool,
}

/// Nodes that must be solved together, with what joins them.
#[derive(Default)]
pub(super) struct Unit<'a> {
    /// In order.
    pub nodes: Vec<usize>,
    pub pipes: Vec<usize>,
    pub devices: Vec<(usize, Law<'a>, f64)>,
}

impl Unit<'_> {
    fn merge(&mut self, other: Self) {
        self.nodes.extend(other.nodes);
        self.nodes.sort_unstable();
        self.pipes.extend(other.pipes);
        self.devices.extend(other.devices);
    }

    /// The outlet, if the unit is a junction that pipes reach.
    pub fn plain(&self, ports: &[Vec<usize>]) -> Option<Outlet> {
        match (&self.nodes[..], &self.pipes[..], &self.devices[..]) {
            ([node], ..) if ports[*node].is_empty() => None,
            ([_], [], []) => Some(Outlet::fixed(0.0)),
            ([_], [], [(_, Law::Outlet(outlet), _)]) => Some(*outlet),
            _ => None,
        }
    }

    pub fn cost(&self, ports: &[Vec<usize>]) -> usize {
        if self.plain(ports).is_some() {
            1
        } else {
            CLUSTER_COST * (self.nodes.len() + self.devices.len())
        }
    }
}

/// Merges the clusters that have only short pipes and outlets, whatever the thread count.
fn batch(units: Vec<Unit>) -> Vec<Unit> {
    let (mut batched, mut open) = (Vec::<Unit>::with_capacity(units.len()), None::<usize>);
    for unit in units {
        let passive = !unit.pipes.is_empty()
            && unit.devices.iter().all(|device| matches!(device.1, Law::Outlet(_)));
        match open.filter(|&open| passive && batched[open].nodes.len() + unit.nodes.len() <= BATCH)
        {
            Some(open) => batched[open].merge(unit),
            None => {
                open = if passive { Some(batched.len()) } else { open };
                batched.push(unit);
            }
        }
    }
    batched
}

/// The units, in the order of their first ports.
pub(super) fn units<'a>(
    system: &System,
    attachments: &[Attachment],
    Devices(devices): Devices<'a>,
    ports: &[Vec<usize>],
) -> Vec<Unit<'a>> {
    let short = (0..system.pipes.len()).filter(|&pipe| attachments[pipe].couples);
    let mut sets = Sets::new(system.nodes.len());
    short.clone().for_each(|pipe| sets.join(system.pipes[pipe].from, system.pipes[pipe].to));
    system
        .devices
        .iter()
        .for_each(|device| sets.join(device.from, device.to.unwrap_or(device.from)));

    let mut units: BTreeMap<usize, Unit> = BTreeMap::new();
    short.for_each(|pipe| {
        units.entry(sets.find(system.pipes[pipe].from)).or_default().pipes.push(pipe)
    });
    for device in devices {
        units.entry(sets.find(system.devices[device.0].from)).or_default().devices.push(device);
    }
    for (node, own) in ports.iter().enumerate() {
        if !own.is_empty() || units.contains_key(&sets.find(node)) {
            units.entry(sets.find(node)).or_default().nodes.push(node);
        }
    }
    let mut units: Vec<_> = units.into_values().collect();
    units
        .sort_by_cached_key(|unit| unit.nodes.iter().flat_map(|&node| &ports[node]).min().copied());
    batch(units)
}
