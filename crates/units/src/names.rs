//! The units known by name.

use std::f64::consts::PI;

use super::{Datum, Unit};

pub(super) const FOOT: f64 = 0.3048;
const INCH: f64 = 0.0254;
const POUND: f64 = 0.453_592_37;
const STANDARD_GRAVITY: f64 = 9.806_65;
const POUND_FORCE: f64 = POUND * STANDARD_GRAVITY;
const PSI: f64 = POUND_FORCE / (INCH * INCH);
const GALLON: f64 = 231.0 * INCH * INCH * INCH;
const IMPERIAL_GALLON: f64 = 4.546_09e-3;
const CUBIC_FOOT: f64 = FOOT * FOOT * FOOT;
const DAY: f64 = 86_400.0;
const WATER_METRE: f64 = 1000.0 * STANDARD_GRAVITY;

/// Powers of metre, kilogram, second, radian, kelvin, ampere and mole.
pub(super) type Dimension = [f64; 7];

const fn mechanical(length: f64, mass: f64, time: f64) -> Dimension {
    [length, mass, time, 0.0, 0.0, 0.0, 0.0]
}

pub(super) const NONE: Dimension = mechanical(0.0, 0.0, 0.0);
pub(super) const LENGTH: Dimension = mechanical(1.0, 0.0, 0.0);
pub(super) const TIME: Dimension = mechanical(0.0, 0.0, 1.0);
pub(super) const PRESSURE: Dimension = mechanical(-1.0, 1.0, -2.0);

type Family = (Dimension, &'static [(&'static str, f64)]);

/// Each entry lists its spellings, with spaces between them.
#[rustfmt::skip]
const FAMILIES: &[Family] = &[
    (NONE, &[("% percent pct", 0.01), ("ppm", 1e-6)]),
    (LENGTH, &[
        ("m metre metres meter meters", 1.0), ("mm", 1e-3), ("cm", 1e-2), ("dm", 0.1), ("km", 1e3),
        ("um µm μm", 1e-6), ("in inch inches", INCH), ("ft foot feet", FOOT),
        ("yd", 3.0 * FOOT), ("mi mile miles", 5280.0 * FOOT),
    ]),
    (TIME, &[
        ("s sec secs second seconds", 1.0), ("ms msec milliseconds", 1e-3), ("us µs μs", 1e-6),
        ("min mins minute minutes", 60.0), ("h hr hrs hour hours", 3600.0), ("d day days", DAY),
    ]),
    (mechanical(0.0, 1.0, 0.0), &[
        ("kg", 1.0), ("g", 1e-3), ("t tonne", 1e3), ("lb lbm", POUND), ("slug", POUND_FORCE / FOOT),
    ]),
    (mechanical(2.0, 0.0, 0.0), &[("ha", 1e4), ("acre", 43_560.0 * FOOT * FOOT)]),
    (mechanical(3.0, 0.0, 0.0), &[
        ("L l litre litres liter liters", 1e-3), ("mL ml", 1e-6), ("kL", 1.0), ("ML Ml", 1e3),
        ("gal gallon gallons usgal", GALLON), ("impgal", IMPERIAL_GALLON),
    ]),
    (mechanical(3.0, 0.0, -1.0), &[
        ("cms cumec cumecs", 1.0), ("cmh", 1.0 / 3600.0), ("cmd", 1.0 / DAY), ("lps", 1e-3),
        ("lpm", 1e-3 / 60.0), ("mld", 1e3 / DAY), ("cfs", CUBIC_FOOT), ("cfm", CUBIC_FOOT / 60.0),
        ("gpm usgpm", GALLON / 60.0), ("gph", GALLON / 3600.0), ("gpd", GALLON / DAY),
        ("igpm", IMPERIAL_GALLON / 60.0), ("mgd", 1e6 * GALLON / DAY),
        ("imgd", 1e6 * IMPERIAL_GALLON / DAY), ("afd", 43_560.0 * CUBIC_FOOT / DAY),
    ]),
    (mechanical(1.0, 0.0, -1.0), &[("fps", FOOT)]),
    (PRESSURE, &[
        ("Pa", 1.0), ("mPa", 1e-3), ("hPa", 1e2), ("kPa", 1e3), ("MPa", 1e6), ("GPa", 1e9),
        ("bar bars", 1e5), ("mbar", 1e2), ("atm", 101_325.0), ("psi", PSI), ("ksi", 1e3 * PSI),
        ("psf", PSI / 144.0), ("mH2O mwc mca mCE mWS", WATER_METRE), ("ftH2O", WATER_METRE * FOOT),
        ("inH2O", WATER_METRE * INCH), ("mmHg", 133.322_387_415),
    ]),
    (mechanical(1.0, 1.0, -2.0), &[
        ("N", 1.0), ("kN", 1e3), ("MN", 1e6), ("lbf", POUND_FORCE), ("kgf", STANDARD_GRAVITY),
    ]),
    (mechanical(2.0, 1.0, -2.0), &[("J Nm", 1.0), ("kJ kNm", 1e3), ("MJ", 1e6), ("kWh", 3.6e6)]),
    (mechanical(2.0, 1.0, -3.0), &[
        ("W", 1.0), ("kW", 1e3), ("MW", 1e6), ("hp", 550.0 * FOOT * POUND_FORCE),
    ]),
    (mechanical(2.0, 0.0, -1.0), &[("St", 1e-4), ("cSt", 1e-6)]),
    (mechanical(-1.0, 1.0, -1.0), &[("cP", 1e-3)]),
    (mechanical(0.0, 0.0, -1.0), &[("Hz", 1.0), ("kHz", 1e3)]),
    ([0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0], &[
        ("rad", 1.0), ("deg degree degrees °", PI / 180.0), ("rev", 2.0 * PI),
    ]),
    ([0.0, 0.0, -1.0, 1.0, 0.0, 0.0, 0.0], &[("rpm", PI / 30.0)]),
    ([0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0], &[("K", 1.0)]),
    ([0.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0], &[("A", 1.0), ("mA", 1e-3), ("kA", 1e3)]),
    ([2.0, 1.0, -3.0, 0.0, 0.0, -1.0, 0.0], &[("V", 1.0), ("kV", 1e3)]),
    ([0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0], &[("mol", 1.0)]),
];

/// Every spelling, with its unit.
pub(super) fn all() -> impl Iterator<Item = (&'static str, Unit)> {
    FAMILIES.iter().flat_map(|&(dimension, units)| {
        units.iter().flat_map(move |&(names, factor)| {
            names.split(' ').map(move |name| (name, Unit { factor, dimension, datum: None }))
        })
    })
}

/// The unit of this name. Letter case matters only where it tells two units apart.
pub(super) fn find(name: &str) -> Option<Unit> {
    spelled(name).or_else(|| {
        let datum = match name.chars().last()? {
            'g' | 'G' => Datum::Gauge,
            'a' | 'A' => Datum::Absolute,
            _ => return None,
        };
        let unit = spelled(&name[..name.len() - 1]).filter(|unit| unit.dimension == PRESSURE)?;
        Some(Unit { datum: Some(datum), ..unit })
    })
}

fn spelled(name: &str) -> Option<Unit> {
    if let Some((_, unit)) = all().find(|(known, _)| *known == name) {
        return Some(unit);
    }
    // Read strictly, these are other units than the ones that they resemble.
    if matches!(name, "Mm" | "Ms" | "mW" | "mN" | "mJ") {
        return None;
    }
    let mut alike = all().filter(|(known, _)| known.eq_ignore_ascii_case(name));
    let (_, unit) = alike.next()?;
    alike.all(|(_, other)| other == unit).then_some(unit)
}
