//! The friction of one pipe, stretch by stretch: power laws by their coefficients, others by calls.

use std::cell::RefCell;

use kinepipe_plugin::{Cells, Error, Fluid, FrictionLaw, Log, Result};

use crate::friction::darcy_weisbach;
use crate::real::Real;
use crate::{Conduit, Friction, Stretch, guarded, with_width};

/// A law that warns at every step is heard this many times.
const MOST_WARNINGS: usize = 4;

/// The head that some stretches of a pipe lose to its friction laws and its minor loss.
pub struct PipeFriction {
    /// n − 1, for the laws that go with a power n below 2.
    excess_exponent: f64,
    /// For each stretch, the loss Q (a |Q|^(n − 1) + b |Q|) as the columns of a and of b.
    coefficients: [Vec<f64>; 2],
    /// The sums of those columns.
    total: [f64; 2],
    called: Option<Box<Called>>,
}

/// The laws that are not powers, and the columns that they are shown.
struct Called {
    laws: Vec<(Friction, Box<dyn FrictionLaw>)>,
    fluid: Fluid,
    /// Negative if discharges and losses count from the pipe's `to`.
    direction: f64,
    length: Vec<f64>,
    area: Vec<f64>,
    inverse_area: Vec<f64>,
    hydraulic_diameter: Vec<f64>,
    wave_speed: Vec<f64>,
    /// The factor from the difference of the neighbours' discharges to ∂V/∂X.
    gradient_factor: Vec<f64>,
    velocity: Vec<f64>,
    gradient: Vec<f64>,
    slope: Vec<f64>,
    derivative: Vec<f64>,
    /// Each stretch's loss and its derivative in the discharge, at the last call.
    results: [Vec<f64>; 2],
    warnings: RefCell<Vec<(f64, String)>>,
}

/// The loss Q (power |Q|^excess_exponent + quadratic |Q|), and its derivative.
#[inline(always)]
pub fn folded_friction<R: Real>(discharge: R, quadratic: R, power: Option<[R; 2]>) -> [R; 2] {
    let secant = quadratic * discharge.abs();
    let Some([power, excess_exponent]) = power else {
        return [secant * discharge, secant + secant];
    };
    let more = power * discharge.abs_pow(excess_exponent);
    [(secant + more) * discharge, more.mul_add(excess_exponent, more) + secant + secant]
}

impl PipeFriction {
    /// The friction of these stretches, which lie in a row.
    pub fn new(conduit: &Conduit, fluid: &Fluid, stretches: &[Stretch]) -> Result<Self> {
        let column = |value: &dyn Fn(&Stretch) -> f64| stretches.iter().map(value).collect();
        let minor = conduit.minor_loss / (2.0 * fluid.gravity * conduit.length());
        let mut coefficients: [Vec<f64>; 2] =
            [column(&|_| 0.0), column(&|each| minor * each.length / each.area.powi(2))];
        let (mut exponent, mut laws) = (None, Vec::new());
        for friction in &conduit.friction {
            let sorted = guarded(|| {
                let law = friction.create()?;
                match as_powers(&*law, fluid, stretches, &mut exponent) {
                    None => laws.push((friction.clone(), law)),
                    Some(powers) => {
                        for (index, (quadratic, per_metre)) in powers.into_iter().enumerate() {
                            coefficients[usize::from(quadratic)][index] +=
                                per_metre * stretches[index].length;
                        }
                    }
                }
                Ok(())
            });
            sorted.map_err(|error| blame(friction, &error))?;
        }
        let gradient_factor = |index: usize| {
            let after = stretches[(index + 1).min(stretches.len() - 1)].x;
            let span = (after - stretches[index.saturating_sub(1)].x).abs();
            if span > 0.0 { (span * stretches[index].area).recip() } else { 0.0 }
        };
        let zeros = || column(&|_| 0.0);
        let called = (!laws.is_empty()).then(|| Called {
            laws,
            fluid: *fluid,
            direction: 1.0,
            length: column(&|each| each.length),
            area: column(&|each| each.area),
            inverse_area: column(&|each| each.area.recip()),
            hydraulic_diameter: column(&|each| each.hydraulic_diameter),
            wave_speed: column(&|each| each.wave_speed),
            gradient_factor: (0..stretches.len()).map(gradient_factor).collect(),
            velocity: zeros(),
            gradient: zeros(),
            slope: zeros(),
            derivative: zeros(),
            results: [zeros(), zeros()],
            warnings: RefCell::default(),
        });
        Ok(Self {
            excess_exponent: exponent.unwrap_or(2.0) - 1.0,
            total: coefficients.each_ref().map(|column| column.iter().sum()),
            coefficients,
            called: called.map(Box::new),
        })
    }

    /// The friction of the whole pipe.
    pub fn whole(conduit: &Conduit, fluid: &Fluid) -> Result<Self> {
        Self::new(conduit, fluid, &conduit.stretches(fluid))
    }

