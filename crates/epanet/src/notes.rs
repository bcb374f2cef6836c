//! The warnings about what a study leaves out of a network: one for each kind of thing.

use super::network::{Network, NodeKind, Trigger};
use super::start::Start;
use crate::error::clipped;

/// How many ids a warning names.
const NAMED: usize = 8;

pub(super) fn warnings(network: &Network, start: &Start) -> Vec<String> {
    let mut warnings = network.warnings.clone();
    if let Some(rules) =
        listed(network.rules.iter().map(|rule| rule.id)).filter(|_| start.acting.is_none())
    {
        warnings.push(format!(
            "the network's rules are not applied ({rules}); set or schedule their links in the case"
        ));
    }
    let link_of = |link: usize| network.links[link].id;
    if start.obeys_controls {
        let still_to_act = network.controls.iter().filter(
            |control| !matches!(control.trigger, Trigger::Time(time) if time <= start.time),
        );
        let held =
            network.actions().map(|(link, _)| link).filter(|&link| start.is_held(network, link));
        if start.acting.is_some() {
            warnings.extend(listed(held.map(link_of)).map(|links| {
                format!(
                    "controls and rules do not switch links that a full or empty tank or the heads hold at \
                     the start ({links}); change the starting levels, or schedule them in the case"
                )
            }));
        } else if let Some(links) = listed(still_to_act.map(|control| link_of(control.link))) {
            warnings.push(format!(
                "the network's controls set the starting state only, and do not switch their \
                 links during the run ({links}); schedule them in the case"
            ));
        }
        let on_reservoirs = network.controls.iter().filter(|control| match control.trigger {
            Trigger::Below(node, _) | Trigger::Above(node, _) => {
                matches!(network.nodes[node].kind, NodeKind::Reservoir(_))
            }
            Trigger::Time(_) | Trigger::Clock(_) => false,
        });
        if let Some(lines) = listed(on_reservoirs.map(|control| control.line)) {
            warnings.push(format!(
                "a control on a reservoir's level acts at any level, as in EPANET ({lines})"
            ));
        }
    }
    if let Some(pumps) = listed(start.blocked.iter().map(|&link| link_of(link))) {
        warnings.push(format!(
            "pumps of constant power with nowhere to send water have no finite head, and start \
             switched off, as in EPANET ({pumps}); give them a `curve` to have them run"
        ));
    }
    if let Some(pumps) = listed(start.stalled.iter().map(|&link| link_of(link))) {
        warnings.push(format!(
            "pumps that face more than the first head of their curves start switched off, as in \
             EPANET ({pumps}); give each curve its head at no flow to have them run"
        ));
    }
    if let Some(valves) = listed(start.forced_open.iter().map(|&link| link_of(link))) {
        warnings.push(format!(
            "sustaining valves that cannot both hold their pressure and supply the consumers \
             behind them are left wide open, as in EPANET ({valves})"
        ));
    }
    let tanks = || {
        let nodes = network.nodes.iter().enumerate();
        nodes.filter_map(|(index, node)| match &node.kind {
            NodeKind::Tank(tank) => Some((index, node.id, tank)),
            _ => None,
        })
    };
    let barred = tanks().filter(|tank| start.takes_and_gives(network, tank.0) != (true, true));
    if let Some(tanks) = listed(barred.map(|tank| tank.1)) {
        warnings.push(format!(
            "tanks that start full take no water in, and those that start empty give none, for \
             the whole run ({tanks}); set `level` in [device.tank-ID] to change that"
        ));
    }
    let unset = tanks().filter(|&(index, _, tank)| start.levels[index] == tank.level);
    if let Some(tanks) = listed(unset.map(|tank| tank.1)).filter(|_| start.time > 0.0) {
        warnings.push(format!(
            "the study starts at {:.2} h, but tanks are at their levels of time zero ({tanks}); \
             set `level` in [device.tank-ID]",
            start.time / 3600.0
        ));
    }
    if 0.0 < start.time && start.time < 60.0 {
        let time = start.time;
        warnings.push(format!("`start_time` is {time} seconds; for hours, write \"{time} h\""));
    }
    warnings
}

/// The first few distinct names, and how many more there are; nothing if there are none.
pub(super) fn listed<'a>(names: impl Iterator<Item = &'a str>) -> Option<String> {
    let mut seen = std::collections::HashSet::new();
    let names: Vec<_> = names.filter(|name| seen.insert(*name)).collect();
    let first: Vec<_> =
        names.iter().take(NAMED).map(|name| format!("`{}`", clipped(name))).collect();
    match names.len().saturating_sub(NAMED) {
        0 => (!names.is_empty()).then(|| first.join(", ")),
        more => Some(format!("{} and {more} more", first.join(", "))),
    }
}
