//! The places worth seeing, for a case with no probe.

use kinepipe_control::Owner;
use kinepipe_network::{Place, PlacedDevice, Settings};
use kinepipe_plugin::{Kind, Value};
use kinepipe_results::Layout;

use super::Builder;
use super::probes::probe;
use crate::{Column, Probe, Study};

/// The most devices that get a probe.
const DEVICES: usize = 8;
/// So many nodes count as near the event.
const NEAR_NODES: usize = 30;

impl Study {
    /// Adds a probe at a node and returns its columns, unless a probe reads that node already.
    pub fn add_probe(&mut self, node: usize) -> &[Column] {
        let reads = |probe: &Probe| match probe.place {
            Place::Device(device) => {
                let device = &self.system.devices[device];
                device.from == node || device.to == Some(node)
            }
            place => place == Place::Node(node),
        };
        if self.probes.iter().any(reads) {
            return &[];
        }
        let id = unused(&self.system.nodes[node].id, &self.probes);
        self.probes.push(probe(&self.system, &id, Place::Node(node), &self.settings));
        &self.probes[self.probes.len() - 1].columns
    }
}

fn unused(id: &str, probes: &[Probe]) -> String {
    let mut id = id.to_owned();
    while probes.iter().any(|probe| probe.id == id) {
        id += "-2";
    }
    id
}

impl Builder<'_> {
    /// The devices that act or that the case itself gives, then the highest and lowest ground and
    /// the middle of the longest pipe. From format 2, on a network, those are sought near the event.
    pub(super) fn default_probes(&self, settings: &Settings) -> Vec<Probe> {
        let (system, is_first_format) = (&self.system, settings.format == 1);
        let mut probes: Vec<Probe> = Vec::new();
        let mut add = |id: &str, place: Place| {
            if probes.iter().all(|probe| probe.place != place) {
                probes.push(probe(system, &unused(id, &probes), place, settings));
            }
        };
        let acts = self.acting(is_first_format);
        let is_local = !is_first_format && system.pipes.len() > Layout::FEW_PIPES;
        let near = self.near(&acts).filter(|_| is_local);
        let is_near = |node: usize| near.as_ref().is_none_or(|near| near[node]);
        for index in self.notable_devices(&acts, near.is_none()) {
            let device = &system.devices[index];
            add(self.owners.get(&device.id).unwrap_or(&device.id), Place::Device(index));
            // From format 2 the device's own probe reads both sides.
            if let Some(to) = device.to.filter(|_| is_first_format) {
                add(&system.nodes[to].id, Place::Node(to));
            }
        }
        let mut held = vec![false; system.nodes.len()];
        for device in system.devices.iter().filter(|it| holds_head(it)) {
            held[device.from] = true;
        }
        let free = (0..held.len())
            .filter(|&node| !held[node] && !self.node_details[node].internal && is_near(node));
        let by_elevation = |a: &usize, b: &usize| {
            system.nodes[*a].elevation.total_cmp(&system.nodes[*b].elevation)
        };
        for node in free.clone().max_by(by_elevation).into_iter().chain(free.min_by(by_elevation)) {
            add(&system.nodes[node].id, Place::Node(node));
        }
        let pipes =
            || system.pipes.iter().enumerate().filter(|(_, it)| is_near(it.from) && is_near(it.to));
        let summits = pipes().flat_map(|(index, pipe)| {
            let axis = &pipe.conduit.axis;
            let ends = axis.elevation(0.0).max(axis.elevation(axis.length()));
            axis.bends()
                .map(move |x| (axis.elevation(x), index, x))
                .filter(move |bend| bend.0 > ends)
        });
        if let Some((_, index, x)) = summits.max_by(|a, b| a.0.total_cmp(&b.0)) {
            add(&format!("{}-summit", system.pipes[index].id), Place::Pipe(index, x));
        }
        if let Some((index, pipe)) =
            pipes().max_by(|a, b| a.1.conduit.length().total_cmp(&b.1.conduit.length()))
        {
            add(&format!("{}-middle", pipe.id), Place::Pipe(index, pipe.conduit.length() / 2.0));
        }
        probes
    }

    /// Whether each device acts.
    fn acting(&self, is_first_format: bool) -> Vec<bool> {
        let is_timed = |device: &PlacedDevice| {
            device
                .parameters
                .iter()
                .any(|(key, value)| key.kind == Kind::EventTime && value.is_some())
        };
        let devices = self.system.devices.iter();
        let mut acts: Vec<_> =
            devices.map(|it| acts(it) || !is_first_format && is_timed(it)).collect();
        for drive in &self.system.controls.drives {
            if let Owner::Device(device) = drive.owner {
                let has_own_event = !is_first_format && is_timed(&self.system.devices[device]);
                acts[device] = !drive.imported || has_own_event;
            }
        }
        acts
    }

    /// Whether each node is among the few that a wave from a device that `acts` reaches first.
    /// It is not followed through a device, or past a free surface. None if nothing acts.
    fn near(&self, acts: &[bool]) -> Option<Vec<bool>> {
        let system = &self.system;
        let mut neighbours = vec![Vec::new(); system.nodes.len()];
        for pipe in &system.pipes {
            neighbours[pipe.from].push(pipe.to);
            neighbours[pipe.to].push(pipe.from);
        }
        let acting = system.devices.iter().zip(acts).filter(|device| *device.1).take(DEVICES);
        let mut reached: Vec<_> =
            acting.flat_map(|(it, _)| [Some(it.from), it.to]).flatten().collect();
        for device in system.devices.iter().filter(|it| holds_head(it)) {
            neighbours[device.from].retain(|_| reached.contains(&device.from));
        }
        let mut near = vec![false; system.nodes.len()];
        for next in 0..NEAR_NODES {
            let Some(&node) = reached.get(next) else { break };
            near[node] = true;
            for &neighbour in &neighbours[node] {
                reached.extend((!reached.contains(&neighbour)).then_some(neighbour));
            }
        }
        (!reached.is_empty()).then_some(near)
    }

    fn notable_devices(&self, acts: &[bool], with_pumps: bool) -> Vec<usize> {
        let devices = &self.system.devices;
        let mut ranked: Vec<_> = (0..devices.len()).filter(|&i| acts[i]).map(|i| (0, i)).collect();
        for (table, index) in &self.devices.entries {
            let Some(index) = index.filter(|&index| !acts[index]) else { continue };
            let touched =
                table.entries().is_ok_and(|mut fields| fields.any(|field| !field.is_imported()));
            match devices[index].kind.name() {
                "reservoir" => {}
                "demand" | "outflow" | "emitter" if table.is_imported() => {}
                _ if touched => ranked.push((1, index)),
                "pump" if with_pumps => ranked.push((2, index)),
                _ => {}
            }
        }
        ranked.sort_unstable();
        ranked.into_iter().take(DEVICES).map(|(_, index)| index).collect()
    }
}

fn holds_head(device: &PlacedDevice) -> bool {
    ["reservoir", "tank"].contains(&device.kind.name())
}

/// Whether the device follows a schedule that varies.
fn acts(device: &PlacedDevice) -> bool {
    device.parameters.iter().any(|(parameter, value)| {
        parameter.kind == Kind::Schedule
            && matches!(value, Some(Value::Table(table)) if !table.is_constant())
    })
}
