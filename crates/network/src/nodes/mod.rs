//! The heads at the nodes, from the relations that pipes offer and the devices' equations.

mod assemble;
mod cluster;
pub(crate) mod elimination;
mod junctions;
mod member;
mod trial;
mod units;
mod vapour;

use kinepipe_kinetic_scheme::{Port, Record};

use self::cluster::Cluster;
use self::junctions::Junctions;
use self::member::Law;
pub(crate) use self::units::{Attachment, Devices};
use self::vapour::Vapour;
use crate::device::{Clock, Running};
use crate::{Error, Finding, Warning};

/// Every node that has a port or a device. At the others, a scheme joins two pipes by itself.
pub(crate) struct Nodes<'a> {
    /// Group by group: its junctions, then its clusters' nodes.
    pub heads: Vec<f64>,
    /// In the order of the ports: where the head at each end of a pipe is in `heads`.
    pub places: Vec<[u32; 2]>,
    groups: Vec<Group<'a>>,
    /// By the system's indices: each node, and each device that is in a cluster.
    node_locations: Vec<Option<NodeLocation>>,
    device_locations: Vec<Option<DeviceLocation>>,
    /// The head at which each node boils.
    floors: Vec<f64>,
    /// The clusters that are solved on trial: the group, the cluster, and its first head.
    adaptive: Vec<[usize; 3]>,
    cavitation: bool,
}

/// The nodes that one thread solves. How they are grouped never changes a result.
#[derive(Default)]
struct Group<'a> {
    junctions: Junctions,
    clusters: Vec<Cluster<'a>>,
    head_count: usize,
    failure: Option<Error>,
}

#[derive(Debug, Clone, Copy)]
struct DeviceLocation {
    group: usize,
    cluster: usize,
    index: usize,
}

#[derive(Debug, Clone, Copy)]
struct NodeLocation {
    head: usize,
    group: usize,
    /// `None` for a junction.
    cluster: Option<usize>,
    index: usize,
}

impl<'a> Nodes<'a> {
    /// Solves every node for one step, and commits the devices; but for those that are on trial.
    pub fn solve(&mut self, ports: &[Port], clock: Clock) -> Result<(), Error> {
        solve_groups(&mut self.groups, &mut self.heads, ports, clock, self.cavitation);
        self.groups.iter_mut().find_map(|group| group.failure.take()).map_or(Ok(()), Err)
    }

    /// A node's head, unless a scheme joins its pipes or nothing reaches it.
    #[inline]
    pub fn head(&self, node: usize) -> Option<f64> {
        Some(self.heads[self.node_locations[node]?.head])
    }

    #[inline]
    pub fn vapour(&self, node: usize) -> Option<&Vapour> {
        let NodeLocation { group, cluster, index, .. } = self.node_locations[node]?;
        let group = &self.groups[group];
        Some(cluster.map_or_else(
            || &group.junctions.cavities[index],
            |cluster| &group.clusters[cluster].nodes[index].cavity,
        ))
    }

    /// Gives an end of a pipe a head of its own, and returns where that is in `heads`.
    pub fn detach(&mut self, ports: usize, end: usize) -> usize {
        self.places[ports][end] = self.heads.len() as u32;
        self.heads.push(0.0);
        self.heads.len() - 1
    }

    /// Says whether air has drained a node, which then cannot boil.
    pub fn set_dry(&mut self, node: usize, dry: bool) {
        let Some(NodeLocation { group, cluster, index, .. }) = self.node_locations[node] else {
            return;
        };
        let group = &mut self.groups[group];
        let floor = match cluster {
            Some(cluster) => &mut group.clusters[cluster].nodes[index].floor,
            None => &mut group.junctions.floor[index],
        };
        *floor = if dry { f64::MIN } else { self.floors[node] };
    }

    /// The heads that a node in a cluster has gone through.
    pub fn record(&self, node: usize) -> Option<Record> {
        let NodeLocation { group, cluster, index, .. } = self.node_locations[node]?;
        Some(self.groups[group].clusters[cluster?].nodes[index].record)
    }

    /// A device that is solved by its own equation, and its discharge.
    pub fn device(&self, device: usize) -> Option<(&Running<'a>, f64)> {
        let DeviceLocation { group, cluster, index } = self.device_locations[device]?;
        let member = &self.groups[group].clusters[cluster].members[index];
        let Law::Device(running) = &member.law else { return None };
        Some((running, member.accepted))
    }

    /// Shows a device the new value of a signal.
    pub fn signal(&mut self, device: usize, parameter: usize, value: f64) {
        let Some(DeviceLocation { group, cluster, index }) = self.device_locations[device] else {
            return;
        };
        if let Law::Device(running) = &mut self.groups[group].clusters[cluster].members[index].law {
            running.values[parameter] = value;
        }
    }

    /// The water that has left the system or made way for vapour since the
    /// start; and the water exchanged, whatever its sign. Summed in the system's order, m³.
    pub fn water_balance(&self) -> (f64, f64) {
        let drawn = self.node_locations.iter().flatten().filter(|at| at.cluster.is_none());
        let drawn = drawn.map(|at| self.groups[at.group].junctions.drawn[at.index]);
        let members = self
            .device_locations
            .iter()
            .flatten()
            .map(|at| &self.groups[at.group].clusters[at.cluster].members[at.index]);
        let left =
            drawn.chain(members.filter(|member| member.to.is_none()).map(|member| member.passed));
        let (net, gross) =
            left.fold((0.0, 0.0), |(net, gross), volume| (net + volume, gross + volume.abs()));
        let vapour: f64 =
            (0..self.node_locations.len()).filter_map(|node| Some(self.vapour(node)?.volume)).sum();
        (net - vapour, gross)
    }

    /// What devices have found.
    pub fn take_findings(&self) -> Vec<Finding> {
        let devices = (0..self.device_locations.len()).filter_map(|device| self.device(device));
        devices.flat_map(|device| device.0.take_findings()).collect()
    }

    /// What devices have warned of.
    pub fn take_warnings(&self) -> Vec<Warning> {
        let devices = (0..self.device_locations.len()).filter_map(|device| self.device(device));
        devices.flat_map(|device| device.0.take_warnings()).collect()
    }
}

fn solve_groups(
    groups: &mut [Group],
    heads: &mut [f64],
    ports: &[Port],
    clock: Clock,
    cavitation: bool,
) {
    match groups {
        [] => {}
        [group] => group.failure = group.solve(heads, ports, clock, cavitation).err(),
        _ => {
            let (first, second) = groups.split_at_mut(groups.len() / 2);
            let (before, after) =
                heads.split_at_mut(first.iter().map(|group| group.head_count).sum());
            rayon::join(
                || solve_groups(first, before, ports, clock, cavitation),
                || solve_groups(second, after, ports, clock, cavitation),
            );
        }
    }
}

impl Group<'_> {
    fn solve(
        &mut self,
        heads: &mut [f64],
        ports: &[Port],
        clock: Clock,
        cavitation: bool,
    ) -> Result<(), Error> {
        let (mut own, mut rest) = heads.split_at_mut(self.junctions.len());
        self.junctions.solve(ports, own, clock, cavitation);
        for cluster in &mut self.clusters {
            (own, rest) = rest.split_at_mut(cluster.nodes.len());
            if !cluster.adapts {
                cluster.solve(ports, own, clock, cavitation)?;
                cluster.commit(own, clock, cavitation)?;
            }
        }
        Ok(())
    }
}
