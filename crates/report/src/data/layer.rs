//! One set of envelopes over the network.

use kinepipe_results::{EnvelopePoint, Extremes, Layout, Location, Node, Profile, Results};
use serde::Serialize;

use super::Index;
use super::packed::{Floats, Indices};

/// The points shared among all pipes, and those shared among the pipes of one route.
const NETWORK_POINTS: usize = 70_000;
const ROUTE_POINTS: usize = 2_400;

/// What must survive thinning: the greatest of each of these over every stretch of pipe.
const EXTREMES: [fn(&EnvelopePoint) -> f64; 5] = [
    |point| point.head_max,
    |point| -point.head_min,
    |point| point.pressure_head_max,
    |point| -point.pressure_head_min,
    |point| point.cavity_volume_max,
];

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Layer {
    pub name: String,
    /// Where each pipe's points start in the columns.
    start: Indices,
    x: Floats,
    elevation: Floats,
    head_initial: Floats,
    head_min: Floats,
    head_max: Floats,
    pressure_min: Floats,
    pressure_max: Floats,
    cavity: Option<Floats>,
    nodes: Option<NodeHeads>,
    causes: Option<Causes>,
    marks: Vec<Mark>,
    /// For each pipe, which of its points were kept.
    #[serde(skip)]
    kept: Vec<Vec<usize>>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct NodeHeads {
    head_initial: Floats,
    head_min: Floats,
    head_max: Floats,
}

/// At each point, the scenario that reaches each extreme.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Causes {
    head_max: Indices,
    head_min: Indices,
    pressure_max: Indices,
    pressure_min: Indices,
}

/// Where the highest or the lowest pressure is, or the largest rise or fall.
#[derive(Serialize)]
struct Mark {
    name: &'static str,
    highest: bool,
    value: f64,
    #[serde(flatten)]
    place: Index,
}

impl Layer {
    /// One of `layers` that share a page. A pipe that it lacks has an empty envelope.
    pub(crate) fn new(
        name: &str,
        envelopes: &[&[EnvelopePoint]],
        profiles: &[Profile],
        layers: usize,
    ) -> Self {
        let lengths = envelopes.iter().map(|envelope| envelope.len());
        let each = allowance(lengths.collect(), NETWORK_POINTS / layers).min(ROUTE_POINTS);
        let mut allowed = vec![each; envelopes.len()];
        for profile in profiles {
            let lengths = profile.legs.iter().map(|leg| envelopes[leg.pipe].len());
            let each = allowance(lengths.collect(), ROUTE_POINTS).max(each);
            profile.legs.iter().for_each(|leg| allowed[leg.pipe] = each.max(allowed[leg.pipe]));
        }
        let kept: Vec<_> =
            envelopes.iter().zip(allowed).map(|(all, most)| thin(all, most)).collect();
        let points = envelopes.iter().zip(&kept);
        let points: Vec<_> =
            points.flat_map(|(all, kept)| kept.iter().map(|&at| &all[at])).collect();
        let column = |read: fn(&EnvelopePoint) -> f64| points.iter().copied().map(read).collect();
        let cavities = points.iter().any(|point| point.cavity_volume_max > 0.0);
        Self {
            name: name.into(),
            start: Indices::starts(kept.iter().map(Vec::len)),
            x: column(|point| point.x),
            elevation: column(|point| point.elevation),
            head_initial: column(|point| point.head_initial),
            head_min: column(|point| point.head_min),
            head_max: column(|point| point.head_max),
            pressure_min: column(|point| point.pressure_head_min),
            pressure_max: column(|point| point.pressure_head_max),
            cavity: cavities.then(|| column(|point| point.cavity_volume_max)),
            nodes: None,
            causes: None,
            marks: Vec::new(),
            kept,
        }
    }

    /// Adds the envelopes of the network's nodes, where this layer has them.
    pub(crate) fn with_nodes(self, nodes: &[Option<&Node>]) -> Self {
        let column = |read: fn(&Node) -> f64| {
            nodes.iter().map(|node| node.map_or(f64::NAN, read)).collect::<Floats>()
        };
        let nodes = NodeHeads {
            head_initial: column(|node| node.head_initial_m),
            head_min: column(|node| node.head_min_m),
            head_max: column(|node| node.head_max_m),
        };
        Self { nodes: Some(nodes), ..self }
    }

