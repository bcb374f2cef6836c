//! The forces on a straight run and on a bend.

use kinepipe_reference::exact::circle_area;
use kinepipe_tests::{Sketch, solve};

use crate::{FRICTIONLESS, SCHEMES};

#[test]
fn a_front_in_a_straight_run_pushes_it_with_joukowskys_pressure() {
    let area = circle_area(0.5);
    let case = Sketch::new(1.8, 0.05)
        .pipe_with("lake", "end", 1000.0, &format!("diameter = 0.5, {FRICTIONLESS}"))
        .reservoir("lake", 150.0)
        .outflow("end", format!("[[0, {area}], [0.05, 0]]"))
        .entry("probe.run", &[], r#"pipe = "lake-end", force = [300, 700]"#);
    // ρ c V S, towards the end: first from the rise, then from the relief that follows it back.
    let push = 1000.0 * 1000.0 * area;
    for scheme in SCHEMES {
        let series = solve(&case, &[scheme, "run.cells=300"]).series;
        for (time, share) in [(0.0, 0.0), (0.2, 0.0), (0.5, 1.0), (1.0, 0.0), (1.5, 1.0)] {
            let force = series.at("run.force_N", time);
            assert!((force / push - share).abs() < 0.01, "{scheme}: {force} N at {time} s");
        }
    }
}

/// Water runs 600 m eastwards, then 400 m northwards and uphill at 3 in 5, and is stopped at once.
fn elbow(pipes: &str) -> String {
    format!(
        r#"format = 2
        run = {{ duration = 0.9, output_interval = 0.05, cell_length = 4 }}
        node.lake = {{ elevation = 0, coordinates = [0, 0] }}
        node.end = {{ elevation = 240, coordinates = [600, 320] }}
        device.lake = {{ type = "reservoir", node = "lake", head = 400 }}
        device.end = {{ type = "outflow", node = "end", discharge = [[0, 0.2], [0.05, 0]] }}
        defaults.pipe = {{ diameter = 0.5, wave_speed = 1000, {FRICTIONLESS} }}
        {pipes}"#
    )
}

#[test]
fn a_bend_takes_the_pressure_and_the_momentum_of_both_its_legs() {
    let at_node = r#"node.knee = { elevation = 0, coordinates = [600, 0] }
        pipe.low = { from = "lake", to = "knee", length = 600 }
        pipe.high = { from = "end", to = "knee", length = 400 }
        probe.bend = { node = "knee", force = true }
        probe.run = { pipe = "high", force = [100, 300] }"#;
    let in_pipe = r#"pipe.main = { from = "lake", to = "end", length = 1000, vertices = [[600, 0]], elevation = [[600, 0], [1000, 240]] }
        probe.bend = { pipe = "main", force = 600 }
        probe.run = { pipe = "main", force = [700, 900] }"#;
    let area = circle_area(0.5);
    let velocity = 0.2 / area;
    // (p + ρ V²) S, with p = ρ g H − ρ V²/2. Joukowsky's ρ c V then takes the place of the flow.
    let joukowsky = 1000.0 * 1000.0 * velocity * area;
    let flowing = (9810.0 * 400.0 + 500.0 * velocity * velocity) * area;
    let stopped = 9810.0 * 400.0 * area + joukowsky;
    for (pipes, scheme) in [at_node, in_pipe].into_iter().flat_map(|it| SCHEMES.map(|s| (it, s))) {
        let series = solve(elbow(pipes), &[scheme]).series;
        let check = |column: &str, time: f64, expected: f64, tolerance: f64| {
            let found = series.at(column, time);
            assert!(
                (found - expected).abs() < tolerance,
                "{scheme} {column}: {found}, not {expected}"
            );
        };
        let axes = [("_x", 1.0, 0.0), ("_y", -0.8, 0.8), ("_z", -0.6, 0.6)];
        for (axis, turn, along) in axes {
            check(&format!("bend.force{axis}_N"), 0.0, turn * flowing, 1.0);
            check(&format!("bend.force{axis}_N"), 0.7, turn * stopped, 0.01 * joukowsky);
            check(&format!("run.force{axis}_N"), 0.2, along * joukowsky, 0.01 * joukowsky);
        }
        check("bend.force_N", 0.7, 2_f64.sqrt() * stopped, 0.015 * joukowsky);
    }
}
