//! Seeded networks with pumps, check valves, PRVs and PSVs, many of whose zones stand idle.

use fastrand::Rng;
use kinepipe_network::steady_state;

use crate::{Network, Steady};

/// The lines of a network, each after the heading of its section.
///
/// A tree of links leads away from a reservoir, so that every consumer can be supplied. More links
/// then join any two nodes, either way round.
fn lines(seed: u64) -> Vec<String> {
    let rng = &mut Rng::with_seed(seed);
    let between = |rng: &mut Rng, low: f64, high: f64| low + (high - low) * rng.f64();
    let mut lines = vec![format!("[RESERVOIRS]|N0 {:.2}", between(rng, 40.0, 90.0))];
    let junctions = rng.usize(3..9);
    for node in 1..=junctions {
        let demand = if rng.bool() { 0.0 } else { between(rng, 1.0, 10.0) };
        lines.push(format!("[JUNCTIONS]|N{node} {:.2} {demand:.2}", between(rng, 0.0, 20.0)));
    }
    let mut ends: Vec<_> = (1..=junctions).map(|node| (rng.usize(0..node), node)).collect();
    for tank in junctions + 1..=junctions + rng.usize(0..3) {
        let level = [0, 3, 3, 5][rng.usize(0..4)];
        lines.push(format!("[TANKS]|N{tank} {:.2} {level} 0 5 10", between(rng, 30.0, 80.0)));
        let junction = rng.usize(1..=junctions);
        ends.push(if rng.bool() { (tank, junction) } else { (junction, tank) });
    }
    for _ in 0..rng.usize(0..5) {
        ends.push((rng.usize(0..=junctions), rng.usize(0..=junctions)));
    }
    for (link, (from, to)) in ends.into_iter().enumerate().filter(|(_, ends)| ends.0 != ends.1) {
        let pipe = |rng: &mut Rng| {
            format!("{} {} {}", rng.u32(100..900), 50 * rng.u32(2..7), rng.u32(100..140))
        };
        let kind = rng.usize(0..11);
        if kind < 5 {
            let status = ["", "", "CV", "CV", if link < junctions { "" } else { "CLOSED" }][kind];
            lines.push(format!("[PIPES]|P{link} N{from} N{to} {} 0 {status}", pipe(rng)));
            continue;
        }
        // A pump or a valve stands between two pipes, since EPANET lets no two valves share a node.
        for (node, pipe_ends) in
            [("U", format!("N{from} U{link}")), ("D", format!("D{link} N{to}"))]
        {
            lines.push(format!("[JUNCTIONS]|{node}{link} {:.2}", between(rng, 0.0, 20.0)));
            lines.push(format!("[PIPES]|P{node}{link} {pipe_ends} {}", pipe(rng)));
        }
        let (device, setting) = (format!("X{link} U{link} D{link}"), between(rng, 15.0, 60.0));
        lines.push(match kind {
            5 => format!("[PUMPS]|{device} POWER {:.2}", setting / 10.0),
            6 | 7 => format!("[PUMPS]|{device} HEAD C{link}|[CURVES]|C{link} 30 {setting:.2}"),
            8 | 9 => format!("[VALVES]|{device} 150 PRV {setting:.2} {}", rng.u32(0..3)),
            _ => format!("[VALVES]|{device} 150 PSV {setting:.2} {}", rng.u32(0..3)),
        });
    }
    if rng.usize(0..4) == 0 {
        lines.push("[OPTIONS]|Demand Model PDA|Required Pressure 20".into());
    }
    lines
}

/// Whether a pump drives water round a sealed loop, where it may be trapped at any pressure.
fn traps_water(Steady { study, state }: &Steady) -> bool {
    let mut pipes = study.system.pipes.iter().zip(&state.pipe_discharges);
    pipes.any(|(pipe, flow)| state.isolated[pipe.from] && *flow > 1e-5)
}

/// What is wrong with the network of this seed, if anything.
fn fault(seed: u64) -> Result<(), String> {
    let (mut lines, mut first) = (lines(seed), None::<Steady>);
    let format = format!("format = {}", 1 + seed % 2);
    for shuffle in 0..3 {
        let network = Network::metric(&lines.join("|"));
        let study = network.study(&format).map_err(|error| error.brief())?;
        let state = steady_state(&study.system).map_err(|error| error.to_string())?;
        let steady = Steady { study, state };
        let mut warnings = steady.state.warnings.iter().map(ToString::to_string);
        let starves =
            |text: &str| text.contains("cut the demand off") && !lines.join("").contains("PDA");
        if let Some(warning) = warnings.find(|text| text.contains("at rest") || starves(text)) {
            return Err(warning);
        }
        if let Some(first) = &first {
            let trapped = traps_water(first) || traps_water(&steady);
            for node in &first.study.system.nodes {
                let heads = [first, &steady].map(|steady| steady.head(&node.id));
                if (heads[0] - heads[1]).abs() > 1e-3 && !trapped {
                    return Err(format!("shuffled, `{}` has the heads {heads:?}", node.id));
                }
            }
        } else {
            let drift = network.run(0.3, &format).drift();
            if drift > 1e-4 {
                return Err(format!("it drifts by {drift} m"));
            }
            first = Some(steady);
        }
        Rng::with_seed(seed + shuffle).shuffle(&mut lines);
    }
    Ok(())
}

fn assert_sound(seeds: impl Iterator<Item = u64>) {
    let told = |seed| fault(seed).err().map(|fault| format!("seed {seed}: {fault}"));
    let faults: Vec<_> = seeds.filter_map(told).collect();
    assert!(faults.is_empty(), "{} faults:\n{}", faults.len(), faults.join("\n"));
}

#[test]
fn each_stays_at_rest_and_has_the_same_heads_with_its_lines_shuffled() {
    // The later seeds have each found a fault.
    assert_sound(
        kinepipe_tests::seeds(150)
            .chain([261, 291, 570, 626, 952, 1145, 1242, 1328, 3134, 3698, 4210, 6121, 7386]),
    );
}
