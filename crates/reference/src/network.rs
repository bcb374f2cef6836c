use crate::{Curve, Element, Pipe};

/// Pipes, and the nodes and elements between them. Nodes and pipes are numbered as they are added.
#[derive(Debug, Clone, Default)]
pub struct Network {
    pub(crate) nodes: Vec<Node>,
    pub(crate) pipes: Vec<Pipe>,
    pub(crate) links: Vec<Link>,
    pub(crate) cavitation: bool,
}

#[derive(Debug, Clone)]
pub(crate) struct Node {
    pub elevation: f64,
    pub reservoir: Option<Curve>,
    pub outflows: Vec<Curve>,
    /// The effective areas of an air valve's inlet and outlet, m².
    pub air_valve: Option<[f64; 2]>,
}

impl Node {
    pub(crate) fn outflow(&self, time: f64) -> f64 {
        self.outflows.iter().map(|outflow| outflow.at(time)).sum()
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Link {
    pub from: usize,
    pub to: Option<usize>,
    pub element: Element,
}

impl Network {
    /// Adds a node, and returns its number.
    pub fn add_node(&mut self, elevation: f64) -> usize {
        self.nodes.push(Node { elevation, reservoir: None, outflows: Vec::new(), air_valve: None });
        self.nodes.len() - 1
    }

    /// Adds a pipe, and returns its number.
    pub fn add_pipe(&mut self, pipe: Pipe) -> usize {
        self.pipes.push(pipe);
        self.pipes.len() - 1
    }

    /// Fixes a node's head, against time.
    pub fn add_reservoir(&mut self, node: usize, head: impl Into<Curve>) {
        self.nodes[node].reservoir = Some(head.into());
    }

    /// Draws a discharge from a node, against time.
    pub fn add_outflow(&mut self, node: usize, discharge: impl Into<Curve>) {
        self.nodes[node].outflows.push(discharge.into());
    }

    /// Puts an element between two nodes, or at one: a store, or a valve to the atmosphere.
    pub fn add_element(&mut self, from: usize, to: Option<usize>, element: Element) {
        self.links.push(Link { from, to, element });
    }

    /// Puts an air valve at a node that has no element. The areas of its orifices include their
    /// discharge coefficients, m². Its air has to stay within the pipes that meet there.
    pub fn add_air_valve(&mut self, node: usize, inlet: f64, outlet: f64) {
        self.nodes[node].air_valve = Some([inlet, outlet]);
    }

    /// Lets a discrete vapour cavity open at every grid point. Off by default.
    pub fn set_cavitation(&mut self, cavitation: bool) {
        self.cavitation = cavitation;
    }

    /// The pipes, to read or to replace.
    pub fn pipes_mut(&mut self) -> &mut [Pipe] {
        &mut self.pipes
    }

    /// The head that a link with no `to` discharges against.
    pub(crate) fn back_head(&self, link: &Link) -> f64 {
        if link.element.stores() { 0.0 } else { self.nodes[link.from].elevation }
    }
}
