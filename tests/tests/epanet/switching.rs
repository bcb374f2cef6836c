//! Controls and rules during a run.

use kinepipe::Results;
use kinepipe_tests::{Series, root, run};

use crate::Network;

const AS_EPANET: &str = "format = 2\ndefaults = { tank.moves = 'always', demand.transient = 'fixed', pipe.wave_speed = 1000 }";

fn switchings(results: &Results, link: &str) -> Vec<f64> {
    results.summary.firings.iter().filter(|it| it.id == link).map(|it| it.time_s).collect()
}

#[test]
fn links_switch_at_epanets_times_over_an_hour() {
    let network = Network::new(
        &std::fs::read_to_string(root().join("tests/cases/plant/switched.inp")).unwrap(),
    );
    let results = run(network.case(AS_EPANET), &["run.duration=3600", "run.time_step=0.1"]);
    // By EPANET 2.2.
    for (link, expected) in [
        ("duty", &[511.0, 1384.0, 2248.0, 3121.0][..]),
        ("assist", &[600.0, 840.0, 2280.0, 2520.0]),
        ("cross", &[2400.0, 3000.0]),
    ] {
        let found = switchings(&results, link);
        let is_near = |(found, expected): (&f64, &f64)| (found / expected - 1.0).abs() < 0.02;
        assert!(
            found.len() == expected.len() && found.iter().zip(expected).all(is_near),
            "{link}: {found:?}"
        );
    }
    assert!(results.summary.findings.iter().any(|it| it.code == "assumed" && it.subject == "duty"));
    let first = run(network.case("run = { duration = 400, time_step = 0.1 }"), &[]).summary;
    assert!(
        first.firings.is_empty()
            && first.warnings.iter().any(|it| it.contains("rules are not applied"))
    );
}

/// A reservoir feeds a consumer through a valve, with these sections added.
fn through(valve: &str, sections: &str) -> Network {
    Network::metric(&format!(
        "[RESERVOIRS]|r 80|[JUNCTIONS]|a 0|b 0|c 0 10|[PIPES]|in r a 200 200 100|out b c 200 200 100|\
         [VALVES]|v a b 200 {valve}|[TIMES]|RULE TIMESTEP 10 SEC|{sections}"
    ))
}

#[test]
fn settings_change_and_the_higher_priority_wins() {
    let rules = "[RULES]|RULE low|IF SYSTEM TIME >= 0|THEN VALVE v SETTING IS 30|\
                 RULE high|IF SYSTEM TIME > 0:01|AND VALVE v STATUS IS ACTIVE|THEN VALVE v SETTING IS 50|PRIORITY 3|\
                 [CONTROLS]|LINK v OPEN AT TIME 0:02:05";
    let network = through("PRV 40", rules);
    let case = network.case("format = 2\nprobe.b.node = 'b'\ndevice.v.stroke_time = 200");
    let results = run(case, &["run.duration=129", "run.time_step=0.05"]);
    let times: Vec<_> = switchings(&results, "v").into_iter().map(f64::round).collect();
    assert_eq!(times, [10.0, 70.0, 125.0]);
    let series = Series::from(&results);
    let heads = [5.0, 65.0, 120.0].map(|time| series.at("b.head_m", time).round());
    assert!(heads == [40.0, 30.0, 50.0] && series.at("b.head_m", 129.0) > 55.0, "{heads:?}");
}

#[test]
fn a_case_takes_a_link_away_from_its_controls_or_paces_it() {
    let network = through("TCV 50", "[CONTROLS]|LINK v 5000 AT TIME 0:00:01");
    let loss = |keys: &str| {
        let case = network.case(&format!("{AS_EPANET}\nprobe.b.node = 'b'\n{keys}"));
        let series = Series::from(&run(case, &["run.duration=60", "run.time_step=0.05"]));
        series.at("b.head_m", 0.0) - series.at("b.head_m", 60.0)
    };
    let added = 4950.0 * crate::velocity_head(10.0);
    assert!((loss("") / added - 1.0).abs() < 0.02);
    assert!((loss("device.v.loss_coefficient.ramp_time = 118") / added - 0.5).abs() < 0.02);
    assert!(loss("device.v.loss_coefficient = 50").abs() < 1e-6);
}

#[test]
fn a_rule_watches_the_time_to_fill_and_a_faulty_one_is_refused_only_where_it_acts() {
    let tank = "[JUNCTIONS]|a 0 -100|[TANKS]|t 0 1 0 4 11.2838|[RESERVOIRS]|r 0|[PIPES]|p a t 100 400 100|q a r 100 50 100 0 CLOSED|\
                [TIMES]|RULE TIMESTEP 10 SEC|[RULES]|RULE 1|IF TANK t FILLTIME < 0.8|THEN PIPE q STATUS IS OPEN";
    // 300 m3 at 100 L/s is 3000 s, and EPANET's tolerance adds 3.6 s to the 2880.
    let network = Network::metric(tank);
    let results = run(network.case(AS_EPANET), &["run.duration=150", "run.time_step=0.05"]);
    assert_eq!(switchings(&results, "q")[0].round(), 120.0);
    let faulty = Network::metric(&tank.replace("FILLTIME", "COLOUR"));
    assert!(faulty.study("").is_ok());
    assert!(faulty.study("format = 2").unwrap_err().to_string().contains("COLOUR"));
}
