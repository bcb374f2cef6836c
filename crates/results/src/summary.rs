use std::collections::HashMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use super::{Effect, Finding, Outcome, Verdict};

/// What `summary.json` says of a run.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Summary {
    /// Whether the study shows the system to be safe.
    pub outcome: Outcome,
    /// What bears on that besides the limits, the gravest first.
    pub findings: Vec<Finding>,
    /// Whether the run reached its duration.
    pub complete: bool,
    /// Why it did not.
    pub failure: Option<String>,
    /// The case's title, or else its name.
    pub title: String,
    /// The version of Kinepipe that ran it.
    pub version: String,
    /// The plugins that were loaded.
    pub plugins: Vec<Plugin>,
    /// The time asked for.
    pub duration_s: f64,
    /// The time reached.
    pub time_reached_s: f64,
    /// The time between samples.
    pub output_interval_s: f64,
    /// `three-speed` or `reflection`.
    pub scheme: String,
    /// The scheme's order.
    pub order: u8,
    /// The Courant number aimed at.
    pub cfl: f64,
    /// Whether vapour cavities could open.
    pub cavitation: bool,
    /// The number of cells.
    pub cells: usize,
    /// The steps taken.
    pub steps: u64,
    /// The time step at the end.
    pub time_step_s: f64,
    /// Why that step, in a few words.
    pub grid_reason: String,
    /// Cells times steps, over all the grids that led to this one.
    pub cell_updates: u64,
    /// The wall time of the time loop, over the same grids.
    pub solve_seconds: f64,
    /// The water unaccounted for, over the water held plus the water exchanged.
    pub mass_balance_error: f64,
    /// The extremes over all pipes and all steps, m.
    pub extremes: Extremes,
    /// The vapour cavities, if any opened.
    pub cavities: Option<Cavities>,
    /// What triggers and controllers did, in order of time.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub firings: Vec<Firing>,
    /// The pipes against their limits.
    pub verdict: Verdict,
    /// The numerical error of the extremes, if the grid checked itself or was verified.
    pub verification: Option<Verification>,
    /// What the user should know before trusting the numbers.
    pub warnings: Vec<String>,
}

impl Summary {
    /// The reason for the outcome, in a sentence or two.
    pub fn reason(&self) -> String {
        let (deciding, estimated) =
            (Finding::deciding(&self.findings), self.verification.is_some());
        let unchecked =
            " The numerical error is not estimated, so limits are judged as they stand.";
        let reason = match self.outcome {
            Outcome::Fail if !self.verdict.passes() => {
                "A pipe goes beyond one of its limits.".into()
            }
            Outcome::Fail => {
                let failing = self.findings.iter().filter(|found| found.effect == Effect::Fails);
                format!("Findings rule the design out: {}.", Finding::deciding(failing))
            }
            Outcome::Inconclusive if !self.complete => "The run stopped early.".into(),
            Outcome::Inconclusive => {
                format!("The run does not show that the design is safe: {deciding}.")
            }
            Outcome::NoLimits => {
                "No pipe has a pressure rating or a lowest allowed pressure.".into()
            }
            Outcome::Pass if estimated => {
                "Every limit is kept, by more than the numerical error.".into()
            }
            Outcome::Pass => "Every limit is kept.".into(),
            Outcome::Unknown => {
                String::from("An earlier version stored these results, with no findings.")
            }
        };
        let by_limits = self.outcome == Outcome::Pass || !self.verdict.passes();
        reason + if by_limits && !estimated { unchecked } else { "" }
    }
}

/// Something that a trigger or a controller did.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Firing {
    /// When.
    pub time_s: f64,
    /// The id of the trigger that fired, the controller that switched, or the device or pipe that was set.
    pub id: String,
    /// `fired`, `on`, `off` or `set`.
    pub event: String,
    /// The same in words.
    pub message: String,
}

/// A plugin library.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Plugin {
    /// Its name.
    pub name: String,
    /// Its version.
    pub version: String,
}

