//! Two columns of a sheet as pairs in SI.

use kinepipe_plugin::Fluid;

use super::grid::{SAMPLE, is_value};
use super::heading::{Heading, folded};
use super::{DateOrder, Decimal, Sheet, number};
use kinepipe_input::InputError;
use kinepipe_input::error::clipped;
use kinepipe_units::{Conversion, Measure};

/// How the rows that people add below a table begin.
const FOOTERS: [&str; 14] = [
    "total", "totals", "sum", "summe", "mean", "average", "avg", "min", "minimum", "max",
    "maximum", "count", "end", "grand",
];

/// One of the two columns to read.
#[derive(Debug, Clone, Copy)]
pub struct Wanted<'a> {
    /// What it holds.
    pub measure: Measure<'a>,
    /// Its name or number, if the user gives one.
    pub column: Option<&'a str>,
    /// Takes the place of any unit in the header.
    pub conversion: Option<Conversion>,
}

impl<'a> Wanted<'a> {
    /// Whichever column holds this.
    pub fn new(measure: Measure<'a>) -> Self {
        Self { measure, column: None, conversion: None }
    }
}

/// What to read, and the user's answers to what a file may leave open.
#[derive(Debug, Clone, Copy)]
pub struct Request<'a> {
    /// The first of each pair.
    pub abscissas: Wanted<'a>,
    /// The second.
    pub values: Wanted<'a>,
    /// Relates pressures and heads.
    pub fluid: &'a Fluid,
    /// The key that the table is for; a column of that name is preferred.
    pub key: &'a str,
    /// The decimal mark.
    pub decimal: Option<Decimal>,
    /// The order of day and month.
    pub dates: Option<DateOrder>,
    /// The abscissa that becomes zero, written as in the file, or `first`.
    pub start: Option<&'a str>,
}

impl<'a> Request<'a> {
    /// A request that answers nothing.
    pub fn new(abscissas: Wanted<'a>, values: Wanted<'a>, fluid: &'a Fluid) -> Self {
        Self { abscissas, values, fluid, key: "", decimal: None, dates: None, start: None }
    }
}

/// Pairs in order of their abscissas.
pub struct Pairs {
    /// The pairs, in SI.
    pub points: Vec<[f64; 2]>,
    /// What was assumed or left out.
    pub notes: Vec<String>,
}

impl Sheet {
    /// Reads two columns.
    pub fn pairs(&self, request: &Request) -> Result<Pairs, InputError> {
        self.check_widths()?;
        let [abscissa, value] = self.choose(request)?;
        let mut notes = Vec::new();
        let mut rows = self.body(abscissa, &mut notes);
        let mut abscissas = if request.abscissas.measure.is_time() && self.stamp(abscissa).is_some()
        {
            self.elapsed(&rows, abscissa, request, &mut notes)?
        } else {
            self.numeric_abscissas(&rows, abscissa, request)?
        };
        let is_gap = |row: &usize| self.grid.cell(*row, value).is_empty();
        if let Some(&gap) = rows.iter().find(|row| is_gap(row)) {
            let cause = format!("rows with nothing in column {} are left out", self.title(value));
            notes.push(self.fault(gap, InputError::new(cause)).brief());
            let mut gaps = rows.iter().map(is_gap);
            abscissas.retain(|_| gaps.next() == Some(false));
            rows.retain(|row| !is_gap(row));
        }
        if rows.is_empty() {
            let cause = format!("column {} is empty", self.title(value));
            return Err(self.header_fault(cause).with_remedy("choose another with `column`"));
        }
        let values = self.numbers(&rows, value, &request.values, "unit", request)?;
        notes.extend(self.taken_as_si(rows[0], value, &request.values));
        // A lone word such as `time` hides no unit.
        if folded(&self.headings[abscissa].name).contains(' ') {
            notes.extend(self.taken_as_si(rows[0], abscissa, &request.abscissas));
        }
        let mut points: Vec<_> = abscissas.into_iter().zip(values).map(Into::into).collect();
        let falls = |pair: &[[f64; 2]]| pair[1][0] < pair[0][0];
        if let Some(index) = points.windows(2).position(falls) {
            // Loggers often put the newest row first.
            if points.len() < 3 || points.windows(2).any(|pair| pair[1][0] > pair[0][0]) {
                let cause = format!("column {} goes back on this row", self.title(abscissa));
                let remedy = "sort the rows by it, or choose another column with `x_column`";
                return Err(self.fault(rows[index + 1], InputError::new(cause).with_remedy(remedy)));
            }
            points.reverse();
        }
        Ok(Pairs { points, notes })
    }

