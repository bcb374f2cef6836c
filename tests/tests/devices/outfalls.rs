//! Open ends, against Bernoulli's equation and the rigid column.

use kinepipe_reference::exact::circle_area;
use kinepipe_tests::{Sketch, highest, lowest, solve};

use crate::{GRAVITY, assert_near, assert_refused, fitted, smooth};

/// A lake feeds a smooth pipe that ends at 10 m.
fn line(duration: f64, head: &str, keys: &str) -> Sketch {
    let case = Sketch::new(duration, 0.01).pipe_with("lake", "end", 20.0, &smooth(0.3));
    fitted(case.reservoir("lake", head).elevation("end", 10.0), "outfall", &["end"], keys)
}

#[test]
fn the_leaving_velocity_head_is_lost_in_air_or_tailwater() {
    for (keys, fall) in
        [("flap = false", 5.0), ("level = 7", 5.0), ("level = 13, flap = true", 2.0)]
    {
        let run = solve(line(0.2, "15", keys), &["run.cells=4"]);
        let torricelli = circle_area(0.3) * (2.0 * GRAVITY * fall).sqrt();
        assert_near(run.series.at("it.outflow_m3s", 0.2), torricelli, 1e-4);
    }
}

#[test]
fn air_follows_a_retreating_column_and_tailwater_does_unless_there_is_a_flap() {
    // A metre of adverse head draws the column back at g / L.
    let run = |keys| solve(line(2.0, "[[0, 10], [0.08, 9]]", keys), &["run.cells=8"]).series;
    let velocity = GRAVITY / 20.0 * 1.96;
    let free = run("flap = false");
    assert_near(free.at("it.air_volume_m3", 2.0), 0.5 * velocity * 1.96 * circle_area(0.3), 5e-3);
    assert!(lowest(&free.column("end.head_m")) > 10.0 - 1e-6);
    assert!(lowest(&free.column("it.outflow_m3s")) > -1e-9);
    let drowned = run("level = 10");
    assert_near(drowned.at("it.outflow_m3s", 2.0), -velocity * circle_area(0.3), 5e-3);
    assert!(highest(&drowned.column("it.air_volume_m3")) < 1e-12);
    assert!(lowest(&run("level = 10, flap = true").column("it.discharge_m3s")) > -1e-9);
}

#[test]
fn a_main_behind_an_idle_pump_rests_full_and_one_that_would_drain_is_refused() {
    let station = |keys| {
        let case = Sketch::new(1.0, 0.1).pipe("out", "end", 100.0, 0.3).reservoir("sump", 0);
        let case = case.device("lift", "pump", &["sump", "out"], keys).elevation("end", 10.0);
        fitted(case, "outfall", &["end"], "flap = false")
    };
    let run = solve(station("curve = [[0.1, 20]], speed = 0, check_valve = true"), &[]);
    assert!(run.drift() < 1e-6 && (run.series.at("out.head_m", 1.0) - 10.0).abs() < 1e-6);
    assert_refused(&station("curve = [[0.1, 20]], speed = 0"), "drain back");
}
