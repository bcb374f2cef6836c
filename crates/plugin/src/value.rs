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
    /// A schedule or curve; or lists, as pairs of a list's index and one of its numbers.
    Table(Table),
    /// A signal, or the time of a trigger, that the host has wired up.
    Signal,
}

impl Value {
    /// The value of a [list](crate::Parameter::list), from one list of finite numbers or several.
    pub fn lists<L: AsRef<[f64]>>(lists: &[L]) -> crate::Result<Self> {
        let lists = lists.iter().map(AsRef::as_ref).enumerate();
        let pairs = lists.flat_map(|(index, list)| list.iter().map(move |&x| [index as f64, x]));
        Table::new(pairs.collect::<Vec<_>>()).map(Self::Table)
    }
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
