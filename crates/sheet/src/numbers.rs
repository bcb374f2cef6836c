//! A column of a sheet as numbers in SI.

use kinepipe_input::InputError;
use kinepipe_input::error::clipped;
use kinepipe_plugin::Fluid;
use kinepipe_units::{Conversion, Measure, Station};

use super::grid::{Kind, SAMPLE, is_value};
use super::heading::Heading;
use super::{Decimal, Request, Sheet, Wanted, number};

impl Sheet {
    /// The note for a named column in which we found no unit, since its name may hold one.
    pub(super) fn taken_as_si(
        &self,
        row: usize,
        column: usize,
        wanted: &Wanted,
        careful: bool,
    ) -> Option<String> {
        let (heading, unit) = (&self.headings[column], wanted.measure.unit);
        let found = heading.conversion(&wanted.measure, &Fluid::default()).ok().flatten();
        // The first release gave the note for these too, and snapshots hold it.
        let is_noted = !careful && found == Some(Conversion::NONE) && heading.is_loosely_marked();
        let found = found.is_some() && !is_noted;
        let beside = self.has_unit(row, column);
        let stated = wanted.conversion.is_some() || found || beside || self.stamp(column).is_some();
        (!stated && !unit.is_empty() && !heading.name.is_empty()).then(|| {
            let cause = format!("column {} is read in {unit}", self.title(column));
            self.header_fault(cause)
                .with_remedy("put its unit in brackets to say otherwise")
                .brief()
        })
    }

    /// Whether a cell tells its own unit.
    fn has_unit(&self, row: usize, column: usize) -> bool {
        let cell = self.grid.cell(row, column);
        cell.ends_with(char::is_alphabetic) || Station::parse(cell).is_some()
    }

    /// A row above the table that names a unit which a column with none of its own might be in.
    fn unit_in_title(&self, measure: &Measure, fluid: &Fluid) -> Option<usize> {
        let names_one = |cell: &str| {
            let conversion = Heading::named(cell).conversion(measure, fluid).ok().flatten();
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
        let unmarked = |&row: &usize| !self.has_unit(row, column);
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
        let mut in_hundreds = None;
        let mut read = |row: usize| {
            let cell = self.grid.cell(row, column);
            let station = Station::parse(cell).filter(|_| wanted.measure.unit == "m");
            let is_typed = self.grid.kind(row, column) == Kind::Number;
            let (number, unit) = match station {
                Some(station) if conversion.is_none() => (station.number, station.customary_unit()),
                Some(station) => (station.number, station.unit),
                None => number::read(cell, if is_typed { Decimal::Point } else { decimal })
                    .ok_or_else(|| self.not_a_number(row, column))?,
            };
            if station
                .is_some_and(|it| *in_hundreds.get_or_insert(it.in_hundreds) != it.in_hundreds)
            {
                let cause = format!("`{}` is not a station like those above it", clipped(cell));
                let remedy = "give them all three digits after the + in metres, or two in feet";
                return Err(InputError::new(cause).with_remedy(remedy));
            }
            let refuse = |cause| {
                let remedy = format!("put it in the header, or state it with `{unit_key}`");
                Err(InputError::new(format!("column {} {cause}", self.title(column)))
                    .with_remedy(remedy))
            };
            let value = match (conversion, station) {
                (Some(_), Some(station)) => {
                    wanted.measure.station(&station, conversion, request.fluid)?
                }
                _ if !unit.is_empty() => {
                    if unit != beside.0 {
                        beside = (unit, wanted.measure.conversion(unit, request.fluid)?);
                    }
                    beside.1.apply(number)
                }
                (Some(conversion), None) => conversion.apply(number),
                _ if wanted.measure.needs_unit() => return refuse("needs its unit"),
                _ => {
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

    fn not_a_number(&self, row: usize, column: usize) -> InputError {
        let (cell, title) = (clipped(self.grid.cell(row, column)), self.title(column));
        if self.grid.kind(row, column) == Kind::Unsaved {
            let cause = format!("the formula in column {title} was saved without its result");
            let remedy =
                "recalculate the workbook in a spreadsheet and save it, or paste its values";
            return InputError::new(cause).with_remedy(remedy);
        }
        InputError::new(format!("`{cell}` in column {title} is not a number"))
            .with_remedy("mend the cell or delete the row")
    }

    /// The decimal mark, from the column itself or else from the others.
    fn decimal(&self, rows: &[usize], column: usize) -> Result<Decimal, InputError> {
        // A workbook's true numbers tell nothing of how its texts were typed.
        let typed = |row: usize, column: usize| match self.grid.kind(row, column) {
            Kind::Text => self.grid.cell(row, column),
            _ => "",
        };
        let cell = |row: usize| typed(row, column);
        let own = rows.iter().find_map(|&row| number::evidence(cell(row)));
        let doubtful = || rows.iter().copied().find(|&row| number::is_ambiguous(cell(row)));
        let others = || {
            let mut cells = rows
                .iter()
                .take(SAMPLE)
                .flat_map(|&row| self.filled.iter().map(move |&c| (row, c)));
            cells.find_map(|(row, column)| number::evidence(typed(row, column)))
        };
        if let Some(decimal) = own.or_else(others) {
            return Ok(decimal);
        }
        // Among whole numbers, a text such as 1.200 is as likely to be one more.
        let mut numbers =
            rows.iter().filter(|&&row| self.grid.kind(row, column) == Kind::Number).peekable();
        let among_whole = numbers.peek().is_some()
            && numbers.all(|&row| !self.grid.cell(row, column).contains('.'));
        match doubtful() {
            Some(row)
                if self.grid.separator == Some(b';') || among_whole || cell(row).contains(',') =>
            {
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
