//! `kinepipe fit`, on traces that are made from known values.

use crate::support::Desk;

/// A kilometre of main whose draw of 30 L/s stops in 50 ms, with a leak part way along.
const MAIN: &str = r#"
format = 2
run = { duration = 8, time_step = 0.004, output_interval = 0.002 }
defaults.pipe = { diameter = 0.3, wave_speed = 1000, friction = { law = "darcy", factor = 0.02 } }
node = { lake.elevation = 0, hole.elevation = 0, gate.elevation = 0 }
pipe.upper = { from = "lake", to = "hole", length = 500 }
pipe.lower = { from = "hole", to = "gate", length = 500 }
device.lake = { type = "reservoir", node = "lake", head = 60 }
device.leak = { type = "leak", node = "hole", diameter = "2 mm" }
device.gate = { type = "outflow", node = "gate", discharge = [[0.1, 0.03], [0.15, 0]] }
probe.gate.node = "gate"
"#;

/// A desk with `trace.csv`: the head at the gate on a finer grid, with noise of 1 % of its swing.
fn desk_with_trace(truth: &str) -> Desk {
    let desk = Desk::new();
    desk.write("main.toml", MAIN);
    desk.run(&format!("run main.toml --out made --no-report --set run.time_step=0.001 {truth}"))
        .exits(0);
    let mut seed = 7_u64;
    let mut uniform = || {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (seed >> 11) as f64 / 2_f64.powi(53) - 0.5
    };
    let made = desk.read("made/series.csv");
    let rows = made.lines().skip(1).map(|row| {
        let cells: Vec<f64> = row.split(',').map(|cell| cell.parse().unwrap()).collect();
        let normal: f64 = (0..12).map(|_| uniform()).sum();
        format!("{},{}\n", cells[0], cells[1] + 0.87 * normal)
    });
    desk.write("trace.csv", format!("time_s,head_m\n{}", String::from_iter(rows)));
    desk
}

fn summary(desk: &Desk) -> serde_json::Value {
    serde_json::from_str(&desk.read("main-fit/summary.json")).unwrap()
}

#[test]
fn a_leak_of_three_percent_is_found_within_a_hundredth_of_the_pipe() {
    // A hole of 7.5 mm passes 0.9 L/s.
    let desk = desk_with_trace(
        "--set pipe.upper.length=317 --set pipe.lower.length=683 --set device.leak.diameter=0.0075",
    );
    desk.run("fit main.toml --measured trace.csv --vary node.hole.position=20..980 --vary device.leak.diameter=1..30mm")
        .exits(0)
        .says("pipe.upper.length = 3");
    let found = summary(&desk);
    for (index, truth, within) in [(0, 317.0, 10.0_f64), (1, 7.5, 0.5)] {
        let [value, uncertainty] =
            ["value", "uncertainty"].map(|key| found["estimates"][index][key].as_f64().unwrap());
        assert!(
            (value - truth).abs() < within.min(4.0 * uncertainty) && uncertainty < within,
            "{found:#}"
        );
    }
    assert!(found["misfits"][0]["after"].as_f64().unwrap() < 0.95, "{found:#}");
    assert!(desk.read("main-fit/report.html").contains("as written"));
}

#[test]
fn keys_that_the_trace_cannot_tell_are_named() {
    let desk = desk_with_trace("--set device.leak.diameter=0.02");
    let fit = "fit main.toml --measured trace.csv --no-report --set run.time_step=0.025";
    desk.run(&format!("{fit} --vary device.leak.diameter=0.015..0.03 --vary device.leak.discharge_coefficient=0.3..1"))
        .exits(0)
        .complains("cannot tell `device.leak.diameter` and `device.leak.discharge_coefficient` apart");
    desk.run(&format!("{fit} --vary fluid.kinematic_viscosity=1e-6..2e-6"))
        .exits(0)
        .complains("hardly depend");
    desk.run(&format!("{fit} --vary device.leak.diameter=0.005..0.01"))
        .exits(0)
        .complains("at an end of its range");
}

#[test]
fn a_faulty_request_is_refused_with_nothing_written() {
    let desk = desk_with_trace("");
    for (rest, words) in [
        ("--vary pipe.upper.length=500", "there is no range"),
        ("--vary pipe.upper.length=1m..2ft", "in one unit"),
        ("--vary pipe.upper.lenght=400..600", "did you mean `length`"),
        ("--vary node.gate.position=1..2", "joins two pipes"),
        ("--vary node.hole.position=0..1000", "must lie inside"),
        ("--vary pipe.upper.length=400..600 --time-shift 100", "too few"),
    ] {
        desk.run(&format!("fit main.toml --measured trace.csv {rest}")).exits(2).complains(words);
    }
    assert!(!desk.path("main-fit").exists());
}
