//! The open end of a pipe: free, or drowned by a tailwater.
//!
//! When water draws back from a free end, air follows it. As at an air valve, the device's
//! discharge is then the rate at which water takes the pocket's place.

use kinepipe_plugin::{
    Connection, Device, DeviceType, Error, Flow, Input, Parameter, Parameters, Residual, Result,
    Step,
};

use crate::branch;

pub(crate) fn declare() -> DeviceType {
    let help =
        "An open end: atmospheric, or drowned by a tailwater. The leaving velocity head is lost.";
    let level = "the elevation of the tailwater, which drowns the end while it is above the node";
    let flap = "whether a flap keeps tailwater and air out";
    let bore = "the bore that the water leaves; the pipe's if absent";
    DeviceType::new("outfall", help, Connection::OneNode, Outfall::new)
        .parameter(Parameter::schedule("level", "m", level).optional())
        .parameter(Parameter::flag("flap", flap).default(false))
        .parameter(Parameter::number("diameter", "m", bore).above(0.0).optional())
        .output("outflow", "m3/s", "the water that leaves; negative is tailwater that enters")
        .output("air_volume", "m3", "the air drawn into the pipe")
        .replaceable()
}

struct Outfall {
    level: Option<Input>,
    flap: bool,
    area: Option<f64>,
    format: u32,
    air: f64,
    outputs: [f64; 2],
}

impl Outfall {
    fn new(parameters: &Parameters) -> Result<Self> {
        Ok(Self {
            level: parameters.has("level").then(|| parameters.input("level")).transpose()?,
            flap: parameters.flag("flap")?,
            area: parameters.optional_number("diameter")?.map(branch::bore_area),
            format: parameters.format(),
            air: 0.0,
            outputs: [0.0; 2],
        })
    }

    /// The tailwater's level, if it covers the end.
    fn tailwater(&self, step: &Step) -> Option<f64> {
        self.level.map(|level| step.value(level)).filter(|&level| level >= step.elevation_from)
    }
}

impl Device for Outfall {
    fn evaluate(&self, step: &Step, flow: Flow) -> Result<Residual> {
        let message = "no pipe ends at the outfall, so it needs a `diameter`";
        let area =
            self.area.or(step.pipe_area).ok_or_else(|| Error::in_parameter("diameter", message))?;
        let outside = self.tailwater(step).unwrap_or(step.elevation_from);
        let flow = Flow::new(flow.head_from, outside, flow.discharge);
        let leaves = flow.head_drop() + branch::scale(step) * flow.discharge > 0.0;
        let resistance = branch::resistance(f64::from(leaves), area, step.fluid.gravity);
        let open = Residual::quadratic_loss(step, flow, resistance);
        Ok(if self.flap { open.one_way(step, flow) } else { open })
    }

    fn initialise(&mut self, step: &Step, flow: Flow) -> Result<()> {
        if flow.discharge < -1e-6 && self.tailwater(step).is_none() {
            return Err(Error::new(format!(
                "the pipe would drain back from this open end from the start, since nothing holds its \
                 water up at {:.3} m; check the elevations, or give the pump a `check_valve`",
                step.elevation_from
            )));
        }
        self.outputs[0] = flow.discharge;
        Ok(())
    }

    fn commit(&mut self, step: &Step, flow: Flow) -> Result<()> {
        let (before, leaving) = (self.air, step.time_step * flow.discharge);
        let drawn_from_tailwater = leaving < 0.0 && self.tailwater(step).is_some();
        if !drawn_from_tailwater && !self.flap {
            self.air = (before - leaving).max(0.0);
        }
        let outflow =
            if self.air > before { 0.0 } else { (leaving + self.air - before) / step.time_step };
        self.outputs = [outflow, 0.5 * (before + self.air)];
        Ok(())
    }

    fn outputs(&self, values: &mut [f64]) {
        values[..2].copy_from_slice(&self.outputs);
    }

    fn air_pocket(&self) -> Option<f64> {
        (!self.flap && self.format > 1).then_some(self.air)
    }
}
