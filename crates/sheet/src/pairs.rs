//! Two columns of a sheet as pairs in SI.

use kinepipe_plugin::Fluid;

use super::heading::folded;
use super::{DateOrder, Decimal, Sheet};
use kinepipe_input::InputError;
use kinepipe_units::{Conversion, Measure};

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
    /// Whether a survey's columns are told by their names, and more of its remarks from its rows.
    /// It is so in any workbook. Without it, a CSV file gives what it gave in the first release.
    pub careful: bool,
}

impl<'a> Request<'a> {
    /// A request that answers nothing.
    pub fn new(abscissas: Wanted<'a>, values: Wanted<'a>, fluid: &'a Fluid) -> Self {
        let (decimal, dates, start) = (None, None, None);
        Self { abscissas, values, fluid, key: "", decimal, dates, start, careful: false }
    }
}

/// Pairs in order of their abscissas.
#[derive(Debug)]
pub struct Pairs {
    /// The pairs, in SI.
    pub points: Vec<[f64; 2]>,
    /// What was assumed or left out.
    pub notes: Vec<String>,
    /// The names of the two columns; empty where the file gives none.
    pub headers: [String; 2],
    /// Whether the values were in feet.
    pub in_feet: bool,
}

impl Sheet {
    /// Reads two columns.
    pub fn pairs(&self, request: &Request) -> Result<Pairs, InputError> {
        let request = &Request { careful: request.careful || self.grid.is_workbook(), ..*request };
        self.check_widths()?;
        let [abscissa, value] = self.choose(request)?;
        let mut notes = Vec::new();
        let mut rows = self.body([abscissa, value], request.careful, &mut notes);
        let empty = || {
            let cause = format!("column {} is empty", self.title(value));
            self.header_fault(cause).with_remedy("choose another with `column`")
        };
        if rows.is_empty() {
            return Err(empty());
        }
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
            return Err(empty());
        }
        let values = self.numbers(&rows, value, &request.values, "unit", request)?;
        let in_feet = self.is_in_feet(&rows, value, &request.values) == Some(true);
        self.check_survey_units(&rows, [abscissa, value], request)?;
        notes.extend(self.mistaken_column(value, request));
        notes.extend(self.taken_as_si(rows[0], value, &request.values, request.careful));
        // A lone word such as `time` hides no unit.
        if folded(&self.headings[abscissa].name).contains(' ') {
            notes.extend(self.taken_as_si(rows[0], abscissa, &request.abscissas, request.careful));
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
        let headers = [abscissa, value].map(|column| self.headings[column].name.clone());
        Ok(Pairs { points, notes, headers, in_feet })
    }
}
