//! Builds the junctions and clusters, in groups of equal work.

use std::sync::Arc;

use kinepipe_kinetic_scheme::{Arrangement, Power};

use super::cluster::ClusterNode;
use super::elimination::Elimination;
use super::units::{Devices, Unit, units};
use super::{Cluster, Group, HEADROOM, Link, Member, NodeSeat, Nodes, Seat, ShortPipe};
use crate::mesh::Strand;
use crate::{Error, Plan, SteadyState, System};

/// Junctions are sorted by their count of ports within runs of this many, whose ports share a cache.
const NEIGHBOURS: usize = 1024;

/// What assembling needs.
pub(crate) struct Assembly<'a, 'b> {
    pub system: &'a System,
    pub steady: &'b SteadyState,
    pub plan: &'b Plan,
    pub power: &'b Arc<Power>,
    pub cavitation: bool,
}

impl<'a> Assembly<'a, '_> {
    pub fn assemble(
        &self,
        devices: Devices<'a>,
        strands: &[Strand],
        arrangement: &Arrangement,
        groups: usize,
    ) -> Result<Nodes<'a>, Error> {
        let system = self.system;
        let mut ports = vec![Vec::new(); system.nodes.len()];
        for (index, strand) in strands.iter().enumerate() {
            for (node, port) in strand.nodes.into_iter().zip(arrangement.berth(index).ports) {
                ports[node].push(port);
            }
        }
        let units = units(system, self.plan, devices, &ports);
        let share = units.iter().map(|unit| unit.cost(&ports)).sum::<usize>().div_ceil(groups);

        let mut nodes = Nodes {
            heads: Vec::new(),
            groups: Vec::new(),
            node_seats: vec![None; system.nodes.len()],
            device_seats: vec![None; system.devices.len()],
            pipe_seats: vec![None; system.pipes.len()],
            cavitation: self.cavitation,
        };
        let mut units = units.into_iter().peekable();
        while units.peek().is_some() {
            let (mut group, mut cost) = (Group::default(), 0);
            let (first_head, mut plain, mut clustered) =
                (nodes.heads.len(), Vec::new(), Vec::new());
            while let Some(unit) = units.next_if(|_| cost < share) {
                cost += unit.cost(&ports);
                match unit.plain(&ports) {
                    Some(outlet) => plain.push((unit.nodes[0], outlet)),
                    None => clustered.push(unit),
                }
            }
            // Like units in a row make their loops' lengths predictable.
            for run in plain.chunks_mut(NEIGHBOURS) {
                run.sort_by_key(|junction| ports[junction.0].len());
            }
            for (node, outlet) in plain {
                self.seat(&mut nodes, node, None, group.junctions.len());
                group.junctions.push(&ports[node], outlet, self.floor(node));
            }
            clustered.sort_by_key(|unit| (unit.nodes.len(), unit.pipes.len(), unit.devices.len()));
            for unit in clustered {
                let cluster = self.cluster(&mut nodes, unit, &ports, group.clusters.len())?;
                group.clusters.push(cluster);
            }
            group.head_count = nodes.heads.len() - first_head;
            nodes.groups.push(group);
        }
        Ok(nodes)
    }

    fn floor(&self, node: usize) -> f64 {
        (self.system.nodes[node].elevation + self.system.fluid.vapour_head())
            .min(self.steady.heads[node] - HEADROOM)
    }

    /// Gives a node the next head, in the group being filled.
    fn seat(&self, nodes: &mut Nodes, node: usize, cluster: Option<usize>, index: usize) {
        nodes.node_seats[node] =
            Some(NodeSeat { head: nodes.heads.len(), group: nodes.groups.len(), cluster, index });
        nodes.heads.push(self.steady.heads[node]);
    }

    fn cluster(
        &self,
        all: &mut Nodes,
        unit: Unit<'a>,
        ports: &[Vec<usize>],
        cluster: usize,
    ) -> Result<Cluster<'a>, Error> {
        let Self { system, steady, .. } = *self;
        let pipes = unit.pipes.iter().map(|&pipe| (system.pipes[pipe].from, system.pipes[pipe].to));
        let devices = unit.devices.iter().filter_map(|device| {
            Some((system.devices[device.0].from, system.devices[device.0].to?))
        });
        let rank = |node: usize| unit.nodes.partition_point(|&other| other < node);
        let edges: Vec<_> = pipes.chain(devices).map(|(from, to)| (rank(from), rank(to))).collect();
        let order = Elimination::order(unit.nodes.len(), &edges);
        let mut place = vec![0; order.len()];
        order.iter().enumerate().for_each(|(index, &rank)| place[rank] = index);
        let matrix = Elimination::new(
            order.len(),
            &edges.iter().map(|&(a, b)| (place[a], place[b])).collect::<Vec<_>>(),
        );
        let local = |node: usize| place[rank(node)];
        let couple =
            |from: usize, to: usize| [matrix.position(from, to), matrix.position(to, from)];
        let group = all.groups.len();

        let (mut nodes, mut own_ports, mut links, mut members) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for node in order.iter().map(|&rank| unit.nodes[rank]) {
            self.seat(all, node, Some(cluster), nodes.len());
            own_ports.extend(ports[node].iter().map(|&port| (port, nodes.len())));
            nodes.push(ClusterNode::new(steady.heads[node], self.floor(node)));
        }
        for &pipe in &unit.pipes {
            all.pipe_seats[pipe] = Some(Seat { group, cluster, index: links.len() });
            let ends = [system.pipes[pipe].from, system.pipes[pipe].to].map(local);
            let pipe = ShortPipe::new(system, steady, pipe, self.power)?;
            links.push(Link {
                pipe,
                nodes: ends,
                couplings: couple(ends[0], ends[1]),
                law: Default::default(),
            });
        }
        for (device, law, impedance) in unit.devices {
            all.device_seats[device] = Some(Seat { group, cluster, index: members.len() });
            let (from, to) =
                (local(system.devices[device].from), system.devices[device].to.map(local));
            let (discharge, couplings) =
                (steady.device_discharges[device], couple(from, to.unwrap_or(from)));
            let admittance = Default::default();
            members.push(Member {
                law,
                from,
                to,
                couplings,
                impedance,
                discharge,
                accepted: discharge,
                passed: 0.0,
                admittance,
                haste: Default::default(),
            });
        }
        let names = order.iter().map(|&rank| system.nodes[unit.nodes[rank]].id.as_str()).collect();
        let surplus = vec![0.0; nodes.len()];
        Ok(Cluster { names, nodes, ports: own_ports, links, members, matrix, surplus })
    }
}
