//! A wave that is out by a period matches as well as its neighbours do, so the misfit has many
//! minima. Trials are spread over the ranges, and the best few, well apart, are polished.

use kinepipe_study::{Control, Error, parallel};
use rmpfit::{MPConfig, MPError, MPFitter, MPPar, MPResult};

use crate::trials::{Trials, squares};

/// The trials that are spread over the ranges, for each key.
const SPREAD: usize = 32;
/// How many of them are polished, and how far apart they lie, as a share of some range.
const POLISHED: (usize, f64) = (4, 0.1);
/// The step of the differences that give slopes, as a share of a range.
pub(crate) const NUDGE: f64 = 2e-3;

/// A place among the ranges, and what is left of the traces there.
#[derive(Clone)]
pub(crate) struct Point {
    pub place: Vec<f64>,
    pub residuals: Vec<f64>,
}

/// The minima that were reached, the lowest first. There is at least one.
pub(crate) fn minima(trials: &Trials, control: &Control) -> Result<Vec<Point>, Error> {
    let places = spread(trials.axes.len());
    let costs = parallel::map(&places, control.threads, |place| {
        control.report(0.3 * trials.count() as f64 / places.len() as f64);
        match trials.run(place, 1.0) {
            Err(Error::Interrupted) => Err(Error::Interrupted),
            ran => Ok(ran.map_or(f64::INFINITY, |residuals| squares(&residuals))),
        }
    })?;
    let mut order: Vec<_> = (0..places.len()).collect();
    order.sort_by(|&a, &b| costs[a].total_cmp(&costs[b]));
    // If nothing ran, the first is run again for the reason.
    let mut starts = vec![&places[order[0]]];
    for place in order.into_iter().filter(|&at| costs[at].is_finite()).map(|at| &places[at]) {
        let is_apart =
            |start: &&Vec<f64>| start.iter().zip(place).any(|(a, b)| (a - b).abs() > POLISHED.1);
        if starts.len() < POLISHED.0 && starts.iter().all(is_apart) {
            starts.push(place);
        }
    }
    let mut ends = parallel::map(&starts, control.threads, |start| polish(trials, start, control))?;
    ends.sort_by(|a, b| squares(&a.residuals).total_cmp(&squares(&b.residuals)));
    Ok(ends)
}

/// Places that fill the ranges evenly, from the middle on: multiples of the powers of the root of
/// x^(keys + 1) = x + 1, which is the golden ratio for one key.
fn spread(keys: usize) -> Vec<Vec<f64>> {
    let root = (0..40).fold(2.0, |root: f64, _| (1.0 + root).powf(1.0 / (keys + 1) as f64));
    let place = |index: usize| {
        (1..=keys).map(|key| (0.5 + index as f64 / root.powi(key as i32)).fract()).collect()
    };
    (0..SPREAD * keys).map(place).collect()
}

/// The optimiser sizes its first step by the values, so it sees each place with one added.
struct Polisher<'a> {
    trials: &'a Trials<'a>,
    control: &'a Control,
    config: MPConfig,
    bounds: Vec<MPPar>,
    best: Point,
}

fn polish(trials: &Trials, start: &[f64], control: &Control) -> Result<Point, Error> {
    let bound = |_| MPPar {
        limited_low: true,
        limited_up: true,
        limit_low: 1.0,
        limit_up: 2.0,
        step: NUDGE,
        ..MPPar::new()
    };
    let mut polisher = Polisher {
        trials,
        control,
        config: MPConfig {
            ftol: 1e-5,
            xtol: 1e-6,
            step_factor: 0.1,
            max_iter: 25,
            ..MPConfig::new()
        },
        bounds: start.iter().map(bound).collect(),
        best: Point { place: start.into(), residuals: trials.run(start, 1.0)? },
    };
    // However it ends, the best place that it saw stands.
    _ = polisher.mpfit(&mut start.iter().map(|place| place + 1.0).collect::<Vec<_>>());
    if control.interrupted() { Err(Error::Interrupted) } else { Ok(polisher.best) }
}

impl MPFitter for Polisher<'_> {
    fn eval(&mut self, shifted: &[f64], deviates: &mut [f64]) -> MPResult<()> {
        let place: Vec<_> = shifted.iter().map(|place| (place - 1.0).clamp(0.0, 1.0)).collect();
        let spread = (SPREAD * place.len()) as f64;
        self.control.report(1.0 - 0.7 * spread / (self.trials.count() as f64).max(spread));
        match self.trials.run(&place, 1.0) {
            Ok(residuals) => {
                deviates.copy_from_slice(&residuals);
                if squares(&residuals) < squares(&self.best.residuals) {
                    self.best = Point { place, residuals };
                }
            }
            Err(Error::Interrupted) => return Err(MPError::Eval),
            // A place that does not run is a poor match, from which the optimiser draws back.
            Err(_) => deviates.fill(1e3),
        }
        Ok(())
    }

    fn number_of_points(&self) -> usize {
        self.best.residuals.len()
    }

    fn config(&self) -> &MPConfig {
        &self.config
    }

    fn parameters(&self) -> &[MPPar] {
        &self.bounds
    }
}
