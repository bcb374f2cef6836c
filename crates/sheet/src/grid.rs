//! A sheet of a workbook, or a CSV file with any separator, cut into cells.

use std::ops::Range;

use super::number::{self, Decimal};
use super::stamp::Stamp;
use kinepipe_input::source::Source;
use kinepipe_input::{InputError, limits};
use kinepipe_units::{Station, Unit};

/// How many rows are looked at to tell the separator and the layout.
pub(super) const SAMPLE: usize = 300;

/// The trimmed cells of every row that is neither empty nor a comment.
#[derive(Debug, Default)]
pub(super) struct Grid {
    /// None in a workbook.
    pub separator: Option<u8>,
    text: String,
    /// Where each cell starts in `text`, and where the last one ends.
    cells: Vec<u32>,
    /// In a workbook, the kind of each cell.
    kinds: Vec<Kind>,
    rows: Vec<Row>,
    merges: Vec<Merge>,
}

/// What a workbook knows of a cell. In a CSV file all is text.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(not(feature = "workbooks"), allow(dead_code))]
pub(super) enum Kind {
    Text,
    /// Its decimal mark is a point, whatever that of the texts around it.
    Number,
    /// Such as `#REF!`.
    Error,
    /// A formula without its result.
    Unsaved,
}

/// Cells that are merged into their first.
#[derive(Debug)]
pub(super) struct Merge {
    pub lines: Range<usize>,
    pub columns: Range<usize>,
}

#[derive(Debug, Clone, Copy)]
struct Row {
    first_cell: u32,
    width: u32,
    /// Where it starts in the file.
    byte: u32,
    /// Its place among all rows, the empty ones too.
    line: u32,
}

/// Whether a cell holds a number, perhaps with a unit, or a station, a date or a time.
pub(super) fn is_value(cell: &str) -> bool {
    let read = number::read(cell, Decimal::Point).or_else(|| number::read(cell, Decimal::Comma));
    read.is_some_and(|(_, unit)| unit.is_empty() || Unit::parse(unit).is_ok())
        || Stamp::parse(cell).is_some()
        || Station::parse(cell).is_some()
}

impl Grid {
    pub fn new(source: &Source) -> Result<Self, InputError> {
        let text = &source.text;
        if text.matches('\n').count() > limits::TABLE_ROWS {
            let cause = format!("the file has more than the limit of {} rows", limits::TABLE_ROWS);
            return Err(InputError::new(cause).in_file(&source.name).with_remedy("thin them out"));
        }
        let first = text.lines().next().unwrap_or("");
        if let Some(&[separator]) = first.trim_matches('"').strip_prefix("sep=").map(str::as_bytes)
        {
            return Self::cut(source, first.len(), separator, usize::MAX);
        }
        // Commas may also be decimal marks, so the other separators come first.
        let scores = [b'\t', b';', b'|', b',', b' '].map(|separator| {
            let sample = Self::cut(source, 0, separator, SAMPLE);
            (separator, sample.map_or(0, |grid| grid.data_rows()))
        });
        let best = scores.iter().map(|&(_, score)| score).max().unwrap_or(0);
        let chosen = scores.iter().find(|&&(_, score)| 2 * score > best);
        Self::cut(source, 0, chosen.map_or(b',', |&(separator, _)| separator), usize::MAX)
    }

    fn cut(source: &Source, skip: usize, separator: u8, most: usize) -> Result<Self, InputError> {
        let mut grid = Self { separator: Some(separator), cells: vec![0], ..Self::default() };
        let bytes = &source.text.as_bytes()[skip..];
        let refuse = |byte: usize, cause: String| source.error(source.span(byte..byte), cause);
        let mut lines = source.text[skip..].lines().take(most);
        if let Some(line) = lines.find(|line| line.len() > limits::TABLE_LINE_BYTES) {
            let cause = format!("a row is over the limit of {} bytes", limits::TABLE_LINE_BYTES);
            return Err(source
                .error(source.span_of(line), cause)
                .with_remedy("put one pair a row"));
        }
        let mut builder = csv::ReaderBuilder::new();
        let mut reader =
            builder.has_headers(false).flexible(true).delimiter(separator).from_reader(bytes);
        let mut record = csv::StringRecord::new();
        let (mut cells, mut line) = (0, 0);
        while grid.rows.len() < most {
            let start = reader.position().byte() as usize;
            let blank = bytes.iter().skip(start).take_while(|&&byte| byte == b'\n').count();
            let byte = skip + start + blank;
            if !reader.read_record(&mut record).map_err(|error| refuse(byte, error.to_string()))? {
                break;
            }
            cells += record.len();
            if cells > limits::TABLE_CELLS {
                let cause = format!("the file is over the limit of {} cells", limits::TABLE_CELLS);
                return Err(refuse(byte, cause).with_remedy("keep only the columns that you need"));
            }
            // A quotation mark left open would swallow the rows below it without a word.
            let swallowed =
                |cell: &str| cell.lines().skip(1).any(|line| starts_a_row(line, separator));
            if record.iter().any(swallowed) {
                return Err(refuse(byte, "a quotation mark is not closed on this row".into())
                    .with_remedy("close it or take it out"));
            }
            line += 1 + blank;
            grid.push(&record, line, byte);
        }
        Ok(grid)
    }

