//! A pipe's head loss as a function of one discharge.

use kinepipe_kinetic_scheme::{LawSite, Power};
use kinepipe_model::{Conduit, Friction, FrictionLaw, guarded};
use kinepipe_plugin::{self as plugin, Cells, Fluid};

use crate::device::{Clock, Listener, Remarks};
use crate::{Error, Pipe, Subject, System, Warning};

/// The midpoint rule on this many stretches integrates a cone's friction to about 1e-4.
const STRETCHES: f64 = 400.0;

/// The stretch of `length` around `x`.
pub(crate) fn site(conduit: &Conduit, fluid: &Fluid, x: f64, length: f64) -> LawSite {
    let section = conduit.section.at(x);
    let wave_speed = conduit.wave_speed_at(x, fluid);
    LawSite {
        x,
        length,
        area: section.area,
        hydraulic_diameter: section.hydraulic_diameter(),
        wave_speed,
    }
}

/// Stretches to integrate along a pipe with: just one if it is uniform.
pub(crate) fn stretches(conduit: &Conduit, fluid: &Fluid) -> Vec<LawSite> {
    let knots = conduit.knots();
    if knots.is_empty() {
        return vec![site(conduit, fluid, conduit.length() / 2.0, conduit.length())];
    }
    let spans = knots.windows(2).flat_map(|span| {
        let count = (STRETCHES * (span[1] - span[0]) / conduit.length()).ceil().max(8.0);
        let length = (span[1] - span[0]) / count;
        (0..count as usize)
            .map(move |index| site(conduit, fluid, span[0] + (index as f64 + 0.5) * length, length))
    });
    spans.collect()
}

/// The one exponent besides 2 that sweeps fold in: that of the first such law in the system.
pub(crate) fn folded_exponent(system: &System) -> f64 {
    let mut exponents =
        system.pipes.iter().flat_map(|pipe| &pipe.conduit.friction).filter_map(|friction| {
            guarded(|| Ok(friction.create()?.power_law(&system.fluid, 1.0, 1.0))).ok().flatten()
        });
    exponents.find(|law| (1.0..2.0).contains(&law.exponent)).map_or(2.0, |law| law.exponent)
}

/// The friction of some stretches of a pipe: power laws by their coefficients, others by calls.
pub(crate) struct Resistance<'a> {
    pipe: &'a Pipe,
    fluid: &'a Fluid,
    exponent: f64,
    /// The sum of `coefficients`.
    total: [f64; 2],
    /// For each stretch, the loss Q (a |Q|^(exponent − 1) + b |Q|) as [a, b].
    pub coefficients: Vec<[f64; 2]>,
    called: Option<Box<Called<'a>>>,
}

/// The laws that are not folded, and the columns that they are shown.
struct Called<'a> {
    laws: Vec<(&'a Friction, Box<dyn FrictionLaw>)>,
    length: Vec<f64>,
    area: Vec<f64>,
    hydraulic_diameter: Vec<f64>,
    wave_speed: Vec<f64>,
    /// Velocity, its gradient, slope and derivative.
    work: [Vec<f64>; 4],
    /// Each stretch's loss at the last call.
    losses: Vec<f64>,
    remarks: Remarks,
}

impl<'a> Resistance<'a> {
    pub fn new(
        pipe: &'a Pipe,
        fluid: &'a Fluid,
        exponent: f64,
        sites: &[LawSite],
    ) -> Result<Self, Error> {
        let minor = pipe.conduit.minor_loss / (2.0 * fluid.gravity * pipe.conduit.length());
        let mut coefficients: Vec<_> =
            sites.iter().map(|site| [0.0, minor * site.length / site.area.powi(2)]).collect();
        let mut laws = Vec::new();
        for friction in &pipe.conduit.friction {
            let sorted = guarded(|| {
                let law = friction.create()?;
                let power = |site: &LawSite| {
                    let power = law.power_law(fluid, site.area, site.hydraulic_diameter)?;
                    let sound = (0.0..f64::INFINITY).contains(&power.coefficient);
                    (sound && [2.0, exponent].contains(&power.exponent)).then_some(power)
                };
                match sites.iter().map(power).collect::<Option<Vec<_>>>() {
                    None => laws.push((friction, law)),
                    Some(powers) => {
                        for ((sum, site), power) in coefficients.iter_mut().zip(sites).zip(powers) {
                            sum[usize::from(power.exponent == 2.0)] +=
                                power.coefficient * site.length / site.area.powf(power.exponent);
                        }
                    }
                }
                Ok(())
            });
            sorted.map_err(|error| blame(pipe, friction, Clock::STEADY, &error))?;
        }
        let column = |value: fn(&LawSite) -> f64| sites.iter().map(value).collect::<Vec<_>>();
        let called = (!laws.is_empty()).then(|| {
            Box::new(Called {
                laws,
                length: column(|site| site.length),
                area: column(|site| site.area),
                hydraulic_diameter: column(|site| site.hydraulic_diameter),
                wave_speed: column(|site| site.wave_speed),
                work: [(); 4].map(|()| column(|_| 0.0)),
                losses: column(|_| 0.0),
                remarks: Remarks::default(),
            })
        });
        let total =
            coefficients.iter().fold([0.0; 2], |sum, each| [sum[0] + each[0], sum[1] + each[1]]);
        Ok(Self { pipe, fluid, exponent, total, coefficients, called })
    }

