//! The stored form of a sweep.

use std::fs::File;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::{Extreme, Extremes, Layout, Plugin, Profile, ResultsError, ScenarioRow, Staging};
use super::{Finding, Outcome, folder, read_sheet, read_summary, sheet};

const WORST: &str = "pipe,x_m,elevation_m,head_initial_m,head_max_m,head_min_m,\
                     pressure_head_max_m,pressure_head_min_m,head_max_scenario,head_min_scenario,\
                     pressure_head_max_scenario,pressure_head_min_scenario";

/// Everything that a sweep found.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct SweepResults {
    /// The worst extremes, and how many scenarios failed.
    pub summary: SweepSummary,
    /// One row a scenario. Elsewhere a scenario is known by its index here.
    pub scenarios: Vec<ScenarioRow>,
    /// The network and the steady state of the first scenario that ran.
    pub layout: Layout,
    /// The worst case of each pipe: those of the layout in order, then any that it lacks.
    pub envelopes: Vec<WorstEnvelope>,
    /// The paths worth drawing. They have no frames.
    pub profiles: Vec<Profile>,
}

/// What `summary.json` says of a sweep.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct SweepSummary {
    /// The worst outcome of any scenario.
    pub outcome: Outcome,
    /// The first few findings of each code, each with its scenario in its message.
    pub findings: Vec<Finding>,
    /// Whether every scenario was tried.
    pub complete: bool,
    /// The case's title, or else its name.
    pub title: String,
    /// The version of Kinepipe that ran it.
    pub version: String,
    /// The plugins that were loaded.
    pub plugins: Vec<Plugin>,
    /// The keys that scenarios set.
    pub keys: Vec<String>,
    /// The number of scenarios.
    pub scenarios: usize,
    /// How many were refused, or failed part way.
    pub failed: usize,
    /// How many were taken from an earlier sweep of the same inputs.
    pub reused: usize,
    /// How many took a pipe beyond one of its limits.
    pub beyond_limits: usize,
    /// The rows of `worst-envelope.csv`, by which a file that was cut short is known.
    pub envelope_rows: usize,
    /// The worst extremes of the scenarios that ran to their end, if any did.
    pub extremes: Option<Extremes<WorstExtreme>>,
    /// What the user should know before trusting the numbers.
    pub warnings: Vec<String>,
}

/// An extreme over all scenarios.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct WorstExtreme {
    /// The name of the first scenario that reaches it.
    pub scenario: String,
    /// Its value, place and time.
    #[serde(flatten)]
    pub extreme: Extreme,
}

/// The worst case along one pipe.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct WorstEnvelope {
    /// The pipe's id.
    pub pipe: String,
    /// From x = 0 to its length, on the finest grid that a scenario gave it.
    pub points: Vec<WorstPoint>,
}

/// The worst case at one place. Lengths and heads are in metres.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct WorstPoint {
    /// The distance along the pipe.
    pub x: f64,
    /// The axis's elevation.
    pub elevation: f64,
    /// The steady total head, in the scenario that gave the grid.
    pub head_initial: f64,
    /// The extremes over all scenarios.
    pub values: Extremes<f64>,
    /// The index of the first scenario that reaches each.
    pub scenarios: Extremes<usize>,
}

impl SweepResults {
    /// The files that [`SweepResults::stage`] writes.
    #[doc(hidden)]
    pub const FILES: [&str; 5] =
        ["sweep.csv", "worst-envelope.csv", "scenarios.json", "layout.json", "profiles.json"];

    /// Reads the folder of a sweep.
    pub fn open(folder: impl AsRef<Path>) -> Result<Self, ResultsError> {
        let folder = folder.as_ref();
        let summary: SweepSummary = read_summary(folder, "sweep")?;
        let scenarios: Vec<ScenarioRow> = folder::read_json(&folder.join("scenarios.json"))?;
        let layout = Layout::read(folder)?;
        let profiles = Profile::read_all(folder, &layout)?;
        let path = folder.join("worst-envelope.csv");
        let envelopes = read_worst(&path, &scenarios)?;
        if envelopes.iter().map(|envelope| envelope.points.len()).sum::<usize>()
            != summary.envelope_rows
        {
            return Err(ResultsError::malformed(path, "it does not match summary.json"));
        }
        Ok(Self { summary, scenarios, layout, envelopes, profiles })
    }

