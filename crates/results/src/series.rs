use std::fs::File;
use std::io::Seek;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use serde::{Deserialize, Serialize};

use super::{ResultsError, Sheet, Staging, Summary, read_sheet, sheet};

const TIME: &str = "time_s";

/// One column of `series.csv`.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Column {
    /// Its header, such as `gate.head_m`.
    pub name: String,
    /// What it holds: `head`, `pressure_head`, `discharge`, `cavity_volume`, `force`, or the name
    /// of a device's output.
    pub quantity: String,
    /// Its SI unit as in a case file, such as `m3/s`; empty for none.
    pub unit: String,
}

/// Values against time.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Trace {
    /// The times, s.
    pub times: Vec<f64>,
    /// One value a time.
    pub values: Vec<f64>,
}

/// The probes' histories. Those of a stored run are read from disk each time they are asked for.
#[derive(Debug, Clone, Default)]
pub struct Series {
    columns: Vec<Column>,
    /// Row after row, each with its time first.
    rows: Vec<f64>,
    /// Held open, so that a later run into the same folder cannot change what is read.
    file: Option<Arc<(PathBuf, Mutex<File>)>>,
    /// A time that the last row is known to reach, unless the file has been cut short.
    reaches: Option<f64>,
}

impl Series {
    pub(super) fn open(
        path: &Path,
        columns: Vec<Column>,
        summary: &Summary,
    ) -> Result<Self, ResultsError> {
        let file = File::open(path).map_err(ResultsError::reading(path))?;
        let file = Some(Arc::new((path.into(), file.into())));
        let reaches =
            summary.complete.then_some(summary.duration_s - 1.001 * summary.output_interval_s);
        Ok(Self { columns, rows: Vec::new(), file, reaches })
    }

    /// The columns after `time_s`.
    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    /// Hands `visit` each row's time and values, in order.
    pub fn for_each_row(&self, mut visit: impl FnMut(f64, &[f64])) -> Result<(), ResultsError> {
        let Some((path, file)) = self.file.as_deref() else {
            self.rows.chunks_exact(self.columns.len() + 1).for_each(|row| visit(row[0], &row[1..]));
            return Ok(());
        };
        let mut file = file.lock().unwrap_or_else(PoisonError::into_inner);
        file.rewind().map_err(ResultsError::reading(path))?;
        let mut row = vec![0.0; self.columns.len() + 1];
        read_sheet(&mut *file, path, &header(&self.columns).collect::<Vec<_>>(), |fields| {
            for (value, field) in row.iter_mut().zip(fields) {
                *value = sheet::parse(field)?;
            }
            visit(row[0], &row[1..]);
            Ok(())
        })?;
        match self.reaches.filter(|&time| row[0] < time) {
            Some(_) => Err(ResultsError::malformed(path, "it ends before the run does")),
            None => Ok(()),
        }
    }

    /// The times of the samples, s.
    pub fn times(&self) -> Result<Vec<f64>, ResultsError> {
        let mut times = Vec::new();
        self.for_each_row(|time, _| times.push(time))?;
        Ok(times)
    }

    /// The values under a header such as `gate.head_m`, or `time_s`.
    pub fn column(&self, name: &str) -> Result<Vec<f64>, ResultsError> {
        if name == TIME {
            return self.times();
        }
        let Some(index) = self.columns.iter().position(|column| column.name == name) else {
            let known = header(&self.columns).collect::<Vec<_>>().join(", ");
            return Err(ResultsError::NoColumn { name: name.into(), known });
        };
        let mut values = Vec::new();
        self.for_each_row(|_, row| values.push(row[index]))?;
        Ok(values)
    }

    /// Every column, in at most about `points` samples that keep its ends and all its extremes.
    ///
    /// A column with no more samples than that is whole. Memory does not grow with the rows.
    pub fn outline(&self, points: usize) -> Result<Vec<Trace>, ResultsError> {
        let mut rows = 0_usize;
        self.for_each_row(|_, _| rows += 1)?;
        let span = if rows <= points { 1 } else { rows.div_ceil((points / 2).max(1)) };
        let mut traces = vec![Trace::default(); self.columns.len()];
        let mut ranges = vec![[(0.0, 0.0); 2]; self.columns.len()];
        let mut row = 0;
        self.for_each_row(|time, values| {
            for ((trace, [low, high]), &value) in traces.iter_mut().zip(&mut ranges).zip(values) {
                let mut keep = |(time, value): (f64, f64)| {
                    if trace.times.last().is_none_or(|&last| last < time) {
                        trace.times.push(time);
                        trace.values.push(value);
                    }
                };
                if row % span == 0 || value < low.1 {
                    *low = (time, value);
                }
                if row % span == 0 || value > high.1 {
                    *high = (time, value);
                }
                if (row + 1) % span == 0 || row + 1 == rows {
                    let ordered = if low.0 <= high.0 { [*low, *high] } else { [*high, *low] };
                    ordered.into_iter().for_each(&mut keep);
                }
                if row == 0 || row + 1 == rows {
                    keep((time, value));
                }
            }
            row += 1;
        })?;
        Ok(traces)
    }
}

/// Takes the rows of a [`Series`] as a run makes them.
#[derive(Debug)]
pub struct SeriesWriter {
    series: Series,
    sheet: Option<Sheet>,
}

impl SeriesWriter {
    /// Keeps the rows in memory.
    pub fn in_memory(columns: Vec<Column>) -> Self {
        Self { series: Series { columns, ..Series::default() }, sheet: None }
    }

    /// Streams the rows to `series.csv`, and keeps none.
    pub fn streamed(columns: Vec<Column>, staging: &mut Staging) -> Result<Self, ResultsError> {
        let sheet = Some(staging.sheet("series.csv", header(&columns))?);
        Ok(Self { sheet, ..Self::in_memory(columns) })
    }

    /// Adds a row, with one value a column.
    pub fn push(&mut self, time: f64, values: &[f64]) -> Result<(), ResultsError> {
        // Three times 0.05 should read 0.15, not 0.15000000000000002.
        let rounded = (time * 1e9).round() / 1e9;
        let time = if (rounded - time).abs() <= 1e-14 * time { rounded } else { time };
        match &mut self.sheet {
            Some(sheet) => sheet.number(time).numbers(values).end_row(),
            None => {
                self.series.rows.push(time);
                self.series.rows.extend_from_slice(values);
                Ok(())
            }
        }
    }

    /// The series written.
    pub fn finish(mut self) -> Result<Series, ResultsError> {
        if let Some(sheet) = self.sheet {
            self.series.file = Some(Arc::new((sheet.path().into(), sheet.finish()?.into())));
        }
        Ok(self.series)
    }
}

fn header(columns: &[Column]) -> impl Iterator<Item = &str> {
    std::iter::once(TIME).chain(columns.iter().map(|column| column.name.as_str()))
}
