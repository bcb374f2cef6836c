//! `[probe.ID]`, and the columns of `series.csv`.

use kinepipe_network::{Gauge, Place, Settings, System};

use super::{Builder, Directory, places};
use crate::field::{Field, Read, shown};
use crate::keys::{self, Reading};
use crate::layer::Value;
use crate::units::Measure;
use crate::{Column, Probe};

impl Builder<'_> {
    pub(super) fn probes(&self, tables: &Directory, settings: &Settings) -> Read<Vec<Probe>> {
        let mut probes = Vec::new();
        for (table, _) in &tables.entries {
            table.allow(keys::names(keys::PROBE))?;
            let anchor = self.anchor(table)?;
            if !table.is_enabled()? {
                continue;
            }
            let probe = match table.one_of(&["at", "force"])?.filter(|field| field.key == "force") {
                Some(run) => self
                    .pipes
                    .index(&anchor)?
                    .map(|pipe| self.force(table.key, pipe, &run))
                    .transpose()?,
                None => {
                    self.place(table)?.map(|place| probe(&self.system, table.key, place, settings))
                }
            };
            if probe.is_none() {
                table.warn(|| format!("its {} is taken out, so this probe is too", anchor.key));
            }
            probes.extend(probe);
        }
        Ok(probes)
    }

    fn force(&self, id: &str, pipe: usize, run: &Field) -> Read<Probe> {
        let axis = &self.system.pipes[pipe].conduit.axis;
        let [start, end] = match run.value() {
            Value::Flag(true) => [0.0, axis.length()],
            _ => run.pair(
                &[Measure::of("m"); 2],
                "[start, end] along the pipe, or true for all of it",
            )?,
        };
        let (start, end) = (self.within(run, pipe, start)?, self.within(run, pipe, end)?);
        if start >= end {
            return Err(run
                .error("the run has no length")
                .with_remedy("give its start, then its end"));
        }
        let slope = (axis.elevation(end) - axis.elevation(start)) / (end - start);
        let off_line = |&x: &f64| {
            let offset = axis.elevation(x) - axis.elevation(start) - slope * (x - start);
            start < x && x < end && offset.abs() > 0.005 * (end - start)
        };
        if let Some(bend) = axis.bends().find(off_line) {
            let cause =
                format!("the run is not straight: the profile bends at {}", shown(bend, "m"));
            return Err(run.error(cause).with_remedy("give each straight run a probe of its own"));
        }
        let columns = vec![column(id, "force", (Gauge::Force(pipe, start, end), "N"))];
        Ok(Probe { id: id.into(), place: Place::Pipe(pipe, (start + end) / 2.0), columns })
    }
}

pub(super) fn probe(system: &System, id: &str, place: Place, settings: &Settings) -> Probe {
    let applies = |reading: Reading| match reading {
        Reading::Discharge => !matches!(place, Place::Node(_)),
        Reading::CavityVolume => settings.cavitation && !matches!(place, Place::Device(_)),
        Reading::Head | Reading::PressureHead => true,
    };
    let readings = keys::READINGS.iter().filter(|(_, reading)| applies(*reading));
    let mut columns: Vec<_> = readings
        .map(|&(quantity, reading)| column(id, quantity, places::gauge(reading, place)))
        .collect();
    if let Place::Pipe(pipe, x) = place
        && system.pipes[pipe].is_mixed()
    {
        let gauges = places::of_mixed_flow(pipe, x);
        columns.extend(gauges.map(|(quantity, gauge)| column(id, quantity, (gauge, "m"))));
    }
    if let Place::Device(device) = place {
        for (index, output) in system.devices[device].kind.outputs().iter().enumerate() {
            let gauge = (Gauge::Output(device, index), output.unit.as_str());
            let mut own = column(id, &output.name, gauge);
            if columns.iter().any(|other| other.name == own.name) {
                own = column(id, &format!("own_{}", output.name), gauge);
            }
            columns.push(own);
        }
        // The other side of a device in line: a pump's delivery, or a turbine's draft tube.
        if let Some(to) = system.devices[device].to.filter(|_| settings.format > 1) {
            for (quantity, reading) in
                [("head_to", Reading::Head), ("pressure_head_to", Reading::PressureHead)]
            {
                let side = column(id, quantity, places::gauge(reading, Place::Node(to)));
                columns.extend(columns.iter().all(|own| own.name != side.name).then_some(side));
            }
        }
    }
    Probe { id: id.into(), place, columns }
}

fn column(id: &str, quantity: &str, (gauge, unit): (Gauge, &str)) -> Column {
    let suffix: String = unit.chars().filter(char::is_ascii_alphanumeric).collect();
    let joint = if suffix.is_empty() { "" } else { "_" };
    Column {
        name: format!("{id}.{quantity}{joint}{suffix}"),
        quantity: quantity.into(),
        unit: unit.into(),
        gauge,
    }
}
