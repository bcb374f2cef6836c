//! A valve that lets air in when the pressure falls below atmospheric, and out again.
//!
//! The air stays in one pocket at the node. The device's discharge is the rate at which water
//! takes that pocket's place.

use kinepipe_plugin::{
    Connection, Device, DeviceType, Error, Flow, Parameter, Parameters, Residual, Result, Step,
};

use crate::notice::Notice;
use crate::{branch, root};

/// γ of air.
const HEAT_RATIO: f64 = 1.4;
/// (2 / (γ + 1))^(γ / (γ − 1)): below this ratio of pressures an orifice is choked.
const CRITICAL_RATIO: f64 = 0.528_281_787_717_174;
/// p / ρ of dry air at 20 °C, m²/s².
const PRESSURE_OVER_DENSITY: f64 = 287.05 * 293.15;
/// Within this share of equal pressures a chord replaces the flow's square root.
const CHORD: f64 = 1e-7;

pub(crate) fn declare() -> DeviceType {
    let help = "Lets air in below atmospheric pressure, and out again above it.";
    let orifice = |name, help| Parameter::number(name, "m", help).at_least(0.0).optional();
    let coefficient =
        |name, help| Parameter::number(name, "", help).above(0.0).at_most(1.0).default(0.6);
    let transition = |name, unit, help| Parameter::number(name, unit, help).above(0.0).optional();
    let exponent = "the pocket's polytropic exponent: 1 isothermal, 1.4 adiabatic";
    DeviceType::new("air-valve", help, Connection::OneNode, AirValve::new)
        .parameter(
            Parameter::number("inflow_diameter", "m", "the orifice that admits air").above(0.0),
        )
        .parameter(orifice(
            "outflow_diameter",
            "the orifice that releases air; the inflow's if absent, 0 for a vacuum breaker",
        ))
        .parameter(orifice("small_outflow_diameter", "the orifice of the second stage of release"))
        .parameter(transition(
            "transition_pressure",
            "Pa",
            "the gauge pressure above which the second stage takes over",
        ))
        .parameter(transition(
            "transition_volume",
            "m3",
            "the volume of air below which the second stage takes over",
        ))
        .parameter(coefficient("inflow_coefficient", "the discharge coefficient inwards"))
        .parameter(coefficient("outflow_coefficient", "the discharge coefficient outwards"))
        .parameter(Parameter::number("exponent", "", exponent).between(1.0, 1.4).default(1.0))
        .output("air_volume", "m3", "the volume of the pocket")
        .output("air_mass", "kg", "the mass of the pocket")
        .output("air_inflow", "kg/s", "the air that enters; negative leaves")
}

struct AirValve {
    /// Each orifice's area times its discharge coefficient, m².
    inlet: f64,
    outlet: f64,
    small_outlet: f64,
    transition_pressure: f64,
    transition_volume: f64,
    exponent: f64,
    format: u32,
    second_stage: bool,
    volume: f64,
    mass: f64,
    /// θ for the next step.
    weight: f64,
    outputs: [f64; 3],
    choked: Notice,
    slammed: Notice,
}

/// The isentropic mass flow through a unit area, over √(p ρ) upstream, and its derivative in the
/// ratio of the downstream pressure to the upstream one.
fn nozzle(ratio: f64) -> (f64, f64) {
    let anchor = ratio.clamp(CRITICAL_RATIO, 1.0 - CHORD);
    let logarithm = anchor.ln() / HEAT_RATIO;
    let (density, cooling) = (logarithm.exp(), -((HEAT_RATIO - 1.0) * logarithm).exp_m1());
    let flux = density * (2.0 * HEAT_RATIO / (HEAT_RATIO - 1.0) * cooling).sqrt();
    if ratio > anchor {
        (flux * (1.0 - ratio) / CHORD, -flux / CHORD)
    } else if ratio < anchor {
        (flux, 0.0)
    } else {
        let trend = 1.0 - 0.5 * (HEAT_RATIO - 1.0) * (1.0 - cooling) / cooling;
        (flux, flux * trend / (HEAT_RATIO * ratio))
    }
}

impl AirValve {
    fn new(parameters: &Parameters) -> Result<Self> {
        let inflow = parameters.number("inflow_diameter")?;
        let outflow = parameters.optional_number("outflow_diameter")?.unwrap_or(inflow);
        let pressure = parameters.optional_number("transition_pressure")?;
        let volume = parameters.optional_number("transition_volume")?;
        let refuse = |message| Err(Error::in_parameter("small_outflow_diameter", message));
        let small = if pressure.or(volume).is_some() {
            parameters.number("small_outflow_diameter")?
        } else if parameters.has("small_outflow_diameter") {
            return refuse(
                "nothing brings in the small orifice; add `transition_pressure` or \
                 `transition_volume`, or make it the `outflow_diameter`",
            );
        } else {
            outflow
        };
        if small > outflow {
            return refuse("`small_outflow_diameter` is above `outflow_diameter`; swap them");
        }
        let outflow_coefficient = parameters.number("outflow_coefficient")?;
        Ok(Self {
            inlet: parameters.number("inflow_coefficient")? * branch::bore_area(inflow),
            outlet: outflow_coefficient * branch::bore_area(outflow),
            small_outlet: outflow_coefficient * branch::bore_area(small),
            transition_pressure: pressure.unwrap_or(f64::INFINITY),
            transition_volume: volume.unwrap_or(0.0),
            exponent: parameters.number("exponent")?,
            format: parameters.format(),
            second_stage: false,
            volume: 0.0,
            mass: 0.0,
            weight: 1.0,
            outputs: [0.0; 3],
            choked: Notice::default(),
            slammed: Notice::default(),
        })
    }

