//! From a case and measured traces to fitted values, and a page of before and after.

use kinepipe_fit::{Fit, Observed, Unknown};
use kinepipe_io::{Case, Study};
use kinepipe_report::{Comparison, Measurement};
use kinepipe_results::{Results, Staging};
use kinepipe_study::{Control, Prepared};

use crate::run::log;
use crate::{Engine, Error, RunOptions, page};

impl Engine {
    /// Seeks the values of the `unknowns` with which the case best matches the `traces`.
    ///
    /// A folder gets the answer as `summary.json`, and a page that draws the run before and after.
    pub fn fit(
        &self,
        case: &Case,
        unknowns: &[Unknown],
        traces: &[Observed],
        options: &RunOptions,
    ) -> Result<Fit, Error> {
        let control = self.control(options);
        let staging = options
            .out
            .as_ref()
            .map(|folder| Staging::begin(folder, &page::with_page(&[], options.page)));
        let staging = staging.transpose().map_err(Error::unusable_folder)?;
        let Study { warnings, brief, .. } = self.study(case)?;
        log(&warnings, &brief.terminal_units());
        let fit = kinepipe_fit::fit(case, &|case| self.study(case), (unknowns, traces), &control)?;
        log(&fit.warnings, &brief.terminal_units());
        let Some(mut staging) = staging else { return Ok(fit) };
        if options.page {
            let drawn = self.before_and_after(
                [case, &fit.applied_to(case)?],
                traces,
                &control.for_one_of(1),
            );
            if control.interrupted() {
                return Err(Error::Interrupted);
            }
            page::stage(&mut staging, drawn)?;
        }
        staging.commit("fit", &fit)?;
        Ok(fit)
    }

    fn before_and_after(
        &self,
        [before, after]: [&Case; 2],
        traces: &[Observed],
        control: &Control,
    ) -> Result<String, Box<dyn std::error::Error>> {
        let end =
            traces.iter().filter_map(|trace| Some(trace.samples.last()?[0])).fold(0.0, f64::max);
        let run = |case: &Case| -> Result<Results, Error> {
            let mut case = case.clone();
            if self.study(&case)?.settings().is_err() {
                case.set("run.duration", &format!("{end:?}"))?;
            }
            let mut series = |columns| Ok(kinepipe_results::SeriesWriter::in_memory(columns));
            Prepared::new(self.study(&case)?, control, None)?.run(control, Some(&mut series))
        };
        let mut comparison = Comparison::new("as written", run(before)?);
        comparison.add_run("fitted", run(after)?)?;
        for Observed { name, column, samples, .. } in traces {
            comparison.add_measurement(Measurement::new(name, column, samples.clone()))?;
        }
        Ok(comparison.render()?)
    }
}
