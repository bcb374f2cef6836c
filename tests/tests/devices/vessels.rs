//! An air vessel at the foot of a main whose supply is cut.

use std::f64::consts::TAU;

use kinepipe_reference::exact::{circle_area, frictionless_line, mass_oscillation};
use kinepipe_tests::{Sketch, highest, lowest, solve};

use crate::{ATMOSPHERE, GRAVITY, assert_follows, assert_near, assert_refused, fitted};
use crate::{found, integrate, smooth, warned_at};

fn main_with(discharge: f64, keys: &str) -> Sketch {
    let case = Sketch::new(20.0, 0.02)
        .pipe_with("top", "foot", 100.0, &smooth(0.3))
        .reservoir("top", 50)
        .outflow("foot", format!("[[0, {}], [0.4, 0]]", -discharge));
    fitted(case, "air-vessel", &["foot"], keys)
}

#[test]
fn a_small_oscillation_has_the_period_of_the_gas_spring() {
    let keys = "gas_volume = 2, exponent = 1.4, area = 0.5, water_level = 3";
    let run = solve(main_with(1e-4, keys), &["run.cells=8"]);
    let capacity = 1.0 / (1.4 * (47.0 + ATMOSPHERE) / 2.0 + 1.0 / 0.5);
    let [period, amplitude] = mass_oscillation(100.0, circle_area(0.3), capacity, 1e-4);
    assert_follows(&run, "foot.head_m", 5e-3, |time| {
        50.0 - amplitude * (TAU * (time - 0.2).max(0.0) / period).sin()
    });
}

#[test]
fn a_large_throttled_oscillation_follows_the_rigid_column() {
    let keys = "gas_volume = 1, area = 2, water_level = 3, inflow_loss = 400, outflow_loss = 50";
    let mut exact = integrate([0.2, 1.0], |time, [discharge, volume]| {
        let outflow = discharge - 0.2 * (1.0 - time / 0.4).max(0.0);
        let loss = outflow * outflow.abs() * if outflow > 0.0 { 50.0 } else { 400.0 };
        let gas = (47.0 + ATMOSPHERE) * volume.powf(-1.2) - ATMOSPHERE;
        let head = gas + 3.0 - (volume - 1.0) / 2.0 - loss;
        [(head - 50.0) * GRAVITY * circle_area(0.3) / 100.0, outflow]
    });
    let run = solve(main_with(0.2, keys), &["run.cells=8"]);
    assert_follows(&run, "it.gas_volume_m3", 5e-3, |time| exact(time)[1]);
}

#[test]
fn a_speck_of_gas_acts_as_a_dead_end_and_does_not_ring() {
    let run = solve(main_with(0.02, "gas_volume = 1e-7"), &["run.cells=50", "run.duration=1"]);
    let supply = |time: f64| -0.02 * (1.0 - time / 0.4).clamp(0.0, 1.0);
    let exact = frictionless_line(100.0, circle_area(0.3), 1000.0, supply);
    assert_follows(&run, "foot.head_m", 0.015, |time| 50.0 + exact(100.0, time)[0]);
}

#[test]
fn a_vessel_that_runs_out_of_water_shuts_and_says_when() {
    let keys = "gas_volume = 1, total_volume = 1.1, area = 2, water_level = 3";
    let run = solve(main_with(0.1, keys), &["run.cells=20"]);
    let unlimited = solve(main_with(0.1, "gas_volume = 1, area = 2, water_level = 3"), &[]);
    let ran_out = warned_at(&run, "run out of water");
    assert_near(unlimited.series.at("it.gas_volume_m3", ran_out), 1.1, 2e-3);
    assert!(highest(&run.series.column("it.gas_volume_m3")) <= 1.1 + 1e-9);
    assert!(lowest(&run.series.column("it.level_m")) >= 2.95 - 1e-9);
    assert!(lowest(&run.series.column("foot.head_m")) < 0.0, "the column is stopped short");
}

#[test]
fn gas_may_follow_the_water_into_the_pipe() {
    let vessel = "gas_volume = 1, water_level = 3";
    let unlimited = solve(main_with(0.1, vessel), &["run.cells=8"]);
    let keys = format!("{vessel}, total_volume = 1.1, admits_air = true");
    let run = solve(main_with(0.1, &keys), &["run.cells=8"]);
    assert!(run.series.misfit(&unlimited.series).within(1e-9) && run.warns_of("gas enters"));
}

#[test]
fn a_vessel_of_unknown_size_warns_when_its_level_passes_the_node() {
    let run = solve(main_with(0.1, "gas_volume = 1, area = 1, water_level = 0.05"), &[]);
    assert_near(run.series.at("it.gas_volume_m3", warned_at(&run, "total_volume")), 1.05, 5e-3);
}

