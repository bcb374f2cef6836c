//! One network that holds the nodes, pipes and devices of several runs.

use std::collections::{HashMap, HashSet};

use kinepipe_results::{EnvelopePoint, Layout, Node, Results};

/// The first run's network, in its order, and then what the others add.
pub(super) struct Union<'a> {
    pub layout: Layout,
    /// For each run, its envelope of each pipe; empty where it lacks the pipe.
    pub envelopes: Vec<Vec<&'a [EnvelopePoint]>>,
    /// For each run, its form of each node.
    pub nodes: Vec<Vec<Option<&'a Node>>>,
}

impl<'a> Union<'a> {
    /// Nodes are the same if their ids are. Pipes must also agree in their ends and their length.
    pub(super) fn of(runs: impl Iterator<Item = &'a Results>) -> Self {
        let mut union =
            Self { layout: Layout::default(), envelopes: Vec::new(), nodes: Vec::new() };
        let (mut node_index, mut pipe_index) = (HashMap::new(), HashMap::new());
        let mut devices = HashSet::new();
        for run in runs {
            union.layout.brief.outputs.extend(run.layout.brief.outputs.clone());
            let Layout { nodes, pipes, fluid, .. } = &mut union.layout;
            if union.nodes.is_empty() {
                *fluid = run.layout.fluid;
            }
            let mut own_nodes = vec![None; nodes.len()];
            for node in &run.layout.nodes {
                let index = *node_index.entry(&node.id).or_insert(nodes.len());
                if index == nodes.len() {
                    nodes.push(node.clone());
                    own_nodes.push(None);
                }
                own_nodes[index] = Some(node);
            }
            let shared = |node: usize| node_index[&run.layout.nodes[node].id];

            let mut envelopes = vec![&[][..]; pipes.len()];
            for (pipe, envelope) in run.layout.pipes.iter().zip(&run.envelopes) {
                let mut joined = pipe.clone();
                (joined.from, joined.to) = (shared(pipe.from), shared(pipe.to));
                let key = (&pipe.id, joined.from, joined.to, pipe.length_m.to_bits());
                let index = *pipe_index.entry(key).or_insert(pipes.len());
                if index == pipes.len() {
                    pipes.push(joined);
                    envelopes.push(&[]);
                }
                envelopes[index] = envelope;
            }
            for device in run.layout.devices.iter().filter(|device| devices.insert(&device.id)) {
                let mut joined = device.clone();
                (joined.from, joined.to) = (shared(device.from), device.to.map(shared));
                union.layout.devices.push(joined);
            }
            union.nodes.push(own_nodes);
            union.envelopes.push(envelopes);
        }
        union.nodes.iter_mut().for_each(|nodes| nodes.resize(union.layout.nodes.len(), None));
        union.envelopes.iter_mut().for_each(|each| each.resize(union.layout.pipes.len(), &[]));
        union
    }
}