    /// The note for a named column in which we found no unit, since its name may hold one.
    fn taken_as_si(&self, row: usize, column: usize, wanted: &Wanted) -> Option<String> {
        let (heading, unit) = (&self.headings[column], wanted.measure.unit);
        let found = matches!(heading.conversion(&wanted.measure, &Fluid::default()), Ok(Some(_)));
        let beside = self.grid.cell(row, column).ends_with(char::is_alphabetic);
        let stated = wanted.conversion.is_some() || found || beside || self.stamp(column).is_some();
        (!stated && !unit.is_empty() && !heading.name.is_empty()).then(|| {
            let cause = format!("column {} is read in {unit}", self.title(column));
            self.header_fault(cause)
                .with_remedy("put its unit in brackets to say otherwise")
                .brief()
        })
    }

    /// The rows of the table, without the totals and remarks below it.
    fn body(&self, abscissa: usize, notes: &mut Vec<String>) -> Vec<usize> {
        let is_footer = |row: usize| {
            let mut cells = (0..self.grid.width(row)).map(|column| self.grid.cell(row, column));
            let label = folded(cells.find(|cell| !cell.is_empty()).unwrap_or(""));
            let labelled = label.split(' ').next().is_some_and(|word| FOOTERS.contains(&word));
            !is_value(self.grid.cell(row, abscissa))
                && (labelled || self.grid.values(row).next().is_none())
        };
        let last = (self.start..self.grid.len()).rfind(|&row| !is_footer(row));
        let end = last.unwrap_or(self.start) + 1;
        if end < self.grid.len() {
            notes.push(self.fault(end, InputError::new("the table ends above this row")).brief());
        }
        (self.start..end).collect()
    }

    /// Where commas or spaces separate, a stray one would shift the numbers under other names.
    fn check_widths(&self) -> Result<(), InputError> {
        let named = self.headings.iter().rposition(|heading| !heading.name.is_empty());
        let width = named.map_or(self.grid.width(self.start), |last| last + 1);
        let spills =
            |&row: &usize| (width..self.grid.width(row)).any(|c| is_value(self.grid.cell(row, c)));
        let (row, remedy) = match self.grid.separator {
            b',' => (
                (self.start..self.grid.len()).find(spills),
                "with decimal commas, separate the columns with semicolons",
            ),
            b' ' => (
                Some(self.start).filter(|&row| self.grid.width(row) != width),
                "separate the columns with commas or tabs, or take the spaces out of their names",
            ),
            _ => return Ok(()),
        };
        let error = InputError::new("this row does not have the table's number of columns");
        row.map_or(Ok(()), |row| Err(self.fault(row, error.with_remedy(remedy))))
    }

    /// A row above the table that names a unit which a column with none of its own might be in.
    fn unit_in_title(&self, measure: &Measure, fluid: &Fluid) -> Option<usize> {
        let names_one = |cell: &str| {
            let heading = Heading { name: cell.into(), unit_row: None };
            let conversion = heading.conversion(measure, fluid).ok().flatten();
            !is_value(cell) && conversion.is_some_and(|conversion| conversion != Conversion::NONE)
        };
        let has_names = self.headings.iter().any(|heading| !heading.name.is_empty());
        let has_units = self.headings.iter().any(|heading| heading.unit_row.is_some());
        let mut titles = 0..self.start - usize::from(has_names) - usize::from(has_units);
        titles.find(|&row| (0..self.grid.width(row)).any(|c| names_one(self.grid.cell(row, c))))
    }

