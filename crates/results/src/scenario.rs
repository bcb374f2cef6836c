//! What one scenario of a sweep found, in a form that travels and can be kept.

use serde::{Deserialize, Serialize};

use super::{EnvelopePoint, Extremes, FORMAT, Finding, Outcome, Results, Setting};

/// The numbers kept of each point of an envelope.
const NUMBERS: usize = 7;

/// How a scenario ended.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// It ran to its end.
    Ok,
    /// It failed part way.
    Failed,
    /// Its input was refused.
    Refused,
    /// The sweep was interrupted before it ended.
    #[default]
    Pending,
}

impl Status {
    /// The word in `sweep.csv`.
    pub fn word(self) -> &'static str {
        match self {
            Self::Ok => "ok",
            Self::Failed => "failed",
            Self::Refused => "refused",
            Self::Pending => "pending",
        }
    }
}

/// One row of `sweep.csv`.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct ScenarioRow {
    /// The scenario's name, or else its number from 1. No two are alike.
    pub name: String,
    /// The keys that it sets, with their values as TOML.
    pub values: Vec<Setting>,
    /// How it ended.
    pub status: Status,
    /// What it comes to; inconclusive unless it ran to its end.
    pub outcome: Outcome,
    /// Its findings.
    pub findings: Vec<Finding>,
    /// Why it was refused, or failed.
    pub message: String,
    /// Its extremes, if it ran to its end.
    pub extremes: Option<Extremes>,
    /// Its largest vapour cavity.
    pub cavity_volume_max_m3: f64,
    /// How many pipes have a limit.
    pub pipes_with_limits: usize,
    /// How many rose above their rating.
    pub pipes_above_rating: usize,
    /// How many fell below their lowest allowed pressure.
    pub pipes_below_lowest_allowed: usize,
}

impl ScenarioRow {
    /// What keeps it from passing, as in `too high, cavity` or `refused`; empty if nothing does.
    pub fn cause(&self) -> String {
        let limits = if self.status == Status::Ok { self.verdict() } else { self.status.word() };
        let limits = if ["ok", "no limits"].contains(&limits) { "" } else { limits };
        format!("{limits}, {}", Finding::deciding(&self.findings)).trim_matches([',', ' ']).into()
    }

    /// `ok`, `too high`, `too low`, `too high and too low` or `no limits`; empty if it did not run.
    pub fn verdict(&self) -> &'static str {
        match (self.pipes_above_rating, self.pipes_below_lowest_allowed) {
            _ if self.status != Status::Ok => "",
            (0, 0) if self.pipes_with_limits == 0 => "no limits",
            (0, 0) => "ok",
            (_, 0) => "too high",
            (0, _) => "too low",
            _ => "too high and too low",
        }
    }
}

/// All that a sweep needs of one scenario.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct ScenarioResult {
    /// Its place in the sweep, from 0.
    pub index: usize,
    /// A digest of the inputs that gave it.
    pub fingerprint: String,
    /// Its row.
    pub row: ScenarioRow,
    /// Its warnings.
    pub warnings: Vec<String>,
    /// Each pipe's id and envelope, without cavities, if it ran to its end.
    pub envelopes: Vec<(String, Vec<EnvelopePoint>)>,
}

#[derive(Serialize, Deserialize)]
struct Header {
    format: u32,
    index: usize,
    fingerprint: String,
    row: ScenarioRow,
    warnings: Vec<String>,
    points: Vec<(String, usize)>,
}

impl ScenarioResult {
    /// Takes in a run that reached its end.
    #[doc(hidden)]
    pub fn succeed(&mut self, results: Results) {
        let (summary, row) = (results.summary, &mut self.row);
        (row.status, row.outcome, row.findings) = (Status::Ok, summary.outcome, summary.findings);
        row.extremes = Some(summary.extremes);
        row.cavity_volume_max_m3 = summary.cavities.map_or(0.0, |cavities| cavities.largest.value);
        row.pipes_with_limits = summary.verdict.pipes_with_limits;
        row.pipes_above_rating = summary.verdict.pipes_above_rating;
        row.pipes_below_lowest_allowed = summary.verdict.pipes_below_lowest_allowed;
        self.warnings = summary.warnings;
        self.envelopes =
            results.layout.pipes.into_iter().map(|pipe| pipe.id).zip(results.envelopes).collect();
        let points = self.envelopes.iter_mut().flat_map(|(_, points)| points);
        points.for_each(|point| point.cavity_volume_max = 0.0);
    }

    /// A line of JSON, then the envelopes as little-endian doubles.
    pub fn to_bytes(&self) -> Vec<u8> {
        let header = Header {
            format: FORMAT,
            index: self.index,
            fingerprint: self.fingerprint.clone(),
            row: self.row.clone(),
            warnings: self.warnings.clone(),
            points: self.envelopes.iter().map(|(id, points)| (id.clone(), points.len())).collect(),
        };
        let mut bytes = serde_json::to_vec(&header).unwrap_or_default();
        bytes.push(b'\n');
        for mut point in self.envelopes.iter().flat_map(|(_, points)| points).copied() {
            numbers(&mut point)
                .iter()
                .for_each(|number| bytes.extend_from_slice(&number.to_le_bytes()));
        }
        bytes
    }

    /// Reads what [`ScenarioResult::to_bytes`] wrote; none if it is damaged or of another format.
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let (header, rest) = bytes.split_at(bytes.iter().position(|&byte| byte == b'\n')? + 1);
        let header: Header = serde_json::from_slice(header).ok()?;
        let mut values = rest.as_chunks().0.iter().map(|&bytes| f64::from_le_bytes(bytes));
        let points = header.points.iter().try_fold(0_usize, |sum, pipe| sum.checked_add(pipe.1))?;
        let whole = points.checked_mul(8 * NUMBERS)? == rest.len();
        if header.format != FORMAT || !whole || header.points.iter().any(|pipe| pipe.1 < 2) {
            return None;
        }
        let mut envelopes = Vec::new();
        for (id, count) in header.points {
            let mut points = vec![EnvelopePoint::default(); count];
            for number in points.iter_mut().flat_map(numbers) {
                *number = values.next().filter(|value| value.is_finite())?;
            }
            envelopes.push((id, points));
        }
        let Header { index, fingerprint, row, warnings, .. } = header;
        Some(Self { index, fingerprint, row, warnings, envelopes })
    }
}

/// A scenario keeps no cavity volumes.
fn numbers(point: &mut EnvelopePoint) -> [&mut f64; NUMBERS] {
    let [kept @ .., _cavity_volume] = point.columns();
    kept
}
