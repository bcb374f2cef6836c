//! Seeded networks run to their end, with no negative depth, and keep their water.

use kinepipe_tests::{lowest, solve};

use crate::generator::network;

fn survive(seeds: std::ops::Range<u64>) {
    for seed in seeds {
        let solved = solve(network(seed), &["run.output_interval=5"]);
        assert!(solved.outcome.mass_balance_error < 1e-8, "seed {seed}");
        for name in solved.series.names.iter().filter(|name| name.ends_with(".depth_m")) {
            assert!(lowest(&solved.series.column(name)) >= 0.0, "seed {seed}: {name}");
        }
    }
}

#[test]
fn a_few_survive_their_storms() {
    survive(kinepipe_tests::seeds(20));
}
