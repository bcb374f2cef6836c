//! Running text. Words are always escaped, and quantities can be shown in other units.

use askama::Template;
use kinepipe_results::printable;
use kinepipe_results::{FluidProperties, Location};

/// Joins words, quantities and other texts.
macro_rules! text {
    ($($part:expr),* $(,)?) => {
        $crate::content::Text::from_iter([$($crate::content::Text::from($part)),*])
    };
}
pub(crate) use text;

#[derive(Clone, Default, Template)]
#[template(path = "text.html")]
pub(crate) struct Text {
    pieces: Vec<Piece>,
}

/// Its own template has escaped it.
impl askama::filters::HtmlSafe for Text {}

#[derive(Clone)]
enum Piece {
    Words(String),
    /// An id or a key in a message.
    Name(String),
    /// The value is SI, and `units.js` knows the unit by this name.
    Quantity {
        value: f64,
        unit: String,
        written: String,
    },
}

impl Text {
    /// A value in an SI unit as case files write it, or in `bore`: metres, shown as millimetres.
    pub(crate) fn quantity(value: f64, unit: &str) -> Self {
        let (name, size) = match unit {
            "bore" => ("mm", 1e-3),
            "m3" if value.abs() < 0.1 => ("L", 1e-3),
            "m3" => ("m³", 1.0),
            "m3/s" => ("m³/s", 1.0),
            "kg/m3" => ("kg/m³", 1.0),
            "Pa" => ("bar", 1e5),
            "N" => ("kN", 1e3),
            "W" => ("kW", 1e3),
            "rad/s" => ("rpm", std::f64::consts::PI / 30.0),
            other => (other, 1.0),
        };
        let shown = value / size;
        let number =
            if matches!(unit, "m" | "Pa") { format!("{shown:.2}") } else { figures(shown, unit) };
        let is_zero = !number.contains(|digit| matches!(digit, '1'..='9'));
        let number = number.replace('-', if is_zero { "" } else { "−" });
        let written = format!("{number}\u{a0}{name}").trim_end().into();
        Self { pieces: vec![Piece::Quantity { value, unit: unit.into(), written }] }
    }

    /// A message of the solver's, which puts ids and keys between backticks.
    pub(crate) fn message(message: &str) -> Self {
        if message.matches('`').count() % 2 == 1 {
            return message.into();
        }
        let kinds = [Piece::Words, Piece::Name].into_iter().cycle();
        let parts = message.split('`').zip(kinds);
        Self { pieces: parts.map(|(part, kind)| kind(printable(part).into())).collect() }
    }

    pub(crate) fn metres(value: f64) -> Self {
        Self::quantity(value, "m")
    }

    pub(crate) fn seconds(value: f64) -> Self {
        Self::quantity(value, "s")
    }

    /// The pressure under a head of `fluid`.
    pub(crate) fn pressure(head: f64, fluid: &FluidProperties) -> Self {
        Self::quantity(head * fluid.density_kg_m3 * fluid.gravity_m_s2, "Pa")
    }

    /// A whole number, with its thousands apart.
    pub(crate) fn number(number: u64) -> Self {
        let mut written = number.to_string();
        for at in (1..written.len()).rev().skip(2).step_by(3) {
            written.insert(at, ',');
        }
        Self {
            pieces: vec![Piece::Quantity { value: number as f64, unit: String::new(), written }],
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.pieces.is_empty()
    }

    pub(super) fn is_numeric(&self) -> bool {
        let mut pieces = self.pieces.iter();
        pieces.all(
            |piece| !matches!(piece, Piece::Words(words) if !matches!(words.trim(), "±" | "+")),
        )
    }
}

/// "1 pipe", or "1,200 pipes".
pub(crate) fn count(number: usize, noun: &str) -> Text {
    text![Text::number(number as u64), " ", noun, if number == 1 { "" } else { "s" }]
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

impl<S: AsRef<str> + ?Sized> From<&S> for Text {
    fn from(words: &S) -> Self {
        let words = words.as_ref();
        let piece = (!words.is_empty()).then(|| Piece::Words(printable(words).into()));
        Self { pieces: Vec::from_iter(piece) }
    }
}

impl From<String> for Text {
    fn from(words: String) -> Self {
        Self::from(&words)
    }
}

impl From<Option<Text>> for Text {
    fn from(text: Option<Text>) -> Self {
        text.unwrap_or_default()
    }
}

impl Text {
    /// A place in words: a device, else a node, else a distance along a pipe.
    pub(crate) fn place(location: &Location) -> Self {
        match (&location.device, &location.node, &location.pipe) {
            (Some(device), ..) => text!["device ", device],
            (_, Some(node), _) => text!["node ", node],
            (.., Some(pipe)) => text!["pipe ", pipe, " at ", location.x_m.map(Self::metres)],
            _ => Self::default(),
        }
    }
}

impl FromIterator<Text> for Text {
    fn from_iter<I: IntoIterator<Item = Text>>(parts: I) -> Self {
        Self { pieces: parts.into_iter().flat_map(|part| part.pieces).collect() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn visible(text: Text) -> String {
        let html = text.to_string().replace('\u{a0}', " ");
        html.split('<').map(|part| part.split_once('>').map_or(part, |(_, after)| after)).collect()
    }

    #[test]
    fn writes_numbers_as_an_engineer_would() {
        assert_eq!(visible(Text::metres(-10.086)), "−10.09 m");
        assert_eq!(visible(Text::metres(-0.001)), "0.00 m");
        assert_eq!(visible(Text::quantity(0.3, "bore")), "300 mm");
        assert_eq!(visible(Text::quantity(1.6e6, "Pa")), "16.00 bar");
        assert_eq!(visible(Text::quantity(0.0123456, "m3/s")), "0.01235 m³/s");
        assert_eq!(visible(count(1_234_567, "cell")), "1,234,567 cells");
        assert_eq!(visible(count(123, "cell")), "123 cells");
        assert_eq!(visible(count(1, "cell")), "1 cell");
    }

    #[test]
    fn words_and_units_never_become_markup() {
        let html = text!["<b>", Text::quantity(1.0, "\"><i>")].to_string();
        assert!(!html.contains("<b>") && !html.contains("<i>"), "{html}");
    }
}
