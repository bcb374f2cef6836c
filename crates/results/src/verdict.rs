use serde::{Deserialize, Serialize};

use super::{EnvelopePoint, Pipe};

/// One pipe's extreme pressures against its limits.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct PipeVerdict {
    /// Its highest pressure head.
    pub pressure_head_max_m: f64,
    /// Where along the pipe.
    pub x_of_max_m: f64,
    /// Its lowest pressure head.
    pub pressure_head_min_m: f64,
    /// Where along the pipe.
    pub x_of_min_m: f64,
    /// Its largest vapour cavity.
    pub cavity_volume_max_m3: f64,
    /// Whether the pressure rose above its rating.
    pub above_rating: bool,
    /// Whether the pressure fell below the lowest allowed.
    pub below_lowest_allowed: bool,
}

impl PipeVerdict {
    pub(super) fn new(pipe: &Pipe, envelope: &[EnvelopePoint]) -> Self {
        // Rounding must not fail a pipe that sits on its limit, as at an outlet to the air.
        const SLACK: f64 = 1e-6;
        let mut verdict = Self::default();
        for (index, point) in envelope.iter().enumerate() {
            if index == 0 || point.pressure_head_max > verdict.pressure_head_max_m {
                verdict.pressure_head_max_m = point.pressure_head_max;
                verdict.x_of_max_m = point.x;
            }
            if index == 0 || point.pressure_head_min < verdict.pressure_head_min_m {
                verdict.pressure_head_min_m = point.pressure_head_min;
                verdict.x_of_min_m = point.x;
            }
            verdict.cavity_volume_max_m3 =
                point.cavity_volume_max.max(verdict.cavity_volume_max_m3);
        }
        let (high, low) = (verdict.pressure_head_max_m, verdict.pressure_head_min_m);
        verdict.above_rating = pipe.rating_m.is_some_and(|limit| high > limit + SLACK);
        verdict.below_lowest_allowed =
            pipe.lowest_allowed_m.is_some_and(|limit| low < limit - SLACK);
        verdict
    }
}

/// All pipes against their limits.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Verdict {
    /// How many pipes have a rating or a lowest allowed pressure.
    pub pipes_with_limits: usize,
    /// How many limits are set on devices. One that is broken is a finding.
    #[serde(skip_serializing_if = "is_none")]
    pub device_limits: usize,
    /// How many rose above their rating.
    pub pipes_above_rating: usize,
    /// How many fell below their lowest allowed pressure.
    pub pipes_below_lowest_allowed: usize,
    /// How many held a vapour cavity.
    pub pipes_with_cavities: usize,
    /// The worst of those above their rating, the worst first; at most twenty.
    pub above_rating: Vec<Breach>,
    /// The worst of those below their lowest allowed pressure, the worst first; at most twenty.
    pub below_lowest_allowed: Vec<Breach>,
}

fn is_none(count: &usize) -> bool {
    *count == 0
}

/// A pressure beyond a pipe's limit.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Breach {
    /// The pipe.
    pub pipe: String,
    /// Where along it the pressure is worst.
    pub x_m: f64,
    /// The pressure head there.
    pub pressure_head_m: f64,
    /// The limit, as a pressure head.
    pub limit_m: f64,
}

impl Verdict {
    /// Whether no pipe went beyond a limit.
    pub fn passes(&self) -> bool {
        self.pipes_above_rating + self.pipes_below_lowest_allowed == 0
    }
}
