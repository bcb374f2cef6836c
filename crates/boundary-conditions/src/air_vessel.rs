//! A closed vessel in which a cushion of gas is squeezed and expands polytropically.

use kinepipe_plugin::{
    Connection, Device, DeviceType, Error, FindingCode, Flow, Parameter, Parameters, Residual,
    Result, Step,
};

use crate::branch;
use crate::notice::{Notice, report};
use crate::throttle::Throttle;

/// The share of its volume below which the gas law goes on as its tangent within one step.
const LEAST_SHARE: f64 = 1e-9;

pub(crate) fn declare() -> DeviceType {
    let help = "A closed vessel with a cushion of gas, for which p Vⁿ is constant.";
    let positive = |name, unit, help| Parameter::number(name, unit, help).above(0.0);
    let level = "the elevation of the water surface in the steady state; the node's if absent";
    let area = "the water surface's area; if absent, the level stays put";
    let exponent = "n: 1 isothermal, 1.4 adiabatic air";
    let total = "gas and water together; if absent, the water never runs out";
    let air = "whether gas follows the last water into the pipe; otherwise the vessel shuts";
    let precharge = "the gauge pressure of the gas when it fills `total_volume`";
    let kind = DeviceType::new("air-vessel", help, Connection::OneNode, AirVessel::new)
        .parameter(positive("gas_volume", "m3", "the gas in the steady state").optional())
        .parameter(Parameter::number("water_level", "m", level).optional())
        .parameter(positive("area", "m2", area).optional())
        .parameter(Parameter::number("exponent", "", exponent).between(1.0, 1.67).default(1.2))
        .parameter(positive("total_volume", "m3", total).optional());
    Throttle::declare(kind)
        .parameter(Parameter::flag("admits_air", air).default(false))
        .parameter(Parameter::number("precharge", "Pa", precharge).at_least(0.0).optional())
        .output("gas_volume", "m3", "the volume of the gas")
        .output("level", "m", "the elevation of the water surface")
        .output("gas_pressure", "Pa", "the absolute pressure of the gas")
}

struct AirVessel {
    given_volume: Option<f64>,
    precharge: Option<f64>,
    initial_volume: f64,
    given_level: Option<f64>,
    /// Infinite if the level stays put.
    area: f64,
    exponent: f64,
    /// Infinite if the water never runs out.
    total_volume: f64,
    throttle: Throttle,
    admits_air: bool,
    initial_level: f64,
    /// The gas's absolute pressure in the steady state, as a head, m.
    initial_head: f64,
    volume: f64,
    outputs: [f64; 3],
    ran_out: Notice,
}

/// The cushion part way through a step.
struct Cushion {
    volume: f64,
    level: f64,
    /// The absolute pressure, as a head, m.
    head: f64,
    /// The derivative of level and head together in the inflow, s/m².
    slope: f64,
}

impl AirVessel {
    fn new(parameters: &Parameters) -> Result<Self> {
        let precharge = parameters.optional_number("precharge")?;
        parameters.number(if precharge.is_some() { "total_volume" } else { "gas_volume" })?;
        let given_volume = parameters.optional_number("gas_volume")?;
        let total_volume = parameters.optional_number("total_volume")?.unwrap_or(f64::INFINITY);
        if let Some(volume) = given_volume.filter(|&volume| volume >= total_volume) {
            let message = format!(
                "{volume} m3 of gas leaves no water in a vessel of {total_volume} m3; \
                 lower `gas_volume` or raise `total_volume`"
            );
            return Err(Error::in_parameter("gas_volume", message));
        }
        Ok(Self {
            given_volume,
            precharge,
            initial_volume: 0.0,
            given_level: parameters.optional_number("water_level")?,
            area: parameters.optional_number("area")?.unwrap_or(f64::INFINITY),
            exponent: parameters.number("exponent")?,
            total_volume,
            throttle: Throttle::new(parameters)?,
            admits_air: parameters.flag("admits_air")?,
            initial_level: 0.0,
            initial_head: 0.0,
            volume: 0.0,
            outputs: [0.0; 3],
            ran_out: Notice::default(),
        })
    }

    /// p V of a precharged gas, which came to the steady state slowly, at one temperature, J.
    fn charge(&self, step: &Step) -> Option<f64> {
        self.precharge.map(|gauge| (gauge + step.fluid.atmospheric_pressure) * self.total_volume)
    }

    /// The head at which a precharged gas has the given volume, if both are given.
    fn held_head(&self, step: &Step) -> Option<f64> {
        let gauge = self.charge(step)? / self.given_volume? - step.fluid.atmospheric_pressure;
        Some(self.given_level.unwrap_or(step.elevation_from) + step.fluid.head_of(gauge))
    }

