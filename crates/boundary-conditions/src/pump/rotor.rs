//! The rotor of a pump that trips or starts: I dω/dt = the motor's torque − the water's.

use std::f64::consts::TAU;

use kinepipe_plugin::{Error, FindingCode, Input, Parameters, Result, Step, Table};

use super::curve::Curve;
use super::lag::Lag;
use super::suter::Suter;
use crate::notice::{Notice, report};
use crate::root;

const ASSUMED_RPM: f64 = 1450.0;
/// EPANET's default.
const ASSUMED_EFFICIENCY: f64 = 0.75;

/// The inertia of a pump and its motor by Thorley's correlations, kg m², from the shaft power in W.
fn thorley_inertia(power: f64, rpm: f64) -> f64 {
    let kilowatts = power / 1e3;
    1.5e7 * (kilowatts / rpm.powi(3)).powf(0.9556) + 118.0 * (kilowatts / rpm).powf(1.48)
}

/// Whether the pump is at rest until `start_at`. A fixed time is taken to come before a trigger.
fn starts_off(parameters: &Parameters) -> Result<bool> {
    let refuse = |key, message| Err(Error::in_parameter(key, message));
    let [trip, start] = ["trip_at", "start_at"].map(|key| parameters.number(key).ok());
    let usual = match (trip, start) {
        _ if !parameters.has("start_at") => false,
        _ if !parameters.has("trip_at") => true,
        (Some(trip), Some(start)) if trip == start => {
            return refuse(
                "start_at",
                "the pump starts and trips at the same time; move or drop one",
            );
        }
        (Some(trip), Some(start)) => start < trip,
        _ => return Ok(parameters.flag("running").map_or(start.is_some(), |running| !running)),
    };
    if parameters.flag("running") == Ok(usual) {
        return refuse("running", "`trip_at` and `start_at` say otherwise; drop `running`");
    }
    Ok(usual)
}

/// What turns the rotor.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Drive {
    /// Nothing: it is at rest.
    Off,
    /// The motor holds it to the `speed` schedule.
    Held,
    /// The motor has been bringing it up to speed since this time.
    Starting(f64),
    /// Only the water has acted on it since this time.
    Coasting(f64),
}

/// The rotor's speed in a step, over the rated speed.
#[derive(Debug, Clone, Copy)]
pub(super) struct Motion {
    pub(super) speed: f64,
    /// The speed's derivative in the discharge, s/m³.
    pub(super) per_discharge: f64,
    /// The speed at the end of the step.
    end: f64,
}

pub(super) struct Rotor {
    trip_at: Option<Input>,
    start_at: Option<Input>,
    /// Whether it waits at rest for its start.
    starts_off: bool,
    motor_torque: Table,
    inertia: Option<f64>,
    rated_speed: Option<f64>,
    efficiency: Option<f64>,
    best_discharge: Option<f64>,
    head: Suter,
    torque: Suter,
    /// That of the Suter curve of head, in shares of the rated point.
    pub(super) lag: Lag,
    /// The discharge and head to which the Suter curves are scaled.
    rated: [f64; 2],
    /// I ω² η / ρg at rated speed, m⁴: over the rated discharge and head, it is the run-down time.
    stored_energy: f64,
    /// The speed at `clock`, or at the trip or start if that is later.
    speed: f64,
    clock: f64,
    last_discharge: f64,
    up_to_speed: bool,
    stalled: Notice,
    reversed: Notice,
}

impl Rotor {
    /// The rotor, if the pump trips or starts.
    pub(super) fn new(parameters: &Parameters) -> Result<Option<Self>> {
        let [trip_at, start_at] = ["trip_at", "start_at"].map(|key| parameters.input(key).ok());
        if trip_at.or(start_at).is_none() {
            return Ok(None);
        }
        let starts_off = starts_off(parameters)?;
        let never_turns = parameters.table("speed")?.points().iter().all(|point| point[1] == 0.0);
        if start_at.is_some() && never_turns {
            let message = "the pump has no speed to start up to; set `speed = 1`, and it stays \
                           off until `start_at`";
            return Err(Error::in_parameter("start_at", message));
        }
        if never_turns && parameters.format() > 1 {
            return Ok(None);
        }
        let inertia = parameters.optional_number("inertia")?;
        if inertia.is_some() {
            // The stored energy goes with the speed's square, so that is not to be guessed.
            parameters.number("rated_speed")?;
        }
        let [head, torque] = Suter::pair(parameters)?;
        Ok(Some(Self {
            trip_at,
            start_at,
            starts_off,
            motor_torque: parameters.table("motor_torque")?,
            inertia,
            rated_speed: parameters.optional_number("rated_speed")?,
            efficiency: parameters.optional_number("efficiency")?,
            best_discharge: parameters.optional_number("rated_discharge")?,
            lag: Lag::new(1.0, |discharge| head.at(1.0, discharge).value),
            head,
            torque,
            rated: [1.0; 2],
            stored_energy: 0.0,
            speed: 0.0,
            clock: 0.0,
            last_discharge: 0.0,
            up_to_speed: false,
            stalled: Notice::default(),
            reversed: Notice::default(),
        }))
    }

