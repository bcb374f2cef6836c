//! Pipes that run part full, against exact solutions, and in seeded networks.

mod air;
mod ends;
mod exact;
mod generator;
mod networks;

use kinepipe_tests::{Solved, case_text, solve};

/// Runs `tests/cases/mixed/NAME.toml`, which must keep its water.
#[track_caller]
fn run(name: &str, settings: &[&str]) -> Solved {
    let solved = solve(case_text(&format!("mixed/{name}")), settings);
    assert!(solved.outcome.mass_balance_error < 1e-10, "{}", solved.outcome.mass_balance_error);
    solved
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected} ± {tolerance}");
}

/// When a column first passes a value.
fn first_above(solved: &Solved, column: &str, value: f64) -> f64 {
    let mut rows = solved.series.times().into_iter().zip(solved.series.column(column));
    rows.find(|row| row.1 > value).map_or(f64::INFINITY, |row| row.0)
}
