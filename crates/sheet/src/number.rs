//! Numbers as spreadsheets write them, with either decimal mark and with groups of thousands.

use std::borrow::Cow;

use kinepipe_units::split_number;

/// Which character starts the fraction.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Decimal {
    /// As in 1.5.
    Point,
    /// As in 1,5.
    Comma,
}

/// The digits and marks of a number, apart from its sign and its unit.
struct Numeral<'a> {
    negative: bool,
    digits: &'a str,
    rest: &'a str,
}

fn numeral(cell: &str) -> Option<Numeral<'_>> {
    let bracketed = cell.strip_prefix('(').and_then(|cell| cell.strip_suffix(')'));
    let negated =
        bracketed.or_else(|| cell.strip_prefix(['-', '−', '–'])).or_else(|| cell.strip_suffix('-'));
    let body = negated.unwrap_or_else(|| cell.strip_prefix('+').unwrap_or(cell));
    let is_part = |c: char| c.is_ascii_digit() || c == '.' || c == ',' || is_spacer(c);
    let digits = body[..body.find(|c| !is_part(c)).unwrap_or(body.len())].trim_end();
    let numeral = Numeral { negative: negated.is_some(), digits, rest: &body[digits.len()..] };
    digits.contains(|c: char| c.is_ascii_digit()).then_some(numeral)
}

fn is_spacer(c: char) -> bool {
    matches!(c, ' ' | '\u{a0}' | '\u{202f}' | '\u{2009}' | '\'' | '’')
}

/// The number in `cell`, and whatever follows it, which should be a unit.
pub(super) fn read(cell: &str, decimal: Decimal) -> Option<(f64, &str)> {
    let Numeral { negative, digits, rest } = numeral(cell)?;
    let (mark, grouper) = if decimal == Decimal::Point { ('.', ',') } else { (',', '.') };
    let groups = |c: char| c == grouper || is_spacer(c);
    let (whole, fraction) = digits.split_once(mark).unwrap_or((digits, ""));
    if !fraction.bytes().all(|b| b.is_ascii_digit()) {
        return None;
    }
    let mut plain = String::with_capacity(cell.len() + 1);
    let grouped = whole.contains(groups);
    for (index, group) in whole.split(groups).enumerate() {
        let leads = (1..=3).contains(&group.len()) && !group.starts_with('0');
        if grouped && !(if index == 0 { leads } else { group.len() == 3 }) {
            return None;
        }
        plain += group;
    }
    plain.extend([".", fraction, rest]);
    let (number, unit) = split_number(&plain)?;
    let unit = rest.get(rest.len().checked_sub(unit.len())?..)?;
    let named =
        unit.is_empty() || unit.starts_with(|c: char| c.is_alphabetic() || "%°".contains(c));
    (named && number.is_finite()).then_some((if negative { -number } else { number }, unit))
}

/// The only decimal mark with which `cell` is a number.
pub(super) fn evidence(cell: &str) -> Option<Decimal> {
    match (read(cell, Decimal::Point), read(cell, Decimal::Comma)) {
        (Some(_), None) => Some(Decimal::Point),
        (None, Some(_)) => Some(Decimal::Comma),
        _ => None,
    }
}

/// Whether the decimal mark changes the value of `cell`, as in `1,234`.
pub(super) fn is_ambiguous(cell: &str) -> bool {
    matches!((read(cell, Decimal::Point), read(cell, Decimal::Comma)), (Some(a), Some(b)) if a != b)
}

/// Full-width digits, letters and signs as their ASCII forms.
pub(super) fn narrow(cell: &str) -> Cow<'_, str> {
    let wide = |c: char| ('\u{ff01}'..='\u{ff5e}').contains(&c);
    if cell.is_ascii() {
        return cell.into();
    }
    cell.chars().map(|c| if wide(c) { char::from((c as u32 - 0xfee0) as u8) } else { c }).collect()
}
