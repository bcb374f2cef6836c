//! A pipe's own `opening` and `check_valve`: each is a device between its end and its node.

use std::f64::consts::FRAC_PI_4;

use kinepipe_network::{Node, PlacedDevice};
use kinepipe_plugin::Value as Given;

use super::Builder;
use crate::field::{Field, Read, TIME};
use crate::layer::Value;
use crate::units::Measure;
use crate::{DeviceDetails, NodeDetails, keys};

/// A device to put in a pipe.
struct Fitting {
    kind: &'static str,
    arguments: Vec<(&'static str, Given)>,
    /// Whether it faces from the pipe's `to` towards its `from`.
    reversed: bool,
}

impl Builder<'_> {
    pub(super) fn add_fittings(&mut self) -> Read<()> {
        let ends: Vec<_> = self.system.pipes.iter().map(|pipe| pipe.nodes()).collect();
        for place in 0..self.pipes.entries.len() {
            let (pipe, Some(index)) = self.pipes.entries[place] else { continue };
            let end = pipe.optional("valve_at", |field| field.choice(keys::ENDS))?.unwrap_or(1);
            let (opening, check_valve) = (pipe.get("opening"), pipe.get("check_valve"));
            if let Some(field) = pipe.get("valve_at").filter(|_| opening.or(check_valve).is_none())
            {
                field.warn(|| "this has no effect without `opening` or `check_valve`".into());
            }
            let mut always_shut = false;
            if let Some(field) = opening {
                let (valve, is_driven) = (self.system.devices.len(), field.is_driven());
                let schedule = match is_driven {
                    true => 1.0.into(),
                    false => field.varying([TIME, Measure::of("").within(0.0, 1.0)])?,
                };
                self.check_timing(&field, &schedule);
                self.driven.extend(is_driven.then_some((pipe, valve)));
                let fixed = (schedule.is_constant() && !is_driven).then(|| schedule.at(0.0));
                always_shut = fixed == Some(0.0);
                if fixed != Some(1.0) {
                    self.pipe_valves.insert(index, valve);
                    let conduit = &self.system.pipes[index].conduit;
                    let bore =
                        conduit.section.at(end as f64 * conduit.length()).equivalent_diameter();
                    let arguments = vec![
                        ("diameter", bore.into()),
                        ("loss_coefficient", 0.0.into()),
                        ("opening", fixed.map_or(schedule.into(), Given::from)),
                    ];
                    self.fit(
                        &field,
                        index,
                        end,
                        Fitting { kind: "valve", arguments, reversed: false },
                    )?;
                }
            }
            if let Some(field) = check_valve {
                let reversed = matches!(field.value(), Value::Text(word) if word == "reverse");
                let remedy = "write true, false or \"reverse\"";
                let wanted = reversed || field.flag().map_err(|error| error.with_remedy(remedy))?;
                if wanted && !always_shut {
                    self.fit(
                        &field,
                        index,
                        end,
                        Fitting { kind: "check-valve", arguments: Vec::new(), reversed },
                    )?;
                }
            }
        }
        self.fit_outfalls(&ends)
    }

    /// An outfall that fittings have parted from all its pipes still has their bore, and the floor
    /// of those that run part full. `ends` are the pipes' nodes as the case gives them.
    fn fit_outfalls(&mut self, ends: &[[usize; 2]]) -> Read<()> {
        let system = &mut self.system;
        // For each node: the narrowest bore, the lowest floor, and whether a pipe still ends there.
        let mut met = vec![(f64::INFINITY, f64::INFINITY, false); system.nodes.len()];
        for (pipe, ends) in system.pipes.iter().zip(ends) {
            for (end, x) in [0.0, pipe.conduit.length()].into_iter().enumerate() {
                let (bore, floor, is_joined) = &mut met[ends[end]];
                *bore = bore.min((pipe.conduit.section.at(x).area / FRAC_PI_4).sqrt());
                if pipe.is_mixed() {
                    *floor = floor.min(pipe.conduit.floor(x));
                }
                *is_joined |= pipe.nodes()[end] == ends[end];
            }
        }
        for &(table, index) in &self.devices.entries {
            let Some(placed) = index.map(|index| &mut system.devices[index]) else { continue };
            let (bore, floor, is_joined) = met[placed.from];
            if placed.kind.name() != "outfall" || is_joined || bore.is_infinite() {
                continue;
            }
            if floor.is_finite() && !table.is_imported() {
                table.warn(|| {
                    "no air enters through the pipe's own valve, so an end that runs full stays \
                     full and passes too much in free fall; if it fills, move the valve with \
                     `valve_at`, or use the outfall's `flap`"
                        .into()
                });
            }
            let node = &mut system.nodes[placed.from];
            node.elevation = node.elevation.min(floor);
            if placed.kind.parameters().iter().any(|it| it.name == "diameter")
                && !placed.parameters.has("diameter")
            {
                let given = placed.parameters.iter();
                let given = given.filter_map(|(key, value)| Some((&*key.name, value?.clone())));
                let given: Vec<_> = given.chain([("diameter", bore.into())]).collect();
                let bound = placed.kind.bind_in_format(placed.parameters.format(), given);
                placed.parameters = bound.map_err(|error| table.refusal(&error))?;
            }
        }
        Ok(())
    }

    /// Moves one end of pipe `index` to a new node, and joins that to the old one by `fitting`.
    fn fit(&mut self, field: &Field, index: usize, end: usize, fitting: Fitting) -> Read<()> {
        let kind = self.registry.device(fitting.kind);
        let kind = kind
            .ok_or_else(|| field.error(format!("this needs the device type `{}`", fitting.kind)))?;
        let parameters = kind
            .bind_in_format(field.context.case.format(), fitting.arguments)
            .map_err(|error| field.error(error.to_string()))?;
        let (pipe, inner) = (&mut self.system.pipes[index], self.system.nodes.len());
        let outer = std::mem::replace(if end == 0 { &mut pipe.from } else { &mut pipe.to }, inner);
        let mut id = format!("{} ({})", pipe.id, fitting.kind);
        while self.nodes.places.contains_key(&*id) || self.devices.places.contains_key(&*id) {
            id.push('\'');
        }
        self.owners.insert(id.clone(), pipe.id.clone());
        let [from, to] =
            if (end == 0) != fitting.reversed { [outer, inner] } else { [inner, outer] };
        self.system
            .nodes
            .push(Node { id: id.clone(), elevation: self.system.nodes[outer].elevation });
        self.node_details.push(NodeDetails { internal: true, ..self.node_details[outer] });
        let (to, kind, signals) = (Some(to), kind.clone(), Vec::new());
        self.system.devices.push(PlacedDevice { id, from, to, kind, parameters, signals });
        self.device_details.push(DeviceDetails { internal: true, ..Default::default() });
        Ok(())
    }
}