/// A place, by ids: in a pipe, at a node, or at a device. A pipe's end also names its node.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Location {
    /// The pipe.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pipe: Option<String>,
    /// The distance along the pipe.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub x_m: Option<f64>,
    /// The node.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub node: Option<String>,
    /// The device.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub device: Option<String>,
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let x = self.x_m.unwrap_or_default();
        match (&self.device, &self.pipe, &self.node) {
            (Some(device), ..) => write!(f, "device {device}"),
            (_, Some(pipe), Some(node)) => write!(f, "node {node} (pipe {pipe} at {x:.1} m)"),
            (_, Some(pipe), None) => write!(f, "pipe {pipe} at {x:.1} m"),
            (_, None, Some(node)) => write!(f, "node {node}"),
            (None, None, None) => Ok(()),
        }
    }
}

/// A value, with where and when it was reached.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Extreme {
    /// The value: a head in m, or a volume in m³.
    pub value: f64,
    /// When.
    pub time_s: f64,
    /// Where.
    #[serde(flatten)]
    pub location: Location,
}

/// One thing for each of the four extremes of a run.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Extremes<T = Extreme> {
    /// The highest total head.
    pub head_max: T,
    /// The lowest total head.
    pub head_min: T,
    /// The highest pressure head.
    pub pressure_head_max: T,
    /// The lowest pressure head.
    pub pressure_head_min: T,
}

impl<T> Extremes<T> {
    /// The names of the four, in the order of [`Extremes::each`].
    pub const NAMES: [&str; 4] = ["head_max", "head_min", "pressure_head_max", "pressure_head_min"];

    /// The four: highest and lowest head, then highest and lowest pressure head.
    pub fn each(&self) -> [&T; 4] {
        [&self.head_max, &self.head_min, &self.pressure_head_max, &self.pressure_head_min]
    }

    /// The same, to be changed.
    pub fn each_mut(&mut self) -> [&mut T; 4] {
        [
            &mut self.head_max,
            &mut self.head_min,
            &mut self.pressure_head_max,
            &mut self.pressure_head_min,
        ]
    }
}

/// Takes the four in the order of [`Extremes::each`].
impl<T> From<[T; 4]> for Extremes<T> {
    fn from([head_max, head_min, pressure_head_max, pressure_head_min]: [T; 4]) -> Self {
        Self { head_max, head_min, pressure_head_max, pressure_head_min }
    }
}

/// The vapour cavities of a run, m³.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Cavities {
    /// The first to open.
    pub first: Extreme,
    /// The largest at any one place.
    pub largest: Extreme,
}

/// What the same run on other grids says of its error.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Verification {
    /// The cells of the finest grid.
    pub cells: usize,
    /// The time step of the finest grid.
    pub time_step_s: f64,
    /// The error of each extreme, m.
    pub extremes: Extremes<ErrorEstimate>,
    /// The errors of the highest and lowest value of each column of the series.
    pub columns: Vec<ColumnErrors>,
}

/// The errors of the extremes of one column of the series, in its unit.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct ColumnErrors {
    /// The column's header.
    pub name: String,
    /// Its highest value.
    pub max: ErrorEstimate,
    /// Its lowest value.
    pub min: ErrorEstimate,
}

/// How far a reported value may be from that on an infinitely fine grid.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct ErrorEstimate {
    /// The value reported.
    pub value: f64,
    /// The value on the finest grid.
    pub finer: f64,
    /// The estimated error of the value reported, never negative.
    pub error: f64,
}

/// Keeps the first few of warnings that differ only in ids and numbers, and counts the rest.
pub fn summarise_warnings(warnings: impl IntoIterator<Item = String>) -> Vec<String> {
    const SHOWN: usize = 3;
    let mut groups: Vec<(Vec<String>, usize)> = Vec::new();
    let mut known = HashMap::new();
    for warning in warnings {
        let outside_ids = warning.split('`').step_by(2).flat_map(str::chars);
        let shape: String = outside_ids.filter(|&c| c.is_alphabetic() && c != 'e').collect();
        let index = *known.entry(shape).or_insert(groups.len());
        if index == groups.len() {
            groups.push((Vec::new(), 0));
        }
        let (shown, more) = &mut groups[index];
        if !shown.contains(&warning) {
            if shown.len() < SHOWN { shown.push(warning) } else { *more += 1 }
        }
    }
    let count = |(mut shown, more): (Vec<String>, usize)| {
        if let Some(last) = shown.last_mut().filter(|_| more > 0) {
            *last += &format!(" (and {more} more like it)");
        }
        shown
    };
    groups.into_iter().flat_map(count).collect()
}
