//! `[controller.ID]`.

use std::sync::Arc;

use kinepipe_control::{Owner, PlacedController, Signal};
use kinepipe_plugin::{ControllerType, Kind, Parameter, Value};

use super::watch::{naming, taken_out};
use super::{Quantity, Wiring};
use crate::build::devices::unknown_type;
use crate::field::{Field, Read, measure_of};
use crate::units::{self, Measure};

/// A controller's type, its signals, and what the first of them is.
struct Wired(Arc<ControllerType>, Vec<(usize, Signal)>, Quantity);

impl Wiring<'_, '_> {
    pub(super) fn add_controllers(&mut self) -> Read<()> {
        // One controller may drive another's target, which gives its output a unit.
        let wired = (0..self.controllers.entries.len()).map(|index| self.wire(index));
        for (index, Wired(kind, signals, watched)) in
            wired.collect::<Read<Vec<_>>>()?.into_iter().enumerate()
        {
            let table = self.controllers.entries[index].0;
            let output = self.outputs[index].clone().unwrap_or_else(|| Quantity::new("output", ""));
            let mut given = Vec::new();
            for parameter in kind.parameters() {
                let value = argument(&table, parameter, &watched, &output)?;
                given.extend(value.map(|value| (parameter.name.as_str(), value)));
            }
            let system = &mut self.builder.system;
            let made = kind.bind(given).and_then(|values| {
                PlacedController::new(table.key, kind.clone(), values, &system.fluid)
            });
            let placed = made.map_err(|error| table.refusal(&error))?;
            system.controls.controllers.push(PlacedController { signals, ..placed });
        }
        Ok(())
    }

    fn wire(&mut self, index: usize) -> Read<Wired> {
        let (table, registry) = (self.controllers.entries[index].0, self.builder.registry);
        let name = table.require("type", "\"pid\"")?;
        let known = || registry.controllers().map(|kind| kind.name()).collect();
        let kind = registry
            .controller(name.text()?)
            .ok_or_else(|| unknown_type(&name, "controller type", known()))?;
        table.allow(kind.parameters().iter().map(|it| it.name.as_str()).chain(["type"]))?;
        let given = || {
            kind.parameters()
                .iter()
                .enumerate()
                .filter_map(|(slot, it)| Some((slot, it, table.get(&it.name)?)))
        };
        let (mut signals, mut watched) = (Vec::new(), None);
        for (slot, parameter, field) in given().filter(|given| given.1.kind == Kind::Signal) {
            let (signal, quantity) = self.watch(&field)?.ok_or_else(|| taken_out(&field))?;
            if !parameter.unit.is_empty() && !units::same(&parameter.unit, &quantity.like.unit) {
                let cause = format!(
                    "`{}` is in {}, but it watches {}",
                    parameter.name,
                    parameter.unit,
                    quantity.described()
                );
                return Err(field
                    .error(cause)
                    .with_remedy("choose another `quantity` or `output`"));
            }
            signals.push((slot, signal));
            watched.get_or_insert(quantity);
        }
        let watched = watched.unwrap_or_else(|| Quantity::new("watch", ""));
        for (slot, parameter, field) in given() {
            if matches!(parameter.kind, Kind::Schedule | Kind::EventTime) && field.is_driven() {
                let mut quantity = Quantity { like: parameter.clone(), elevation: 0.0 };
                if parameter.unit == ControllerType::WATCHED {
                    quantity = watched.clone();
                    (quantity.like.kind, quantity.like.range) =
                        (parameter.kind.clone(), parameter.range);
                }
                self.add_drive(&field, (Owner::Controller(index), slot), &quantity)?;
            }
        }
        Ok(Wired(kind.clone(), signals, watched))
    }
}

/// A parameter's value, read in the unit that the wiring gives it.
fn argument(
    table: &Field,
    parameter: &Parameter,
    watched: &Quantity,
    output: &Quantity,
) -> Read<Option<Value>> {
    let Parameter { unit, range, default, .. } = &output.like;
    let Some(field) = table.get(&parameter.name) else {
        let is_not_zero = matches!(parameter.default, Some(Value::Number(number)) if number != 0.0);
        return match (parameter.name.as_str(), &parameter.kind) {
            (name, Kind::Signal) if parameter.required => Err(table
                .error("this watches nothing")
                .with_remedy(format!("add {name} = {{ node = \"NODE\" }}"))),
            _ if parameter.unit != ControllerType::OUTPUT => Ok(None),
            ("start", Kind::Number) => {
                Ok(default.clone().filter(|it| matches!(it, Value::Number(_))))
            }
            ("limits", Kind::List) => {
                Ok(Value::lists(&[[range.low.max(-1e30), range.high.min(1e30)]]).ok())
            }
            (name, _) if is_not_zero && !unit.is_empty() => {
                Err(table.missing(name, &format!("a value in {unit}")))
            }
            _ => Ok(None),
        };
    };
    let rate = match unit.as_str() {
        "" => "1/s".into(),
        "m3/s" => "m3/s2".into(),
        unit => format!("{unit}/s"),
    };
    let value = match parameter.unit.as_str() {
        ControllerType::WATCHED => {
            field.argument(parameter, watched.measure()).map_err(|error| naming(error, watched))
        }
        ControllerType::OUTPUT => field.argument(parameter, output.measure()),
        ControllerType::OUTPUT_RATE => field.argument(parameter, Measure::of(&rate)),
        _ => field.argument(parameter, measure_of(parameter, 0.0)),
    };
    value.map(Some)
}
