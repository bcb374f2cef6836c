//! The starter case for a network: one event, and the other usual ones as comments.

use std::path::Path;

use kinepipe_io::{toml_key as key, toml_string as quoted};

use super::network::{Link, LinkKind, Network, NodeKind, Status, ValveKind};
use super::read::read;
use super::start::Start;
use crate::InputError;
use crate::NetworkFile;

/// A commented case that runs as written, over the EPANET network at `path`.
///
/// `reference` is the network's path as seen from the folder in which the case will be saved.
pub fn starter(path: impl AsRef<Path>, reference: &str) -> Result<String, InputError> {
    Ok(write(&read(&NetworkFile::open(path)?)?, reference))
}

fn write(network: &Network, reference: &str) -> String {
    let mut case = format!(
        r#"# The network's pipes, nodes, pumps and valves keep their ids. What stands at node N is called
# demand-N, emitter-N, tank-N or reservoir-N. To use a setting below, take away its leading #.
format = 2
network = {}

[run]
duration = "20 s"

## EPANET has no wave speeds, and every surge is in proportion to them. They are 1200 m/s until set:
## about 1000 to 1200 m/s for iron and steel, and 250 to 450 m/s for plastic.
# [defaults.pipe]
# wave_speed = "1000 m/s"

## Read the demand patterns and the controls at another hour.
# [import]
# start_time = "18 h"

## Consumers draw more as pressure rises. Cap that, or stop it with transient = "fixed".
# [defaults.demand]
# ceiling = 1.5
"#,
        quoted(reference)
    );
    let start = Start::new(network, 0.0, true, |_| None);
    for (index, (purpose, tables)) in events(network, &start).into_iter().enumerate() {
        let mark = if index == 0 { "" } else { "# " };
        case += &format!("\n## {purpose}\n");
        case.extend(tables.lines().map(|line| format!("{mark}{line}\n")));
    }
    for node in &network.nodes {
        if let NodeKind::Tank(tank) = &node.kind {
            let (id, level) =
                (key(&format!("tank-{}", node.id)), (tank.min_level + tank.max_level) / 2.0);
            case += &format!(
                "\n## Start a tank half full.\n# [device.{id}]\n# level = \"{level:.3} m\"\n"
            );
            break;
        }
    }
    case
}

/// What each event does, and its tables. The first is the one that the case runs.
fn events(network: &Network, start: &Start) -> Vec<(&'static str, String)> {
    let mut events = Vec::new();
    let demands = network.nodes.iter().filter_map(|node| match &node.kind {
        NodeKind::Junction(junction) => Some((node.id, network.demand(junction, 0.0))),
        _ => None,
    });
    let largest = demands.max_by(|a, b| a.1.total_cmp(&b.1));
    if let Some((node, demand)) = largest.filter(|&(_, demand)| demand > 0.0) {
        let (id, litres) = (key(&format!("demand-{node}")), 1000.0 * demand);
        let schedule = format!("[[1, \"{litres:.6} L/s\"], [2, 0]]");
        let tables = format!("[device.{id}]\ndischarge = {schedule}");
        events.push(("The largest consumer stops drawing, between 1 s and 2 s.", tables));
    }
    let first_open = |is_wanted: &dyn Fn(&Link) -> bool| {
        let mut links = network.links.iter().zip(&start.states);
        let found = links.find(|(link, state)| {
            let passage = start.passage(network, link);
            state.status != Status::Closed && passage.forward && passage.backward && is_wanted(link)
        });
        found.map(|(link, _)| key(link.id))
    };
    if let Some(id) = first_open(&|link| matches!(link.kind, LinkKind::Pump(_))) {
        events.push(("A pump loses power at 1 s.", format!("[device.{id}]\ntrip_at = 1")));
    }
    let shuts = "opening = [[1, 1], [6, 0]]";
    let is_valve = |link: &Link| matches!(&link.kind, LinkKind::Valve(valve) if valve.kind != ValveKind::Positional);
    if let Some(id) = first_open(&is_valve) {
        events.push(("A valve shuts between 1 s and 6 s.", format!("[device.{id}]\n{shuts}")));
    }
    if let Some(id) = first_open(&|link| matches!(link.kind, LinkKind::Pipe(_))) {
        events.push(("A pipe is shut off between 1 s and 6 s.", format!("[pipe.{id}]\n{shuts}")));
    }
    if let Some((node, _)) = largest {
        let tables = format!(
            "[device.new-hydrant]\ntype = \"emitter\"\nnode = {}\ndischarge = \"15 L/s\"\n\
             pressure = \"3 bar\"\nopening = [[1, 0], [3, 1]]",
            quoted(node)
        );
        events.push(("A hydrant opens between 1 s and 3 s.", tables));
    }
    events
}
