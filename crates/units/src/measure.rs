//! What a key measures: its SI unit, and the values that make sense for it.

use kinepipe_plugin::Fluid;

use super::names::{FOOT, LENGTH, PRESSURE, TIME};
use super::{Datum, Station, Unit, designation, split_number};
use kinepipe_input::InputError;
use kinepipe_input::error::clipped;

/// Whether pressures and heads of the liquid may stand for each other, and from what they count.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Pressure {
    /// They may not: a bore, or a modulus.
    Unrelated,
    /// Counted from the atmosphere's, or a difference.
    Gauge,
    /// Counted from a vacuum.
    Absolute,
    /// A total head above a node that is not at elevation zero, which a pressure could misstate.
    TotalHead,
}

/// A kind of quantity.
#[derive(Debug, Clone, Copy)]
pub struct Measure<'a> {
    /// Its SI unit.
    pub unit: &'a str,
    /// Whether it may be written as a pressure or a head.
    pub pressure: Pressure,
    /// Whether a number with no unit is taken as SI even in `Pa`, `rad` and `rad/s`.
    bare: bool,
    /// Values outside are refused.
    pub limits: [f64; 2],
    /// Values outside are likely slips of unit.
    pub usual: [f64; 2],
}

/// Turns a number in some unit into SI.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Conversion {
    factor: f64,
    offset: f64,
}

impl Conversion {
    /// For a number that is in SI already.
    pub const NONE: Self = Self { factor: 1.0, offset: 0.0 };

    /// Whether it is from feet, or from yards or miles.
    pub fn is_from_feet(self) -> bool {
        let feet = self.factor / FOOT;
        (feet - feet.round()).abs() < 1e-9 * feet
    }

    /// The number in SI.
    pub fn apply(self, number: f64) -> f64 {
        number * self.factor + self.offset
    }
}

impl<'a> Measure<'a> {
    /// Any value in `unit` that is small enough to be squared and cubed.
    pub const fn of(unit: &'a str) -> Self {
        let any = [-1e30, 1e30];
        Self { unit, pressure: Pressure::Unrelated, bare: false, limits: any, usual: any }
    }

    /// Sets its limits.
    pub const fn within(self, low: f64, high: f64) -> Self {
        Self { limits: [low, high], ..self }
    }

    /// Sets its usual range.
    pub const fn usually(self, low: f64, high: f64) -> Self {
        Self { usual: [low, high], ..self }
    }

    /// Lets it be written with no unit.
    pub const fn bare(self) -> Self {
        Self { bare: true, ..self }
    }

    /// Lets it be written as a pressure or a head.
    pub const fn pressure(self, pressure: Pressure) -> Self {
        Self { pressure, ..self }
    }

    /// Whether a number with no unit is refused.
    pub fn needs_unit(&self) -> bool {
        !self.bare && matches!(self.unit, "Pa" | "rad" | "rad/s")
    }

    /// Refuses a number with no unit where one is needed.
    pub fn unitless(&self, number: f64) -> Result<f64, InputError> {
        if !self.needs_unit() {
            return Ok(number);
        }
        Err(InputError::new("this number needs its unit").with_remedy(format!(
            "write it in quotes with one of {}, such as \"{number} {}\"",
            self.examples(),
            self.examples().split(',').next().unwrap_or_default()
        )))
    }

    /// Reads a number followed by its unit, a time as `h:mm` or `h:mm:ss`, a distance as a
    /// station, or a pressure as a class such as `PN 16`.
    pub fn read(&self, text: &str, fluid: &Fluid) -> Result<f64, InputError> {
        let text = text.trim();
        let refuse = |remedy: String| {
            Err(InputError::new(format!("`{}` is not a number", clipped(text))).with_remedy(remedy))
        };
        if let Some(station) = Station::parse(text).filter(|_| self.unit == "m") {
            return self.station(&station, None, fluid);
        }
        if let Some((bars, "")) = designation(text, "PN").filter(|_| self.is_gauge_pressure()) {
            return Ok(1e5 * bars);
        }
        let names_file = |ending: &&str| text.to_lowercase().ends_with(ending);
        let value = match split_number(text) {
            Some(_) if self.unit == "s" && text.contains(':') => match hours_and_minutes(text) {
                Some(seconds) => seconds,
                None => {
                    return refuse("write a time as \"18:30\", \"18:30:05\" or \"90 s\"".into());
                }
            },
            Some((number, "")) => self.unitless(number)?,
            Some((_, unit)) if unit.starts_with(',') => {
                return refuse("use a decimal point, and no mark between thousands".into());
            }
            Some((number, unit)) => self.conversion(unit, fluid)?.apply(number),
            None if [".csv", ".xlsx", ".xls", ".ods"].iter().any(names_file) => {
                return refuse(format!("to read a file, write {{ file = \"{}\" }}", clipped(text)));
            }
            None if self.unit.is_empty() => return refuse("write a number".into()),
            None => return refuse(format!("write a number and one of {}", self.examples())),
        };
        if value.is_finite() { Ok(value) } else { refuse("write a smaller one".into()) }
    }

