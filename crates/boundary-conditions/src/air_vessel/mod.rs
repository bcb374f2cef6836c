//! A closed vessel in which a cushion of gas is squeezed and expands polytropically.

mod shell;

use kinepipe_plugin::{
    Connection, Device, DeviceType, Error, FindingCode, Flow, Parameter, Parameters, Residual,
    Result, Step,
};

use crate::notice::{Notice, report};
use crate::throttle::Throttle;
use crate::{branch, root};
use shell::Shell;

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
    let vent = "the elevation of the lower end of a dipping tube, below which the vessel is open";
    let floor = "the elevation of the shell's lowest point; the node's if absent";
    let orientations = ["vertical", "horizontal"];
    let kind = DeviceType::new("air-vessel", help, Connection::OneNode, AirVessel::new)
        .parameter(positive("gas_volume", "m3", "the gas in the steady state").optional())
        .parameter(Parameter::number("water_level", "m", level).optional())
        .parameter(positive("area", "m2", area).optional())
        .parameter(Parameter::number("exponent", "", exponent).between(1.0, 1.67).default(1.2))
        .parameter(positive("total_volume", "m3", total).optional());
    Throttle::declare(kind)
        .parameter(Parameter::flag("admits_air", air).default(false))
        .parameter(Parameter::number("precharge", "Pa", precharge).at_least(0.0).optional())
        .parameter(Parameter::number("vent_level", "m", vent).optional())
        .parameter(Parameter::choice("orientation", &orientations, "a cylinder's axis").optional())
        .parameter(positive("diameter", "m", "a cylinder's, inside").optional())
        .parameter(positive("length", "m", "a cylinder's, along its axis").optional())
        .parameter(Parameter::number("floor", "m", floor).optional())
        .output("gas_volume", "m3", "the volume of the gas")
        .output("level", "m", "the elevation of the water surface")
        .output("gas_pressure", "Pa", "the absolute pressure of the gas")
}

struct AirVessel {
    shell: Shell,
    precharge: Option<f64>,
    vent_level: Option<f64>,
    exponent: f64,
    throttle: Throttle,
    admits_air: bool,
    /// The gas in the steady state, above the dipping tube's end, and now, m³.
    steady_volume: f64,
    vent_volume: f64,
    volume: f64,
    /// A point of the gas's law: a volume, m³, and its absolute pressure as a head, m.
    reference: [f64; 2],
    outputs: [f64; 3],
    ran_out: Notice,
}

/// The gas and the water's surface at one volume.
struct Cushion {
    volume: f64,
    level: f64,
    /// The absolute pressure, as a head, m.
    head: f64,
    /// The rise of level and head together for each m³ of water, 1/m².
    stiffness: f64,
}

fn atmosphere(step: &Step) -> f64 {
    step.fluid.head_of(step.fluid.atmospheric_pressure)
}

impl AirVessel {
    fn new(parameters: &Parameters) -> Result<Self> {
        if parameters.has("precharge") && parameters.has("vent_level") {
            let message = "a vessel with a dipping tube holds no `precharge`; keep one";
            return Err(Error::in_parameter("vent_level", message));
        }
        Ok(Self {
            shell: Shell::new(parameters)?,
            precharge: parameters.optional_number("precharge")?,
            vent_level: parameters.optional_number("vent_level")?,
            exponent: parameters.number("exponent")?,
            throttle: Throttle::new(parameters)?,
            admits_air: parameters.flag("admits_air")?,
            steady_volume: 0.0,
            vent_volume: f64::INFINITY,
            volume: 0.0,
            reference: [0.0; 2],
            outputs: [0.0; 3],
            ran_out: Notice::default(),
        })
    }

    /// The absolute head of a precharged or trapped gas that came to `volume` slowly, by Boyle's law.
    fn charged_head(&self, step: &Step, volume: f64) -> f64 {
        match self.precharge {
            Some(gauge) => {
                (step.fluid.head_of(gauge) + atmosphere(step)) * self.shell.total_volume / volume
            }
            None => atmosphere(step) * (self.vent_volume / volume).max(1.0),
        }
    }

    /// The node's head that keeps such a gas at `volume` in the steady state.
    fn balancing_head(&self, step: &Step, volume: f64) -> f64 {
        self.shell.level(step, volume, volume).0 + self.charged_head(step, volume)
            - atmosphere(step)
    }

    /// The head that the vessel sets, if both its precharge and its volume of gas are given.
    fn held_head(&self, step: &Step) -> Result<Option<f64>> {
        let volume = self.precharge.and(self.shell.given_volume(step)?);
        Ok(volume.map(|volume| self.balancing_head(step, volume)))
    }

    fn cushion_at(&self, step: &Step, volume: f64) -> Cushion {
        let (level, rise) = self.shell.level(step, self.steady_volume, volume);
        let head = self.reference[1] * (self.reference[0] / volume).powf(self.exponent);
        // Air comes down a dipping tube as soon as the pressure at its end is below the atmosphere's.
        let cover = self.vent_level.map_or(f64::INFINITY, |vent| (level - vent).max(0.0));
        if head < atmosphere(step) - cover {
            let stiffness = if cover > 0.0 { 0.0 } else { rise };
            return Cushion { volume, level, head: atmosphere(step) - cover, stiffness };
        }
        Cushion { volume, level, head, stiffness: self.exponent * head / volume + rise }
    }

