use std::fmt;

use crate::{Error, Result, Value};

/// What a parameter holds.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Kind {
    /// One number.
    Number,
    /// `true` or `false`.
    Flag,
    /// One of these words.
    Choice(Vec<String>),
    /// A number or a table against time, which the host evaluates at every step.
    Schedule,
    /// A number or a table against something else, whose SI unit this is.
    Curve(String),
    /// A head, discharge or device output that the host reads elsewhere in the network.
    Signal,
    /// The time of an event, s: a number, or that of a trigger.
    EventTime,
    /// A list of numbers, or a list of such lists.
    List,
}

/// The values that a number may take.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Range {
    /// The lower bound; −∞ for none.
    pub low: f64,
    /// Whether `low` itself is refused.
    pub excludes_low: bool,
    /// The upper bound, itself allowed; +∞ for none.
    pub high: f64,
}

impl Range {
    /// Whether `value` is finite and within the bounds.
    pub fn contains(&self, value: f64) -> bool {
        let above = if self.excludes_low { value > self.low } else { value >= self.low };
        value.is_finite() && above && value <= self.high
    }
}

impl fmt::Display for Range {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let relation = if self.excludes_low { "above" } else { "at least" };
        match (self.low.is_finite(), self.high.is_finite()) {
            (false, false) => write!(f, "finite"),
            (true, false) => write!(f, "{relation} {}", self.low),
            (false, true) => write!(f, "at most {}", self.high),
            (true, true) => write!(f, "{relation} {} and at most {}", self.low, self.high),
        }
    }
}

/// One key of a device's or friction law's table in a case file.
///
/// Units are SI and written as in a case file: `"m"`, `"m3/s"`, `"s2/m5"`, or `""` for none.
/// Users must spell out a unit for parameters in `"Pa"`, `"rad"` and `"rad/s"`.
///
/// ```
/// use kinepipe_plugin::Parameter;
///
/// let opening = Parameter::schedule("opening", "", "1 open, 0 shut").between(0.0, 1.0).default(1.0);
/// assert!(opening.check(&1.5.into()).is_err());
/// ```
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Parameter {
    /// The key.
    pub name: String,
    /// What it holds.
    pub kind: Kind,
    /// The SI unit of its values.
    pub unit: String,
    /// One line for `kinepipe describe`.
    pub help: String,
    /// The bounds on a number, or on every value of a table.
    pub range: Range,
    /// The value when the key is absent.
    pub default: Option<Value>,
    /// The `format` of case files from which another default holds, and that default.
    pub later_default: Option<(u32, Value)>,
    /// Whether a case must give it.
    pub required: bool,
}

impl Parameter {
    fn new(name: &str, kind: Kind, unit: &str, help: &str) -> Self {
        Self {
            name: name.into(),
            kind,
            unit: unit.into(),
            help: help.into(),
            range: Range { low: f64::NEG_INFINITY, excludes_low: false, high: f64::INFINITY },
            default: None,
            later_default: None,
            required: true,
        }
    }

    /// A number.
    pub fn number(name: &str, unit: &str, help: &str) -> Self {
        Self::new(name, Kind::Number, unit, help)
    }

    /// `true` or `false`.
    pub fn flag(name: &str, help: &str) -> Self {
        Self::new(name, Kind::Flag, "", help)
    }

    /// One of `words`.
    pub fn choice(name: &str, words: &[&str], help: &str) -> Self {
        Self::new(name, Kind::Choice(words.iter().map(|&word| word.into()).collect()), "", help)
    }

    /// A value that may vary in time, or that a case may drive. Not for friction laws.
    pub fn schedule(name: &str, unit: &str, help: &str) -> Self {
        Self::new(name, Kind::Schedule, unit, help)
    }

    /// A table of values in `unit` against abscissas in `abscissa_unit`.
    pub fn curve(name: &str, abscissa_unit: &str, unit: &str, help: &str) -> Self {
        Self::new(name, Kind::Curve(abscissa_unit.into()), unit, help)
    }

