//! Nodes, pipes and devices, as columns.

use std::collections::HashMap;

use kinepipe_results::{Column, Device, Layout, Location, Node, Pipe, Probe};
use serde::Serialize;

use super::packed::{Floats, Indices};

/// The most bends drawn on the whole map.
const VERTICES: usize = 60_000;
/// A type that stands at more nodes than this, such as a demand, would hide the pipes.
const DEVICES_OF_A_TYPE: usize = 200;

#[derive(Serialize)]
pub(super) struct Network<'a> {
    nodes: Nodes<'a>,
    pipes: Pipes<'a>,
    devices: Vec<Sign<'a>>,
}

#[derive(Serialize)]
struct Nodes<'a> {
    id: Vec<&'a str>,
    x: Floats,
    y: Floats,
    elevation: Floats,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Pipes<'a> {
    id: Vec<&'a str>,
    from: Indices,
    to: Indices,
    length: Floats,
    diameter: Floats,
    wave_speed: Floats,
    discharge: Floats,
    rating: Floats,
    lowest_allowed: Floats,
    vertex_start: Indices,
    vertex_x: Floats,
    vertex_y: Floats,
}

#[derive(Serialize)]
struct Sign<'a> {
    id: &'a str,
    kind: &'a str,
    from: usize,
    to: Option<usize>,
}

impl<'a> Network<'a> {
    pub(super) fn new(layout: &'a Layout) -> Self {
        // A national grid's millions would use up single precision.
        let origin = layout.nodes.iter().find_map(|node| node.coordinates).unwrap_or_default();
        let of_nodes = |read: &dyn Fn(&Node) -> f64| layout.nodes.iter().map(read).collect();
        let position = |axis: usize| {
            of_nodes(&|node| node.coordinates.map_or(f64::NAN, |at| at[axis] - origin[axis]))
        };
        let nodes = Nodes {
            id: layout.nodes.iter().map(|node| node.id.as_str()).collect(),
            x: position(0),
            y: position(1),
            elevation: of_nodes(&|node| node.elevation_m),
        };

        let all = || layout.pipes.iter();
        let mapped = layout.nodes.iter().any(|node| node.coordinates.is_some());
        let stride = all().map(|pipe| pipe.vertices.len()).sum::<usize>().div_ceil(VERTICES).max(1);
        let bends = |pipe: &'a Pipe| {
            let vertices = if mapped { pipe.vertices.as_slice() } else { &[] };
            vertices.chunks_exact(stride).map(|chunk| chunk[stride / 2])
        };
        let bend = |axis: usize| all().flat_map(bends).map(|at| at[axis] - origin[axis]).collect();
        let pipes = Pipes {
            id: all().map(|pipe| pipe.id.as_str()).collect(),
            from: all().map(|pipe| pipe.from).collect(),
            to: all().map(|pipe| pipe.to).collect(),
            length: all().map(|pipe| pipe.length_m).collect(),
            diameter: all().map(|pipe| pipe.diameter_m).collect(),
            wave_speed: all().map(|pipe| pipe.wave_speed_m_s).collect(),
            discharge: all().map(|pipe| pipe.discharge_m3s).collect(),
            rating: all().map(|pipe| pipe.rating_m.unwrap_or(f64::NAN)).collect(),
            lowest_allowed: all().map(|pipe| pipe.lowest_allowed_m.unwrap_or(f64::NAN)).collect(),
            vertex_start: Indices::starts(all().map(|pipe| bends(pipe).len())),
            vertex_x: bend(0),
            vertex_y: bend(1),
        };
        Self { nodes, pipes, devices: signs(&layout.devices) }
    }
}

fn signs(devices: &[Device]) -> Vec<Sign<'_>> {
    let mut kinds = HashMap::<&str, usize>::new();
    devices.iter().for_each(|device| *kinds.entry(&device.kind).or_default() += 1);
    let mut acting = 0;
    let mut telling = |device: &Device| {
        acting += usize::from(device.acts);
        device.to.is_some()
            || device.acts && acting <= DEVICES_OF_A_TYPE
            || kinds[device.kind.as_str()] <= DEVICES_OF_A_TYPE
    };
    let shown = devices.iter().filter(|device| telling(device));
    shown
        .map(|each| Sign { id: &each.id, kind: &each.kind, from: each.from, to: each.to })
        .collect()
}

/// A place by its index in the network.
#[derive(Clone, Copy, Serialize)]
#[serde(untagged)]
pub(crate) enum Index {
    Node { node: usize },
    Pipe { pipe: usize, fraction: f64 },
}

impl Index {
    /// Where a column is read, which may be the far side of its probe's device.
    pub(crate) fn of_column(probe: &Probe, column: &Column, layout: &Layout) -> Option<Self> {
        let device =
            layout.devices.iter().find(|it| Some(&it.id) == probe.location.device.as_ref());
        match device.and_then(|device| device.to).filter(|_| super::side(column).1) {
            Some(node) => Some(Self::Node { node }),
            None => Self::of(&probe.location, layout),
        }
    }

    pub(crate) fn of(location: &Location, layout: &Layout) -> Option<Self> {
        if let Some(id) = &location.device {
            let device = layout.devices.iter().find(|device| device.id == *id)?;
            return Some(Self::Node { node: device.from });
        }
        if let Some(id) = &location.node {
            return Some(Self::Node { node: layout.nodes.iter().position(|node| node.id == *id)? });
        }
        let id = location.pipe.as_ref()?;
        let pipe = layout.pipes.iter().position(|pipe| pipe.id == *id)?;
        Some(Self::Pipe { pipe, fraction: (location.x_m? / layout.pipes[pipe].length_m).min(1.0) })
    }
}
