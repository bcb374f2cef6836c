//! Running text, which a [`Voice`](super::Voice) puts into units and into HTML.

use kinepipe_results::{FluidProperties, Location, printable};

/// Joins words, quantities and other texts.
macro_rules! text {
    ($($part:expr),* $(,)?) => {
        $crate::content::Text::from_iter([$($crate::content::Text::from($part)),*])
    };
}
pub(crate) use text;

#[derive(Clone, Default, PartialEq)]
pub(crate) struct Text {
    pub(super) pieces: Vec<Piece>,
}

#[derive(Clone, PartialEq)]
pub(super) enum Piece {
    Words(String),
    Message(String),
    Given(String),
    Number(String),
    Quantity { value: f64, unit: String },
}

impl Text {
    /// A value in one of the stored units that [`kinepipe_results::Units::shown`] takes.
    pub(crate) fn quantity(value: f64, unit: &str) -> Self {
        Self { pieces: vec![Piece::Quantity { value, unit: unit.into() }] }
    }

    /// A stored message. It is in SI, puts ids and keys between backticks, and may name files.
    pub(crate) fn message(message: &str) -> Self {
        Self { pieces: vec![Piece::Message(message.into())] }
    }

    /// The same with a capital, unless it starts with a key or the name of a file.
    pub(crate) fn capitalised(message: &str) -> Self {
        let is_word = message
            .split(' ')
            .next()
            .is_some_and(|first| first.chars().all(|c| c.is_ascii_lowercase()));
        match message.split_at_checked(1).filter(|_| is_word) {
            Some((first, rest)) => Self::message(&(first.to_uppercase() + rest)),
            None => Self::message(message),
        }
    }

    /// The same with a full stop too.
    pub(crate) fn sentence(message: &str) -> Self {
        text![Self::capitalised(message), if message.ends_with(['.', '?']) { "" } else { "." }]
    }

    /// A value as the user typed it, which may name files.
    pub(crate) fn given(value: &str) -> Self {
        Self { pieces: vec![Piece::Given(value.into())] }
    }

    pub(crate) fn metres(value: f64) -> Self {
        Self::quantity(value, "m")
    }

    pub(crate) fn seconds(value: f64) -> Self {
        Self::quantity(value, "s")
    }

    /// A gauge pressure head, which is shown as the case writes its pressures.
    pub(crate) fn pressure(head: f64) -> Self {
        Self::quantity(head, "pressure")
    }

    /// The pressure under a head of `fluid`, in a unit of pressure whatever the case writes.
    pub(crate) fn gauge(head: f64, fluid: &FluidProperties) -> Self {
        Self::quantity(head * fluid.density_kg_m3 * fluid.gravity_m_s2, "Pa")
    }

    /// A whole number, with its thousands apart.
    pub(crate) fn number(number: u64) -> Self {
        let mut written = number.to_string();
        for at in (1..written.len()).rev().skip(2).step_by(3) {
            written.insert(at, ',');
        }
        Self { pieces: vec![Piece::Number(written)] }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.pieces.is_empty()
    }

    pub(super) fn is_numeric(&self) -> bool {
        self.pieces.iter().all(|piece| match piece {
            Piece::Words(words) => matches!(words.trim(), "±" | "+"),
            Piece::Number(_) | Piece::Quantity { .. } => true,
            Piece::Message(_) | Piece::Given(_) => false,
        })
    }
}

/// "1 pipe", or "1,200 pipes".
pub(crate) fn count(number: usize, noun: &str) -> Text {
    text![Text::number(number as u64), " ", noun, if number == 1 { "" } else { "s" }]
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