    /// Sizes the rotor for the steady `discharge`, and says what had to be estimated.
    pub(super) fn initialise(
        &mut self,
        step: &Step,
        curve: &Curve,
        speed: f64,
        discharge: f64,
    ) -> Result<()> {
        let best = self.best_discharge.unwrap_or(curve.design_discharge);
        if curve.head(best, 1.0).0 <= 0.0 {
            let message = format!(
                "the pump's curve gives no head at its rated discharge of {best} m3/s; \
                 give a lower `rated_discharge`"
            );
            return Err(Error::in_parameter("rated_discharge", message));
        }
        (self.speed, self.last_discharge) = (speed, discharge);
        self.rate(curve, if speed > 0.0 { discharge / speed } else { best });
        let efficiency = self.efficiency.unwrap_or(ASSUMED_EFFICIENCY);
        let rpm = self.rated_speed.map_or(ASSUMED_RPM, |speed| speed * 60.0 / TAU);
        let power = step.fluid.pressure_of(self.rated[1]) * self.rated[0] / efficiency;
        let inertia = self.inertia.unwrap_or_else(|| thorley_inertia(power, rpm));
        self.stored_energy = step.fluid.head_of(inertia * (rpm * TAU / 60.0).powi(2) * efficiency);

        let estimates = [
            (self.inertia, format!("`inertia` as {inertia:.3} kg m2 (Thorley's correlation)")),
            (self.rated_speed, format!("`rated_speed` as {rpm} rpm")),
            (self.efficiency, format!("`efficiency` as {efficiency}")),
        ];
        let estimates: Vec<_> = estimates
            .into_iter()
            .filter(|(given, _)| given.is_none())
            .map(|(_, text)| text)
            .collect();
        if !estimates.is_empty() {
            let message = format!("estimated {}; give the maker's figures", estimates.join(", "));
            report(step, FindingCode::Assumed, &message, "");
        }
        Ok(())
    }

    /// Scales the Suter curves to pass through the curve's point at `duty`.
    ///
    /// The duty point itself is the rated one, unless the user names another, or it lies so near
    /// shut-off or run-out that the torque would vanish. Then the rated point moves smoothly back
    /// to the design one.
    fn rate(&mut self, curve: &Curve, duty: f64) {
        let design = self.best_discharge.unwrap_or(curve.design_discharge);
        let (head, design_head) = (curve.head(duty, 1.0).0, curve.head(design, 1.0).0);
        let (discharge, rated_head) = match self.best_discharge {
            Some(_) => (design, design_head),
            None => ((design - duty).min(design), (design_head - head).min(design_head)),
        };
        self.rated = if duty <= discharge && head > 0.0 {
            [discharge, head / self.head.at(1.0, duty / discharge).value]
        } else {
            let rated_head = rated_head.max(head);
            let share = root::between(0.0, 1e3, |share| {
                let reading = self.head.at(1.0, share);
                (head / rated_head - reading.value, -reading.per_discharge)
            });
            [duty / share, rated_head]
        };
    }

    /// The time in which the rated torque would stop the rotor from its rated speed, s.
    pub(super) fn run_down_time(&self) -> f64 {
        self.stored_energy / (self.rated[0] * self.rated[1])
    }

    fn drive(&self, step: &Step) -> Drive {
        let [trip, start] = [self.trip_at, self.start_at].map(|event| step.event(event?));
        match (trip, start) {
            (_, None) if self.starts_off => Drive::Off,
            (_, Some(start)) if trip.is_none_or(|trip| start > trip) => {
                if self.up_to_speed {
                    Drive::Held
                } else {
                    Drive::Starting(start)
                }
            }
            (Some(trip), _) => Drive::Coasting(trip),
            (None, _) => Drive::Held,
        }
    }

    fn has_tripped(&self, step: &Step) -> bool {
        self.trip_at.and_then(|trip| step.event(trip)).is_some() && self.drive(step) != Drive::Off
    }