    /// Evaluates every stretch at its `discharge`, and has the laws take that as their new state.
    /// Fills in each stretch's head loss, m, and its derivative in the discharge.
    ///
    /// Call it once with a `time_step` of zero, at the steady discharge, and then once a step.
    pub fn advance(
        &mut self,
        [time, time_step]: [f64; 2],
        discharge: &[f64],
        [loss, damping]: [&mut [f64]; 2],
    ) -> Result<()> {
        let done = with_width!(true, zero => self.fold(zero, 0, discharge, loss, damping));
        self.fold(0.0, done, discharge, loss, damping);
        if let Some(called) = self.advance_called([time, time_step], discharge)? {
            for (sums, more) in [loss, damping].into_iter().zip(called) {
                sums.iter_mut().zip(more).for_each(|(sum, more)| *sum += more);
            }
        }
        Ok(())
    }

    /// What the laws have warned of, and when.
    pub fn take_warnings(&self) -> Vec<(f64, String)> {
        self.called.as_ref().map_or_else(Vec::new, |called| called.warnings.take())
    }

    /// Takes the stretches from `first` on, as far as they fill whole vectors, and returns how far.
    #[inline(always)]
    fn fold<R: Real<Element = f64>>(
        &self,
        zero: R,
        first: usize,
        discharge: &[f64],
        loss: &mut [f64],
        damping: &mut [f64],
    ) -> usize {
        let [powers, quadratics] = &self.coefficients;
        let end = powers.len() / R::WIDTH * R::WIDTH;
        for index in (first..end).step_by(R::WIDTH) {
            let power = [zero.load(powers, index), zero.splat(self.excess_exponent)];
            let [own, derivative] = folded_friction(
                zero.load(discharge, index),
                zero.load(quadratics, index),
                (self.total[0] > 0.0).then_some(power),
            );
            own.store(loss, index);
            derivative.store(damping, index);
        }
        end
    }
}

/// For the built-in schemes and the steady state.
#[doc(hidden)]
impl PipeFriction {
    /// A stretch's [quadratic, power, excess_exponent] for [`folded_friction`].
    pub fn coefficients(&self, stretch: usize) -> [f64; 3] {
        [self.coefficients[1][stretch], self.coefficients[0][stretch], self.excess_exponent]
    }

    /// Whether those leave a law out.
    pub fn has_called_laws(&self) -> bool {
        self.called.is_some()
    }

    /// The wall's roughness, if the only law that they leave out is the built-in Darcy-Weisbach.
    pub fn roughness(&self) -> Option<f64> {
        let [(friction, _)] = &self.called.as_ref()?.laws[..] else { return None };
        friction
            .parameters
            .number("roughness")
            .ok()
            .filter(|_| friction.law.name() == darcy_weisbach::NAME)
    }

    /// Multiplies every loss by `factor`.
    pub fn scale(&mut self, factor: f64) {
        let lengths = self.called.iter_mut().flat_map(|called| &mut called.length);
        let all = self.coefficients.iter_mut().flatten().chain(&mut self.total).chain(lengths);
        all.for_each(|value| *value *= factor);
    }

    /// Makes discharges and losses count from the pipe's `to`.
    pub fn reverse(&mut self) {
        self.called.iter_mut().for_each(|called| called.direction = -1.0);
    }

    /// [`advance`](Self::advance) for the called laws alone, if there are any.
    pub fn advance_called(
        &mut self,
        clock: [f64; 2],
        discharge: &[f64],
    ) -> Result<Option<&[Vec<f64>; 2]>> {
        let Some(called) = &mut self.called else { return Ok(None) };
        with_width!(true, _zero => called.observe(discharge));
        called.evaluate(Some(clock))?;
        Ok(Some(&called.results))
    }

    /// The steady loss of all stretches together, m, and its derivative.
    #[inline]
    pub fn loss(&mut self, discharge: f64) -> Result<(f64, f64)> {
        self.lumped(None, discharge, 0.0)
    }

    /// The steady loss of each stretch, m.
    pub fn losses(&mut self, discharge: f64) -> Result<Vec<f64>> {
        self.loss(discharge)?;
        let count = self.coefficients[0].len();
        let [mut losses, mut damping] = [vec![0.0; count], vec![0.0; count]];
        self.fold(0.0, 0, &vec![discharge; count], &mut losses, &mut damping);
        let called = self.called.iter().flat_map(|called| &called.results[0]);
        losses.iter_mut().zip(called).for_each(|(sum, more)| *sum += more);
        Ok(losses)
    }

    /// The loss of all stretches at one discharge, whose ∂Q/∂X is `growth`. Given a time and a
    /// time step, the laws take it as their new state.
    #[inline]
    pub fn lumped(
        &mut self,
        clock: Option<[f64; 2]>,
        discharge: f64,
        growth: f64,
    ) -> Result<(f64, f64)> {
        let power = (self.total[0] > 0.0).then_some([self.total[0], self.excess_exponent]);
        let [loss, derivative] = folded_friction(discharge, self.total[1], power);
        let Some(called) = &mut self.called else { return Ok((loss, derivative)) };
        for (index, inverse) in called.inverse_area.iter().enumerate() {
            called.velocity[index] = called.direction * discharge * inverse;
            called.gradient[index] = growth * inverse;
        }
        called.evaluate(clock)?;
        let [more, faster] = called.results.each_ref().map(|column| column.iter().sum::<f64>());
        Ok((loss + more, derivative + faster))
    }
}

