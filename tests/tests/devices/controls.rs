//! Triggers and controllers, against travel times, volumes and their own equations.

use kinepipe_tests::{Series, Sketch, highest, lowest, run, solve, study};

use crate::{assert_near, plant, second};

/// A draw that nothing in the water can change, so that a controller's output can be read off it.
fn bench(duration: f64, discharge: &str) -> Sketch {
    let case = Sketch::new(duration, 0.05).pipe("lake", "end", 100.0, 1.0).reservoir("lake", 90);
    case.outflow("end", discharge).entry("probe.draw", &[], "device = 'outflow-end'")
}

/// The output of a `pid` whose error is its `target`, in L/s, at each of `times`.
fn pid<const N: usize>(keys: &str, times: [f64; N]) -> [f64; N] {
    let keys = format!(
        "type = 'pid', watch = {{ pipe = 'lake-end', setting = 'opening' }}, start = 0, {keys}"
    );
    let case = bench(12.0, "{ controller = 'it' }").entry("controller.it", &[], &keys);
    let series = solve(second(case), &["run.time_step=0.002"]).series;
    times.map(|time| 1e3 * series.at("draw.discharge_m3s", time))
}

fn firings(case: &str, settings: &[&str]) -> Vec<(String, f64)> {
    let firings = run(case, settings).summary.firings.into_iter();
    firings.map(|it| (format!("{} {}", it.id, it.event), it.time_s)).collect()
}

#[track_caller]
fn assert_all_near<const N: usize>(found: [f64; N], expected: [f64; N], within: f64) {
    assert!(
        found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= within),
        "{found:?}, not {expected:?}"
    );
}

#[test]
fn a_pid_follows_its_equation() {
    // The watched value is 1, so the error is the target less 1.
    let step = "target = [[1, 1], [1, 2]], gain = 0.01";
    assert_all_near(
        pid(&format!("{step}, integral_time = 4"), [0.5, 3.0, 9.0]),
        [0.0, 15.0, 30.0],
        0.02,
    );
    assert_all_near(
        pid(&format!("{step}, lag = 2"), [3.0]),
        [10.0 * (1.0 - (-1.0_f64).exp())],
        0.02,
    );
    assert_all_near(pid(&format!("{step}, rate = 0.002"), [3.0, 9.0]), [4.0, 10.0], 0.02);
    assert_all_near(pid(&format!("{step}, integral_time = 0.1, droop = 50"), [9.0]), [20.0], 0.02);
    assert_all_near(
        pid("target = [[1, 1], [11, 2]], gain = 0.01, derivative_time = 3", [6.0]),
        [8.0],
        0.02,
    );
}

#[test]
fn a_pid_does_not_wind_up_at_a_limit() {
    // It reaches 20 L/s at 2 s with 10 of them in the integral, and leaves the limit as the error turns.
    let keys = "target = [[1, 1], [1, 2], [10, 2], [10, 0.5]], gain = 0.01, integral_time = 1, limits = [-1, '20 L/s']";
    assert_all_near(pid(keys, [9.0, 10.5]), [20.0, 2.5], 0.05);
}

#[test]
fn a_rising_pressure_opens_a_bypass() {
    // The head rises by 97.3 m in 2 s, so it passes 100 m at 1.411 s. The peaks are by characteristics.
    let results = run(plant("relief-by-trigger"), &["run.cells=150"]);
    assert_near(results.summary.firings[0].time_s, 1.611, 1e-3);
    let heads = Series::from(&results).column("end.head_m");
    assert_all_near([highest(&heads), lowest(&heads)], [140.7, 51.4], 1.8);
}

#[test]
fn a_trigger_that_never_fires_is_reported_and_one_that_holds_at_once_is_warned_of() {
    let summary = |set| run(plant("relief-by-trigger"), &["run.cells=30", set]).summary;
    let said = |set| {
        summary(set).findings.into_iter().find(|it| it.code == "never-fired").unwrap().message
    };
    assert!(said("trigger.high.above=500").contains("its threshold is 500 m"));
    assert!(said("trigger.high.delay=9").contains("not for its `delay`"));
    assert!(summary("trigger.high.above=50").warnings[0].contains("holds in the steady state"));
}

#[test]
fn a_reaction_that_outlasts_the_run_makes_it_too_short() {
    let slam = "device.bypass.opening.points=[[0, 0], [0.5, 1], [900, 1], [900.1, 0]]";
    let summary =
        run(plant("relief-by-trigger"), &["run.cells=30", "device.bypass.diameter=0.2", slam])
            .summary;
    assert!(summary.findings.iter().any(|it| it.code == "too-short"), "{:?}", summary.findings);
}

#[test]
fn a_pressure_switch_trips_a_pump_as_a_fixed_time_would() {
    let (case, grid) = (plant("trip-on-low-suction"), "run.cells=150");
    let results = run(&case, &[grid]);
    let time = results.summary.firings[0].time_s;
    assert_near(time, 2.0 + 1.2 + 0.3, 0.015);
    let fixed = solve(&case, &[grid, &format!("device.booster.trip_at={time}")]).series;
    assert!(Series::from(&results).misfit(&fixed).within(0.002));
}

