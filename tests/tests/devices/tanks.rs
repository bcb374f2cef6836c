//! Surge and feed tanks at the end of a tunnel that is nearly a rigid column.

use std::f64::consts::TAU;

use kinepipe_reference::exact::{circle_area, mass_oscillation};
use kinepipe_tests::{Sketch, Solved, highest, lowest, solve};

use crate::{GRAVITY, assert_follows, assert_near, assert_refused, fitted, integrate, smooth};
use crate::{second, warned_at};

const LENGTH: f64 = 200.0;

/// The head that changes the tunnel's discharge by 1 m³/s each second.
fn inertance() -> f64 {
    LENGTH / (GRAVITY * circle_area(1.0))
}

/// A lake at 100 m feeds `discharge` past the tank until t = 0.4 s.
fn plant(kind: &str, discharge: f64, keys: &str) -> Sketch {
    let case = Sketch::new(110.0, 0.1)
        .pipe_with("lake", "end", LENGTH, &smooth(1.0))
        .reservoir("lake", 100)
        .outflow("end", format!("[[0, {discharge}], [0.4, 0]]"));
    fitted(case, kind, &["end"], keys)
}

fn run(discharge: f64, keys: &str) -> Solved {
    solve(plant("surge-tank", discharge, keys), &["run.cells=8"])
}

fn turbine(time: f64) -> f64 {
    (1.0 - time / 0.4).max(0.0)
}

/// What flows on, by the column's energy, once a tank of 10 m² holds its level at `rise`.
fn overrun(rise: f64) -> f64 {
    (0.5 * inertance() - 0.5 * 10.0 * rise * rise) / rise
}

#[test]
fn a_tank_swings_with_the_period_and_amplitude_of_a_mass_oscillation() {
    let [period, amplitude] = mass_oscillation(LENGTH, circle_area(1.0), 10.0, 1.0);
    assert_follows(&run(1.0, "area = 10"), "it.level_m", 1e-3, |time| {
        100.0 + amplitude * (TAU * (time - 0.2).max(0.0) / period).sin()
    });
}

#[test]
fn a_throttled_tank_of_varying_area_follows_the_rigid_column() {
    let keys = "area = [[99, 4], [101, 8], [101, 30]], inflow_loss = 0.3, outflow_loss = 1.5";
    let mut exact = integrate([1.0, 100.0], |time, [discharge, level]| {
        let inflow = discharge - turbine(time);
        let loss = inflow * inflow.abs() * if inflow > 0.0 { 0.3 } else { 1.5 };
        let area = if level > 101.0 { 30.0 } else { 4.0 + 2.0 * (level - 99.0).max(0.0) };
        [(100.0 - level - loss) / inertance(), inflow / area]
    });
    assert_follows(&run(1.0, keys), "it.level_m", 3e-3, |time| exact(time)[1]);
}

#[test]
fn a_tank_that_overflows_spills_what_the_columns_energy_allows_and_says_when() {
    let run = run(1.0, "area = 10, overflow = 101");
    let [period, amplitude] = mass_oscillation(LENGTH, circle_area(1.0), 10.0, 1.0);
    assert_near(highest(&run.series.column("it.level_m")), 101.0, 1e-12);
    assert_near(run.series.at("it.spilled_volume_m3", 110.0), overrun(1.0), 3e-3);
    assert_near(warned_at(&run, "overflows"), 0.2 + period / TAU * amplitude.recip().asin(), 0.01);
}

#[test]
fn a_spill_is_a_finding_and_only_format_1_warns_of_it_too() {
    let case = || plant("surge-tank", 1.0, "area = 10, overflow = 101");
    let [first, later] =
        [case().to_string(), second(case())].map(|case| solve(case, &["run.cells=8"]));
    for run in [&first, &later] {
        let [finding] = &run.outcome.findings[..] else { panic!("{:?}", run.outcome.findings) };
        assert_eq!(finding.code.name(), "spill");
        assert_near(finding.time.unwrap(), warned_at(&first, "overflows"), 0.01);
    }
    assert!(!later.warns_of("overflows"));
}

#[test]
fn a_weir_passes_critical_flow() {
    let mut exact = integrate([1.0, 100.0], |time, [discharge, level]| {
        let spill = 1.705 * 0.8 * (level - 100.5).max(0.0).powf(1.5);
        [(100.0 - level) / inertance(), (discharge - turbine(time) - spill) / 10.0]
    });
    let run = run(1.0, "area = 10, overflow = 100.5, weir_length = 0.8");
    assert_follows(&run, "it.level_m", 2e-3, |time| exact(time)[1]);
}

#[test]
fn a_tank_that_empties_gives_no_more_than_it_held_and_says_when() {
    let run = run(-1.0, "area = 10, floor = 99");
    let [period, amplitude] = mass_oscillation(LENGTH, circle_area(1.0), 10.0, 1.0);
    let emptied = warned_at(&run, "is empty");
    assert_near(emptied, 0.2 + period / TAU * amplitude.recip().asin(), 0.01);
    assert!(lowest(&run.series.column("it.level_m")) >= 99.0);
    let given: f64 = run.series.between("it.discharge_m3s", 0.0, emptied + 0.3).iter().sum();
    assert_near(-0.1 * given, 10.0, 0.01);
    assert!(lowest(&run.series.column("end.head_m")) < 20.0, "the column is stopped short");
}

#[test]
fn an_empty_tank_may_let_air_in_instead() {
    let run = run(-1.0, "area = 10, floor = 99, admits_air = true");
    assert_near(lowest(&run.series.column("end.head_m")), 99.0, 1e-9);
    assert_near(highest(&run.series.column("it.air_volume_m3")), overrun(1.0), 3e-3);
    assert!(run.warns_of("air enters"));
}

#[test]
fn a_feed_tank_supplies_the_column_until_it_stops_and_takes_nothing_back() {
    let run = solve(plant("feed-tank", -1.0, "area = 10, water_level = 99"), &["run.cells=8"]);
    let mut exact = integrate([-1.0, 99.0], |time, [discharge, level]| {
        [(100.0 - level) / inertance(), (discharge + turbine(time)).min(0.0) / 10.0]
    });
    assert_follows(&run, "it.level_m", 5e-3, |time| exact(time)[1]);
    assert!(highest(&run.series.column("it.discharge_m3s")) < 1e-9);
}

#[test]
fn a_feed_tank_empties_and_refills_to_its_level() {
    let keys = "area = 1, water_level = 99, floor = 98, refill_loss = 100";
    let run = solve(plant("feed-tank", -0.5, keys), &["run.cells=8"]);
    let levels = run.series.column("it.level_m");
    assert!(warned_at(&run, "is empty") < 5.0 && lowest(&levels) >= 98.0);
    assert_near(levels[levels.len() - 1], 99.0, 1e-4);
}

#[test]
fn impossible_tanks_are_refused() {
    assert_refused(&plant("surge-tank", 1.0, "area = 10, floor = 101"), "start empty");
    assert_refused(&plant("surge-tank", 1.0, "area = 10, overflow = 99"), "raise `overflow`");
    assert_refused(&plant("surge-tank", 1.0, "area = 10, weir_length = 1"), "`overflow`");
    assert_refused(&plant("feed-tank", 1.0, "area = 10, water_level = 101"), "would drain");
}
