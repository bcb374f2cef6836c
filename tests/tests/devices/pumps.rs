//! Pumps: their curves, and their rotors against the rotor's own equation.

use std::f64::consts::{PI, TAU};

use kinepipe_reference::exact::circle_area;
use kinepipe_tests::{Sketch, highest, lowest, range, solve};

use crate::{GRAVITY, assert_follows, assert_near, assert_refused, fitted, integrate, smooth};
use crate::{found, second, warned_at};

const DUTY: &str = "curve = [[0.1, 40]]";
const ROTOR: &str = r#"inertia = 10, rated_speed = "1450 rpm", efficiency = 0.8"#;

/// I ω over the torque at the duty point, s.
fn run_down_time() -> f64 {
    10.0 * (1450.0 * TAU / 60.0).powi(2) * 0.8 / (9810.0 * 0.1 * 40.0)
}

/// A pump lifts from a sump at 10 m through a short smooth main.
fn station(duration: f64, lift: f64, keys: &str) -> Sketch {
    let case = Sketch::new(duration, 0.05)
        .pipe_with("outlet", "top", 50.0, &smooth(0.3))
        .reservoir("sump", 10)
        .reservoir("top", 10.0 + lift);
    fitted(case, "pump", &["sump", "outlet"], keys)
}

fn delivery(lift: f64, keys: &str) -> f64 {
    let run = solve(station(1.0, lift, keys), &[]);
    assert!(run.drift() < 1e-6, "{keys}: {}", run.drift());
    run.series.at("it.discharge_m3s", 1.0)
}

#[test]
fn curves_are_read_as_epanet_reads_them() {
    assert_near(delivery(50.0, DUTY), 0.05, 1e-3);
    // h = 60 − 10 (Q / 0.1)^1.5.
    let three = "curve = [[0, 60], [0.1, 50], [0.4, -20]]";
    assert_near(delivery(30.0, three), 0.1 * 3.0_f64.powf(2.0 / 3.0), 1e-7);
    let many = "curve = [[0.02, 60], [0.1, 50], [0.15, 40], [0.2, 20]]";
    assert_near(delivery(45.0, many), 0.125, 1e-7);
    assert_near(delivery(10.0, many), 0.225, 1e-7);
    assert_near(delivery(45.0 * 0.64, &format!("{many}, speed = 0.8")), 0.1, 1e-7);
    assert_near(delivery(25.0, "power = 49050"), 0.2, 1e-7);
}

#[test]
fn a_pump_that_is_off_behind_a_check_valve_passes_nothing_even_downhill() {
    assert!(delivery(-5.0, &format!("{DUTY}, speed = 0, check_valve = true")).abs() < 1e-9);
}

#[test]
fn in_format_2_an_idle_pump_passes_water_forwards_unless_it_is_closed() {
    let passes = |lift, keys: &str| {
        let keys = format!("{DUTY}, speed = 0, check_valve = true{keys}");
        solve(second(station(1.0, lift, &keys)), &["run.cells=4"])
            .series
            .at("it.discharge_m3s", 1.0)
    };
    // At rest the parabola loses a third of 40 m at 0.1 m³/s.
    for keys in ["", ", trip_at = 0.1"] {
        assert_near(passes(-10.0 / 3.0, keys), 0.05, 1e-4);
    }
    assert!(passes(5.0, "").abs() < 1e-9 && passes(-5.0, ", closed = true").abs() < 1e-9);
}

#[test]
fn a_pump_off_its_duty_is_a_finding_and_no_new_warning() {
    for (lift, keys, words) in [
        (60.0, "curve = [[0.1, 40]], check_valve = true", "passes nothing"),
        (60.0, DUTY, "backwards"),
        (-5.0, DUTY, "wrong way"),
        (53.32, DUTY, "a bare number is in m3/s"),
        (44.0, "curve = [[0.05, 50], [0.1, 48]]", "beyond its curve"),
    ] {
        let run = solve(second(station(0.1, lift, keys)), &["run.cells=4"]);
        assert_eq!(found(&run), ["pump-off-duty"], "{keys}");
        assert!(run.steady.findings[0].message.contains(words) && run.steady.warnings.is_empty());
    }
    for (lift, keys) in [(15.0, DUTY), (52.0, DUTY), (60.0, "curve = [[0.1, 40]], speed = 0")] {
        assert!(found(&solve(station(0.1, lift, keys), &["run.cells=4"])).is_empty(), "{lift}");
    }
    let guessed =
        solve(second(station(0.1, 40.0, &format!("{DUTY}, trip_at = 1"))), &["run.cells=4"]);
    assert!(found(&guessed) == ["assumed"] && guessed.steady.warnings.is_empty());
}