    /// The volume is a geometric mean of the step's first and last, so that no finite pressure
    /// can squeeze the last to nothing.
    fn cushion(&self, step: &Step, inflow: f64) -> Cushion {
        let head_at =
            |volume: f64| self.initial_head * (self.initial_volume / volume).powf(self.exponent);
        let stiffness = self.exponent * head_at(self.volume) / self.volume + 1.0 / self.area;
        let weight = step.time_weight_for(1.0 / stiffness);
        let share = 1.0 - step.time_step * inflow / self.volume;
        let anchor = share.max(LEAST_SHARE);
        let volume = self.volume * anchor.powf(weight);
        let shrinking = weight * volume * step.time_step / (anchor * self.volume);
        let head = head_at(volume);
        let rise = if volume < self.total_volume { 1.0 / self.area } else { 0.0 };
        let slope = shrinking * (self.exponent * head / volume + rise);
        let level =
            self.initial_level + (self.initial_volume - volume.min(self.total_volume)) / self.area;
        let beyond = slope * (anchor - share) * self.volume / step.time_step;
        Cushion { volume, level, head: head + beyond, slope }
    }
}

impl Device for AirVessel {
    fn evaluate(&self, step: &Step, flow: Flow) -> Result<Residual> {
        if step.steady {
            let held = self.held_head(step).map(|head| Residual::fixed_head(flow, head));
            return Ok(held.unwrap_or_else(|| branch::shut(step, flow)));
        }
        let atmosphere = step.fluid.head_of(step.fluid.atmospheric_pressure);
        let open = self.throttle.residual(step, flow, |inflow| {
            let cushion = self.cushion(step, inflow);
            (cushion.level + cushion.head - atmosphere, cushion.slope)
        });
        if self.admits_air || self.total_volume.is_infinite() {
            return Ok(open);
        }
        let water = (self.total_volume - self.volume).max(0.0);
        Ok(open.max(Residual::fixed_discharge(step, flow, -water / step.time_step)))
    }

    fn initialise(&mut self, step: &Step, flow: Flow) -> Result<()> {
        let fluid = step.fluid;
        self.initial_level = self.given_level.unwrap_or(step.elevation_from);
        let mut pressure =
            fluid.atmospheric_pressure + fluid.pressure_of(flow.head_from - self.initial_level);
        if pressure <= fluid.vapour_pressure {
            let message = format!(
                "the steady head, {:.3} m, cannot hold water up at {:.3} m in the vessel; \
                 lower `water_level`, which is an elevation",
                flow.head_from, self.initial_level
            );
            return Err(Error::in_parameter("water_level", message));
        }
        if self.initial_level < step.elevation_from - 1e-6 {
            step.warn("`water_level` is below the node; it is an elevation, not a depth");
        }
        if let Some(head) = self.held_head(step).filter(|_| flow.discharge.abs() > 1e-6) {
            let message = format!(
                "with `precharge`, `total_volume` and `gas_volume` the vessel holds a head of {head:.3} m, \
                 which suits a closed circuit alone: here water would flow through it; drop `gas_volume`"
            );
            return Err(Error::in_parameter("gas_volume", message));
        }
        let charge = self.charge(step).unwrap_or_default();
        self.initial_volume = self.given_volume.unwrap_or(charge / pressure).min(self.total_volume);
        self.volume = self.initial_volume;
        if self.ran_out.is_first(self.volume == self.total_volume) {
            let message = format!(
                "the vessel starts with no water, since its `precharge` is not below the steady pressure \
                 of {:.0} kPa; lower it",
                (pressure - fluid.atmospheric_pressure) / 1e3
            );
            if self.admits_air {
                return Err(Error::in_parameter("precharge", message));
            }
            report(step, FindingCode::Drained, &message, "");
            pressure = charge / self.total_volume;
        }
        self.initial_head = fluid.head_of(pressure);
        self.outputs = [self.volume, self.initial_level, pressure];
        Ok(())
    }

    fn commit(&mut self, step: &Step, flow: Flow) -> Result<()> {
        let Cushion { volume, level, head, .. } = self.cushion(step, flow.discharge);
        self.outputs = [volume, level, step.fluid.pressure_of(head)];
        self.volume =
            (self.volume - step.time_step * flow.discharge).max(LEAST_SHARE * self.volume);
        let (ran_out, message) = if self.total_volume.is_infinite() {
            let message = "the water in the air vessel falls below its node, so a real one may \
                           have run out; give its `total_volume`";
            (level < step.elevation_from.min(self.initial_level) - 1e-6, message)
        } else {
            let message = if self.admits_air {
                "the air vessel has run out of water, and gas enters the pipe"
            } else {
                "the air vessel has run out of water, and gives no more until the flow turns"
            };
            (self.volume > self.total_volume - 1e-9, message)
        };
        if self.ran_out.is_first(ran_out) {
            match self.total_volume.is_finite() {
                true => report(step, FindingCode::Drained, message, "raise `total_volume`"),
                // A level that starts at the node says nothing of the water below it.
                false if self.initial_level <= step.elevation_from => step.warn(message),
                false => report(step, FindingCode::Drained, message, ""),
            }
        }
        Ok(())
    }

    fn outputs(&self, values: &mut [f64]) {
        values[..3].copy_from_slice(&self.outputs);
    }
}
