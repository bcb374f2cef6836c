//! A valve that opens to keep the pressure down.

use kinepipe_plugin::{
    Connection, Device, DeviceType, Error, Flow, Parameter, Parameters, Residual, Result, Step,
};

use crate::notice::Notice;
use crate::{branch, loss};

/// The least head drop from which an opening is worked out, m.
const LEAST_DROP: f64 = 1e-6;

pub(crate) fn declare() -> DeviceType {
    let help = "Opens while the pressure at its node, or at `from`, is above a set point.";
    let time = |name, help| Parameter::number(name, "s", help).at_least(0.0).default(0.0);
    let set = "the gauge pressure at which it starts to open";
    let full = "the gauge pressure that holds a spring fully open; the set point if absent";
    DeviceType::new("relief-valve", help, Connection::Either, ReliefValve::new)
        .parameter(
            Parameter::number("diameter", "m", "the bore in which V is taken")
                .above(0.0)
                .optional(),
        )
        .parameter(
            Parameter::number("loss_coefficient", "", "K when fully open").above(0.0).optional(),
        )
        .parameter(Parameter::number("set_pressure", "Pa", set).above(0.0))
        .parameter(Parameter::number("full_open_pressure", "Pa", full).above(0.0).optional())
        .parameter(time("opening_time", "the least time from shut to fully open"))
        .parameter(time("closing_time", "the least time from fully open to shut"))
        .with_parameters(loss::numbers())
        .output("opening", "", "1 open, 0 shut")
        .output("released_volume", "m3", "the water let out so far")
}

struct ReliefValve {
    area: f64,
    loss_coefficient: f64,
    set_pressure: f64,
    /// The rise above the set point that opens it fully, Pa.
    band: f64,
    opening_time: f64,
    closing_time: f64,
    opening: f64,
    released: f64,
    saturated: Notice,
}

impl ReliefValve {
    fn new(parameters: &Parameters) -> Result<Self> {
        let set_pressure = parameters.number("set_pressure")?;
        let full = parameters.optional_number("full_open_pressure")?.unwrap_or(set_pressure);
        if full < set_pressure {
            let message = "`full_open_pressure` is below `set_pressure`; raise it, or leave it out";
            return Err(Error::in_parameter("full_open_pressure", message));
        }
        let (area, loss_coefficient) = loss::area_and_coefficient(parameters)?;
        Ok(Self {
            area,
            loss_coefficient,
            set_pressure,
            band: full - set_pressure,
            opening_time: parameters.number("opening_time")?,
            closing_time: parameters.number("closing_time")?,
            opening: 0.0,
            released: 0.0,
            saturated: Notice::default(),
        })
    }

    fn resistance(&self, step: &Step) -> f64 {
        branch::resistance(self.loss_coefficient, self.area, step.fluid.gravity)
    }

    /// The head above the set point, m.
    fn excess(&self, step: &Step, flow: Flow) -> f64 {
        flow.head_from - step.elevation_from - step.fluid.head_of(self.set_pressure)
    }

    /// The least and the greatest opening that it can reach in this step.
    fn reach(&self, step: &Step) -> [f64; 2] {
        [
            (self.opening - step.time_step / self.closing_time).max(0.0),
            (self.opening + step.time_step / self.opening_time).min(1.0),
        ]
    }
}

impl Device for ReliefValve {
    fn evaluate(&self, step: &Step, flow: Flow) -> Result<Residual> {
        if step.steady {
            return Ok(branch::shut(step, flow));
        }
        let resistance = self.resistance(step);
        let [least, most] = self
            .reach(step)
            .map(|opening| Residual::quadratic_loss(step, flow, resistance / (opening * opening)));
        // Between those it stands where the spring balances: excess = band · opening.
        let drop = flow.head_drop().max(LEAST_DROP);
        let stiffness = step.fluid.head_of(self.band) * (resistance / drop).sqrt();
        let lift = stiffness * flow.discharge.max(0.0);
        let easing = if drop > LEAST_DROP { 0.5 * lift / drop } else { 0.0 };
        let balanced = Residual::new(self.excess(step, flow) - lift).with_derivatives(
            1.0 + easing,
            -easing,
            if flow.discharge < 0.0 { 0.0 } else { -stiffness },
        );
        Ok(balanced.max(least).min(most).one_way(step, flow))
    }

    fn initialise(&mut self, step: &Step, flow: Flow) -> Result<()> {
        if self.excess(step, flow) > 0.0 {
            let steady = flow.head_from - step.elevation_from;
            let message = format!(
                "the relief valve would be open from the start: its set point, {:.3} m of head, \
                 is below the steady pressure of {steady:.3} m ({:.0} kPa); raise `set_pressure`",
                step.fluid.head_of(self.set_pressure),
                step.fluid.pressure_of(steady) / 1e3
            );
            return Err(Error::in_parameter("set_pressure", message));
        }
        Ok(())
    }

    fn commit(&mut self, step: &Step, flow: Flow) -> Result<()> {
        let [least, most] = self.reach(step);
        let discharge = if flow.discharge > 1e-12 { flow.discharge } else { 0.0 };
        let needed = discharge * (self.resistance(step) / flow.head_drop().max(LEAST_DROP)).sqrt();
        self.opening = needed.clamp(least, most);
        self.released += step.time_step * discharge;
        self.saturated.when(
            self.opening > 1.0 - 1e-6,
            step,
            "the relief valve is fully open, and can hold the pressure down no further",
        );
        Ok(())
    }

    fn outputs(&self, values: &mut [f64]) {
        values[..2].copy_from_slice(&[self.opening, self.released]);
    }

    fn time_scale(&self) -> Option<f64> {
        [self.opening_time, self.closing_time]
            .into_iter()
            .filter(|&time| time > 0.0)
            .reduce(f64::min)
    }
}
