//! The column of abscissas: plain numbers, clock times or dates.

use super::stamp::Stamp;
use super::{DateOrder, Decimal, Request, Sheet, number};
use kinepipe_input::InputError;
use kinepipe_input::error::clipped;
use kinepipe_units::{Conversion, Station};

const DAY: f64 = 86_400.0;

impl Sheet {
    pub(super) fn numeric_abscissas(
        &self,
        rows: &[usize],
        column: usize,
        request: &Request,
    ) -> Result<Vec<f64>, InputError> {
        let wanted = &request.abscissas;
        let mut abscissas = self.numbers(rows, column, wanted, "x_unit", request)?;
        let first = abscissas.iter().copied().fold(f64::INFINITY, f64::min);
        let heading = self.headings[column].conversion(&wanted.measure, request.fluid);
        let conversion = wanted.conversion.or(heading.ok().flatten());
        // Spreadsheets count days from 1900, and computers seconds from 1970.
        let serial = conversion.is_none() && (30_000.0..70_000.0).contains(&first);
        let origin = match request.start {
            None if wanted.measure.is_time() && (serial || first > 1e8) => {
                let error = InputError::new("these times look like dates stored as numbers")
                    .with_remedy("add start = \"first\", and x_unit = \"d\", \"s\" or \"ms\"");
                return Err(self.fault(rows[0], error));
            }
            None => return Ok(abscissas),
            Some("first") => first,
            Some(start) => match number::read(start, Decimal::Point) {
                Some((number, "")) => conversion.unwrap_or(Conversion::NONE).apply(number),
                _ => match Station::parse(start).filter(|_| wanted.measure.unit == "m") {
                    Some(station) => wanted.measure.station(&station, conversion, request.fluid)?,
                    None => wanted.measure.read(start, request.fluid)?,
                },
            },
        };
        abscissas.iter_mut().for_each(|abscissa| *abscissa -= origin);
        Ok(abscissas)
    }

    /// Seconds from the earliest row, or from the request's start.
    pub(super) fn elapsed(
        &self,
        rows: &[usize],
        column: usize,
        request: &Request,
        notes: &mut Vec<String>,
    ) -> Result<Vec<f64>, InputError> {
        let mut stamps = self.stamps(rows, column)?;
        let note = |cause: &str| self.fault(rows[0], InputError::new(cause)).brief();
        let heading = &self.headings[column];
        let format = format!("{} {}", heading.name, heading.unit_row.as_deref().unwrap_or(""));
        let format = format.to_lowercase();
        let in_minutes =
            !format.contains("h:m") && (format.contains("m:s") || format.contains("min:s"));
        // A spreadsheet turns a typed 1:30 into an hour and a half, whatever the header says.
        let is_whole = |stamp: &Stamp| {
            stamp.days.is_none()
                && stamp.clock.is_some_and(|it| !it.short && it.seconds % 60.0 == 0.0)
        };
        if in_minutes && self.grid.is_workbook() && stamps.iter().all(is_whole) {
            let cause = "the header says minutes and seconds, but the cells hold hours and minutes";
            let remedy =
                "give the times in seconds, or put (h:mm:ss) in the header if they are right";
            return Err(
                self.fault(rows[rows.len() - 1], InputError::new(cause).with_remedy(remedy))
            );
        }
        let start = request.start.filter(|&start| start != "first");
        if let Some(start) = start {
            let mut stamp = Stamp::parse(start).ok_or_else(|| {
                InputError::new(format!("`start` is `{}`, which is not a time", clipped(start)))
                    .with_remedy("write it as the file does, or write \"first\"")
            })?;
            stamp.days = stamps[0].days.map(|days| stamp.days.unwrap_or(days));
            stamps.push(stamp);
        }
        if let Some(clock) = stamps[0].clock.filter(|_| stamps[0].days.is_none()) {
            if clock.short && !in_minutes && !format.contains("h:m") {
                notes.push(note(
                    "times are read as hours and minutes; if not, put (mm:ss) in the header",
                ));
            } else if request.start.is_none() && 0.0 < clock.seconds && clock.seconds < 3600.0 {
                notes.push(note(
                    "this row is taken as t = 0; if it is not, add start = \"0:00:00\"",
                ));
            }
        }
        let read = |order: DateOrder| {
            let mut times = seconds(&stamps, rows.len(), order, in_minutes)?;
            let earliest = times.iter().copied().fold(f64::INFINITY, f64::min);
            let origin = if start.is_some() { times.pop()? } else { earliest };
            // Rounding to a nanosecond undoes the error of subtracting two times of day.
            Some(times.iter().map(|time| ((time - origin) * 1e9).round() / 1e9).collect::<Vec<_>>())
        };
        let orders = [DateOrder::DayFirst, DateOrder::MonthFirst];
        let [by_day, by_month] = orders
            .map(|order| read(order).filter(|_| request.dates.is_none_or(|given| given == order)));
        let cause = match (by_day, by_month) {
            (Some(a), Some(b)) if a == b || a.is_sorted() && !b.is_sorted() => return Ok(a),
            (Some(a), Some(b)) if b.is_sorted() && !a.is_sorted() => return Ok(b),
            (Some(times), None) | (None, Some(times)) => return Ok(times),
            (Some(_), Some(_)) => "these dates may put the day or the month first",
            (None, None) => "these dates do not all put the day, or all the month, first",
        };
        let remedy = "say which with dates = \"day-first\" or \"month-first\", or write 2024-01-31";
        Err(self.fault(rows[0], InputError::new(cause).with_remedy(remedy)))
    }

