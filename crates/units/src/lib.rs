//! Quantities written with their unit, such as `"12 in"` or `"450 gpm"`.

mod grammar;
mod measure;
mod names;
mod trade;

use kinepipe_plugin::Fluid;
pub use measure::{Conversion, Measure, Pressure};
pub use trade::{Station, designation};

use kinepipe_input::InputError;

/// Reads a number with or without a unit, and gives its value in the SI unit `unit`.
///
/// As in a case file, a value in `Pa`, `rad` or `rad/s` must carry its unit.
///
/// ```
/// assert_eq!(kinepipe_units::parse("1.5 min", "s")?, 90.0);
/// assert!(kinepipe_units::parse("1.5 min", "m").is_err());
/// # Ok::<(), kinepipe_input::InputError>(())
/// ```
pub fn parse(text: &str, unit: &str) -> Result<f64, InputError> {
    Measure::of(unit).read(text, &Fluid::default())
}

/// Reads a pressure or a pressure head, with its unit, as a gauge pressure head in `fluid`, m.
pub fn pressure_head(text: &str, fluid: &Fluid) -> Result<f64, InputError> {
    Ok(fluid.head_of(Measure::of("Pa").pressure(Pressure::Gauge).read(text, fluid)?))
}

/// What a pressure or a height is counted from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Datum {
    Gauge,
    Absolute,
    /// Sea level, or a survey's own datum.
    Survey,
}

/// A multiple of a product of powers of the SI base units.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Unit {
    factor: f64,
    dimension: names::Dimension,
    /// Stated by units such as psig, bara and mAOD.
    datum: Option<Datum>,
}

impl Unit {
    const ONE: Self = Self { factor: 1.0, dimension: names::NONE, datum: None };

    /// Reads a unit such as `m3/h`.
    pub fn parse(text: &str) -> Result<Self, InputError> {
        grammar::parse(text)
    }

    /// Whether it is that of a height above a datum, as `mAOD` is.
    pub fn is_level(&self) -> bool {
        self.datum == Some(Datum::Survey)
    }

    fn times(self, other: Self, power: f64) -> Self {
        Self {
            factor: self.factor * other.factor.powf(power),
            dimension: std::array::from_fn(|i| self.dimension[i] + power * other.dimension[i]),
            datum: self.datum.or(other.datum),
        }
    }

    fn measures(&self, dimension: names::Dimension) -> bool {
        self.dimension.iter().zip(dimension).all(|(a, b)| (a - b).abs() < 1e-3)
    }
}

/// Whether two SI units, as types declare them, are the same.
pub fn same(a: &str, b: &str) -> bool {
    a == b || matches!((Unit::parse(a), Unit::parse(b)), (Ok(a), Ok(b)) if a.measures(b.dimension))
}

/// Splits the number at the start of `text` from what follows it.
pub fn split_number(text: &str) -> Option<(f64, &str)> {
    let (sign, text) = match text.strip_prefix(['-', '−', '–']) {
        Some(rest) => (-1.0, rest),
        None => (1.0, text.strip_prefix('+').unwrap_or(text)),
    };
    let bytes = text.as_bytes();
    let mut end = bytes.iter().take_while(|b| b.is_ascii_digit() || **b == b'.').count();
    if matches!(bytes.get(end), Some(b'e' | b'E')) {
        let first = end + 1 + usize::from(matches!(bytes.get(end + 1), Some(b'+' | b'-')));
        let digits = bytes.iter().skip(first).take_while(|b| b.is_ascii_digit()).count();
        end = if digits > 0 { first + digits } else { end };
    }
    Some((sign * text[..end].parse::<f64>().ok()?, text[end..].trim()))
}
