//! `[device.ID]`.

use kinepipe_network::PlacedDevice;
use kinepipe_plugin::{Connection, DeviceType, Kind, Table, Value};

use super::Builder;
use super::nodes::MAP;
use crate::field::{Field, Read, shown};
use crate::{DeviceDetails, InputError, keys, suggest};

impl Builder<'_> {
    pub(super) fn add_devices(&mut self) -> Read<()> {
        for place in 0..self.devices.entries.len() {
            let table = self.devices.entries[place].0;
            let name =
                table.get("type").ok_or_else(|| self.incomplete(&table, "type", "\"valve\""))?;
            let kind = self.registry.device(name.text()?);
            // A plugin need not be loaded for a device that is taken out.
            if let Some(kind) = kind {
                let parameters = kind.parameters().iter().map(|parameter| parameter.name.as_str());
                table.allow(
                    parameters.chain(keys::names(keys::DEVICE).map(|key| -> &str { key })),
                )?;
            }
            if !table.is_enabled()? {
                continue;
            }
            let known = || self.registry.devices().map(|kind| kind.name()).collect();
            let kind = kind.ok_or_else(|| unknown_type(&name, "device type", known()))?;
            let (from, to) = self.placement(&table, kind)?;
            let given = table.arguments(kind.parameters(), self.system.nodes[from].elevation)?;
            let parameters = kind.bind_in_format(table.context.case.format(), given);
            let parameters = parameters.map_err(|error| table.refusal(&error))?;
            if table.entries()?.any(|field| field.is_driven()) {
                self.driven.push((table, self.system.devices.len()));
            } else {
                kind.create(&parameters).map_err(|error| table.refusal(&error))?;
            }
            for (parameter, value) in parameters.iter() {
                if let (Kind::Schedule, Some(Value::Table(schedule))) = (&parameter.kind, value)
                    && let Some(field) = table.get(&parameter.name)
                {
                    self.check_timing(&field, schedule);
                }
            }
            let vertices =
                table.optional("vertices", |field| field.pairs(MAP))?.unwrap_or_default();
            self.devices.entries[place].1 = Some(self.system.devices.len());
            self.device_details.push(DeviceDetails { vertices, ..Default::default() });
            let (id, kind) = (table.key.into(), kind.clone());
            self.system.devices.push(PlacedDevice {
                id,
                from,
                to,
                kind,
                parameters,
                signals: Vec::new(),
            });
        }
        self.wire_signals()
    }

    fn placement(&self, table: &Field, kind: &DeviceType) -> Read<(usize, Option<usize>)> {
        let (node, link) = (table.get("node"), table.get("from").or(table.get("to")));
        let misplaced = |field: Field, place: &str, remedy: &str| {
            Err(field.key_error(format!("a `{}` stands {place}", kind.name())).with_remedy(remedy))
        };
        match (kind.connection(), node, link) {
            (Connection::OneNode, _, Some(end)) => {
                misplaced(end, "at one node", "give `node` alone")
            }
            (Connection::TwoNodes, Some(node), _) => {
                misplaced(node, "between two nodes", "give `from` and `to` alone")
            }
            (_, Some(node), Some(_)) => {
                misplaced(node, "at `node` or between `from` and `to`", "keep one")
            }
            (_, Some(node), None) => Ok((self.node(&node)?, None)),
            (Connection::TwoNodes, None, _) | (_, None, Some(_)) => {
                let twin = self.pipes.places.get(table.key);
                if twin.is_some_and(|&place| self.pipes.entries[place].1.is_some()) {
                    let cause = "a pipe has this id too, and results could not tell the two apart";
                    return Err(table
                        .key_error(cause)
                        .with_remedy("rename one, or disable the pipe"));
                }
                self.ends(table).map(|[from, to]| (from, Some(to)))
            }
            (_, None, None) => Err(table.missing("node", "\"NODE\"")),
        }
    }

    /// Runs once all devices are in, since a signal may read one that comes later in the file.
    fn wire_signals(&mut self) -> Read<()> {
        for &(table, index) in &self.devices.entries {
            let Some(index) = index else { continue };
            let mut signals = Vec::new();
            for (slot, parameter) in self.system.devices[index].kind.parameters().iter().enumerate()
            {
                if parameter.kind == Kind::Signal
                    && let Some(field) = table.get(&parameter.name)
                {
                    signals.push((slot, self.signal(&field, parameter)?));
                }
            }
            self.system.devices[index].signals = signals;
        }
        Ok(())
    }

    /// Warns of a schedule whose every change falls outside the run.
    pub(super) fn check_timing(&self, field: &Field, schedule: &Table) {
        let Some(duration) = self.duration else { return };
        let changes = || schedule.points().windows(2).filter(|pair| pair[0][1] != pair[1][1]);
        let in_run =
            |pair: &[[f64; 2]]| pair[0][0] < duration && (pair[1][0] > 0.0 || pair[0][0] == 0.0);
        if changes().next().is_some() && !changes().any(in_run) {
            field
                .warn(|| format!("this does not change within the run's {}", shown(duration, "s")));
        }
    }
}

/// The error for a type that the registry lacks.
pub(super) fn unknown_type(name: &Field, what: &str, known: Vec<&str>) -> InputError {
    let error = name.unknown(what, known.iter().copied());
    let plugin = "if it comes from a plugin, load that with --plugin or KINEPIPE_PLUGIN_PATH";
    let plugin = format!("{plugin}; those known are {}", known.join(", "));
    match suggest::nearest(name.text().unwrap_or(""), known.iter().copied()) {
        Some(near) => error.with_remedy(format!("did you mean `{near}`? Or, {plugin}")),
        None => error.with_remedy(plugin),
    }
}
