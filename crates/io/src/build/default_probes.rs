//! The places worth seeing, for a case with no probe.

use kinepipe_control::Owner;
use kinepipe_network::{Place, PlacedDevice};
use kinepipe_plugin::{Kind, Value};

use super::Builder;

/// The most devices that get a probe.
const DEVICES: usize = 8;

impl Builder<'_> {
    /// The devices that act or that the case itself gives, then the highest and lowest ground and
    /// the middle of the longest pipe.
    pub(super) fn default_probes(&self) -> Vec<(String, Place)> {
        let system = &self.system;
        let mut probes: Vec<(String, Place)> = Vec::new();
        let mut add = |id: &str, place: Place| {
            let mut id = id.to_owned();
            while probes.iter().any(|probe| probe.0 == id) {
                id += "-2";
            }
            if probes.iter().all(|probe| probe.1 != place) {
                probes.push((id, place));
            }
        };
        for index in self.notable_devices() {
            let device = &system.devices[index];
            add(self.owners.get(&device.id).unwrap_or(&device.id), Place::Device(index));
            if let Some(to) = device.to {
                add(&system.nodes[to].id, Place::Node(to));
            }
        }
        let mut held = vec![false; system.nodes.len()];
        for device in
            system.devices.iter().filter(|d| ["reservoir", "tank"].contains(&d.kind.name()))
        {
            held[device.from] = true;
        }
        let free = (0..held.len()).filter(|&node| !held[node] && !self.node_details[node].internal);
        let by_elevation = |a: &usize, b: &usize| {
            system.nodes[*a].elevation.total_cmp(&system.nodes[*b].elevation)
        };
        for node in free.clone().max_by(by_elevation).into_iter().chain(free.min_by(by_elevation)) {
            add(&system.nodes[node].id, Place::Node(node));
        }
        let pipes = || system.pipes.iter().enumerate();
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

    fn notable_devices(&self) -> Vec<usize> {
        let devices = &self.system.devices;
        let mut acts: Vec<_> = devices.iter().map(acts).collect();
        for drive in &self.system.controls.drives {
            if let Owner::Device(device) = drive.owner {
                acts[device] = !drive.imported;
            }
        }
        let mut ranked: Vec<_> = (0..devices.len()).filter(|&i| acts[i]).map(|i| (0, i)).collect();
        for (table, index) in &self.devices.entries {
            let Some(index) = index.filter(|&index| !acts[index]) else { continue };
            let touched =
                table.entries().is_ok_and(|mut fields| fields.any(|field| !field.is_imported()));
            match devices[index].kind.name() {
                "reservoir" => {}
                "demand" | "outflow" | "emitter" if table.is_imported() => {}
                _ if touched => ranked.push((1, index)),
                "pump" => ranked.push((2, index)),
                _ => {}
            }
        }
        ranked.sort_unstable();
        ranked.into_iter().take(DEVICES).map(|(_, index)| index).collect()
    }
}

/// Whether the device follows a schedule that varies.
fn acts(device: &PlacedDevice) -> bool {
    device.parameters.iter().any(|(parameter, value)| {
        parameter.kind == Kind::Schedule
            && matches!(value, Some(Value::Table(table)) if !table.is_constant())
    })
}
