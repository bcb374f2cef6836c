//! SWMM's dates and times. A moment is in seconds from the end of 29 December 1899.

use kinepipe_io::words::{Line, parse_number};

use crate::Read;

pub(crate) const HOUR: f64 = 3600.0;
pub(crate) const DAY: f64 = 24.0 * HOUR;

const MONTHS: [&str; 12] =
    ["JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC"];

/// The days to the first of a month, which may be the thirteenth.
fn first_of(year: i64, month: i64) -> i64 {
    let (year, month) = if month < 3 { (year - 1, month + 9) } else { (year, month - 3) };
    365 * year + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 - 693_899
}

/// The moment at which a date such as `12/31/2020` or `DEC-31-2020` begins.
pub(crate) fn parse_date(word: &str) -> Option<f64> {
    let [month, day, year] = word.split(['/', '-']).collect::<Vec<_>>().try_into().ok()?;
    let named = (1..).zip(MONTHS).find(|(_, name)| name.eq_ignore_ascii_case(month));
    let month = named
        .map(|named| named.0)
        .or_else(|| month.parse().ok())
        .filter(|it| (1..=12).contains(it))?;
    let year = year.parse().ok().filter(|year| (1..=9999).contains(year))?;
    let (day, first): (i64, _) = (day.parse().ok()?, first_of(year, month));
    (1..=first_of(year, month + 1) - first).contains(&day).then(|| (first + day - 1) as f64 * DAY)
}

/// The seconds in `1.5` or `1:30:00`.
pub(crate) fn parse_time(word: &str) -> Option<f64> {
    let mut parts = word.split(':');
    let units = parts.by_ref().take(3).zip([HOUR, 60.0, 1.0]);
    let seconds =
        units.map(|(part, unit)| Some(parse_number(part)? * unit)).sum::<Option<f64>>()?;
    (parts.next().is_none() && seconds.abs() < 1e12).then_some(seconds)
}

pub(crate) fn date(line: &Line, index: usize) -> Read<f64> {
    let date = line.words.get(index).and_then(|word| parse_date(word));
    date.ok_or_else(|| {
        line.error(index, "this is not a date").with_remedy("write it as 12/31/2020")
    })
}

pub(crate) fn time(line: &Line, index: usize) -> Read<f64> {
    let time = line.words.get(index).and_then(|word| parse_time(word));
    time.ok_or_else(|| {
        line.error(index, "this is not a time").with_remedy("write it as 1.5 or 1:30")
    })
}

/// Where a moment falls in the calendar. Each counts from 0.
pub(crate) struct Day {
    pub month: usize,
    pub of_year: usize,
    /// From Sunday.
    pub of_week: usize,
    pub hour: usize,
}

impl Day {
    pub fn of(moment: f64) -> Self {
        let days = (moment / DAY).floor() as i64;
        let guess = 1900 + (days as f64 / 365.2425).floor() as i64;
        let year =
            (guess - 1..=guess + 1).rfind(|&year| first_of(year, 1) <= days).unwrap_or(guess);
        Self {
            month: (2..=12).filter(|&month| first_of(year, month) <= days).count(),
            of_year: (days - first_of(year, 1)) as usize,
            of_week: (days + 6).rem_euclid(7) as usize,
            hour: (moment.rem_euclid(DAY) / HOUR) as usize % 24,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dates_count_as_a_spreadsheets_do() {
        assert_eq!(parse_date("01/01/2000"), Some(36_526.0 * DAY));
        assert_eq!(parse_date("feb-29-2024"), Some(45_351.0 * DAY));
        assert_eq!(parse_date("02/29/2023"), None);
        let eve = Day::of(parse_date("12/31/2024").unwrap() + parse_time("23:30").unwrap());
        assert_eq!([eve.month, eve.of_year, eve.of_week, eve.hour], [11, 365, 2, 23]);
    }
}
