//! Turns declarations into the ABI's structs, and the ABI's values back into Rust's.
//!
//! The description lasts as long as the process, as the ABI asks, so its parts are leaked.

use std::ffi::c_char;

use crate::abi::{self, *};
use crate::{Error, Kind, Parameter, Result, Table, Value};

pub(super) fn text(text: &str) -> *const c_char {
    c_string(text).into_raw()
}

pub(super) fn array<T>(items: impl Iterator<Item = T>) -> (*const T, usize) {
    let items = Box::leak(items.collect::<Box<[T]>>());
    (items.as_ptr(), items.len())
}

pub(super) fn parameter(parameter: &Parameter) -> KinepipeParameter {
    let Parameter { name, kind, unit, help, range, default, required, .. } = parameter;
    let mut raw = KinepipeParameter::blank();
    (raw.name, raw.unit, raw.help) = (text(name), text(unit), text(help));
    raw.kind = match kind {
        Kind::Number => KINEPIPE_NUMBER,
        Kind::Flag => KINEPIPE_FLAG,
        Kind::Schedule => KINEPIPE_SCHEDULE,
        Kind::Signal => KINEPIPE_SIGNAL,
        Kind::EventTime => KINEPIPE_EVENT_TIME,
        Kind::List => KINEPIPE_LIST,
        Kind::Choice(words) => {
            (raw.choices, raw.choice_count) = array(words.iter().map(|word| text(word)));
            KINEPIPE_CHOICE
        }
        Kind::Curve(abscissa_unit) => {
            raw.abscissa_unit = text(abscissa_unit);
            KINEPIPE_CURVE
        }
    };
    (raw.low, raw.high) = (range.low, range.high);
    raw.rules = KINEPIPE_AT_MOST
        | if range.excludes_low { KINEPIPE_ABOVE } else { KINEPIPE_AT_LEAST }
        | if *required { 0 } else { KINEPIPE_OPTIONAL }
        | if default.is_some() { KINEPIPE_DEFAULT } else { 0 };
    match default {
        Some(Value::Table(table)) => {
            let (pairs, count) = array(table.points().iter().copied());
            (raw.default_points, raw.default_point_count) = (pairs.cast(), count);
        }
        Some(value) => raw.default_number = abi::scalar(kind, value).unwrap_or(f64::NAN),
        None => {}
    }
    raw
}

/// The values in `setup`, by name.
///
/// # Safety
///
/// `setup` is as the header says.
pub(super) unsafe fn values<'a>(
    setup: &KinepipeSetup,
    declared: &'a [Parameter],
) -> Result<Vec<(&'a str, Value)>> {
    let mut values = Vec::new();
    // SAFETY: the caller's promise.
    for (parameter, &raw) in declared.iter().zip(unsafe { slice(setup.values, setup.value_count) })
    {
        // SAFETY: the caller's promise.
        let raw = unsafe { KinepipeValue::read(raw) };
        let value = match raw.form {
            KINEPIPE_ABSENT => continue,
            KINEPIPE_SCALAR => abi::from_scalar(&parameter.kind, raw.number),
            KINEPIPE_WIRED => Value::Signal,
            KINEPIPE_TABLE => {
                // SAFETY: a table has `point_count` pairs.
                Table::new(unsafe { slice(raw.points.cast::<[f64; 2]>(), raw.point_count) })?.into()
            }
            _ => {
                let message = "the plugin is too old for a value of this form; rebuild it";
                return Err(Error::in_parameter(&parameter.name, message));
            }
        };
        values.push((parameter.name.as_str(), value));
    }
    Ok(values)
}
