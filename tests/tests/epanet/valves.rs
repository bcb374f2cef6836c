//! Every type of valve in every status, between two standard pipes and two reservoirs.

use crate::{Network, litres_for, loss, near, velocity_head};

/// The valve joins A, at an elevation of 5 m, to B at 10 m.
fn line(upstream: f64, downstream: f64, valve: &str) -> Network {
    Network::metric(&format!(
        "[RESERVOIRS]|Up {upstream}|Down {downstream}|[JUNCTIONS]|A 5|B 10|[PIPES]|1 Up A 1000 200 100|\
         2 B Down 1000 200 100|[CURVES]|G 0 0|G 100 50|Cone 50 20|[VALVES]|V A B 200 {valve}"
    ))
}

#[test]
fn regulators_are_active_open_or_shut() {
    for (upstream, downstream, valve, litres) in [
        (100.0, 40.0, "PRV 35", litres_for(5.0)),
        (100.0, 40.0, "PRV 80", litres_for(30.0)),
        (100.0, 40.0, "PRV 20", 0.0),
        (40.0, 100.0, "PRV 120", 0.0),
        (100.0, 40.0, "PRV 35|[STATUS]|V 40", litres_for(10.0)),
        (100.0, 40.0, "PRV 35|[STATUS]|V OPEN", litres_for(30.0)),
        (40.0, 100.0, "PRV 35|[STATUS]|V OPEN", -litres_for(30.0)),
        (100.0, 40.0, "PSV 87", litres_for(8.0)),
        (100.0, 40.0, "PSV 20", litres_for(30.0)),
        (100.0, 40.0, "PSV 99", 0.0),
        (40.0, 100.0, "PSV 20", 0.0),
        (100.0, 40.0, "FCV 12", 12.0),
        (100.0, 40.0, "FCV 500", litres_for(30.0)),
        (40.0, 100.0, "FCV 12", -litres_for(30.0)),
        (100.0, 40.0, "PBV 20", litres_for(20.0)),
        (100.0, 90.0, "PBV 20", -litres_for(5.0)),
        (100.0, 40.0, "PBV 20|[STATUS]|V OPEN", litres_for(30.0)),
    ] {
        near(line(upstream, downstream, valve).steady("").litres("V"), litres);
    }
}

#[test]
fn the_others_lose_what_their_settings_say() {
    type Law = fn(f64) -> f64;
    let cases: [(&str, Law); 7] = [
        ("TCV 80 3", |litres| 80.0 * velocity_head(litres)),
        ("TCV 80 3|[STATUS]|V OPEN", |litres| 3.0 * velocity_head(litres)),
        ("PRV 80 3", |litres| 3.0 * velocity_head(litres)),
        ("PBV 1 80", |litres| 80.0 * velocity_head(litres)),
        ("GPV G", |litres| litres / 2.0),
        ("PCV 50 3", |litres| 12.0 * velocity_head(litres)),
        ("PCV 25 3 Cone", |litres| 300.0 * velocity_head(litres)),
    ];
    for (valve, law) in cases {
        let steady = line(100.0, 40.0, valve).steady("");
        let litres = steady.litres("V");
        near(steady.head("A") - steady.head("B"), law(litres));
        near(2.0 * loss(litres) + law(litres), 60.0);
    }
}

const VALVES: [&str; 8] =
    ["PRV 35", "PRV 80", "PSV 87", "FCV 12", "PBV 20", "TCV 80", "TCV 0", "GPV G"];

#[test]
fn every_valve_shuts_gradually_by_its_opening() {
    for valve in VALVES {
        let event = "device.V.opening = [[0, 1], [10, 0]]\nprobe.V.device = 'V'";
        let series = line(100.0, 40.0, valve).run(11.0, event).series;
        let share = |time| series.at("V.discharge_m3s", time) / series.at("V.discharge_m3s", 0.0);
        assert!(share(0.1) > 0.98 && (0.01..0.9).contains(&share(9.7)), "{valve}: {}", share(9.7));
        assert!(share(10.1).abs() < 1e-9, "{valve}");
    }
}

#[test]
fn every_closed_valve_opens_to_the_flow_that_it_would_have_had() {
    for valve in VALVES {
        let closed = line(100.0, 40.0, &format!("{valve}|[STATUS]|V CLOSED"));
        near(closed.steady("").litres("V"), 0.0);
        let series =
            closed.run(150.0, "device.V.opening = [[0, 0], [20, 1]]\nprobe.V.device = 'V'").series;
        let expected = line(100.0, 40.0, valve).steady("").litres("V");
        let found = 1000.0 * series.at("V.discharge_m3s", 150.0);
        assert!((found / expected - 1.0).abs() < 0.02, "{valve}: {found} for {expected}");
    }
}

#[test]
fn a_reducing_valve_holds_its_position_or_regains_its_setting() {
    let event = "device.reservoir-Up.head = [[0, 100], [10, 160]]\nprobe.B.node = 'B'\n";
    let network = line(100.0, 40.0, "PRV 35");
    let held = network.run(100.0, event).series.at("B.head_m", 100.0) - 40.0;
    // As a fixed throttle, it loses its first 50 m in proportion to the square of the flow.
    let throttled = 50.0 * (litres_for(held) / litres_for(5.0)).powi(2);
    assert!((2.0 * held + throttled - 120.0).abs() < 0.2, "{held}");
    let regulating = format!("{event}defaults.pressure-reducing-valve.stroke_time = 30");
    near(network.run(100.0, &regulating).series.at("B.head_m", 100.0), 45.0);
}

#[test]
fn regulators_regain_their_settings_in_format_2_unless_held_still() {
    let event =
        "format = 2\ndevice.reservoir-Up.head = [[0, 100], [10, 160]]\nprobe.V.device = 'V'\n";
    // With the supply at 160 m, the PSV has to pass what loses 68 m on the way to it.
    for (downstream, valve, litres) in [
        (40.0, "PRV 35", litres_for(5.0)),
        (40.0, "FCV 12", 12.0),
        (15.0, "PSV 87", litres_for(68.0)),
    ] {
        let network = line(100.0, downstream, valve);
        let end = |case: &str| {
            let solved = network.run(100.0, case);
            let assumed =
                solved.steady.findings.iter().any(|it| it.message.contains("stroke_time"));
            (1000.0 * solved.series.at("V.discharge_m3s", 100.0), assumed)
        };
        let (regulated, assumed) = end(event);
        assert!((regulated / litres - 1.0).abs() < 0.01 && assumed, "{valve}: {regulated}");
        let (held, assumed) = end(&format!("{event}device.V.regulates = false"));
        assert!((held / litres - 1.0).abs() > 0.2 && !assumed, "{valve}: {held}");
        near(held, end(&event.replace("format = 2", "")).0);
    }
}

#[test]
fn a_pump_that_epanet_has_shut_passes_nothing_downhill() {
    let text = "[RESERVOIRS]|Up 90|Down 40|[JUNCTIONS]|A 0|[PIPES]|1 A Down 1000 200 100|\
                [PUMPS]|U Up A HEAD C|[CURVES]|C 30 20|[STATUS]|U CLOSED";
    near(Network::metric(text).steady("format = 2").litres("U"), 0.0);
}
