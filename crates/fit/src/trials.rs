//! One run at a place among the ranges, and its differences from the traces.

use std::sync::atomic::{AtomicUsize, Ordering};

use kinepipe_io::{Case, InputError, Study};
use kinepipe_network::{self as network, Recorder, Subject};
use kinepipe_study::{Control, Error, Prepared};

use crate::unknown::Axis;
use crate::{Misfit, Observed, Unknown};

/// The most keys that are sought at once.
const MOST_UNKNOWNS: usize = 12;

/// A trace as it is compared.
struct Target<'a> {
    column: &'a str,
    unit: String,
    samples: &'a [[f64; 2]],
    /// Its standard deviation, by which traces of different kinds are weighed alike.
    scale: f64,
}

pub(crate) struct Trials<'a> {
    /// The case, ending with the last sample.
    case: Case,
    build: &'a (dyn Fn(&Case) -> Result<Study, InputError> + Sync),
    pub axes: Vec<Axis>,
    targets: Vec<Target<'a>>,
    /// One step serves all trials, so that the misfit does not jump with the grid.
    time_step: f64,
    control: Control,
    runs: AtomicUsize,
}

pub(crate) fn with(case: &Case, settings: &[(String, String)]) -> Result<Case, InputError> {
    let mut case = case.clone();
    settings.iter().try_for_each(|(key, value)| case.set(key, value)).map(|()| case)
}

pub(crate) fn squares(values: &[f64]) -> f64 {
    values.iter().map(|value| value * value).sum()
}

impl<'a> Trials<'a> {
    pub fn new(
        case: &Case,
        build: &'a (dyn Fn(&Case) -> Result<Study, InputError> + Sync),
        unknowns: &[Unknown],
        traces: &'a [Observed],
        control: &Control,
    ) -> Result<Self, Error> {
        let repeats = (1..unknowns.len())
            .any(|at| unknowns[..at].iter().any(|it| it.key == unknowns[at].key));
        if !(1..=MOST_UNKNOWNS).contains(&unknowns.len()) || traces.is_empty() || repeats {
            let remedy =
                format!("give from 1 to {MOST_UNKNOWNS} keys, each once, and at least one trace");
            return Err(Error::refusal("there is nothing sound to fit", remedy));
        }
        let study = build(case)?;
        let duration = study.settings().map_or(f64::INFINITY, |settings| settings.duration);
        let targets =
            traces.iter().map(|trace| Target::new(trace, &study, duration, unknowns.len()));
        let targets: Vec<_> = targets.collect::<Result<_, _>>()?;
        let axes =
            unknowns.iter().map(|unknown| Axis::new(unknown, &study)).collect::<Result<_, _>>()?;
        let end = targets.iter().map(|it| it.samples[it.samples.len() - 1][0]).fold(0.0, f64::max);
        let case = with(
            case,
            &["run.duration", "run.output_interval"].map(|key| (key.into(), format!("{end:?}"))),
        )?;
        let control = control.for_one_of(control.threads);
        let time_step = Prepared::new(build(&case)?, &control, None)?.grid.plan.time_step;
        Ok(Self { case, build, axes, targets, time_step, control, runs: 0.into() })
    }

    pub fn count(&self) -> usize {
        self.runs.load(Ordering::Relaxed)
    }

    pub fn settings(&self, place: &[f64]) -> Vec<(String, String)> {
        self.axes.iter().zip(place).flat_map(|(axis, &place)| axis.settings(place)).collect()
    }