    /// The resistance of the whole pipe.
    pub fn whole(pipe: &'a Pipe, fluid: &'a Fluid, exponent: f64) -> Result<Self, Error> {
        Self::new(pipe, fluid, exponent, &stretches(&pipe.conduit, fluid))
    }

    /// The laws that `coefficients` leave out.
    pub fn unfolded(&self) -> Vec<Friction> {
        self.called.iter().flat_map(|called| &called.laws).map(|law| law.0.clone()).collect()
    }

    /// The steady head loss, m, and its derivative.
    #[inline]
    pub fn loss(&mut self, discharge: f64) -> Result<(f64, f64), Error> {
        self.sum(discharge, self.raise(discharge), 0.0, None)
    }

    /// The same, at the discharge that the laws then start from.
    pub fn start(&mut self, discharge: f64) -> Result<(f64, f64), Error> {
        self.sum(discharge, self.raise(discharge), 0.0, Some(Clock::STEADY))
    }

    /// The loss at a discharge that the laws then take as their new state. `growth` is ∂Q/∂X.
    #[inline]
    pub fn accept(
        &mut self,
        power: &Power,
        discharge: f64,
        growth: f64,
        clock: Clock,
    ) -> Result<(f64, f64), Error> {
        self.sum(discharge, power.of(discharge), growth, Some(clock))
    }

    /// The steady head loss of each stretch, m.
    pub fn losses(&mut self, discharge: f64) -> Result<Vec<f64>, Error> {
        self.loss(discharge)?;
        let called = |index: usize| self.called.as_ref().map_or(0.0, |called| called.losses[index]);
        let (each, raised) = (self.coefficients.iter().enumerate(), self.raise(discharge));
        Ok(each
            .map(|(index, &each)| folded(each, self.exponent, discharge, raised).0 + called(index))
            .collect())
    }

    pub fn take_warnings(&self) -> impl Iterator<Item = Warning> {
        self.called
            .iter()
            .flat_map(|called| called.remarks.take(|| Subject::Pipe(self.pipe.id.clone())))
    }

    /// |Q|^(exponent − 1), if any law needs it.
    #[inline]
    fn raise(&self, discharge: f64) -> f64 {
        if self.total[0] == 0.0 { 0.0 } else { discharge.abs().powf(self.exponent - 1.0) }
    }

    #[inline]
    fn sum(
        &mut self,
        discharge: f64,
        raised: f64,
        growth: f64,
        accept: Option<Clock>,
    ) -> Result<(f64, f64), Error> {
        let (loss, derivative) = folded(self.total, self.exponent, discharge, raised);
        let Some(called) = &mut self.called else { return Ok((loss, derivative)) };
        let more = called.sum(self.pipe, self.fluid, discharge, growth, accept)?;
        Ok((loss + more.0, derivative + more.1))
    }
}

#[inline]
fn folded([power, quadratic]: [f64; 2], exponent: f64, discharge: f64, raised: f64) -> (f64, f64) {
    let (power, quadratic) = (power * raised, quadratic * discharge.abs());
    ((power + quadratic) * discharge, exponent * power + 2.0 * quadratic)
}

impl Called<'_> {
    fn sum(
        &mut self,
        pipe: &Pipe,
        fluid: &Fluid,
        discharge: f64,
        growth: f64,
        accept: Option<Clock>,
    ) -> Result<(f64, f64), Error> {
        let [velocity, gradient, slope, derivative] = &mut self.work;
        for (index, area) in self.area.iter().enumerate() {
            (velocity[index], gradient[index], self.losses[index]) =
                (discharge / area, growth / area, 0.0);
        }
        let clock = accept.unwrap_or(Clock::STEADY);
        let mut cells = Cells::new(
            fluid,
            velocity,
            gradient,
            &self.area,
            &self.hydraulic_diameter,
            &self.wave_speed,
        );
        (cells.steady, cells.time, cells.time_step) =
            (clock.is_steady(), clock.time, clock.time_step);
        let (listener, mut heard) = (Listener(&self.remarks, clock), cells);
        heard.log = &listener;

        let mut total = (0.0, 0.0);
        for (friction, law) in &mut self.laws {
            let outcome = guarded(|| {
                law.evaluate(&cells, slope, derivative)?;
                for (index, length) in self.length.iter().enumerate() {
                    self.losses[index] += slope[index] * length;
                    total.0 += slope[index] * length;
                    total.1 += derivative[index] * length / self.area[index];
                }
                if !f64::is_finite(total.0 + total.1) {
                    let message = format!(
                        "it gave a slope that is not finite (NaN or infinity) at {:.6} m/s",
                        velocity[0]
                    );
                    return Err(plugin::Error::new(message));
                }
                match accept {
                    Some(clock) if clock.is_steady() => law.initialise(&heard),
                    Some(_) => law.commit(&heard),
                    None => Ok(()),
                }
            });
            outcome.map_err(|error| blame(pipe, friction, clock, &error))?;
        }
        Ok((total.0, total.1.max(0.0)))
    }
}

fn blame(pipe: &Pipe, friction: &Friction, clock: Clock, error: &plugin::Error) -> Error {
    let message = format!("friction law `{}`: {error}", friction.law.name());
    Error {
        time: clock.moment(),
        ..Error::new(Subject::Pipe(pipe.id.clone()), message).with_key("friction")
    }
}
