//! The part of a network valve that throttles: its loss against its relative flow area τ.

use kinepipe_plugin::{
    DeviceType, Flow, Input, Parameter, Parameters, Residual, Result, Step, Table,
};

use crate::{branch, loss, stroke};

/// Declares the parameters that every network valve has.
pub(super) fn declare(valve: DeviceType) -> DeviceType {
    let opening = "scales its flow area: 1 leaves it as it is, 0 shuts it";
    valve
        .parameter(Parameter::number("diameter", "m", "the bore in which V is taken").above(0.0))
        .parameter(Parameter::schedule("opening", "", opening).between(0.0, 1.0).default(1.0))
}

/// Declares those, and the parameters of a valve with a setting.
pub(super) fn declare_with_setting(valve: DeviceType) -> DeviceType {
    let active = "whether it works to its setting; if not, it is a plain open valve";
    declare(valve)
        .parameter(
            Parameter::number("loss_coefficient", "", "K when fully open")
                .at_least(0.0)
                .default(0.0),
        )
        .parameter(Parameter::flag("active", active).default(true))
        .with_parameters(loss::numbers())
}

/// Loses K/τ² velocity heads, and no less than the jet's sudden expansion does, (1/τ − 1)².
///
/// So a valve with no loss when open still closes gradually.
pub(super) struct Trim {
    area: f64,
    open_loss: f64,
    opening: Input,
    schedule: Table,
}

impl Trim {
    pub fn new(parameters: &Parameters, open_loss: f64) -> Result<Self> {
        let area = branch::bore_area(parameters.number("diameter")?);
        Ok(Self {
            area,
            open_loss,
            opening: parameters.input("opening")?,
            schedule: parameters.table("opening")?,
        })
    }

    /// That of a valve with a setting, whose loss when open is given as K, Kv or Cv.
    pub fn with_open_loss(parameters: &Parameters) -> Result<Self> {
        Self::new(parameters, loss::area_and_coefficient(parameters)?.1)
    }

    /// The scheduled opening.
    pub fn opening(&self, step: &Step) -> f64 {
        step.value(self.opening)
    }

    /// The valve's law with its own mechanism at `position`, from 0 to 1.
    pub fn residual(&self, step: &Step, flow: Flow, position: f64) -> Residual {
        Residual::quadratic_loss(step, flow, self.resistance(step, position * self.opening(step)))
    }

    fn resistance(&self, step: &Step, flow_area: f64) -> f64 {
        let contraction = 1.0 / flow_area.max(1e-30);
        let loss = (self.open_loss * contraction * contraction).max((contraction - 1.0).powi(2));
        branch::resistance(loss, self.area, step.fluid.gravity)
    }

    /// How long its scheduled closure takes to stop a steady `flow`, if that is less than it looks.
    pub fn closing_time(&self, step: &Step, flow: Flow, position: f64) -> Option<f64> {
        let resistance = |opening| self.resistance(step, position * opening);
        stroke::effective_time(&self.schedule, step, flow, resistance)
    }

    /// The position that gives a forward `flow` its head drop.
    pub fn position_for(&self, step: &Step, flow: Flow) -> f64 {
        let velocity = flow.discharge / self.area;
        let root = (2.0 * step.fluid.gravity * flow.head_drop().max(0.0)).sqrt() / velocity;
        // With no open loss the quotient is infinite or NaN, and `min` takes the other.
        let contraction = (1.0 + root).min(root / self.open_loss.sqrt());
        1.0 / (contraction * self.opening(step))
    }
}
