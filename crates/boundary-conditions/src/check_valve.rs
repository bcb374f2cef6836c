//! A valve that shuts against reverse flow: at once, or late enough to slam.

use kinepipe_plugin::{
    Connection, Device, DeviceType, Error, Flow, Parameter, Parameters, Residual, Result, Step,
    Table,
};

use crate::notice::Notice;
use crate::{branch, loss};

/// A discharge below this is no flow, m³/s.
const TRICKLE: f64 = 1e-9;
/// A valve with no `diameter` and no pipe beside it is taken to be sized for this velocity, m/s.
const USUAL_VELOCITY: f64 = 2.0;

pub(crate) fn declare() -> DeviceType {
    let help = "Passes flow from `from` to `to` only. It is ideal unless told to close late.";
    let time = |name, help| Parameter::number(name, "s", help).at_least(0.0).default(0.0);
    let bore = "the bore in which V is taken";
    let dynamic = "the reverse velocity at which it shuts, against the flow's deceleration";
    DeviceType::new("check-valve", help, Connection::TwoNodes, CheckValve::new)
        .parameter(Parameter::number("diameter", "m", bore).above(0.0).optional())
        .parameter(
            Parameter::number("loss_coefficient", "", "K when open").at_least(0.0).default(0.0),
        )
        .parameter(time("closing_delay", "how long it stays open after the flow turns"))
        .parameter(time("closing_time", "how long it then takes to shut"))
        .parameter(
            Parameter::curve("dynamic_characteristic", "m/s2", "m/s", dynamic)
                .at_least(0.0)
                .optional(),
        )
        .with_parameters(loss::numbers())
        .output("opening", "", "1 open, 0 shut")
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Disc {
    /// On or near its seat, where it acts as an ideal valve, with the water let by since, m³.
    Seated { passed: f64 },
    /// Held open by forward flow.
    Lifted,
    /// Still open, though the flow turned at one time; it starts to close at the other.
    Late { turned_at: f64, closes_at: f64 },
}

struct CheckValve {
    area: f64,
    diameter: Option<f64>,
    loss_coefficient: f64,
    delay: f64,
    closing_time: f64,
    characteristic: Option<Table>,
    disc: Disc,
    last_time: f64,
    last_discharge: f64,
    largest_discharge: f64,
    opening: f64,
    slammed: Notice,
    off_curve: Notice,
}

impl CheckValve {
    fn new(parameters: &Parameters) -> Result<Self> {
        let delay = parameters.number("closing_delay")?;
        let closing_time = parameters.number("closing_time")?;
        let characteristic = characteristic(parameters)?;
        if characteristic.is_some() && delay > 0.0 {
            let message = "`closing_delay` and `dynamic_characteristic` both say when the valve \
                           shuts; keep one";
            return Err(Error::in_parameter("closing_delay", message));
        }
        if closing_time > 0.0 || characteristic.is_some() {
            parameters.number("diameter")?;
        }
        let diameter = parameters.optional_number("diameter")?;
        let has_loss = parameters.number("loss_coefficient")? > 0.0
            || loss::flow_coefficient(parameters)?.is_some();
        let sized = has_loss || diameter.is_some();
        let (area, loss_coefficient) =
            if sized { loss::area_and_coefficient(parameters)? } else { (1.0, 0.0) };
        Ok(Self {
            area,
            diameter,
            loss_coefficient,
            delay,
            closing_time,
            characteristic,
            disc: Disc::Seated { passed: 0.0 },
            last_time: 0.0,
            last_discharge: 0.0,
            largest_discharge: 0.0,
            opening: 0.0,
            slammed: Notice::default(),
            off_curve: Notice::default(),
        })
    }

    /// The share of the bore that is open to reverse flow.
    fn reverse_opening(&self, time: f64) -> f64 {
        match self.disc {
            Disc::Seated { .. } => 0.0,
            Disc::Late { closes_at, .. } if time > closes_at => {
                (1.0 - (time - closes_at) / self.closing_time).max(0.0)
            }
            Disc::Lifted | Disc::Late { .. } => 1.0,
        }
    }

    /// Where the disc is after a step of reverse flow, or of none.
    fn follow_reversal(&mut self, step: &Step, discharge: f64) -> Disc {
        let (turned_at, mut closes_at) = match self.disc {
            Disc::Late { turned_at, closes_at } => (turned_at, closes_at),
            Disc::Lifted if discharge < -TRICKLE => {
                let share =
                    self.last_discharge.max(0.0) / (self.last_discharge.max(0.0) - discharge);
                let turned_at = self.last_time + share * (step.time - self.last_time);
                let delay = if self.characteristic.is_some() { f64::INFINITY } else { self.delay };
                (turned_at, turned_at + delay)
            }
            Disc::Lifted => return Disc::Lifted,
            Disc::Seated { .. } => return Disc::Seated { passed: 0.0 },
        };
        if let Some(curve) = self.characteristic.as_ref().filter(|_| closes_at.is_infinite()) {
            let velocity = -discharge / self.area;
            let deceleration = velocity / (step.time - turned_at);
            if velocity + 0.5 * step.time_step * deceleration >= curve.at(deceleration) {
                closes_at = step.time;
                let last = curve.points()[curve.points().len() - 1][0];
                self.off_curve.when(
                    deceleration > last && !curve.is_constant(),
                    step,
                    "the flow slows faster than `dynamic_characteristic` covers, so the slam is \
                     understated; extend the table",
                );
            }
        }
        if step.time <= closes_at + self.closing_time {
            return Disc::Late { turned_at, closes_at };
        }
        self.slammed.when(step.format == 1, step, "the check valve shuts on reverse flow");
        Disc::Seated { passed: 0.0 }
    }

    /// The water that lifts the disc fully: a length of one bore, m³. Ringing passes less.
    fn lifting_volume(&self, step: &Step) -> f64 {
        let area = self.diameter.map(branch::bore_area).or(step.pipe_area);
        let area = area.unwrap_or(self.largest_discharge / USUAL_VELOCITY);
        area * (area / branch::bore_area(1.0)).sqrt()
    }
}

/// The user's table, led in from the origin: a flow that slows gently finds the valve shut.
fn characteristic(parameters: &Parameters) -> Result<Option<Table>> {
    if !parameters.has("dynamic_characteristic") {
        return Ok(None);
    }
    let table = parameters.table("dynamic_characteristic")?;
    match table.points()[0][0] {
        first if first < 0.0 => Err(Error::in_parameter(
            "dynamic_characteristic",
            "give the decelerations in `dynamic_characteristic` without a minus sign",
        )),
        0.0 => Ok(Some(table)),
        _ => Table::new([&[[0.0, 0.0]], table.points()].concat()).map(Some),
    }
}

impl Device for CheckValve {
    fn evaluate(&self, step: &Step, flow: Flow) -> Result<Residual> {
        let loss = |coefficient| {
            let resistance = branch::resistance(coefficient, self.area, step.fluid.gravity);
            Residual::quadratic_loss(step, flow, resistance)
        };
        let opening = if step.steady { 0.0 } else { self.reverse_opening(step.time) };
        let forward = flow.head_drop() + branch::scale(step) * flow.discharge >= 0.0;
        // The jet past a closing disc loses its speed as in a sudden expansion.
        let jet = if forward { 0.0 } else { (1.0 / opening - 1.0).powi(2) };
        Ok(loss(self.loss_coefficient + jet))
    }

    fn initialise(&mut self, step: &Step, flow: Flow) -> Result<()> {
        self.commit(step, flow)
    }

    fn commit(&mut self, step: &Step, flow: Flow) -> Result<()> {
        let discharge = flow.discharge;
        self.largest_discharge = self.largest_discharge.max(discharge);
        self.disc = match self.disc {
            _ if discharge <= TRICKLE => self.follow_reversal(step, discharge),
            seated if !self.may_slam() => seated,
            Disc::Seated { passed } if !step.steady && passed < self.lifting_volume(step) => {
                Disc::Seated { passed: passed + step.time_step * discharge }
            }
            _ => Disc::Lifted,
        };
        self.opening = if discharge > TRICKLE { 1.0 } else { self.reverse_opening(step.time) };
        (self.last_time, self.last_discharge) = (step.time, discharge);
        Ok(())
    }

    fn outputs(&self, values: &mut [f64]) {
        values[0] = self.opening;
    }

    fn may_slam(&self) -> bool {
        self.delay + self.closing_time > 0.0 || self.characteristic.is_some()
    }

    fn time_scale(&self) -> Option<f64> {
        let points = self.characteristic.iter().flat_map(Table::points);
        let lags = points.map(|[deceleration, velocity]| velocity / deceleration);
        let lags = lags.filter(|&lag| lag > 0.0 && lag.is_finite());
        let lag = lags.reduce(f64::min).unwrap_or(self.delay) + self.closing_time;
        (lag > 0.0).then_some(lag)
    }
}