    /// Adds a sweep's scenarios, given the index of a pipe and of a point in its whole envelope.
    pub(crate) fn with_causes<'a>(self, at: impl Fn(usize, usize) -> &'a Extremes<usize>) -> Self {
        let [head_max, head_min, pressure_max, pressure_min] = [0, 1, 2, 3].map(|which| {
            let kept = self.kept.iter().enumerate();
            let points = kept.flat_map(|(pipe, kept)| kept.iter().map(move |&point| (pipe, point)));
            points.map(|(pipe, point)| *at(pipe, point).each()[which]).collect()
        });
        Self { causes: Some(Causes { head_max, head_min, pressure_max, pressure_min }), ..self }
    }

    /// Marks the highest and the lowest pressure on the map.
    pub(crate) fn with_marks(self, extremes: &Extremes, layout: &Layout) -> Self {
        let [.., highest, lowest] = extremes.each();
        let both = [highest, lowest].map(|extreme| (extreme.value, &extreme.location));
        self.marked(["Highest", "Lowest"], both, layout)
    }

    /// The same, or on a network the largest rise and fall.
    pub(crate) fn with_marks_of(self, results: &Results, layout: &Layout) -> Self {
        let Some(surges) = results.surges().filter(|_| results.layout.is_network()) else {
            return self.with_marks(&results.summary.extremes, layout);
        };
        let both = surges.each_ref().map(|surge| (surge.head_m, &surge.location));
        self.marked(["Largest rise", "Largest fall"], both, layout)
    }

    fn marked(
        self,
        names: [&'static str; 2],
        both: [(f64, &Location); 2],
        layout: &Layout,
    ) -> Self {
        let marks = [0, 1].into_iter().filter_map(|at| {
            let (value, place) = (both[at].0, Index::of(both[at].1, layout)?);
            Some(Mark { name: names[at], highest: at == 0, value, place })
        });
        Self { marks: marks.collect(), ..self }
    }
}

/// The most points that any one pipe may keep if all are to fit in `budget`.
fn allowance(mut lengths: Vec<usize>, mut budget: usize) -> usize {
    lengths.sort_unstable();
    for (index, &length) in lengths.iter().enumerate() {
        let share = budget / (lengths.len() - index);
        if length > share {
            return share;
        }
        budget -= length;
    }
    lengths.last().copied().unwrap_or_default()
}

/// The indices of about `most` points: both ends, and the extremes of even stretches between.
fn thin(points: &[EnvelopePoint], most: usize) -> Vec<usize> {
    if points.len() <= most.max(2) {
        return (0..points.len()).collect();
    }
    let span = points.len().div_ceil((most.saturating_sub(2) / EXTREMES.len()).max(1));
    let mut kept = vec![0, points.len() - 1];
    for first in (0..points.len()).step_by(span) {
        for read in EXTREMES {
            let stretch = first..points.len().min(first + span);
            let greater = |a, b| if read(&points[b]) > read(&points[a]) { b } else { a };
            kept.extend(stretch.reduce(greater));
        }
    }
    kept.sort_unstable();
    kept.dedup();
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_pipes_leave_their_share_to_long_ones() {
        assert_eq!(allowance(vec![2, 3, 500, 900], 105), 50);
        assert_eq!(allowance(vec![2, 30], 105), 30);
    }

    #[test]
    fn thinning_keeps_the_ends_and_every_extreme() {
        let mut random = fastrand::Rng::with_seed(7);
        for _ in 0..200 {
            let mut points = vec![EnvelopePoint::default(); random.usize(2..400)];
            for point in &mut points {
                (point.head_max, point.head_min) = (random.f64(), random.f64());
                (point.pressure_head_max, point.pressure_head_min) = (random.f64(), random.f64());
                point.cavity_volume_max = random.f64();
            }
            let most = random.usize(0..100);
            let kept = thin(&points, most);
            assert!(kept.len() <= most.max(7) && kept.is_sorted());
            assert_eq!([kept[0], kept[kept.len() - 1]], [0, points.len() - 1]);
            for read in EXTREMES {
                let of_kept = kept.iter().map(|&at| read(&points[at])).reduce(f64::max);
                assert_eq!(of_kept, points.iter().map(read).reduce(f64::max));
            }
        }
    }
}
