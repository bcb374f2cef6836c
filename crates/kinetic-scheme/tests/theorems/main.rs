//! The paper's theorems, and the vector kernel against the scalar one.

mod closed_pipe;
mod equilibria;
mod fluxes;

use proptest::test_runner::{Config, RngSeed};

/// The midpoint rule, fine enough for a density with jumps.
fn integrate(low: f64, high: f64, integrand: impl Fn(f64) -> f64) -> f64 {
    const POINTS: u32 = 200_000;
    let width = (high - low) / f64::from(POINTS);
    (0..POINTS).map(|point| integrand(low + (f64::from(point) + 0.5) * width)).sum::<f64>() * width
}

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(2008), failure_persistence: None, ..Config::default() }
}
