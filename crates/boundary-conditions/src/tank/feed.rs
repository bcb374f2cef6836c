//! A one-way tank, which feeds the pipe when the head falls below its level.

use kinepipe_plugin::{
    Connection, Device, DeviceType, Error, FindingCode, Flow, Parameter, Parameters, Residual,
    Result, Step,
};

use super::{Basin, Shape, declare_shape};
use crate::branch;
use crate::notice::{Notice, report};
use crate::throttle::Throttle;

pub(crate) fn declare() -> DeviceType {
    let help = "An open tank behind a check valve: it feeds its node when the head there is lower.";
    let kind = DeviceType::new("feed-tank", help, Connection::OneNode, FeedTank::new);
    let outflow = "k in the loss k Q² of water that leaves";
    let refill = "k in the loss k Q² of a line that refills it to `water_level`; none if absent";
    declare_shape(kind)
        .parameter(Parameter::number("water_level", "m", "the elevation of the surface when full"))
        .parameter(Parameter::number("outflow_loss", "s2/m5", outflow).at_least(0.0).default(0.0))
        .parameter(Parameter::number("refill_loss", "s2/m5", refill).above(0.0).optional())
        .output("level", "m", "the elevation of the water surface")
}

struct FeedTank {
    shape: Shape,
    throttle: Throttle,
    refills: bool,
    basin: Basin,
    full_volume: f64,
    volume: f64,
    level: f64,
    emptied: Notice,
}

impl FeedTank {
    fn new(parameters: &Parameters) -> Result<Self> {
        let refill = parameters.optional_number("refill_loss")?;
        let outflow = parameters.number("outflow_loss")?;
        Ok(Self {
            shape: Shape::new(parameters)?,
            throttle: Throttle { inflow: refill.unwrap_or(outflow), outflow },
            refills: refill.is_some(),
            basin: Basin::default(),
            full_volume: 0.0,
            volume: 0.0,
            level: parameters.number("water_level")?,
            emptied: Notice::default(),
        })
    }

    /// The level part way through the step, and its derivative in the inflow.
    fn surface(&self, step: &Step, inflow: f64) -> (f64, f64) {
        let span = step.time_step * step.time_weight_for(self.shape.area.at(self.level));
        let (level, rise) = self.basin.level_at(self.volume + span * inflow);
        (level, span * rise)
    }
}

impl Device for FeedTank {
    fn evaluate(&self, step: &Step, flow: Flow) -> Result<Residual> {
        if step.steady {
            return Ok(branch::shut(step, flow));
        }
        let room = if self.refills { self.full_volume - self.volume } else { 0.0 };
        let taking = |volume: f64| Residual::fixed_discharge(step, flow, volume / step.time_step);
        let open = self.throttle.residual(step, flow, |inflow| self.surface(step, inflow));
        Ok(open.max(taking(-self.volume)).min(taking(room)))
    }

    fn initialise(&mut self, step: &Step, flow: Flow) -> Result<()> {
        if self.level > flow.head_from + 1e-6 {
            let message = format!(
                "the tank would drain from the start: its level, {:.3} m, is above the steady \
                 head of {:.3} m; lower `water_level`",
                self.level, flow.head_from
            );
            return Err(Error::in_parameter("water_level", message));
        }
        self.basin = self.shape.basin(step, self.level)?;
        self.full_volume = self.basin.volume_at(self.level).max(0.0);
        self.volume = self.full_volume;
        Ok(())
    }

    fn commit(&mut self, step: &Step, flow: Flow) -> Result<()> {
        self.level = self.surface(step, flow.discharge).0;
        self.volume = (self.volume + step.time_step * flow.discharge).clamp(0.0, self.full_volume);
        if self.emptied.is_first(self.volume < 1e-9) {
            let remedy = "give it more `area`, or more depth below `water_level`";
            report(step, FindingCode::Drained, "the feed tank is empty", remedy);
        }
        Ok(())
    }

    fn outputs(&self, values: &mut [f64]) {
        values[0] = self.level;
    }
}
