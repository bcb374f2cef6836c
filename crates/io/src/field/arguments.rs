//! The values of a device's or a friction law's declared parameters.

use kinepipe_plugin::{self as plugin, Kind, Parameter};

use super::{Field, Read};
use crate::layer::Value;
use crate::units::{Measure, Pressure};
use crate::{InputError, keys};

/// Time in a schedule.
pub(crate) const TIME: Measure = Measure::of("s").within(-1e12, 1e12);

impl<'a> Field<'a> {
    /// This table's values for the parameters `declared`, for a thing at `elevation`.
    ///
    /// Other keys are left to the caller, and so is the wiring of signals.
    pub fn arguments<'d>(
        &self,
        declared: &'d [Parameter],
        elevation: f64,
    ) -> Read<Vec<(&'d str, plugin::Value)>> {
        let mut given = Vec::new();
        for field in self.entries()? {
            let Some(parameter) = declared.iter().find(|known| known.name == field.key) else {
                continue;
            };
            let parameter = field.word_for(parameter, declared).unwrap_or(parameter);
            let value = field.argument(parameter, measure_of(parameter, elevation))?;
            parameter.check(&value).map_err(|error| field.error(error.to_string()))?;
            if parameter.name != field.key && self.get(&parameter.name).is_some() {
                self.one_of(&[field.key, &parameter.name])?;
            }
            given.push((parameter.name.as_str(), value));
        }
        Ok(given)
    }

    /// A word given for the curve `X` goes to the choice `X_name`, if the type declares one.
    fn word_for<'d>(&self, curve: &Parameter, declared: &'d [Parameter]) -> Option<&'d Parameter> {
        let is_word =
            matches!(self.value(), Value::Text(text) if text.starts_with(char::is_alphabetic));
        curve_names(curve, declared).filter(|_| is_word)
    }

    /// Whether a trigger or a controller gives this key its value.
    pub fn is_driven(&self) -> bool {
        keys::DRIVERS.iter().any(|key| self.get(key).is_some())
    }

    /// This key's value. One that is driven has a stand-in until the controls are read.
    pub fn argument(&self, parameter: &Parameter, measure: Measure) -> Read<plugin::Value> {
        let varies = !matches!(self.value(), Value::Number(_) | Value::Text(_));
        Ok(match &parameter.kind {
            Kind::Flag => self.flag()?.into(),
            Kind::Choice(words) => match self.text()? {
                word if words.iter().any(|known| known == word) => word.into(),
                _ => return Err(self.unknown("choice", words.iter().map(String::as_str))),
            },
            Kind::Signal => plugin::Value::Signal,
            Kind::EventTime if self.is_table() => {
                self.require("after", "\"TRIGGER\"").map(|_| plugin::Value::Signal)?
            }
            Kind::Schedule if self.is_driven() => 0_f64
                .clamp(
                    parameter.range.low.next_up().min(parameter.range.high),
                    parameter.range.high,
                )
                .into(),
            _ if self.is_driven() => {
                let cause = format!("`{}` is fixed for the run, so nothing can drive it", self.key);
                return Err(self.error(cause).with_remedy(
                    "drive a schedule or the time of an event; `kinepipe describe TYPE` lists them",
                ));
            }
            Kind::List => self.lists(measure)?,
            Kind::Schedule if varies => self.varying([TIME, measure])?.into(),
            Kind::Curve(abscissa) if varies => {
                self.varying([Measure::of(abscissa), measure])?.into()
            }
            _ => self.number(measure)?.into(),
        })
    }

    /// One list of numbers, or several.
    fn lists(&self, measure: Measure) -> Read<plugin::Value> {
        let numbers = |list: &Field| match list.list()? {
            [] => Err(list.expected("a list of numbers")),
            _ => list.elements()?.map(|item| item.number(measure)).collect::<Read<Vec<_>>>(),
        };
        let lists = match self.list()?.first().map(|item| &item.value) {
            Some(Value::List(_)) => {
                self.elements()?.map(|list| numbers(&list)).collect::<Read<_>>()?
            }
            _ => vec![numbers(self)?],
        };
        plugin::Value::lists(&lists).map_err(|error| self.error(error.to_string()))
    }

    /// A type's refusal of this table, pointed at the parameter that it names.
    pub fn refusal(&self, error: &plugin::Error) -> InputError {
        let field = error.parameter().and_then(|name| self.get(name));
        field.as_ref().unwrap_or(self).error(error.to_string())
    }
}

/// The choice that names the built-in forms of `curve`.
pub(crate) fn curve_names<'d>(
    curve: &Parameter,
    declared: &'d [Parameter],
) -> Option<&'d Parameter> {
    let names = |known: &&Parameter| {
        known.name.strip_suffix("_name") == Some(&curve.name)
            && matches!(known.kind, Kind::Choice(_))
    };
    matches!(curve.kind, Kind::Curve(_)).then(|| declared.iter().find(names)).flatten()
}

/// A parameter declares only its unit; its name and help tell a head from a length.
pub(crate) fn measure_of(parameter: &Parameter, elevation: f64) -> Measure<'_> {
    let Parameter { name, unit, help, kind, .. } = parameter;
    let named = |words: &[&str]| name.split('_').any(|word| words.contains(&word));
    let measure = Measure::of(unit);
    match unit.as_str() {
        "Pa" if named(&["modulus", "stress"]) => measure,
        "Pa" if help.contains("absolute") => measure.pressure(Pressure::Absolute),
        "Pa" => measure.pressure(Pressure::Gauge).usually(-1e6, 2e8),
        "m" if named(&["diameter", "bore"]) && !help.contains("tank") => measure.usually(0.0, 20.0),
        "m" if named(&["roughness"]) => measure.usually(0.0, 0.04),
        "m" if named(&["pressure", "loss", "drop"]) => measure.pressure(Pressure::Gauge),
        "m" if named(&["head"]) && elevation != 0.0 => measure.pressure(Pressure::TotalHead),
        "m" if named(&["head"]) || matches!(kind, Kind::Curve(_)) && help.contains("head") => {
            measure.pressure(Pressure::Gauge).usually(-1e4, 1e4)
        }
        "m3/s" => measure.usually(-2000.0, 2000.0),
        "" if name == "ks" => measure.usually(5.0, 1e30),
        "" if name == "c" && help.contains("Hazen") => measure.usually(20.0, 200.0),
        "" if name == "factor" && help.contains("Darcy") => measure.usually(0.0, 0.5),
        _ => measure,
    }
}
