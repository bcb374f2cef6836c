//! A hole in the wall: a leak that is always there, or a burst that opens during the run.

use kinepipe_plugin::{
    Connection, Device, DeviceType, Error, Flow, Input, Outlet, Parameter, Parameters, Residual,
    Result, Step,
};

use crate::branch;

pub(crate) fn declare_leak() -> DeviceType {
    let help = "A hole that is open in the steady state too: Q = Cd A √(2 g pressure head).";
    declare_size(DeviceType::new("leak", help, Connection::OneNode, Hole::leak))
}

pub(crate) fn declare_burst() -> DeviceType {
    let help = "A hole that opens at a given time: Q = Cd A √(2 g pressure head).";
    let growth = "the time in which its area grows to the full";
    declare_size(DeviceType::new("burst", help, Connection::OneNode, Hole::burst))
        .parameter(Parameter::event_time("opens_at", "when it starts to open"))
        .parameter(Parameter::number("opening_time", "s", growth).at_least(0.0).default(0.0))
        .output("lost_volume", "m3", "the water lost so far")
}

fn declare_size(kind: DeviceType) -> DeviceType {
    let size = |name, unit, help| Parameter::number(name, unit, help).above(0.0).optional();
    kind.parameter(size("diameter", "m", "the diameter of a round hole; or give `area`"))
        .parameter(size("area", "m2", "the area of the hole"))
        .parameter(
            Parameter::number("discharge_coefficient", "", "Cd")
                .above(0.0)
                .at_most(1.0)
                .default(0.6),
        )
}

struct Hole {
    /// Cd A when fully open, m².
    area: f64,
    opens_at: Option<Input>,
    /// When it first opened: a trigger that fires again does not mend it.
    opened: Option<f64>,
    opening_time: f64,
    outlet: Option<Outlet>,
    lost: f64,
}

impl Hole {
    fn leak(parameters: &Parameters) -> Result<Self> {
        let area = match parameters.optional_number("area")? {
            Some(_) if parameters.has("diameter") => {
                let message = "`area` and `diameter` are both given; keep one";
                return Err(Error::in_parameter("area", message));
            }
            Some(area) => area,
            None => branch::bore_area(parameters.number("diameter")?),
        };
        let area = area * parameters.number("discharge_coefficient")?;
        Ok(Self { area, opens_at: None, opened: None, opening_time: 0.0, outlet: None, lost: 0.0 })
    }

    fn burst(parameters: &Parameters) -> Result<Self> {
        Ok(Self {
            opens_at: Some(parameters.input("opens_at")?),
            opening_time: parameters.number("opening_time")?,
            ..Self::leak(parameters)?
        })
    }

    fn resistance(&self, step: &Step) -> f64 {
        let opening = match self.opens_at.map(|event| self.opened.or(step.event(event))) {
            None => 1.0,
            Some(None) => 0.0,
            Some(Some(start)) => ((step.time - start) / self.opening_time).min(1.0),
        };
        branch::resistance(1.0, opening * self.area, step.fluid.gravity)
    }
}

impl Device for Hole {
    fn evaluate(&self, step: &Step, flow: Flow) -> Result<Residual> {
        Ok(Residual::quadratic_loss(step, flow, self.resistance(step)).one_way(step, flow))
    }

    fn initialise(&mut self, step: &Step, _flow: Flow) -> Result<()> {
        if self.opens_at.is_none() {
            let coefficient = 1.0 / self.resistance(step).sqrt();
            self.outlet = Some(Outlet::orifice(coefficient, step.elevation_from, f64::INFINITY));
        }
        Ok(())
    }

    fn commit(&mut self, step: &Step, flow: Flow) -> Result<()> {
        self.opened = self.opened.or_else(|| step.event(self.opens_at?));
        self.lost += step.time_step * flow.discharge;
        Ok(())
    }

    fn outputs(&self, values: &mut [f64]) {
        values.fill(self.lost);
    }

    fn time_scale(&self) -> Option<f64> {
        (self.opening_time > 0.0).then_some(self.opening_time)
    }

    fn outlet(&self) -> Option<Outlet> {
        self.outlet
    }
}
