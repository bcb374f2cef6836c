//! Each seam, implemented from outside with public items alone. docs/extend.md shows this code.

mod characteristics;
mod network_reader;
mod pseudo_altitude;
mod result_writer;
mod scheme;
mod section;

use kinepipe::{Case, Results};

/// The velocity in [`line`], m/s.
const VELOCITY: f64 = 0.1 / (std::f64::consts::PI * 0.25 * 0.25);

/// A main of 1000 m without friction, whose flow is cut between 0.1 s and 0.2 s.
fn line() -> Case {
    let text = r#"
        format = 2
        run = { duration = 5, time_step = 0.01, output_interval = 0.1 }
        node = { lake.elevation = 0, gate.elevation = 0 }
        pipe.main = { from = "lake", to = "gate", length = 1000, diameter = 0.5, wave_speed = 1000, friction = "none" }
        device.lake = { type = "reservoir", node = "lake", head = 200 }
        device.gate = { type = "outflow", node = "gate", discharge = [[0.1, 0.1], [0.2, 0]] }
        probe.gate.node = "gate"
    "#;
    Case::parse(text, "line.toml", ".").unwrap()
}

/// How far the head at the gate is above the lake's at some time, m.
fn rise(results: &Results, time: f64) -> f64 {
    results.series.column("gate.head_m").unwrap()[(10.0 * time).round() as usize] - 200.0
}