#[test]
fn two_triggers_stop_and_start_a_pump_again_and_again() {
    let keys = "curve = [[0.05, 30]], check_valve = true, inertia = 0.3, rated_speed = '1450 rpm', \
                trip_at = { after = 'stop' }, start_at = { after = 'stop', delay = 4 }";
    let case =
        Sketch::new(20.0, 0.05).reservoir("sump", 20).device("it", "pump", &["sump", "a"], keys);
    let case =
        case.pipe("a", "b", 50.0, 0.3).reservoir("b", 48).entry("probe.it", &[], "device = 'it'");
    let case = case.entry(
        "trigger.stop",
        &[],
        "any = [{ watch = 'time', at = 1 }, { watch = 'time', at = 11 }], repeat = true",
    );
    let series = solve(second(case), &["run.cells=10"]).series;
    let runs = [0.5, 4.5, 10.0, 14.5, 20.0].map(|time| series.at("it.speed", time) > 0.999);
    assert_eq!(runs, [true, false, true, false, true]);
}

#[test]
fn a_switch_cycles_a_tank_in_the_time_that_its_volume_takes() {
    // 6 m2 drains at 40 L/s and fills at 60 L/s; the ramp costs 1.2 s of the feed.
    let (case, grid) = (plant("tank-cycle"), "run.cells=10");
    let found = firings(&case, &[grid]);
    assert_eq!(found.iter().map(|it| &*it.0).collect::<Vec<_>>(), ["float on", "float off"]);
    assert_all_near([found[0].1, found[1].1], [75.0, 177.0], 0.2);
    // Below its band it is on in the steady state, with no switching to make a surge.
    let low = solve(&case, &[grid, "device.tank.level=19", "run.duration=1"]);
    assert_near(low.steady.pipe_discharges[0], 0.1, 1e-6);
    assert!(low.outcome.reactions.firings.is_empty());
}

#[test]
fn a_reset_arms_a_trigger_again_and_actions_take_their_turns() {
    let case = bench(10.0, "{ initial = 0, ramp_time = [1, 2], actions = [{ after = 'up', to = 0.02 }, { while = 'late', to = 0 }] }")
        .entry("device.wave", &["lake"], "type = 'outflow', discharge = [[0, 0], [2, 2], [4, 0], [6, 2]]")
        .entry("trigger.up", &[], "watch = { device = 'wave', setting = 'discharge' }, above = 1, reset = 0.5")
        .entry("trigger.late", &[], "all = [{ after = 'up' }, { not = { watch = 'time', below = 6 } }], every = 3.5");
    let results = run(second(case), &["run.time_step=0.01"]);
    let fired = results.summary.firings.iter().filter(|it| it.event == "fired");
    assert_all_near(
        Vec::from_iter(fired.map(|it| it.time_s)).try_into().unwrap(),
        [1.0, 5.0, 7.0],
        1e-6,
    );
    let series = Series::from(&results);
    assert_all_near(
        [1.5, 6.0, 8.0].map(|time| series.at("draw.discharge_m3s", time)),
        [0.01, 0.02, 0.01],
        3e-4,
    );
}

#[test]
fn faulty_wiring_is_refused_by_its_cause() {
    let (relief, governor) = (plant("relief-by-trigger"), plant("governor"));
    for (case, setting, words) in [
        (
            &governor,
            "controller.governor.watch.output=opening",
            "form a loop: `controller.governor` follows",
        ),
        (&governor, "controller.governor.target={ controller = 'governor' }", "form a loop"),
        (&relief, "trigger.high.watch={ device = 'bypass', output = 'opening' }", "form a loop"),
        (&relief, "trigger.high.watch.node=nowhere", "there is no node `nowhere`"),
        (&relief, "trigger.high.watch={ unset = true }", "watches nothing"),
        (&governor, "controller.governor.watch={ unset = true }", "watches nothing"),
        (&relief, "trigger.high.above=40 L/s", "what is watched is `head`, in m"),
        (&governor, "controller.governor.target=500 rpm", "`speed`, a pure number"),
        (&relief, "trigger.high.reset=120", "armed again while it still holds"),
        (&relief, "device.bypass.opening.after=hihg", "did you mean `high`"),
        (&relief, "device.bypass.diameter={ after = 'high' }", "nothing can drive it"),
        (&relief, "device.bypass.opening.points=[[0, 0], [1, 2]]", "at most 1"),
        (&governor, "controller.governor.limits=[0, 0.5]", "`start` lies outside"),
        (&governor, "device.lake.head={ controller = 'governor' }", "so cannot drive"),
        (&governor, "controller.governor.type=pdi", "did you mean `pid`"),
    ] {
        let error = format!("{:#}", study(case, &[setting]).map(drop).expect_err(setting));
        assert!(error.contains(words), "{setting}: {error}");
    }
}
