//! A centrifugal pump.

mod curve;
mod lag;
mod rotor;
mod suter;

use kinepipe_plugin::{
    Connection, Device, DeviceType, Error, FindingCode, Flow, Fluid, Input, Parameter, Parameters,
    Residual, Result, Step,
};

use crate::branch;
use crate::notice::{Notice, report};
use curve::{Curve, POWER_HEAD_LIMIT};
use lag::Lag;
use rotor::Rotor;

/// A running pump is off duty below this share of its design discharge.
const LEAST_DUTY: f64 = 0.05;
/// It is far beyond a curve of several pairs at this many times the last discharge.
const FAR_BEYOND: f64 = 1.5;
/// The valve of a pump that `isolates` shuts below this speed.
const ISOLATING_SPEED: f64 = 0.2;
/// The velocity head in that valve at the design discharge, as a share of the design head.
const ISOLATING_LOSS: f64 = 0.02;

pub(crate) fn declare() -> DeviceType {
    let help = "A centrifugal pump that lifts water from `from` to `to`.";
    let curve = "head against discharge at rated speed: 1, 3 or more pairs, read as EPANET does";
    let power = "the power given to the water at rated speed, for a pump without a `curve`";
    let time = |name, help| Parameter::event_time(name, help).optional();
    let figure = |name, unit, help| Parameter::number(name, unit, help).above(0.0).optional();
    let suter = |name, help| Parameter::curve(name, "rad", "", help).optional();
    let motor = "the starting motor's torque over the rated torque, against `speed`";
    let isolates = "whether a valve shuts with it, over the last fifth of `speed`";
    let running =
        "whether it runs at first, where a trigger leaves the order of trip and start open";
    DeviceType::new("pump", help, Connection::TwoNodes, Pump::new)
        .parameter(Parameter::curve("curve", "m3/s", "m", curve).optional())
        .parameter(Parameter::number("power", "W", power).above(0.0).optional())
        .parameter(
            Parameter::schedule("speed", "", "the speed over the rated speed; 0 is off")
                .between(0.0, 10.0)
                .default(1.0),
        )
        .parameter(Parameter::flag("check_valve", "whether reverse flow is stopped").default(false))
        .parameter(
            Parameter::flag("closed", "whether it is isolated until it first turns")
                .default_from_format(2, false),
        )
        .parameter(time("trip_at", "when the power fails"))
        .parameter(time("start_at", "when the motor starts, from rest or after the trip"))
        .parameter(figure("inertia", "kg m2", "of pump, motor and flywheel; estimated if absent"))
        .parameter(figure("rated_speed", "rad/s", "the speed of the curve, such as \"1450 rpm\""))
        .parameter(figure("efficiency", "", "the pump's at the rated point").at_most(1.0))
        .parameter(figure(
            "rated_discharge",
            "m3/s",
            "the discharge of best efficiency; the duty point's if absent",
        ))
        .parameter(Parameter::curve("motor_torque", "", "", motor).at_least(0.0).default(1.5))
        .parameter(suter("suter_head", "WH against x = π + atan2(v, α); a radial pump's if absent"))
        .parameter(suter("suter_torque", "WB against x, with `suter_head`"))
        .parameter(Parameter::flag("running", running).optional())
        .parameter(Parameter::flag("isolates", isolates).optional())
        .output("speed", "", "the speed over the rated speed")
        .output("head_gain", "m", "the head at `to` less the head at `from`")
}

struct Pump {
    curve: Curve,
    power: Option<f64>,
    speed: Input,
    check_valve: bool,
    rotor: Option<Rotor>,
    lag: Lag,
    /// Whether it is isolated, and has yet to turn.
    closed: bool,
    isolates: bool,
    /// Whether the case leaves it open to flow while at rest.
    meant_open: bool,
    /// Past this it is far beyond its curve at rated speed, m³/s.
    most_discharge: f64,
    last_discharge: f64,
    last_speed: f64,
    last_gain: f64,
    left_duty: Notice,
    reversed: Notice,
}

