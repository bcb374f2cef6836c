//! Triggers and controllers across the plugin boundary.

use kinepipe_testkit::{Results, Rig};
use plugin_fixtures::{ABI_1, built, c_fixture, checkout};

fn draw(keys: &str) -> Rig {
    let rig = Rig::new(checkout("tests/cases/end-valve.toml")).set("run.cells", "60");
    rig.set("device.gate", &format!("{{ node = 'end', {keys} }}")).set("probe.gate.device", "gate")
}

fn last(results: &Results, column: &str) -> f64 {
    *results.series.column(column).unwrap().last().unwrap()
}

#[test]
fn a_trigger_drives_a_library_built_against_the_frozen_header() {
    let folder = tempfile::tempdir().unwrap();
    let rig =
        draw("type = 'c-outflow', discharge = { after = 'rise', points = [[0, 0.1], [1, 0]] }")
            .with_library(c_fixture(folder.path(), "driven", ABI_1, &[], ""))
            .set(
                "trigger.rise",
                "{ watch = { device = 'gate', output = 'volume' }, above = '120 L', delay = 0.3 }",
            );
    let results = rig.run();
    // 0.1 m3/s for 1.2 s and the delay, and half of that for the second of the ramp.
    assert!((last(&results, "gate.volume_m3") - 0.2).abs() < 2e-3);
    assert!((results.summary.firings[0].time_s - 1.5).abs() < 0.02);
}

#[test]
fn a_librarys_controller_drives_a_built_in_device_in_its_units() {
    let rig = draw("type = 'outflow', discharge = { controller = 'own' }")
        .with_library(built("plugin-fixtures"))
        .set("controller.own", "{ type = 'proportional', watch = 'time', target = '0 min', gain = 0.002, start = '100 L/s' }");
    let results = rig.set("run.duration", "10").run();
    assert!((last(&results, "gate.discharge_m3s") - 0.08).abs() < 1e-4);
}
