//! The network as it stands during a run, read by the system's own indices.

use kinepipe_kinetic_scheme::Reading;
use kinepipe_kinetic_scheme::mixed::Surface;

use super::air::Air;
use super::groups::Groups;
use crate::nodes::Nodes;
use crate::{Place, Snapshot, SteadyState, System};

pub(super) struct State<'a> {
    pub system: &'a System,
    pub steady: &'a SteadyState,
    pub groups: Groups<'a>,
    pub nodes: Nodes<'a>,
    pub air: Air<'a>,
    /// For each node, the last pipe that touches it, and which of its ends does.
    pub node_ends: Vec<Option<(usize, usize)>>,
    pub cavitation: bool,
    /// The end of the last step, s.
    pub time: f64,
}

impl State<'_> {
    /// Head, discharge and cavity at a place.
    pub fn read(&self, place: Place) -> Reading {
        match place {
            Place::Node(node) => self.read_node(node),
            Place::Pipe(pipe, x) => self.read_pipe(pipe, x),
            Place::Device(device) => {
                let mut reading = self.read_node(self.system.devices[device].from);
                reading.discharge = self.nodes.device(device).map_or(0.0, |device| device.1);
                reading
            }
        }
    }

    fn read_node(&self, node: usize) -> Reading {
        match (self.nodes.head(node), self.node_ends[node]) {
            (Some(head), _) => {
                let head = self.air_head(node).unwrap_or(head);
                let mut reading = Reading::new(head, 0.0);
                reading.cavity = self.nodes.vapour(node).map_or(0.0, |vapour| vapour.volume);
                reading
            }
            (None, Some((pipe, end))) => {
                let mut reading =
                    self.read_pipe(pipe, end as f64 * self.system.pipes[pipe].conduit.length());
                reading.discharge = 0.0;
                reading
            }
            (None, None) => Reading::new(self.steady.heads[node], 0.0),
        }
    }

    /// The head of a node that air has drained. Its pocket's own node has the same.
    fn air_head(&self, node: usize) -> Option<f64> {
        let (pipe, x) = self.end_at(node)?;
        Some(self.air.pressure_at(pipe, x)? + self.system.nodes[node].elevation)
    }

    /// A pipe that touches a node, and how far along it the node is.
    pub fn end_at(&self, node: usize) -> Option<(usize, f64)> {
        let (pipe, end) = self.node_ends[node]?;
        Some((pipe, end as f64 * self.system.pipes[pipe].conduit.length()))
    }

    fn read_pipe(&self, pipe: usize, x: f64) -> Reading {
        let (pipes, index) = self.groups.of(pipe);
        let mut reading = pipes.read(index, x);
        let node = reading.end.map(|end| self.system.pipes[pipe].nodes()[end]);
        if let Some(vapour) = node.and_then(|node| self.nodes.vapour(node)) {
            reading.cavity = vapour.volume;
        }
        if let Some(pressure) = self.air.pressure_at(pipe, x) {
            reading.head =
                pressure - self.system.pressure_head(Place::Pipe(pipe, x), 0.0, reading.discharge);
        }
        reading
    }
}

impl Snapshot for State<'_> {
    fn time(&self) -> f64 {
        self.time
    }

    fn surface(&self, pipe: usize, x: f64) -> Option<Surface> {
        let (mixed, _) = self.groups.mixed.as_ref()?;
        Some(mixed.pipes.surface(mixed.index(pipe)?, x))
    }

    fn head(&self, pipe: usize, x: f64) -> f64 {
        let (pipes, index) = self.groups.of(pipe);
        let air = self.air.pressure_at(pipe, x);
        air.map_or_else(
            || pipes.head(index, x),
            |air| air + self.system.elevation(Place::Pipe(pipe, x)),
        )
    }
}
