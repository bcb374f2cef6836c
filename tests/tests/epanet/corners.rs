//! Files and duties at the edges of what EPANET reads, each against its rule worked by hand.

use kinepipe_network::steady_state;

use crate::{Network, litres_for, loss, near, velocity_head};

/// What only EPANET 2.3 writes.
const VERSION_2_3: &str = "[OPTIONS]|Backflow Allowed Yes";

/// A link from a reservoir at 10 m to A, and a standard pipe from there to one at `head`.
fn lifting_to(head: f64, link: &str) -> Network {
    Network::metric(&format!(
        "[RESERVOIRS]|R 10|S {head}|[JUNCTIONS]|A 0|[PIPES]|1 A S 1000 200 100|{link}"
    ))
}

#[test]
fn a_pump_with_a_curve_and_a_power_follows_its_version() {
    let pump = "[PUMPS]|U R A HEAD C POWER 5|[CURVES]|C 30 40";
    let by_curve = lifting_to(50.0 - loss(30.0), &format!("{pump}|{VERSION_2_3}")).steady("");
    near(by_curve.litres("U"), 30.0);
    let by_power = lifting_to(40.0, pump).steady("");
    near(by_power.litres("U") * (by_power.head("A") - 10.0), 5000.0 / 9.802);
    assert!(by_curve.warns_of("curve counts") && by_power.warns_of("power counts"));
}

#[test]
fn a_pump_stops_above_the_first_head_of_its_curve_unless_it_made_that_lift_itself() {
    let pump = "[PUMPS]|U R A HEAD C|[CURVES]|C 20 40|C 30 35|C 40 25|C 50 10";
    let stopped = lifting_to(53.0, pump).steady("");
    near(stopped.litres("U"), 0.0);
    assert!(stopped.warns_of("first head of their curves"));
    assert!(lifting_to(53.0, pump).steady("device.U.curve = [[0.02, 45]]").litres("U") > 10.0);
    near(lifting_to(45.0 - loss(30.0), pump).steady("").litres("U"), 30.0);
    let sole = Network::metric(&format!(
        "[RESERVOIRS]|R 10|[JUNCTIONS]|A 0|B 0 10|[PIPES]|1 A B 1000 200 100|{pump}"
    ));
    near(sole.steady("").head("A"), 55.0);
}

#[test]
fn a_link_that_leaves_epanets_reading_of_its_curve_is_named() {
    let (steep, short) = ("C 0 50|C 30 49.8|C 50 30", "C 0 50|C 3 49|C 6 47|C 9 46");
    for (head, link, curve, departs) in [
        (40.0, "[PUMPS]|U R A HEAD C", steep, true),
        (40.0 - loss(50.0), "[PUMPS]|U R A HEAD C", steep, false),
        (12.0, "[PUMPS]|U R A HEAD C", short, true),
        (55.0, "[PUMPS]|U R A HEAD C", short, false),
        (1210.0, "[PUMPS]|U R A POWER 500", "", true),
        (900.0, "[PUMPS]|U R A POWER 500", "", false),
        (9.5, "[VALVES]|U R A 200 GPV C", "C 50 2|C 100 30", true),
        (-40.0, "[VALVES]|U R A 200 GPV C", "C 50 2|C 100 30", false),
    ] {
        let study = lifting_to(head, &format!("{link}|[CURVES]|{curve}")).study("").unwrap();
        let warned = study.warnings.iter().any(|it| it.contains("differs from EPANET's (`U`)"));
        assert_eq!(warned, departs, "{link} on {curve} to {head} m");
    }
}

#[test]
fn a_positional_valve_keeps_the_ends_of_its_curve() {
    for (opening, curve, area) in [
        (10, "C 0 10|C 50 30|C 100 100", 0.14),
        (80, "C 0 0|C 50 30|C 100 60", 0.48),
        (100, "C 0 0|C 50 30|C 100 60", 1.0),
        (75, "C 0 0|C 50 30", 0.3 + 0.25 * 29.0 / 49.0),
    ] {
        let valve = format!("[VALVES]|V R A 200 PCV {opening} 20 C|[CURVES]|{curve}");
        let steady = lifting_to(0.0, &valve).steady("");
        near(10.0 - steady.head("A"), 20.0 / (area * area) * velocity_head(steady.litres("V")));
    }
}

