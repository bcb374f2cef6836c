//! Pockets of air, shut in or vented.

use kinepipe_tests::highest;

use crate::{assert_near, run};

const AIR: &str = "end.air_pressure_head_m";

#[test]
fn a_column_compresses_the_air_at_a_dead_end() {
    let shut = run("trapped-air", &["run.cells=200"]).series;
    assert_near(highest(&shut.column(AIR)), 172.6, 10.4);
}

#[test]
fn air_leaves_through_a_valve_and_the_column_slams() {
    let valve = "device.vent={type=\"air-valve\", node=\"b\", inflow_diameter=0.1}";
    let settings = [valve, "probe.vent.device=vent", "run.cells=200", "run.duration=4.2"];
    let vented = run("trapped-air", &settings);
    assert_near(
        vented.series.at("vent.air_volume_m3", 0.0),
        20.0 * 0.01 * std::f64::consts::PI,
        0.01,
    );
    assert!(highest(&vented.series.column(AIR)) < 10.0);
    // A rigid column with no air before it arrives at 10.3 m/s, and c V/g takes it to 1080 m.
    assert_near(vented.outcome.extremes.head_max.value, 1080.0, 108.0);
}
