use std::sync::Arc;

use crate::{Error, Kind, Parameter, Result, Table, Value};

/// A handle to a schedule, signal or event, read at each step with [`Step::value`](crate::Step::value).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Input(pub(crate) usize);

/// The checked values of a type's parameters, defaults filled in.
#[derive(Debug, Clone, PartialEq)]
pub struct Parameters {
    declared: Arc<Vec<Parameter>>,
    values: Vec<Option<Value>>,
    format: u32,
}

impl Parameters {
    /// For the host's own tables, which belong to no type.
    #[doc(hidden)]
    pub fn bind<'a>(
        declared: &Arc<Vec<Parameter>>,
        given: impl IntoIterator<Item = (&'a str, Value)>,
    ) -> Result<Self> {
        Self::bind_in_format(declared, 1, given)
    }

    pub(crate) fn bind_in_format<'a>(
        declared: &Arc<Vec<Parameter>>,
        format: u32,
        given: impl IntoIterator<Item = (&'a str, Value)>,
    ) -> Result<Self> {
        let values = vec![None; declared.len()];
        let mut bound = Self { declared: declared.clone(), values, format };
        for (name, value) in given {
            let index = bound.index(name)?;
            declared[index].check(&value)?;
            bound.values[index] = Some(value);
        }
        for (parameter, value) in declared.iter().zip(&mut bound.values) {
            if value.is_none() && parameter.required {
                let Parameter { name, help, .. } = parameter;
                return Err(Error::in_parameter(
                    name,
                    format!("`{name}` is missing; add it: {help}"),
                ));
            }
            *value = value.take().or_else(|| parameter.default_in(format).cloned());
        }
        Ok(bound)
    }

    /// The case's `format`. Better behaviour comes under a later one, so that stored cases keep
    /// their numbers. A type that is loaded through plugin ABI 1 is always told 1.
    pub fn format(&self) -> u32 {
        self.format
    }

    /// Every declared parameter with its value, in the order of declaration.
    pub fn iter(&self) -> impl Iterator<Item = (&Parameter, Option<&Value>)> {
        self.declared.iter().zip(self.values.iter().map(Option::as_ref))
    }

    /// Whether the parameter has a value, given or default.
    pub fn has(&self, name: &str) -> bool {
        self.value(name).is_ok()
    }

    /// A number.
    pub fn number(&self, name: &str) -> Result<f64> {
        match self.value(name)? {
            Value::Number(number) => Ok(*number),
            _ => Err(mistaken(name, "a number")),
        }
    }

    /// An optional number.
    pub fn optional_number(&self, name: &str) -> Result<Option<f64>> {
        self.values[self.index(name)?].as_ref().map(|_| self.number(name)).transpose()
    }

    /// A flag.
    pub fn flag(&self, name: &str) -> Result<bool> {
        match self.value(name)? {
            Value::Flag(flag) => Ok(*flag),
            _ => Err(mistaken(name, "a flag")),
        }
    }

    /// The word of a choice.
    pub fn choice(&self, name: &str) -> Result<&str> {
        match self.value(name)? {
            Value::Word(word) => Ok(word),
            _ => Err(mistaken(name, "a choice")),
        }
    }

    /// A curve, or the whole of a schedule.
    pub fn table(&self, name: &str) -> Result<Table> {
        match self.value(name)? {
            Value::Table(table) => Ok(table.clone()),
            Value::Number(number) => Ok(Table::constant(*number)),
            _ => Err(mistaken(name, "a table")),
        }
    }

    /// The lists of a [list](Parameter::list): one, or several.
    pub fn lists(&self, name: &str) -> Result<Vec<Vec<f64>>> {
        let table = self.table(name)?;
        let lists = table.points().chunk_by(|a, b| a[0] == b[0]);
        Ok(lists.map(|list| list.iter().map(|pair| pair[1]).collect()).collect())
    }

    /// Gives the parameter at `index` another value. The host does, for a schedule that it drives.
    #[doc(hidden)]
    pub fn replace(&mut self, index: usize, value: Value) -> Result<()> {
        self.declared[index].check(&value).map(|()| self.values[index] = Some(value))
    }

    /// The handle of a schedule, a signal or the time of an event.
    pub fn input(&self, name: &str) -> Result<Input> {
        self.value(name)?;
        let index = self.index(name)?;
        match self.declared[index].kind {
            Kind::Schedule | Kind::Signal | Kind::EventTime => Ok(Input(index)),
            _ => Err(mistaken(name, "a schedule or a signal")),
        }
    }

    /// What a host puts in [`Step::values`](crate::Step::values) for the steady state.
    ///
    /// A flag is 0 or 1 and a choice is its word's index. Curves, signals and absent values are NaN.
    /// The time of a trigger is infinite.
    pub fn initial_values(&self) -> impl Iterator<Item = f64> {
        self.iter().map(|(parameter, value)| match (&parameter.kind, value) {
            (Kind::Number | Kind::Schedule | Kind::EventTime, Some(Value::Number(x))) => *x,
            (Kind::EventTime, Some(Value::Signal)) => f64::INFINITY,
            (Kind::Schedule, Some(Value::Table(table))) => table.before(0.0),
            (_, Some(Value::Flag(flag))) => f64::from(*flag),
            (Kind::Choice(words), Some(Value::Word(word))) => {
                words.iter().position(|known| known == word).map_or(f64::NAN, |index| index as f64)
            }
            _ => f64::NAN,
        })
    }

    fn index(&self, name: &str) -> Result<usize> {
        self.declared.iter().position(|parameter| parameter.name == name).ok_or_else(|| {
            let known: Vec<_> = self.declared.iter().map(|known| known.name.as_str()).collect();
            let known = if known.is_empty() { "none".into() } else { known.join(", ") };
            Error::in_parameter(name, format!("there is no parameter `{name}`; it takes {known}"))
        })
    }

    fn value(&self, name: &str) -> Result<&Value> {
        let index = self.index(name)?;
        self.values[index].as_ref().ok_or_else(|| {
            let help = &self.declared[index].help;
            Error::in_parameter(name, format!("`{name}` is needed here; add it: {help}"))
        })
    }
}

fn mistaken(name: &str, kind: &str) -> Error {
    Error::in_parameter(name, format!("`{name}` is read as {kind}, but is not declared as one"))
}
