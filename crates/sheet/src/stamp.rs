//! Dates and clock times, as loggers and spreadsheets write them.

const MONTHS: [&str; 12] =
    ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];

/// How a date such as 01/02/2024 is read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DateOrder {
    /// The first of February.
    DayFirst,
    /// The second of January.
    MonthFirst,
}

/// A date, a time of day, or both.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Stamp {
    /// The day's number when read day first and month first, where that is a real date.
    pub days: Option<[Option<i64>; 2]>,
    pub clock: Option<Clock>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Clock {
    /// Since midnight, less any offset from UTC.
    pub seconds: f64,
    /// Whether it has two whole parts and so might be minutes and seconds, not hours and minutes.
    pub short: bool,
}

impl Stamp {
    pub fn parse(cell: &str) -> Option<Self> {
        if cell.len() > 60 {
            return None;
        }
        let Some(colon) = cell.find(':') else {
            return Some(Self { days: Some(date(cell)?), clock: None });
        };
        let day = cell[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
        let clock = Some(clock(&cell[day.len()..])?);
        if day.is_empty() {
            return Some(Self { days: None, clock });
        }
        let days = Some(date(day.strip_suffix(['T', ' ', '_'])?.trim_end_matches([' ', ',']))?);
        Some(Self { days, clock: clock.map(|clock| Clock { short: false, ..clock }) })
    }
}

fn clock(text: &str) -> Option<Clock> {
    let end = text.find(|c: char| !c.is_ascii_digit() && !":.,".contains(c)).unwrap_or(text.len());
    let parts: Vec<_> = text[..end].split(':').collect();
    let whole = |part: &str| part.parse::<u16>().ok().map(f64::from);
    let sixtieths = |part: &str| part.replace(',', ".").parse().ok().filter(|&n: &f64| n < 60.0);
    let (hours, rest, mut short) = match parts[..] {
        [minutes, seconds] if seconds.contains(['.', ',']) => {
            (0.0, 60.0 * whole(minutes)? + sixtieths(seconds)?, false)
        }
        [hours, minutes] => (whole(hours)?, 60.0 * sixtieths(minutes)?, true),
        [hours, minutes, seconds] => {
            let minutes = whole(minutes).filter(|&minutes| minutes < 60.0)?;
            (whole(hours)?, 60.0 * minutes + sixtieths(seconds)?, false)
        }
        _ => return None,
    };
    let tail = text[end..].trim().to_ascii_lowercase().replace('.', "");
    short &= tail.is_empty();
    let (hours, zone) = match tail.split_at_checked(2) {
        Some(("am", zone)) if hours <= 12.0 => (hours % 12.0, zone),
        Some(("pm", zone)) if hours <= 12.0 => (hours % 12.0 + 12.0, zone),
        _ => (hours, tail.as_str()),
    };
    Some(Clock { seconds: 3600.0 * hours + rest - offset(zone.trim())?, short })
}

/// Seconds ahead of UTC.
fn offset(zone: &str) -> Option<f64> {
    let zone = zone.trim_start_matches("utc").trim_start_matches("gmt");
    if zone.is_empty() || zone == "z" {
        return Some(0.0);
    }
    let digits = zone.strip_prefix(['+', '-'])?.replace(':', "");
    let number = f64::from(digits.parse::<u16>().ok()?);
    let minutes = if digits.len() <= 2 {
        60.0 * number
    } else {
        60.0 * (number / 100.0).floor() + number % 100.0
    };
    Some(if zone.starts_with('-') { -60.0 * minutes } else { 60.0 * minutes })
}

fn date(text: &str) -> Option<[Option<i64>; 2]> {
    let signs = ['-', '/', '.', ' ', ',', '年', '月', '日'];
    let parts: Vec<_> = text.split(signs).filter(|part| !part.is_empty()).collect();
    let [first, second, third] = parts[..] else { return None };
    let number = |part: &str| part.parse::<u16>().ok().map(i64::from);
    let month = |part: &str| {
        let index = MONTHS.iter().position(|name| part.to_ascii_lowercase().starts_with(name));
        index.map(|index| index as i64 + 1)
    };
    let year = |part: &str| match part.len() {
        2 => number(part).map(|year| year + if year < 70 { 2000 } else { 1900 }),
        4 => number(part),
        _ => None,
    };
    let numeric = month(first).or(month(second)).is_none();
    // Spaces and commas between bare numbers make a row of a table, not a date.
    if numeric && text.replace(". ", ".").contains([' ', ',']) {
        return None;
    }
    let days = if first.len() == 4 && number(first).is_some() {
        [day_number(year(first)?, month(second).or(number(second))?, number(third)?); 2]
    } else if let Some(month) = month(second) {
        [day_number(year(third)?, month, number(first)?); 2]
    } else if let Some(month) = month(first) {
        [day_number(year(third)?, month, number(second)?); 2]
    } else {
        let (year, first, second) = (year(third)?, number(first)?, number(second)?);
        let month_first = if text.contains('.') { None } else { day_number(year, first, second) };
        [day_number(year, second, first), month_first]
    };
    (days != [None; 2]).then_some(days)
}

/// Days since the start of the Gregorian calendar's year 1.
fn day_number(year: i64, month: i64, day: i64) -> Option<i64> {
    let leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    let lengths = [31, 28 + i64::from(leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
    let month = usize::try_from(month - 1).ok()?;
    let past = year - 1;
    (1..=*lengths.get(month)?).contains(&day).then(|| {
        365 * past + past / 4 - past / 100 + past / 400 + lengths[..month].iter().sum::<i64>() + day
    })
}
