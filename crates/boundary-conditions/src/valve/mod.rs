//! A valve that follows a schedule, in line or discharging to the atmosphere.

mod curves;

use kinepipe_plugin::{
    Connection, Device, DeviceType, Error, FindingCode, Flow, Input, Outlet, Parameter, Parameters,
    Residual, Result, Step, Table,
};

use crate::notice::{Notice, report};
use crate::{branch, loss, stroke};

pub(crate) fn declare() -> DeviceType {
    let help =
        "A valve with head loss K V|V| / (2 g τ²). At a node it discharges to the atmosphere.";
    DeviceType::new("valve", help, Connection::Either, Valve::new)
        .parameter(
            Parameter::number("diameter", "m", "the bore in which V is taken")
                .above(0.0)
                .optional(),
        )
        .parameter(
            Parameter::schedule("loss_coefficient", "", "K when fully open")
                .at_least(0.0)
                .optional(),
        )
        .parameter(
            Parameter::schedule("opening", "", "1 open, 0 shut").between(0.0, 1.0).default(1.0),
        )
        .parameter(
            Parameter::curve("curve", "", "", "relative flow area τ against opening")
                .at_least(0.0)
                .optional(),
        )
        .parameter(
            Parameter::choice("curve_name", &curves::NAMES, "a built-in `curve`; linear if absent")
                .optional(),
        )
        .with_parameters(loss::curves())
        .output("opening", "", "1 open, 0 shut")
}

struct Valve {
    area: f64,
    /// K when fully open; or its schedule, which holds unless a flow coefficient is given.
    loss_coefficient: f64,
    scheduled_loss: Option<Input>,
    curve: Table,
    opening: Input,
    schedule: Table,
    closing_time: Option<f64>,
    last_opening: f64,
    outlet: Option<Outlet>,
    throttled_without_loss: Notice,
}

impl Valve {
    fn new(parameters: &Parameters) -> Result<Self> {
        let schedule = parameters.table("opening")?;
        let (area, loss_coefficient) = loss::area_and_coefficient(parameters)?;
        Ok(Self {
            area,
            loss_coefficient,
            scheduled_loss: parameters
                .input("loss_coefficient")
                .ok()
                .filter(|_| !parameters.has("kv") && !parameters.has("cv")),
            curve: closure_curve(parameters)?,
            opening: parameters.input("opening")?,
            last_opening: schedule.before(0.0),
            schedule,
            closing_time: None,
            outlet: None,
            throttled_without_loss: Notice::default(),
        })
    }

    fn open_loss(&self, step: &Step) -> f64 {
        self.scheduled_loss.map_or(self.loss_coefficient, |loss| step.value(loss))
    }

    fn relative_area(&self, step: &Step) -> f64 {
        self.curve.at(step.value(self.opening))
    }

    fn resistance(&self, step: &Step) -> f64 {
        self.resistance_at(step, step.value(self.opening))
    }

    fn resistance_at(&self, step: &Step, opening: f64) -> f64 {
        let contraction = 1.0 / self.curve.at(opening);
        // K / τ² would stay zero to the last, and turn any stroke into a slam.
        let coefficient = if self.open_loss(step) == 0.0 {
            (contraction - 1.0).max(0.0).powi(2)
        } else {
            self.open_loss(step) * contraction * contraction
        };
        branch::resistance(coefficient, self.area, step.fluid.gravity)
    }
}

fn closure_curve(parameters: &Parameters) -> Result<Table> {
    let refuse = |message| Err(Error::in_parameter("curve", message));
    let varying = loss::flow_coefficient(parameters)?.filter(|(_, table)| table.points().len() > 1);
    if let Some((key, table)) = varying {
        let refuse =
            |message: &str| Err(Error::in_parameter(key, format!("a table of `{key}` {message}")));
        if parameters.has("curve") || parameters.has("curve_name") {
            return refuse("is the valve's curve already; drop `curve`, or give one number");
        }
        let points = table.points();
        if points[0][0] < 0.0 || points[points.len() - 1][0] != 1.0 {
            return refuse("takes openings from 0 up to 1, and ends at 1; divide percentages");
        }
        // Makers' tables leave out the shut valve.
        let shut = (points[0][0] > 0.0).then_some([0.0, 0.0]);
        let areas = points.iter().map(|&[opening, value]| [opening, value / table.at(1.0)]);
        return Table::new(shut.into_iter().chain(areas).collect::<Vec<_>>());
    }
    match (parameters.has("curve"), parameters.has("curve_name")) {
        (false, false) => curves::named("linear"),
        (false, true) => curves::named(parameters.choice("curve_name")?),
        (true, true) => refuse("`curve` and `curve_name` are both given; keep one"),
        (true, false) => {
            let curve = parameters.table("curve")?;
            if curve.points().iter().any(|point| !(0.0..=1.0).contains(&point[0])) {
                return refuse("the openings in `curve` must lie from 0 to 1; divide percentages");
            }
            if curve.points().iter().any(|point| point[1] > 2.0) {
                return refuse("`curve` gives the flow area as a share of the open one, near 1");
            }
            if curve.before(0.0) > 0.0 && curve.points()[0][0] > 0.0 || curve.is_constant() {
                return refuse("`curve` never shuts the valve; start it with the pair [0, 0]");
            }
            Ok(curve)
        }
    }
}

impl Device for Valve {
    fn evaluate(&self, step: &Step, flow: Flow) -> Result<Residual> {
        let open = Residual::quadratic_loss(step, flow, self.resistance(step));
        Ok(if step.one_node { open.one_way(step, flow) } else { open })
    }

    fn initialise(&mut self, step: &Step, flow: Flow) -> Result<()> {
        let coefficient = 1.0 / self.resistance(step).sqrt();
        self.outlet = (step.one_node && self.schedule.is_constant() && coefficient.is_finite())
            .then(|| Outlet::orifice(coefficient, step.elevation_from, f64::INFINITY));
        let resistance = |opening| self.resistance_at(step, opening);
        self.closing_time = stroke::effective_time(&self.schedule, step, flow, resistance);
        self.commit(step, flow)
    }

    fn time_scale(&self) -> Option<f64> {
        self.closing_time
    }

    fn commit(&mut self, step: &Step, _flow: Flow) -> Result<()> {
        self.last_opening = step.value(self.opening);
        let area = self.relative_area(step);
        let throttled = self.open_loss(step) == 0.0 && area > 0.0 && area < 1.0;
        if self.throttled_without_loss.is_first(throttled) {
            let message = "the valve has no loss when open, so part open it is given that of a sudden \
                           expansion, K = (1/τ − 1)²; for K/τ², use a `valve` with a `loss_coefficient`";
            report(step, FindingCode::Assumed, message, "");
        }
        Ok(())
    }

    fn outputs(&self, values: &mut [f64]) {
        values[0] = self.last_opening;
    }

    fn outlet(&self) -> Option<Outlet> {
        self.outlet
    }
}
