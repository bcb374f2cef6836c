//! The method of characteristics on the Allievi equations, at Courant number 1.
//!
//! Each pipe is cut into reaches that a wave crosses in one step, each of the bore at its middle.
//! A pipe's travel time is rounded to whole steps; its impedance c/gS is not changed. Velocity head
//! and convection are dropped, as the Allievi equations drop them.

mod disc;
mod line;
mod pocket;
mod steady;

use crate::element::Memory;
use crate::network::Link;
use crate::{Error, Network, VAPOUR_HEAD};
use disc::Disc;
use line::{Line, Wave};
use pocket::Pocket;

/// A transient in progress, from the network's steady state.
#[derive(Debug, Clone)]
pub struct Run<'a> {
    network: &'a Network,
    time_step: f64,
    steps: u64,
    lines: Vec<Line>,
    nodes: Vec<Junction>,
    links: Vec<LinkState>,
    pockets: Vec<Pocket>,
    /// What arrives at the ends of each pipe in this step.
    waves: Vec<[Wave; 2]>,
    /// How far the water's surface lies below each end of each pipe, m.
    falls: Vec<[f64; 2]>,
}

#[derive(Debug, Clone, Copy, Default)]
struct Junction {
    head: f64,
    cavity: f64,
    /// Its pipes, less its outflows, bring `supply − admittance · head`.
    supply: f64,
    admittance: f64,
}

#[derive(Debug, Clone, Copy)]
struct LinkState {
    flow: f64,
    /// The change of the flow in the last step.
    change: f64,
    memory: Memory,
    disc: Disc,
}

impl<'a> Run<'a> {
    /// Lays the grid for `time_step` seconds, and finds the steady state on it.
    pub fn new(network: &'a Network, time_step: f64) -> Result<Self, Error> {
        for (index, node) in network.nodes.iter().enumerate() {
            let piped = network.pipes.iter().any(|pipe| pipe.from == index || pipe.to == index);
            let links = network.links.iter().filter(|l| l.from == index || l.to == Some(index));
            let elements = links.count() + usize::from(node.air_valve.is_some());
            if node.reservoir.is_none() && (!piped || elements > 1) {
                return Err(Error::UnsupportedNode(index));
            }
        }
        let mut lines = (network.pipes.iter().enumerate())
            .map(|(index, pipe)| Line::new(network, pipe, time_step).ok_or(Error::ShortPipe(index)))
            .collect::<Result<Vec<_>, _>>()?;
        let steady = steady::solve(network, &lines)?;
        let (heads, flows) = steady.split_at(network.nodes.len());
        for ((line, pipe), &flow) in lines.iter_mut().zip(&network.pipes).zip(flows) {
            line.fill(heads[pipe.from], flow);
        }
        let links = (network.links.iter().zip(&flows[lines.len()..]))
            .map(|(link, &flow)| LinkState {
                flow,
                change: 0.0,
                memory: Memory::at_rest(heads[link.from]),
                disc: Disc::new(flow),
            })
            .collect();
        let nodes = heads.iter().map(|&head| Junction { head, ..Junction::default() }).collect();
        let pockets =
            (0..network.nodes.len()).filter_map(|node| Pocket::at(network, node)).collect();
        let (waves, falls) = (vec![Default::default(); lines.len()], vec![[0.0; 2]; lines.len()]);
        Ok(Self { network, time_step, steps: 0, lines, nodes, links, pockets, waves, falls })
    }

