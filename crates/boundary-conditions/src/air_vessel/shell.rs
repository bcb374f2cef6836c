//! A vessel's shell: the level of its water against the volume of its gas.

use std::f64::consts::PI;

use kinepipe_plugin::{Error, Parameters, Result, Step, Table};

use crate::basin::Basin;
use crate::branch;

/// A horizontal cylinder is cut into this many layers.
const LAYERS: u32 = 128;

pub(super) struct Shell {
    /// Infinite if the water never runs out, m³.
    pub(super) total_volume: f64,
    /// The gas in the steady state, if the case fixes it, m³.
    given_volume: Option<f64>,
    given_level: Option<f64>,
    form: Form,
}

enum Form {
    /// Known only by its surface in the steady state. The area is infinite if the level stays put.
    Surface { area: f64 },
    /// Known from its floor up; the basin's levels are depths.
    Whole { basin: Basin, floor: Option<f64> },
}

impl Shell {
    pub(super) fn new(parameters: &Parameters) -> Result<Self> {
        let has = |name| parameters.has(name);
        let refuse = |name, message| Err(Error::in_parameter(name, message));
        let given_volume = parameters.optional_number("gas_volume")?;
        let given_level = parameters.optional_number("water_level")?;
        let both = given_volume.and(given_level).is_some();
        let whole = |area: Table| -> Result<Form> {
            Ok(Form::Whole {
                basin: Basin::new(&area, 0.0),
                floor: parameters.optional_number("floor")?,
            })
        };
        let (total_volume, form) = if has("orientation") || has("diameter") || has("length") {
            if let Some(name) = ["area", "total_volume"].into_iter().find(|name| has(name)) {
                return refuse(
                    name,
                    "a cylinder's `diameter` and `length` give its `area` and `total_volume`; drop this",
                );
            }
            let (diameter, length) = (parameters.number("diameter")?, parameters.number("length")?);
            let area = match parameters.choice("orientation")? {
                "vertical" => branch::bore_area(diameter).into(),
                _ => horizontal_cylinder(diameter, length)?,
            };
            (branch::bore_area(diameter) * length, whole(area)?)
        } else if has("floor") || has("vent_level") && !both {
            (parameters.number("total_volume")?, whole(parameters.number("area")?.into())?)
        } else {
            parameters.number(if has("precharge") { "total_volume" } else { "gas_volume" })?;
            if has("vent_level") {
                parameters.number("area")?;
            }
            let size = |name| parameters.number(name).unwrap_or(f64::INFINITY);
            (size("total_volume"), Form::Surface { area: size("area") })
        };
        if let Form::Whole { .. } = form {
            if both {
                return refuse(
                    "water_level",
                    "in this shell `gas_volume` gives the `water_level`; keep one",
                );
            }
            if !["water_level", "precharge", "vent_level"].into_iter().any(has) {
                parameters.number("gas_volume")?;
            }
        }
        if let Some(volume) = given_volume.filter(|&volume| volume >= total_volume) {
            let message = format!(
                "{volume} m3 of gas leaves no water in a vessel of {total_volume} m3; \
                 lower `gas_volume` or raise `total_volume`"
            );
            return Err(Error::in_parameter("gas_volume", message));
        }
        Ok(Self { total_volume, given_volume, given_level, form })
    }

    /// The gas in the steady state, if the case fixes it by its volume or by the water's level.
    pub(super) fn given_volume(&self, step: &Step) -> Result<Option<f64>> {
        match (&self.form, self.given_level) {
            (Form::Whole { .. }, Some(level)) => {
                self.gas_above(step, 0.0, "water_level", level).map(Some)
            }
            _ => Ok(self.given_volume),
        }
    }

    /// The level under a `volume` of gas, and its rise for each m³ of water.
    ///
    /// `steady` is the volume of the gas in the steady state.
    pub(super) fn level(&self, step: &Step, steady: f64, volume: f64) -> (f64, f64) {
        match &self.form {
            Form::Surface { area } => {
                let level = self.given_level.unwrap_or(step.elevation_from);
                let rise = if volume < self.total_volume { 1.0 / area } else { 0.0 };
                (level + (steady - volume.min(self.total_volume)) / area, rise)
            }
            Form::Whole { basin, floor } => {
                let (depth, rise) = basin.level_at(self.total_volume - volume);
                (floor.unwrap_or(step.elevation_from) + depth, rise)
            }
        }
    }

    /// The volume above the `level` that the parameter `name` gives, which must lie in the shell.
    pub(super) fn gas_above(
        &self,
        step: &Step,
        steady: f64,
        name: &str,
        level: f64,
    ) -> Result<f64> {
        let [bottom, top] = [self.total_volume, 0.0].map(|gas| self.level(step, steady, gas).0);
        if level <= bottom || level >= top {
            let message = format!(
                "`{name}` must lie inside the vessel, between {bottom:.3} m and {top:.3} m; it is an elevation"
            );
            return Err(Error::in_parameter(name, message));
        }
        Ok(match &self.form {
            Form::Surface { area } => (top - level) * area,
            Form::Whole { basin, .. } => self.total_volume - basin.volume_at(level - bottom),
        })
    }
}

/// The area of the surface against depth, in layers that thin towards the floor and the crown.
fn horizontal_cylinder(diameter: f64, length: f64) -> Result<Table> {
    let angle = PI / f64::from(LAYERS);
    // Widening the polygon by this gives it the circle's area.
    let widening = angle / angle.sin();
    let point = |layer| {
        let (sine, cosine) = (angle * f64::from(layer)).sin_cos();
        [0.5 * diameter * (1.0 - cosine), length * diameter * widening * sine.max(1e-3)]
    };
    Table::new((0..=LAYERS).map(point).collect::<Vec<_>>())
}
