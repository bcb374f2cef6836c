//! The extreme pressures of a sweep's scenarios.

use kinepipe_results::{Extremes, ScenarioRow, SweepResults};
use serde::Serialize;

use super::packed::Floats;

#[derive(Serialize)]
pub(crate) struct Scenarios<'a> {
    name: Vec<&'a str>,
    highest: Floats,
    lowest: Floats,
    /// The key and its values, if the sweep varies one key over plain numbers.
    swept: Option<(&'a str, Vec<f64>)>,
}

impl<'a> Scenarios<'a> {
    pub(crate) fn new(SweepResults { summary, scenarios, .. }: &'a SweepResults) -> Self {
        let column = |read: fn(&Extremes) -> f64| {
            scenarios.iter().map(|row| row.extremes.as_ref().map_or(f64::NAN, read)).collect()
        };
        let number = |row: &ScenarioRow| row.values.first()?.value.parse().ok();
        let swept = match summary.keys.as_slice() {
            [key] => scenarios.iter().map(number).collect::<Option<_>>().map(|all| (&**key, all)),
            _ => None,
        };
        Self {
            name: scenarios.iter().map(|row| row.name.as_str()).collect(),
            highest: column(|extremes| extremes.pressure_head_max.value),
            lowest: column(|extremes| extremes.pressure_head_min.value),
            swept,
        }
    }
}