    /// A station in metres. `stated` is the unit of its column, if that has one.
    pub fn station(
        &self,
        station: &Station,
        stated: Option<Conversion>,
        fluid: &Fluid,
    ) -> Result<f64, InputError> {
        let conversion = match stated.filter(|_| station.unit.is_empty()) {
            Some(stated) => stated,
            None => self.conversion(station.customary_unit(), fluid)?,
        };
        match conversion.factor {
            1.0 | FOOT => Ok(conversion.apply(station.number)),
            // In `km 1+250` the unit is that of the part before the sign.
            1e3 if !station.in_hundreds => Ok(station.number),
            _ => Err(InputError::new("a station such as 1+250 or 12+50 is in metres or in feet")
                .with_remedy("give its unit as m or ft")),
        }
    }

    fn is_gauge_pressure(&self) -> bool {
        self.unit == "Pa" && self.pressure == Pressure::Gauge
    }

    /// How to turn numbers in the unit `written` into SI.
    pub fn conversion(&self, written: &str, fluid: &Fluid) -> Result<Conversion, InputError> {
        // This also lets a plugin declare a unit that we do not know.
        if written == self.unit || self.unit.is_empty() && ["-", "1"].contains(&written) {
            return Ok(Conversion::NONE);
        }
        let given = Unit::parse(written)?;
        let wanted = Unit::parse(self.unit).map_err(|_| self.mismatch(written))?;
        let weight = fluid.density * fluid.gravity;
        let as_head = wanted.measures(LENGTH) && given.measures(PRESSURE);
        let as_pressure = wanted.measures(PRESSURE) && given.measures(LENGTH) && !given.is_level();
        let scale = match self.pressure {
            _ if given.measures(wanted.dimension) => 1.0,
            Pressure::TotalHead if as_head => {
                return Err(InputError::new(
                    "a pressure could mean two things here, since a total head includes the \
                     node's elevation",
                )
                .with_remedy("give the elevation plus the pressure head, in m or ft"));
            }
            Pressure::Gauge | Pressure::Absolute if as_head => weight.recip(),
            Pressure::Gauge | Pressure::Absolute if as_pressure => weight,
            _ => return Err(self.mismatch(written)),
        } / wanted.factor;
        let offset = match (self.pressure, given.datum) {
            (Pressure::Gauge, Some(Datum::Absolute)) => -fluid.atmospheric_pressure,
            (Pressure::Absolute, Some(Datum::Gauge)) => fluid.atmospheric_pressure,
            _ => 0.0,
        };
        let offset = if given.measures(LENGTH) { offset / weight } else { offset };
        Ok(Conversion { factor: given.factor * scale, offset: offset * scale })
    }

    fn mismatch(&self, written: &str) -> InputError {
        if self.unit.is_empty() {
            return InputError::new(format!(
                "`{written}` does not fit here: this is a pure number"
            ))
            .with_remedy("leave the unit out");
        }
        InputError::new(format!("`{written}` cannot be converted to {}", self.unit))
            .with_remedy(format!("use a unit such as {}", self.examples()))
    }

    /// Whether this is a time.
    pub fn is_time(&self) -> bool {
        Unit::parse(self.unit).is_ok_and(|unit| unit.measures(TIME))
    }

    fn examples(&self) -> &'a str {
        match self.unit {
            "m" => "m, mm, km, in, ft",
            "m2" => "m2, cm2, ft2",
            "m3" => "m3, L, gal, ft3",
            "m/s" => "m/s, ft/s",
            "m3/s" => "m3/s, L/s, m3/h, gpm, cfs",
            "s" => "s, ms, min, h",
            "Pa" if self.pressure == Pressure::Unrelated => "GPa, MPa, Pa, psi",
            "Pa" => "bar, kPa, MPa, psi, m",
            "rad" => "deg, rad",
            "rad/s" => "rpm, rad/s",
            "kg m2" => "kg m2, lb ft2",
            other => other,
        }
    }
}

fn hours_and_minutes(text: &str) -> Option<f64> {
    let mut parts = text.split(':');
    let hours = parts.next()?.parse::<u16>().ok()?;
    let minutes = parts.next()?.parse::<u8>().ok().filter(|&minutes| minutes < 60)?;
    let seconds = parts.next().map_or(Some(0.0), |seconds| seconds.parse().ok())?;
    (parts.next().is_none() && (0.0..60.0).contains(&seconds))
        .then(|| 3600.0 * f64::from(hours) + 60.0 * f64::from(minutes) + seconds)
}
