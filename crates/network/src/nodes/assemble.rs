//! Builds the junctions and clusters, in groups of equal work.

use kinepipe_kinetic_scheme::HEADROOM;

use super::cluster::{Cluster, ClusterNode, Link};
use super::elimination::Elimination;
use super::member::Member;
use super::units::{Attachment, Devices, Unit, units};
use super::vapour::Vapour;
use super::{DeviceLocation, Group, NodeLocation, Nodes};
use crate::{SteadyState, System};

/// Junctions are sorted by their count of ports within runs of this many, whose ports share a cache.
const NEIGHBOURS: usize = 1024;

impl<'a> Nodes<'a> {
    /// The nodes at rest, in about this many `groups` for threads to share.
    pub fn new(
        system: &'a System,
        steady: &SteadyState,
        devices: Devices<'a>,
        attachments: &[Attachment],
        cavitation: bool,
        groups: usize,
    ) -> Self {
        let mut times = vec![f64::INFINITY; system.nodes.len()];
        for (pipe, attachment) in system.pipes.iter().zip(attachments) {
            pipe.nodes()
                .into_iter()
                .for_each(|node| times[node] = times[node].min(attachment.collapse_time));
        }
        let vapour = |time: f64| Vapour {
            collapse_time: if time.is_finite() { time } else { 0.0 },
            ..Vapour::default()
        };
        let vapours = times.into_iter().map(vapour).collect();
        let mut nodes = Assembly { system, steady, attachments, vapours }.assemble(devices, groups);
        nodes.cavitation = cavitation;
        for (pipe, attachment) in system.pipes.iter().zip(attachments) {
            let place = |node: usize| nodes.node_locations[node].map_or(0, |at| at.head as u32);
            nodes.places[attachment.ports] = pipe.nodes().map(place);
        }
        nodes
    }
}

/// What assembling needs.
struct Assembly<'a, 'b> {
    system: &'a System,
    steady: &'b SteadyState,
    attachments: &'b [Attachment],
    vapours: Vec<Vapour>,
}

impl<'a> Assembly<'a, '_> {
    fn assemble(&self, devices: Devices<'a>, groups: usize) -> Nodes<'a> {
        let system = self.system;
        let mut ports = vec![Vec::new(); system.nodes.len()];
        for (pipe, attachment) in system.pipes.iter().zip(self.attachments) {
            for end in (0..2).filter(|&end| attachment.offers[end]) {
                ports[pipe.nodes()[end]].push(2 * attachment.ports + end);
            }
        }
        let units = units(system, self.attachments, devices, &ports);
        let share = units.iter().map(|unit| unit.cost(&ports)).sum::<usize>().div_ceil(groups);

        let mut nodes = Nodes {
            heads: Vec::new(),
            groups: Vec::new(),
            node_locations: vec![None; system.nodes.len()],
            device_locations: vec![None; system.devices.len()],
            places: vec![[0; 2]; system.pipes.len()],
            floors: (0..system.nodes.len()).map(|node| self.floor(node)).collect(),
            adaptive: Vec::new(),
            cavitation: false,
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
                self.locate(&mut nodes, node, None, group.junctions.len());
                group.junctions.push(&ports[node], outlet, self.floor(node), self.vapours[node]);
            }
            clustered.sort_by_key(|unit| (unit.nodes.len(), unit.pipes.len(), unit.devices.len()));
            for unit in clustered {
                let cluster = self.cluster(&mut nodes, unit, &ports, group.clusters.len());
                group.clusters.push(cluster);
            }
            group.head_count = nodes.heads.len() - first_head;
            nodes.groups.push(group);
        }
        nodes
    }

    fn floor(&self, node: usize) -> f64 {
        (self.system.nodes[node].elevation + self.system.fluid.vapour_head())
            .min(self.steady.heads[node] - HEADROOM)
    }

    /// Gives a node the next head, in the group being filled.
    fn locate(&self, nodes: &mut Nodes, node: usize, cluster: Option<usize>, index: usize) {
        nodes.node_locations[node] = Some(NodeLocation {
            head: nodes.heads.len(),
            group: nodes.groups.len(),
            cluster,
            index,
        });
        nodes.heads.push(self.steady.heads[node]);
    }

    fn cluster(
        &self,
        all: &mut Nodes,
        unit: Unit<'a>,
        ports: &[Vec<usize>],
        cluster: usize,
    ) -> Cluster<'a> {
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
        let adapts = unit.pipes.iter().any(|&pipe| self.attachments[pipe].adapts);
        all.adaptive.extend(adapts.then_some([group, cluster, all.heads.len()]));

        let (mut nodes, mut own_ports, mut links, mut members) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for node in order.iter().map(|&rank| unit.nodes[rank]) {
            self.locate(all, node, Some(cluster), nodes.len());
            own_ports.extend(ports[node].iter().map(|&port| (port, nodes.len())));
            nodes.push(ClusterNode::new(steady.heads[node], self.floor(node), self.vapours[node]));
        }
        for &pipe in &unit.pipes {
            let (port, nodes) =
                (2 * self.attachments[pipe].ports, system.pipes[pipe].nodes().map(local));
            links.push(Link {
                port,
                nodes,
                couplings: couple(nodes[0], nodes[1]),
                transfers: [0.0; 2],
            });
        }
        for (device, law, impedance) in unit.devices {
            all.device_locations[device] =
                Some(DeviceLocation { group, cluster, index: members.len() });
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
                acceleration: Default::default(),
            });
        }
        let names = order.iter().map(|&rank| system.nodes[unit.nodes[rank]].id.as_str()).collect();
        let surplus = vec![0.0; nodes.len()];
        let (ports, is_linearised) = (own_ports, false);
        Cluster { names, nodes, ports, links, members, matrix, surplus, adapts, is_linearised }
    }
}
