use crate::Table;

/// The value of one parameter, in SI.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// A number; also a constant schedule or curve.
    Number(f64),
    /// A flag.
    Flag(bool),
    /// A word of a choice.
    Word(String),
    /// A schedule or curve.
    Table(Table),
    /// A signal that the host has wired up.
    Signal,
}

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl From<bool> for Value {
    fn from(flag: bool) -> Self {
        Self::Flag(flag)
    }
}

impl From<&str> for Value {
    fn from(word: &str) -> Self {
        Self::Word(word.into())
    }
}

impl From<Table> for Value {
    fn from(table: Table) -> Self {
        Self::Table(table)
    }
}
