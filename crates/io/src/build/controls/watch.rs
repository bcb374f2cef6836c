//! What a trigger or a controller watches.

use kinepipe_control::{Signal, Source};
use kinepipe_network::{Gauge, Place};
use kinepipe_plugin::{Kind, Table};

use super::{Quantity, Wiring};
use crate::InputError;
use crate::build::places::of_mixed_flow;
use crate::field::{Field, Read};
use crate::keys::{self, Reading};
use crate::layer::Value;
use crate::units::Measure;

/// A time of day.
pub(super) const CLOCK: Measure = Measure::of("s").within(0.0, 86_400.0);

impl Wiring<'_, '_> {
    /// The signal that `field` names and what it is; none if its place takes no part in the system.
    pub(super) fn watch(&mut self, field: &Field) -> Read<Option<(Signal, Quantity)>> {
        let plain = |source, quantity| Ok(Some((Signal(source, 1.0), quantity)));
        if matches!(field.value(), Value::Text(word) if word == "time") {
            return plain(Source::Time, Quantity::new("time", "s"));
        }
        if !field.is_table() {
            return Err(
                field.expected("a place to watch, such as { node = \"outlet\" }, or \"time\"")
            );
        }
        field.allow(keys::names(keys::SIGNAL).chain(keys::names(keys::WATCH)))?;
        if let Some(name) = field.one_of(&["controller", "clock"])? {
            field.allow([name.key].into_iter())?;
            if name.key == "clock" {
                return plain(Source::Clock(name.number(CLOCK)?), Quantity::new("clock", "s"));
            }
            let index = self.controllers.place(&name)?;
            let output = self.outputs[index].clone().unwrap_or_else(|| Quantity::new("output", ""));
            return plain(Source::Controller(index), output);
        }
        match field.one_of(&["setting", "output", "quantity"])? {
            Some(name) if name.key == "setting" => self.setting(field, &name),
            Some(name) if name.key == "quantity" => {
                let usual = keys::WATCHED.iter().map(|&(word, reading)| (word, Ok(reading)));
                let mixed = keys::MIXED_READINGS.into_iter().zip((0..).map(Err));
                match name.choice(&usual.chain(mixed).collect::<Vec<_>>())? {
                    Ok(reading) => self.gauge(field, reading),
                    Err(which) => self.surface(field, &name, which),
                }
            }
            _ => self.gauge(field, (Reading::Head, false)),
        }
    }

    fn gauge(
        &mut self,
        field: &Field,
        (reading, as_pressure): (Reading, bool),
    ) -> Read<Option<(Signal, Quantity)>> {
        let Some(place) = self.builder.place(field)? else { return Ok(None) };
        let (gauge, unit) = self.builder.reading(field, place, reading)?;
        let name = keys::READINGS.iter().find(|each| each.1 == reading).map_or("", |each| each.0);
        let mut quantity =
            if as_pressure { Quantity::new("pressure", "Pa") } else { Quantity::new(name, unit) };
        let system = &mut self.builder.system;
        match gauge {
            Gauge::Head(_) => quantity.elevation = system.elevation(place),
            Gauge::Output(device, output) => {
                let output = &system.devices[device].kind.outputs()[output];
                (quantity.like.name, quantity.like.help) =
                    (output.name.clone(), output.help.clone());
            }
            _ => {}
        }
        let factor = if as_pressure { system.fluid.pressure_of(1.0) } else { 1.0 };
        Ok(Some((Signal(self.source(gauge), factor), quantity)))
    }

    /// One of [`keys::MIXED_READINGS`].
    fn surface(
        &mut self,
        field: &Field,
        name: &Field,
        which: usize,
    ) -> Read<Option<(Signal, Quantity)>> {
        let Some(place) = self.builder.place(field)? else { return Ok(None) };
        let system = &self.builder.system;
        let (word, gauge) = match place {
            Place::Pipe(pipe, x) if system.pipes[pipe].is_mixed() => of_mixed_flow(pipe, x)[which],
            _ => {
                return Err(name
                    .error(format!("only a pipe of mixed flow has this `{}`", name.text()?))
                    .with_remedy("watch `head` or `pressure_head` here, or a device's `output`"));
            }
        };
        let mut quantity = Quantity::new(word, "m");
        if let Gauge::Level(..) = gauge {
            quantity.elevation = system.elevation(place);
        }
        Ok(Some((Signal(self.source(gauge), 1.0), quantity)))
    }

    /// Has the run read `gauge`, once however many watch it.
    fn source(&mut self, gauge: Gauge) -> Source {
        let watched = &mut self.builder.system.watched;
        Source::Reading(watched.iter().position(|known| *known == gauge).unwrap_or_else(|| {
            watched.push(gauge);
            watched.len() - 1
        }))
    }

    /// The present value of a device's schedule, or of a pipe's `opening`.
    fn setting(&self, field: &Field, name: &Field) -> Read<Option<(Signal, Quantity)>> {
        let (builder, anchor, key) = (&*self.builder, self.builder.anchor(field)?, name.text()?);
        field.forbid(&["at"], "with `setting`")?;
        let device = match anchor.key {
            "pipe" if key == "opening" => {
                let Some(pipe) = builder.pipes.index(&anchor)? else { return Ok(None) };
                let Some(&valve) = builder.pipe_valves.get(&pipe) else {
                    let open = Signal(Source::Schedule(Table::constant(1.0)), 1.0);
                    return Ok(Some((open, Quantity::new(key, ""))));
                };
                valve
            }
            "pipe" => return Err(name.unknown("setting", ["opening"])),
            _ => match builder.place(field)? {
                Some(Place::Device(device)) => device,
                Some(_) => {
                    return Err(name
                        .key_error("a node has no settings")
                        .with_remedy("use `quantity`"));
                }
                None => return Ok(None),
            },
        };
        let (system, placed) = (&builder.system, &builder.system.devices[device]);
        let schedules =
            placed.kind.parameters().iter().enumerate().filter(|(_, it)| it.kind == Kind::Schedule);
        let found = schedules.clone().find(|(_, parameter)| parameter.name == key);
        let (slot, like) =
            found.ok_or_else(|| name.unknown("setting", schedules.map(|(_, it)| &*it.name)))?;
        let source = match system.controls.drive(device, slot) {
            Some(drive) => Source::Drive(drive),
            None => Source::Schedule(
                placed.parameters.table(key).map_err(|e| name.error(e.to_string()))?,
            ),
        };
        let quantity =
            Quantity { like: like.clone(), elevation: system.nodes[placed.from].elevation };
        Ok(Some((Signal(source, 1.0), quantity)))
    }
}

pub(super) fn taken_out(field: &Field) -> InputError {
    field.error("this watches a place that is taken out").with_remedy("enable it, or watch another")
}

/// A threshold for a watched quantity. A refusal says what that is.
pub(super) fn threshold(field: &Field, quantity: &Quantity) -> Read<f64> {
    field.number(quantity.measure().within(-1e30, 1e30)).map_err(|error| naming(error, quantity))
}

/// Adds to a refusal of a value what the quantity is that it must fit.
pub(super) fn naming(error: InputError, quantity: &Quantity) -> InputError {
    let remedy = error.remedy().map(|remedy| format!("; {remedy}")).unwrap_or_default();
    let other = if quantity.like.name == "head" { ", or add a `quantity` to `watch`" } else { "" };
    error.with_remedy(format!("what is watched is {}{remedy}{other}", quantity.described()))
}
