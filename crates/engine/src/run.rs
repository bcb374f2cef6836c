//! From a case to its results.

use kinepipe_io::text::printable;
use kinepipe_io::{Case, Study};
use kinepipe_network::{Plan, Settings, SteadyState, Transient, Warning, steady_state};
use kinepipe_results::{Inputs, Layout, Results, Series, SeriesWriter, Setting};
use kinepipe_results::{Staging, summarise_warnings};
use kinepipe_study::{FrameSampler, assemble};

use crate::recorder::Keeper;
use crate::{Engine, Error, RunOptions, page, verify};

/// A case file longer than this, in bytes, is not copied into its results.
const LONGEST_TEXT: usize = 200_000;

/// A case with its steady state.
pub(crate) struct AtRest {
    pub study: Study,
    pub steady: SteadyState,
}

/// A grid, and the settings that gave it.
pub(crate) struct Grid {
    pub settings: Settings,
    pub plan: Plan,
}

impl AtRest {
    pub fn new(study: Study) -> Result<Self, Error> {
        let steady = steady_state(&study.system).map_err(|error| study.explain(error))?;
        Ok(Self { study, steady })
    }

    pub fn grid(&self, settings: Settings) -> Result<Grid, Error> {
        let plan = Plan::new(&self.study.system, &self.steady, &settings);
        let plan = plan.map_err(|error| self.study.explain(error))?;
        self.study.check_output(&plan)?;
        Ok(Grid { settings, plan })
    }

    pub fn transient<'a>(&'a self, grid: &'a Grid) -> Result<Transient<'a>, Error> {
        let (study, gauges) = (&self.study, self.study.gauges());
        let transient =
            Transient::new(&study.system, &self.steady, &grid.settings, &grid.plan, &gauges);
        Ok(transient.map_err(|error| study.explain(error))?)
    }

    pub fn layout(&self, case: &Case, plan: Option<&Plan>) -> Layout {
        let mut inputs = Inputs::default();
        inputs.case = case.name().into();
        if case.text().len() <= LONGEST_TEXT && !case.name().to_lowercase().ends_with(".inp") {
            inputs.text = case.text().into();
        }
        inputs.overrides = settings(case.overrides());
        assemble::layout(&self.study, &self.steady, plan, inputs)
    }

    /// The warnings of the input and of the steady state, then `later` ones.
    pub fn warnings(&self, later: &[&[Warning]]) -> Vec<String> {
        let solver = self.steady.warnings.iter().chain(later.iter().copied().flatten());
        summarise_warnings(
            self.study.warnings.iter().cloned().chain(solver.map(Warning::to_string)),
        )
    }
}

impl Engine {
    /// Finds the steady state, then runs the transient.
    ///
    /// A run that stops part way gives [`Error::Incomplete`], which holds its results so far.
    pub fn run(&self, case: &Case, options: &RunOptions) -> Result<Results, Error> {
        let (rest, grid) = self.prepare(case, options)?;
        let finer = if options.verify { verify::finer_grids(&rest, &grid)? } else { Vec::new() };
        let shares = verify::shares(&grid, &finer);
        let layout = rest.layout(case, Some(&grid.plan));
        let mut keeper = Keeper::new(options, grid.settings.duration, shares[0].clone());
        keeper.camera =
            Some(FrameSampler::new(&layout, layout.main_profiles(), grid.settings.duration));

        let transient = rest.transient(&grid)?;
        let files = page::with_page(&Results::FILES, options.page);
        let staging = options.out.as_ref().map(|folder| Staging::begin(folder, &files));
        let mut staging = staging.transpose().map_err(Error::unusable_folder)?;
        keeper.series = Some(match &mut staging {
            Some(staging) => SeriesWriter::streamed(layout.columns(), staging)?,
            None => SeriesWriter::in_memory(layout.columns()),
        });
        let known = rest.warnings(&[&grid.plan.warnings]);
        log(&known);
        let outcome = transient.run(&mut keeper);
        if let Some(fault) = keeper.fault {
            return Err(fault.into());
        }

        let mut summary = assemble::summary(&rest.study, &grid.settings, &grid.plan, &outcome);
        summary.plugins = self.plugins.clone();
        summary.warnings = rest.warnings(&[&grid.plan.warnings, &outcome.warnings]);
        if options.verify && summary.complete {
            let grids = finer.iter().zip(&shares[1..]);
            verify::add_errors(&mut summary, &keeper.ranges, &rest, grids, options);
        }
        log(summary.warnings.iter().filter(|warning| !known.contains(warning)));
        let series = keeper.series.map(SeriesWriter::finish).transpose()?.unwrap_or_default();
        let profiles = keeper.camera.map(FrameSampler::finish).unwrap_or_default();
        let mut results =
            assemble::results(&rest.study, summary, layout, outcome, series, profiles);
        drop(rest);
        results.add_profiles_of_extremes();

        let folder = staging.map(|staging| store(&results, staging, options)).transpose()?;
        match results.summary.complete {
            true => Ok(results),
            false => Err(Error::Incomplete { results: results.into(), folder }),
        }
    }

    /// The same run as one of many: with no series, frames, files or log.
    pub(crate) fn run_for_extremes(
        &self,
        case: &Case,
        options: &RunOptions,
    ) -> Result<Results, Error> {
        let (rest, grid) = self.prepare(case, options)?;
        let outcome =
            rest.transient(&grid)?.run(&mut Keeper::new(options, grid.settings.duration, 0.0..1.0));
        let mut summary = assemble::summary(&rest.study, &grid.settings, &grid.plan, &outcome);
        summary.warnings = rest.warnings(&[&grid.plan.warnings, &outcome.warnings]);
        let layout = rest.layout(case, Some(&grid.plan));
        let results =
            assemble::results(&rest.study, summary, layout, outcome, Series::default(), Vec::new());
        match results.summary.complete {
            true => Ok(results),
            false if options.interrupted() => Err(Error::Interrupted),
            false => Err(Error::Incomplete { results: results.into(), folder: None }),
        }
    }

    pub(crate) fn prepare(
        &self,
        case: &Case,
        options: &RunOptions,
    ) -> Result<(AtRest, Grid), Error> {
        let study = self.study(case)?;
        let mut settings = study.settings()?;
        settings.threads = options.threads;
        settings.vector &= options.vector;
        let rest = AtRest::new(study)?;
        let grid = rest.grid(settings)?;
        Ok((rest, grid))
    }
}

fn store(
    results: &Results,
    mut staging: Staging,
    options: &RunOptions,
) -> Result<std::path::PathBuf, Error> {
    results.stage(&mut staging)?;
    if options.page {
        page::stage(&mut staging, page::of_run(results))?;
    }
    Ok(staging.commit("run", &results.summary)?)
}

pub(crate) fn settings(pairs: &[(String, String)]) -> Vec<Setting> {
    let setting = |pair| {
        let mut setting = Setting::default();
        (setting.key, setting.value) = pair;
        setting
    };
    pairs.iter().cloned().map(setting).collect()
}

pub(crate) fn log<'a>(warnings: impl IntoIterator<Item = &'a String>) {
    for warning in warnings {
        tracing::warn!("{}", printable(warning));
    }
}
