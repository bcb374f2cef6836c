//! The heads at the nodes, from the relations that pipes offer and the devices' equations.

mod assemble;
mod cluster;
pub(crate) mod elimination;
mod junctions;
mod member;
mod short_pipe;
mod units;
mod vapour;

pub(crate) use assemble::Assembly;
use cluster::{Cluster, Link};
use junctions::Junctions;
use kinepipe_kinetic_scheme::{Port, Record};
use member::{Law, Member};
pub(crate) use short_pipe::ShortPipe;
pub(crate) use units::sort_devices;
pub(crate) use vapour::{Cavity, HEADROOM};

use crate::device::{Clock, Running};
use crate::{Error, Warning};

/// Every node that ends a strand or carries something. The others are faces within strands.
pub(crate) struct Nodes<'a> {
    /// Group by group: its junctions, then its clusters' nodes.
    pub heads: Vec<f64>,
    groups: Vec<Group<'a>>,
    /// By the system's indices: each node, each device that is in a cluster, each short pipe.
    node_seats: Vec<Option<NodeSeat>>,
    device_seats: Vec<Option<Seat>>,
    pipe_seats: Vec<Option<Seat>>,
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
struct Seat {
    group: usize,
    cluster: usize,
    index: usize,
}

#[derive(Debug, Clone, Copy)]
struct NodeSeat {
    head: usize,
    group: usize,
    /// `None` for a junction.
    cluster: Option<usize>,
    index: usize,
}

impl<'a> Nodes<'a> {
    /// Solves every node for one step, and commits the devices.
    pub fn solve(&mut self, ports: &[Port], clock: Clock) -> Result<(), Error> {
        solve_groups(&mut self.groups, &mut self.heads, ports, clock, self.cavitation);
        self.groups.iter_mut().find_map(|group| group.failure.take()).map_or(Ok(()), Err)
    }

    /// Where a node's head is in `heads`, unless the node lies within a strand.
    pub fn head_index(&self, node: usize) -> Option<usize> {
        Some(self.node_seats[node]?.head)
    }

    pub fn cavity(&self, node: usize) -> Option<&Cavity> {
        let NodeSeat { group, cluster, index, .. } = self.node_seats[node]?;
        let group = &self.groups[group];
        Some(cluster.map_or_else(
            || &group.junctions.cavities[index],
            |cluster| &group.clusters[cluster].nodes[index].cavity,
        ))
    }

    /// The heads that a node in a cluster has gone through.
    pub fn record(&self, node: usize) -> Option<Record> {
        let NodeSeat { group, cluster, index, .. } = self.node_seats[node]?;
        Some(self.groups[group].clusters[cluster?].nodes[index].record)
    }

    pub fn short_pipe(&self, pipe: usize) -> Option<&ShortPipe<'a>> {
        let Seat { group, cluster, index } = self.pipe_seats[pipe]?;
        Some(&self.groups[group].clusters[cluster].links[index].pipe)
    }

    /// A device that is solved by its own equation, and its discharge.
    pub fn device(&self, device: usize) -> Option<(&Running<'a>, f64)> {
        let Seat { group, cluster, index } = self.device_seats[device]?;
        let member = &self.groups[group].clusters[cluster].members[index];
        let Law::Device(running) = &member.law else { return None };
        Some((running, member.accepted))
    }

    /// Shows a device the new value of a signal.
    pub fn signal(&mut self, device: usize, parameter: usize, value: f64) {
        let Some(Seat { group, cluster, index }) = self.device_seats[device] else { return };
        if let Law::Device(running) = &mut self.groups[group].clusters[cluster].members[index].law {
            running.values[parameter] = value;
        }
    }

    /// The water that has left the system, entered short pipes or made way for vapour since the
    /// start; and the water exchanged, whatever its sign. Summed in the system's order, m³.
    pub fn water_balance(&self) -> (f64, f64) {
        let drawn = self.node_seats.iter().flatten().filter(|seat| seat.cluster.is_none());
        let drawn = drawn.map(|seat| self.groups[seat.group].junctions.drawn[seat.index]);
        let members = self
            .device_seats
            .iter()
            .flatten()
            .map(|seat| &self.groups[seat.group].clusters[seat.cluster].members[seat.index]);
        let left =
            drawn.chain(members.filter(|member| member.to.is_none()).map(|member| member.passed));
        let (net, gross) =
            left.fold((0.0, 0.0), |(net, gross), volume| (net + volume, gross + volume.abs()));
        let stored: f64 = (0..self.pipe_seats.len())
            .filter_map(|pipe| Some(self.short_pipe(pipe)?.excess_water()))
            .sum();
        let vapour: f64 =
            (0..self.node_seats.len()).filter_map(|node| Some(self.cavity(node)?.volume)).sum();
        (net + stored - vapour, gross)
    }

    /// What devices have found.
    pub fn take_findings(&self) -> Vec<crate::Finding> {
        let devices = (0..self.device_seats.len()).filter_map(|device| self.device(device));
        devices.flat_map(|device| device.0.take_findings()).collect()
    }

    /// What devices and the laws of short pipes have warned of.
    pub fn take_warnings(&self) -> Vec<Warning> {
        let devices = (0..self.device_seats.len()).filter_map(|device| self.device(device));
        let pipes = (0..self.pipe_seats.len()).filter_map(|pipe| self.short_pipe(pipe));
        devices
            .flat_map(|device| device.0.take_warnings())
            .chain(pipes.flat_map(|pipe| pipe.resistance.take_warnings()))
            .collect()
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
        for index in 0..self.clusters.len() {
            self.clusters.get(index + 1).into_iter().for_each(Cluster::prefetch);
            let cluster = &mut self.clusters[index];
            (own, rest) = rest.split_at_mut(cluster.nodes.len());
            cluster.solve(ports, own, clock, cavitation)?;
        }
        Ok(())
    }
}
