//! The hydro unit, against characteristics and its own closed forms.

use kinepipe::Outcome;
use kinepipe_tests::{highest, run, solve, study};

use crate::{assert_near, found, plant};

const GRID: &str = "run.cells=60";
const HELD_OPEN: &str = "device.unit.opening=1";

#[test]
fn a_load_rejection_and_a_governor_match_characteristics() {
    let rejection = solve(plant("load-rejection"), &[GRID]).series;
    assert_near(highest(&rejection.column("end.head_m")), 242.9, 0.005);
    assert_near(highest(&rejection.column("unit.speed")), 1.497, 0.005);
    let governed = solve(plant("governor"), &["run.cells=20"]).series;
    assert_near(highest(&governed.column("unit.speed")), 1.0328, 0.002);
    assert_near(governed.at("unit.opening", 120.0), 0.9, 0.003);
}

#[test]
fn a_unit_left_open_settles_at_its_runaway_point_whatever_its_drag() {
    for drag in ["device.unit.no_load_opening=0", "device.unit.no_load_opening=0.1"] {
        let series =
            solve(plant("load-rejection"), &["run.cells=10", "run.duration=80", HELD_OPEN, drag])
                .series;
        assert_near(series.at("unit.power_W", 0.0), 26.487e6, 1e-6);
        assert_near(series.at("unit.speed", 80.0), 1.7, 1e-3);
        assert_near(series.at("unit.discharge_m3s", 80.0), 9.0, 2e-3);
    }
}

#[test]
fn a_peltons_speed_rises_exponentially_until_its_deflector_cuts_in() {
    let pelton = ["device.unit.runaway_discharge=1", "device.unit.deflector=[[4, 1], [4, 0]]"];
    let run = solve(plant("load-rejection"), &[GRID, HELD_OPEN, pelton[0], pelton[1]]);
    // The starting time is 7 s.
    assert_near(run.series.at("unit.speed", 12.0), 1.7 - 0.7 * (-3.0 / 4.9_f64).exp(), 1e-3);
    assert!(run.drift() < 1e-6);
}

#[test]
fn tables_that_hold_the_straight_lines_give_their_results() {
    // With D = 2 m the rated point is n11 = 70.7107, Q11 = 0.265165 and T11 = 316.165.
    let row =
        |rated: f64, shares: [f64; 3], opening: f64| shares.map(|share| opening * rated * share);
    let table =
        |rated, shares| format!("{:?}", [0.5, 1.0].map(|opening| row(rated, shares, opening)));
    let tables = format!(
        "runner_diameter = 2\nopenings = [0.5, 1]\nn11 = {:?}\nQ11 = {}\nT11 = {}\n",
        row(70.7107, [0.3, 1.0, 1.7], 1.0),
        table(0.265165, [1.4, 1.0, 0.6]),
        table(316.165, [2.0, 1.0, 0.0])
    );
    let lines = plant("load-rejection");
    let case = lines
        .replace("runaway_speed = 1.7\nrunaway_discharge = 0.6\nno_load_opening = 0\n", &tables);
    assert!(
        case != lines
            && solve(&case, &[GRID]).series.misfit(&solve(&lines, &[GRID]).series).within(1e-4)
    );
    let error = study(&case, &["device.unit.runner_diameter=20"]).unwrap_err().to_string();
    assert!(error.contains("check `runner_diameter`"), "{error}");
}

#[test]
fn what_is_missing_is_assumed() {
    let unset = ["inertia", "runaway_speed", "rated_speed", "rated_power"]
        .map(|key| format!("device.unit.{key}.unset=true"));
    let run = solve(plant("load-rejection"), &[GRID, &unset[0], &unset[1], &unset[2], &unset[3]]);
    assert_eq!(found(&run), ["assumed"]);
    assert!((1.3..1.8).contains(&highest(&run.series.column("unit.speed"))));
}

#[test]
fn its_limits_decide_the_outcome() {
    let outcome = |settings: &[&str]| {
        run(plant("load-rejection"), &[&[GRID, "run.duration=25"], settings].concat()).summary
    };
    assert_eq!(outcome(&["device.unit.max_speed=1.55"]).outcome, Outcome::Pass);
    assert_eq!(outcome(&["device.unit.max_speed=1.45"]).findings[0].code, "device-limit");
    // The limit is broken only after the end, and with no head that moves.
    let early = [
        "device.unit.max_speed=1.55",
        "run.duration=4",
        "device.unit.runaway_discharge=1",
        HELD_OPEN,
    ];
    assert_eq!(outcome(&early).findings[0].code, "too-short");

    let plant = include_str!("../../../crates/kinepipe/templates/hydro-plant.toml");
    let summary = run(plant, &[GRID, "device.unit.lowest_draft_tube_pressure=1 m"]).summary;
    assert!(summary.outcome == Outcome::Fail && summary.findings[0].message.contains("draft_tube"));
}
