//! Writes a [`Text`] as HTML: in the case's units, with those of the other system behind a switch.

use std::collections::BTreeMap;

use askama::Template;
use kinepipe_results::{Layout, Setting, Shown, Units, printable};

use super::folders::Folders;
use super::text::{Piece, Text};

/// How one page puts things.
pub(crate) struct Voice {
    /// The case's units, then those of the other system.
    pub units: [Units; 2],
    folders: Folders,
}

/// A text that is ready to be shown.
#[derive(Template)]
#[template(path = "text.html")]
pub(crate) struct Written {
    spans: Vec<Span>,
}

/// Its own template has escaped it.
impl askama::filters::HtmlSafe for Written {}

enum Span {
    /// In the case's units, and in the others.
    Words([String; 2]),
    /// The same, and never broken over two lines.
    Figure([String; 2]),
    /// An id or a key in a message.
    Name(String),
}

impl Voice {
    /// That of a page on these runs, in the units of the first. `settings` are their scenarios'.
    pub(crate) fn new<'a>(
        layouts: &[&'a Layout],
        settings: impl IntoIterator<Item = &'a Setting>,
    ) -> Self {
        let Layout { brief, fluid, .. } = layouts[0];
        let units = match brief.units.are_chosen() {
            true => brief.units.clone(),
            false => Units::new([], fluid.density_kg_m3 * fluid.gravity_m_s2),
        };
        let (other, folders) = (units.other(), Folders::new(layouts, settings));
        Self { units: [units, other], folders }
    }

    pub(crate) fn write(&self, text: &Text) -> Written {
        let mut spans = Vec::new();
        for piece in &text.pieces {
            match piece {
                Piece::Words(words) => spans.push(Span::Words([words.clone(), words.clone()])),
                Piece::Quantity { value, unit } => spans
                    .push(Span::Figure(self.units.each_ref().map(|it| quantity(*value, unit, it)))),
                Piece::Number(number) => spans.push(Span::Figure([number.clone(), number.clone()])),
                Piece::Message(message) => spans.extend(self.message(message)),
                Piece::Given(value) => {
                    let value = clipped(&printable(&self.folders.removed(value)));
                    spans.push(Span::Words([value.clone(), value]));
                }
            }
        }
        Written { spans }
    }

    /// A title, which a network's file may have taken from its own path.
    pub(crate) fn title(&self, title: &str) -> String {
        printable(&self.folders.removed(title)).into()
    }

    fn message(&self, message: &str) -> Vec<Span> {
        let message = printable(&self.folders.removed(message)).into_owned();
        let [own, other] = self.units.each_ref().map(|units| units.restated(&message));
        if message.matches('`').count() % 2 == 1 {
            return vec![Span::Words([own, other].map(|words| typeset(&words)))];
        }
        let parts = own.split('`').zip(other.split('`')).enumerate();
        let spans = parts.map(|(index, (own, other))| match index % 2 {
            0 => Span::Words([own, other].map(typeset)),
            _ => Span::Name(own.into()),
        });
        spans.collect()
    }

    /// What `units.js` needs to show values that are stored in these units, in both systems.
    pub(crate) fn table<'a>(
        &self,
        stored: impl IntoIterator<Item = &'a str>,
    ) -> BTreeMap<String, [(String, f64, Option<usize>); 2]> {
        let both = |stored: &str| {
            self.units.each_ref().map(|units| {
                let shown = units.shown(stored);
                (powers(shown.0), shown.1, decimals(stored, shown))
            })
        };
        stored.into_iter().map(|stored| (stored.into(), both(stored))).collect()
    }
}

/// A value may be a table of thousands of pairs.
fn clipped(value: &str) -> String {
    value.char_indices().nth(200).map_or(value.into(), |(end, _)| format!("{}…", &value[..end]))
}

/// Lengths and pressures have a fixed number of decimals, so that they line up in a table.
fn decimals(stored: &str, shown: Shown) -> Option<usize> {
    matches!(stored, "m" | "Pa" | "pressure").then(|| shown.decimals())
}

fn quantity(value: f64, stored: &str, units: &Units) -> String {
    let shown @ Shown(name, size) = match units.shown(stored) {
        Shown("m3", _) if value.abs() < 0.1 => Shown("L", 1e-3),
        shown => shown,
    };
    let number = match decimals(stored, shown) {
        Some(decimals) => format!("{:.decimals$}", value / size),
        None => figures(value / size, stored),
    };
    let is_zero = !number.contains(|digit| matches!(digit, '1'..='9'));
    let number = number.replace('-', if is_zero { "" } else { "−" });
    format!("{number}\u{a0}{}", powers(name)).trim_end().into()
}

/// Four significant figures, or as many as a large number or a late time needs, without trailing zeros.
fn figures(value: f64, unit: &str) -> String {
    let rounded = match value.abs() {
        100.0.. if unit == "s" => format!("{value:.2}"),
        1000.0.. => format!("{value:.0}"),
        _ => format!("{value:.3e}"),
    };
    let rounded = rounded.parse().unwrap_or(value);
    // What the steady solver leaves of a flow of nothing.
    if rounded.abs() < 1e-10 { "0".into() } else { rounded.to_string() }
}

/// A unit with its powers raised.
fn powers(unit: &str) -> String {
    let raised =
        [("m3", "m³"), ("m2", "m²"), ("m5", "m⁵"), ("t3", "t³"), ("t2", "t²"), ("s2", "s²")];
    raised.iter().fold(unit.into(), |unit, (plain, raised)| unit.replace(plain, raised))
}

/// Gives the numbers in a message a true minus sign, and their units raised powers.
fn typeset(words: &str) -> String {
    let mut takes_unit = false;
    let words = words.split(' ').map(|word| {
        let is_number = word.trim_end_matches([',', ';']).parse::<f64>().is_ok_and(f64::is_finite);
        let is_unit = std::mem::replace(&mut takes_unit, is_number || ["kg", "lb"].contains(&word));
        match word.strip_prefix('-') {
            Some(size) if is_number => format!("−{size}"),
            _ if is_unit => powers(word),
            _ => word.into(),
        }
    });
    words.collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::content::{count, text};

    fn html(text: Text) -> String {
        Voice::new(&[&Layout::default()], []).write(&text).to_string()
    }

    fn visible(text: Text) -> String {
        let html = html(text).replace('\u{a0}', " ");
        html.split('<').map(|part| part.split_once('>').map_or(part, |(_, after)| after)).collect()
    }

    #[test]
    fn writes_numbers_as_an_engineer_would() {
        assert_eq!(visible(Text::metres(-10.086)), "−10.09 m");
        assert_eq!(visible(Text::metres(-0.001)), "0.00 m");
        assert_eq!(visible(Text::quantity(0.3, "diameter")), "300 mm");
        assert_eq!(visible(Text::quantity(1.6e6, "Pa")), "16.00 bar");
        assert_eq!(visible(Text::quantity(0.0123456, "m3/s")), "0.01235 m³/s");
        assert_eq!(visible(Text::message("`m3` has -2 m3/s, 4 kg m2")), "m3 has −2 m³/s, 4 kg m²");
        assert_eq!(visible(count(1_234_567, "cell")), "1,234,567 cells");
        assert_eq!(visible(count(123, "cell")), "123 cells");
        assert_eq!(visible(count(1, "cell")), "1 cell");
    }

    #[test]
    fn words_and_units_never_become_markup() {
        let html = html(text!["<b>", Text::quantity(1.0, "\"><i>"), Text::message("1 m \"><b>")]);
        assert!(!html.contains("<b>") && !html.contains("<i>"), "{html}");
    }
}