    /// The cushion part way through a step, and the derivative of level and head in the inflow.
    ///
    /// The volume is a geometric mean of the step's first and last, so that no finite pressure
    /// can squeeze the last to nothing.
    fn cushion(&self, step: &Step, inflow: f64) -> (Cushion, f64) {
        let weight = step.time_weight_for(1.0 / self.cushion_at(step, self.volume).stiffness);
        let share = 1.0 - step.time_step * inflow / self.volume;
        let anchor = share.max(LEAST_SHARE);
        let mut cushion = self.cushion_at(step, self.volume * anchor.powf(weight));
        let slope =
            cushion.stiffness * weight * cushion.volume * step.time_step / (anchor * self.volume);
        cushion.head += slope * (anchor - share) * self.volume / step.time_step;
        (cushion, slope)
    }

    /// Finds the gas that the steady `head` leaves, if the case does not give it.
    fn fill(&mut self, step: &Step, head: f64) -> Result<()> {
        let (given, total) = (self.shell.given_volume(step)?, self.shell.total_volume);
        if let Some(level) = self.vent_level {
            self.vent_volume =
                self.shell.gas_above(step, given.unwrap_or(0.0), "vent_level", level)?;
        }
        if given.is_some_and(|volume| volume > self.vent_volume) {
            let message = "the water starts below `vent_level`, where the vessel is open and its level is the \
                           steady head; raise `water_level`, or lower `vent_level`";
            return Err(Error::in_parameter("vent_level", message));
        }
        let excess = |volume| (head - self.balancing_head(step, volume), f64::NAN);
        self.volume = given.unwrap_or_else(|| {
            if excess(total).0 > 0.0 {
                root::between(total, LEAST_SHARE * total, excess)
            } else {
                total
            }
        });
        self.steady_volume = self.volume;
        Ok(())
    }
}

impl Device for AirVessel {
    fn evaluate(&self, step: &Step, flow: Flow) -> Result<Residual> {
        if step.steady {
            let held = self.held_head(step)?.map(|head| Residual::fixed_head(flow, head));
            return Ok(held.unwrap_or_else(|| branch::shut(step, flow)));
        }
        let open = self.throttle.residual(step, flow, |inflow| {
            let (cushion, slope) = self.cushion(step, inflow);
            (cushion.level + cushion.head - atmosphere(step), slope)
        });
        if self.admits_air || self.shell.total_volume.is_infinite() {
            return Ok(open);
        }
        let water = (self.shell.total_volume - self.volume).max(0.0);
        Ok(open.max(Residual::fixed_discharge(step, flow, -water / step.time_step)))
    }

    fn initialise(&mut self, step: &Step, flow: Flow) -> Result<()> {
        if let Some(head) = self.held_head(step)?.filter(|_| flow.discharge.abs() > 1e-6) {
            let message = format!(
                "with a `precharge` and a volume of gas the vessel holds a head of {head:.3} m, which suits \
                 a closed circuit alone: here water would flow through it; drop `gas_volume`, or a \
                 cylinder's `water_level`"
            );
            return Err(Error::in_parameter("precharge", message));
        }
        self.fill(step, flow.head_from)?;
        let level = self.shell.level(step, self.volume, self.volume).0;
        let mut head = atmosphere(step) + flow.head_from - level;
        if step.fluid.pressure_of(head) <= step.fluid.vapour_pressure {
            let message = format!(
                "the steady head, {:.3} m, cannot hold water up at {level:.3} m in the vessel; \
                 lower `water_level`, which is an elevation",
                flow.head_from
            );
            return Err(Error::in_parameter("water_level", message));
        }
        if level < step.elevation_from - 1e-6 {
            step.warn("`water_level` is below the node; it is an elevation, not a depth");
        }
        if self.ran_out.is_first(self.volume == self.shell.total_volume) {
            let key = if self.precharge.is_some() { "precharge" } else { "floor" };
            let message = format!(
                "the vessel starts with no water, since the steady pressure at its floor is only {:.0} kPa; \
                 lower its `{key}`",
                step.fluid.pressure_of(flow.head_from - level) / 1e3
            );
            if self.admits_air {
                return Err(Error::in_parameter(key, message));
            }
            report(step, FindingCode::Drained, &message, "");
            head = self.charged_head(step, self.volume);
        }
        self.reference = [self.volume.min(self.vent_volume), head];
        self.outputs = [self.volume, level, step.fluid.pressure_of(head)];
        Ok(())
    }

    fn commit(&mut self, step: &Step, flow: Flow) -> Result<()> {
        let Cushion { volume, level, head, .. } = self.cushion(step, flow.discharge).0;
        self.outputs = [volume, level, step.fluid.pressure_of(head)];
        self.volume =
            (self.volume - step.time_step * flow.discharge).max(LEAST_SHARE * self.volume);
        if self.volume >= self.vent_volume {
            self.reference = [self.vent_volume, atmosphere(step)];
        } else if self.vent_level.is_some() {
            // The gas keeps what air has come down the tube.
            self.reference = [self.volume, self.cushion_at(step, self.volume).head];
        }
        let total = self.shell.total_volume;
        if self.ran_out.is_first(self.volume > total - 1e-9) {
            let message = if self.admits_air {
                "the air vessel has run out of water, and gas enters the pipe"
            } else {
                "the air vessel has run out of water, and gives no more until the flow turns"
            };
            report(
                step,
                FindingCode::Drained,
                message,
                "raise `total_volume`, or a cylinder's size",
            );
        }
        let start = self.shell.level(step, self.steady_volume, self.steady_volume).0;
        if self
            .ran_out
            .is_first(total.is_infinite() && level < step.elevation_from.min(start) - 1e-6)
        {
            let message = "the water in the air vessel falls below its node, so a real one may \
                           have run out; give its `total_volume`";
            // A level that starts at the node says nothing of the water below it.
            if start > step.elevation_from {
                report(step, FindingCode::Drained, message, "")
            } else {
                step.warn(message)
            }
        }
        Ok(())
    }

    fn outputs(&self, values: &mut [f64]) {
        values[..3].copy_from_slice(&self.outputs);
    }
}