    /// A value read elsewhere in the network, one step late. Not for friction laws.
    pub fn signal(name: &str, unit: &str, help: &str) -> Self {
        Self::new(name, Kind::Signal, unit, help)
    }

    /// The time of an event. Read it at each step, with [`Step::event`](crate::Step::event).
    pub fn event_time(name: &str, help: &str) -> Self {
        Self::new(name, Kind::EventTime, "s", help).at_least(0.0)
    }

    /// A list of numbers, or several; see [`Parameters::lists`](crate::Parameters::lists).
    pub fn list(name: &str, unit: &str, help: &str) -> Self {
        Self::new(name, Kind::List, unit, help)
    }

    /// Takes `value` when the key is absent.
    #[must_use]
    pub fn default(mut self, value: impl Into<Value>) -> Self {
        self.default = Some(value.into());
        self.optional()
    }

    /// Takes `value` when the key is absent from a case of this `format` or a later one.
    ///
    /// Built-in types use it to improve a default; plugin ABI 1 does not carry it.
    #[must_use]
    pub fn default_from_format(mut self, format: u32, value: impl Into<Value>) -> Self {
        self.later_default = Some((format, value.into()));
        self.optional()
    }

    /// The value when the key is absent from a case of this `format`.
    pub fn default_in(&self, format: u32) -> Option<&Value> {
        let later = self.later_default.as_ref().filter(|later| format >= later.0);
        later.map(|later| &later.1).or(self.default.as_ref())
    }

    /// Lets the key be absent; see [`Parameters::has`](crate::Parameters::has).
    #[must_use]
    pub fn optional(mut self) -> Self {
        self.required = false;
        self
    }

    /// Refuses values at or below `low`.
    #[must_use]
    pub fn above(mut self, low: f64) -> Self {
        (self.range.low, self.range.excludes_low) = (low, true);
        self
    }

    /// Refuses values below `low`.
    #[must_use]
    pub fn at_least(mut self, low: f64) -> Self {
        (self.range.low, self.range.excludes_low) = (low, false);
        self
    }

    /// Refuses values above `high`.
    #[must_use]
    pub fn at_most(mut self, high: f64) -> Self {
        self.range.high = high;
        self
    }

    /// Refuses values outside `low..=high`.
    #[must_use]
    pub fn between(self, low: f64, high: f64) -> Self {
        self.at_least(low).at_most(high)
    }

    /// Checks a value's kind and range.
    pub fn check(&self, value: &Value) -> Result<()> {
        match (&self.kind, value) {
            (
                Kind::Number | Kind::Schedule | Kind::Curve(_) | Kind::EventTime,
                Value::Number(number),
            ) => self.check_number(*number),
            (Kind::Schedule | Kind::Curve(_) | Kind::List, Value::Table(table)) => {
                table.points().iter().try_for_each(|point| self.check_number(point[1]))
            }
            (Kind::Flag, Value::Flag(_)) | (Kind::Signal | Kind::EventTime, Value::Signal) => {
                Ok(())
            }
            (Kind::Choice(words), Value::Word(word)) if words.contains(word) => Ok(()),
            (Kind::Choice(words), _) => self.refuse(format_args!("one of {}", words.join(", "))),
            (Kind::Number, _) => self.refuse("a number"),
            (Kind::EventTime, _) => self.refuse("a time, or { after = \"TRIGGER\" }"),
            (Kind::List, _) => self.refuse("a list of numbers"),
            (Kind::Flag, _) => self.refuse("true or false"),
            (Kind::Schedule | Kind::Curve(_), _) => self.refuse("a number or a table of pairs"),
            (Kind::Signal, _) => self.refuse("a place to read, such as { node = \"outlet\" }"),
        }
    }

    fn check_number(&self, number: f64) -> Result<()> {
        if self.range.contains(number) {
            return Ok(());
        }
        self.refuse(format_args!(
            "{}, not {}",
            self.range,
            format!("{number} {}", self.unit).trim()
        ))
    }

    fn refuse(&self, expected: impl fmt::Display) -> Result<()> {
        Err(Error::in_parameter(&self.name, format!("`{}` must be {expected}", self.name)))
    }
}
