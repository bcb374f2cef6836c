//! A discharge that the levels on either side give, as a device.

use kinepipe_plugin::{
    Connection, Device, DeviceType, Error, Flow, Input, Parameter, Parameters, Residual, Result,
    Step,
};

use crate::root;

/// Below this drop a drowned law is taken as linear, since its slope has no bound at zero, m.
const LEAST_DROP: f64 = 1e-4;

/// The water on either side of a structure, in metres above its sill.
#[derive(Clone, Copy)]
pub(super) struct Levels {
    /// Above zero.
    pub upstream: f64,
    /// Lower, and below zero where the water falls free.
    pub downstream: f64,
    /// Whether the water runs from `from` to `to`.
    pub forward: bool,
}

/// What a structure passes.
pub(super) trait Law: Send + 'static {
    /// The discharge, m³/s, at an `opening` above 0 and at most 1.
    fn discharge(&self, levels: Levels, opening: f64, gravity: f64) -> f64;

    /// The area in which the water meets a flap, m², if the flap's loss is to be counted.
    fn flap_area(&self, _levels: Levels, _opening: f64) -> Option<f64> {
        None
    }
}

/// Declares a structure whose `sill`, by that name, is an elevation.
pub(super) fn declare<L: Law>(
    [name, help]: [&str; 2],
    [sill, sill_help]: [&'static str; 2],
    parameters: impl IntoIterator<Item = Parameter>,
    law: fn(&Parameters) -> Result<L>,
) -> DeviceType {
    let new = move |parameters: &Parameters| {
        Ok(Structure {
            law: law(parameters)?,
            sill: (sill, parameters.optional_number(sill)?),
            opening: parameters.input("opening")?,
            flap: parameters.flag("flap")?,
        })
    };
    let sill_help = format!("{sill_help}; that of the higher node if absent");
    let opening = Parameter::schedule("opening", "", "1 open, 0 shut");
    DeviceType::new(name, help, Connection::Either, new)
        .parameter(Parameter::number(sill, "m", &sill_help).optional())
        .with_parameters(parameters)
        .parameter(opening.between(0.0, 1.0).default(1.0))
        .parameter(Parameter::flag("flap", "whether a flap stops backflow").default(false))
}

struct Structure<L> {
    law: L,
    sill: (&'static str, Option<f64>),
    opening: Input,
    flap: bool,
}

impl<L: Law> Structure<L> {
    fn discharge(&self, step: &Step, from: f64, to: f64) -> f64 {
        let sill = self.sill.1.unwrap_or(step.elevation_from.max(step.elevation_to));
        let (opening, gravity) = (step.value(self.opening), step.fluid.gravity);
        let forward = step.one_node || from >= to;
        let upstream = if forward { from } else { to } - sill;
        if upstream <= 0.0 || opening <= 0.0 || self.flap && !forward {
            return 0.0;
        }
        let drop = if step.one_node { upstream + 1.0 } else { (from - to).abs() };
        let mut levels = Levels { upstream, downstream: upstream - drop.max(LEAST_DROP), forward };
        let mut discharge = self.law.discharge(levels, opening, gravity);
        let area = self.flap.then(|| self.law.flap_area(levels, opening)).flatten();
        if let Some(area) = area.filter(|&area| area > 0.0) {
            // Armco's tests on light flaps: at most a twentieth of the head.
            let (velocity, head) = (discharge / area, upstream - levels.downstream.max(0.0));
            let lifted = (-2.083 * velocity / head.sqrt()).exp();
            levels.upstream -= 4.0 * velocity * velocity / gravity * lifted;
            discharge = self.law.discharge(levels, opening, gravity);
        }
        discharge * (drop / LEAST_DROP).min(1.0) * if forward { 1.0 } else { -1.0 }
    }
}

impl<L: Law> Device for Structure<L> {
    fn evaluate(&self, step: &Step, flow: Flow) -> Result<Residual> {
        Ok(residual(step, flow, |from, to| self.discharge(step, from, to)))
    }

    fn initialise(&mut self, step: &Step, _flow: Flow) -> Result<()> {
        let floor = if self.flap {
            step.elevation_from
        } else {
            step.elevation_from.max(step.elevation_to)
        };
        match self.sill {
            (name, Some(sill)) if sill < floor - 1e-6 => {
                let message = format!(
                    "`{name}` is at {sill:.3} m, below a node at {floor:.3} m, which it would drain \
                     when dry; give an elevation, not a height above the floor"
                );
                Err(Error::in_parameter(name, message))
            }
            _ => Ok(()),
        }
    }
}

/// `Q = law(head_from, head_to)`, for a law that may be all but upright.
///
/// The law is read where the heads would stand if the pipes' impedance carried the discharge that
/// it gives. That keeps the residual's slopes bounded, and its zero where it was.
pub(super) fn residual(step: &Step, flow: Flow, law: impl Fn(f64, f64) -> f64) -> Residual {
    const NUDGE: f64 = 1e-7;
    let scale = step.residual_scale();
    let sides = if step.one_node { [scale, 0.0] } else { [0.5 * scale; 2] };
    let read = |discharge: f64| {
        let extra = discharge - flow.discharge;
        let (from, to) = (flow.head_from - sides[0] * extra, flow.head_to + sides[1] * extra);
        let value = law(from, to);
        let slopes = [law(from + NUDGE, to), law(from, to + NUDGE)].map(|it| (it - value) / NUDGE);
        let slopes = [slopes[0].max(0.0), slopes[1].min(0.0)];
        (value, slopes, 1.0 + sides[0] * slopes[0] - sides[1] * slopes[1])
    };
    let discharge = root::between(flow.discharge, law(flow.head_from, flow.head_to), |trial| {
        let (value, _, stiffness) = read(trial);
        (trial - value, stiffness)
    });
    let (_, slopes, stiffness) = read(discharge);
    let share = scale / stiffness;
    Residual::new(scale * (discharge - flow.discharge)).with_derivatives(
        share * slopes[0],
        share * slopes[1],
        -share,
    )
}

/// Villemonte's share of the free discharge, for a law in the head to this `power`.
pub(super) fn villemonte(levels: Levels, power: f64) -> f64 {
    (1.0 - (levels.downstream / levels.upstream).clamp(0.0, 1.0).powf(power)).powf(0.385)
}

/// The share of what an opening `height` high passes when just full and free, given the `weir`'s
/// share for water that is below its top.
pub(super) fn share_of_full(levels: Levels, height: f64, weir: impl FnOnce() -> f64) -> f64 {
    let Levels { upstream, downstream, .. } = levels;
    let middle = 0.5 * height.min(upstream);
    let orifice = ((upstream - downstream.max(middle)) / middle).sqrt();
    if upstream >= height {
        return orifice;
    }
    // The two drown differently, so one is led into the other just below the top.
    let weir = weir();
    weir + (upstream / height).powi(16) * (orifice - weir)
}
