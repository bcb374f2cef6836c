//! A sweep in progress, and its results.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use kinepipe::{Finding, InputError, ScenarioResult, SweepResults};
use pyo3::prelude::*;

use crate::errors::raise;
use crate::results::{Doubles, json};

/// Holds the folder's lock until it is finished.
#[pyclass(frozen, module = "kinepipe._native")]
pub(crate) struct SweepFolder(Mutex<Option<kinepipe::SweepFolder>>);

impl SweepFolder {
    pub(crate) fn new(folder: kinepipe::SweepFolder) -> Self {
        Self(Some(folder).into())
    }

    fn with<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut Option<kinepipe::SweepFolder>) -> Option<Result<T, kinepipe::Error>>
        + Send,
    ) -> PyResult<T> {
        let outcome =
            py.detach(|| work(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner)));
        outcome.ok_or_else(|| raise(InputError::new("the sweep is finished")))?.map_err(raise)
    }
}

#[pymethods]
impl SweepFolder {
    fn pending(&self, py: Python<'_>) -> PyResult<Vec<usize>> {
        self.with(py, |folder| Some(Ok(folder.as_ref()?.pending())))
    }

    fn record(&self, py: Python<'_>, result: &[u8]) -> PyResult<()> {
        let result = ScenarioResult::from_bytes(result).ok_or_else(|| {
            let error = InputError::new("a worker's result cannot be read");
            raise(error.with_remedy("install the same version of Kinepipe on every worker"))
        })?;
        self.with(py, |folder| Some(folder.as_ref()?.record(&result)))
    }

    fn record_failure(&self, py: Python<'_>, index: usize, cause: &str) -> PyResult<()> {
        self.with(py, |folder| Some(folder.as_ref()?.record_failure(index, cause)))
    }

    fn finish(&self, py: Python<'_>) -> PyResult<SweepTables> {
        self.with(py, |folder| Some(folder.take()?.finish())).map(SweepTables)
    }
}

/// Crosses as a `_native._SweepTables`.
pub(crate) struct SweepTables(pub SweepResults);

impl<'py> IntoPyObject<'py> for SweepTables {
    type Target = pyo3::types::PyTuple;
    type Output = Bound<'py, Self::Target>;
    type Error = PyErr;

    /// The rows are in the order of `_sweep.WORST`, and end with the index of each one's scenario.
    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        let SweepResults { summary, scenarios, envelopes, .. } = &self.0;
        let mut rows = Doubles::default();
        for point in envelopes.iter().flat_map(|envelope| &envelope.points) {
            rows.extend(&[point.x, point.elevation, point.head_initial]);
            rows.extend(&point.values.each().map(|&value| value));
            rows.extend(&point.scenarios.each().map(|&index| index as f64));
        }
        let pipes: Vec<_> = envelopes.iter().map(|each| (&each.pipe, each.points.len())).collect();
        let words =
            scenarios.iter().map(|row| [Finding::deciding(&row.findings), row.verdict().into()]);
        let words: Vec<_> = words.collect();
        (json(summary)?, json(scenarios)?, words, pipes, rows).into_pyobject(py)
    }
}

#[pyfunction]
pub(crate) fn open_sweep_results(py: Python<'_>, folder: PathBuf) -> PyResult<SweepTables> {
    py.detach(|| SweepResults::open(folder)).map(SweepTables).map_err(raise)
}
