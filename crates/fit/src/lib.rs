//! The values of a few keys that bring a run closest to measured traces, and how well those tell them.
//!
//! `search` spreads trials over the ranges and polishes the best by Levenberg and Marquardt's
//! method. `spread` then takes the uncertainties from the slopes at the answer.

mod search;
mod spread;
mod trials;
mod unknown;

use kinepipe_io::{Case, InputError, Study};
use kinepipe_study::{Control, Error};
use serde::Serialize;
use spread::Spread;
use trials::{Trials, squares};
pub use unknown::Unknown;

/// Two keys whose errors are correlated more than this cannot be told apart.
const CONFUSED: f64 = 0.98;
/// A key is not determined if its uncertainty is this share of its range; with no trace it is 0.29.
const UNDETERMINED: f64 = 0.2;

/// Values that were measured at the place of a probe.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Observed {
    /// What the page calls them.
    pub name: String,
    /// The column of the series, such as `gate.head_m`.
    pub column: String,
    /// Pairs of time and value, in SI.
    pub samples: Vec<[f64; 2]>,
}

impl Observed {
    /// A trace. Samples that are not finite, or come before the run starts, are left out.
    pub fn new(name: &str, column: &str, mut samples: Vec<[f64; 2]>) -> Self {
        samples.retain(|&[time, value]| (time + value).is_finite() && time >= 0.0);
        samples.sort_by(|a, b| a[0].total_cmp(&b[0]));
        Self { name: name.into(), column: column.into(), samples }
    }
}

/// What a fit found.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Fit {
    /// One for each unknown, in order.
    pub estimates: Vec<Estimate>,
    /// The keys and values that give the fitted case, as `--set` takes them.
    pub settings: Vec<(String, String)>,
    /// One for each trace, in order.
    pub misfits: Vec<Misfit>,
    /// The pairs of keys that the traces cannot tell apart.
    pub confused: Vec<[String; 2]>,
    /// Why a value should not be taken as it stands.
    pub warnings: Vec<String>,
    /// How many runs it took.
    pub runs: usize,
}

/// The value that matches best.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The dotted key.
    pub key: String,
    /// The value, in the unit of the range.
    pub value: f64,
    /// One standard deviation, from what is left of the misfit and from the grid.
    pub uncertainty: f64,
    /// That unit; empty for plain numbers, which are SI.
    pub unit: String,
}

/// The root of the mean square difference between a run and one trace.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Misfit {
    /// The column of the series.
    pub column: String,
    /// The unit of the two figures.
    pub unit: String,
    /// How many samples were compared.
    pub samples: usize,
    /// For the case as written.
    pub before: f64,
    /// For the fitted case.
    pub after: f64,
}

impl Fit {
    /// `case` with the fitted values.
    pub fn applied_to(&self, case: &Case) -> Result<Case, InputError> {
        trials::with(case, &self.settings)
    }
}

/// Seeks the `unknowns` that match the `traces` best, in the sense of least squares.
pub fn fit(
    case: &Case,
    build: &(dyn Fn(&Case) -> Result<Study, InputError> + Sync),
    (unknowns, traces): (&[Unknown], &[Observed]),
    control: &Control,
) -> Result<Fit, Error> {
    let trials = Trials::new(case, build, unknowns, traces, control)?;
    let before = trials.run(&[], 1.0)?;
    let ends = search::minima(&trials, control)?;
    let (best, residuals) = (&ends[0].place, &ends[0].residuals);
    let spread = Spread::at(&trials, best, residuals, control)?;

    let (mut estimates, mut warnings, mut confused) = (Vec::new(), Vec::new(), Vec::new());
    for (index, (axis, &place)) in trials.axes.iter().zip(best).enumerate() {
        let (key, deviation) = (&axis.key, spread.deviations[index]);
        let uncertainty =
            0.5 * (axis.value(place + deviation) - axis.value(place - deviation)).abs();
        estimates.push(Estimate {
            key: key.clone(),
            value: axis.value(place),
            uncertainty,
            unit: axis.unit.clone(),
        });
        let twins = (0..best.len())
            .filter(|&other| other != index && spread.correlations[index][other].abs() > CONFUSED);
        for other in
            twins.clone().filter(|&other| other > index).map(|other| &trials.axes[other].key)
        {
            warnings.push(format!(
                "the traces cannot tell `{key}` and `{other}` apart: a change in one makes up for a change in \
                 the other; fix one of them, or measure at a second place"
            ));
            confused.push([key.clone(), other.clone()]);
        }
        if !(1e-3..1.0 - 1e-3).contains(&place) {
            warnings.push(format!("`{key}` is at an end of its range, so a better value may lie beyond; widen the range"));
        } else if deviation > UNDETERMINED && twins.count() == 0 {
            warnings.push(format!(
                "the traces hardly depend on `{key}`, so its value means little; leave it out"
            ));
        }
    }
    let is_elsewhere = |place: &[f64]| {
        (0..best.len()).any(|at| (place[at] - best[at]).abs() > 0.02 + 4.0 * spread.deviations[at])
    };
    let is_as_good = |other: &[f64]| squares(other) - squares(residuals) < 4.0 * spread.variance;
    if let Some(rival) = ends[1..]
        .iter()
        .find(|end| is_elsewhere(&end.place) && is_as_good(&end.residuals))
        .filter(|_| confused.is_empty())
    {
        let values: Vec<_> = trials
            .settings(&rival.place)
            .iter()
            .map(|(key, value)| format!("{key} = {value}"))
            .collect();
        warnings.push(format!(
            "other values match as well ({}); measure for longer, or at a second place",
            values.join(", ")
        ));
    }
    let misfits = trials.misfits(&before, residuals);
    Ok(Fit {
        estimates,
        settings: trials.settings(best),
        misfits,
        confused,
        warnings,
        runs: trials.count(),
    })
}