    /// The rated discharge and head, once the power has failed and the Suter curves give the head.
    pub(super) fn suter_point(&self, step: &Step) -> Option<[f64; 2]> {
        self.has_tripped(step).then_some(self.rated)
    }

    /// The head and its derivatives in discharge and speed, once the power has failed.
    pub(super) fn head(&self, step: &Step, speed: f64, discharge: f64) -> Option<[f64; 3]> {
        self.suter_point(step).map(|[rated_discharge, rated_head]| {
            let reading = self.head.at(speed, discharge / rated_discharge);
            [reading.value, reading.per_discharge / rated_discharge, reading.per_speed]
                .map(|share| share * rated_head)
        })
    }

    /// The motion in this step if `discharge` flows; `target` is the schedule's speed.
    pub(super) fn motion(&self, step: &Step, target: f64, discharge: f64) -> Motion {
        let held = |speed| Motion { speed, per_discharge: 0.0, end: speed };
        match self.drive(step) {
            Drive::Off => held(0.0),
            Drive::Held => held(target),
            Drive::Coasting(since) => self.advance(step, since, discharge, |_| (0.0, 0.0)),
            Drive::Starting(since) => {
                let motor = |speed| (self.motor_torque.at(speed), self.motor_torque.slope(speed));
                // The head curve knows no reverse rotation; the Suter curves, after a trip, do.
                let least = if self.has_tripped(step) { f64::NEG_INFINITY } else { 0.0 };
                // Less reverse flow frees the motor, so the trial flow could make the head rise.
                match self.advance(step, since, self.last_discharge, motor) {
                    motion if motion.speed >= target => held(target),
                    motion if motion.speed <= least => held(least),
                    motion => Motion { per_discharge: 0.0, ..motion },
                }
            }
        }
    }

    /// One implicit step of the rotor's equation, from `since` if that is later than the clock.
    fn advance(
        &self,
        step: &Step,
        since: f64,
        discharge: f64,
        motor: impl Fn(f64) -> (f64, f64),
    ) -> Motion {
        let (time, share) = (self.run_down_time(), discharge / self.rated[0]);
        let whole = step.time + 0.5 * step.time_step - self.clock.max(since);
        // A rotor that can stop within a step would ring under the midpoint rule.
        let weight = step.time_weight.max(1.0 - 0.5 * time / step.time_step);
        let span = (whole - (1.0 - weight) * step.time_step).max(1e-9 * step.time_step) / time;
        let excess = |speed: f64| {
            let (water, (motor, motor_slope)) = (self.torque.at(speed, share), motor(speed));
            let value = speed - self.speed + span * (water.value - motor);
            (value, 1.0 + span * (water.per_speed - motor_slope))
        };
        // Far enough out the water brakes the rotor, so doubling finds a bound.
        let first = excess(self.speed).0;
        let mut reach = -first.clamp(-1.0, 1.0);
        while excess(self.speed + reach).0 * first > 0.0 && reach.abs() < 1e100 {
            reach *= 2.0;
        }
        let speed = root::between(self.speed, self.speed + reach, excess);
        let pull = -span * self.torque.at(speed, share).per_discharge / self.rated[0];
        Motion {
            speed,
            per_discharge: pull / excess(speed).1.max(1e-3),
            end: self.speed + (speed - self.speed) * whole / (span * time),
        }
    }

    /// Accepts a step.
    pub(super) fn commit(&mut self, step: &Step, curve: &Curve, target: f64, discharge: f64) {
        let motion = self.motion(step, target, discharge);
        if let Drive::Starting(_) = self.drive(step) {
            self.up_to_speed = motion.end >= target && target > 0.0;
            self.stalled.when(
                !self.up_to_speed && target > 0.0 && motion.end <= self.speed + 1e-9,
                step,
                "the water's torque matches the motor's below full speed; check `motor_torque`",
            );
        }
        self.reversed.when(motion.speed < -1e-3, step, "the pump turns backwards");
        (self.speed, self.last_discharge) = (motion.end, discharge);
        if matches!(self.drive(step), Drive::Starting(_) | Drive::Coasting(_)) {
            self.clock = step.time + 0.5 * step.time_step;
        }
        self.up_to_speed &= !matches!(self.drive(step), Drive::Coasting(_));
        // A trigger gives no notice.
        let soon = step.time..step.time + 2.0 * step.time_step;
        let trip = self.trip_at.map(|trip| step.value(trip));
        let trips_next = trip.is_some_and(|trip| soon.contains(&trip) || trip == f64::INFINITY);
        if trips_next && motion.speed > 0.0 {
            self.rate(curve, discharge / motion.speed);
        }
    }
}
