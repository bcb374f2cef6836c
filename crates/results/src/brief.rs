//! What a reader of the results needs to be told of the case.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Setting, Units};

/// The case in words. Its sentences are in SI, with ids and keys between backticks.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Brief {
    /// The case's `format`; 0 if the results were stored without a brief.
    pub format: u32,
    /// The units in which the case was written.
    pub units: Units,
    /// The keys of `[report]` that name the job.
    pub title_block: Vec<Setting>,
    /// What the case makes happen, in order of time where that is known.
    pub events: Vec<String>,
    /// What the case leaves to the program.
    pub assumptions: Vec<Assumption>,
    /// How near each device came to each of its limits that it kept.
    pub kept_limits: Vec<String>,
    /// What each output of a probed device is, by the header of its column.
    pub outputs: BTreeMap<String, String>,
}

/// Something that the case does not state.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Assumption {
    /// What it applies to.
    pub subject: String,
    /// What is taken.
    pub statement: String,
}

impl Brief {
    /// The units of the terminal and the log. Programs read those, so format 1 keeps its words.
    pub fn terminal_units(&self) -> Units {
        if self.format > 1 { self.units.clone() } else { Units::default() }
    }
}