    /// The run less the traces, each over its scale. With no `place`, it is the case as written.
    pub fn run(&self, place: &[f64], refinement: f64) -> Result<Vec<f64>, Error> {
        self.runs.fetch_add(1, Ordering::Relaxed);
        let mut settings = self.settings(place);
        settings.push(("run.time_step".into(), format!("{:?}", self.time_step / refinement)));
        let Prepared { rest, mut grid, .. } =
            Prepared::new((self.build)(&with(&self.case, &settings)?)?, &self.control, None)?;
        let gauge =
            |target: &Target| Some(rest.study.columns().find(|it| it.name == target.column)?.gauge);
        let gauges: Vec<_> = self.targets.iter().filter_map(gauge).collect();
        // The last sample must lie before the last step's reading, whatever the rounding.
        grid.settings.duration += grid.plan.time_step;
        let residuals =
            self.targets.iter().map(|target| Vec::with_capacity(target.samples.len())).collect();
        let mut comparer = Comparer { trials: self, residuals, last: (0.0, Vec::new()) };
        match rest.transient(&grid, &gauges)?.run(&mut comparer).failure {
            _ if self.control.interrupted() => Err(Error::Interrupted),
            Some(failure) => Err(rest.study.explain(failure).into()),
            None => Ok(comparer.residuals.concat()),
        }
    }

    /// Each trace's part of the residuals of a run.
    pub fn parts<'r>(&self, mut residuals: &'r [f64]) -> Vec<&'r [f64]> {
        self.targets
            .iter()
            .filter_map(|target| residuals.split_off(..target.samples.len()))
            .collect()
    }

    pub fn misfits(&self, before: &[f64], after: &[f64]) -> Vec<Misfit> {
        let parts = self.parts(before).into_iter().zip(self.parts(after));
        let each = self.targets.iter().zip(parts).map(|(target, (before, after))| {
            let samples = target.samples.len();
            let [before, after] =
                [before, after].map(|part| target.scale * (squares(part) / samples as f64).sqrt());
            Misfit {
                column: target.column.into(),
                unit: target.unit.clone(),
                samples,
                before,
                after,
            }
        });
        each.collect()
    }
}

impl<'a> Target<'a> {
    fn new(
        trace: &'a Observed,
        study: &Study,
        duration: f64,
        unknowns: usize,
    ) -> Result<Self, Error> {
        let Observed { name, column, samples } = trace;
        let Some(known) = study.columns().find(|known| known.name == *column) else {
            let names: Vec<_> = study.columns().take(20).map(|known| known.name.as_str()).collect();
            return Err(Error::refusal(
                format!("the case has no column `{column}`"),
                format!("use one of {}", names.join(", ")),
            ));
        };
        let samples = &samples[..samples.partition_point(|sample| sample[0] <= duration)];
        if samples.len() < 2 * unknowns + 2 {
            let cause =
                format!("{name} has {} samples within the run, too few to fit", samples.len());
            return Err(Error::refusal(
                cause,
                "shift the measured times, or lengthen `run.duration`",
            ));
        }
        let mean = samples.iter().map(|sample| sample[1]).sum::<f64>() / samples.len() as f64;
        let variance = samples.iter().map(|sample| (sample[1] - mean).powi(2)).sum::<f64>()
            / samples.len() as f64;
        let scale = [variance.sqrt().max(1e-3 * mean.abs()), 1.0]
            .into_iter()
            .find(|scale| scale.is_normal());
        Ok(Self { column, unit: known.unit.clone(), samples, scale: scale.unwrap_or(1.0) })
    }
}

/// Reads a run at the measured times, straight between its steps.
struct Comparer<'a> {
    trials: &'a Trials<'a>,
    residuals: Vec<Vec<f64>>,
    last: (f64, Vec<f64>),
}

impl Recorder for Comparer<'_> {
    fn sample(&mut self, _time: f64, _values: &[f64]) -> Result<(), network::Error> {
        Ok(())
    }

    fn step(&mut self, time: f64, values: &[f64]) -> Result<(), network::Error> {
        let (then, earlier) = &mut self.last;
        for (index, (target, found)) in
            self.trials.targets.iter().zip(&mut self.residuals).enumerate()
        {
            let (value, before) = (values[index], *earlier.get(index).unwrap_or(&values[index]));
            for &[at, measured] in
                target.samples[found.len()..].iter().take_while(|it| it[0] <= time)
            {
                let back = if time > *then { (time - at) / (time - *then) } else { 0.0 };
                found.push((value + back * (before - value) - measured) / target.scale);
            }
        }
        *then = time;
        values.clone_into(earlier);
        let stops = self.trials.control.interrupted();
        if stops { Err(network::Error::new(Subject::Run, "interrupted")) } else { Ok(()) }
    }
}
