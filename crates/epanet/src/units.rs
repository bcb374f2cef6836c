//! EPANET's units, by its own rounded constants, so that a file means here what it means there.

pub(super) const FOOT: f64 = 0.3048;
pub(super) const CUBIC_FOOT: f64 = FOOT * FOOT * FOOT;
pub(super) const GRAVITY: f64 = 32.2 * FOOT;
pub(super) const WATER_VISCOSITY: f64 = 1.1e-5 * FOOT * FOOT;
pub(super) const DAY: f64 = 86_400.0;

const PSI_PER_FOOT: f64 = 0.4333;
const PASCALS_PER_PSI: f64 = 6_894.757_293_168;

/// The density at which a foot of water exerts EPANET's 0.4333 psi, kg/m³.
pub(super) const WATER_DENSITY: f64 = PSI_PER_FOOT * PASCALS_PER_PSI / (FOOT * GRAVITY);

/// A unit of flow, which also chooses between US and metric units for everything else.
#[derive(Debug, Clone, Copy)]
pub(super) struct FlowUnit {
    name: &'static str,
    per_cubic_foot: f64,
    pub metric: bool,
}

const fn us(name: &'static str, per_cubic_foot: f64) -> FlowUnit {
    FlowUnit { name, per_cubic_foot, metric: false }
}

const fn metric(name: &'static str, per_cubic_foot: f64) -> FlowUnit {
    FlowUnit { name, per_cubic_foot, metric: true }
}

pub(super) const GALLONS_PER_MINUTE: FlowUnit = us("gpm", 448.831);

pub(super) const FLOW_UNITS: [(&str, FlowUnit); 12] = [
    ("CFS", us("cfs", 1.0)),
    ("GPM", GALLONS_PER_MINUTE),
    ("MGD", us("MGD", 0.64632)),
    ("IMGD", us("IMGD", 0.5382)),
    ("AFD", us("AFD", 1.9837)),
    ("LPS", metric("L/s", 28.317)),
    ("LPM", metric("L/min", 1699.0)),
    ("MLD", metric("ML/d", 2.4466)),
    ("CMH", metric("m3/h", 101.94)),
    ("CMD", metric("m3/d", 2446.6)),
    ("CMS", metric("m3/s", 0.028317)),
    ("SI", metric("L/s", 28.317)),
];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum PressureUnit {
    Psi,
    Kilopascal,
    Metre,
    Bar,
    Foot,
}

pub(super) const PRESSURE_UNITS: [(&str, PressureUnit); 5] = [
    ("PSI", PressureUnit::Psi),
    ("KPA", PressureUnit::Kilopascal),
    ("METERS", PressureUnit::Metre),
    ("BAR", PressureUnit::Bar),
    ("FEET", PressureUnit::Foot),
];

impl FlowUnit {
    /// The pressure unit that goes with it unless the file names another.
    pub fn usual_pressure(self) -> PressureUnit {
        if self.metric { PressureUnit::Metre } else { PressureUnit::Psi }
    }

    /// The keys of `[report.units]` for a file in this unit, and that of `pressure`.
    pub fn shown(self, pressure: PressureUnit) -> [(&'static str, &'static str); 4] {
        let [length, diameter] = if self.metric { ["m", "mm"] } else { ["ft", "in"] };
        let pressure = match pressure {
            PressureUnit::Psi => "psi",
            PressureUnit::Kilopascal => "kPa",
            PressureUnit::Bar => "bar",
            PressureUnit::Metre | PressureUnit::Foot => length,
        };
        [
            ("length", length),
            ("diameter", diameter),
            ("pressure", pressure),
            ("discharge", self.name),
        ]
    }
}

/// What one of each of a file's units is in SI.
#[derive(Debug, Clone, Copy)]
pub(super) struct Units {
    pub flow: f64,
    pub length: f64,
    pub diameter: f64,
    /// The head of a unit of pressure.
    pub pressure: f64,
    /// The same in an emitter's coefficient.
    pub emitter_pressure: f64,
    /// The product of head and discharge that a unit of power gives.
    pub power: f64,
}

impl Units {
    pub fn new(flow: FlowUnit, pressure: PressureUnit, gravity: f64, since_2_3: bool) -> Self {
        let psi = FOOT / (PSI_PER_FOOT * gravity);
        let head = |unit| match unit {
            PressureUnit::Psi => psi,
            PressureUnit::Kilopascal => psi / 6.895,
            PressureUnit::Bar => psi / 0.068948,
            PressureUnit::Foot => FOOT,
            // Until 2.3 these were metres of water, and since then metres of the liquid.
            PressureUnit::Metre if since_2_3 => 1.0,
            PressureUnit::Metre => 1.0 / gravity,
        };
        let horsepower = 8.814 * FOOT * CUBIC_FOOT;
        Self {
            flow: CUBIC_FOOT / flow.per_cubic_foot,
            length: if flow.metric { 1.0 } else { FOOT },
            diameter: if flow.metric { 1e-3 } else { FOOT / 12.0 },
            pressure: head(pressure),
            emitter_pressure: head(if since_2_3 { flow.usual_pressure() } else { pressure }),
            power: if flow.metric { horsepower / 0.7457 } else { horsepower },
        }
    }
}

/// The Strickler coefficient that loses what EPANET's form of Manning's formula does.
///
/// That form has 1.49 for 1.486, and 1.333 for 4/3.
pub(super) fn strickler(manning: f64, diameter: f64) -> f64 {
    let radius = diameter / 4.0;
    1.49 * FOOT / manning * (radius / FOOT).powf(1.333 / 2.0) / radius.powf(2.0 / 3.0)
}
