//! `[probe.ID]`, and the columns of `series.csv`.

use kinepipe_network::{Gauge, Place, Settings, System};

use super::{Builder, Directory, places};
use crate::field::Read;
use crate::keys::{self, Reading};
use crate::{Column, Probe};

impl Builder<'_> {
    pub(super) fn probes(&mut self, tables: &Directory, settings: &Settings) -> Read<Vec<Probe>> {
        let (mut probes, mut bends) = (Vec::new(), Vec::new());
        for (table, _) in &tables.entries {
            table.allow(keys::names(keys::PROBE))?;
            let anchor = self.anchor(table)?;
            if !table.is_enabled()? {
                continue;
            }
            let probe = match table.one_of(&["at", "force"])?.filter(|field| field.key == "force") {
                Some(force) => self.force(table.key, &anchor, &force, &mut bends)?,
                None => {
                    self.place(table)?.map(|place| probe(&self.system, table.key, place, settings))
                }
            };
            if probe.is_none() {
                table.warn(|| format!("its {} is taken out, so this probe is too", anchor.key));
            }
            probes.extend(probe);
        }
        self.system.bends = bends;
        Ok(probes)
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

pub(super) fn column(id: &str, quantity: &str, (gauge, unit): (Gauge, &str)) -> Column {
    let suffix: String = unit.chars().filter(char::is_ascii_alphanumeric).collect();
    let joint = if suffix.is_empty() { "" } else { "_" };
    Column {
        name: format!("{id}.{quantity}{joint}{suffix}"),
        quantity: quantity.into(),
        unit: unit.into(),
        gauge,
    }
}
