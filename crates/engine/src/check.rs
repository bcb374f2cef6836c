use std::time::{Duration, Instant};

use kinepipe_io::{Case, InputError};
use kinepipe_network::{Recorder, Snapshot, Subject};
use kinepipe_results::{Finding, Layout, summarise_warnings};
use kinepipe_study::{Control, Prepared, shortlist};

use crate::run::log;
use crate::sweep::pending_row;
use crate::{Engine, Error};

/// The duration on which the cost is based when the case gives none, s.
const ASSUMED_DURATION: f64 = 60.0;

/// A larger grid is not built just to be timed.
const MOST_CELLS_TIMED: usize = 2_000_000;

/// What a run of a valid case would do, and what it would cost.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Check {
    /// The case's title, or else its name.
    pub title: String,
    /// The network, its steady state, each pipe's cells, and the probes.
    pub layout: Layout,
    /// The time to simulate, s.
    pub duration: f64,
    /// Whether the case gives no duration, so that `duration` is only an example.
    pub duration_assumed: bool,
    /// The time step, s.
    pub time_step: f64,
    /// Why that step, in a few words.
    pub grid_reason: String,
    /// Whether the grid will check itself, so that this one is only the first and coarsest.
    pub refines: bool,
    /// The number of cells.
    pub cells: usize,
    /// The number of steps.
    pub steps: u64,
    /// The time between rows of the series, s.
    pub output_interval: f64,
    /// The likely wall time on one thread, s, from timing the first steps; none on a huge grid.
    pub solve_seconds: Option<f64>,
    /// The number of scenarios that a sweep would run.
    pub scenarios: usize,
    /// The findings that need no run.
    pub findings: Vec<Finding>,
    /// What the user should know before running it.
    pub warnings: Vec<String>,
}

impl Engine {
    /// Validates a case, finds its steady state and its grid, and times its first steps.
    pub fn check(&self, case: &Case) -> Result<Check, Error> {
        let study = self.study(case)?;
        let scenarios = case.sweep()?.len();
        let duration_assumed = study.settings().is_err() && study.format() == 1;
        self.writers_of(&study)?;
        let control = Control { threads: 1, ..Control::default() };
        let prepared = Prepared::new(study, &control, Some(ASSUMED_DURATION))?;
        let mut warnings = prepared.warnings();
        let Prepared { rest, grid, findings, .. } = prepared;
        let plan = &grid.plan;
        let mut solve_seconds = None;
        if plan.cells <= MOST_CELLS_TIMED {
            let outcome = rest.transient(&grid, &rest.study.gauges())?.run(&mut Stopwatch(None));
            let per_step = outcome.solve_seconds / outcome.steps as f64;
            solve_seconds =
                Some(per_step * plan.steps as f64).filter(|seconds| seconds.is_finite());
        }
        warnings.extend(self.refused_scenarios(case, rest.study.system.pipes.len())?);
        log(&warnings, &rest.layout.brief.terminal_units());
        Ok(Check {
            title: rest.study.title.clone(),
            layout: rest.layout,
            refines: rest.study.acceptance.refines,
            findings: shortlist(findings, &rest.study.acceptance.allowed),
            duration: grid.settings.duration,
            duration_assumed,
            time_step: plan.time_step,
            grid_reason: plan.reason.clone(),
            cells: plan.cells,
            steps: plan.steps,
            output_interval: plan.output_interval,
            solve_seconds,
            scenarios,
            warnings,
        })
    }

    /// Builds the scenarios, or a spread of them if that would take long. It fails if all are bad.
    fn refused_scenarios(&self, case: &Case, pipes: usize) -> Result<Vec<String>, Error> {
        let sweep = case.sweep()?;
        let tried = sweep.len().min((100_000 / (pipes + 500)).max(2));
        let indices = (0..tried).map(|step| step * (sweep.len() - 1) / (tried - 1).max(1));
        let mut refusals: Vec<_> = indices
            .filter_map(|index| {
                let built = self.study(&case.with_scenario(&sweep.scenario(index)));
                built.err().map(|refusal| (pending_row(&sweep, index).name, refusal))
            })
            .collect();
        if tried > 0 && refusals.len() == tried {
            return Err(refusals.swap_remove(0).1.into());
        }
        let words = |(name, refusal): &(String, InputError)| {
            format!("scenario `{name}` will be refused: {}", refusal.brief())
        };
        Ok(summarise_warnings(refusals.iter().map(words)))
    }
}

/// Stops a run soon after its first look at it.
struct Stopwatch(Option<Instant>);

impl Recorder for Stopwatch {
    fn sample(&mut self, _time: f64, _values: &[f64]) -> Result<(), kinepipe_network::Error> {
        let timed = self.0.get_or_insert_with(Instant::now).elapsed() > Duration::from_millis(50);
        if timed { Err(kinepipe_network::Error::new(Subject::Run, "timed")) } else { Ok(()) }
    }

    fn observe(&mut self, snapshot: &dyn Snapshot) -> Result<(), kinepipe_network::Error> {
        self.sample(snapshot.time(), &[])
    }
}