impl Pump {
    fn new(parameters: &Parameters) -> Result<Self> {
        // A case may give an imported pump of constant power its real curve.
        let power = parameters.optional_number("power")?.filter(|_| !parameters.has("curve"));
        let curve = match power {
            Some(power) => Curve::constant_power(Fluid::default().head_of(power)),
            None => Curve::from_points(parameters.table("curve")?)?,
        };
        if power.is_some_and(|power| power < 1e-6) {
            return Err(Error::in_parameter("power", "`power` is too small to move water"));
        }
        let check_valve = parameters.flag("check_valve")?;
        let pairs = parameters.table("curve").ok().filter(|table| table.points().len() > 1);
        let last_discharge = pairs.and_then(|table| Some(table.points().last()?[0]));
        Ok(Self {
            lag: lag_of(&curve),
            curve,
            power,
            speed: parameters.input("speed")?,
            check_valve,
            rotor: Rotor::new(parameters)?,
            // A pump of constant power has no curve to say what resistance it is at rest.
            closed: parameters.flag("closed").unwrap_or(check_valve) || power.is_some(),
            isolates: parameters.flag("isolates") == Ok(true),
            meant_open: parameters.flag("closed") == Ok(false),
            most_discharge: FAR_BEYOND * last_discharge.unwrap_or(f64::INFINITY),
            last_discharge: 0.0,
            last_speed: 0.0,
            last_gain: 0.0,
            left_duty: Notice::default(),
            reversed: Notice::default(),
        })
    }

    /// The speed, and its derivative in the discharge.
    fn speed(&self, step: &Step, discharge: f64) -> (f64, f64) {
        let target = step.value(self.speed);
        self.rotor.as_ref().map_or((target, 0.0), |rotor| {
            let motion = rotor.motion(step, target, discharge);
            (motion.speed, motion.per_discharge)
        })
    }

    /// The head and its derivatives in discharge and speed.
    fn head(&self, step: &Step, speed: f64, discharge: f64) -> [f64; 3] {
        if let Some(head) = self.rotor.as_ref().and_then(|rotor| rotor.head(step, speed, discharge))
        {
            return head;
        }
        let (head, slope) = match self.power {
            Some(power) if step.steady => {
                Curve::constant_power(step.fluid.head_of(power)).head(discharge, speed)
            }
            _ => self.curve.head(discharge, speed),
        };
        // Euler's theorem, since the head is homogeneous of degree two.
        [head, slope, if speed > 0.0 { (2.0 * head - discharge * slope) / speed } else { 0.0 }]
    }

    fn lag(&self, step: &Step, discharge: f64) -> (f64, f64) {
        if step.steady {
            return (0.0, 0.0);
        }
        let (speed, last) = (self.last_speed, self.last_discharge);
        let tripped = self.rotor.as_ref().and_then(|rotor| Some((rotor, rotor.suter_point(step)?)));
        match tripped {
            None if step.format == 1 => self.lag.with_a_trace().head(speed, last, discharge),
            None => self.lag.head(speed, last, discharge),
            Some((_, rated)) if step.format == 1 => {
                self.lag.at_every_discharge(rated).head(speed, last, discharge)
            }
            Some((rotor, [rated, rated_head])) => {
                let (head, slope) = rotor.lag.head(speed, last / rated, discharge / rated);
                (head * rated_head, slope * rated_head / rated)
            }
        }
    }

    fn record(&mut self, step: &Step, flow: Flow, speed: f64) {
        (self.last_speed, self.last_gain) = (speed, -flow.head_drop());
        self.last_discharge = flow.discharge;
        self.closed &= speed <= 0.0;
        let duty = speed * self.curve.design_discharge;
        let away = self.power.is_some() && duty > 0.0 && (flow.discharge - duty).abs() > 0.1 * duty;
        if self.left_duty.is_first(away) {
            let event =
                "the pump has only a `power`, and away from its duty point a curve is assumed";
            report(step, FindingCode::Assumed, &format!("{event}; give its `curve`"), "");
        }
        let found_already = step.steady && speed > 0.0 && step.format > 1;
        if self.reversed.is_first(flow.discharge < -1e-3 * self.curve.design_discharge)
            && !found_already
        {
            step.warn("water flows back through the pump, which has no `check_valve`");
        }
    }

