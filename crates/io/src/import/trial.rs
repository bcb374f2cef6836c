//! A steady state that is solved only to see how it sets a network's links.

use std::collections::HashMap;

use kinepipe_network::{Subject, System, steady_state};
use kinepipe_plugin::Parameters;

/// What [`Import::trial`](super::Import::trial) found. It is empty if there is no steady state.
#[derive(Debug, Default)]
pub struct TrialState {
    /// Each node's head, and whether it is cut off.
    nodes: HashMap<String, (f64, bool)>,
    devices: HashMap<String, (f64, Parameters)>,
    starved: Vec<String>,
}

impl TrialState {
    pub(crate) fn solve(system: System) -> Self {
        let steady = match steady_state(&system).map_err(|error| error.subject) {
            Ok(steady) => steady,
            Err(Subject::Node(node)) => return Self { starved: vec![node], ..Self::default() },
            Err(_) => return Self::default(),
        };
        let starved = system.devices.iter().filter(|device| {
            let draws =
                || device.parameters.table("discharge").is_ok_and(|it| it.before(0.0) > 0.0);
            let is_fixed = || !device.parameters.has("required_pressure");
            steady.isolated[device.from] && device.kind.name() == "demand" && is_fixed() && draws()
        });
        let starved = starved.map(|device| system.nodes[device.from].id.clone()).collect();
        let nodes = system.nodes.into_iter().map(|node| node.id);
        let links = system.devices.into_iter().zip(steady.device_discharges);
        let links = links.filter(|(device, _)| device.to.is_some());
        Self {
            nodes: nodes.zip(steady.heads.into_iter().zip(steady.isolated)).collect(),
            devices: links.map(|(device, flow)| (device.id, (flow, device.parameters))).collect(),
            starved,
        }
    }

    /// A node's head, m.
    pub fn head(&self, node: &str) -> Option<f64> {
        self.nodes.get(node).map(|node| node.0)
    }

    /// Whether shut links cut a node off from every supply.
    pub fn is_cut_off(&self, node: &str) -> bool {
        self.nodes.get(node).is_some_and(|node| node.1)
    }

    /// The discharge of a device between two nodes, m³/s, and its parameters as the case has them.
    pub fn device(&self, id: &str) -> Option<(f64, &Parameters)> {
        self.devices.get(id).map(|(discharge, parameters)| (*discharge, parameters))
    }

    /// Nodes at or around which fixed demands cannot be met, with or without a steady state.
    pub fn starved(&self) -> &[String] {
        &self.starved
    }
}
