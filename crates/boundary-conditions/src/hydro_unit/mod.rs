//! A Francis or Pelton turbine with its generator: I ω dω/dt = power − load.

mod characteristic;
mod rating;

use characteristic::Characteristic;
use kinepipe_plugin::{
    Connection, Device, DeviceType, Error, FindingCode, Flow, Input, Parameter, Parameters,
    Residual, Result, Step,
};
use rating::Rating;

use crate::branch;
use crate::notice::Notice;

/// A load draws its power down to this share of the rated speed, and falls away below.
const STALL: f64 = 0.3;
const NO_LOAD_OPENING: f64 = 0.08;
const TABLES: [&str; 5] = ["runner_diameter", "openings", "n11", "Q11", "T11"];

pub(crate) fn declare() -> DeviceType {
    let help = "A Francis or Pelton turbine with its generator. At a node it discharges to the atmosphere.";
    let rated = |name, unit, help| Parameter::number(name, unit, help).above(0.0);
    let figure = |name, unit, help| rated(name, unit, help).optional();
    let schedule = |name, help| Parameter::schedule(name, "", help).between(0.0, 2.0);
    let list = |name, help| Parameter::list(name, "", help).optional();
    let no_load = "the opening that just keeps the rated speed; 0.08 if absent";
    let lowest = "the lowest gauge pressure head allowed under the runner";
    DeviceType::new("hydro-unit", help, Connection::Either, Unit::new)
        .with_parameters([
            rated("rated_head", "m", "the net head at the rated point"),
            rated("rated_discharge", "m3/s", "the discharge there, at an opening of 1"),
            figure("rated_power", "W", "the shaft power there"),
            figure("rated_speed", "rad/s", "the synchronous speed, such as \"500 rpm\""),
            figure("inertia", "kg m2", "of runner, shaft and generator; a quarter of GD²"),
            schedule("opening", "of the guide vanes or needles: 1 rated, 0 shut").default(1.0),
            Parameter::event_time("trip_at", "when the unit loses the grid or its load").optional(),
            schedule("load", "the power that an islanded unit feeds, over the rated power")
                .optional(),
            Parameter::choice(
                "runner",
                &["francis", "pelton"],
                "its kind; told from the specific speed if absent",
            )
            .optional(),
            figure("runaway_speed", "", "over the rated speed, at the rated head and opening")
                .above(1.0)
                .at_most(5.0),
            figure("runaway_discharge", "", "over the rated discharge, at that speed"),
            Parameter::number("no_load_opening", "", no_load).between(0.0, 0.5).optional(),
            schedule("deflector", "the share of a Pelton's jet that reaches the runner")
                .at_most(1.0)
                .optional(),
            figure("runner_diameter", "m", "the D of the unit tables"),
            list("openings", "the openings of the unit tables").between(0.0, 2.0),
            list("n11", "n D/√H in rpm: one list, or one for each opening").at_least(0.0),
            list("Q11", "Q/(D²√H) in m3/s: a list for each opening"),
            list("T11", "T/(D³H) in N m: a list for each opening"),
            figure("max_speed", "", "the highest speed allowed, over the rated speed")
                .above(1.0)
                .at_most(5.0),
            figure("draft_tube_diameter", "m", "the bore under the runner; the pipe's if absent"),
            Parameter::number("lowest_draft_tube_pressure", "m", lowest).optional(),
        ])
        .output("speed", "", "the speed over the rated speed")
        .output("power", "W", "the power at the shaft")
        .output("opening", "", "1 rated, 0 shut")
        .output("draft_tube_pressure", "m", "the gauge pressure head under the runner")
        .upper_limit("speed", "max_speed")
        .lower_limit("draft_tube_pressure", "lowest_draft_tube_pressure")
        .replaceable()
}