#[test]
fn a_pump_on_a_falling_curve_keeps_to_it_through_a_sudden_change() {
    for curve in ["[0, 150], [0.05, 125], [0.2, 50]", "[0, 140], [0.01, 145], [0.2, 50]"] {
        let curve = curve.replace("[0.2,", "[0.1, 100], [0.2,");
        let case = Sketch::new(0.5, 0.01)
            .pipe_with("line", "top", 1000.0, &smooth(0.5))
            .reservoir("sump", 0)
            .reservoir("top", 98)
            .valve(&["out", "line"], 0.2, 3.873, "[[0.2, 1], [0.2, 0.06]]");
        let run = solve(
            fitted(case, "pump", &["sump", "out"], &format!("curve = [{curve}]")),
            &["run.cells=100"],
        );
        // H = 150 − 500 Q, the valve and the main's characteristic meet here.
        assert!((run.outcome.nodes[1].head_max - 132.481).abs() < 0.01, "{:?}", run.outcome.nodes);
    }
}

#[test]
fn a_trip_follows_the_rotors_equation_into_reverse_flow_and_rotation() {
    let head = |speed: f64, flow: f64| 1.3 * speed * speed - 0.3 * flow * flow.abs();
    let torque = |speed: f64, flow: f64| {
        0.8 * speed * speed.abs() + 0.6 * speed * flow.abs() - 0.4 * flow * flow.abs()
    };
    let table = |law: &dyn Fn(f64, f64) -> f64| {
        let pair = |degrees: i32| {
            let (flow, speed) = (f64::from(degrees).to_radians() - PI).sin_cos();
            format!(r#"["{degrees} deg", {}]"#, (law(speed, flow) * 1e9).round() / 1e9)
        };
        (0..=360).map(pair).collect::<Vec<_>>().join(", ")
    };
    let (heads, torques) = (table(&head), table(&torque));
    let keys =
        format!("{DUTY}, {ROTOR}, trip_at = 1, suter_head = [{heads}], suter_torque = [{torques}]");
    let run = solve(station(20.0, 40.0, &keys), &["run.cells=5"]);
    let exact = || {
        integrate([1.0, 1.0], move |time, [speed, flow]| {
            let push = 40.0 * (head(speed, flow) - 1.0) * GRAVITY * circle_area(0.3) / 50.0;
            [if time > 1.0 { -torque(speed, flow) / run_down_time() } else { 0.0 }, push / 0.1]
        })
    };
    let (mut speeds, mut flows) = (exact(), exact());
    assert_follows(&run, "it.speed", 2e-3, |time| speeds(time)[0]);
    assert_follows(&run, "it.discharge_m3s", 5e-3, |time| 0.1 * flows(time)[1]);
    assert!(warned_at(&run, "flows back") < warned_at(&run, "turns backwards"));
}

#[test]
fn a_radial_pump_runs_away_where_its_torque_curve_crosses_zero() {
    let keys = format!("{DUTY}, {ROTOR}, trip_at = 0");
    let run = solve(station(60.0, 40.0, &keys), &["run.cells=4"]);
    // WB is −0.012 at 7π/44 and 0.042 at 8π/44, where WH is 0.575 and 0.552.
    let share = 0.012 / 0.054;
    let (angle, radius) = ((7.0 + share) * PI / 44.0, (0.575 - 0.023 * share).powf(-0.5));
    assert_near(run.series.at("it.speed", 60.0), -radius * angle.cos(), 1e-3);
    assert_near(run.series.at("it.discharge_m3s", 60.0), -0.1 * radius * angle.sin(), 1e-3);
}

#[test]
fn behind_a_shut_check_valve_the_rotor_coasts_as_a_hyperbola() {
    let keys = format!("{DUTY}, {ROTOR}, trip_at = 0.33, check_valve = true");
    let run = solve(station(20.0, 60.0, &keys), &["run.cells=4"]);
    // At shut-off the radial pump gives 1.288 of its rated head and takes 0.45 of its torque.
    let time = run_down_time() * 1.288 / 1.33334;
    assert_follows(&run, "it.speed", 1e-4, |now| 1.0 / (1.0 + 0.45 * (now - 0.33).max(0.0) / time));
}

#[test]
fn there_is_no_jump_at_the_trip_wherever_the_pump_works() {
    let flywheel = r#"trip_at = 0.5, inertia = 1e9, rated_speed = "1450 rpm""#;
    for pump in [DUTY, "curve = [[0.02, 60], [0.1, 50], [0.15, 40], [0.2, 20]], speed = 0.93"] {
        for rated in ["", ", rated_discharge = 0.12"] {
            for lift in [-3.0, 5.0, 40.0, 52.0, 70.0] {
                let case = station(1.5, lift, &format!("{pump}, {flywheel}{rated}"));
                let run = solve(case, &["run.cells=10"]);
                assert!(run.drift() < 1e-5, "{pump}{rated} at {lift} m: {}", run.drift());
            }
        }
    }
    let slowed = format!("{DUTY}, speed = [[0, 1], [1, 0.9]], {}", flywheel.replace("0.5", "20"));
    let run = solve(station(22.0, 40.0, &slowed), &["run.cells=4"]);
    assert!(range(&run.series.between("outlet.head_m", 19.0, 22.0)) < 1e-4);
}

#[test]
fn a_tiny_rotor_stops_without_ringing() {
    let keys = r#"trip_at = 0, inertia = 1e-6, rated_speed = "1450 rpm", check_valve = true"#;
    let run = solve(station(1.0, 40.0, &format!("{DUTY}, {keys}")), &["run.cells=5"]);
    let speeds = run.series.column("it.speed");
    assert!(speeds.windows(2).all(|pair| pair[1] < pair[0] + 1e-3) && lowest(&speeds) >= 0.0);
}

#[test]
fn a_motor_runs_the_rotor_up_against_the_waters_torque() {
    let keys = format!("{DUTY}, {ROTOR}, start_at = 0.52, motor_torque = 1.2, check_valve = true");
    let run = solve(station(20.0, 40.0, &keys), &["run.cells=5"]);
    // Until the check valve opens, dα/dt = (1.2 − 0.45 α²) / T.
    let exact = (1.2_f64 / 0.45).sqrt() * ((1.2_f64 * 0.45).sqrt() * 2.48 / run_down_time()).tanh();
    assert_near(run.series.at("it.speed", 3.0), exact, 1e-4);
    assert_near(highest(&run.series.column("it.speed")), 1.0, 1e-12);
    assert_near(run.series.at("it.discharge_m3s", 20.0), 0.1, 1e-4);
}

#[test]
fn a_pump_restarted_after_a_trip_returns_to_its_duty() {
    let keys = format!("{DUTY}, {ROTOR}, trip_at = 0, start_at = 5, check_valve = true");
    let run = solve(station(25.0, 40.0, &keys), &["run.cells=5"]);
    assert!(run.series.at("it.discharge_m3s", 4.0).abs() < 1e-9);
    assert_near(run.series.at("it.discharge_m3s", 25.0), 0.1, 1e-4);
}

#[test]
fn a_missing_inertia_is_estimated_and_named() {
    let run = solve(station(1.0, 40.0, &format!("{DUTY}, trip_at = 0")), &[]);
    // Thorley's correlations in their other form, in kW and thousands of rpm.
    let (power, speed) = (9.81 * 0.1 * 40.0 / 0.75, 1.45_f64);
    let inertia =
        0.03768 * (power / speed.powi(3)).powf(0.9556) + 0.0043 * (power / speed).powf(1.48);
    let given = format!(r#"{DUTY}, trip_at = 0, inertia = {inertia}, rated_speed = "1450 rpm""#);
    let twin = solve(station(1.0, 40.0, &given), &[]);
    assert_near(run.series.at("it.speed", 0.3), twin.series.at("it.speed", 0.3), 5e-3);
    assert!(run.warns_of("Thorley") && !twin.warns_of("Thorley"));
}

fn throttled(curve: &str, closure: &str) -> Sketch {
    let case = Sketch::new(12.0, 0.01)
        .pipe("outlet", "end", 600.0, 0.3)
        .reservoir("sump", 10)
        .valve(&["end"], 0.3, 500.0, closure);
    fitted(case, "pump", &["sump", "outlet"], curve)
}

#[test]
fn a_flat_or_rising_curve_runs_and_a_point_moved_a_little_moves_the_result_a_little() {
    for points in [
        "[0, 50], [0.04, HEAD], [0.08, 50], [0.15, 30]",
        "[0, 44], [0.04, HEAD], [0.08, 49], [0.15, 30]",
        "[0, 50], [0.08, HEAD], [0.15, 30]",
        "[0, 50], [0.15, HEAD]",
    ] {
        let [base, lower, higher] = ["50", "49.95", "50.05"].map(|head| {
            let curve = format!("curve = [{}], check_valve = true", points.replace("HEAD", head));
            solve(throttled(&curve, "[[0, 1], [4, 0.2]]"), &["run.cells=30"]).series
        });
        for moved in [lower, higher] {
            let [a, b] = [&base, &moved].map(|series| highest(&series.column("end.head_m")));
            assert_near(a, b, 3e-3);
            assert_near(base.at("it.discharge_m3s", 0.0), moved.at("it.discharge_m3s", 0.0), 3e-3);
        }
    }
}

#[test]
fn a_valve_shut_in_a_millisecond_at_the_pump_leaves_its_shut_off_head() {
    for pump in [DUTY, "power = 39240"] {
        let case = Sketch::new(0.2, 0.01)
            .pipe_with("main", "top", 500.0, &smooth(0.4))
            .reservoir("sump", 70)
            .reservoir("top", 110)
            .valve(&["outlet", "main"], 0.4, 1e-3, "[[0.05, 1], [0.051, 0]]");
        let run = solve(fitted(case, "pump", &["sump", "outlet"], pump), &["run.cells=100"]);
        assert_near(run.series.at("outlet.head_m", 0.2), 70.0 + 40.0 * 4.0 / 3.0, 1e-5);
    }
}

#[test]
fn pumps_side_by_side_on_flat_or_rising_stretches_share_a_header_without_failing() {
    let humped = "curve = [[0, 58], [0.02, 62], [0.05, 58], [0.1, 30]]";
    for [first, second] in [
        [format!("{humped}, trip_at = 1.85"), "power = 3e4, trip_at = 1.05".into()],
        [format!("{humped}, start_at = 2"), format!("{humped}, check_valve = true")],
        ["curve = [[0.05, 55]], speed = [[1, 1], [2, 0]]".into(), "power = 3e4, speed = 0".into()],
    ] {
        let case = Sketch::new(20.0, 0.1)
            .pipe("main", "top", 1000.0, 0.3)
            .reservoir("sump", 3)
            .reservoir("top", 48)
            .device("first", "pump", &["sump", "header"], &first)
            .device("second", "pump", &["sump", "header"], &second)
            .device("flap", "check-valve", &["header", "main"], "closing_delay = 0.2");
        let run = solve(case, &["run.cells=30"]);
        assert!(run.outcome.mass_balance_error < 1e-9);
        assert!(highest(&run.series.column("header.head_m")) < 100.0);
    }
}

#[test]
fn impossible_pumps_are_refused() {
    let refused = |keys: &str, words| assert_refused(&station(1.0, 40.0, keys), words);
    refused("speed = 1", "`curve` is needed");
    refused("curve = [[0, 40]]", "working pump");
    refused(&format!("{DUTY}, trip_at = 1, inertia = 3"), "`rated_speed` is needed");
    refused(&format!("{DUTY}, trip_at = 1, rated_discharge = 0.5"), "gives no head");
    refused(&format!("{DUTY}, start_at = 1, speed = 0"), "no speed to start");
    refused(&format!("{DUTY}, trip_at = 1, suter_head = 0.5"), "whole turn");
}
