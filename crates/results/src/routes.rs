//! Chooses the paths along which a surge is worth drawing.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};

use super::{Layout, Leg, Location, Pipe, Profile, Results};

/// A way out of a node: along a pipe, or through a device.
#[derive(Clone, Copy)]
struct Edge {
    to: usize,
    leg: Option<Leg>,
    /// The steady discharge that leaves by it.
    outflow: f64,
}

/// A path as its first node and the edges from there.
type Route = (usize, Vec<Edge>);

struct Graph<'a> {
    layout: &'a Layout,
    edges: Vec<Vec<Edge>>,
}

impl Results {
    /// Adds a path through each extreme pressure that is on none yet. On a network the largest
    /// rise and fall get one too, and a pressure that the event did not move gets none.
    #[doc(hidden)]
    pub fn add_profiles_of_extremes(&mut self) {
        let [.., highest, lowest] = self.summary.extremes.each();
        let mut places = vec![
            (highest.location.clone(), "highest pressure"),
            (lowest.location.clone(), "lowest pressure"),
        ];
        if self.layout.brief.format > 1 && self.layout.is_network() {
            let moved = places.into_iter().zip(self.steady_extremes()).filter(|place| !place.1);
            let surges = self.surges().into_iter().flatten().map(|surge| surge.location);
            let surges = surges.zip(["largest rise", "largest fall"]);
            places = surges.chain(moved.map(|place| place.0)).collect();
        }
        for (location, name) in places {
            let holds = |pipe: &Pipe| match &location {
                Location { pipe: Some(id), .. } => pipe.id == *id,
                Location { node, .. } => [pipe.from, pipe.to]
                    .iter()
                    .any(|&end| Some(&self.layout.nodes[end].id) == node.as_ref()),
            };
            let mut drawn = self.profiles.iter().flat_map(|profile| &profile.legs);
            if !drawn.any(|leg| holds(&self.layout.pipes[leg.pipe]))
                && let Some(pipe) = self.layout.pipes.iter().position(holds)
            {
                let mut profile = self.layout.profile_through(pipe);
                profile.name += &format!(", through the {name}");
                self.profiles.push(profile);
            }
        }
    }
}

impl Layout {
    /// One or two paths: the main line through the first event, and the longest way from it.
    pub fn main_profiles(&self) -> Vec<Profile> {
        let Some(largest) = (0..self.pipes.len()).max_by(|&a, &b| {
            self.pipes[a].discharge_m3s.abs().total_cmp(&self.pipes[b].discharge_m3s.abs())
        }) else {
            return Vec::new();
        };
        let graph = Graph::new(self);
        let event = self.devices.iter().find(|device| device.acts);
        let seed = event.map_or(self.pipes[largest].from, |device| device.from);
        let across = event.and_then(|device| device.to).and_then(|to| {
            graph.edges[seed].iter().find(|edge| edge.to == to && edge.leg.is_none())
        });
        let main = graph.profile(graph.along_flow(seed, across.copied()));
        let far = graph.farthest(seed);
        // On a line, the far end's own farthest node gives the whole of it.
        let whole = graph.farthest(far.1.last().map_or(seed, |edge| edge.to));
        let passes = whole.0 == seed || whole.1.iter().any(|edge| edge.to == seed);
        let long = graph.profile(graph.downstream(if passes { whole } else { far }));
        let profiles =
            if self.share(&main, &long) > 0.8 && self.length(&long) > self.length(&main) * 1.001 {
                vec![long]
            } else if self.share(&long, &main) > 0.8 {
                vec![main]
            } else if self.length(&main) < 0.1 * self.length(&long) {
                vec![long, main]
            } else {
                vec![main, long]
            };
        let profiles: Vec<_> =
            profiles.into_iter().filter(|profile| !profile.legs.is_empty()).collect();
        if profiles.is_empty() { vec![self.profile_through(largest)] } else { profiles }
    }

    /// The line of the largest steady flows through the pipe of this index.
    pub fn profile_through(&self, pipe: usize) -> Profile {
        let graph = Graph::new(self);
        let from = self.pipes[pipe].from;
        let edge =
            graph.edges[from].iter().find(|edge| edge.leg.is_some_and(|leg| leg.pipe == pipe));
        graph.profile(graph.along_flow(from, edge.copied()))
    }

    fn length(&self, profile: &Profile) -> f64 {
        profile.legs.iter().map(|leg| self.pipes[leg.pipe].length_m).sum()
    }