    /// The reason for the outcome: how many scenarios have each.
    pub fn reason(&self) -> String {
        let outcomes = [Outcome::Fail, Outcome::Inconclusive, Outcome::NoLimits, Outcome::Pass];
        let counts = outcomes.iter().filter_map(|&outcome| {
            let count = self.scenarios.iter().filter(|row| row.outcome == outcome).count();
            (count > 0).then(|| format!("{count} {outcome}"))
        });
        format!("By scenario: {}.", counts.collect::<Vec<_>>().join(", "))
    }

    /// Stages every file but the summary, which comes last.
    #[doc(hidden)]
    pub fn stage(&self, staging: &mut Staging) -> Result<(), ResultsError> {
        self.write_rows(staging)?;
        self.write_worst(staging)?;
        staging.write_json("scenarios.json", &self.scenarios)?;
        staging.write_json("layout.json", &self.layout)?;
        staging.write_json("profiles.json", &self.profiles)
    }

    fn write_rows(&self, staging: &mut Staging) -> Result<(), ResultsError> {
        let names = Extremes::<()>::NAMES;
        let mut header = vec!["scenario".to_owned()];
        header.extend(self.summary.keys.iter().cloned().chain(["status".into()]));
        header.extend(names.map(|name| format!("{name}_m")));
        for name in names {
            header.extend(["pipe", "x_m", "node", "time_s"].map(|part| format!("{name}_{part}")));
        }
        header.extend(
            ["cavity_volume_max_m3", "outcome", "findings", "verdict", "message"].map(String::from),
        );
        let mut sheet = staging.sheet("sweep.csv", header.iter().map(String::as_str))?;
        for row in &self.scenarios {
            sheet.text(&row.name);
            for key in &self.summary.keys {
                let given = row.values.iter().rfind(|setting| setting.key == *key);
                sheet.value(given.map_or("", |setting| &setting.value));
            }
            sheet.text(row.status.word());
            let extremes = row.extremes.as_ref().map_or([None; 4], |found| found.each().map(Some));
            for extreme in extremes {
                sheet.number(extreme.map(|extreme| extreme.value));
            }
            for extreme in extremes {
                let place = extreme.map(|extreme| extreme.location.clone()).unwrap_or_default();
                sheet.text(&place.pipe.unwrap_or_default()).number(place.x_m);
                sheet.text(&place.node.unwrap_or_default());
                sheet.number(extreme.map(|extreme| extreme.time_s));
            }
            sheet.number(row.extremes.as_ref().map(|_| row.cavity_volume_max_m3));
            sheet.text(row.outcome.word()).text(&Finding::deciding(&row.findings));
            sheet.text(row.verdict()).text(&row.message).end_row()?;
        }
        sheet.finish().map(drop)
    }

    fn write_worst(&self, staging: &mut Staging) -> Result<(), ResultsError> {
        let mut sheet = staging.sheet("worst-envelope.csv", WORST.split(','))?;
        for envelope in &self.envelopes {
            for point in &envelope.points {
                sheet.text(&envelope.pipe).numbers(&[point.x, point.elevation, point.head_initial]);
                sheet.numbers(&point.values.each().map(|&value| value));
                for &scenario in point.scenarios.each() {
                    sheet.text(&self.scenarios[scenario].name);
                }
                sheet.end_row()?;
            }
        }
        sheet.finish().map(drop)
    }
}

fn read_worst(path: &Path, scenarios: &[ScenarioRow]) -> Result<Vec<WorstEnvelope>, ResultsError> {
    let file = File::open(path).map_err(ResultsError::reading(path))?;
    let names = scenarios.iter().map(|row| row.name.as_str());
    let indices: std::collections::HashMap<_, usize> = names.zip(0..).collect();
    let mut envelopes: Vec<WorstEnvelope> = Vec::new();
    read_sheet(file, path, &WORST.split(',').collect::<Vec<_>>(), |fields| {
        let number = |at: usize| sheet::parse(fields[at]);
        let scenario = |at: usize| {
            indices
                .get(fields[at])
                .copied()
                .ok_or_else(|| format!("no scenario is `{}`", fields[at]))
        };
        let point = WorstPoint {
            x: number(1)?,
            elevation: number(2)?,
            head_initial: number(3)?,
            values: [number(4)?, number(5)?, number(6)?, number(7)?].into(),
            scenarios: [scenario(8)?, scenario(9)?, scenario(10)?, scenario(11)?].into(),
        };
        match envelopes.last_mut().filter(|envelope| envelope.pipe == fields[0]) {
            Some(envelope) => envelope.points.push(point),
            None => envelopes.push(WorstEnvelope { pipe: fields[0].into(), points: vec![point] }),
        }
        Ok(())
    })?;
    Ok(envelopes)
}
