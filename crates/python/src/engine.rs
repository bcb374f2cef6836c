//! The commands: run, steady, sweep, size and fit.

use std::path::PathBuf;

use kinepipe::fit::{Observed, Unknown};
use kinepipe::{RunOptions, Search};
use pyo3::prelude::*;
use serde_json::json;

use crate::case::Case;
use crate::device::Declaration;
use crate::errors::raise;
use crate::interrupt::interruptible;
use crate::results::Results;
use crate::sweep::{SweepFolder, SweepTables};

/// An `_engine.Options`.
#[derive(FromPyObject)]
struct Options {
    out: Option<PathBuf>,
    threads: Option<usize>,
    report: bool,
    verify: bool,
}

impl From<Options> for RunOptions {
    fn from(given: Options) -> Self {
        let options = Self::new().page(given.report).verify(given.verify);
        let options = given.threads.into_iter().fold(options, Self::threads);
        given.out.into_iter().fold(options, Self::out)
    }
}

/// What `size` was asked, as a dictionary.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct SizeRequest {
    key: String,
    range: [String; 2],
    template: String,
    largest: bool,
    max_pressure: Option<String>,
    min_pressure: Option<String>,
    tolerance: f64,
}

#[pyclass(frozen, module = "kinepipe._native")]
pub(crate) struct Engine(kinepipe::Engine);

#[pymethods]
impl Engine {
    #[new]
    fn new(plugins: Vec<PathBuf>, devices: Vec<Declaration>) -> PyResult<Self> {
        let mut engine = kinepipe::Engine::new();
        for path in plugins {
            engine.load_plugin(path).map_err(raise)?;
        }
        for device in devices {
            engine.add_device(device.into_type()?).map_err(raise)?;
        }
        Ok(Self(engine))
    }

    fn run(&self, py: Python<'_>, case: &Case, options: Options) -> PyResult<Results> {
        interruptible(py, options.into(), |options| self.0.run(&case.0, options)).map(Results)
    }

    /// The layout and the warnings, as JSON.
    fn steady(&self, py: Python<'_>, case: &Case, options: Options) -> PyResult<String> {
        let steady = interruptible(py, options.into(), |options| self.0.steady(&case.0, options))?;
        Ok(json!({ "layout": steady.layout, "warnings": steady.warnings }).to_string())
    }

    fn sweep(
        &self,
        py: Python<'_>,
        case: &Case,
        folder: PathBuf,
        options: Options,
    ) -> PyResult<SweepTables> {
        interruptible(py, options.into(), |options| self.0.sweep(&case.0, folder, options))
            .map(SweepTables)
    }

    fn open_sweep(
        &self,
        py: Python<'_>,
        case: &Case,
        folder: PathBuf,
        options: Options,
    ) -> PyResult<SweepFolder> {
        interruptible(py, options.into(), |options| self.0.open_sweep(&case.0, folder, options))
            .map(SweepFolder::new)
    }

    fn run_scenario(
        &self,
        py: Python<'_>,
        case: &Case,
        index: usize,
        options: Options,
    ) -> PyResult<Vec<u8>> {
        interruptible(py, options.into(), |options| {
            Ok(self.0.run_scenario(&case.0, index, options)?.to_bytes())
        })
    }

    /// The estimates and the misfits, as JSON.
    fn fit(
        &self,
        py: Python<'_>,
        case: &Case,
        unknowns: Vec<[String; 3]>,
        traces: Vec<(String, Vec<[f64; 2]>)>,
        options: Options,
    ) -> PyResult<String> {
        let unknowns: Vec<_> =
            unknowns.iter().map(|[key, from, to]| Unknown::new(key, from, to)).collect();
        let traces: Vec<_> = traces
            .into_iter()
            .map(|(column, samples)| Observed::new("measured", &column, samples))
            .collect();
        let fit = interruptible(py, options.into(), |options| {
            self.0.fit(&case.0, &unknowns, &traces, options)
        })?;
        Ok(json!(fit).to_string())
    }

    /// The answer and the trials, as JSON.
    fn size(
        &self,
        py: Python<'_>,
        case: &Case,
        request: SizeRequest,
        options: Options,
    ) -> PyResult<String> {
        let mut search = Search::new(&request.key, &request.range[0], &request.range[1]);
        (search.template, search.largest) = (request.template, request.largest);
        (search.max_pressure, search.min_pressure) = (request.max_pressure, request.min_pressure);
        search.tolerance = request.tolerance;
        let sizing =
            interruptible(py, options.into(), |options| self.0.size(&case.0, &search, options))?;
        let trials = sizing.trials.iter().map(|trial| {
            json!({
                "value": trial.value,
                "passes": trial.passes(),
                "outcome": trial.outcome,
                "findings": kinepipe::Finding::deciding(&trial.findings),
                "pressure_head_max_m": trial.pressure_heads.map(|[highest, _]| highest),
                "pressure_head_min_m": trial.pressure_heads.map(|[_, lowest]| lowest),
                "margin_m": trial.margin,
                "message": trial.failure.as_deref().unwrap_or_default(),
            })
        });
        let answer = json!({
            "value": sizing.answer().map(|trial| trial.value),
            "warnings": sizing.answer().map_or(&[][..], |trial| &trial.warnings),
            "outcome": sizing.answer().map(|trial| trial.outcome),
            "findings": sizing.answer().map_or(&[][..], |trial| &trial.findings),
            "unit": sizing.unit,
            "monotonic": sizing.not_monotonic.is_none(),
            "trials": trials.collect::<Vec<_>>(),
        });
        Ok(answer.to_string())
    }
}
