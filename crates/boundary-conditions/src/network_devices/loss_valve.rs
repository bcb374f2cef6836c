//! Valves whose head loss is prescribed: a set drop, or a curve against discharge.

use kinepipe_plugin::{
    Connection, Device, DeviceType, Error, Flow, Input, Parameter, Parameters, Residual, Result,
    Step, Table,
};

use super::trim::{self, Trim};
use crate::branch;

pub(super) fn pressure_breaker() -> DeviceType {
    let help = "Loses a set pressure from `from` to `to`, or its open loss if that is more.";
    let drop = Parameter::schedule("pressure_drop", "Pa", "the pressure that it takes away");
    let valve = DeviceType::new("pressure-breaker-valve", help, Connection::TwoNodes, Breaker::new);
    trim::declare_with_setting(valve.parameter(drop.at_least(0.0)))
}

pub(super) fn general_purpose() -> DeviceType {
    let help = "Loses the head that its curve gives, in either direction.";
    let curve = "head loss against discharge, carried on straight beyond its ends";
    let valve = DeviceType::new("general-purpose-valve", help, Connection::TwoNodes, Curved::new);
    trim::declare(valve.parameter(Parameter::curve("curve", "m3/s", "m", curve).at_least(0.0)))
}

/// The trim in series with a `loss` that rises by `slope` with the discharge.
fn in_series(trim: &Trim, step: &Step, flow: Flow, (loss, slope): (f64, f64)) -> Residual {
    let rest = Flow::new(flow.head_from - loss, flow.head_to, flow.discharge);
    let residual = trim.residual(step, rest, 1.0);
    let [from, to, discharge] = residual.derivatives.unwrap_or_default();
    residual.with_derivatives(from, to, discharge - from * slope)
}

/// A valve that stays shut for head drops between those that open it either way.
fn with_dead_band(step: &Step, flow: Flow, forward: Residual, backward: Residual) -> Residual {
    forward.max(backward.min(branch::shut(step, flow)))
}

struct Breaker {
    drop: Input,
    active: bool,
    /// The whole valve when it is open, and the closure alone, which adds to the set drop.
    open: Trim,
    closure: Trim,
    /// Whether the drop is kept in reverse flow, where it drives the water as a pump would.
    drives: bool,
    closing_time: Option<f64>,
}

impl Breaker {
    fn new(parameters: &Parameters) -> Result<Self> {
        Ok(Self {
            drop: parameters.input("pressure_drop")?,
            active: parameters.flag("active")?,
            open: Trim::with_open_loss(parameters)?,
            closure: Trim::new(parameters, 0.0)?,
            drives: true,
            closing_time: None,
        })
    }

    fn drop(&self, step: &Step) -> f64 {
        if self.active { step.fluid.head_of(step.value(self.drop)) } else { 0.0 }
    }
}

impl Device for Breaker {
    fn evaluate(&self, step: &Step, flow: Flow) -> Result<Residual> {
        let (open, drop) = (self.open.residual(step, flow, 1.0), self.drop(step));
        if drop == 0.0 {
            return Ok(open);
        }
        let forward = in_series(&self.closure, step, flow, (drop, 0.0)).min(open);
        Ok(if self.drives { forward } else { with_dead_band(step, flow, forward, open) })
    }

    fn time_scale(&self) -> Option<f64> {
        self.closing_time
    }

    fn initialise(&mut self, step: &Step, flow: Flow) -> Result<()> {
        self.closing_time = self.open.closing_time(step, flow, 1.0);
        self.drives = flow.discharge < -1e-9 && self.drop(step) > 0.0;
        if self.drives {
            step.warn(
                "the valve starts in reverse flow and keeps its drop, as in EPANET, so it adds \
                 head as a pump would; check which way it faces",
            );
        }
        Ok(())
    }
}

struct Curved {
    /// At least two points.
    curve: Table,
    closure: Trim,
    closing_time: Option<f64>,
}

impl Curved {
    fn new(parameters: &Parameters) -> Result<Self> {
        let mut points = parameters.table("curve")?.points().to_vec();
        if points.len() == 1 {
            points.insert(0, [0.0, 0.0]);
        }
        if points[0][0] < 0.0 || points.windows(2).any(|pair| pair[0][0] >= pair[1][0]) {
            let message = "`curve` takes [discharge, head loss] pairs whose discharges rise from 0 \
                           or more, such as [[0, 0], [0.05, 2]]";
            return Err(Error::in_parameter("curve", message));
        }
        Ok(Self {
            curve: Table::new(points)?,
            closing_time: None,
            closure: Trim::new(parameters, 0.0)?,
        })
    }

    /// The loss and its slope at a discharge of zero or more. The loss is never a gain.
    fn loss(&self, discharge: f64) -> (f64, f64) {
        let points = self.curve.points();
        let anchor = discharge.clamp(points[0][0], points[points.len() - 2][0]);
        let slope = self.curve.slope(anchor);
        let loss = self.curve.at(anchor) + slope * (discharge - anchor);
        if loss < 0.0 { (0.0, 0.0) } else { (loss, slope) }
    }
}

impl Device for Curved {
    fn evaluate(&self, step: &Step, flow: Flow) -> Result<Residual> {
        let (cracking, _) = self.loss(0.0);
        let (loss, slope) = self.loss(flow.discharge.abs());
        let beyond = (loss - cracking) * flow.discharge.signum();
        let towards =
            |sign: f64| in_series(&self.closure, step, flow, (sign * cracking + beyond, slope));
        if cracking == 0.0 {
            return Ok(towards(0.0));
        }
        Ok(with_dead_band(step, flow, towards(1.0), towards(-1.0)))
    }

    fn initialise(&mut self, step: &Step, flow: Flow) -> Result<()> {
        self.closing_time = self.closure.closing_time(step, flow, 1.0);
        Ok(())
    }

    fn time_scale(&self) -> Option<f64> {
        self.closing_time
    }
}
