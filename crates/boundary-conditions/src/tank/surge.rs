//! An open surge tank, with a throttle, a floor and an overflow.

use kinepipe_plugin::{
    Connection, Device, DeviceType, Error, FindingCode, Flow, Parameter, Parameters, Residual,
    Result, Step,
};

use super::{Basin, Shape, declare_shape};
use crate::notice::{Notice, report};
use crate::throttle::Throttle;
use crate::{branch, root};

pub(crate) fn declare() -> DeviceType {
    let help = "An open tank whose level starts at the steady head of its node.";
    let kind = DeviceType::new("surge-tank", help, Connection::OneNode, SurgeTank::new);
    let weir = "the length of the crest; if absent, the level never rises above it";
    let air = "whether the empty tank lets air into the pipe; otherwise it shuts";
    Throttle::declare(declare_shape(kind))
        .parameter(Parameter::number("overflow", "m", "the elevation of the crest").optional())
        .parameter(Parameter::number("weir_length", "m", weir).above(0.0).optional())
        .parameter(Parameter::flag("admits_air", air).default(false))
        .output("level", "m", "the elevation of the water surface")
        .output("spilled_volume", "m3", "the water lost over the crest so far")
        .output("air_volume", "m3", "the air drawn into the pipe")
}

struct SurgeTank {
    shape: Shape,
    throttle: Throttle,
    crest: Option<f64>,
    weir_length: Option<f64>,
    admits_air: bool,
    format: u32,
    basin: Basin,
    /// The water up to the crest, m³.
    capacity: f64,
    /// The water above the floor, m³; below zero, the air in the pipe.
    volume: f64,
    level: f64,
    spilled: f64,
    emptied: Notice,
    overflowed: Notice,
}

/// The tank part way through a step.
struct Surface {
    level: f64,
    /// The level's derivative in the inflow, s/m².
    slope: f64,
    /// The flow over the weir, m³/s.
    spill: f64,
}

impl SurgeTank {
    fn new(parameters: &Parameters) -> Result<Self> {
        let weir_length = parameters.optional_number("weir_length")?;
        if weir_length.is_some() {
            parameters.number("overflow")?;
        }
        Ok(Self {
            shape: Shape::new(parameters)?,
            throttle: Throttle::new(parameters)?,
            crest: parameters.optional_number("overflow")?,
            weir_length,
            admits_air: parameters.flag("admits_air")?,
            format: parameters.format(),
            basin: Basin::default(),
            capacity: f64::INFINITY,
            volume: 0.0,
            level: 0.0,
            spilled: 0.0,
            emptied: Notice::default(),
            overflowed: Notice::default(),
        })
    }

    fn surface(&self, step: &Step, inflow: f64) -> Surface {
        let span = step.time_step * step.time_weight_for(self.shape.area.at(self.level));
        let volume = self.volume + span * inflow;
        let (crest, length) = match (self.crest, self.weir_length) {
            (Some(crest), Some(length)) if volume > self.capacity => (crest, length),
            (Some(crest), None) if volume > self.capacity => {
                return Surface { level: crest, slope: 0.0, spill: 0.0 };
            }
            _ => {
                let (level, rise) = self.basin.level_at(volume);
                return Surface { level, slope: span * rise, spill: 0.0 };
            }
        };
        // Critical flow over a broad crest: Q = L √g (2h/3)^1.5.
        let weir = length * (step.fluid.gravity * 8.0 / 27.0).sqrt();
        let spill = |level: f64| weir * (level - crest).max(0.0).powf(1.5);
        let excess = |level: f64| {
            let spill_slope = 1.5 * weir * (level - crest).max(0.0).sqrt();
            let value = self.basin.volume_at(level) + span * spill(level) - volume;
            (value, self.shape.area.at(level) + span * spill_slope)
        };
        let level = root::between(crest, self.basin.level_at(volume).0.max(crest), excess);
        Surface { level, slope: span / excess(level).1, spill: spill(level) }
    }
}

impl Device for SurgeTank {
    fn evaluate(&self, step: &Step, flow: Flow) -> Result<Residual> {
        if step.steady {
            return Ok(branch::shut(step, flow));
        }
        let open = self.throttle.residual(step, flow, |inflow| {
            let surface = self.surface(step, inflow);
            (surface.level, surface.slope)
        });
        let drained = Residual::fixed_discharge(step, flow, -self.volume / step.time_step);
        Ok(if self.admits_air { open } else { open.max(drained) })
    }

    fn initialise(&mut self, step: &Step, flow: Flow) -> Result<()> {
        self.level = flow.head_from;
        self.basin = self.shape.basin(step, self.level)?;
        self.volume = self.basin.volume_at(self.level).max(0.0);
        if let Some(crest) = self.crest {
            if self.level > crest + 1e-6 {
                let message = format!(
                    "the tank would overflow from the start: the steady head, {:.3} m, is above \
                     the crest at {crest:.3} m; raise `overflow`, which is an elevation",
                    self.level
                );
                return Err(Error::in_parameter("overflow", message));
            }
            self.capacity = self.basin.volume_at(crest);
        }
        Ok(())
    }

    fn commit(&mut self, step: &Step, flow: Flow) -> Result<()> {
        let surface = self.surface(step, flow.discharge);
        let filled = self.volume + step.time_step * flow.discharge;
        let surplus = (filled - self.capacity).max(0.0);
        let spilled =
            self.weir_length.map_or(surplus, |_| surplus.min(step.time_step * surface.spill));
        self.volume = if self.admits_air { filled - spilled } else { (filled - spilled).max(0.0) };
        self.level = surface.level;
        self.spilled += spilled;
        if self.overflowed.is_first(self.spilled > 1e-6) {
            let remedy = "raise `overflow`, or give it more `area` or an `inflow_loss`";
            report(step, FindingCode::Spill, "the surge tank overflows", remedy);
        }
        let message = if self.admits_air {
            "the surge tank is empty, and air enters the pipe"
        } else {
            "the surge tank is empty, and gives no more water until the flow turns"
        };
        if self.emptied.is_first(self.volume < 1e-9 && flow.discharge < -1e-9) {
            report(
                step,
                FindingCode::Drained,
                message,
                "lower its `floor`, or give it more `area`",
            );
        }
        Ok(())
    }

    fn outputs(&self, values: &mut [f64]) {
        values[..3].copy_from_slice(&[self.level, self.spilled, 0.0 - self.volume.min(0.0)]);
    }

    fn air_pocket(&self) -> Option<f64> {
        (self.admits_air && self.format > 1).then_some(0.0 - self.volume.min(0.0))
    }
}