    /// What is wrong with the steady `flow` of a pump that runs at `speed`, and the remedy.
    fn off_duty(&self, flow: Flow, speed: f64) -> Option<String> {
        let (discharge, lift) = (flow.discharge, -flow.head_drop());
        let share = discharge / (speed * self.curve.design_discharge);
        let shut_off = self.curve.head(0.0, speed).0;
        Some(if share < -1e-6 {
            format!(
                "water runs backwards through the running pump: it faces {lift:.1} m, and its shut-off \
                 head is {shut_off:.1} m; check its `curve` and `speed`, and the heads on either side"
            )
        } else if share < 1e-6 {
            format!(
                "the running pump passes nothing: it faces {lift:.1} m, which it cannot lift; check its \
                 `curve` and `speed`, the heads on either side, and that its way is open"
            )
        } else if share < LEAST_DUTY {
            format!(
                "the pump passes {discharge:.4} m3/s, {:.2} % of its design discharge; check its lift, and \
                 the unit of the discharges in `curve`: a bare number is in m3/s",
                100.0 * share
            )
        } else if lift < -1e-6 || discharge > speed * self.most_discharge {
            format!(
                "the pump runs far beyond its curve, with {discharge:.4} m3/s at a head of {lift:.1} m; \
                 check its `curve`, and that it does not face the wrong way: it lifts from `from` to `to`"
            )
        } else {
            return None;
        })
    }
}

fn lag_of(curve: &Curve) -> Lag {
    Lag::new(curve.design_discharge, |discharge| curve.head(discharge, 1.0).0)
}

impl Device for Pump {
    fn evaluate(&self, step: &Step, flow: Flow) -> Result<Residual> {
        if self.closed && self.speed(step, 0.0).0 == 0.0 {
            return Ok(branch::shut(step, flow));
        }
        let (speed, speed_slope) = self.speed(step, flow.discharge);
        let [head, per_discharge, per_speed] = self.head(step, speed, flow.discharge);
        let (lag, lag_slope) = self.lag(step, flow.discharge);
        let slope = per_discharge + per_speed * speed_slope - lag_slope;
        let mut open =
            Residual::new(flow.head_drop() + head - lag).with_derivatives(1.0, -1.0, slope);
        if self.isolates && step.value(self.speed) < ISOLATING_SPEED {
            let (contraction, design) =
                (ISOLATING_SPEED / step.value(self.speed), self.curve.design_discharge);
            let loss =
                ISOLATING_LOSS * (contraction - 1.0).powi(2) * self.curve.head(design, 1.0).0;
            let lifted = Flow::new(flow.head_from + head - lag, flow.head_to, flow.discharge);
            open = Residual::quadratic_loss(step, lifted, loss / (design * design));
            let [from, to, discharge] = open.derivatives.unwrap_or_default();
            open = open.with_derivatives(from, to, discharge + from * slope);
        }
        Ok(if self.check_valve { open.one_way(step, flow) } else { open })
    }

    fn initialise(&mut self, step: &Step, flow: Flow) -> Result<()> {
        let speed = self.speed(step, flow.discharge).0;
        if let Some(power) = self.power {
            let (product, lift) = (step.fluid.head_of(power), -flow.head_drop());
            let head = if speed > 0.0 { lift / (speed * speed) } else { lift.max(10.0) };
            self.curve = if (0.01..POWER_HEAD_LIMIT).contains(&head) {
                Curve::through(product / head, head)
            } else {
                Curve::constant_power(product)
            };
            self.lag = lag_of(&self.curve);
        }
        if let Some(rotor) = &mut self.rotor {
            rotor.initialise(step, &self.curve, speed, flow.discharge)?;
        }
        if let Some(message) = (speed > 0.0).then(|| self.off_duty(flow, speed)).flatten() {
            step.report(FindingCode::PumpOffDuty, &message);
        }
        if self.meant_open && self.closed && flow.head_drop() > 1e-3 {
            let message = "the idle pump has only a `power`, so it is taken to pass nothing; give its \
                           `curve` for water to flow through it";
            step.report(FindingCode::Assumed, message);
        }
        self.record(step, flow, speed);
        Ok(())
    }

    fn commit(&mut self, step: &Step, flow: Flow) -> Result<()> {
        // What rounding leaves in a shut pump must not set its rotor turning.
        let shut = self.check_valve && flow.discharge < 1e-9 * self.curve.design_discharge;
        let discharge = if shut { 0.0 } else { flow.discharge };
        let speed = self.speed(step, discharge).0;
        if let Some(rotor) = &mut self.rotor {
            rotor.commit(step, &self.curve, step.value(self.speed), discharge);
        }
        self.record(step, flow, speed);
        Ok(())
    }

    fn outputs(&self, values: &mut [f64]) {
        values[..2].copy_from_slice(&[self.last_speed, self.last_gain]);
    }

    fn nominal_discharge(&self) -> Option<f64> {
        Some(self.curve.design_discharge)
    }

    fn time_scale(&self) -> Option<f64> {
        self.rotor.as_ref().map(Rotor::run_down_time)
    }
}
