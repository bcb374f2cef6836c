//! The lines of a file, and EPANET's times in them.

pub(super) use kinepipe_io::words::{Line, look_up, parse_number};

use crate::InputError;

pub(super) trait Timed {
    /// The time that the words from `index` on give, in seconds: `1.5`, `1:30`, `90 MIN`, `1:30 PM`.
    fn time(&self, index: usize) -> Result<f64, InputError>;
}

impl Timed for Line<'_> {
    fn time(&self, index: usize) -> Result<f64, InputError> {
        let unit = self.words.get(index + 1).copied().unwrap_or("");
        let hours = self.words.get(index).and_then(|word| hours(word, unit));
        hours.map(|hours| (3600.0 * hours).round()).ok_or_else(|| {
            self.error(index, "this is not a time")
                .with_remedy("write it as 1.5, 1:30, 90 MIN or 1:30 PM")
        })
    }
}

fn hours(word: &str, unit: &str) -> Option<f64> {
    let mut parts = word.split(':').filter(|part| !part.is_empty());
    let mut hours = parse_number(parts.next()?)?;
    for (part, per_hour) in parts.by_ref().take(2).zip([60.0, 3600.0]) {
        hours += parse_number(part)? / per_hour;
    }
    if hours < 0.0 || parts.next().is_some() {
        return None;
    }
    if let Some(offset) = look_up(unit, &[("AM", 0.0), ("PM", 12.0)]) {
        // Public files have `18 PM`, which can mean one thing only.
        return (hours < 13.0 || hours < 12.0 + offset).then_some(hours % 12.0 + offset);
    }
    let units = [("SEC", 1.0 / 3600.0), ("MIN", 1.0 / 60.0), ("HOU", 1.0), ("DAY", 24.0)];
    let scale = if unit.is_empty() { 1.0 } else { look_up(unit, &units)? };
    (scale == 1.0 || !word.contains(':')).then_some(hours * scale)
}