    fn push(&mut self, record: &csv::StringRecord, line: usize, byte: usize) {
        let first_cell = self.cells.len() - 1;
        let mut width = 0;
        let spaced = self.separator == Some(b' ');
        for cell in record.iter().filter(|cell| !spaced || !["", "#"].contains(cell)) {
            let cell = cell.trim();
            // Between spaces, a unit in brackets belongs to the name before it.
            if spaced && width > 0 && cell.starts_with(['(', '[']) && !is_value(cell) {
                self.cells.pop();
            }
            let cell = cell.strip_prefix('"').and_then(|c| c.strip_suffix('"')).unwrap_or(cell);
            self.text += &number::narrow(cell.trim());
            self.cells.push(self.text.len() as u32);
            if !cell.trim().is_empty() {
                width = self.cells.len() - 1 - first_cell;
            }
        }
        let lead = &self.text[self.cells[first_cell] as usize..];
        let errors = ["#N/A", "#REF!", "#DIV/0!", "#VALUE!", "#NAME?", "#NUM!", "###"];
        let marked = lead.starts_with('#') || record.get(0) == Some("#");
        let comment = marked && !errors.iter().any(|error| lead.starts_with(error));
        // Above the numbers a line that starts with `#` may be the header, as NumPy writes it.
        let above =
            || self.len().checked_sub(1).is_none_or(|last| self.values(last).next().is_none());
        let heads = || width > 1 && self.len() < SAMPLE && above() && !record.iter().any(is_value);
        if width == 0 || comment && !heads() {
            self.text.truncate(self.cells[first_cell] as usize);
            self.cells.truncate(first_cell + 1);
        } else {
            self.cells.truncate(first_cell + 1 + width);
            let (first_cell, width) = (first_cell as u32, width as u32);
            self.rows.push(Row { first_cell, width, byte: byte as u32, line: line as u32 });
        }
    }

    /// An empty grid, for the rows of a sheet.
    #[cfg(feature = "workbooks")]
    pub fn of_workbook(merges: Vec<Merge>) -> Self {
        Self { cells: vec![0], merges, ..Self::default() }
    }

    /// Adds a row of a sheet, unless it is a comment.
    #[cfg(feature = "workbooks")]
    pub fn push_cells(&mut self, cells: &[(&str, Kind)], line: usize, byte: usize) {
        if matches!(cells, [(text, Kind::Text)] if text.starts_with('#')) {
            return;
        }
        let (first_cell, width) = (self.kinds.len() as u32, cells.len() as u32);
        self.rows.push(Row { first_cell, width, byte: byte as u32, line: line as u32 });
        for &(text, kind) in cells {
            self.text += &number::narrow(text);
            self.cells.push(self.text.len() as u32);
            self.kinds.push(kind);
        }
    }

    pub fn is_workbook(&self) -> bool {
        self.separator.is_none()
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// The number of cells in `row`, up to the last that is not empty.
    pub fn width(&self, row: usize) -> usize {
        self.rows[row].width as usize
    }

    pub fn byte(&self, row: usize) -> usize {
        self.rows[row].byte as usize
    }

    /// A cell; empty beyond the end of its row.
    pub fn cell(&self, row: usize, column: usize) -> &str {
        if column >= self.width(row) {
            return "";
        }
        let index = self.rows[row].first_cell as usize + column;
        &self.text[self.cells[index] as usize..self.cells[index + 1] as usize]
    }

    pub fn kind(&self, row: usize, column: usize) -> Kind {
        let index = self.rows[row].first_cell as usize + column;
        self.kinds.get(index).filter(|_| column < self.width(row)).map_or(Kind::Text, |kind| *kind)
    }

    /// The cells of `row` that are not empty, with their columns.
    pub fn texts(&self, row: usize) -> impl Iterator<Item = (usize, &str)> {
        let cells = (0..self.width(row)).map(move |column| (column, self.cell(row, column)));
        cells.filter(|(_, cell)| !cell.is_empty())
    }

    /// Whether an empty row stands above `row`.
    pub fn follows_gap(&self, row: usize) -> bool {
        row > 0 && self.rows[row].line > self.rows[row - 1].line + 1
    }

    /// The columns of each merged cell that starts in `row`.
    pub fn merges(&self, row: usize) -> impl Iterator<Item = &Range<usize>> {
        let line = self.rows[row].line as usize;
        self.merges.iter().filter(move |merge| merge.lines.start == line).map(|it| &it.columns)
    }

    /// Whether a cell holds a value, or a fault in the place of one.
    pub fn holds_value(&self, row: usize, column: usize) -> bool {
        self.kind(row, column) != Kind::Text || is_value(self.cell(row, column))
    }

    /// The columns of `row` that hold values.
    pub fn values(&self, row: usize) -> impl Iterator<Item = usize> {
        (0..self.width(row)).filter(move |&column| self.holds_value(row, column))
    }

    fn data_rows(&self) -> usize {
        (0..self.len()).filter(|&row| self.values(row).nth(1).is_some()).count()
    }
}

fn starts_a_row(line: &str, separator: u8) -> bool {
    line.split_once(char::from(separator)).is_some_and(|(first, _)| is_value(first.trim()))
}
