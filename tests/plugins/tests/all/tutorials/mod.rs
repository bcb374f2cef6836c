//! The tutorials' code compiles, conforms and does what they say.

mod device;
mod friction;

use std::fs::read_to_string;

use kinepipe::Outcome;
use kinepipe_testkit::Rig;
use plugin_fixtures::checkout;

#[test]
fn every_block_of_code_is_taken_from_a_file_that_is_compiled() {
    let words = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    let compiled = [
        "tests/plugins/tests/all/tutorials/device.rs",
        "tests/plugins/tests/all/tutorials/friction.rs",
        "xtask/templates/device/src/lib.rs",
        "xtask/templates/device/tests/snapshot.rs",
        "xtask/templates/friction/src/lib.rs",
        "plugins/twins/src/lib.rs",
        "tests/plugins/c/minimal.c",
        "tests/plugins/tests/all/extend/characteristics.rs",
        "tests/plugins/tests/all/extend/scheme.rs",
        "tests/plugins/tests/all/extend/section.rs",
        "tests/plugins/tests/all/extend/pseudo_altitude.rs",
        "tests/plugins/tests/all/extend/network_reader.rs",
        "tests/plugins/tests/all/extend/result_writer.rs",
    ];
    let compiled = compiled.map(|file| words(&read_to_string(checkout(file)).unwrap())).concat();
    let compiled =
        compiled.replace("template_device", "my_valve").replace("template-device", "my-valve");
    for page in ["plugin-device", "plugin-friction", "plugin-abi", "extend"] {
        let text = read_to_string(checkout(&format!("docs/{page}.md"))).unwrap();
        let fenced =
            text.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'));
        let blocks: Vec<_> = fenced.filter(|block| ["rust", "c"].contains(&block.0)).collect();
        assert!(!blocks.is_empty());
        for (_, code) in blocks {
            assert!(compiled.contains(&words(code)), "in {page}.md, nothing compiles:\n{code}");
        }
    }
}

#[test]
fn the_actuator_trails_a_ramp_by_its_lag() {
    let gate = r#"{ type = "my-valve", node = "end", area = 0.0015, opening = [[1, 1], [9, 0]] }"#;
    let rig = Rig::new(checkout("xtask/templates/device/case.toml")).with(device::declare());
    let rig = rig.set("device.gate", gate);
    rig.assert_conforms("my-valve");
    let results = rig.run();
    assert_eq!((results.summary.outcome, results.summary.warnings), (Outcome::NoLimits, vec![]));
    let at_five_seconds = results.series.column("gate.position").unwrap()[250];
    assert!((at_five_seconds - (0.5 + 0.5 / 8.0)).abs() < 2e-3, "{at_five_seconds}");
}

#[test]
fn the_smooth_pipe_loses_what_its_factor_says() {
    let rig = Rig::new(checkout("xtask/templates/friction/case.toml")).with(friction::declare());
    let rig = rig.set("pipe.main.friction", r#"{ law = "my-law", factor = 0.02 }"#);
    rig.assert_conforms("my-law");
    let velocity = 0.005 / (std::f64::consts::PI * 0.05 * 0.05);
    let factor = 0.02 * (velocity * 0.1 / 1e-6 / 1e5).powf(-0.25);
    let loss = factor * 1000.0 / 0.1 * velocity * velocity / (2.0 * 9.81);
    let results = rig.run();
    assert_eq!((results.summary.outcome, results.summary.warnings), (Outcome::NoLimits, vec![]));
    let head = results.series.column("end.head_m").unwrap()[0];
    assert!((100.0 - head - loss).abs() < 1e-6, "{head}");
}

#[test]
fn the_smallest_c_plugin_draws_in_proportion_to_pressure() {
    let rig = Rig::new(checkout("xtask/templates/device/case.toml"));
    let rig = rig.with_c_source(checkout("tests/plugins/c/minimal.c"));
    let rig = rig.set("device.gate", r#"{ type = "seep", node = "end", conductance = 1e-4 }"#);
    rig.assert_conforms("seep");
    let series = rig.run().series;
    let [head, drawn] = ["gate.head_m", "gate.discharge_m3s"].map(|n| series.column(n).unwrap()[9]);
    assert!((drawn - 1e-4 * head).abs() < 1e-10);
}
