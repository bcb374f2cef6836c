use std::collections::HashMap;
use std::path::PathBuf;

use kinepipe_network::{Gauge, Place, Settings, Subject, System};
use kinepipe_results::{Brief, Finding, Units};

use crate::{Case, InputError, limits, suggest};

/// A case made ready to solve: checked, in SI, and with every name resolved.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Study {
    /// The case's title, or else its file's name. It may hold any character.
    pub title: String,
    /// What is simulated.
    pub system: System,
    /// The probes: the case's own, or else the places most worth seeing.
    pub probes: Vec<Probe>,
    /// Whether the run may add probes, since the case gives none.
    pub chooses_probes: bool,
    /// The case in words, as far as the input alone tells.
    pub brief: Brief,
    /// What the solver does not need to know of each node, in the system's order.
    pub nodes: Vec<NodeDetails>,
    /// The same for each pipe.
    pub pipes: Vec<PipeDetails>,
    /// The same for each device.
    pub devices: Vec<DeviceDetails>,
    /// What the user should know about the input: one line each, safe to print.
    pub warnings: Vec<String>,
    /// What the input alone shows that bears on the outcome.
    pub findings: Vec<Finding>,
    /// What the study has to meet.
    pub acceptance: Acceptance,
    /// The result writers that the case names.
    pub writers: Vec<String>,
    /// Every file that the case names, as it was opened.
    pub files: Vec<PathBuf>,
    /// The case that it was built from.
    pub case: Case,
    /// The pipe that each internal node and device belongs to, by their ids.
    pub(crate) owners: HashMap<String, String>,
    pub(crate) settings: Settings,
    /// What to tell a user who asks for a transient, if the case gives no duration.
    pub(crate) no_duration: Option<InputError>,
}

/// What a study has to meet, besides the limits of its pipes.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Acceptance {
    /// Whether the grid checks itself.
    pub refines: bool,
    /// How far two grids may differ, as a share of the swing.
    pub tolerance: Option<f64>,
    /// The most updates that all grids together may take.
    pub budget: Option<f64>,
    /// The codes of the findings that do not decide the outcome.
    pub allowed: Vec<&'static str>,
}

/// A place whose history is kept.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Probe {
    /// Its name.
    pub id: String,
    /// Where it is; for a force, the middle of the run.
    pub place: Place,
    /// Its columns in `series.csv`.
    pub columns: Vec<Column>,
}

/// One column of `series.csv`.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Column {
    /// The header, such as `end.head_m`.
    pub name: String,
    /// What is measured, such as `head`.
    pub quantity: String,
    /// Its SI unit, such as `m3/s`.
    pub unit: String,
    /// What the solver reads.
    pub gauge: Gauge,
}

/// What reports need to know of a node.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct NodeDetails {
    /// Whether the program added it, so that results leave it out.
    pub internal: bool,
    /// Its place on a map, in the map's own unit.
    pub coordinates: Option<[f64; 2]>,
}

/// What verdicts and reports need to know of a pipe.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct PipeDetails {
    /// The `from` and `to` nodes as the case gives them, which are never internal.
    pub ends: [usize; 2],
    /// Whether it comes from a network file.
    pub imported: bool,
    /// The highest pressure allowed, as a gauge pressure head, m.
    pub pressure_head_rating: Option<f64>,
    /// The lowest pressure allowed, as a gauge pressure head, m.
    pub lowest_pressure_head: Option<f64>,
    /// Its bends on a map, between its nodes.
    pub vertices: Vec<[f64; 2]>,
}

/// What reports need to know of a device.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct DeviceDetails {
    /// Whether the program added it, so that results leave it out.
    pub internal: bool,
    /// Whether it comes from a network file.
    pub imported: bool,
    /// Its bends on a map, between its nodes.
    pub vertices: Vec<[f64; 2]>,
}

impl Study {
    /// How the transient is run. Fails if the case gives no `run.duration`, which the steady state
    /// does not need.
    pub fn settings(&self) -> Result<Settings, InputError> {
        self.no_duration.clone().map_or_else(|| Ok(self.settings.clone()), Err)
    }

    /// The settings, with `duration` in place of a missing `run.duration`.
    pub fn settings_or(&self, duration: f64) -> Settings {
        let mut settings = self.settings.clone();
        if self.no_duration.is_some() {
            settings.duration = duration;
        }
        settings
    }

    /// The columns of `series.csv` after `time_s`.
    pub fn columns(&self) -> impl Iterator<Item = &Column> {
        self.probes.iter().flat_map(|probe| &probe.columns)
    }

    /// What the solver reads for each of [`columns`](Self::columns).
    pub fn gauges(&self) -> Vec<Gauge> {
        self.columns().map(|column| column.gauge).collect()
    }

    /// The case's `format`.
    pub fn format(&self) -> u32 {
        self.case.format()
    }

    /// The pipe that an internal node or device belongs to.
    pub fn owner(&self, id: &str) -> Option<&str> {
        self.owners.get(id).map(String::as_str)
    }

    /// The refusal of a result writer that is not among those `known`.
    pub fn unknown_writer<'a>(
        &self,
        name: &str,
        known: impl Iterator<Item = &'a str>,
    ) -> InputError {
        let cause = format!("there is no result writer `{name}`");
        self.case.blame(&["output", "writers"], &cause).with_remedy(suggest::remedy(name, known))
    }

    /// Refuses a run whose `series.csv` would pass the stated limits.
    pub fn check_rows(&self, duration: f64, interval: f64) -> Result<(), InputError> {
        let rows = (duration / interval).floor() + 1.0;
        let values = rows * (1 + self.columns().count()) as f64;
        let (count, what, limit) = if rows > limits::OUTPUT_ROWS as f64 {
            (rows, "rows", limits::OUTPUT_ROWS)
        } else if values > limits::OUTPUT_VALUES as f64 {
            (values, "values", limits::OUTPUT_VALUES)
        } else {
            return Ok(());
        };
        let cause = format!("series.csv would hold {count:.3e} {what}, above the limit of {limit}");
        let remedy = "raise `output_interval`, shorten `duration` or keep fewer probes";
        Err(self.case.blame(&["run", "output_interval"], &cause).with_remedy(remedy))
    }

    /// Turns the solver's refusal into an error that quotes the line at fault.
    pub fn explain(&self, error: kinepipe_network::Error) -> InputError {
        restated(self.blame(&error), &self.brief.terminal_units())
    }

    fn blame(&self, error: &kinepipe_network::Error) -> InputError {
        let mut path = match &error.subject {
            Subject::Node(id) | Subject::Device(id) if self.owners.contains_key(id) => {
                return self.case.blame(&["pipe", &self.owners[id]], &error.message);
            }
            Subject::Node(id) => vec!["node", id],
            Subject::Pipe(id) => vec!["pipe", id],
            Subject::Device(id) => vec!["device", id],
            Subject::Controller(id) => vec!["controller", id],
            _ if error.key.is_some() => vec!["run"],
            _ => vec![],
        };
        path.extend(error.key.as_deref());
        self.case.blame(&path, &error.message)
    }
}

/// A refusal in these units. Its remedy may say that it is about a slip of units, which keeps it SI.
pub(crate) fn restated(error: InputError, units: &Units) -> InputError {
    let whole = error.brief();
    if units.restated(&whole) == whole { error } else { error.reworded(|it| units.restated(it)) }
}
