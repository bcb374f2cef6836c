//! What a cell's number format says of its meaning: a station, a percentage or a unit.

use kinepipe_units::{Station, Unit};

use crate::number::{self, Decimal};

/// How a number is shown, apart from its rounding.
#[derive(Debug, Clone, PartialEq, Default)]
pub(super) struct NumberFormat {
    /// For a station, the digits after the `+`.
    station: Option<usize>,
    /// The power of ten by which it is shown larger.
    power: i32,
    unit: String,
}

impl NumberFormat {
    pub fn percentage() -> Self {
        Self { station: None, power: 2, unit: "%".into() }
    }

    /// Reads one of Excel's codes, such as `0\+000.00` or `0.0" ft"`.
    pub fn of_code(code: &str) -> Self {
        let mut format = Self::default();
        // The text since the last digit; and the last text between digits, with those after it.
        let (mut text, mut inner) = (String::new(), None::<(String, usize)>);
        let (mut started, mut in_fraction, mut commas) = (false, false, 0);
        let code = code.replace("General", "0");
        let mut signs = code.chars();
        while let Some(sign) = signs.next() {
            match sign {
                ';' => break,
                '"' => text.extend(signs.by_ref().take_while(|&c| c != '"')),
                '\\' => text.extend(signs.next()),
                '_' | '*' => drop(signs.next()),
                '[' => drop(signs.find(|&c| c == ']')),
                'E' | 'e' if started => drop(signs.next()),
                '.' => in_fraction = true,
                ',' => commas += 1,
                '0' | '#' | '?' => {
                    if started && !text.trim().is_empty() {
                        inner = Some((text.trim().into(), 0));
                    }
                    inner.iter_mut().filter(|_| !in_fraction).for_each(|inner| inner.1 += 1);
                    (started, commas) = (true, 0);
                    text.clear();
                }
                _ => {
                    format.power += if sign == '%' { 2 } else { 0 };
                    text.push(sign);
                }
            }
        }
        // A comma after the last digit shows thousands.
        format.power -= 3 * commas;
        match inner.as_ref().map(|(text, digits)| (text.as_str(), *digits)) {
            Some(("+", digits)) => format.station = Some(digits),
            Some(("." | ",", digits)) if is_unit(text.trim()) => format.power -= digits as i32,
            _ => {}
        }
        format.unit = Some(text.trim()).filter(|unit| is_unit(unit)).unwrap_or("").into();
        format
    }

    /// Tells the format of `value` from the way that it was `shown`.
    pub fn of_shown(value: f64, shown: &str) -> Self {
        if let Some(station) = Station::parse(shown) {
            let digits = if station.in_hundreds { 2 } else { 3 };
            return Self { station: Some(digits), power: 0, unit: station.unit.into() };
        }
        let readings = [Decimal::Point, Decimal::Comma].map(|mark| number::read(shown, mark));
        let with_unit = readings.into_iter().flatten().filter(|(_, unit)| is_unit(unit));
        let miss = |number: f64, power: i32| (number - value * 10_f64.powi(power)).abs();
        let scaled = with_unit.flat_map(|(number, unit)| {
            [0, -3, -6].map(|power| (miss(number, power) > 0.5, power, unit))
        });
        let best = scaled.min_by_key(|&(misses, power, _)| (misses, -power));
        best.map_or_else(Self::default, |(_, power, unit)| Self {
            station: None,
            power,
            unit: unit.into(),
        })
    }

    /// `value` as it is shown, but with all its digits and a decimal point.
    pub fn write(&self, value: f64) -> String {
        let value = match self.power {
            0 => value,
            power => format!("{value}e{power}").parse().unwrap_or(f64::NAN),
        };
        let mut text = value.abs().to_string();
        if let Some(digits) = self.station.filter(|digits| (2..=3).contains(digits)) {
            let whole = text.find('.').unwrap_or(text.len());
            text.insert_str(0, &"0".repeat((digits + 1).saturating_sub(whole)));
            text.insert(whole.max(digits + 1) - digits, '+');
        }
        let sign = if value < 0.0 { "-" } else { "" };
        format!("{sign}{text} {}", self.unit).trim_end().into()
    }
}

fn is_unit(text: &str) -> bool {
    !text.is_empty() && Unit::parse(text).is_ok()
}
