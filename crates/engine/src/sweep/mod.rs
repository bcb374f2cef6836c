//! Many scenarios of one case.

mod folder;
mod worst;

use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use folder::NO_SCENARIOS;
pub use folder::SweepFolder;
pub(crate) use folder::pending_row;
use kinepipe_io::{Case, Sweep};
use kinepipe_results::{ScenarioResult, ScenarioRow, Status, SweepResults};
use kinepipe_study::{Control, Prepared, parallel};

use crate::{Engine, Error, RunOptions, fingerprint};

impl Engine {
    /// Runs every scenario that `folder` does not hold yet, in parallel, and writes the sweep there.
    ///
    /// A scenario that fails is a row. An interrupted sweep is written as far as it went, with a
    /// summary that is not complete, and the same call resumes it.
    pub fn sweep(
        &self,
        case: &Case,
        folder: impl AsRef<Path>,
        options: &RunOptions,
    ) -> Result<SweepResults, Error> {
        let folder = self.open_sweep(case, folder, options)?;
        let (sweep, pending) = (case.sweep()?, folder.pending());
        let control = self.control(options);
        let each = control.for_one_of(pending.len());
        let done = AtomicUsize::new(sweep.len() - pending.len());
        let ran = parallel::map(&pending, control.threads, |&index| {
            folder.record(&self.run_one(case, &sweep, index, &each)?)?;
            control.report((done.fetch_add(1, Ordering::Relaxed) + 1) as f64 / sweep.len() as f64);
            Ok(())
        });
        match ran {
            Ok(_) | Err(Error::Interrupted) => folder.finish(),
            Err(error) => Err(error),
        }
    }

    /// The scenarios of a case, in order, each as a row that is still pending.
    pub fn scenarios(&self, case: &Case) -> Result<Vec<ScenarioRow>, Error> {
        let sweep = case.sweep()?;
        Ok((0..sweep.len()).map(|index| pending_row(&sweep, index)).collect())
    }

    /// The case with the keys of the scenario of this name or number set, to be run alone.
    pub fn scenario(&self, case: &Case, name: &str) -> Result<Case, Error> {
        let rows = self.scenarios(case)?;
        let Some(index) = rows.iter().position(|row| row.name == name) else {
            let names: Vec<_> = rows.iter().take(12).map(|row| row.name.as_str()).collect();
            let remedy = match rows.len() {
                0 => NO_SCENARIOS.into(),
                1..=12 => format!("the scenarios are {}", names.join(", ")),
                count => format!("the {count} scenarios begin {}", names.join(", ")),
            };
            return Err(Error::refusal(format!("there is no scenario `{name}`"), remedy));
        };
        let mut case = case.clone();
        rows[index].values.iter().try_for_each(|setting| case.set(&setting.key, &setting.value))?;
        Ok(case)
    }

    /// Runs the scenario of this index, on any machine, for [`SweepFolder::record`].
    ///
    /// A scenario that is refused or fails is a result too; one that is interrupted is not.
    pub fn run_scenario(
        &self,
        case: &Case,
        index: usize,
        options: &RunOptions,
    ) -> Result<ScenarioResult, Error> {
        let sweep = case.sweep()?;
        if index >= sweep.len() {
            let remedy = format!("the case has {}, counted from 0", sweep.len());
            return Err(Error::refusal(format!("there is no scenario {index}"), remedy));
        }
        self.run_one(case, &sweep, index, &Control { verify: false, ..self.control(options) })
    }

    fn run_one(
        &self,
        case: &Case,
        sweep: &Sweep,
        index: usize,
        control: &Control,
    ) -> Result<ScenarioResult, Error> {
        if control.interrupted() {
            return Err(Error::Interrupted);
        }
        let mut result = ScenarioResult::default();
        (result.index, result.row) = (index, pending_row(sweep, index));
        result.fingerprint = fingerprint::of_case(case);
        let study = self.study(&case.with_scenario(&sweep.scenario(index))).map_err(Error::from);
        match study.and_then(|study| Prepared::new(study, control, None)?.run_for_extremes(control))
        {
            Ok(results) => result.succeed(results),
            Err(Error::Interrupted) => return Err(Error::Interrupted),
            Err(error) => {
                result.row.status =
                    if error.exit_status() == 2 { Status::Refused } else { Status::Failed };
                result.row.message = error.brief();
            }
        }
        // A file that changed meanwhile may have been read in either state.
        if result.fingerprint != fingerprint::of_case(case) {
            result.fingerprint.clear();
        }
        Ok(result)
    }
}
