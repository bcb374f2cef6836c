//! From a case to its results, and their folder.

use std::sync::Arc;

use kinepipe_io::{Case, Study};
use kinepipe_results::{ResultWriter, Results, SeriesWriter, Staging, Units, printable};
use kinepipe_study::{Control, Prepared, Search, Sizing};

use crate::{Engine, Error, RunOptions, page};

/// The files of every run that no [`ResultWriter`] writes.
const FILES: [&str; 3] = ["series.csv", "layout.json", "profiles.json"];

impl Engine {
    /// Finds the steady state, runs the transient, and judges it: see the summary's `outcome`.
    ///
    /// A run that stops part way gives [`Error::Incomplete`], which holds its results so far.
    pub fn run(&self, case: &Case, options: &RunOptions) -> Result<Results, Error> {
        let study = self.study(case)?;
        let control = Control { holds_series: options.out.is_none(), ..self.control(options) };
        let writers = self.writers_of(&study)?;
        let prepared = Prepared::new(study, &control, None)?;
        let written: Vec<_> = writers.iter().flat_map(|writer| writer.files()).collect();
        let files: Vec<_> = written.iter().map(String::as_str).chain(FILES).collect();
        let files = page::with_page(&files, options.page);
        let staging = options.out.as_ref().map(|folder| Staging::begin(folder, &files));
        let mut staging = staging.transpose().map_err(Error::unusable_folder)?;
        let (known, units) = (prepared.warnings(), prepared.rest.study.brief.terminal_units());
        log(&known, &units);
        let mut series = |columns| match &mut staging {
            Some(staging) => SeriesWriter::streamed(columns, staging),
            None => Ok(SeriesWriter::in_memory(columns)),
        };
        let mut results = prepared.run(&control, Some(&mut series))?;
        results.summary.plugins = self.plugins.clone();
        log(results.summary.warnings.iter().filter(|warning| !known.contains(warning)), &units);
        results.add_profiles_of_extremes();

        let store = |mut staging: Staging| {
            writers.iter().try_for_each(|writer| writer.write(&results, &mut staging))?;
            staging.write_json("layout.json", &results.layout)?;
            staging.write_json("profiles.json", &results.profiles)?;
            if options.page {
                page::stage(&mut staging, page::of_run(&results))?;
            }
            staging.commit("run", &results.summary)
        };
        let folder = staging.map(store).transpose()?;
        if results.summary.complete { Ok(results) } else { Err(Error::incomplete(results, folder)) }
    }

    /// Scans the range, then bisects between the first trial that passes and the one before.
    pub fn size(
        &self,
        case: &Case,
        search: &Search,
        options: &RunOptions,
    ) -> Result<Sizing, Error> {
        let sizing =
            kinepipe_study::size(case, |case| self.study(case), search, &self.control(options))?;
        sizing.answer().inspect(|trial| log(&trial.warnings, &trial.units));
        Ok(sizing)
    }

    pub(crate) fn control(&self, options: &RunOptions) -> Control {
        Control { foreign_types: self.digests.is_none(), ..options.control.clone() }
    }

    /// The first writer, whose tables a folder needs if it is to be opened, and those that the case names.
    pub(crate) fn writers_of(&self, study: &Study) -> Result<Vec<Arc<dyn ResultWriter>>, Error> {
        let known = || self.writers.0.iter().map(|(name, _)| name.as_str());
        if let Some(name) = study.writers.iter().find(|name| known().all(|known| known != *name)) {
            return Err(study.unknown_writer(name, known()).into());
        }
        let named = self
            .writers
            .0
            .iter()
            .enumerate()
            .filter(|(at, (name, _))| *at == 0 || study.writers.contains(name));
        Ok(named.map(|(_, (_, writer))| writer.clone()).collect())
    }
}

pub(crate) fn log<'a>(warnings: impl IntoIterator<Item = &'a String>, units: &Units) {
    for warning in warnings {
        tracing::warn!("{}", printable(&units.restated(warning)));
    }
}
