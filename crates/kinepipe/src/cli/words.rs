//! Numbers and extremes as people read them.

use kinepipe_results::{Extreme, Layout, Location, Shown, Units};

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

/// A value that is stored in the SI unit `stored`, to so many digits of the unit that is shown.
pub(super) fn figure(value: f64, stored: &str, digits: usize, units: &Units) -> String {
    let Shown(name, size) = units.shown(stored);
    format!("{} {}", rounded(value / size, digits), name.replace('3', "³"))
}

/// A distance along a pipe.
pub(super) fn distance(x: f64, units: &Units) -> String {
    let Shown(name, size) = units.shown("m");
    format!("{:.1} {name}", x / size)
}

pub(super) fn place(location: &Location, units: &Units) -> String {
    let x = location.x_m.unwrap_or_default();
    let (stored, text) = (distance(x, &Units::default()), location.to_string());
    match text.rsplit_once(&stored).filter(|_| location.device.is_none() && location.pipe.is_some())
    {
        Some((before, after)) => format!("{before}{}{after}", distance(x, units)),
        None => text,
    }
}

pub(super) fn wall_time(seconds: f64) -> String {
    match seconds {
        ..120.0 => format!("{} s", rounded(seconds, 2)),
        ..7200.0 => format!("{:.0} minutes", seconds / 60.0),
        _ => format!("{} hours", rounded(seconds / 3600.0, 2)),
    }
}

pub(super) fn place_and_time(extreme: &Extreme, units: &Units) -> String {
    format!("at {}, t = {} s", place(&extreme.location, units), rounded(extreme.time_s, 4))
}

/// A table's row for one of the four extremes: its name, head, error, pressure, and place and time.
pub(super) fn extreme_row(
    which: usize,
    extreme: &Extreme,
    error: Option<f64>,
    Layout { fluid, brief, .. }: &Layout,
) -> Vec<String> {
    let units = &brief.terminal_units();
    let pressure = extreme.value * fluid.density_kg_m3 * fluid.gravity_m_s2;
    let hundredth = units.shown("m").1 / 100.0;
    let rounded_up = |error: f64| units.fixed((error / hundredth).ceil() * hundredth, "m");
    vec![
        EXTREMES[which].into(),
        units.fixed(extreme.value, "m"),
        error.map(|error| format!("± {}", rounded_up(error))).unwrap_or_default(),
        if which >= 2 { units.fixed(pressure, "Pa") } else { String::new() },
        place_and_time(extreme, units),
    ]
}

/// Not a `From`, which would put the report crate's error into the public interface.
pub(super) fn page_error(error: kinepipe_report::Error) -> Error {
    match error {
        kinepipe_report::Error::Results(error) => error.into(),
        other => InputError::new(other.to_string()).into(),
    }
}