struct Unit {
    rating: Rating,
    characteristic: Characteristic,
    has_tables: bool,
    opening: Input,
    trip_at: Option<Input>,
    load: Option<Input>,
    deflector: Option<Input>,
    draft_tube_area: Option<f64>,
    limits_draft_tube: bool,
    /// When the unit lost its load.
    tripped: Option<f64>,
    /// Over the rated speed at the end of the last step, and its rate of change in that step.
    speed: f64,
    acceleration: f64,
    outputs: [f64; 4],
    stalled: Notice,
    beyond_tables: Notice,
}

impl Unit {
    fn new(parameters: &Parameters) -> Result<Self> {
        let has_tables = TABLES.iter().any(|key| parameters.has(key));
        let mut replaced = ["runaway_speed", "runaway_discharge", "no_load_opening"].into_iter();
        if let Some(key) = replaced.find(|key| has_tables && parameters.has(key)) {
            return Err(Error::in_parameter(
                key,
                format!("the unit tables take the place of `{key}`; drop it"),
            ));
        }
        if parameters.has("deflector") && parameters.choice("runner") == Ok("francis") {
            return Err(Error::in_parameter(
                "deflector",
                "only a Pelton has a `deflector`; drop it",
            ));
        }
        let rating = Rating::new(parameters, has_tables)?;
        let no_load_opening =
            parameters.optional_number("no_load_opening")?.unwrap_or(NO_LOAD_OPENING);
        let characteristic = match rating.runaway {
            Some(runaway) => Characteristic::straight(runaway, no_load_opening)?,
            None => Characteristic::tabulated(parameters, &rating)?,
        };
        let [trip_at, load, deflector] =
            ["trip_at", "load", "deflector"].map(|key| parameters.input(key).ok());
        Ok(Self {
            rating,
            characteristic,
            has_tables,
            opening: parameters.input("opening")?,
            trip_at,
            load,
            deflector,
            draft_tube_area: parameters
                .optional_number("draft_tube_diameter")?
                .map(branch::bore_area),
            limits_draft_tube: parameters.has("lowest_draft_tube_pressure"),
            tripped: None,
            speed: 1.0,
            acceleration: 0.0,
            outputs: [0.0; 4],
            stalled: Notice::default(),
            beyond_tables: Notice::default(),
        })
    }

    /// √h, and the lines of Q₁ and T₁ that hold at a speed.
    fn point(&self, step: &Step, flow: Flow, speed: f64) -> (f64, [characteristic::Line; 2]) {
        let root = (flow.head_drop() / self.rating.head).max(0.0).sqrt();
        (root, self.characteristic.at(step.value(self.opening), speed / root.max(1e-9)))
    }

    /// The water's torque over the rated torque.
    fn torque(&self, step: &Step, flow: Flow, speed: f64) -> f64 {
        let (root, [_, line]) = self.point(step, flow, speed);
        let jet = self.deflector.map_or(1.0, |share| step.value(share));
        jet * root * (line.at_rest * root + line.slope * speed)
            - self.characteristic.drag * speed * speed
    }

    /// How much the speed changes in this step.
    fn speed_change(&self, step: &Step, flow: Flow) -> f64 {
        let unloaded = self.tripped.map(|trip| step.time + 0.5 * step.time_step - trip);
        let (span, load) = match (self.load, unloaded) {
            (None, None) => return 0.0,
            // The step that first sees the trip makes up for the time since it.
            (None, Some(time)) if time <= 1.5 * step.time_step && self.acceleration == 0.0 => {
                (time, 0.0)
            }
            (Some(load), None) => (step.time_step, step.value(load)),
            (_, Some(_)) => (step.time_step, 0.0),
        };
        let rate = |speed: f64| {
            let brake = load * speed / speed.max(STALL).powi(2);
            (self.torque(step, flow, speed) - brake) / self.rating.starting_time
        };
        // The midpoint rule, linearised, so that no step is too long for a light rotor.
        let slope = (rate(self.speed + 1e-6) - rate(self.speed)) / 1e-6;
        let divisor = (1.0 - 0.5 * span * slope).max(-span * slope).max(0.5);
        (span * rate(self.speed) / divisor).max(-self.speed)
    }

