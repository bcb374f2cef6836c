//! The cells of one sheet, whatever kind of workbook they come from, and their way into a grid.

use calamine::{Data, Dimensions, ExcelDateTime, ExcelDateTimeType};
use kinepipe_input::limits;
use kinepipe_input::source::Source;

use super::Fault;
use super::number_format::NumberFormat;
use crate::grid::{Grid, Kind, Merge};

/// No name or number is longer, and one shared text may fill any number of cells.
const LONGEST_TEXT: usize = 400;

/// Below this many days, a time is a span and not a date early in 1900.
const LONGEST_SPAN: f64 = 366.0;

/// What one cell holds.
#[derive(Debug, Clone)]
pub(super) struct Content {
    text: Box<str>,
    kind: Kind,
    pub is_formula: bool,
}

impl Content {
    pub fn new(text: &str, kind: Kind) -> Self {
        let text = text.trim();
        let text = match text.char_indices().nth(LONGEST_TEXT) {
            Some((cut, _)) => format!("{}…", &text[..cut]).into(),
            None => text.into(),
        };
        Self { text, kind, is_formula: false }
    }

    pub fn number(value: f64, format: &NumberFormat) -> Self {
        Self::new(&format.write(value), Kind::Number)
    }

    /// A span of time, as hours, minutes and seconds.
    pub fn span(seconds: f64) -> Self {
        let sign = if seconds < 0.0 { "-" } else { "" };
        Self::new(&format!("{sign}{}", clock(ticks(seconds.abs()))), Kind::Text)
    }

    /// A cell of one of Excel's files.
    pub fn of(data: &Data, format: &NumberFormat) -> Self {
        match data {
            Data::Int(value) => Self::number(*value as f64, format),
            Data::Float(value) => Self::number(*value, format),
            Data::DateTime(time) => Self::time(time),
            Data::Error(error) => Self::new(&error.to_string(), Kind::Error),
            Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text) => {
                Self::new(text, Kind::Text)
            }
            Data::Bool(_) | Data::Empty => Self::new(&data.to_string(), Kind::Text),
        }
    }

    /// A formula whose result was not saved with it.
    pub fn unsaved() -> Self {
        Self { is_formula: true, ..Self::new("=…", Kind::Unsaved) }
    }

    fn time(time: &ExcelDateTime) -> Self {
        let (days, kind) = (time.as_f64(), ExcelDateTimeType::DateTime);
        if time.is_duration() || !(LONGEST_SPAN..3e6).contains(&days) {
            return Self::span(86_400.0 * days);
        }
        let (ticks, each_day) = (ticks(86_400.0 * days), ticks(86_400.0));
        let from_1904 = *time == ExcelDateTime::new(days, kind, true);
        let midnight = ExcelDateTime::new((ticks / each_day) as f64, kind, from_1904);
        let (year, month, day, ..) = midnight.to_ymd_hms_milli();
        let date = format!("{year}-{month:02}-{day:02}");
        match ticks % each_day {
            0 => Self::new(&date, Kind::Text),
            ticks => Self::new(&format!("{date} {}", clock(ticks)), Kind::Text),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.text.is_empty() && !self.is_formula
    }
}

/// In hundredths of a millisecond, which is as fine as a count of days since 1900 is exact.
fn ticks(seconds: f64) -> u64 {
    (seconds * 1e5).round() as u64
}

fn clock(ticks: u64) -> String {
    let (seconds, fraction) = (ticks / 100_000, format!(".{:05}", ticks % 100_000));
    let fraction = fraction.trim_end_matches('0').trim_end_matches('.');
    format!("{}:{:02}:{:02}{fraction}", seconds / 3600, seconds / 60 % 60, seconds % 60)
}

/// What the sheets of a workbook have taken so far.
#[derive(Default)]
pub(super) struct Spent {
    cells: usize,
    bytes: usize,
}

/// The cells of a sheet that are not empty, each with its row and column from 0.
#[derive(Default)]
pub(super) struct Cells {
    filled: Vec<((u32, u32), Content)>,
    merges: Vec<Merge>,
}

impl Cells {
    pub fn add(
        &mut self,
        at: (u32, u32),
        content: Content,
        spent: &mut Spent,
    ) -> Result<(), Fault> {
        if content.is_empty() {
            return Ok(());
        }
        (spent.cells, spent.bytes) = (spent.cells + 1, spent.bytes + content.text.len());
        within(at.0 as usize + 1, limits::TABLE_ROWS, "rows")?;
        within(spent.cells, limits::WORKBOOK_CELLS, "cells")?;
        within(spent.bytes, limits::FILE_BYTES as usize, "bytes of text")?;
        self.filled.push((at, content));
        Ok(())
    }

    pub fn merge(&mut self, Dimensions { start, end }: Dimensions) {
        let range = |first: u32, last: u32| first as usize..last as usize + 1;
        self.merges.push(Merge { lines: range(start.0, end.0), columns: range(start.1, end.1) });
    }

    /// Also gives a text with a line for each row, for errors to quote.
    pub fn into_grid(mut self, name: &str) -> Result<(Source, Grid), Fault> {
        self.mark_unsaved();
        self.filled.retain(|(_, content)| !content.text.is_empty());
        self.filled.sort_by_key(|&(at, _)| at);
        self.filled.dedup_by_key(|&mut (at, _)| at);
        let (mut grid, mut text) = (Grid::of_workbook(self.merges), String::new());
        let (mut line, mut spanned) = (0, 0);
        for row in self.filled.chunk_by(|a, b| a.0.0 == b.0.0) {
            let &((own_line, last), _) = &row[row.len() - 1];
            spanned += last as usize + 1;
            within(spanned, limits::WORKBOOK_CELLS, "cells")?;
            let mut cells = vec![("", Kind::Text); last as usize + 1];
            for ((_, column), content) in row {
                cells[*column as usize] = (&content.text, content.kind);
            }
            text.extend(std::iter::repeat_n('\n', own_line as usize - line));
            line = own_line as usize;
            grid.push_cells(&cells, line, text.len());
            let shown: Vec<_> = cells.iter().skip(row[0].0.1 as usize).map(|cell| cell.0).collect();
            text += &shown.join(" | ").replace(['\n', '\r'], " ");
        }
        Ok((Source::new(0, name, text), grid))
    }

    /// Libraries that write formulas cannot work them out, and save zero or nothing for them all.
    fn mark_unsaved(&mut self) {
        let formulas = || self.filled.iter().map(|cell| &cell.1).filter(|cell| cell.is_formula);
        let is_blank = |cell: &Content| {
            !cell.text.contains(|c| ('1'..='9').contains(&c))
                && (cell.kind == Kind::Number || cell.text.is_empty())
        };
        if formulas().count() > 1 && formulas().all(is_blank) {
            let formulas = self.filled.iter_mut().filter(|cell| cell.1.is_formula);
            formulas.for_each(|cell| cell.1 = Content::unsaved());
        }
    }
}

fn within(count: usize, limit: usize, what: &'static str) -> Result<(), Fault> {
    if count > limit { Err(Fault::Over(limit, what)) } else { Ok(()) }
}
