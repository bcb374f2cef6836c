//! A key to be found, and its range as the interval from 0 to 1.

use kinepipe_io::{Study, toml_key, units};
use kinepipe_study::Error;

/// A key to be found. Quantities are written as in a case file: `2.5`, or `90 ft3`.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Unknown {
    /// The dotted key. `node.ID.position` slides a node along the two pipes that it joins.
    pub key: String,
    /// The ends of its range, in one unit.
    pub range: [String; 2],
}

impl Unknown {
    /// A key whose value lies between `from` and `to`.
    pub fn new(key: &str, from: impl ToString, to: impl ToString) -> Self {
        Self { key: key.trim().into(), range: [from.to_string(), to.to_string()] }
    }
}

pub(crate) struct Axis {
    pub key: String,
    pub unit: String,
    range: [f64; 2],
    slide: Option<Slide>,
}

/// A node that moves between the far ends of its two pipes, whose whole length stays.
struct Slide {
    node: String,
    pipes: [String; 2],
    length: f64,
    /// The elevations of the far ends, if the node lies on the straight line between them.
    elevations: Option<[f64; 2]>,
    metres_per_unit: f64,
}

impl Axis {
    pub fn new(Unknown { key, range }: &Unknown, study: &Study) -> Result<Self, Error> {
        let [from, to] = [0, 1].map(|end| units::split_number(range[end].trim().trim_matches('"')));
        let ends = from.zip(to).filter(|(from, to)| {
            from.0 != to.0 && (to.0 - from.0).is_finite() && (from.1 == to.1 || from.1.is_empty())
        });
        let Some(((from, _), (to, unit))) = ends else {
            let cause = format!(
                "the range of `{key}`, {} to {}, is not two different numbers in one unit",
                range[0], range[1]
            );
            return Err(Error::refusal(cause, "write it as in 900..1300, or 0.1..2 mm"));
        };
        let node = key.strip_prefix("node.").and_then(|rest| rest.strip_suffix(".position"));
        let slide =
            node.map(|node| Slide::new(node.trim_matches(['"', '\'']), unit, study)).transpose()?;
        let beyond = |slide: &&Slide| {
            from.min(to) <= 0.0 || from.max(to) * slide.metres_per_unit >= slide.length
        };
        if let Some(Slide { length, pipes, .. }) = slide.as_ref().filter(beyond) {
            let cause = format!(
                "the range of `{key}` must lie inside the {length} m of pipes `{}` and `{}`",
                pipes[0], pipes[1]
            );
            return Err(Error::refusal(cause, "keep it clear of both ends"));
        }
        Ok(Self { key: key.clone(), unit: unit.into(), range: [from, to], slide })
    }

    /// Ranges such as 0.1 to 50 go by ratios, so that their small end is seen too.
    pub fn value(&self, place: f64) -> f64 {
        let [from, to] = self.range;
        let by_ratio = self.slide.is_none() && from * to > 0.0 && (from / to).max(to / from) > 4.0;
        if by_ratio { from * (to / from).powf(place) } else { from + (to - from) * place }
    }

    /// The keys and values that put it at `place`.
    pub fn settings(&self, place: f64) -> Vec<(String, String)> {
        let short = |value: f64| format!("{value:.7e}").parse().unwrap_or(value);
        let value: f64 = short(self.value(place));
        let Some(Slide { node, pipes, length, elevations, metres_per_unit }) = &self.slide else {
            let written = if self.unit.is_empty() {
                format!("{value:?}")
            } else {
                format!("\"{value} {}\"", self.unit)
            };
            return vec![(self.key.clone(), written)];
        };
        let first = value * metres_per_unit;
        let lengths = pipes
            .iter()
            .zip([first, length - first])
            .map(|(id, length)| (format!("pipe.{}.length", toml_key(id)), length));
        let elevation = elevations.map(|[start, end]| {
            (format!("node.{}.elevation", toml_key(node)), start + (end - start) * first / length)
        });
        lengths.chain(elevation).map(|(key, value)| (key, format!("{:?}", short(value)))).collect()
    }
}

impl Slide {
    fn new(id: &str, unit: &str, study: &Study) -> Result<Self, Error> {
        let (nodes, pipes) = (&study.system.nodes, &study.system.pipes);
        let node = nodes.iter().position(|node| node.id == id).unwrap_or(usize::MAX);
        let mut joined: Vec<_> =
            (0..pipes.len()).filter(|&pipe| study.pipes[pipe].ends.contains(&node)).collect();
        // The distance counts from the start of the pipe that runs to the node.
        joined.sort_by_key(|&pipe| study.pipes[pipe].ends[1] != node);
        let Ok(both) = <[usize; 2]>::try_from(joined) else {
            let cause =
                format!("`position` slides a node that joins two pipes, and `{id}` is not one");
            return Err(Error::refusal(cause, "split the pipe at a node, and put the leak there"));
        };
        let [first, second] = both.map(|pipe| pipes[pipe].conduit.length());
        let [start, end] =
            both.map(|pipe| nodes[study.pipes[pipe].ends.iter().sum::<usize>() - node].elevation);
        let is_in_line =
            (start + (end - start) * first / (first + second) - nodes[node].elevation).abs() < 0.01;
        Ok(Self {
            node: id.into(),
            pipes: both.map(|pipe| pipes[pipe].id.clone()),
            length: first + second,
            elevations: (is_in_line && start != end).then_some([start, end]),
            metres_per_unit: units::parse(&format!("1 {unit}"), "m")?,
        })
    }
}
