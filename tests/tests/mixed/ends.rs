//! What a node does to the end of a pipe that is part full.

use kinepipe_reference::GRAVITY;
use kinepipe_tests::{Solved, range, solve};

use crate::assert_near;

/// 80 m of frictionless box, 1 m square, that falls from `top` to `end` at elevation 0.
fn culvert(fall: f64, keys: &str, devices: &str) -> Solved {
    let case = format!(
        r#"
        format = 2
        run = {{ duration = 10, cells = 100, output_interval = 0.1 }}
        node = {{ top.elevation = {fall}, end.elevation = 0 }}
        probe.middle = {{ pipe = "box", at = 40 }}
        {devices}
        [pipe.box]
        from = "top"
        to = "end"
        flow = "mixed"
        length = 80
        invert = [[0, {fall}], [80, 0]]
        section = {{ shape = "rectangle", width = 1, height = 1 }}
        wave_speed = 1000
        friction = {{ law = "none" }}
        {keys}
        "#
    );
    solve(case, &[])
}

#[test]
fn a_flow_that_is_stopped_at_once_makes_a_bore_and_no_water_hammer() {
    let (before, after) = (0.4, 0.6);
    let flow = before * (after - before) * (GRAVITY * (1.0 / before + 1.0 / after) / 2.0).sqrt();
    let inflow =
        format!(r#"device.in = {{ type = "outflow", node = "top", discharge = -{flow} }}"#);
    let cut = format!("[[1, {flow}], [1, 0]]");
    let gate = format!(r#"device.out = {{ type = "outflow", node = "end", discharge = {cut} }}"#);
    for end in ["", &gate] {
        let initial = format!("initial = {{ depth = {before}, discharge = {flow} }}");
        let run = culvert(0.0, &initial, &format!("{inflow}\n{end}"));
        assert_near(run.outcome.extremes.head_max.value, after, 0.04);
    }
}

#[test]
fn a_sewer_whose_inflow_begins_later_starts_dry_above_its_tailwater() {
    let devices = r#"
        device.in = { type = "outflow", node = "top", discharge = [[20, 0], [30, -0.3]] }
        device.out = { type = "outfall", node = "end", level = 1.2 }"#;
    assert_near(culvert(4.0, "", devices).series.at("middle.depth_m", 5.0), 0.0, 1e-3);
}

#[test]
fn a_weir_lets_air_in_so_that_a_steep_culvert_is_held_by_its_inlet() {
    let devices = r#"
        device.in = { type = "reservoir", node = "top", head = 4.1 }
        device.out = { type = "weir", node = "end", crest = 0.2, width = 8 }"#;
    let critical = (GRAVITY * (1.1_f64 * 2.0 / 3.0).powi(3)).sqrt();
    assert_near(culvert(3.0, "", devices).series.at("middle.discharge_m3s", 5.0), critical, 0.01);
}

#[test]
fn a_pool_above_the_crown_lets_no_air_into_a_fast_flow() {
    let devices = r#"
        device.in = { type = "reservoir", node = "top", head = 4.1 }
        device.out = { type = "reservoir", node = "end", head = 1.1 }"#;
    let run = culvert(3.0, "minor_loss = 2", devices);
    assert!(range(&run.series.column("middle.discharge_m3s")) < 1e-6);
    assert_near(run.series.at("middle.discharge_m3s", 5.0), (3.0 * GRAVITY).sqrt(), 0.03);
}
