//! The text of a snapshot.

use kinepipe_results::{Column, Results};

/// The run is sampled at the start and after each of this many equal parts.
const PARTS: usize = 5;
/// A network with more pipes is given by its extremes alone.
const MOST_PIPES: usize = 12;
/// A probe whose cavity stays below this, m³, gets no row for it.
const NO_CAVITY: f64 = 1e-12;
/// Far above rounding errors and far below the last digit. Schedules often give values exactly
/// halfway between two printed ones, or at a power of ten, where the last bit would decide.
const NUDGE: f64 = 1.0 + 1.234e-8;

/// A short table of a run: each probe's column, each pipe's extremes, and the warnings.
///
/// Heads are rounded to a centimetre and the rest to four figures of each row's largest value. It
/// holds no time or place of an extreme, since rounding picks those among ties. So it reads the
/// same on every kernel, processor and thread count, unless the flow itself is chaotic.
#[must_use]
pub fn digest(results: &Results) -> String {
    let mut tables = vec![table(&series(results)), table(&pipes(results))];
    let mut warnings: Vec<_> = results.summary.warnings.iter().map(|text| outline(text)).collect();
    warnings.sort();
    warnings.dedup();
    if let Some(failure) = &results.summary.failure {
        tables.push(format!("incomplete: {}\n", outline(failure)));
    }
    tables.push(warnings.iter().map(|warning| format!("warning: {warning}\n")).collect());
    tables.retain(|table| !table.is_empty());
    tables.join("\n")
}

fn series(results: &Results) -> Vec<Vec<String>> {
    let times = crate::expect(results.series.times());
    let Some(last) = times.len().checked_sub(1) else { return Vec::new() };
    let samples: Vec<_> = (0..=PARTS).map(|part| part * last / PARTS).collect();
    let mut header: Vec<_> = ["column", "min", "max", "mean"].map(String::from).into();
    let places = decimals(times[last]);
    header.extend(samples.iter().map(|&row| format!("{} s", trim(&round(times[row], places)))));
    let mut rows = vec![header];
    // A pressure head follows from the head, and the pipes' table has its extremes.
    for column in results.series.columns().iter().filter(|c| !is_side(c, "pressure_head")) {
        let values = crate::expect(results.series.column(&column.name));
        let [low, high] =
            [f64::min, f64::max].map(|pick| values.iter().copied().fold(f64::NAN, pick));
        if column.quantity == "cavity_volume" && high < NO_CAVITY {
            continue;
        }
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        let places = if is_side(column, "head") { 2 } else { decimals(high.max(-low)) };
        let shown = [low, high, mean].into_iter().chain(samples.iter().map(|&row| values[row]));
        rows.push(row(&column.name, shown, places));
    }
    rows
}

/// Whether it is this quantity, on either side of a device.
fn is_side(column: &Column, quantity: &str) -> bool {
    column.quantity == quantity
        || column.unit == "m" && column.quantity.strip_suffix("_to") == Some(quantity)
}

fn pipes(results: &Results) -> Vec<Vec<String>> {
    let header = ["pipe", "head_min_m", "head_max_m", "pressure_head_min_m", "pressure_head_max_m"];
    let mut rows = vec![header.map(String::from).into()];
    let mut add = |name: &str, envelopes: &[Vec<kinepipe_results::EnvelopePoint>]| {
        let extremes = envelopes.iter().flatten().fold([f64::NAN; 4], |[a, b, c, d], point| {
            let (low, high) = (point.pressure_head_min, point.pressure_head_max);
            [a.min(point.head_min), b.max(point.head_max), c.min(low), d.max(high)]
        });
        rows.push(row(name, extremes, 2));
    };
    if results.envelopes.len() > MOST_PIPES {
        add("(all)", &results.envelopes);
    } else {
        for (pipe, envelope) in results.layout.pipes.iter().zip(results.envelopes.chunks(1)) {
            add(&pipe.id, envelope);
        }
    }
    rows
}

fn row(name: &str, values: impl IntoIterator<Item = f64>, decimals: i32) -> Vec<String> {
    let values = values.into_iter().map(|value| round(value, decimals));
    std::iter::once(name.to_owned()).chain(values).collect()
}

/// The decimals that give `largest` four figures. Noise around zero gets none of them.
fn decimals(largest: f64) -> i32 {
    (3.0 - (largest * NUDGE).log10().floor()).min(7.0) as i32
}

fn round(value: f64, decimals: i32) -> String {
    let scale = 10_f64.powi(decimals);
    // Adding zero turns −0 into 0.
    let rounded = (value * scale * NUDGE).round() / scale + 0.0;
    format!("{rounded:.*}", decimals.max(0) as usize)
}

fn trim(number: &str) -> &str {
    if number.contains('.') { number.trim_end_matches('0').trim_end_matches('.') } else { number }
}

/// Columns are wide enough for most numbers, so that one changed number changes one line.
fn table(rows: &[Vec<String>]) -> String {
    let widest = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let mut text = String::new();
    for row in rows {
        text += &format!("{:<1$}", row[0], widest(0).unwrap_or(0));
        for (column, cell) in row.iter().enumerate().skip(1) {
            text += &format!(" {cell:>0$}", widest(column).unwrap_or(0).max(9));
        }
        text.push('\n');
    }
    text
}

/// A message's first clause, without the ids and numbers that a tie could change.
fn outline(message: &str) -> String {
    let clause = message.split([';', '\n']).next().unwrap_or_default();
    let clause = clause.split(" (and ").next().unwrap_or_default();
    let words = clause.split('`').step_by(2).collect::<Vec<_>>().join("…");
    let is_number =
        |word: &str| word.trim_start_matches(['-', '−', '(']).starts_with(char::is_numeric);
    words
        .split(' ')
        .map(|word| if is_number(word) { "…" } else { word })
        .collect::<Vec<_>>()
        .join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_bits_never_decide_a_digit() {
        for (value, text) in [(0.125, "0.13"), (-150.005, "-150.01"), (0.0, "0.00")] {
            for noise in [-1e-12, 0.0, 1e-12] {
                assert_eq!(round(value + noise, 2), text);
            }
        }
        assert_eq!([1.0 - 1e-13, 1.0, 0.5, 3e-17, 0.0].map(decimals), [3, 3, 4, 7, 7]);
        assert_eq!(round(8_765_432.0, decimals(8_765_432.0)), "8765000");
    }

    #[test]
    fn a_warning_keeps_its_words_only() {
        let warning = "pipe `a1` at t = 1.2500 s: the head falls to -12.3 m; add a vessel";
        assert_eq!(outline(warning), "pipe … at t = … s: the head falls to … m");
    }
}
