//! A sweep's folder: the results kept so far, and their assembly.

use std::fs;
use std::hash::{BuildHasher, RandomState};
use std::path::{Path, PathBuf};

use kinepipe_io::{Case, InputError, Sweep};
use kinepipe_results::{Finding, Outcome, ScenarioRow, Setting, WorstExtreme, summarise_warnings};
use kinepipe_results::{ResultsError, ScenarioResult, Staging, Status, SweepResults};
use kinepipe_study::{Prepared, shortlist};

use super::worst::{Worst, is_worse};
use crate::{Engine, Error, RunOptions, VERSION, fingerprint, page, run};

/// Where each scenario's result is kept for a later resume, one file each.
const KEPT: &str = ".kinepipe-scenarios";

/// A sweep in progress. It takes scenarios' results in any order, from anywhere.
#[derive(Debug)]
pub struct SweepFolder {
    sweep: Sweep,
    /// What is known before any scenario has run.
    results: SweepResults,
    fingerprint: String,
    /// The folder of the results of these very inputs and plugins.
    kept: PathBuf,
    page: bool,
    staging: Staging,
}

impl Engine {
    /// Claims `folder` for a sweep of `case`, and finds the results there that still hold.
    ///
    /// With [`Engine::run_scenario`], this is [`Engine::sweep`] in pieces, for another scheduler.
    pub fn open_sweep(
        &self,
        case: &Case,
        folder: impl AsRef<Path>,
        options: &RunOptions,
    ) -> Result<SweepFolder, Error> {
        let sweep = case.sweep()?;
        let fingerprint = fingerprint::of_case(case);
        let results = self.outline(case, &sweep, options)?;
        let files = page::with_page(&SweepResults::FILES, options.page);
        let staging = Staging::begin(folder.as_ref(), &files).map_err(Error::unusable_folder)?;
        let unseen = self.digests.is_none().then(|| RandomState::new().hash_one(0));
        let named = fingerprint::of_named_by_networks(case, &self.catalogue.readers);
        let inputs = (&fingerprint, named, &self.digests, unseen, options.control.vector);
        let key = format!("{inputs:?}");
        let kept = folder.as_ref().join(KEPT).join(fingerprint::of_text(&key));
        fs::create_dir_all(&kept).map_err(ResultsError::writing(&kept))?;
        let page = options.page;
        let mut folder = SweepFolder { sweep, results, fingerprint, kept, page, staging };
        folder.results.summary.reused = folder.sweep.len() - folder.pending().len();
        Ok(folder)
    }

    /// The network of the first scenario that is valid. If none is, the case is at fault.
    fn outline(
        &self,
        case: &Case,
        sweep: &Sweep,
        options: &RunOptions,
    ) -> Result<SweepResults, Error> {
        let (control, mut first_refusal) = (self.control(options).for_one_of(1), None);
        for index in 0..sweep.len() {
            let study =
                self.study(&case.with_scenario(&sweep.scenario(index))).map_err(Error::from);
            match study.and_then(|study| Prepared::new(study, &control, None)) {
                Ok(Prepared { rest, .. }) => {
                    let mut results = SweepResults::default();
                    results.layout = rest.layout;
                    results.layout.inputs.overrides = Setting::list(case.overrides());
                    results.profiles = results.layout.main_profiles();
                    let summary = &mut results.summary;
                    (summary.title, summary.version) = (rest.study.title, VERSION.into());
                    (summary.plugins, summary.scenarios) = (self.plugins.clone(), sweep.len());
                    return Ok(results);
                }
                Err(_) if control.interrupted() => return Err(Error::Interrupted),
                Err(refusal) => first_refusal = first_refusal.or(Some(refusal)),
            }
        }
        let none = InputError::new("the case has no scenarios").in_file(case.name());
        Err(first_refusal.unwrap_or(none.with_remedy(NO_SCENARIOS).into()))
    }
}

impl SweepFolder {
    /// The indices of the scenarios that are still to run. Those that failed are tried again.
    pub fn pending(&self) -> Vec<usize> {
        let done = |index| self.read(index).is_some_and(|result| result.row.status == Status::Ok);
        (0..self.sweep.len()).filter(|&index| !done(index)).collect()
    }

    /// Keeps a scenario's result, unless other inputs or another version gave it.
    pub fn record(&self, result: &ScenarioResult) -> Result<(), Error> {
        if result.fingerprint != self.fingerprint {
            return Err(Error::refusal(
                format!(
                    "scenario {} did not run on the inputs that the sweep began with",
                    result.row.name
                ),
                "leave the case's files alone during a sweep, and use one version of Kinepipe throughout",
            ));
        }
        let path = self.path(result.index);
        let partial = path.with_extension("partial");
        let written = fs::write(&partial, fingerprint::seal(result.to_bytes()))
            .and_then(|()| fs::rename(&partial, &path));
        Ok(written.map_err(ResultsError::writing(&path))?)
    }

    /// Keeps a failure for a scenario that gave no result at all, as when its process crashed.
    pub fn record_failure(&self, index: usize, cause: &str) -> Result<(), Error> {
        if index >= self.sweep.len() {
            let remedy = "give an index from `pending`";
            return Err(Error::refusal(format!("there is no scenario {index}"), remedy));
        }
        let mut result = ScenarioResult::default();
        (result.index, result.row) = (index, pending_row(&self.sweep, index));
        (result.row.status, result.row.message) = (Status::Failed, cause.into());
        result.fingerprint = self.fingerprint.clone();
        self.record(&result)
    }

