//! The units in which a case was written, and so those in which its results are shown.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use serde::{Deserialize, Serialize};

const FOOT: f64 = 0.3048;
const INCH: f64 = 0.0254;
const POUND: f64 = 0.453_592_37;
const POUND_FORCE: f64 = POUND * 9.806_65;
const GALLON: f64 = 231.0 * INCH * INCH * INCH;
const CUBIC_FOOT: f64 = FOOT * FOOT * FOOT;
const DAY: f64 = 86_400.0;

/// A unit's name, and its size in the unit that is stored.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Shown<'a>(pub &'a str, pub f64);

const LENGTHS: [Shown; 2] = [Shown("m", 1.0), Shown("ft", FOOT)];
const PRESSURES: [Shown; 4] = [
    Shown("bar", 1e5),
    Shown("psi", POUND_FORCE / (INCH * INCH)),
    Shown("kPa", 1e3),
    Shown("MPa", 1e6),
];

/// What follows the unit of length: the stored unit, then what is shown with metres and with feet.
const FOLLOWERS: [(&str, [Shown; 2]); 11] = [
    ("km", [Shown("km", 1.0), Shown("mi", 5.28 * FOOT)]),
    ("m2", [Shown("m2", 1.0), Shown("ft2", FOOT * FOOT)]),
    ("m/s", [Shown("m/s", 1.0), Shown("ft/s", FOOT)]),
    ("m/s2", [Shown("m/s2", 1.0), Shown("ft/s2", FOOT)]),
    ("m2/s", [Shown("m2/s", 1.0), Shown("ft2/s", FOOT * FOOT)]),
    ("kg/m3", [Shown("kg/m3", 1.0), Shown("lb/ft3", POUND / CUBIC_FOOT)]),
    ("kg m2", [Shown("kg m2", 1.0), Shown("lb ft2", POUND * FOOT * FOOT)]),
    ("GPa", [Shown("GPa", 1.0), Shown("ksi", 1e-6 * PRESSURES[1].1)]),
    ("N", [Shown("kN", 1e3), Shown("lbf", POUND_FORCE)]),
    ("W", [Shown("kW", 1e3), Shown("hp", 550.0 * FOOT * POUND_FORCE)]),
    ("rad/s", [Shown("rpm", PI / 30.0); 2]),
];

/// A choice of units. The default has chosen nothing: it shows SI, and leaves messages as they are.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Units {
    /// The name of a unit, for some of [`Units::KINDS`].
    chosen: BTreeMap<String, String>,
    /// The pressure under a metre of the liquid.
    specific_weight_n_m3: f64,
}

impl Units {
    /// What a case may choose a unit for, with its SI unit and the choices. The first goes with
    /// metres and the second with feet. A pressure may also be a length, and is so unless chosen.
    pub const KINDS: [(&str, &str, &[Shown<'static>]); 5] = [
        ("length", "m", &LENGTHS),
        ("diameter", "m", &[Shown("mm", 1e-3), Shown("in", INCH), LENGTHS[0], LENGTHS[1]]),
        ("pressure", "Pa", &PRESSURES),
        (
            "discharge",
            "m3/s",
            &[
                Shown("m3/s", 1.0),
                Shown("gpm", GALLON / 60.0),
                Shown("L/s", 1e-3),
                Shown("L/min", 1e-3 / 60.0),
                Shown("m3/h", 1.0 / 3600.0),
                Shown("m3/d", 1.0 / DAY),
                Shown("ML/d", 1e3 / DAY),
                Shown("cfs", CUBIC_FOOT),
                Shown("MGD", 1e6 * GALLON / DAY),
                Shown("IMGD", 4_546.09 / DAY),
                Shown("AFD", 43_560.0 * CUBIC_FOOT / DAY),
            ],
        ),
        (
            "volume",
            "m3",
            &[Shown("m3", 1.0), Shown("ft3", CUBIC_FOOT), Shown("L", 1e-3), Shown("gal", GALLON)],
        ),
    ];

    /// The units of these names for these kinds, in a liquid of this weight, N/m³.
    pub fn new<'a>(chosen: impl IntoIterator<Item = (&'a str, &'a str)>, weight: f64) -> Self {
        let chosen = [("length", "m")].into_iter().chain(chosen);
        let chosen = chosen.map(|(kind, name)| (kind.into(), name.into())).collect();
        Self { chosen, specific_weight_n_m3: weight }
    }

    /// Whether anything is chosen.
    pub fn are_chosen(&self) -> bool {
        !self.chosen.is_empty()
    }

    /// Whether lengths are in feet.
    pub fn are_customary(&self) -> bool {
        self.chosen.get("length").is_some_and(|name| name == "ft")
    }

    /// The usual units of the other system, with pressures as heads if they are so here.
    pub fn other(&self) -> Self {
        let side = usize::from(!self.are_customary());
        let pressure = self.choice("pressure").map(|_| ("pressure", PRESSURES[side].0));
        let chosen = pressure.into_iter().chain([("length", LENGTHS[side].0)]);
        Self::new(chosen, self.specific_weight_n_m3)
    }

    fn choice(&self, kind: &str) -> Option<Shown<'static>> {
        let (name, choices) = (self.chosen.get(kind)?, Self::KINDS.iter().find(|it| it.0 == kind)?);
        choices.2.iter().find(|choice| choice.0 == name).copied()
    }

    /// How values in the unit `stored` are shown. Besides SI units it knows `diameter`, and
    /// `pressure` for a gauge pressure head; both are stored in metres.
    pub fn shown<'a>(&self, stored: &'a str) -> Shown<'a> {
        let side = usize::from(self.are_customary());
        let scaled = |Shown(name, size), factor: f64| Shown(name, size / factor);
        let weight = self.specific_weight_n_m3;
        match (stored, self.choice("pressure")) {
            ("pressure", Some(unit)) if weight > 0.0 => return scaled(unit, weight),
            ("pressure", _) => return LENGTHS[side],
            ("kPa", None) if side == 0 => return Shown(stored, 1.0),
            ("kPa", _) => return scaled(self.shown("Pa"), 1e3),
            ("kW", _) => return scaled(self.shown("W"), 1e3),
            _ => {}
        }
        if let Some((kind, _, choices)) =
            Self::KINDS.iter().find(|(kind, unit, _)| [*kind, *unit].contains(&stored))
        {
            return self.choice(kind).unwrap_or(choices[side]);
        }
        let follower = FOLLOWERS.iter().find(|follower| follower.0 == stored);
        follower.map_or(Shown(stored, 1.0), |follower| follower.1[side])
    }

    /// A length, a head or a pressure with its unit: to a centimetre of head, or a hundredth of a bar.
    pub fn fixed(&self, value: f64, stored: &str) -> String {
        let shown @ Shown(name, size) = self.shown(stored);
        let (decimals, scale) = (shown.decimals(), 10_f64.powi(shown.decimals() as i32));
        // Adding zero turns −0 into 0.
        format!("{:.decimals$} {name}", (value / size * scale).round() / scale + 0.0)
    }
}

impl Shown<'_> {
    /// The decimals that a length or a pressure gets in this unit.
    pub fn decimals(&self) -> usize {
        match self.0 {
            "kPa" => 1,
            "MPa" => 3,
            _ => 2,
        }
    }
}
