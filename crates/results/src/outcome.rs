//! Whether a study shows the system to be safe, and the findings that decide it.

use std::fmt;

use serde::{Deserialize, Serialize};

/// What a study comes to.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Outcome {
    /// A limit is broken by more than the numerical error, or a finding fails the study.
    Fail,
    /// No limit is clearly broken, but a finding casts doubt, or the run stopped early.
    Inconclusive,
    /// The case sets no limit.
    #[serde(rename = "no limits")]
    NoLimits,
    /// Every limit is kept, by more than the numerical error where that is known.
    Pass,
    /// The results were stored by a version that did not judge them.
    #[default]
    #[serde(other)]
    Unknown,
}

impl Outcome {
    /// The word in `summary.json`.
    pub fn word(self) -> &'static str {
        match self {
            Self::Fail => "fail",
            Self::Inconclusive => "inconclusive",
            Self::NoLimits => "no limits",
            Self::Pass => "pass",
            Self::Unknown => "unknown",
        }
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.word())
    }
}

/// What a finding does to the outcome, the gravest first.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Effect {
    /// The study fails.
    Fails,
    /// The study cannot pass.
    Doubts,
    /// Nothing, since `[limits] allow` accepts its code.
    Allowed,
    /// Nothing.
    #[default]
    #[serde(other)]
    Informs,
}

/// Something that bears on the outcome of a study.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Finding {
    /// Its kind: one of [`Finding::CODES`].
    pub code: String,
    /// What it does to the outcome.
    pub effect: Effect,
    /// The id of the pipe, node, device or trigger; empty for the run as a whole.
    pub subject: String,
    /// When it first happened, s.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time_s: Option<f64>,
    /// What was found, where, and the remedy.
    pub message: String,
}

impl Finding {
    /// Every code, with its effect unless the case allows it.
    pub const CODES: &[(&str, Effect)] = &[
        ("cavity", Effect::Fails),
        ("spill", Effect::Fails),
        ("drained", Effect::Fails),
        ("air-exceeds-pipe", Effect::Fails),
        ("device-limit", Effect::Fails),
        ("no-event", Effect::Doubts),
        ("too-short", Effect::Doubts),
        ("grid", Effect::Doubts),
        ("pump-off-duty", Effect::Doubts),
        ("implausible", Effect::Doubts),
        ("profile-short", Effect::Doubts),
        ("not-at-rest", Effect::Doubts),
        ("assumed", Effect::Informs),
        ("never-fired", Effect::Informs),
    ];

    /// A finding with its code's effect. A code that is not listed casts doubt.
    #[doc(hidden)]
    pub fn new(code: &str, subject: &str, time_s: Option<f64>, message: impl Into<String>) -> Self {
        let listed = Self::CODES.iter().find(|listed| listed.0 == code);
        let effect = listed.map_or(Effect::Doubts, |listed| listed.1);
        Self { code: code.into(), effect, subject: subject.into(), time_s, message: message.into() }
    }

    /// The codes of those of `findings` that fail or doubt, each once, as in `cavity, too-short`.
    pub fn deciding<'a>(findings: impl IntoIterator<Item = &'a Self>) -> String {
        let mut codes = Vec::new();
        for finding in findings.into_iter().filter(|finding| finding.effect <= Effect::Doubts) {
            if !codes.contains(&&*finding.code) {
                codes.push(&finding.code);
            }
        }
        codes.join(", ")
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let allowed = if self.effect == Effect::Allowed { " (allowed)" } else { "" };
        write!(f, "{}{allowed}: {}", self.code, self.message)
    }
}