    /// Each row's time, with the date from a column of its own if there is one.
    fn stamps(&self, rows: &[usize], column: usize) -> Result<Vec<Stamp>, InputError> {
        let dated = self.stamp(column).is_some_and(|stamp| stamp.days.is_some());
        let only_dates = |&other: &usize| self.stamp(other).is_some_and(|s| s.clock.is_none());
        let dates = self.filled.iter().copied().find(only_dates).filter(|_| !dated);
        let parse = |row: usize, column: usize, dated: bool| {
            let cell = self.grid.cell(row, column);
            Stamp::parse(cell).filter(|stamp| stamp.days.is_some() == dated).ok_or_else(|| {
                let cause = format!("`{}` is not a time like the first row's", clipped(cell));
                self.fault(
                    row,
                    InputError::new(cause).with_remedy("mend the cell or delete the row"),
                )
            })
        };
        let stamp = |&row: &usize| {
            let stamp = parse(row, column, dated)?;
            let Some(dates) = dates else { return Ok(stamp) };
            Ok(Stamp { days: parse(row, dates, true)?.days, ..stamp })
        };
        rows.iter().map(stamp).collect()
    }
}

/// Seconds from the first day's midnight. Stamps after the first `rows` are not part of the log.
fn seconds(stamps: &[Stamp], rows: usize, order: DateOrder, in_minutes: bool) -> Option<Vec<f64>> {
    let day = |stamp: &Stamp| stamp.days.map_or(Some(0), |days| days[order as usize]);
    let first = day(&stamps[0])?;
    let mut times: Vec<f64> = Vec::with_capacity(stamps.len());
    let mut midnights = 0.0;
    for (index, stamp) in stamps.iter().enumerate() {
        let clock = stamp.clock.map_or(0.0, |clock| {
            if clock.short && in_minutes { clock.seconds / 60.0 } else { clock.seconds }
        });
        let time = DAY * (day(stamp)? - first) as f64 + clock;
        if stamp.days.is_none()
            && times.last().is_some_and(|last| last - midnights - time > DAY / 2.0)
        {
            midnights += DAY;
        }
        times.push(if index < rows { time + midnights } else { time });
    }
    Some(times)
}