    /// The pocket's pressure at a head, over the atmosphere's, and its derivative in the head.
    fn compression(step: &Step, head: f64) -> (f64, f64) {
        let atmosphere = step.fluid.head_of(step.fluid.atmospheric_pressure);
        let ratio = 1.0 + (head - step.elevation_from) / atmosphere;
        if ratio > 1e-3 { (ratio, 1.0 / atmosphere) } else { (1e-3, 0.0) }
    }

    fn density(&self, step: &Step, compression: f64) -> f64 {
        step.fluid.atmospheric_pressure / PRESSURE_OVER_DENSITY
            * compression.powf(1.0 / self.exponent)
    }

    /// The mass of air that enters each second, and its derivative in the compression.
    fn inflow(&self, step: &Step, compression: f64) -> (f64, f64) {
        let outside = step.fluid.atmospheric_pressure / PRESSURE_OVER_DENSITY.sqrt();
        if compression < 1.0 {
            let (flux, slope) = nozzle(compression);
            return (self.inlet * outside * flux, self.inlet * outside * slope);
        }
        let area = if self.second_stage { self.small_outlet } else { self.outlet };
        let power = 0.5 + 0.5 / self.exponent;
        let inside = area * outside * compression.powf(power);
        let (flux, slope) = nozzle(1.0 / compression);
        (-inside * flux, inside * (slope / compression - power * flux) / compression)
    }

    /// The water that takes the pocket's place at a head, and its derivative in the head.
    fn discharge(&self, step: &Step, head: f64) -> (f64, f64) {
        let span = self.weight * step.time_step;
        let (compression, per_metre) = Self::compression(step, head);
        let (inflow, inflow_slope) = self.inflow(step, compression);
        let density = self.density(step, compression);
        let volume = (self.mass + span * inflow) / density;
        let (discharge, closing) = ((self.volume - volume) / span, self.volume / step.time_step);
        if discharge >= closing {
            return (closing, 0.0);
        }
        let squeeze = volume / (self.exponent * compression * span) - inflow_slope / density;
        (discharge, squeeze * per_metre)
    }

    /// The point of the law that has the trial flow's `head + κQ`; see [`Residual::quadratic_loss`].
    fn head_on_law(&self, step: &Step, flow: Flow) -> f64 {
        let scale = branch::scale(step);
        let excess = |head: f64| {
            let (discharge, slope) = self.discharge(step, head);
            (head - flow.head_from + scale * (discharge - flow.discharge), 1.0 + scale * slope)
        };
        root::between(flow.head_from, flow.head_from - excess(flow.head_from).0, excess)
    }
}

impl Device for AirValve {
    fn evaluate(&self, step: &Step, flow: Flow) -> Result<Residual> {
        let scale = branch::scale(step);
        let pressed = flow.head_from + scale * flow.discharge >= step.elevation_from;
        if step.steady || self.volume == 0.0 && self.mass == 0.0 && pressed {
            return Ok(branch::shut(step, flow));
        }
        let head = self.head_on_law(step, flow);
        let share = 1.0 / (1.0 + scale * self.discharge(step, head).1);
        Ok(Residual::new(flow.head_from - head).with_derivatives(1.0 - share, 0.0, -scale * share))
    }

    fn initialise(&mut self, step: &Step, flow: Flow) -> Result<()> {
        let pressure_head = flow.head_from - step.elevation_from;
        if pressure_head < -1e-6 {
            return Err(Error::new(format!(
                "the air valve would let air in from the start: the steady pressure head at its \
                 node is {pressure_head:.3} m; move it, or raise the head there"
            )));
        }
        (self.volume, self.mass) = (step.air_volume, step.air_volume * self.density(step, 1.0));
        self.outputs = [self.volume, self.mass, 0.0];
        Ok(())
    }

    fn commit(&mut self, step: &Step, flow: Flow) -> Result<()> {
        let head = self.head_on_law(step, flow);
        let compression = Self::compression(step, head).0;
        let (inflow, inflow_slope) = self.inflow(step, compression);
        let (old_volume, old_mass) = (self.volume, self.mass);
        let (discharge, slope) = self.discharge(step, head);
        let closed = slope == 0.0 && discharge >= 0.0;
        self.volume = if closed { 0.0 } else { (old_volume - step.time_step * discharge).max(0.0) };
        self.mass = (old_mass + step.time_step * inflow).max(0.0);
        self.outputs = [
            0.5 * (old_volume + self.volume),
            0.5 * (old_mass + self.mass),
            (self.mass - old_mass) / step.time_step,
        ];

        // The midpoint rule would ring if the pipes or the orifice can change the pocket in a step.
        let softness = self.volume / (self.exponent * compression);
        let atmosphere = step.fluid.head_of(step.fluid.atmospheric_pressure);
        let venting = inflow_slope.abs() * step.time_step / self.density(step, compression);
        self.weight = step.time_weight_for(softness / atmosphere).max(1.0 - softness / venting);

        let pressure = (compression - 1.0) * step.fluid.atmospheric_pressure;
        let latched = self.second_stage && compression > 1.0 && self.mass > 0.0;
        self.second_stage =
            latched || pressure > self.transition_pressure || self.volume < self.transition_volume;
        self.choked.when(
            compression < CRITICAL_RATIO,
            step,
            "the air valve's inflow is choked: it is too small to hold the pressure up",
        );
        let slam = old_volume > 1e-9 && self.mass == 0.0 && self.format == 1;
        self.slammed.when(slam, step, "the last air leaves, and the air valve slams shut");
        Ok(())
    }

    fn outputs(&self, values: &mut [f64]) {
        values[..3].copy_from_slice(&self.outputs);
    }

    fn may_slam(&self) -> bool {
        true
    }

    fn air_pocket(&self) -> Option<f64> {
        (self.format > 1).then_some(self.volume)
    }
}
