//! Numbers and extremes as people read them.

use kinepipe_results::{Extreme, FluidProperties};

use crate::{Error, InputError};

/// The four extremes, in the order of `Extremes::each`.
pub(super) const EXTREMES: [&str; 4] =
    ["highest head", "lowest head", "highest pressure", "lowest pressure"];

/// The order in which they are shown: pressures first, since pipes are rated on them.
pub(super) const PRESSURES_FIRST: [usize; 4] = [2, 3, 0, 1];

/// A number to so many significant digits.
pub(super) fn rounded(number: f64, digits: usize) -> String {
    let short: f64 = format!("{number:.*e}", digits - 1).parse().unwrap_or(number);
    if short == 0.0 || (1e-4..1e7).contains(&short.abs()) {
        (short + 0.0).to_string()
    } else {
        format!("{short:e}")
    }
}

/// "1 pipe", "12,500 pipes".
pub(super) fn count(number: impl TryInto<u64>, noun: &str) -> String {
    let mut digits = number.try_into().unwrap_or(u64::MAX).to_string();
    let plural = if digits == "1" { "" } else { "s" };
    for at in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(at, ',');
    }
    format!("{digits} {noun}{plural}")
}

pub(super) fn metres(head: f64) -> String {
    format!("{:.2} m", (head * 100.0).round() / 100.0 + 0.0)
}

pub(super) fn wall_time(seconds: f64) -> String {
    match seconds {
        ..120.0 => format!("{} s", rounded(seconds, 2)),
        ..7200.0 => format!("{:.0} minutes", seconds / 60.0),
        _ => format!("{} hours", rounded(seconds / 3600.0, 2)),
    }
}

pub(super) fn place_and_time(extreme: &Extreme) -> String {
    format!("at {}, t = {} s", extreme.location, rounded(extreme.time_s, 4))
}

/// A table's row for one of the four extremes: its name, metres, bar, error, and place and time.
pub(super) fn extreme_row(
    which: usize,
    extreme: &Extreme,
    error: Option<f64>,
    fluid: &FluidProperties,
) -> Vec<String> {
    let bar = extreme.value * fluid.density_kg_m3 * fluid.gravity_m_s2 / 1e5;
    vec![
        EXTREMES[which].into(),
        metres(extreme.value),
        error
            .map(|error| format!("± {}", metres((error * 100.0).ceil() / 100.0)))
            .unwrap_or_default(),
        if which >= 2 { format!("{bar:.2} bar") } else { String::new() },
        place_and_time(extreme),
    ]
}

/// Not a `From`, which would put the report crate's error into the public interface.
pub(super) fn page_error(error: kinepipe_report::Error) -> Error {
    match error {
        kinepipe_report::Error::Results(error) => error.into(),
        other => InputError::new(other.to_string()).into(),
    }
}