    /// Writes the sweep. If a scenario has no result, its row is pending and the sweep incomplete.
    pub fn finish(mut self) -> Result<SweepResults, Error> {
        let mut results = std::mem::take(&mut self.results);
        self.gather(&mut results);
        run::log(&results.summary.warnings, &results.layout.brief.terminal_units());
        results.stage(&mut self.staging)?;
        if self.page {
            page::stage(&mut self.staging, page::of_sweep(&results))?;
        }
        if results.summary.complete {
            self.forget_other_inputs();
        }
        let folder = self.staging.commit("sweep", &results.summary)?;
        if !self.kept.starts_with(&folder) {
            let folder = folder.display();
            tracing::warn!("the rows so far are in {folder}, since earlier results are complete");
        }
        Ok(results)
    }

    /// Reads one result at a time, in order, so that neither memory nor ties depend on the run.
    fn gather(&self, results: &mut SweepResults) {
        let mut worst = Worst::new(&results.layout);
        (0..self.sweep.len())
            .filter_map(|index| self.read(index))
            .for_each(|result| worst.widen(&result));
        let summary = &mut results.summary;
        let mut warnings: Vec<(String, Vec<usize>)> = Vec::new();
        for index in 0..self.sweep.len() {
            let mut row = pending_row(&self.sweep, index);
            if let Some(result) = self.read(index) {
                worst.take(&result);
                for warning in result.warnings {
                    match warnings.iter_mut().take(100).find(|(known, _)| *known == warning) {
                        Some((_, scenarios)) => scenarios.push(index),
                        None => warnings.push((warning, vec![index])),
                    }
                }
                row = result.row;
            }
            for setting in &row.values {
                if !summary.keys.contains(&setting.key) {
                    summary.keys.push(setting.key.clone());
                }
            }
            if let Some(found) = &row.extremes {
                let found = found.each().map(|extreme| {
                    let mut named = WorstExtreme::default();
                    (named.scenario, named.extreme) = (row.name.clone(), extreme.clone());
                    named
                });
                let known = summary.extremes.get_or_insert_with(|| found.clone().into());
                for (which, (known, found)) in known.each_mut().into_iter().zip(found).enumerate() {
                    if is_worse(which, found.extreme.value, known.extreme.value) {
                        *known = found;
                    }
                }
            }
            summary.failed += usize::from(matches!(row.status, Status::Failed | Status::Refused));
            summary.beyond_limits +=
                usize::from(row.pipes_above_rating + row.pipes_below_lowest_allowed > 0);
            results.scenarios.push(row);
        }
        let rows = &results.scenarios;
        let ran = rows.iter().filter(|row| row.status == Status::Ok).count();
        let failures = rows.iter().filter(|row| !row.message.is_empty()).map(|row| {
            format!("scenario `{}` is left out of the worst case: {}", row.name, row.message)
        });
        let warnings = warnings.into_iter().map(|(warning, scenarios)| match scenarios.len() {
            count if count == ran => warning,
            1 => format!("scenario `{}`: {warning}", rows[scenarios[0]].name),
            count => {
                format!("scenario `{}` and {} more: {warning}", rows[scenarios[0]].name, count - 1)
            }
        });
        summary.warnings = summarise_warnings(failures.chain(warnings));
        let mut outcomes = [Outcome::Fail, Outcome::Inconclusive, Outcome::NoLimits].into_iter();
        summary.outcome = outcomes
            .find(|&worst| rows.iter().any(|row| row.outcome == worst))
            .unwrap_or(Outcome::Pass);
        summary.findings = findings_of(rows);
        summary.complete = ran + summary.failed == rows.len();
        results.envelopes = worst.finish();
        summary.envelope_rows =
            results.envelopes.iter().map(|envelope| envelope.points.len()).sum();
    }

    fn path(&self, index: usize) -> PathBuf {
        self.kept.join(format!("{index}.result"))
    }

    fn read(&self, index: usize) -> Option<ScenarioResult> {
        let result =
            ScenarioResult::from_bytes(fingerprint::unseal(&fs::read(self.path(index)).ok()?)?)?;
        (result.index == index && result.fingerprint == self.fingerprint).then_some(result)
    }

    fn forget_other_inputs(&self) {
        let folders = self.kept.parent().and_then(|parent| parent.read_dir().ok());
        for folder in
            folders.into_iter().flatten().flatten().filter(|entry| entry.path() != self.kept)
        {
            if folder.file_name().len() == self.fingerprint.len() {
                let _ = fs::remove_dir_all(folder.path());
            }
        }
    }
}

pub(super) const NO_SCENARIOS: &str = "add a [sweep] table, such as \"pipe.main.wave_speed\" = [900, 1200], or [scenario.NAME] tables";

pub(crate) fn pending_row(sweep: &Sweep, index: usize) -> ScenarioRow {
    let scenario = sweep.scenario(index);
    let mut row = ScenarioRow::default();
    row.name = match &scenario.name {
        Some(name) if sweep.keys().is_empty() => name.clone(),
        Some(name) => format!("{name}-{}", index + 1),
        None => (index + 1).to_string(),
    };
    row.values = Setting::list(&scenario.values);
    row.outcome = Outcome::Inconclusive;
    row
}

/// The findings of all scenarios. One that not all of them share says whose it is.
fn findings_of(rows: &[ScenarioRow]) -> Vec<Finding> {
    let is_shared = |finding: &&Finding| rows.iter().all(|row| row.findings.contains(finding));
    let mut all: Vec<_> =
        rows.iter().take(1).flat_map(|row| &row.findings).filter(is_shared).cloned().collect();
    let shared = all.clone();
    for row in rows {
        for mut finding in row.findings.iter().filter(|finding| !shared.contains(finding)).cloned()
        {
            finding.message = format!("scenario `{}`: {}", row.name, finding.message);
            all.push(finding);
        }
    }
    shortlist(all, &[])
}
