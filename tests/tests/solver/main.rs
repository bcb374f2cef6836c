//! The solver against exact solutions and the method of characteristics.

mod between_points;
mod cavitation;
mod convergence;
mod gauges;
mod hard_cases;
mod kernels;
mod networks;
mod pitfalls;
mod random_networks;
mod standard_cases;
mod stations;
mod steady_states;
mod streaming;

use std::fmt::Display;

use kinepipe_tests::{Series, Solved, characteristics, solve};

const THREE_SPEED: &str = "run.scheme=three-speed";
const REFLECTION: &str = "run.scheme=reflection";
const STREAMING: &str = "run.scheme=streaming";
const SCHEMES: [&str; 3] = [STREAMING, THREE_SPEED, REFLECTION];
const FINITE_VOLUMES: [&str; 2] = [THREE_SPEED, REFLECTION];
const FRICTIONLESS: &str = r#"friction = { law = "none" }"#;

/// The share of a history's range by which the solver may differ from the reference.
const LIMIT: f64 = 0.015;

/// The run gives `expected`, and keeps its water.
#[track_caller]
fn assert_run_gives(case: impl Display, settings: &[&str], expected: &Series) -> Solved {
    let solved = solve(&case, settings);
    let (misfit, cells) = (solved.series.misfit(expected), solved.plan.cells);
    println!("{settings:?}, {cells} cells: {misfit:?}");
    assert!(misfit.within(LIMIT), "{settings:?}, {cells} cells: {misfit:?}\n{case}");
    assert!(solved.outcome.mass_balance_error.abs() < 1e-9, "{settings:?} loses water\n{case}");
    solved
}

/// Three-speed gives `expected` on the program's own grid, and streaming at the same step. So does
/// the reflection scheme, which costs more, on the grid that `updates` cell updates pay for.
#[track_caller]
fn assert_gives(case: impl Display, expected: &Series, updates: f64) {
    let plan = assert_run_gives(&case, &[], expected).plan;
    assert_run_gives(&case, &[STREAMING, &format!("run.time_step={:e}", plan.time_step)], expected);
    let spent = plan.cells as f64 * plan.steps as f64;
    let step = plan.time_step * (spent / updates / 3.0_f64.sqrt()).sqrt();
    assert_run_gives(&case, &[REFLECTION, &format!("run.time_step={step:e}")], expected);
}

/// Every scheme gives what characteristics with `time_step` give.
#[track_caller]
fn assert_agrees(case: impl Display, time_step: f64) {
    assert_gives(&case, &characteristics(&case, time_step), 1e6);
}

/// With any scheme, no head moves by a micrometre.
#[track_caller]
fn assert_at_rest(case: impl Display, settings: &[&str]) {
    for scheme in SCHEMES {
        let drift = solve(&case, &[&["run.cells=20", scheme], settings].concat()).drift();
        assert!(drift < 1e-6, "{scheme} {settings:?} drifts by {drift:e} m\n{case}");
    }
}
