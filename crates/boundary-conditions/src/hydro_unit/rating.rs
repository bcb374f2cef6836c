//! A unit's rated point, with rules of thumb for what a case leaves out.

use std::f64::consts::TAU;

use kinepipe_plugin::{Error, Fluid, Parameters, Result};

const ASSUMED_EFFICIENCY: f64 = 0.9;
/// Runners of a lower specific speed, rpm √kW / m^1.25, are Peltons.
const SLOWEST_FRANCIS: f64 = 60.0;

pub(super) struct Rating {
    pub head: f64,
    pub discharge: f64,
    pub power: f64,
    /// In rad/s.
    pub speed: f64,
    /// I ω² / P: the time in which the rated torque brings it from rest to its rated speed, s.
    pub starting_time: f64,
    /// The speed and discharge at runaway, over the rated ones, unless tables give them.
    pub runaway: Option<[f64; 2]>,
    /// What was estimated, each as "`key` as value".
    pub estimates: Vec<String>,
}

impl Rating {
    pub fn new(parameters: &Parameters, has_tables: bool) -> Result<Self> {
        let (head, discharge) =
            (parameters.number("rated_head")?, parameters.number("rated_discharge")?);
        let mut estimates = Vec::new();
        let mut figure = |key: &str, estimate: f64, (factor, unit): (f64, &str)| {
            parameters.number(key).unwrap_or_else(|_| {
                let shown: f64 = format!("{:.2e}", estimate * factor).parse().unwrap_or(estimate);
                estimates.push(format!("`{key}` as {shown}{unit}"));
                estimate
            })
        };
        let water = Fluid::default().pressure_of(head) * discharge;
        let power = figure("rated_power", ASSUMED_EFFICIENCY * water, (1e-3, " kW"));
        // The margin is for a liquid heavier than water.
        if !(0.2..1.3).contains(&(power / water)) {
            let message = format!(
                "`rated_power` is {:.3e} of the {:.0} kW in the rated head and discharge; check their units: a bare power is in W",
                power / water,
                water / 1e3
            );
            return Err(Error::in_parameter("rated_power", message));
        }
        if has_tables || parameters.has("inertia") {
            // The tables and the stored energy rest on it, so it is not to be guessed.
            parameters.number("rated_speed")?;
        }
        let named = parameters.choice("runner").ok().map(|word| word == "pelton");
        let named = named.or(parameters.has("deflector").then_some(true));
        let per_rpm = (power / 1e3).sqrt() / head.powf(1.25);
        let usual =
            if named == Some(true) { 85.0 / head.powf(0.243) } else { 3470.0 / head.powf(0.625) };
        let speed = figure("rated_speed", usual / per_rpm * TAU / 60.0, (60.0 / TAU, " rpm"));
        let rpm = speed * 60.0 / TAU;
        let specific = rpm * per_rpm;
        let [generator, runner] =
            [0.9, 1.0].map(|factor| (power / 1e3 / factor / rpm.powf(1.5)).powf(1.25));
        let inertia = figure("inertia", 15_000.0 * generator + 1446.0 * runner, (1.0, " kg m2"));
        let runaway = (!has_tables).then(|| {
            let francis = [1.6 + 0.002 * specific, 0.3 + 0.0024 * specific];
            let usual =
                if named.unwrap_or(specific < SLOWEST_FRANCIS) { [1.8, 1.0] } else { francis };
            let speed = figure("runaway_speed", usual[0], (1.0, ""));
            // A Pelton's jet does not feel the runner, which is no guess.
            let is_known = named == Some(true) && !parameters.has("runaway_discharge");
            [speed, if is_known { 1.0 } else { figure("runaway_discharge", usual[1], (1.0, "")) }]
        });
        let starting_time = inertia * speed * speed / power;
        Ok(Self { head, discharge, power, speed, starting_time, runaway, estimates })
    }
}