    /// Advances by one time step.
    pub fn step(&mut self) {
        self.steps += 1;
        let (network, time) = (self.network, self.time());
        for (junction, node) in self.nodes.iter_mut().zip(&network.nodes) {
            (junction.supply, junction.admittance) = (-node.outflow(time), 0.0);
        }
        for (index, (line, pipe)) in self.lines.iter_mut().zip(&network.pipes).enumerate() {
            self.waves[index] = line.advance(self.time_step);
            for (end, node) in [pipe.from, pipe.to].into_iter().enumerate() {
                let wave = &mut self.waves[index][end];
                wave.head += self.falls[index][end];
                self.nodes[node].supply += wave.head / wave.impedance;
                self.nodes[node].admittance += wave.impedance.recip();
            }
        }
        for (index, link) in network.links.iter().enumerate() {
            let LinkState { flow, change, memory, .. } = &mut self.links[index];
            memory.speed =
                link.element.speed_after(time, self.time_step, memory.speed, *flow + 0.5 * *change);
            let flow = self.link_flow(link, self.links[index]);
            let state = &mut self.links[index];
            state.memory.stored += 0.5 * self.time_step * (state.flow + flow);
            if let Some(late) = link.element.late_disc {
                state.disc.follow(late, time, self.time_step, [state.flow, flow]);
            }
            (state.flow, state.change) = (flow, flow - state.flow);
            self.nodes[link.from].supply -= flow;
            if let Some(to) = link.to {
                self.nodes[to].supply += flow;
            }
        }
        for node in 0..self.nodes.len() {
            let head = self.head_drawing(node, 0.0);
            let junction = &mut self.nodes[node];
            junction.head = head;
            if network.cavitation && network.nodes[node].reservoir.is_none() {
                let growth = self.time_step * (junction.admittance * head - junction.supply);
                junction.cavity = (junction.cavity + growth).max(0.0);
            }
        }
        for pocket in &mut self.pockets {
            let junction = &mut self.nodes[pocket.node];
            (junction.head, junction.cavity) = (pocket.advance(junction, self.time_step), 0.0);
        }
        for ((line, pipe), falls) in self.lines.iter_mut().zip(&network.pipes).zip(&self.falls) {
            line.close([
                self.nodes[pipe.from].head - falls[0],
                self.nodes[pipe.to].head - falls[1],
            ]);
        }
        for pocket in &mut self.pockets {
            let head = self.nodes[pocket.node].head;
            let pressure = head - network.nodes[pocket.node].elevation;
            let leaving =
                |pipe: usize, end: usize| -self.time_step * self.waves[pipe][end].flow(head);
            for &(pipe, end, air) in pocket.share_out(leaving) {
                let own = &network.pipes[pipe];
                let length = air / own.area(end as f64 * own.length);
                self.falls[pipe][end] = self.lines[pipe].drain(end, length, pressure);
            }
        }
    }

    /// The head that `node` takes in this step if `draw` more is taken from it.
    fn head_drawing(&self, node: usize, draw: f64) -> f64 {
        let (place, junction) = (&self.network.nodes[node], self.nodes[node]);
        if let Some(reservoir) = &place.reservoir {
            return reservoir.at(self.time());
        }
        let liquid =
            (junction.supply - draw - junction.cavity / self.time_step) / junction.admittance;
        if self.network.cavitation { liquid.max(place.elevation + VAPOUR_HEAD) } else { liquid }
    }

    /// The one flow at which the element and its nodes agree, by bisection.
    fn link_flow(&self, link: &Link, state: LinkState) -> f64 {
        let (element, time) = (&link.element, self.time());
        let surplus = |flow: f64| {
            let stored = state.memory.stored + 0.5 * self.time_step * (state.flow + flow);
            let behind =
                link.to.map_or(self.network.back_head(link), |to| self.head_drawing(to, -flow));
            self.head_drawing(link.from, flow)
                - behind
                - element.head_drop(time, flow, Memory { stored, ..state.memory })
        };
        let held_open = element.late_disc.is_some() && state.disc.is_open(time);
        if element.is_shut(time) || (element.is_one_way() && !held_open && surplus(0.0) <= 0.0) {
            return 0.0;
        }
        let mut reach = 1e-6;
        while reach < 1e9 && surplus(state.flow - reach) * surplus(state.flow + reach) > 0.0 {
            reach *= 4.0;
        }
        (0..48).fold(state.flow, |flow, _| {
            reach *= 0.5;
            flow + reach.copysign(surplus(flow))
        })
    }

    /// The time reached, s.
    pub fn time(&self) -> f64 {
        self.steps as f64 * self.time_step
    }

    /// The number of reaches in all pipes.
    pub fn reaches(&self) -> usize {
        self.lines.iter().map(Line::reaches).sum()
    }

    /// The head at a node, m.
    pub fn node_head(&self, node: usize) -> f64 {
        self.nodes[node].head
    }

    /// The vapour at a node, m³.
    pub fn node_cavity(&self, node: usize) -> f64 {
        self.nodes[node].cavity
    }

    /// The air that air valves have let in and not yet out, m³.
    pub fn air(&self) -> f64 {
        self.pockets.iter().map(|pocket| pocket.volume).sum()
    }

    /// The lowest and highest pressure head along a pipe now, m. It is the head less the elevation
    /// and the velocity head, or that of the air in a drained length.
    pub fn pressure_range(&self, pipe: usize) -> [f64; 2] {
        self.lines[pipe].pressure_range()
    }

    /// The head `x` metres along a pipe, m.
    pub fn head(&self, pipe: usize, x: f64) -> f64 {
        self.lines[pipe].head_at(x)
    }

    /// The discharge `x` metres along a pipe, m³/s.
    pub fn discharge(&self, pipe: usize, x: f64) -> f64 {
        self.lines[pipe].discharge_at(x)
    }
}
