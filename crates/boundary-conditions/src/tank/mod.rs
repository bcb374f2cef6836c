//! Open tanks that protect a pipe: the surge tank, and the one-way feed tank.

pub(crate) mod feed;
pub(crate) mod surge;

use kinepipe_plugin::{DeviceType, Error, Parameter, Parameters, Result, Step, Table};

use crate::basin::Basin;

/// Adds `area` and `floor` to a type.
fn declare_shape(kind: DeviceType) -> DeviceType {
    let area = "the water surface's area: a number, or a table against elevation";
    let floor = "the elevation at which the tank is empty; the node's if absent";
    kind.parameter(Parameter::curve("area", "m", "m2", area).above(0.0))
        .parameter(Parameter::number("floor", "m", floor).optional())
}

/// A tank's shape as a case gives it, before the node's elevation is known.
struct Shape {
    area: Table,
    floor: Option<f64>,
}

impl Shape {
    fn new(parameters: &Parameters) -> Result<Self> {
        Ok(Self { area: parameters.table("area")?, floor: parameters.optional_number("floor")? })
    }

    /// The basin, if it holds water at the starting `level`.
    fn basin(&self, step: &Step, level: f64) -> Result<Basin> {
        let floor = self.floor.unwrap_or(step.elevation_from);
        if level < floor - 1e-6 {
            let message = format!(
                "the tank would start empty: its level, {level:.3} m, is below its floor at \
                 {floor:.3} m; both are elevations, so lower `floor` or move the tank"
            );
            return Err(Error::in_parameter("floor", message));
        }
        Ok(Basin::new(&self.area, floor))
    }
}
