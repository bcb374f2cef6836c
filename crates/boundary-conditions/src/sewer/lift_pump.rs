//! A pump in a wet well, known by its discharge alone.

use kinepipe_plugin::{
    Connection, Device, DeviceType, Flow, Input, Parameter, Parameters, Residual, Result, Step,
    Table,
};

use super::law;
use crate::branch;

/// The depth in the well below which the pump snores, and passes less and less, m.
const SNORING: f64 = 0.01;

pub(super) fn declare() -> DeviceType {
    let help = "A pump with no inertia, which never runs backwards nor draws its well below dry.";
    let curve = "discharge against `by`; if absent, it passes all that reaches it";
    let by = "the depth at `from`, or the rise in head";
    let speed = "1 running, 0 stopped: a factor on the discharge";
    let affinity = "whether the lift also goes with the square of `speed`";
    DeviceType::new("lift-pump", help, Connection::TwoNodes, LiftPump::new)
        .parameter(Parameter::curve("curve", "m", "m3/s", curve).at_least(0.0).optional())
        .parameter(Parameter::choice("by", &["depth", "lift"], by).optional())
        .parameter(Parameter::schedule("speed", "", speed).at_least(0.0).default(1.0))
        .parameter(Parameter::flag("affinity", affinity).default(false))
}

struct LiftPump {
    curve: Option<Table>,
    by_lift: bool,
    speed: Input,
    affinity: bool,
}

impl LiftPump {
    fn new(parameters: &Parameters) -> Result<Self> {
        let curve = parameters.has("curve").then(|| parameters.table("curve")).transpose()?;
        let varies = curve.as_ref().is_some_and(|curve| !curve.is_constant());
        Ok(Self {
            curve,
            by_lift: varies && parameters.choice("by")? == "lift",
            speed: parameters.input("speed")?,
            affinity: parameters.flag("affinity")?,
        })
    }
}

impl Device for LiftPump {
    fn evaluate(&self, step: &Step, flow: Flow) -> Result<Residual> {
        let speed = step.value(self.speed);
        if speed <= 0.0 {
            return Ok(branch::shut(step, flow));
        }
        let Some(curve) = &self.curve else {
            return Ok(
                Residual::fixed_head(flow, step.elevation_from + SNORING).one_way(step, flow)
            );
        };
        let squared = if self.affinity { speed * speed } else { 1.0 };
        Ok(law::residual(step, flow, |from, to| {
            let depth = from - step.elevation_from;
            let duty = curve.at(if self.by_lift { (to - from).max(0.0) / squared } else { depth });
            speed * duty * (depth / SNORING).clamp(0.0, 1.0)
        }))
    }
}
