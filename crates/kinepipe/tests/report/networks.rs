//! The page of a network, of which the event touches only a part.

use crate::{Desk, assert_says};

/// Two zones of an EPANET file in US units. The deep one has the highest pressure, the highest and
/// the lowest ground and the longest pipe, and never moves. In the other, 40 pipes lead to a draw that
/// stops, and a narrow dead end branches off far from it.
pub fn two_zones() -> Desk {
    let mut nodes = "[JUNCTIONS]\nDEEP -600 10\nHILL 290 10\nDEAD 100 0\n".to_owned();
    let mut pipes = "[PIPES]\nDOWN LAKE DEEP 9000 12 130\nUP DEEP HILL 900 12 130\n".to_owned();
    pipes += "SIDE J5 DEAD 900 2 130\n";
    for at in 1..=40 {
        let from = if at == 1 { "TOWER".into() } else { format!("J{}", at - 1) };
        nodes += &format!("J{at} 0 {}\n", if at == 40 { 352.5 } else { 0.0 });
        pipes += &format!("P{at} {from} J{at} 200 12 130\n");
    }
    let desk = Desk::with(
        "format = 2\nnetwork = \"town.inp\"\nrun = { duration = 4, tolerance = 0.1 }\n\
         defaults.pipe = { wave_speed = \"3220 ft/s\", pressure_rating = \"200 psi\" }\n\
         device.demand-J40.discharge = [[0.1, \"352.5 gpm\"], [0.3, 0]]",
    );
    let rest = "[RESERVOIRS]\nLAKE 400\nTOWER 400\n[OPTIONS]\nUNITS GPM\n";
    desk.write("town.inp", &(nodes + &pipes + rest));
    desk
}

fn columns(desk: &Desk, folder: &str) -> String {
    desk.read(&format!("{folder}/series.csv")).lines().next().unwrap().into()
}

#[test]
fn a_network_is_ranked_and_probed_by_its_surge() {
    let desk = two_zones();
    let printed = desk.kinepipe("run case.toml --out run");
    let rise = printed.lines().find(|line| line.contains("largest rise")).unwrap();
    assert_says(rise, &[" ft ", "DEAD"]);
    assert_says(&printed, &["as before the event"]);

    // Stopping 1 ft/s raises the head by cV/g = 100 ft, which a dead end nearly doubles to 86 psi.
    let nodes = desk.said("run", "surge-nodes", "</table>");
    let first: Vec<_> = nodes.split_once("Steady pressure ").unwrap().1.split(' ').collect();
    assert_eq!([first[0], first[2]], ["DEAD", "psi"]);
    assert!((82.0..88.0).contains(&first[1].parse::<f64>().unwrap()), "{nodes}");
    for (table, first) in [("surge-pipes", "Rating SIDE "), ("pipes", "Lowest pressure SIDE ")] {
        let table = desk.said("run", table, "</table>");
        assert!(table.contains(first) && !table.contains("DOWN"), "{table}");
    }
    // The deep pipes are further beyond their rating, but the event has no part in that.
    let breaches = desk.said("run", "above-rating", "</table>");
    assert!(breaches.contains(" By ") && !breaches.contains("DOWN"), "{breaches}");
    assert_says(
        &desk.said("run", "verdict", "</section>"),
        &["as before the event", "already beyond a limit in 2 pipes", "For the others, slow"],
    );

    desk.kinepipe("run case.toml --out given --set run.time_step=0.02");
    for probes in [columns(&desk, "run"), columns(&desk, "given")] {
        assert!(["DEEP", "HILL", "DOWN"].iter().all(|still| !probes.contains(still)), "{probes}");
    }
    assert_says(&columns(&desk, "run"), &["demand-J40.head_m", "DEAD.head_m"]);
    // A probe that the first grid added has an error like any other's.
    let summary = desk.summary("run");
    let errors = summary["verification"]["columns"].as_array().unwrap();
    let dead = &errors.iter().find(|column| column["name"] == "DEAD.head_m").unwrap()["max"];
    assert!((0.0..3.0).contains(&dead["error"].as_f64().unwrap()), "{dead}");

    desk.write(
        "old.toml",
        &desk.read("case.toml").replace("format = 2", "").replace(", tolerance = 0.1", ""),
    );
    desk.kinepipe("run old.toml --out old --no-report");
    assert_says(&columns(&desk, "old"), &["DEEP.head_m", "HILL.head_m", "DOWN-middle.head_m"]);
}
