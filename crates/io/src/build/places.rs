//! The places that probes and signals name.

use kinepipe_network::{Gauge, Place};
use kinepipe_plugin::Parameter;

use super::Builder;
use crate::field::{Field, Read, shown};
use crate::keys::{self, Reading};
use crate::units::{self, Measure};

impl Builder<'_> {
    /// The key that says where: `node`, `pipe` or `device`.
    pub(super) fn anchor<'f>(&self, table: &'f Field<'f>) -> Read<Field<'f>> {
        let anchor = table.one_of(&["node", "pipe", "device"])?.ok_or_else(|| {
            table
                .error("this names no place")
                .with_remedy("give `node`, or `pipe` and `at`, or `device`")
        })?;
        if anchor.key != "pipe" {
            table.forbid(&["at"], "without `pipe`")?;
        }
        if anchor.key == "device" {
            table.forbid(&["force"], "without `pipe` or `node`")?;
        }
        Ok(anchor)
    }

    /// The place that `table` names; none if it takes no part in the system.
    pub(super) fn place(&self, table: &Field) -> Read<Option<Place>> {
        let anchor = self.anchor(table)?;
        match anchor.key {
            "node" => Ok(self.nodes.index(&anchor)?.map(Place::Node)),
            "device" => Ok(self.devices.index(&anchor)?.map(Place::Device)),
            _ => {
                let Some(pipe) = self.pipes.index(&anchor)? else { return Ok(None) };
                let at = table.require("at", "the distance from the pipe's `from` node")?;
                Ok(Some(Place::Pipe(pipe, self.within(&at, pipe, at.number(Measure::of("m"))?)?)))
            }
        }
    }

    /// A distance along `pipe`. One that misses an end by rounding is moved onto it.
    pub(super) fn within(&self, field: &Field, pipe: usize, x: f64) -> Read<f64> {
        let pipe = &self.system.pipes[pipe];
        let length = pipe.conduit.length();
        if (0.0..=length * (1.0 + 1e-5)).contains(&x) {
            return Ok(x.min(length));
        }
        Err(field
            .error(format!("{} is outside pipe `{}`", shown(x, "m"), pipe.id))
            .with_remedy(format!("give a distance from 0 to {}", shown(length, "m"))))
    }

    /// What a device's signal reads.
    pub(super) fn signal(&self, table: &Field, parameter: &Parameter) -> Read<Gauge> {
        if !table.is_table() {
            return Err(table.expected("a place to read, such as { node = \"outlet\" }"));
        }
        table.allow(keys::names(keys::SIGNAL))?;
        let place = self.place(table)?.ok_or_else(|| {
            table
                .error("this reads a place that is taken out")
                .with_remedy("enable it, or read another")
        })?;
        let quantity = table.one_of(&["output", "quantity"])?.filter(|name| name.key == "quantity");
        let (gauge, unit) = match (quantity, place) {
            (Some(quantity), Place::Pipe(pipe, x)) if self.system.pipes[pipe].is_mixed() => {
                let usual =
                    keys::READINGS.iter().map(|&(name, reading)| (name, gauge(reading, place)));
                let own = of_mixed_flow(pipe, x).map(|(name, gauge)| (name, (gauge, "m")));
                quantity.choice(&usual.chain(own).collect::<Vec<_>>())?
            }
            (Some(quantity), _) => self.reading(table, place, quantity.choice(keys::READINGS)?)?,
            (None, _) => self.reading(table, place, usual_reading(parameter))?,
        };
        if !parameter.unit.is_empty() && !units::same(unit, &parameter.unit) {
            let found = if unit.is_empty() { "a pure number".into() } else { format!("in {unit}") };
            let cause = format!(
                "`{}` is in {}, but what it reads is {found}",
                parameter.name, parameter.unit
            );
            return Err(table.error(cause).with_remedy("choose another `quantity` or `output`"));
        }
        Ok(gauge)
    }

    /// The gauge for the `output` that `table` names, or else for `reading`; and its unit.
    pub(super) fn reading(
        &self,
        table: &Field,
        place: Place,
        reading: Reading,
    ) -> Read<(Gauge, &str)> {
        let (gauge, unit) = match (table.get("output"), place) {
            (Some(name), Place::Device(device)) => {
                let (outputs, wanted) = (self.system.devices[device].kind.outputs(), name.text()?);
                let index = outputs.iter().position(|output| output.name == wanted);
                let index = index.ok_or_else(|| {
                    name.unknown("output", outputs.iter().map(|o| o.name.as_str()))
                })?;
                (Gauge::Output(device, index), outputs[index].unit.as_str())
            }
            (Some(name), _) => {
                return Err(name
                    .key_error("only a device has outputs")
                    .with_remedy("use `quantity`"));
            }
            (None, _) => gauge(reading, place),
        };
        if let Gauge::Discharge(Place::Node(_)) = gauge {
            return Err(table
                .error("a node has no discharge")
                .with_remedy("read a pipe or a device"));
        }
        Ok((gauge, unit))
    }
}

fn usual_reading(parameter: &Parameter) -> Reading {
    if units::same(&parameter.unit, "m3/s") {
        Reading::Discharge
    } else if units::same(&parameter.unit, "m3") {
        Reading::CavityVolume
    } else if parameter.name.contains("pressure") {
        Reading::PressureHead
    } else {
        Reading::Head
    }
}

/// What else can be read in a pipe of mixed flow, all in metres.
pub(super) fn of_mixed_flow(pipe: usize, x: f64) -> [(&'static str, Gauge); 3] {
    let [level, depth, air] = keys::MIXED_READINGS;
    [
        (level, Gauge::Level(pipe, x)),
        (depth, Gauge::Depth(pipe, x)),
        (air, Gauge::AirPressureHead(pipe, x)),
    ]
}

/// The gauge for a reading at a place, and its unit.
pub(super) fn gauge(reading: Reading, place: Place) -> (Gauge, &'static str) {
    match reading {
        Reading::Head => (Gauge::Head(place), "m"),
        Reading::PressureHead => (Gauge::PressureHead(place), "m"),
        Reading::Discharge => (Gauge::Discharge(place), "m3/s"),
        Reading::CavityVolume => (Gauge::CavityVolume(place), "m3"),
    }
}