    /// How much of `part`'s length lies on `other`.
    fn share(&self, part: &Profile, other: &Profile) -> f64 {
        let pipes: HashSet<_> = other.legs.iter().map(|leg| leg.pipe).collect();
        let shared = part.legs.iter().filter(|leg| pipes.contains(&leg.pipe));
        let shared: f64 = shared.map(|leg| self.pipes[leg.pipe].length_m).sum();
        if part.legs.is_empty() { 1.0 } else { shared / self.length(part) }
    }
}

impl<'a> Graph<'a> {
    fn new(layout: &'a Layout) -> Self {
        let mut edges = vec![Vec::new(); layout.nodes.len()];
        let mut join = |from: usize, to: usize, pipe: Option<usize>, outflow: f64| {
            let leg = |reversed| pipe.map(|pipe| Leg { pipe, reversed });
            edges[from].push(Edge { to, leg: leg(false), outflow });
            edges[to].push(Edge { to: from, leg: leg(true), outflow: -outflow });
        };
        for (index, pipe) in layout.pipes.iter().enumerate() {
            join(pipe.from, pipe.to, Some(index), pipe.discharge_m3s);
        }
        for device in &layout.devices {
            device.to.inspect(|&to| join(device.from, to, None, device.discharge_m3s));
        }
        Self { layout, edges }
    }

    /// Follows the largest flows up to a source and down to a sink, through `node` and `edge`.
    fn along_flow(&self, node: usize, edge: Option<Edge>) -> Route {
        let (start, middle) = self.downstream((node, edge.into_iter().collect()));
        let end = middle.last().map_or(start, |edge| edge.to);
        let mut seen = HashSet::from([start, end]);
        let mut follow = |mut node: usize, sign: f64| {
            let mut edges = Vec::new();
            loop {
                let open = self.edges[node].iter().filter(|edge| !seen.contains(&edge.to));
                let best = open.max_by(|a, b| (sign * a.outflow).total_cmp(&(sign * b.outflow)));
                let Some(&edge) = best.filter(|edge| sign * edge.outflow > 1e-9) else {
                    return edges;
                };
                node = edge.to;
                seen.insert(node);
                edges.push(edge);
            }
        };
        let (source, mut edges) = reverse((start, follow(start, -1.0)));
        edges.extend(middle.iter().copied().chain(follow(end, 1.0)));
        (source, edges)
    }

    /// The shortest way from `start` to the node that is farthest from it.
    fn farthest(&self, start: usize) -> Route {
        let mut arrival: Vec<Option<(usize, Edge)>> = vec![None; self.edges.len()];
        let mut distance = vec![f64::INFINITY; self.edges.len()];
        // The bits of numbers that are not negative sort as the numbers do.
        let mut queue = BinaryHeap::from([Reverse((0, start))]);
        let mut last = start;
        distance[start] = 0.0;
        while let Some(Reverse((bits, node))) = queue.pop() {
            if bits != distance[node].to_bits() {
                continue;
            }
            last = node;
            for edge in &self.edges[node] {
                let length = edge.leg.map_or(0.0, |leg| self.layout.pipes[leg.pipe].length_m);
                if distance[node] + length < distance[edge.to] {
                    distance[edge.to] = distance[node] + length;
                    arrival[edge.to] = Some((node, *edge));
                    queue.push(Reverse((distance[edge.to].to_bits(), edge.to)));
                }
            }
        }
        let back = std::iter::successors(arrival[last], |&(node, _)| arrival[node]);
        let mut edges: Vec<_> = back.map(|(_, edge)| edge).collect();
        edges.reverse();
        (start, edges)
    }

    /// Turns a route so that it runs with most of its flow, or else with most of its pipes.
    fn downstream(&self, route: Route) -> Route {
        let drawn =
            |edge: &Edge| edge.leg.map_or(0.0, |leg| if leg.reversed { -1e-9 } else { 1e-9 });
        let flow: f64 = route.1.iter().map(|edge| edge.outflow + drawn(edge)).sum();
        if flow < 0.0 { reverse(route) } else { route }
    }

    fn profile(&self, (start, edges): Route) -> Profile {
        let id = |node: usize| &self.layout.nodes[node].id;
        let name = format!("{} to {}", id(start), id(edges.last().map_or(start, |edge| edge.to)));
        Profile {
            name,
            legs: edges.iter().filter_map(|edge| edge.leg).collect(),
            ..Profile::default()
        }
    }
}

fn reverse((mut node, mut edges): Route) -> Route {
    for edge in &mut edges {
        std::mem::swap(&mut node, &mut edge.to);
        edge.outflow = -edge.outflow;
        edge.leg = edge.leg.map(|leg| Leg { reversed: !leg.reversed, ..leg });
    }
    edges.reverse();
    (node, edges)
}
