//! Tables of numbers in CSV files, as spreadsheets and loggers save them.

mod columns;
mod grid;
mod heading;
mod number;
mod pairs;
mod stamp;
mod times;

use std::collections::BTreeMap;
use std::path::Path;

use grid::{Grid, SAMPLE, is_value};
use heading::Heading;
use kinepipe_plugin::Fluid;
pub use number::Decimal;
pub use pairs::{Pairs, Request, Wanted};
pub use stamp::DateOrder;

use kinepipe_input::source::Source;
use kinepipe_input::{InputError, text};
use kinepipe_units::{Measure, Pressure};

/// A table read from a CSV file, in any encoding and with any separator or decimal mark.
///
/// ```
/// use kinepipe_sheet::Sheet;
///
/// let sheet = Sheet::parse("Logger 4\nTime;Flow (L/s)\n12:00:00;1,5\n12:00:30;0", "log.csv")?;
/// assert_eq!(sheet.series(None, "m3/s", &Default::default())?, [[0.0, 0.0015], [30.0, 0.0]]);
/// # Ok::<(), kinepipe_input::InputError>(())
/// ```
#[derive(Debug)]
pub struct Sheet {
    source: Source,
    grid: Grid,
    /// The first row of numbers.
    start: usize,
    /// One for each column; with empty names if the file has no header.
    headings: Vec<Heading>,
    /// The columns that hold numbers, dates or times.
    filled: Vec<usize>,
}

impl Sheet {
    /// Reads a file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, InputError> {
        let path = path.as_ref();
        Self::new(Source::new(0, path.display().to_string(), text::read(path)?))
    }

    /// Reads `text`. Errors call it `name`.
    pub fn parse(text: &str, name: &str) -> Result<Self, InputError> {
        if text.len() as u64 > kinepipe_input::limits::FILE_BYTES {
            return Err(text::too_large(kinepipe_input::limits::FILE_BYTES).in_file(name));
        }
        Self::new(Source::new(0, name, text::tidy(text.into())))
    }

    /// The name of each column; empty where the file gives none.
    pub fn headers(&self) -> Vec<&str> {
        self.headings.iter().map(|heading| heading.name.as_str()).collect()
    }

    /// The unit that the header gives for a column, or for the last column of numbers.
    pub fn unit(&self, column: Option<&str>) -> Option<String> {
        let column = match column {
            Some(name) => self.named(name).ok()?,
            None => *self.filled.iter().rfind(|&&column| !self.is_time(column))?,
        };
        self.headings[column].unit()
    }

    /// Pairs of time in seconds and value in the SI unit `unit`. Rows with no value are left out.
    ///
    /// `column` is a name or a number from 1, and may be left out if only one column fits. Clock
    /// times count from the first row. Pressures become heads of `fluid` when `unit` is `m`.
    pub fn series(
        &self,
        column: Option<&str>,
        unit: &str,
        fluid: &Fluid,
    ) -> Result<Vec<[f64; 2]>, InputError> {
        let values = Wanted { column, ..Wanted::new(Measure::of(unit).pressure(Pressure::Gauge)) };
        Ok(self.pairs(&Request::new(Wanted::new(Measure::of("s")), values, fluid))?.points)
    }

    fn new(source: Source) -> Result<Self, InputError> {
        let grid = Grid::new(&source)?;
        let Some((start, filled)) = find_numbers(&grid) else {
            return Err(InputError::new("the file has no row with two numbers")
                .in_file(&source.name)
                .with_remedy("give two columns, separated by commas, semicolons or tabs"));
        };
        let width = filled.last().map_or(0, |last| last + 1);
        let headings = find_headings(&grid, start, &filled, width);
        Ok(Self { source, grid, start, headings, filled })
    }

    /// An error that quotes `row`.
    fn fault(&self, row: usize, error: InputError) -> InputError {
        let byte = self.grid.byte(row);
        error.in_file(&self.source.name).quoting(&self.source.text, byte..self.source.text.len())
    }
}

/// The first row of the table, and the columns that hold values.
fn find_numbers(grid: &Grid) -> Option<(usize, Vec<usize>)> {
    let sample: Vec<Vec<usize>> =
        (0..grid.len().min(SAMPLE)).map(|row| grid.values(row).collect()).collect();
    let mut shapes = BTreeMap::new();
    for (row, shape) in sample.iter().enumerate().filter(|(_, shape)| shape.len() > 1) {
        let (count, last) = shapes.entry(shape).or_insert((0, 0));
        (*count, *last) = (*count + 1, row);
    }
    let (&usual, _) = shapes.iter().max_by_key(|&(_, count)| count)?;
    let mut start = sample.iter().position(|shape| usual.iter().all(|c| shape.contains(c)))?;
    // A damaged first row must be refused later, not passed over as a header.
    while let Some(above) = start.checked_sub(1) {
        let under_names = above > 0 && sample[above - 1].is_empty() && grid.width(above - 1) > 1;
        let leads = sample[above].contains(&usual[0]);
        let blank = grid.cell(above, usual[0]).is_empty();
        if !(leads || (under_names || blank) && !sample[above].is_empty()) {
            break;
        }
        start = above;
    }
    let mut filled = sample[start..].concat();
    filled.sort_unstable();
    filled.dedup();
    Some((start, filled))
}

fn find_headings(grid: &Grid, start: usize, filled: &[usize], width: usize) -> Vec<Heading> {
    let spans = |row: usize| filled.iter().filter(|&&c| !grid.cell(row, c).is_empty()).count() > 1;
    let cells = |row: usize| filled.iter().map(move |&column| grid.cell(row, column));
    let gives_units = |row: usize| {
        let first = grid.cell(row, filled[0]);
        // Here `t` is time, not tonnes.
        first != "t"
            && (cells(row).all(heading::is_unit) || !first.is_empty() && heading::is_unit(first))
    };
    let (names, units) = match start {
        2.. if spans(start - 2) && gives_units(start - 1) && !cells(start - 2).any(is_value) => {
            (start - 2, Some(start - 1))
        }
        1.. if grid.width(start - 1) > 1 => (start - 1, None),
        _ => return vec![Heading::default(); width],
    };
    let heading = |column| Heading {
        name: grid.cell(names, column).trim_start_matches(['#', ' ']).into(),
        unit_row: units.map(|row| grid.cell(row, column).into()),
    };
    (0..grid.width(names).max(width)).map(heading).collect()
}