#[test]
fn only_version_2_3_has_defaults_for_short_lines() {
    let text = "From a map|[OPTIONS]|Units LPS|[RESERVOIRS]|R 50|[JUNCTIONS]|A|B 0 30|\
                [PIPES]|1 R A 1000 200|[VALVES]|V A B 200 TCV";
    let steady = Network::new(&format!("{text}|{VERSION_2_3}")).steady("");
    near(steady.head("B"), 50.0 - loss(30.0 / 1.3));
    assert!(steady.warns_of("EPANET's defaults") && steady.warns_of("(`A`, `1`, `V`)"));
    assert!(Network::new(text).study("").is_err());
}

#[test]
fn later_lines_and_empty_sections_count_as_in_epanet() {
    let town = |more: &str| {
        let text = "[RESERVOIRS]|R 50|[JUNCTIONS]|A 0|B 0 20|[PIPES]|1 R A 1000 200 100|\
                    [VALVES]|V A B 200 PRV 30";
        Network::metric(&format!("{text}|{more}")).steady("")
    };
    near(town("[LEAKAGE]|1 100 0|1 50 0").litres("1"), town("[LEAKAGE]|1 50 0").litres("1"));
    near(town("[OPTIONS]|Specific Gravity 1.2").head("B"), 25.0);
    near(town("[LEAKAGE]|[OPTIONS]|Specific Gravity 1.2").head("B"), 30.0);
    // A quarter of the way from the minimum to the required pressure, half is drawn.
    let driven = "[OPTIONS]|Demand Model PDA|Required Pressure 0.1|Minimum Pressure 29.975";
    near(town(driven).litres("V"), 10.0);
}

#[test]
fn a_volume_curve_may_dip() {
    let steady = Network::metric(
        "[RESERVOIRS]|R 50|[TANKS]|T 40 3 0 5 10 0 C|[PIPES]|1 R T 1000 200 100|\
         [CURVES]|C 0 0|C 2 100|C 3 99.9|C 5 200",
    )
    .steady("");
    near(steady.litres("1"), litres_for(7.0));
    assert!(steady.warns_of("falls as its level rises"));
}

#[test]
fn a_network_without_pipes_has_a_steady_state_and_no_transient() {
    let text = "[RESERVOIRS]|R 10|[JUNCTIONS]|A 0 10|[PUMPS]|U R A HEAD C|[CURVES]|C 10 30";
    let study = Network::metric(text).study("run.duration = 1").unwrap();
    near(steady_state(&study.system).unwrap().heads[0], 40.0);
    assert!(study.settings().unwrap_err().message().contains("no pipe"));
}

#[test]
fn only_the_sustaining_valve_that_starves_its_consumers_is_opened() {
    let network = |more: &str| {
        Network::metric(&format!(
            "[RESERVOIRS]|R 50|[JUNCTIONS]|A 0|B 0|C 0 10|D 0|[PIPES]|1 R A 1000 200 100|\
             2 B C 1000 200 100|[VALVES]|V A B 200 PSV 60|W A D 200 PSV 60|[EMITTERS]|D 1|{more}"
        ))
    };
    let fixed = network("").steady("");
    near(fixed.litres("V"), 10.0);
    near(fixed.litres("W"), 0.0);
    assert!(fixed.warns_of("wide open, as in EPANET (`V`)"));
    near(network("[OPTIONS]|Demand Model PDA|Required Pressure 20").steady("").litres("1"), 0.0);
    let fall = "device.reservoir-R.head = [[0, 50], [0.1, 5]]\nprobe.V.device = 'V'";
    let flows = network("").run(5.0, fall).series.column("V.discharge_m3s");
    assert!(kinepipe_tests::lowest(&flows).abs() < 1e-9);
}

#[test]
fn a_dead_headed_pump_rests_at_its_shut_off_head_in_any_order_of_lines() {
    for junctions in ["A 0|B 0", "B 0|A 0"] {
        let steady = Network::metric(&format!(
            "[JUNCTIONS]|{junctions}|C 0 5|[RESERVOIRS]|R 50|[TANKS]|T 40 5 0 5 10|[PIPES]|1 T A 50 200 120|\
             2 R C 500 200 120|3 C B 500 200 120 0 CV|[PUMPS]|U A B HEAD K|[CURVES]|K 30 45"
        ))
        .steady("");
        near(steady.head("B"), 45.0 + 60.0);
    }
}
