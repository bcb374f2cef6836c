//! Tables of numbers in CSV files and workbooks, as surveyors, spreadsheets and loggers save them.

mod body;
mod columns;
mod grid;
mod heading;
mod layout;
mod number;
mod numbers;
mod pairs;
mod stamp;
mod survey;
mod times;
#[cfg_attr(not(feature = "workbooks"), path = "no_workbook.rs")]
mod workbook;

use std::path::Path;

use grid::Grid;
use heading::Heading;
use kinepipe_plugin::Fluid;
pub use number::Decimal;
pub use pairs::{Pairs, Request, Wanted};
pub use stamp::DateOrder;

use kinepipe_input::source::Source;
use kinepipe_input::{InputError, limits, text};
use kinepipe_units::{Measure, Pressure};

/// A table from a workbook, or from a CSV file in any encoding and with any separator or decimal mark.
///
/// ```
/// use kinepipe_sheet::Sheet;
///
/// let sheet = Sheet::parse("Logger 4\nTime;Flow (L/s)\n12:00:00;1,5\n12:00:30;0", "log.csv")?;
/// let flows = sheet.series(None, "m3/s", &Default::default())?;
/// assert_eq!(flows.points, [[0.0, 0.0015], [30.0, 0.0]]);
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
    /// Reads a file. Of a workbook it reads `sheet`, or else the only visible one with a table.
    pub fn read(path: impl AsRef<Path>, sheet: Option<&str>) -> Result<Self, InputError> {
        let bytes = text::read_bytes(path.as_ref(), limits::FILE_BYTES)?;
        let name = path.as_ref().display().to_string();
        if text::is_archive(&bytes) {
            return workbook::read(&bytes, &name, sheet);
        }
        if sheet.is_some() {
            let error = InputError::new("this is a text file, which has no sheets");
            return Err(error.in_file(name).with_remedy("leave `sheet` out"));
        }
        let decoded = text::decode(bytes).map_err(|error| error.in_file(&name))?;
        Self::of_text(Source::new(0, name, decoded.text))
    }

    /// Reads `text`. Errors call it `name`.
    pub fn parse(text: &str, name: &str) -> Result<Self, InputError> {
        if text.len() as u64 > limits::FILE_BYTES {
            return Err(text::too_large(limits::FILE_BYTES).in_file(name));
        }
        Self::of_text(Source::new(0, name, text::tidy(text.into())))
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
    ) -> Result<Pairs, InputError> {
        let values = Wanted { column, ..Wanted::new(Measure::of(unit).pressure(Pressure::Gauge)) };
        self.pairs(&Request::new(Wanted::new(Measure::of("s")), values, fluid))
    }

    fn of_text(source: Source) -> Result<Self, InputError> {
        let grid = Grid::new(&source)?;
        Self::new(source, grid)
    }

    fn new(source: Source, grid: Grid) -> Result<Self, InputError> {
        let Some((start, filled)) = layout::find_numbers(&grid) else {
            let (what, remedy) = match grid.is_workbook() {
                true => ("sheet", "give two columns of numbers, or name another with `sheet`"),
                false => ("file", "give two columns, separated by commas, semicolons or tabs"),
            };
            let error = InputError::new(format!("the {what} has no row with two numbers"));
            return Err(error.in_file(&source.name).with_remedy(remedy));
        };
        let headings = layout::find_headings(&grid, start, &filled);
        Ok(Self { source, grid, start, headings, filled })
    }

    #[cfg(feature = "workbooks")]
    fn has_several_rows(&self) -> bool {
        (self.start + 1..self.grid.len()).any(|row| self.grid.values(row).nth(1).is_some())
    }

    /// An error that quotes `row`.
    fn fault(&self, row: usize, error: InputError) -> InputError {
        let byte = self.grid.byte(row);
        error.in_file(&self.source.name).quoting(&self.source.text, byte..self.source.text.len())
    }
}
