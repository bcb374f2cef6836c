//! The spellings of surveyors and pipe makers: stations, height datums, `PN 16` and `DN400`.

/// What may stand before a station.
const STATION_MARKS: [&str; 9] = ["", "ch", "chainage", "sta", "stn", "station", "pk", "km", "k"];

/// Height datums, in lower case and without dots, spaces or years.
#[rustfmt::skip]
const DATUMS: [&str; 29] = [
    "aod", "od", "odn", "ahd", "nap", "taw", "ngf", "ign", "ngfign", "nn", "nhn", "ünn", "ünhn",
    "üm", "üa", "snm", "asl", "amsl", "msl", "sealevel", "meansealevel", "ordnancedatum", "datum",
    "ad", "rl", "navd", "ngvd", "cgvd", "nzvd",
];

/// Those that are used with metres alone, and so need no unit.
const METRIC_DATUMS: [&str; 5] = ["aod", "ahd", "nap", "ngf", "nhn"];

/// A distance along a route, written as `1+250` or `12+50`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Station<'a> {
    /// The distance: 1250 for both of those.
    pub number: f64,
    /// Whether it counts hundreds, as in feet, and not thousands, as in metres.
    pub in_hundreds: bool,
    /// The unit written after it, if any.
    pub unit: &'a str,
}

impl<'a> Station<'a> {
    /// Reads a station, with either decimal mark.
    pub fn parse(text: &'a str) -> Option<Self> {
        let (before, after) = text.split_once('+')?;
        let is_digit = |c: char| c.is_ascii_digit();
        let before = before.trim_end();
        let lead = before.trim_end_matches(is_digit);
        let whole = &before[lead.len()..];
        let mark = lead.strip_suffix(['-', '−']).unwrap_or(lead);
        let sign = if mark == lead { 1.0 } else { -1.0 };
        let mark = mark.trim_matches([' ', '.', ':']).to_ascii_lowercase();
        let after = after.trim_start();
        let unit = after.trim_start_matches(|c| is_digit(c) || c == '.' || c == ',');
        let rest = after[..after.len() - unit.len()].replace(',', ".");
        let (digits, unit) = (rest.find('.').unwrap_or(rest.len()), unit.trim());
        let sound = STATION_MARKS.contains(&&*mark)
            && (1..=9).contains(&whole.len())
            && (2..=3).contains(&digits)
            && unit.chars().all(char::is_alphabetic);
        let number: f64 = format!("{whole}{rest}").parse().ok().filter(|_| sound)?;
        Some(Self { number: sign * number, in_hundreds: digits == 2, unit })
    }

    /// Its own unit, or else the one that is customary for its form.
    pub fn customary_unit(&self) -> &'a str {
        match (self.unit, self.in_hundreds) {
            ("", true) => "ft",
            ("", false) => "m",
            (unit, _) => unit,
        }
    }
}

/// The unit in a height above a datum: `m` for `mAOD` or `AOD`, and `ft` for `ft NAVD88`.
pub(super) fn above_datum(text: &str) -> Option<&'static str> {
    let compact: String = text.to_lowercase().chars().filter(|c| c.is_alphabetic()).collect();
    // Unless it is spelled `mOD`, this is short for "modelled".
    if compact == "mod" && !(text.starts_with('m') && text.contains('D'))
        || text.contains(['/', '^'])
    {
        return None;
    }
    if METRIC_DATUMS.contains(&&*compact) {
        return text.starts_with(char::is_uppercase).then_some("m");
    }
    let spellings = [("metres", "m"), ("meters", "m"), ("m", "m"), ("feet", "ft"), ("ft", "ft")];
    spellings.into_iter().find_map(|(spelling, unit)| {
        let rest = compact.strip_prefix(spelling)?;
        let datum = rest.strip_prefix("above").unwrap_or(rest);
        let is_plain = !text.trim_start().get(spelling.len()..)?.starts_with(char::is_numeric);
        (is_plain && DATUMS.contains(&datum)).then_some(unit)
    })
}

/// The number in a designation such as `PN 16` or `DN400`, and what follows it.
pub fn designation<'a>(text: &'a str, letters: &str) -> Option<(f64, &'a str)> {
    let (lead, rest) = text.trim().split_at_checked(letters.len())?;
    let rest = rest.trim_start_matches([' ', '\u{a0}', '-']);
    super::split_number(rest).filter(|_| lead.eq_ignore_ascii_case(letters))
}