    fn record(&mut self, step: &Step, flow: Flow, speed: f64) {
        let power = self.rating.power * speed * self.torque(step, flow, speed);
        let area = self.draft_tube_area.or(step.pipe_area).filter(|_| !step.one_node);
        let velocity = area.map_or(0.0, |area| flow.discharge / area);
        let pressure =
            flow.head_to - step.elevation_to - velocity * velocity / (2.0 * step.fluid.gravity);
        let opening = step.value(self.opening);
        self.outputs = [speed, power, opening, pressure];
        let message =
            "the load has stalled the unit; lower `load`, or let the governor open further";
        self.stalled.when(
            self.load.is_some() && self.tripped.is_none() && speed < STALL,
            step,
            message,
        );
        let message =
            "`opening` passes the last of `openings`, so the tables are carried on straight";
        self.beyond_tables.when(
            self.has_tables && opening > self.characteristic.widest(),
            step,
            message,
        );
    }
}

impl Device for Unit {
    fn evaluate(&self, step: &Step, flow: Flow) -> Result<Residual> {
        let speed = (self.speed + 0.5 * step.time_step * self.acceleration).max(0.0);
        // q = at_rest √h + slope n is an orifice, beside a discharge that the runner forces.
        let (_, [line, _]) = self.point(step, flow, speed);
        let rest = flow.discharge - self.rating.discharge * line.slope * speed;
        let resistance = self.rating.head / (self.rating.discharge * line.at_rest).powi(2);
        let open = Residual::quadratic_loss(
            step,
            Flow::new(flow.head_from, flow.head_to, rest),
            resistance,
        );
        Ok(if step.one_node { open.one_way(step, flow) } else { open })
    }

    fn initialise(&mut self, step: &Step, flow: Flow) -> Result<()> {
        if step.one_node && self.limits_draft_tube {
            let message = "a unit at one node has no draft tube; put it between `from` and `to`";
            return Err(Error::in_parameter("lowest_draft_tube_pressure", message));
        }
        if !self.rating.estimates.is_empty() {
            let message =
                format!("estimated {}; give the maker's figures", self.rating.estimates.join(", "));
            step.report(FindingCode::Assumed, &message);
        }
        let (power, head) = (self.torque(step, flow, 1.0), flow.head_drop());
        if step.value(self.opening) > 0.0 && !(0.5..1.5).contains(&(head / self.rating.head)) {
            step.warn(&format!("the steady net head is {head:.1} m, far from `rated_head`; check it, and that the water runs from `from` to `to`"));
        }
        if let Some(load) =
            self.load.map(|load| step.value(load)).filter(|load| (load - power).abs() > 0.005)
        {
            step.warn(&format!(
                "the unit gives {power:.3} of its rated power against a `load` of {load:.3}, so its speed \
                 drifts from the start; change the load, or the opening that it starts with"
            ));
        }
        self.record(step, flow, 1.0);
        Ok(())
    }

    fn commit(&mut self, step: &Step, flow: Flow) -> Result<()> {
        self.tripped = self.tripped.or_else(|| step.event(self.trip_at?));
        let change = self.speed_change(step, flow);
        self.record(step, flow, self.speed + 0.5 * change);
        (self.speed, self.acceleration) = (self.speed + change, change / step.time_step);
        Ok(())
    }

    fn outputs(&self, values: &mut [f64]) {
        values[..4].copy_from_slice(&self.outputs);
    }

    fn nominal_discharge(&self) -> Option<f64> {
        Some(self.rating.discharge)
    }

    fn time_scale(&self) -> Option<f64> {
        self.trip_at.or(self.load).map(|_| self.rating.starting_time)
    }
}
