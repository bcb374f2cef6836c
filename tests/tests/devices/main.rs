//! Each built-in device and unsteady law, against an exact solution or its own equations.

mod air_valves;
mod controls;
mod documents;
mod drained_pipes;
mod friction;
mod outfalls;
mod own_types;
mod part_full;
mod pumps;
mod rest;
mod tanks;
mod turbines;
mod valves;
mod vessels;

use kinepipe_tests::{Misfit, Sketch, Solved, try_solve};

const GRAVITY: f64 = 9.81;
/// The atmosphere's pressure as a head, m.
const ATMOSPHERE: f64 = 101_325.0 / 9810.0;

/// The keys of a pipe without friction.
fn smooth(diameter: f64) -> String {
    format!(r#"diameter = {diameter:?}, friction = {{ law = "none" }}"#)
}

/// Adds a device `it`, and a probe of that name on it.
fn fitted(case: Sketch, kind: &str, nodes: &[&str], keys: &str) -> Sketch {
    case.device("it", kind, nodes, keys).entry("probe.it", &[], r#"device = "it""#)
}

#[track_caller]
fn assert_near(found: f64, expected: f64, share: f64) {
    assert!((found / expected - 1.0).abs() <= share, "found {found}, expected {expected}");
}

/// Checks a column's extremes and rms error against `limit` times the expected range.
#[track_caller]
fn assert_follows(run: &Solved, column: &str, limit: f64, expected: impl FnMut(f64) -> f64) {
    let expected: Vec<f64> = run.series.times().into_iter().map(expected).collect();
    let misfit = Misfit::of(&run.series.column(column), &expected);
    assert!(misfit.within(limit), "{column}: {misfit:?}");
}

#[track_caller]
fn assert_refused(case: &Sketch, words: &str) {
    let Err(error) = try_solve(&case.to_string(), &[], |_| ()) else { panic!("it ran:\n{case}") };
    assert!(format!("{error:#}").contains(words), "{error:#}");
}

/// The time of the one warning that holds `words`.
#[track_caller]
fn warned_at(run: &Solved, words: &str) -> f64 {
    let warnings = &run.outcome.warnings;
    let found: Vec<_> = warnings.iter().filter(|warning| warning.message.contains(words)).collect();
    assert_eq!(found.len(), 1, "{words} among {warnings:?}");
    found[0].time.expect("the warning has a time")
}

/// The codes of a run's findings.
fn found(run: &Solved) -> Vec<&'static str> {
    run.steady.findings.iter().chain(&run.outcome.findings).map(|found| found.code.name()).collect()
}

/// A case of `tests/cases/plant`.
fn plant(name: &str) -> String {
    kinepipe_tests::case_text(&format!("plant/{name}"))
}

/// The case in format 2.
fn second(case: Sketch) -> String {
    format!("format = 2\n{case}")
}

/// The solution of two ordinary equations from t = 0, by Runge-Kutta. Ask for times in order.
fn integrate(
    mut state: [f64; 2],
    rates: impl Fn(f64, [f64; 2]) -> [f64; 2],
) -> impl FnMut(f64) -> [f64; 2] {
    let mut now = 0.0;
    move |time| {
        while now < time {
            let step = (time - now).min(2e-3);
            let ahead = |span: f64, rate: [f64; 2]| {
                rates(now + span, [0, 1].map(|index| state[index] + span * rate[index]))
            };
            let first = rates(now, state);
            let second = ahead(0.5 * step, first);
            let third = ahead(0.5 * step, second);
            let fourth = ahead(step, third);
            for index in 0..2 {
                let middle = second[index] + third[index];
                state[index] += step / 6.0 * (first[index] + 2.0 * middle + fourth[index]);
            }
            now += step;
        }
        state
    }
}
