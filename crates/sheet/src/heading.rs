//! Column names, and the units in them.

use kinepipe_plugin::Fluid;

use kinepipe_input::InputError;
use kinepipe_units::{Conversion, Measure, Unit};

/// What people write for "no unit".
const PURE: [&str; 9] = ["", "-", "–", "1", "pu", "p.u.", "fraction", "relative", "0-1"];

/// Endings of a name that are more often plain words or labels than units.
const WORDS: [&str; 8] = ["in", "min", "us", "st", "rev", "second", "day", "ma"];

/// What stands above a column.
#[derive(Debug, Clone, Default)]
pub(super) struct Heading {
    pub name: String,
    /// From a row of units below the names.
    pub unit_row: Option<String>,
    /// What stands over the name in a header of two rows, as `Level (m)` does over `Invert`.
    pub group: String,
}

pub(super) fn is_unit(cell: &str) -> bool {
    let unit = unbracketed(cell);
    unit != cell || is_pure(unit) || unit.contains(':') || Unit::parse(unit).is_ok()
}

fn is_pure(unit: &str) -> bool {
    PURE.contains(&unit.to_lowercase().as_str())
}

fn is_level(unit: &str) -> bool {
    Unit::parse(unit).is_ok_and(|unit| unit.is_level())
}

fn unbracketed(cell: &str) -> &str {
    cell.strip_prefix(['(', '[']).and_then(|c| c.strip_suffix([')', ']'])).map_or(cell, str::trim)
}

/// Lower-case words with single spaces, for comparing names.
pub(super) fn folded(name: &str) -> String {
    let name = kinepipe_input::text::composed(name.into());
    let words = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join(" ").to_lowercase()
}

impl Heading {
    pub fn named(name: &str) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    /// Whether one of the name's words is among `words`.
    pub fn mentions(&self, words: &[&str]) -> bool {
        folded(self.label()).split(' ').any(|word| words.contains(&word))
    }

    /// Whether one of `words` is anywhere in the heading, in brackets or in its group.
    pub fn says(&self, words: &[&str]) -> bool {
        let all = folded(&format!("{} {}", self.name, self.group));
        all.split(' ').any(|word| words.contains(&word))
    }

    /// The name without a unit in brackets.
    pub fn label(&self) -> &str {
        self.name.split(['(', '[']).next().unwrap_or("").trim()
    }

    /// A unit that is set apart, in a row of its own or in brackets.
    fn marked_unit(&self) -> Option<&str> {
        // A dash in the row of units does not unsay a unit in the name.
        if let Some(unit) = self.unit_row.as_deref().map(unbracketed).filter(|u| !is_pure(u)) {
            return Some(unit);
        }
        let opens = self.name.match_indices(['(', '[']).map(|(at, _)| &self.name[at..]);
        let inside: Vec<_> = opens
            .take(4)
            .flat_map(|rest| [unbracketed(rest), rest[1..].split([')', ']']).next().unwrap_or("")])
            .map(str::trim)
            .collect();
        let known = |unit: &&str| !unit.starts_with(['(', '[']) && Unit::parse(unit).is_ok();
        inside.iter().copied().find(known).or(inside.last().copied())
    }

    /// The units that the end of the name might spell, as in `flow_l_s`, longest first.
    fn endings(&self) -> Vec<String> {
        let words =
            self.name.split(['_', ' ', ',', '-', ':', '\n']).filter(|word| !word.is_empty());
        let words: Vec<_> = words.filter(|word| !["per", "/"].contains(word)).collect();
        let last = words.last().copied().unwrap_or("");
        let mut endings = Vec::new();
        let tails =
            (2..=words.len().min(5)).rev().map(|count| words[words.len() - count..].join(" "));
        endings.extend(tails.filter(|tail| is_level(tail)));
        if let [_, .., numerator, denominator] = words[..] {
            endings.push(format!("{numerator}/{denominator}"));
        }
        // A name of one word is a name: `t` is not tonnes, nor `h` hours.
        if words.len() > 1 || last.len() > 1 {
            endings.push(last.into());
        }
        endings.extend(last.split_once('/').map(|(_, unit)| unit.into()));
        let mut humps = last.as_bytes().windows(2);
        let hump =
            humps.position(|pair| pair[0].is_ascii_lowercase() && pair[1].is_ascii_uppercase());
        endings.extend(hump.map(|at| last[at + 1..].to_owned()).filter(|unit| unit.len() > 2));
        let compact = last.to_lowercase();
        for time in ["s", "min", "h", "d"] {
            let amount = compact.strip_suffix(time);
            let amount = amount.filter(|a| ["m3", "m³", "l", "m", "ft", "ft3", "rad"].contains(a));
            endings.extend(amount.map(|amount| format!("{amount}/{time}")));
        }
        endings.retain(|ending| !ending.is_empty() && Unit::parse(ending).is_ok());
        endings
    }

    /// A unit before a datum in brackets, as in `Elevation ft (NAVD88)`.
    fn level_unit(&self) -> Option<String> {
        let before = self.label().rsplit([' ', '_', ',']).next()?;
        Some(format!("{before} {}", self.marked_unit()?)).filter(|unit| is_level(unit))
    }

    /// The unit as written, if there seems to be one.
    pub fn unit(&self) -> Option<String> {
        let marked = || self.marked_unit().map(Into::into);
        self.level_unit().or_else(marked).or_else(|| self.endings().into_iter().next())
    }

    /// How to turn the column into SI, if its heading gives a unit.
    pub fn conversion(
        &self,
        measure: &Measure,
        fluid: &Fluid,
    ) -> Result<Option<Conversion>, InputError> {
        let of_group = || Self::named(&self.group).own_conversion(measure, fluid).ok().flatten();
        Ok(self.own_conversion(measure, fluid)?.or_else(of_group))
    }

    /// Whether its unit is told by a group, or by a datum that is not in brackets.
    pub fn is_loosely_marked(&self) -> bool {
        let is_bare = |unit: String| self.marked_unit().is_none() && is_level(&unit);
        self.unit().map_or(!self.group.is_empty(), is_bare)
    }

    fn own_conversion(
        &self,
        measure: &Measure,
        fluid: &Fluid,
    ) -> Result<Option<Conversion>, InputError> {
        if let Some(unit) = self.level_unit().as_deref().or(self.marked_unit()) {
            // `km+m` describes stations, which tell their own unit.
            return if is_pure(unit) || unit.replace(' ', "") == "km+m" {
                Ok(None)
            } else {
                measure.conversion(unit, fluid).map(Some)
            };
        }
        let endings = self.endings();
        if let Some(fit) = endings.iter().find_map(|unit| measure.conversion(unit, fluid).ok()) {
            return Ok(Some(fit));
        }
        let plain = |unit: &&String| {
            (unit.len() > 1 || *unit == "m" || *unit == "%")
                && !WORDS.contains(&unit.to_lowercase().as_str())
        };
        endings.iter().find(plain).map(|unit| measure.conversion(unit, fluid)).transpose()
    }
}