/// For each stretch, whether the law is quadratic there, and its loss per metre at 1 m³/s. One
/// `exponent` besides 2 is folded in a pipe: the first that is met.
fn as_powers(
    law: &dyn FrictionLaw,
    fluid: &Fluid,
    stretches: &[Stretch],
    exponent: &mut Option<f64>,
) -> Option<Vec<(bool, f64)>> {
    let mut powers = Vec::with_capacity(stretches.len());
    let alike =
        |a: &Stretch, b: &Stretch| (a.area, a.hydraulic_diameter) == (b.area, b.hydraulic_diameter);
    for run in stretches.chunk_by(alike) {
        let power = law.power_law(fluid, run[0].area, run[0].hydraulic_diameter)?;
        let folds = power.exponent == 2.0
            || (1.0..2.0).contains(&power.exponent)
                && *exponent.get_or_insert(power.exponent) == power.exponent;
        (folds && (0.0..f64::INFINITY).contains(&power.coefficient)).then_some(())?;
        let each = (power.exponent == 2.0, power.coefficient / run[0].area.powf(power.exponent));
        powers.extend(std::iter::repeat_n(each, run.len()));
    }
    Some(powers)
}

impl Called {
    /// Fills in V and ∂V/∂X. Differences are central, and one-sided at the two ends.
    #[inline(always)]
    fn observe(&mut self, discharge: &[f64]) {
        let count = self.velocity.len();
        let (discharge, factor) = (&discharge[..count], &self.gradient_factor[..count]);
        for ((velocity, own), inverse) in
            self.velocity.iter_mut().zip(discharge).zip(&self.inverse_area)
        {
            *velocity = self.direction * own * inverse;
        }
        let inner = self.gradient[1..].iter_mut().zip(&factor[1..]);
        for ((gradient, factor), around) in inner.zip(discharge.windows(3)) {
            *gradient = (around[2] - around[0]) * factor;
        }
        for end in [0, count - 1] {
            let rise = discharge[(end + 1).min(count - 1)] - discharge[end.saturating_sub(1)];
            self.gradient[end] = rise * factor[end];
        }
    }

    fn evaluate(&mut self, clock: Option<[f64; 2]>) -> Result<()> {
        let Self { fluid, velocity, gradient, area, hydraulic_diameter, wave_speed, .. } = self;
        let mut cells = Cells::new(fluid, velocity, gradient, area, hydraulic_diameter, wave_speed);
        [cells.time, cells.time_step] = clock.unwrap_or_default();
        cells.steady = cells.time_step == 0.0;
        let (listener, mut heard) = (Listener(&self.warnings, cells.time), cells);
        heard.log = &listener;

        self.results.iter_mut().for_each(|column| column.fill(0.0));
        for (friction, law) in &mut self.laws {
            let outcome = guarded(|| {
                law.evaluate(&cells, &mut self.slope, &mut self.derivative)?;
                let given = [&self.slope, &self.derivative, &self.length, &self.inverse_area];
                if !with_width!(true, _zero => add(given, self.direction, &mut self.results)) {
                    return Err(Error::new(format!(
                        "it gave a slope that is not finite (NaN or infinity) at {:.6} m/s",
                        cells.velocity[0]
                    )));
                }
                match clock {
                    Some(_) if cells.steady => law.initialise(&heard),
                    Some(_) => law.commit(&heard),
                    None => Ok(()),
                }
            });
            outcome.map_err(|error| blame(friction, &error))?;
        }
        Ok(())
    }
}

/// Adds a law's slopes and derivatives to the losses and their damping, and says if all were finite.
#[inline(always)]
fn add(given: [&Vec<f64>; 4], direction: f64, [loss, damping]: &mut [Vec<f64>; 2]) -> bool {
    let count = loss.len();
    let [slope, derivative, length, inverse_area] = given.map(|column| &column[..count]);
    let (damping, mut spoilt) = (&mut damping[..count], 0);
    for index in 0..count {
        spoilt |= u64::from(!(slope[index] + derivative[index]).is_finite());
        loss[index] += direction * slope[index] * length[index];
        damping[index] += Real::max(derivative[index], 0.0) * length[index] * inverse_area[index];
    }
    spoilt == 0
}

struct Listener<'a>(&'a RefCell<Vec<(f64, String)>>, f64);

impl Log for Listener<'_> {
    fn warn(&self, message: &str) {
        let mut warnings = self.0.borrow_mut();
        if warnings.len() < MOST_WARNINGS && warnings.iter().all(|known| known.1 != message) {
            warnings.push((self.1, message.into()));
        }
    }
}

fn blame(friction: &Friction, error: &Error) -> Error {
    Error::new(format!("friction law `{}`: {error}", friction.law.name()))
}
