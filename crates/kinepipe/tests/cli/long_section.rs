//! `kinepipe new --from` a long section.

use serde_json::Value;

use crate::support::Desk;

/// Sides of right triangles, with a sharp summit, a flat one, and a bump of 5 cm.
const SECTION: &str = "North main\nChainage,Ground (mAOD),Centre line (mAOD)\n\
    2+000,12,10\n2+099,32,30\n2+139,23,21\n2+251,38,36\n2+301,38,36\n2+361,27,25\n\
    2+400,27,25.05\n2+450,27,25\n2+549,47,45\n";

fn layout(desk: &Desk, settings: &str) -> Value {
    let run =
        format!("run main.toml --no-report --set run.cells=10 --set run.duration=2 {settings}");
    desk.run(&run).exits(0);
    serde_json::from_str(&desk.read("main-results/layout.json")).unwrap()
}

fn each(list: &Value, key: &str) -> Vec<Value> {
    list.as_array().unwrap().iter().map(|item| item[key].clone()).collect()
}

#[test]
fn a_main_gets_a_node_and_an_air_valve_at_each_summit() {
    let desk = Desk::new();
    desk.write("{line}.csv", SECTION);
    desk.run("new main --from {line}.csv").exits(0).says("examples");
    let plain = layout(&desk, "");
    assert_eq!(each(&plain["nodes"], "id"), ["sump", "station", "summit-1", "summit-2", "outlet"]);
    assert_eq!(each(&plain["nodes"], "elevation_m"), [10.0, 10.0, 30.0, 36.0, 45.0]);
    assert_eq!(each(&plain["pipes"], "length_m"), [101.0, 41.0 + 113.0, 301.0001]);
    assert!((plain["pipes"][0]["discharge_m3s"].as_f64().unwrap() - 0.15).abs() < 0.005);
    assert_eq!(each(&plain["devices"], "id"), ["sump", "pump", "tank"]);

    desk.write("main.toml", desk.read("main.toml").replace("enabled = false", "enabled = true"));
    let devices = each(&layout(&desk, "")["devices"], "id");
    assert_eq!(devices[3..], ["vessel", "air-summit-1", "air-summit-2"]);
}

#[test]
fn a_section_in_feet_stays_in_feet_and_slope_distances_stay_as_they_are() {
    let desk = Desk::new();
    desk.write("a.csv", "Slope distance (ft),Elevation (ft)\n0,100\n500,150\n1000,50");
    desk.run("new main --from a.csv").exits(0);
    assert!(desk.read("main.toml").contains("length = \"500.0 ft\""));
    assert_eq!(each(&layout(&desk, "")["pipes"], "length_m"), [152.4, 152.4]);
}

#[test]
fn what_the_section_leaves_open_is_refused_until_a_flag_settles_it() {
    let desk = Desk::new();
    desk.write("a.csv", "Station,Option A,Option B\n0+00,1,2\n12+50,3,4");
    desk.run("new main --from a.csv").exits(2).complains("choose with --column");
    desk.run("new main --from a.csv --column 3").exits(2).complains("--unit");
    desk.run("new main --from penstock --column 3").exits(2).complains("not a long section");
    desk.write("b.csv", "x,z (m)\n5,1");
    desk.run("new main --from b.csv").exits(2).complains("no length");
    assert!(!desk.path("main.toml").exists());
    desk.run("new main --from a.csv --column 3 --unit ft").exits(0);
    desk.run("check main.toml").exits(0);
}
