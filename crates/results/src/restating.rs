//! Restates the quantities in a message in other units.
//!
//! Whoever writes a message, a plugin too, writes a number, a space and an SI unit. What stands
//! between backticks or quotation marks is a name, or something to be typed, and stays.

use super::{Shown, Units};

impl Units {
    /// `message`, with its quantities in these units.
    pub fn restated(&self, message: &str) -> String {
        // A message on a slip of units is about the number as it was read.
        if !self.are_chosen() || message.contains("a bare ") || message.contains("its unit") {
            return message.into();
        }
        let mut words: Vec<String> = message.split(' ').map(String::from).collect();
        let mut open = None;
        for at in 0..words.len() {
            if open.is_none() {
                self.restate(&mut words, at);
            }
            for mark in words[at].chars().filter(|mark| matches!(mark, '`' | '"')) {
                open = if open == Some(mark) { None } else { open.or(Some(mark)) };
            }
        }
        words.join(" ")
    }

    /// Restates the quantity whose number is the word `at`, if there is one.
    fn restate(&self, words: &mut [String], at: usize) -> Option<()> {
        let value = number(&words[at])?;
        let before = |back: usize| at.checked_sub(back).map_or("", |at| words[at].as_str());
        let has_error = before(1) == "±" && number(before(2)).is_some();
        // In "3 to 5 m" or "3, 4 m" the unit may or may not be the first number's too.
        let is_joined = ["to", "and", "or", "by", "x", "×", "-", "–"].contains(&before(1));
        let partner = number(before(if is_joined { 2 } else { 1 }).trim_end_matches(','));
        if partner.is_some_and(|partner| partner != 0.0) {
            return None;
        }
        let length = if words.get(at + 1)? == "kg" { 2 } else { 1 };
        let written = words.get(at + 1..=at + length)?.join(" ");
        let unit = written.trim_end_matches([',', ';', '.', ':', ')', ']']);
        let is_small = |word: &str| word.contains("diameter") || word.contains("roughness");
        let stored = match unit.replace('³', "3").replace('²', "2") {
            unit if unit == "m" && value < 5.0 && is_small(before(2)) => "diameter".into(),
            unit if Self::KINDS.iter().any(|kind| kind.0 == unit) => return None,
            unit => unit,
        };
        let Shown(name, size) = Some(self.shown(&stored)).filter(|shown| shown.1 != 1.0)?;
        for at in [Some(at), has_error.then(|| at - 2)].into_iter().flatten() {
            words[at] = converted(&words[at], size)?;
        }
        let restated = format!("{name}{}", &written[unit.len()..]);
        for (word, part) in words[at + 1..].iter_mut().zip(restated.splitn(length, ' ')) {
            *word = part.into();
        }
        Some(())
    }
}

fn digits(word: &str) -> &str {
    word.trim_start_matches(['(', '['])
}

fn number(word: &str) -> Option<f64> {
    digits(word).parse().ok().filter(|number: &f64| number.is_finite())
}

/// The number in `word` over `size`, as finely as it was written, but in three to five figures.
fn converted(word: &str, size: f64) -> Option<String> {
    let (written, value) = (digits(word), number(word)? / size);
    let (mantissa, exponent) = written.split_once(['e', 'E']).unwrap_or((written, "0"));
    let places = mantissa.split_once('.').map_or(0, |(_, fraction)| fraction.len()) as f64;
    let decimals = (places - exponent.parse::<f64>().ok()? + size.log10() - 1e-9).ceil();
    let magnitude = if value == 0.0 { 0.0 } else { value.abs().log10().floor() };
    let decimals = decimals.min(4.0 - magnitude).max(2.0 - magnitude).max(0.0) as usize;
    let rounded = format!("{value:.decimals$}").parse::<f64>().ok()? + 0.0;
    let lead = &word[..word.len() - written.len()];
    Some(match magnitude {
        -6.0..9.0 => format!("{lead}{rounded}"),
        _ => format!("{lead}{value:.3e}"),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantities_are_restated_and_nothing_else_is() {
        let units = Units::new([("length", "ft")], 9810.0);
        for (message, restated) in [
            ("at 30.48 m, t = 2 s (689.476 kPa).", "at 100 ft, t = 2 s (100 psi)."),
            ("30.48 ± 0.61 m; 0.0630902 m3/s", "100 ± 2 ft; 1000 gpm"),
            ("`inertia` as 2.000 kg m2 at 1200 m/s", "`inertia` as 47.46 lb ft2 at 3937 ft/s"),
            ("diameter = 0.3048 m; 2.8317e-2 m³", "diameter = 12 in; 1 ft3"),
            ("from 0 to 304.8 m, or -0.00 m", "from 0 to 1000 ft, or 0 ft"),
        ] {
            assert_eq!(units.restated(message), restated);
        }
        for kept in [
            "pipe `a 3 m b`: write \"at 2 m\" in 5 more m",
            "between 3 and 5 m, or 1,200 m, 1 200 m, NaN m, 3 m/h and 2 pressure 4",
            "12 m is unusually large; a bare number is in m",
        ] {
            assert_eq!(units.restated(kept), kept);
        }
    }

    #[test]
    fn metric_cases_keep_their_own_units() {
        let message = "0.0125 m3/s at 12.30 m and 250 kPa";
        let units = Units::new([("discharge", "L/s"), ("pressure", "bar")], 9810.0);
        assert_eq!(units.restated(message), "12.5 L/s at 12.30 m and 2.5 bar");
        assert_eq!(Units::new([], 9810.0).restated(message), message);
        assert_eq!(Units::default().restated("300000 Pa"), "300000 Pa");
    }
}
