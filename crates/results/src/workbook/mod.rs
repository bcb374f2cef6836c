//! A run as an Excel workbook.

mod pages;
mod summary;

use kinepipe_input::memory;

use crate::tables::{TABLES, row};
use crate::{Column, ResultWriter, Results, ResultsError, Staging};
use pages::{Book, EXCEL};

/// What a row and a cell take until the file is written, bytes.
const ROW_BYTES: usize = 600;
const CELL_BYTES: usize = 160;

/// The built-in writer of `results.xlsx`: the summary, verdicts, envelopes and series.
#[derive(Debug)]
pub struct Workbook;

impl Workbook {
    /// The name of its file.
    pub const FILE: &str = "results.xlsx";
}

impl ResultWriter for Workbook {
    fn files(&self) -> Vec<String> {
        vec![Self::FILE.into()]
    }

    fn write(&self, results: &Results, folder: &mut Staging) -> Result<(), ResultsError> {
        let mut book = Book::new(folder.destination(Self::FILE), EXCEL);
        memory::ensure("the workbook", bytes(results)?, 1, 1).map_err(|error| {
            book.fault(format!(
                "{}; raise `run.output_interval`, or use the CSV files",
                error.message()
            ))
        })?;
        summary::write(results, &mut book)?;
        for table in TABLES.iter().rev() {
            let header: Vec<_> = table.header.split(',').map(with_unit).collect();
            let mut pages = book.pages(&capitalised(table.name), header);
            (table.rows)(results, &mut |fields| pages.add(fields))?;
            pages.finish()?;
        }
        let columns = results.series.columns().iter().map(heading);
        let mut pages =
            book.pages("Series", ["time (s)".into()].into_iter().chain(columns).collect());
        let mut added = Ok(());
        results.series.for_each_row(|time, values| {
            if added.is_ok() {
                added = pages.add(&row(&[], &[&[time], values].concat()));
            }
        })?;
        added.and_then(|()| pages.finish())?;
        folder.write(Self::FILE, book.bytes()?)
    }
}

/// About how much memory the workbook takes.
fn bytes(results: &Results) -> Result<f64, ResultsError> {
    let places = results.envelopes.iter().map(|envelope| envelope.len() + 1).sum::<usize>();
    let mut bytes = (ROW_BYTES + 9 * CELL_BYTES) * (places + results.layout.nodes.len());
    results
        .series
        .for_each_row(|_, values| bytes += ROW_BYTES + CELL_BYTES * (values.len() + 1))?;
    Ok(bytes as f64)
}

fn capitalised(name: &str) -> String {
    let (first, rest) = name.split_at_checked(1).unwrap_or(("", name));
    first.to_uppercase() + &rest.replace('-', " ")
}

/// `head max (m)` for `head_max_m`.
fn with_unit(name: &str) -> String {
    match name.rsplit_once('_') {
        Some((name, unit)) => format!("{} ({unit})", name.replace('_', " ")),
        None => name.into(),
    }
}

/// `gate.discharge (m3/s)` for `gate.discharge_m3s`.
fn heading(column: &Column) -> String {
    let suffix: String = column.unit.chars().filter(char::is_ascii_alphanumeric).collect();
    let name = column.name.strip_suffix(&format!("_{suffix}")).unwrap_or(&column.name);
    format!("{name} ({})", if column.unit.is_empty() { "-" } else { &column.unit })
}