#[test]
fn a_precharge_gives_the_gas_volume_by_boyles_law() {
    let run = |keys: &str| solve(main_with(0.01, keys), &["run.cells=8", "run.duration=3"]);
    let volume = 2.0 * (20.0 + ATMOSPHERE) / (50.0 + ATMOSPHERE);
    let bladder = run(r#"total_volume = 2, precharge = "196.2 kPa""#);
    assert!(bladder.series.misfit(&run(&format!("gas_volume = {volume}")).series).within(1e-9));
    assert_eq!(found(&run(r#"total_volume = 2, precharge = "6 bar""#)), ["drained"]);
}

#[test]
fn a_precharged_vessel_sets_the_pressure_of_a_closed_circuit() {
    let keys = r#"gas_volume = 0.3, total_volume = 0.5, precharge = "196.2 kPa""#;
    let circuit = Sketch::new(1.0, 0.1).pipe("out", "in", 400.0, 0.2);
    let circuit = circuit.pump("pump", ["in", "out"], [0.04, 8.0], 1);
    let run = solve(fitted(circuit, "air-vessel", &["in"], keys), &[]);
    assert_near(run.series.at("in.head_m", 1.0), (20.0 + ATMOSPHERE) / 0.6 - ATMOSPHERE, 1e-6);
    let open = Sketch::new(1.0, 0.1).pipe("lake", "in", 400.0, 0.2).reservoir("lake", 9);
    assert_refused(&fitted(open, "air-vessel", &["in"], keys), "closed circuit");
}

#[test]
fn a_cylinder_has_the_level_and_volume_of_its_geometry() {
    let run = |keys: &str| solve(main_with(0.1, keys), &["run.cells=8", "run.duration=6"]).series;
    let upright =
        run(r#"orientation = "vertical", diameter = 1, length = 3, floor = 1, water_level = 3"#);
    let area = circle_area(1.0);
    let plain = run(&format!("gas_volume = {area}, area = {area}, water_level = 3"));
    assert!(upright.misfit(&plain).within(1e-9));

    let lying = run(r#"orientation = "horizontal", diameter = 1, length = 2, gas_volume = 1"#);
    for (level, gas) in lying.column("it.level_m").into_iter().zip(lying.column("it.gas_volume_m3"))
    {
        let angle = 2.0 * (2.0 * level - 1.0).acos();
        assert_near(gas, 2.0 * (angle - angle.sin()) / 8.0, 2e-4);
    }
}

#[test]
fn a_dipping_tube_vessel_traps_air_and_is_an_open_tank_below_its_vent() {
    // 1 m³ is trapped above the vent at 46 m, under a tank at 50 m.
    let keys = "area = 1, total_volume = 7, floor = 40, vent_level = 46, exponent = 1";
    let head = |gas: f64| 47.0 - gas + ATMOSPHERE * ((1.0 / gas).max(1.0) - 1.0);
    let run = solve(main_with(0.15, keys), &["run.cells=8", "run.duration=30"]);
    let start = run.series.at("it.gas_volume_m3", 0.0);
    assert_near(head(start), 50.0, 1e-9);
    let mut exact = integrate([0.15, start], |time, [discharge, gas]| {
        let outflow = discharge - 0.15 * (1.0 - time / 0.4).max(0.0);
        [(head(gas) - 50.0) * GRAVITY * circle_area(0.3) / 100.0, outflow]
    });
    assert_follows(&run, "it.gas_volume_m3", 5e-3, |time| exact(time)[1]);
    assert!(lowest(&run.series.column("it.level_m")) < 45.9);

    // A gas that cools as it expands draws air down the tube before the water reaches its end.
    let cooled =
        solve(main_with(0.15, &keys.replace("exponent = 1", "exponent = 1.4")), &["run.cells=8"]);
    let [heads, levels] = ["foot.head_m", "it.level_m"].map(|name| cooled.series.column(name));
    assert!(heads.iter().zip(levels).all(|(head, level)| *head > level.min(46.0) - 1e-3));
}

#[test]
fn impossible_vessels_are_refused() {
    assert_refused(&main_with(0.1, "gas_volume = 3, total_volume = 2"), "leaves no water");
    assert_refused(&main_with(0.1, "gas_volume = 1, water_level = 61"), "cannot hold water up");
    let cylinder = r#"orientation = "vertical", diameter = 1, length = 2"#;
    for (keys, words) in [
        ("water_level = 3", "inside the vessel"),
        ("vent_level = -1", "inside the vessel"),
        ("vent_level = 1, water_level = 0.5", "starts below"),
        ("gas_volume = 1, total_volume = 2", "drop this"),
        ("gas_volume = 1, water_level = 1", "keep one"),
        ("exponent = 1", "`gas_volume` is needed"),
    ] {
        assert_refused(&main_with(0.1, &format!("{cylinder}, {keys}")), words);
    }
}