    /// A column of numbers in SI. `unit_key` is how a user would state its unit.
    pub(super) fn numbers(
        &self,
        rows: &[usize],
        column: usize,
        wanted: &Wanted,
        unit_key: &str,
        request: &Request,
    ) -> Result<Vec<f64>, InputError> {
        let conversion = match wanted.conversion {
            Some(conversion) => Some(conversion),
            None => self.headings[column].conversion(&wanted.measure, request.fluid).map_err(
                |error| {
                    self.header_fault(format!("column {}: {}", self.title(column), error.message()))
                        .with_remedy(format!(
                            "mend the header, or state the unit with `{unit_key}`"
                        ))
                },
            )?,
        };
        let unmarked = |&row: &usize| !self.grid.cell(row, column).ends_with(char::is_alphabetic);
        if conversion.is_none()
            && rows.iter().all(unmarked)
            && let Some(row) = self.unit_in_title(&wanted.measure, request.fluid)
        {
            let cause =
                format!("column {} has no unit, but this row names one", self.title(column));
            let remedy = format!("put it in the column's header, or state it with `{unit_key}`");
            return Err(self.fault(row, InputError::new(cause).with_remedy(remedy)));
        }
        let decimal = request.decimal.map_or_else(|| self.decimal(rows, column), Ok)?;
        let (mut beside, mut bare) = (("", Conversion::NONE), false);
        let mut read = |row: usize| {
            let cell = self.grid.cell(row, column);
            let (number, unit) = number::read(cell, decimal).ok_or_else(|| {
                let cause =
                    format!("`{}` in column {} is not a number", clipped(cell), self.title(column));
                InputError::new(cause).with_remedy("mend the cell or delete the row")
            })?;
            let refuse = |cause| {
                let remedy = format!("put it in the header, or state it with `{unit_key}`");
                Err(InputError::new(format!("column {} {cause}", self.title(column)))
                    .with_remedy(remedy))
            };
            let value = match conversion {
                _ if !unit.is_empty() => {
                    if unit != beside.0 {
                        beside = (unit, wanted.measure.conversion(unit, request.fluid)?);
                    }
                    beside.1.apply(number)
                }
                Some(conversion) => conversion.apply(number),
                None if wanted.measure.needs_unit() => return refuse("needs its unit"),
                None => {
                    bare |= number != 0.0;
                    number
                }
            };
            if bare && beside.1 != Conversion::NONE {
                return refuse("gives a unit in some rows only");
            }
            if value.abs() < 1e100 {
                Ok(value)
            } else {
                Err(InputError::new("this number is too large"))
            }
        };
        rows.iter().map(|&row| read(row).map_err(|error| self.fault(row, error))).collect()
    }

    /// The decimal mark, from the column itself or else from the others.
    fn decimal(&self, rows: &[usize], column: usize) -> Result<Decimal, InputError> {
        let cell = |row: usize| self.grid.cell(row, column);
        let own = rows.iter().find_map(|&row| number::evidence(cell(row)));
        let doubtful = || rows.iter().copied().find(|&row| number::is_ambiguous(cell(row)));
        let others = || {
            let mut cells = rows
                .iter()
                .take(SAMPLE)
                .flat_map(|&row| self.filled.iter().map(move |&c| (row, c)));
            cells.find_map(|(row, column)| number::evidence(self.grid.cell(row, column)))
        };
        if let Some(decimal) = own.or_else(others) {
            return Ok(decimal);
        }
        match doubtful() {
            Some(row) if self.grid.separator == b';' || cell(row).contains(',') => {
                let cause = format!(
                    "the mark in `{}` may set off decimals or thousands",
                    clipped(cell(row))
                );
                let remedy = "say which is the decimal mark: decimal = \".\" or decimal = \",\"";
                Err(self.fault(row, InputError::new(cause).with_remedy(remedy)))
            }
            _ => Ok(Decimal::Point),
        }
    }
}
