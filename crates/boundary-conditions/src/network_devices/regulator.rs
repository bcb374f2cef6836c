//! Valves that throttle to hold a pressure or a discharge.

use kinepipe_plugin::{
    Connection, Device, DeviceType, FindingCode, Flow, Input, Parameter, Parameters, Residual,
    Result, Step,
};

use super::trim::{self, Trim};

/// A discharge that only rounding leaves in a shut valve, m³/s.
const NO_DISCHARGE: f64 = 1e-12;

/// The stroke time of a valve that regulates and is given none, s.
const ASSUMED_STROKE_TIME: f64 = 30.0;

/// What a valve holds.
#[derive(Clone, Copy, PartialEq)]
enum Aim {
    PressureAfter,
    PressureBefore,
    Discharge,
}

pub(super) fn pressure_reducing() -> DeviceType {
    let help =
        "Throttles to keep the pressure at `to` down to its setting, and stops reverse flow.";
    let setting = Parameter::schedule("set_pressure", "Pa", "the pressure to hold at `to`");
    declare("pressure-reducing-valve", help, Aim::PressureAfter, setting)
}

pub(super) fn pressure_sustaining() -> DeviceType {
    let help =
        "Throttles to keep the pressure at `from` up to its setting, and stops reverse flow.";
    let setting = Parameter::schedule("set_pressure", "Pa", "the pressure to hold at `from`");
    declare("pressure-sustaining-valve", help, Aim::PressureBefore, setting)
}

pub(super) fn flow_control() -> DeviceType {
    let help = "Throttles to keep the discharge down to its setting.";
    let setting =
        Parameter::schedule("set_discharge", "m3/s", "the discharge to hold").at_least(0.0);
    declare("flow-control-valve", help, Aim::Discharge, setting)
}

fn declare(name: &str, help: &str, aim: Aim, setting: Parameter) -> DeviceType {
    let key = setting.name.clone();
    let constructor = move |parameters: &Parameters| Regulator::new(parameters, aim, &key);
    let stroke = "how long a full stroke takes as it regulates; 30 s is assumed if absent";
    let regulates = "whether it moves during the run; in format 1, only with a `stroke_time`";
    let valve = DeviceType::new(name, help, Connection::TwoNodes, constructor).parameter(setting);
    trim::declare_with_setting(valve)
        .parameter(Parameter::number("stroke_time", "s", stroke).at_least(0.0).optional())
        .parameter(Parameter::flag("regulates", regulates).default_from_format(2, true))
        .output("flow_area", "", "its flow area as a share of the open one")
}

struct Regulator {
    aim: Aim,
    setting: Input,
    setting_varies: bool,
    active: bool,
    trim: Trim,
    /// None if it holds its position.
    stroke_time: Option<f64>,
    stroke_is_assumed: bool,
    /// Where the regulating mechanism stands, from 0 to 1. The scheduled opening scales it.
    position: f64,
    flow_area: f64,
    closing_time: Option<f64>,
}

impl Regulator {
    fn new(parameters: &Parameters, aim: Aim, setting: &str) -> Result<Self> {
        let given = parameters.optional_number("stroke_time")?;
        let regulates = parameters.flag("regulates").unwrap_or(given.is_some());
        Ok(Self {
            aim,
            setting: parameters.input(setting)?,
            setting_varies: !parameters.table(setting)?.is_constant(),
            active: parameters.flag("active")?,
            trim: Trim::with_open_loss(parameters)?,
            stroke_time: regulates.then(|| given.unwrap_or(ASSUMED_STROKE_TIME)),
            stroke_is_assumed: regulates && given.is_none(),
            position: 1.0,
            flow_area: 1.0,
            closing_time: None,
        })
    }

    /// Zero when the setting is met, and positive when the valve should open further.
    fn shortfall(&self, step: &Step, flow: Flow) -> Residual {
        let setting = step.value(self.setting);
        let pressure_head = step.fluid.head_of(setting);
        match self.aim {
            Aim::PressureAfter => Residual::new(step.elevation_to + pressure_head - flow.head_to)
                .with_derivatives(0.0, -1.0, 0.0),
            Aim::PressureBefore => Residual::fixed_head(flow, step.elevation_from + pressure_head),
            Aim::Discharge => Residual::fixed_discharge(step, flow, setting),
        }
    }

    /// The lowest and highest positions that it can reach in this step.
    fn reach(&self, step: &Step) -> (f64, f64) {
        let travel = match self.stroke_time {
            _ if step.steady => 1.0,
            Some(stroke_time) => step.time_step / stroke_time,
            None => 0.0,
        };
        ((self.position - travel).max(0.0), (self.position + travel).min(1.0))
    }
}

impl Device for Regulator {
    fn evaluate(&self, step: &Step, flow: Flow) -> Result<Residual> {
        if !self.active {
            return Ok(self.trim.residual(step, flow, 1.0));
        }
        let (lowest, highest) = self.reach(step);
        let mut residual = self.trim.residual(step, flow, highest);
        if lowest < highest && self.trim.opening(step) > 0.0 {
            residual = residual
                .min(self.shortfall(step, flow).max(self.trim.residual(step, flow, lowest)));
        }
        Ok(if self.aim == Aim::Discharge { residual } else { residual.one_way(step, flow) })
    }

    fn initialise(&mut self, step: &Step, flow: Flow) -> Result<()> {
        // There is no position to hold if the setting moves, or if its `opening` starts at 0.
        if self.setting_varies || self.trim.opening(step) == 0.0 {
            self.stroke_time.get_or_insert(0.0);
        }
        if self.active && self.stroke_is_assumed {
            let message = format!(
                "the valve is taken to regulate with a stroke of {ASSUMED_STROKE_TIME} s; give its \
                 `stroke_time`, or hold it still with `regulates = false`"
            );
            step.report(FindingCode::Assumed, &message);
        }
        self.commit(step, flow)?;
        self.closing_time = self.trim.closing_time(step, flow, self.position);
        Ok(())
    }

    fn commit(&mut self, step: &Step, flow: Flow) -> Result<()> {
        let (lowest, highest) = self.reach(step);
        if self.active && lowest < highest {
            let shortfall = self.shortfall(step, flow).value;
            let wide_open = self.trim.residual(step, flow, highest).value;
            self.position = if shortfall > wide_open.max(0.0) {
                highest
            } else if flow.discharge < NO_DISCHARGE || self.trim.opening(step) == 0.0 {
                lowest
            } else {
                self.trim.position_for(step, flow).clamp(lowest, highest)
            };
        }
        self.flow_area = self.position * self.trim.opening(step);
        Ok(())
    }

    fn outputs(&self, values: &mut [f64]) {
        values[0] = self.flow_area;
    }

    fn time_scale(&self) -> Option<f64> {
        let stroke_time = self.stroke_time.filter(|&time| self.active && time > 0.0);
        stroke_time.into_iter().chain(self.closing_time).min_by(f64::total_cmp)
    }
}
