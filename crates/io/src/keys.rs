//! Every fixed key of a case file, once: the reader refuses others, and the schema lists these.

use kinepipe_model::{Anchoring, Creep};
use kinepipe_results::{Finding, Units};

use crate::sheet::{DateOrder, Decimal};

/// A key's name, form and line of help.
pub(crate) struct Key(pub &'static str, pub Form, pub &'static str);

/// What a key holds.
pub(crate) enum Form {
    /// A number in SI, or a string with its unit.
    Quantity,
    /// A string with its unit.
    WithUnit,
    /// A quantity, a list of pairs, or a [`TABLE`].
    Varying,
    Count,
    Flag,
    Text,
    /// A string, or a number that stands for one.
    Id,
    Words(fn() -> Vec<&'static str>),
    /// One such value, or a list of them.
    Several(&'static Form),
    Pair,
    Pairs,
    Table(&'static [Key]),
    /// A table of tables, by id.
    Each(&'static [Key]),
    AnyOf(&'static [Form]),
    /// Whatever the schema defines under this name, from the registry or by rule.
    Defined(&'static str),
}

use Form::*;

pub(crate) fn names(keys: &[Key]) -> impl Iterator<Item = &'static str> + Clone {
    keys.iter().map(|key| key.0)
}

/// Where a key that is often misplaced belongs.
pub(crate) fn home(key: &str) -> Option<&'static str> {
    let homes = [
        (&TOP[..3], "at the top of the file, above the first table"),
        (RUN, "under [run]"),
        (LIMITS, "under [limits]"),
        (FLUID, "under [fluid]"),
        (REPORT, "under [report]"),
        (WALL, "in a pipe's `wall`"),
    ];
    homes.into_iter().find(|(keys, _)| names(keys).any(|name| name == key)).map(|(_, home)| home)
}

pub(crate) fn words<T>(choices: &[(&'static str, T)]) -> Vec<&'static str> {
    choices.iter().map(|choice| choice.0).collect()
}

/// The outlines that a section may have.
#[derive(Clone, Copy)]
pub(crate) enum Shape {
    Circle,
    Rectangle,
    Egg,
    Horseshoe,
    Channel,
    Tabulated,
}

/// What a signal reads at a place.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reading {
    Head,
    PressureHead,
    Discharge,
    CavityVolume,
}

pub(crate) const KERNELS: &[(&str, bool)] = &[("vector", true), ("scalar", false)];
pub(crate) const FLOWS: &[(&str, bool)] = &[("full", false), ("mixed", true)];
pub(crate) const JUNCTIONS: &[(&str, bool)] = &[("total-head", false), ("level", true)];
pub(crate) const AIRS: &[(&str, bool)] = &[("free", false), ("trapped", true)];
pub(crate) const ENDS: &[(&str, usize)] = &[("from", 0), ("to", 1)];
pub(crate) const DECIMALS: &[(&str, Decimal)] = &[(".", Decimal::Point), (",", Decimal::Comma)];
pub(crate) const DATE_ORDERS: &[(&str, DateOrder)] =
    &[("day-first", DateOrder::DayFirst), ("month-first", DateOrder::MonthFirst)];
pub(crate) const SHAPES: &[(&str, Shape)] = &[
    ("circle", Shape::Circle),
    ("rectangle", Shape::Rectangle),
    ("egg", Shape::Egg),
    ("horseshoe", Shape::Horseshoe),
    ("channel", Shape::Channel),
    ("tabulated", Shape::Tabulated),
];
pub(crate) const ANCHORINGS: &[(&str, Anchoring)] = &[
    ("joints", Anchoring::Joints),
    ("upstream", Anchoring::Upstream),
    ("throughout", Anchoring::Throughout),
];
pub(crate) const READINGS: &[(&str, Reading)] = &[
    ("head", Reading::Head),
    ("pressure_head", Reading::PressureHead),
    ("discharge", Reading::Discharge),
    ("cavity_volume", Reading::CavityVolume),
];

/// What a trigger or a controller may watch, and whether it is turned into a pressure.
pub(crate) const WATCHED: &[(&str, (Reading, bool))] = &[
    ("head", (Reading::Head, false)),
    ("pressure", (Reading::PressureHead, true)),
    ("pressure_head", (Reading::PressureHead, false)),
    ("discharge", (Reading::Discharge, false)),
    ("cavity_volume", (Reading::CavityVolume, false)),
];
/// What else is read in a pipe of mixed flow.
pub(crate) const MIXED_READINGS: [&str; 3] = ["level", "depth", "air_pressure_head"];
/// The keys that say where a table's pairs come from.
pub(crate) const SOURCES: [&str; 3] = ["file", "csv", "points"];
/// The keys that make a value a driven one.
pub(crate) const DRIVERS: &[&str] = &["after", "controller", "actions"];

const HDPE: [f64; 2] = [1.43e9, 0.46];
const PVC: [f64; 2] = [2.9e9, 0.46];

/// Typical Young's modulus, Pa, and Poisson's ratio. The plastics' moduli are the instantaneous
/// ones that go with their creep.
pub(crate) const MATERIALS: &[(&str, [f64; 2])] = &[
    ("steel", [207e9, 0.30]),
    ("stainless-steel", [193e9, 0.30]),
    ("ductile-iron", [170e9, 0.28]),
    ("cast-iron", [100e9, 0.25]),
    ("copper", [119e9, 0.34]),
    ("aluminium", [69e9, 0.33]),
    ("concrete", [30e9, 0.15]),
    ("asbestos-cement", [24e9, 0.30]),
    ("pvc", PVC),
    ("hdpe", HDPE),
];

/// A material as in [`MATERIALS`], and its Kelvin-Voigt elements.
type Plastic = ([f64; 2], &'static [[f64; 2]]);

pub(crate) const PLASTICS: &[(&str, Plastic)] =
    &[("hdpe", (HDPE, &Creep::HDPE)), ("pvc", (PVC, &Creep::PVC))];

#[rustfmt::skip]
pub(crate) const TOP: &[Key] = &[
    Key("format", Count, "The version of the case format; 1 when absent"),
    Key("title", Id, "What reports call the case"),
    Key("network", Text, "A network's file to build on, such as EPANET's"),
    Key("import", Defined("import"), "How the network is set at the start"),
    Key("run", Table(RUN), "How the transient is run"),
    Key("limits", Table(LIMITS), "What the study accepts"),
    Key("output", Table(OUTPUT), "What a run writes"),
    Key("report", Table(REPORT), "The title block of the page, and the units shown"),
    Key("fluid", Table(FLUID), "The liquid; cold water when absent"),
    Key("defaults", Defined("defaults"), "Keys for the pipes, or the devices of a type, that do not set them"),
    Key("node", Each(NODE), "Where pipes and devices meet, by id"),
    Key("pipe", Each(PIPE), "The pipes, by id"),
    Key("device", Defined("devices"), "The devices, by id"),
    Key("trigger", Defined("triggers"), "Conditions that set events off, by id"),
    Key("controller", Defined("controllers"), "What drives schedules by what it watches, by id"),
    Key("probe", Each(PROBE), "The places whose history is kept, by id"),
    Key("sweep", Defined("sweep"), "Dotted keys with lists of values; each combination is a scenario"),
    Key("scenario", Defined("scenarios"), "Named sets of keys to lay over the case"),
];

#[rustfmt::skip]
pub(crate) const RUN: &[Key] = &[
    Key("duration", Quantity, "The time simulated, s"),
    Key("tolerance", Quantity, "How far two grids may differ, as a share of the swing"),
    Key("budget", Quantity, "The most updates that the grid may spend on checking itself"),
    Key("time_step", Quantity, "Sets the grid by its time step, s"),
    Key("cell_length", Quantity, "Sets the grid by the length of a cell, m"),
    Key("cells", Count, "Sets the grid by the number of cells in the longest pipe"),
    Key("cfl", Quantity, "The Courant number, above 0 and at most 1"),
    Key("scheme", Defined("scheme"), "The numerical scheme"),
    Key("order", Count, "The scheme's order, 1 or 2"),
    Key("balanced", Flag, "Whether the reflection scheme is corrected to keep steady states"),
    Key("cavitation", Flag, "Whether vapour cavities may open"),
    Key("air", Words(|| words(AIRS)), "Whether the air in pipes of mixed flow is atmospheric, or can be trapped"),
    Key("air_exponent", Quantity, "The polytropic exponent of trapped air: 1 isothermal, 1.4 adiabatic"),
    Key("output_interval", Quantity, "The time between rows of series.csv, s"),
    Key("kernel", Words(|| words(KERNELS)), "Whether the scheme takes eight numbers at a time, or one"),
];

#[rustfmt::skip]
pub(crate) const LIMITS: &[Key] = &[
    Key("allow", Several(&Words(|| words(Finding::CODES))), "The findings that do not decide the outcome"),
];

#[rustfmt::skip]
pub(crate) const OUTPUT: &[Key] = &[
    Key("writers", Several(&Text), "The result writers that add their files to a run's folder"),
];

#[rustfmt::skip]
pub(crate) const REPORT: &[Key] = &[
    Key("project", Id, "The job's name or number"),
    Key("client", Id, "For whom the study is made"),
    Key("author", Id, "Who made it"),
    Key("revision", Id, "Its revision, such as 2 or \"B\""),
    Key("date", Id, "Its date"),
    Key("units", AnyOf(&[Words(|| words(SYSTEMS)), Table(UNITS)]), "The units shown; those of the case when absent"),
];

pub(crate) const SYSTEMS: &[(&str, &[(&str, &str)])] =
    &[("SI", &[]), ("US", &[("length", "ft"), ("pressure", "psi")])];

#[rustfmt::skip]
pub(crate) const UNITS: &[Key] = &[
    Key("length", Words(|| unit_names("length")), "Of lengths, elevations and heads"),
    Key("diameter", Words(|| unit_names("diameter")), "Of bores"),
    Key("pressure", Words(|| unit_names("pressure")), "Of pressures"),
    Key("discharge", Words(|| unit_names("discharge")), "Of discharges"),
    Key("volume", Words(|| unit_names("volume")), "Of volumes"),
];

/// The units in which a kind of quantity may be shown. A pressure may be shown as a head.
pub(crate) fn unit_names(kind: &str) -> Vec<&'static str> {
    let kinds = Units::KINDS.iter().rev();
    let kinds = kinds.filter(|it| it.0 == kind || (kind, it.0) == ("pressure", "length"));
    kinds.flat_map(|it| it.2).map(|unit| unit.0).collect()
}

#[rustfmt::skip]
pub(crate) const FLUID: &[Key] = &[
    Key("temperature", Quantity, "Sets water's density, viscosity and vapour pressure, °C"),
    Key("density", Quantity, "Density, kg/m3"),
    Key("specific_gravity", Quantity, "In place of the density: its ratio to 1000 kg/m3"),
    Key("compressibility", Quantity, "The inverse of the bulk modulus, 1/Pa"),
    Key("bulk_modulus", Quantity, "In place of the compressibility, Pa"),
    Key("kinematic_viscosity", Quantity, "Kinematic viscosity, m2/s"),
    Key("vapour_pressure", Quantity, "Vapour pressure, absolute, Pa"),
    Key("atmospheric_pressure", Quantity, "Atmospheric pressure, Pa"),
    Key("gravity", Quantity, "Acceleration of gravity, m/s2"),
];

#[rustfmt::skip]
pub(crate) const NODE: &[Key] = &[
    Key("elevation", Quantity, "Elevation, m"),
    Key("coordinates", Pair, "Its place on a map"),
];

#[rustfmt::skip]
pub(crate) const INITIAL: &[Key] = &[
    Key("depth", Quantity, "The depth across the pipe, m"),
    Key("level", Quantity, "In place of the depth, the elevation of the surface, m"),
    Key("discharge", Quantity, "The discharge, m3/s"),
];

#[rustfmt::skip]
pub(crate) const PIPE: &[Key] = &[
    Key("from", Id, "The node at x = 0"),
    Key("to", Id, "The node at the other end"),
    Key("length", Quantity, "Length along the axis, m"),
    Key("diameter", Varying, "The bore of a circular pipe, m, or a size such as DN400 or 315 mm SDR 11"),
    Key("section", Defined("section"), "In place of the diameter, any shape"),
    Key("elevation", Varying, "The profile, m; straight between the nodes when absent"),
    Key("flow", Words(|| words(FLOWS)), "Whether it is always full, or may run part full"),
    Key("invert", Varying, "In place of the elevation, the floor of a pipe of mixed flow, m"),
    Key("initial", AnyOf(&[Words(|| vec!["dry"]), Table(INITIAL)]), "The water that such a pipe starts with; the steady state when absent"),
    Key("junctions", Words(|| words(JUNCTIONS)), "What such a pipe's ends share with their nodes"),
    Key("pseudo_altitude", Defined("pseudo_altitude"), "What gives schemes its geometry"),
    Key("wave_speed", Varying, "Wave speed, m/s"),
    Key("wall", Table(WALL), "In place of the wave speed, the wall that gives it"),
    Key("free_gas", Table(FREE_GAS), "Bubbles that slow the waves"),
    Key("friction", Defined("friction"), "The steady friction law"),
    Key("unsteady_friction", Defined("friction"), "A law added on top of the steady one"),
    Key("minor_loss", Quantity, "K in the loss K V|V| / 2g, spread along the pipe"),
    Key("pressure_rating", WithUnit, "The highest gauge pressure allowed, or a class such as PN16"),
    Key("lowest_pressure", WithUnit, "The lowest gauge pressure allowed"),
    Key("opening", Defined("schedule"), "The opening of a valve at one end against time: 1 open, 0 shut"),
    Key("check_valve", AnyOf(&[Flag, Words(|| vec!["reverse"])]), "Whether flow passes one way only"),
    Key("valve_at", Words(|| words(ENDS)), "The end that holds the valve or check valve"),
    Key("vertices", Pairs, "Its bends on a map"),
    Key("enabled", Flag, "False takes the pipe out"),
];

#[rustfmt::skip]
pub(crate) const SECTION: &[Key] = &[
    Key("shape", Words(|| words(SHAPES)), "The outline"),
    Key("diameter", Varying, "A circle's bore, m"),
    Key("area", Varying, "The area of a circle or a tabulated shape, m2"),
    Key("width", Varying, "The width of a rectangle, or of a channel's floor, m"),
    Key("height", Varying, "The height of a rectangle, egg, horseshoe or channel, m"),
    Key("side_slope", Varying, "How far a channel's banks lean out for each metre of height"),
    Key("widths", Varying, "A tabulated shape's width against height above its axis, m"),
    Key("perimeters", Varying, "The wetted perimeter against the heights of `widths`, m"),
    Key("open", Flag, "Whether the outline of `widths` has no roof"),
    Key("scale", Varying, "The factor on `widths` along the pipe"),
    Key("perimeter", Varying, "A tabulated shape's perimeter, m"),
    Key("centroid", Varying, "How far a tabulated shape's centroid lies above its axis, m"),
];

#[rustfmt::skip]
pub(crate) const WALL: &[Key] = &[
    Key("thickness", Varying, "Thickness, m, or a ratio such as SDR 11; absent for an unlined tunnel"),
    Key("material", Words(|| words(MATERIALS)), "Gives a typical modulus and Poisson's ratio"),
    Key("young_modulus", Varying, "Young's modulus, Pa"),
    Key("poisson_ratio", Quantity, "Poisson's ratio"),
    Key("anchoring", Words(|| words(ANCHORINGS)), "How the pipe is held along its axis"),
    Key("thick", Flag, "Whether to use the thick-wall formula"),
    Key("rock", Table(ROCK), "The rock around a tunnel"),
    Key("creep", AnyOf(&[Words(|| words(PLASTICS)), Pairs, Flag]), "A plastic, or pairs of retardation time and compliance"),
];

#[rustfmt::skip]
pub(crate) const ROCK: &[Key] = &[
    Key("young_modulus", Quantity, "The rock's Young's modulus, Pa"),
    Key("poisson_ratio", Quantity, "The rock's Poisson's ratio"),
];

#[rustfmt::skip]
pub(crate) const FREE_GAS: &[Key] = &[
    Key("void_fraction", Quantity, "The share of the volume that is gas"),
    Key("pressure", WithUnit, "The gauge pressure at which it has that share"),
];

#[rustfmt::skip]
pub(crate) const DEVICE: &[Key] = &[
    Key("type", Text, "A built-in or plugin type"),
    Key("node", Id, "The node that it stands at"),
    Key("from", Id, "The node that a positive discharge leaves"),
    Key("to", Id, "The node that a positive discharge enters"),
    Key("vertices", Pairs, "Its bends on a map"),
    Key("enabled", Flag, "False takes the device out"),
];

#[rustfmt::skip]
pub(crate) const PROBE: &[Key] = &[
    Key("node", Id, "A node"),
    Key("pipe", Id, "A pipe, with `at` or `force`"),
    Key("at", Quantity, "The distance along the pipe, m"),
    Key("force", AnyOf(&[Pair, Flag, Quantity]), "The ends of a straight run or the distance of a bend, m; or true for the whole pipe, or at a node"),
    Key("device", Id, "A device"),
    Key("enabled", Flag, "False takes the probe out"),
];

#[rustfmt::skip]
pub(crate) const SIGNAL: &[Key] = &[
    Key("node", Id, "A node"),
    Key("pipe", Id, "A pipe, with `at`"),
    Key("at", Quantity, "The distance along the pipe, m"),
    Key("device", Id, "A device"),
    Key("output", Text, "One of the device's outputs"),
    Key("quantity", Words(|| [words(READINGS), MIXED_READINGS.into()].concat()), "What is read, where the unit leaves it open"),
];

#[rustfmt::skip]
pub(crate) const TABLE: &[Key] = &[
    Key("file", Text, "A CSV file, or a workbook: .xlsx, .xls or .ods"),
    Key("csv", Text, "The older name of `file`"),
    Key("sheet", Id, "The sheet of a workbook, where several hold a table"),
    Key("points", Pairs, "In place of a file, the pairs themselves"),
    Key("unit", Text, "The unit of the values"),
    Key("x_unit", Text, "The unit of the abscissas"),
    Key("column", Id, "The column of values: its name, or its number from 1"),
    Key("x_column", Id, "The column of abscissas"),
    Key("decimal", Words(|| words(DECIMALS)), "The decimal mark, where the file leaves it open"),
    Key("dates", Words(|| words(DATE_ORDERS)), "How 01/02/2024 is read"),
    Key("start", Id, "The abscissa that becomes zero, or \"first\""),
];

#[rustfmt::skip]
pub(crate) const WATCH: &[Key] = &[
    Key("setting", Text, "One of the device's schedules, or a pipe's `opening`"),
    Key("controller", Id, "A controller, for its output"),
    Key("clock", Quantity, "The time of day at the start, s"),
];

#[rustfmt::skip]
pub(crate) const CONDITION: &[Key] = &[
    Key("watch", Defined("watch"), "What is compared"),
    Key("minus", Defined("watch"), "What is taken from it first"),
    Key("times", Quantity, "A factor on `minus`"),
    Key("above", Quantity, "It holds above this"),
    Key("below", Quantity, "It holds below this"),
    Key("at", Quantity, "It holds when the time or the clock reaches this, s"),
    Key("all", Defined("conditions"), "Conditions that must all hold"),
    Key("any", Defined("conditions"), "Conditions of which one must hold"),
    Key("not", Defined("condition"), "A condition that must not hold"),
    Key("after", Id, "A trigger that has fired"),
];

#[rustfmt::skip]
pub(crate) const TRIGGER: &[Key] = &[
    Key("delay", Quantity, "For how long the condition must hold, s"),
    Key("reset", Quantity, "The value that arms it again"),
    Key("repeat", Flag, "Whether it is armed again once the condition no longer holds"),
    Key("every", Quantity, "The time between tests, s; at every step when absent"),
    Key("at_actions", Flag, "Whether it is also tested when a trigger without `every` changes a setting"),
    Key("enabled", Flag, "False keeps it from firing"),
];

#[rustfmt::skip]
pub(crate) const DRIVEN: &[Key] = &[
    Key("after", Id, "The trigger from which it is timed"),
    Key("delay", Quantity, "The time from that trigger's firing, s"),
    Key("controller", Id, "The controller whose output it is"),
    Key("actions", Defined("actions"), "The values that triggers send it to; the first that acts wins"),
    Key("initial", Quantity, "Its value before any action"),
    Key("ramp_time", AnyOf(&[Quantity, Pair]), "The time that actions take over its whole range, or those up and down, s"),
];

#[rustfmt::skip]
pub(crate) const ACTION: &[Key] = &[
    Key("after", Id, "It acts each time that this trigger fires"),
    Key("while", Id, "It acts at each test that finds this trigger's condition held"),
    Key("unless", Id, "It acts at each test that does not"),
    Key("to", Quantity, "The value to move to"),
];
